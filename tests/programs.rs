//! Runs every program under `tests/programs/` and `examples/`, in each way that cpsc can run it.
//!
//! A program is `NAME.src`, `NAME.cps` or `NAME/main.src`. These files may stand beside it:
//!
//! | File | Holds |
//! | --- | --- |
//! | `NAME.out` | its standard output (required) |
//! | `NAME.status` | its exit status, unless that is 0 |
//! | `NAME.in`, `NAME.args` | its standard input and its arguments |
//! | `NAME.flags`, `NAME.env` | flags for cpsc, and words `VARIABLE=value` for the environment |
//! | `NAME.modes` | the modes that suit it, unless all do |
//!
//! One that starts with `(* error at line N *)` must be refused at that line instead.
//!
//! | Variable | Effect |
//! | --- | --- |
//! | `CPSC_TEST_MODES` | only these modes, such as `run,build` |
//! | `CPSC_TEST_BINARY` | tests this cpsc, not the one that cargo built |
//! | `CPSC_TEST_VIA` | runs cpsc and its executables through this emulator, such as `qemu-aarch64 -L DIR` |
//! | `CPSC_TEST_CC` | is given to cpsc as `CC`, which cargo's own builds would use too |

#[allow(dead_code, reason = "the suite uses the rest")]
#[path = "suite/support.rs"]
mod support;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};
use support::{Folder, Outcome, finish, repository};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Compiled in memory.
    Run,
    /// The same, without the optimiser.
    Unoptimised,
    /// As an executable, under a small stack.
    Build,
    /// Printed after hoisting, read back and run.
    Reread,
    /// With a collection at every chance.
    Stress,
}

const MODES: [(&str, Mode); 5] = [
    ("run", Mode::Run),
    ("O0", Mode::Unoptimised),
    ("build", Mode::Build),
    ("ir", Mode::Reread),
    ("stress", Mode::Stress),
];

const SMALL_STACK: u64 = 128 << 10;

fn main() -> ExitCode {
    let mut folders = entries(&repository("tests/programs"));
    folders.push(repository("examples"));
    let chosen = env::var("CPSC_TEST_MODES").unwrap_or_default();
    let mut trials = Vec::new();
    for program in folders.iter().flat_map(|folder| programs(folder)) {
        let name = program.name();
        if let Some(line) = program.error_line() {
            trials.push(Trial::test(format!("{name}::refused"), move || program.is_refused(&line)));
            continue;
        }
        let suitable = support::text(&program.beside("modes"));
        for (mode_name, mode) in MODES.into_iter().filter(|(mode, _)| allows(&chosen, mode) && allows(&suitable, mode))
        {
            let program = program.clone();
            trials.push(Trial::test(format!("{name}::{mode_name}"), move || program.behaves(mode)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// An empty list allows every mode.
fn allows(list: &str, mode: &str) -> bool {
    let listed: Vec<_> = list.split([',', ' ', '\n']).filter(|name| !name.is_empty()).collect();
    assert!(listed.iter().all(|name| MODES.iter().any(|(known, _)| known == name)), "unknown mode in `{list}`");
    listed.is_empty() || listed.contains(&mode)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn programs(folder: &Path) -> Vec<Program> {
    let in_entry = |path: PathBuf| match path.extension().and_then(|extension| extension.to_str()) {
        Some("src" | "cps") => vec![Program { stem: path.with_extension(""), source: path }],
        _ if path.join("main.src").exists() => vec![Program { source: path.join("main.src"), stem: path }],
        _ => programs(&path),
    };
    entries(folder).into_iter().flat_map(in_entry).collect()
}

#[derive(Clone)]
struct Program {
    source: PathBuf,
    /// What the names of the files beside it start with.
    stem: PathBuf,
}

impl Program {
    fn name(&self) -> String {
        let relative =
            [repository("tests/programs"), repository("")].into_iter().find_map(|top| self.stem.strip_prefix(top).ok());
        relative.unwrap().display().to_string()
    }

    fn find(&self, extension: &str) -> Option<Vec<u8>> {
        [&self.stem, &self.source].into_iter().find_map(|path| fs::read(path.with_extension(extension)).ok())
    }

    fn beside(&self, extension: &str) -> Vec<u8> {
        self.find(extension).unwrap_or_default()
    }

    fn words(&self, extension: &str) -> Vec<String> {
        support::text(&self.beside(extension)).split_whitespace().map(String::from).collect()
    }

    fn error_line(&self) -> Option<String> {
        let text = support::text(&fs::read(&self.source).unwrap());
        Some(text.strip_prefix("(* error at line ")?.chars().take_while(char::is_ascii_digit).collect())
    }

    fn is_refused(&self, line: &str) -> Result<(), Failed> {
        let outcome = finish(&mut self.compiler(&["check"]), b"");
        let place = format!("{}:{line}:", self.source.file_name().unwrap().display());
        if outcome.status == 1 && outcome.stderr.contains(&place) {
            return Ok(());
        }
        Err(format!("expected an error at line {line}, but got {}", describe(&outcome)).into())
    }

    fn behaves(&self, mode: Mode) -> Result<(), Failed> {
        let expected = support::text(&self.find("out").ok_or("it has no .out file")?);
        let status = self.words("status").first().map_or(Ok(0), |status| status.parse())?;
        let scratch = Folder::empty();
        let mut command = match mode {
            Mode::Run | Mode::Stress => self.compiler(&["run"]),
            Mode::Unoptimised => self.compiler(&["run", "-O0"]),
            Mode::Build => emulated(self.produce(&["build"], scratch.path("program"))?.into()),
            Mode::Reread => {
                let mut command = cpsc();
                command.arg("run").arg(self.produce(&["emit", "hoist"], scratch.path("program.cps"))?);
                command
            }
        };
        if mode == Mode::Build && env::var_os("CPSC_TEST_VIA").is_none() {
            support::limit(&mut command, libc::RLIMIT_STACK, SMALL_STACK);
        }
        if mode == Mode::Stress {
            command.env("CPSC_GC_STRESS", "1");
        }
        command.envs(self.words("env").iter().filter_map(|setting| setting.split_once('=')));
        let outcome = finish(command.args(self.words("args")).current_dir(scratch.path("")), &self.beside("in"));
        if outcome.status != status {
            return Err(format!("expected status {status}, but got {}", describe(&outcome)).into());
        }
        let (mut wanted, mut got) = (expected.split_inclusive('\n'), outcome.stdout.split_inclusive('\n'));
        for line in 1.. {
            match (wanted.next(), got.next()) {
                (None, None) => break,
                (wanted, got) if wanted != got => Err(format!("line {line}: expected {wanted:?}, but got {got:?}"))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn compiler(&self, verb: &[&str]) -> Command {
        let mut command = cpsc();
        command.args(verb).args(self.words("flags")).arg(&self.source);
        command
    }

    fn produce(&self, verb: &[&str], output: PathBuf) -> Result<PathBuf, Failed> {
        let outcome = finish(self.compiler(verb).arg("-o").arg(&output), b"");
        if outcome.status == 0 { Ok(output) } else { Err(format!("`{}` gave {}", verb[0], describe(&outcome)).into()) }
    }
}

fn cpsc() -> Command {
    let mut command = emulated(env::var_os("CPSC_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_cpsc").into()));
    // Checking every pass is slow under an emulator, and shows nothing that it does not show natively.
    command.envs(env::var_os("CPSC_TEST_VIA").map(|_| ("CPSC_VERIFY", "0")));
    command.envs(env::var_os("CPSC_TEST_CC").map(|linker| ("CC", linker)));
    command
}

fn emulated(program: OsString) -> Command {
    let via = env::var("CPSC_TEST_VIA").unwrap_or_default();
    let mut words = via.split_whitespace().map(OsString::from).chain([program]);
    let mut command = support::command(words.next().unwrap());
    command.args(words);
    command
}

fn describe(outcome: &Outcome) -> String {
    format!("status {}:\n{}", outcome.status, outcome.stderr.lines().take(20).collect::<Vec<_>>().join("\n"))
}
