//! Links a program's object with the runtime, through the C compiler. No shell is involved, and no name that the user
//! chose: everything happens in a temporary folder.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use super::{Result, io_failure};
use crate::diagnostic::Diagnostic;

const FLAGS: [&str; 2] = ["-lm", "-Wl,--gc-sections,--strip-debug,--as-needed"];
/// These take a third off the time of a link, where GCC and gold are installed.
const QUICK_FLAGS: [&str; 2] = ["-fuse-ld=gold", "-fno-use-linker-plugin"];

/// Gives the bytes of the executable.
pub fn link(object: &[u8], statically: bool) -> Result<Vec<u8>> {
    let scratch_failure = |error| io_failure(format_args!("write in {}", env::temp_dir().display()), &error);
    let scratch = tempfile::Builder::new().prefix("cpsc").tempdir().map_err(scratch_failure)?;
    let [program, runtime, executable] = ["program.o", "runtime.o", "program"].map(|name| scratch.path().join(name));
    fs::write(&program, object).map_err(scratch_failure)?;
    fs::write(&runtime, cpsc_runtime::standalone_object(object)).map_err(scratch_failure)?;

    let chosen = chosen_compiler();
    let try_quick = chosen.is_none() && is_on_path("ld.gold");
    let compiler = chosen.unwrap_or_else(|| vec!["cc".into()]);
    let name = compiler[0].display();
    let attempt = |extra: &[&str]| {
        let mut command = Command::new(&compiler[0]);
        command.args(&compiler[1..]).args([&program, &runtime]).arg("-o").arg(&executable).args(FLAGS).args(extra);
        if statically {
            command.arg("-static");
        }
        let output = command.stdin(Stdio::null()).output().map_err(|error| match error.kind() {
            ErrorKind::NotFound => Diagnostic::general(format!(
                "building needs a C linker, and `{name}` was not found: install a C compiler, or name one in CC"
            )),
            _ => io_failure(format_args!("run the linker `{name}`"), &error),
        })?;
        let said = String::from_utf8_lossy(&output.stderr);
        let failure = Diagnostic::general(format!("the linker `{name}` failed ({})", output.status));
        match (output.status.success(), said.trim()) {
            (true, _) => Ok(()),
            (false, "") => Err(failure),
            (false, said) => Err(failure.note(said)),
        }
    };
    if !(try_quick && attempt(&QUICK_FLAGS).is_ok()) {
        attempt(&[])?;
    }
    fs::read(&executable).map_err(|error| io_failure(format_args!("read what the linker `{name}` wrote"), &error))
}

/// The words of `CC`, which is a program's path or, as for `make`, a program and its first arguments.
fn chosen_compiler() -> Option<Vec<OsString>> {
    let value = env::var_os("CC")?;
    let words: Vec<OsString> = match value.to_str() {
        Some(text) if !Path::new(text).is_file() => text.split_whitespace().map(OsString::from).collect(),
        _ => vec![value],
    };
    (!words.is_empty()).then_some(words)
}

fn is_on_path(program: &str) -> bool {
    env::var_os("PATH").is_some_and(|path| env::split_paths(&path).any(|folder| folder.join(program).is_file()))
}
