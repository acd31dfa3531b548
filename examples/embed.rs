//! Uses cpsc from Rust: `cargo run --example embed`.

use cpsc::{Launch, Options, Source, Stage};

const GREETER: &str = r#"
let greet name = "Hello, " ^ name ^ "!"
let () = print_endline (greet Sys.argv.(1)); exit 3
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = Source::text("greeter.src", GREETER);
    let options = Options::default();

    print!("{}", cpsc::check(&source, &options)?.signature);

    let term = cpsc::emit(&source, Stage::Opt, &options)?.bytes;
    println!("The optimised term has {} lines.", String::from_utf8(term)?.lines().count());

    // The program calls `exit`, and this process goes on.
    let mut launch = Launch::default();
    launch.arguments.push("world".into());
    let finished = cpsc::run(&source, &options, &launch)?;
    println!("It printed {:?} and ended with status {}.", String::from_utf8(finished.stdout)?, finished.status);

    let folder = tempfile::tempdir()?;
    let executable = folder.path().join("greeter");
    cpsc::build(&source, &executable, &options)?;
    std::process::Command::new(executable).arg("executable").status()?;

    if let Err(error) = cpsc::check(&Source::text("typo.src", "let total = 1\nlet n = totl + 1"), &options) {
        println!("{:?}\n{error}", error.location);
    }
    Ok(())
}
