//! The listings of `docs/stages.md` are what cpsc prints. `CPSC_REWRITE=1` rewrites them, to be read before committing.

use std::path::Path;
use std::{env, fs};

use crate::support::{Folder, command, finish, repository};

#[test]
fn the_listings_are_the_compilers() {
    let path = repository("docs/stages.md");
    let page = fs::read_to_string(&path).unwrap();
    let program = page.split_once("```ocaml\n").and_then(|(_, rest)| rest.split_once("```")).expect("a program").0;
    let folder = Folder::with("sum.src", program);
    let (mut fresh, mut in_console) = (String::new(), false);
    for line in page.lines() {
        in_console = line == "```console" || in_console && line != "```";
        match line.strip_prefix("$ ") {
            Some(script) if in_console => fresh += &format!("{line}\n{}", output(script, &folder)),
            _ if in_console && line != "```console" => {}
            _ => fresh += &format!("{line}\n"),
        }
    }
    if env::var_os("CPSC_REWRITE").is_some() {
        return fs::write(path, fresh).unwrap();
    }
    let difference = page.lines().zip(fresh.lines()).enumerate().find(|(_, (old, new))| old != new);
    assert!(page == fresh, "docs/stages.md is out of date, and CPSC_REWRITE=1 rewrites it: {difference:?}");
}

fn output(script: &str, folder: &Folder) -> String {
    let home = Path::new(env!("CARGO_BIN_EXE_cpsc")).parent().unwrap().display();
    let mut shell = command("sh");
    shell
        .args(["-c", script])
        .current_dir(folder.path(""))
        .env("PATH", format!("{home}:{}", env::var("PATH").unwrap()));
    let text = finish(&mut shell, b"").success();
    assert!(!text.is_empty(), "`{script}` prints nothing");
    text
}
