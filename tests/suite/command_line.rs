//! The commands, their flags and their exit statuses.

use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::{fs, ptr};

use crate::support::{Folder, command, cpsc, finish, run};

const ECHO: &str = "Array.iter print_endline Sys.argv";
const FIB: &str = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2);; fib 10";

#[test]
fn version_help_and_completions() {
    assert_eq!(cpsc(&["--version"]).success(), format!("cpsc {}\n", env!("CARGO_PKG_VERSION")));
    for verb in ["run", "build", "check", "emit", "cps", "step", "completions"] {
        let help = cpsc(&[verb, "--help"]).success();
        assert!(help.split_once("Example").is_some_and(|(_, examples)| examples.contains(verb)), "{help}");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(cpsc(&["completions", shell]).success().contains("cbv-rtl"));
    }
}

#[test]
fn misuse_has_status_2() {
    let misuses: [&[&str]; 7] = [
        &[],
        &["run"],
        &["run", "--fast", "a.src"],
        &["check", "a.src", "-e", "1"],
        &["emit", "bytecode", "-e", "1"],
        &["run", "--strategy", "lazy", "-e", "1"],
        &["run", "--disable", "everything", "-e", "1"],
    ];
    for arguments in misuses {
        assert!(cpsc(arguments).failure(2).contains("--help"), "{arguments:?}");
    }
}

#[test]
fn all_that_follows_the_file_is_the_programs() {
    let outcome = Folder::with("echo.src", ECHO).cpsc(&["run", "-O0", "echo.src", "--help", "-O0", "--", "-e", "a b"]);
    assert_eq!(outcome.success(), "echo.src\n--help\n-O0\n--\n-e\na b\n");
    assert_eq!(cpsc(&["run", "-e", ECHO, "one", "-2"]).success(), "-e\none\n-2\n");
    assert_eq!(cpsc(&["run", "-e", ECHO, "--help", "-x", "--", "-O0"]).success(), "-e\n--help\n-x\n--\n-O0\n");
}

#[test]
fn help_that_cannot_be_written_is_a_failure() {
    for flag in ["--help", "--version"] {
        let full = fs::File::options().write(true).open("/dev/full").unwrap();
        let outcome = Folder::empty().command(&[flag]).current_dir("/").stdout(full).output().unwrap();
        assert_eq!(outcome.status.code(), Some(1));
    }
}

#[test]
fn a_clipped_step_is_plain_text_too() {
    let long = format!("[{}]", "1 + 1; ".repeat(3000));
    let steps = cpsc(&["step", "--ascii", "--limit", "1", "-e", &long]).success();
    assert!(steps.is_ascii() && steps.contains("..."));
}

#[test]
fn a_program_may_be_an_argument_or_standard_input() {
    assert_eq!(cpsc(&["run", "-e", "-3 * 3"]).success(), "-9\n");
    assert_eq!(finish(&mut Folder::empty().command(&["run", "-"]), FIB.as_bytes()).success(), "55\n");
}

#[test]
fn statuses() {
    assert_eq!(run("").success(), "");
    assert!(run("let x = 1\nlet y = x +. 1.").failure(1).contains("test.src:2:9"));
    assert!(run("let () = failwith \"no\"").failure(2).contains("Failure"));
    assert_eq!(run("let () = exit 42").failure(42), "");
}

#[test]
fn a_warning_does_not_stop_the_program() {
    let outcome = run("let f (Some x) = x;; f (Some 1)");
    assert!(outcome.stderr.starts_with("warning"), "{}", outcome.stderr);
    assert_eq!(outcome.success(), "1\n");
}

#[test]
fn check_prints_the_signature_and_then_each_stage() {
    let report = cpsc(&["check", "-e", FIB]).success();
    assert!(report.starts_with("val fib : int -> int\n"), "{report}");
    assert!(report.contains("\ncore : int\ncps : (int → ⊥) → ⊥\nopt : (int → ⊥) → ⊥\nclosure : "), "{report}");
    assert!(report.lines().last().unwrap().starts_with("hoist : "));
    assert!(cpsc(&["check", "--ascii", "-e", FIB]).success().is_ascii());
}

#[test]
fn every_cps_stage_is_read_back() {
    for stage in ["cps", "opt", "closure", "hoist"] {
        let term = cpsc(&["emit", stage, "-e", FIB]).success();
        let folder = Folder::with("fib.cps", &term);
        assert_eq!(folder.cpsc(&["run", "fib.cps"]).success(), "55\n");
        assert!(folder.cpsc(&["check", "fib.cps"]).success().starts_with(stage));
        assert_eq!(finish(&mut folder.command(&["run", "--unchecked", "-"]), term.as_bytes()).success(), "55\n");
    }
}

#[test]
fn a_term_cannot_go_back_to_an_earlier_stage() {
    let folder = Folder::with("fib.cps", cpsc(&["emit", "hoist", "-e", FIB]).success());
    for stage in ["core", "opt"] {
        assert_eq!(folder.cpsc(&["emit", stage, "fib.cps"]).failure(1).lines().count(), 1);
    }
}

#[test]
fn either_target_is_served() {
    let folder = Folder::with("fib.src", FIB);
    for (target, machine, jump) in [("x86_64-unknown-linux-gnu", 62, "jmp"), ("aarch64-unknown-linux-gnu", 183, "b.")] {
        assert!(folder.cpsc(&["emit", "clif", "--target", target, "fib.src"]).success().contains("fib"));
        assert!(folder.cpsc(&["emit", "asm", "--target", target, "fib.src"]).success().contains(jump));
        folder.cpsc(&["emit", "obj", "--target", target, "fib.src", "-o", "fib.o"]).success();
        let object = fs::read(folder.path("fib.o")).unwrap();
        assert_eq!((&object[..4], object[18]), (&b"\x7fELF"[..], machine));
    }
    for target in ["riscv64gc-unknown-linux-gnu", "x86_64-pc-windows-msvc", "toaster"] {
        assert!(folder.cpsc(&["emit", "asm", "--target", target, "fib.src"]).failure(1).contains("unknown target"));
    }
    let foreign = if cfg!(target_arch = "x86_64") { "aarch64" } else { "x86_64" };
    assert!(folder.cpsc(&["build", "--target", foreign, "fib.src"]).failure(1).contains("cannot build for"));
}

#[test]
fn timings_show_the_passes_that_ran() {
    let passes = |flags: &[&str]| {
        let outcome = cpsc(&[&["run", "--timings"], flags, &["-e", FIB]].concat());
        assert_eq!(outcome.stdout, "55\n");
        outcome.stderr.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let mut all = passes(&[]);
    assert_eq!(all.extract_if(.., |pass| pass == "uncurry").count(), 1);
    assert_eq!(passes(&["--disable", "uncurry"]), all);
    assert_eq!(
        passes(&["-O0"]),
        ["infer", "specialise", "order", "verify", "convert", "closure", "hoist", "generate", "total"]
    );
}

#[test]
fn a_perf_map_names_the_functions() {
    let child =
        Folder::empty().command(&["run", "--perf-map", "-e", FIB]).current_dir("/").stdout(Stdio::null()).spawn();
    let mut child = child.unwrap();
    assert!(child.wait().unwrap().success());
    let path = format!("/tmp/perf-{}.map", child.id());
    let map = fs::read_to_string(&path).unwrap();
    fs::remove_file(path).unwrap();
    assert!(map.contains("fib"), "{map}");
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    let folder = Folder::with("yes.src", "while true do print_endline \"y\" done");
    folder.cpsc(&["build", "yes.src"]).success();
    for mut command in [folder.command(&["run", "yes.src"]), folder.executable("yes")] {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.stderr, b"");
        assert!(output.status.signal() == Some(libc::SIGPIPE) || output.status.code() == Some(128 + libc::SIGPIPE));
    }
}

#[test]
fn a_full_disk_is_reported() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = finish(Folder::empty().command(&["emit", "core", "-e", "1"]).stdout(full), b"");
    assert_eq!(outcome.failure(1), "error: cannot write the output: No space left on device\n");
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let folder = Folder::empty();
    let is_coloured = |command: &mut Command| {
        let (mut screen, mut terminal) = (0, 0);
        // SAFETY: `openpty` gives two new descriptors, and may be told nothing else.
        let (mut screen, terminal) = unsafe {
            assert_eq!(libc::openpty(&mut screen, &mut terminal, ptr::null_mut(), ptr::null(), ptr::null()), 0);
            (fs::File::from_raw_fd(screen), OwnedFd::from_raw_fd(terminal))
        };
        finish(command.env("TERM", "xterm").stderr(terminal), b"").failure(1);
        let mut shown = [0; 64];
        screen.read_exact(&mut shown).unwrap();
        shown.contains(&0x1b)
    };
    let mistake = ["check", "-e", "1 + true"];
    assert!(is_coloured(&mut folder.command(&mistake)));
    assert!(!is_coloured(folder.command(&mistake).env("NO_COLOR", "1")));
    assert!(!cpsc(&mistake).failure(1).contains('\x1b'));
}

#[test]
fn a_term_may_start_with_comments() {
    let term = cpsc(&["emit", "cps", "-e", FIB]).success();
    for start in ["# Fibonacci\n", "\n  # use \"cpsc run\" on this\n\n#\n", "#!/usr/bin/env cpsc\n", "# 1 of 2\n"] {
        let text = format!("{start}{term}");
        assert_eq!(finish(&mut Folder::empty().command(&["run", "-"]), text.as_bytes()).success(), "55\n");
        assert_eq!(cpsc(&["run", "-e", &text]).success(), "55\n");
    }
    let folder = Folder::with("names.ml", "let stage = ( + ) let cps = 1 let version = 2");
    assert_eq!(folder.cpsc(&["run", "-e", "#use \"names.ml\";;\nstage cps version"]).success(), "3\n");
}

#[test]
fn a_static_executable_names_no_library() {
    let folder = Folder::with("test.src", "print_float (sin (float (Array.length Sys.argv)))");
    for (flags, linker) in [(&[][..], "cc -static"), (&[], "cc -static-pie"), (&["--static"], "")] {
        finish(folder.command(&["build", "test.src"]).args(flags).env("CC", linker), b"").success();
        assert_eq!(finish(&mut folder.executable("test"), b"").success(), "0.841470984808");
        let executable = fs::read(folder.path("test")).unwrap();
        assert!(!executable.windows(9).any(|bytes| bytes == b"libm.so.6"));
    }
}

#[test]
fn output_to_a_descriptor_goes_where_it_stands() {
    let folder = Folder::with("fib.src", FIB);
    let shell = |script: &str| {
        let mut shell = command("sh");
        finish(shell.args(["-c", script, env!("CARGO_BIN_EXE_cpsc")]).current_dir(folder.path("")), b"")
    };
    let core = folder.cpsc(&["emit", "core", "fib.src"]).success();
    shell("ln -s /dev/stderr link").success();
    for name in ["/dev/stdout", "/dev/fd/3", "/proc/self/fd/1", "/proc/thread-self/fd/1", "link"] {
        let group = format!(r#"{{ echo before; "$0" emit core fib.src -o {name} 2>&1 3>&1; echo after; }}"#);
        let log = shell(&format!("{group} >log; {group} >>log; cat log")).success();
        assert_eq!(log, format!("before\n{core}after\n").repeat(2), "{name}");
    }
    let of_the_shell = r#"exec 3>>other; echo before >&3; "$0" emit core fib.src -o /proc/$$/fd/3; cat other"#;
    assert_eq!(shell(of_the_shell).success(), format!("before\n{core}"));
    assert_eq!(shell(r#""$0" build fib.src -o /dev/stdout >fib && ./fib"#).success(), "55\n");
    shell(r#"echo >joined; "$0" build fib.src -o /dev/stdout >>joined; { echo; cat fib; } | cmp - joined"#).success();
    assert!(shell(r#""$0" emit core fib.src -o /dev/stdout >>fib.src"#).failure(1).contains("source"));
}

#[test]
fn where_memory_may_not_become_executable_build_is_suggested() {
    let forbid = || {
        // SAFETY: `prctl` may be called between `fork` and `exec`, and this request takes only numbers.
        match unsafe { libc::prctl(libc::PR_SET_MDWE, libc::PR_MDWE_REFUSE_EXEC_GAIN as u64, 0u64, 0u64, 0u64) } {
            0 => Ok(()),
            _ => Err(std::io::Error::last_os_error()),
        }
    };
    // SAFETY: as above.
    let hardened = |mut command: Command| unsafe { command.pre_exec(forbid).output() };
    let folder = Folder::with("fib.src", FIB);
    let refused = match hardened(folder.command(&["run", "fib.src"])) {
        Err(error) if error.raw_os_error() == Some(libc::EINVAL) => return eprintln!("skipped: it takes Linux 6.3"),
        outcome => outcome.unwrap(),
    };
    let message = String::from_utf8(refused.stderr).unwrap();
    assert!(refused.status.code() == Some(1) && message.contains("`cpsc build`"), "{message}");
    assert!(hardened(folder.command(&["build", "fib.src"])).unwrap().status.success());
    assert_eq!(hardened(folder.executable("fib")).unwrap().stdout, b"55\n");
}
