//! A run inside a Rust host neither depends on the host's state nor harms it.

use std::ffi::{CString, c_char, c_int};
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, thread};

use cpsc::{Finished, Launch, Options, Source};

use crate::support::{Folder, command, finish, limit, repository, text};

unsafe extern "C" {
    fn bindtextdomain(domain: *const c_char, folder: *const c_char) -> *const c_char;
    safe fn fesetround(mode: c_int) -> c_int;
    safe fn fegetround() -> c_int;
}

fn run(program: &str, input: &[u8]) -> Finished {
    let mut launch = Launch::default();
    launch.input = input.into();
    cpsc::run(&Source::text("test.src", program), &Options::default(), &launch).unwrap()
}

#[track_caller]
fn output_of(program: &str) -> String {
    let finished = run(program, b"");
    assert_eq!(finished.status, 0, "{}", text(&finished.stderr));
    text(&finished.stdout)
}

/// Does `test` in a process of its own and an empty folder, by starting the calling test again.
fn alone(prepare: impl FnOnce(&mut Command) -> &mut Command, test: impl FnOnce()) {
    const MARK: &str = "CPSC_TEST_ALONE";
    if env::var_os(MARK).is_some() {
        return test();
    }
    let folder = Folder::empty();
    let mut again = command(env::current_exe().unwrap());
    again.args(["--exact", thread::current().name().unwrap()]).env(MARK, "1").current_dir(folder.path(""));
    let outcome = finish(prepare(&mut again), b"the host's input");
    assert!(outcome.status == 0 && outcome.stdout.contains("1 passed"), "{outcome:#?}");
}

#[track_caller]
fn assert_behaves_as_built(program: &str, input: &[u8]) {
    let folder = Folder::with("test.src", program);
    folder.cpsc(&["build", "test.src"]).success();
    // Like a run's own streams, pipes cannot be rewound or truncated.
    let built = finish(command("sh").args(["-c", "cat | ./test"]).current_dir(folder.path("")), input);
    let hosted = run(program, input);
    assert_eq!((hosted.status, text(&hosted.stdout), text(&hosted.stderr)), (built.status, built.stdout, built.stderr));
}

/// Switches the process to a locale with a decimal comma, and its own words for a missing file.
fn enter_foreign_locale() {
    let characters: String = (0..128).map(|code| format!("<U{code:04X}> \\x{code:02x}\n")).collect();
    fs::write("ascii", format!("<code_set_name> ANSI_X3.4-1968\nCHARMAP\n{characters}END CHARMAP\n")).unwrap();
    fs::write("comma", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n").unwrap();
    // It warns of the categories that are left out, so its status says nothing.
    let made = finish(command("localedef").args(["-c", "-f", "./ascii", "-i", "./comma", "./xx"]), b"");

    // A message catalogue: a header, the length and the place of each text, and the texts.
    let (english, foreign) = ("No such file or directory", "Nicht gefunden");
    let words = [0x9504_12de, 0, 1, 28, 36, 0, 0, english.len(), 44, foreign.len(), 45 + english.len()];
    let mut catalogue: Vec<u8> = words.iter().flat_map(|&word| (word as u32).to_ne_bytes()).collect();
    catalogue.extend(format!("{english}\0{foreign}\0").bytes());
    fs::write("xx/LC_MESSAGES/libc.mo", catalogue).unwrap();

    let here = CString::new(env::current_dir().unwrap().to_str().unwrap()).unwrap();
    // SAFETY: the arguments are C strings, and the process runs only this test.
    unsafe {
        assert!(!libc::setlocale(libc::LC_ALL, c"xx".as_ptr()).is_null(), "{}", made.stderr);
        bindtextdomain(c"libc".as_ptr(), here.as_ptr());
    }
}

#[test]
fn the_locale_changes_nothing() {
    let is_foreign = || {
        // SAFETY: the argument is a C string.
        let number = unsafe { libc::atof(c"1,5".as_ptr()) };
        number == 1.5 && fs::read("missing").unwrap_err().to_string().starts_with("Nicht gefunden")
    };
    let test = || {
        enter_foreign_locale();
        assert!(is_foreign());
        let printing = r#"print_float 1.5; Printf.printf " %.2f %e %g %h %F" 1.5 1.5 1.5 1.5 1.5"#;
        assert_eq!(output_of(printing), "1.5 1.50 1.500000e+00 1.5 0x1.8p+0 1.5");
        let reading = r#"(float_of_string "2.5", float_of_string_opt "2,5", Scanf.sscanf "0.25" "%f" Fun.id)"#;
        assert_eq!(output_of(reading), "(2.5, None, 0.25)\n");
        let failing = r#"try Sys.remove "missing" with Sys_error message -> print_string message"#;
        assert_eq!(output_of(failing), "missing: No such file or directory");
        let error = cpsc::check(&Source::file("missing"), &Options::default()).unwrap_err();
        assert_eq!(error.message, "cannot read missing: No such file or directory");
        assert!(is_foreign());
    };
    alone(|host| host.env("LOCPATH", ".").env_remove("LANGUAGE"), test);
}

#[test]
fn the_rounding_mode_changes_nothing() {
    const UPWARD: c_int = if cfg!(target_arch = "x86_64") { 0x800 } else { 0x40_0000 };
    let program = r#"Printf.printf "%h %h %h %.1f" 0.3 (1. /. 3.) (float (Array.length Sys.argv) /. 3.) 0.21"#;
    let test = || {
        assert_eq!(fesetround(UPWARD), 0);
        assert_eq!(output_of(program), "0x1.3333333333333p-2 0x1.5555555555555p-2 0x1.5555555555555p-2 0.2");
        assert_eq!(fegetround(), UPWARD);
    };
    alone(|host| host, test);
}

#[test]
fn a_command_has_the_runs_streams() {
    let many_lines = "a line of input\n".repeat(50_000);
    let cases = [
        (r#"Sys.command "cat; echo complaint >&2; exit 3""#, "input"),
        (r#"Sys.command "tee /dev/stderr""#, &many_lines),
        (r#"Sys.command "exec >/dev/null 2>&1; exit $(grep -c input | wc -c)""#, &many_lines),
        (r#"ignore (Sys.command "true"); ignore (Sys.command "read first"); read_line ()"#, "one\ntwo\n"),
        (r#"print_endline "flushed"; print_string "buffered"; Sys.command "echo command >/dev/stdout""#, ""),
        (r#"close_out stdout; exit (Sys.command "echo still there")"#, ""),
        (r#"Sys.command "yes | head -1; kill -PIPE $$""#, ""),
    ];
    for (program, input) in cases {
        assert_behaves_as_built(program, input.as_bytes());
    }
}

#[test]
fn the_standard_streams_can_be_opened_by_name() {
    let program = r#"
        let copy source target = Out_channel.with_open_text target (fun it -> output_string it (input_line source))
        let () = let source = open_in "/dev/stdin" in List.iter (copy source) ["/dev/stdout"; "/dev/fd/2"; "/dev/stderr"]"#;
    assert_behaves_as_built(program, b"one\ntwo\nthree\n");
}

#[test]
fn a_run_has_its_own_working_directory() {
    let program = r#"
        let attempt f x = try f x with Sys_error message -> print_endline message
        let () =
          Sys.mkdir "inner" 0o755; Sys.chdir "inner"; Sys.rename "../inner" "../moved";
          close_out (open_out "a"); Sys.rename "a" "b"; Sys.mkdir "c" 0o755; Sys.rmdir "c";
          List.iter (attempt Sys.chdir) ["b"; "missing"; ""];
          Array.iter print_endline (Sys.readdir "."); print_endline (Filename.basename (Sys.getcwd ()));
          ignore (Sys.command "ls"); Sys.remove "b"; Sys.rmdir "../moved";
          attempt (fun () -> print_endline (Sys.getcwd ())) ()"#;
    let test = || {
        let before = env::current_dir().unwrap();
        assert_behaves_as_built(program, b"");
        assert_eq!(env::current_dir().ok(), Some(before));
    };
    alone(|host| host, test);
}

#[test]
fn a_failed_write_sends_the_host_no_signal() {
    let program = r#"
        let flood channel = try while true do output_char channel 'x' done with Sys_error why -> print_endline why
        let () = flood (open_out "large"); flood (open_out "pipe")"#;
    let test = || {
        // SAFETY: the path is a C string, and no handler is set.
        unsafe {
            libc::mkfifo(c"pipe".as_ptr(), 0o600);
            libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        }
        thread::spawn(|| drop(fs::File::open("pipe")));
        assert!(text(&run(program, b"").stdout).starts_with("File too large\nBroken pipe\n"));
    };
    alone(|host| limit(host, libc::RLIMIT_FSIZE, 1 << 20), test);
}

#[test]
fn a_run_is_not_charged_for_the_hosts_time() {
    let has_ended = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            while !has_ended.load(Ordering::Relaxed) {
                std::hint::spin_loop();
            }
        });
        // The command ends once the host has used another 50 ticks of processor time, half a second.
        let program = r#"
            let ticks = "$(cut -d ' ' -f 14 /proc/$PPID/stat)"
            let _ = Sys.command ("goal=$((" ^ ticks ^ " + 50)); until [ " ^ ticks ^ " -ge $goal ]; do sleep 0.1; done")
            let () = print_float (Sys.time ())"#;
        let seconds = cpsc::run(&Source::text("test.src", program), &Options::default(), &Launch::default());
        has_ended.store(true, Ordering::Relaxed);
        assert!(text(&seconds.unwrap().stdout).parse::<f64>().unwrap() < 0.25);
    });
}

#[test]
fn runs_leave_nothing_behind_and_fit_side_by_side_under_a_limit() {
    let run_to = |ending: &str| {
        let program = format!(
            r#"let _ = Sys.chdir "/", open_in "/dev/null", Sys.command "true", Bytes.create 5_000_000;; {ending}"#
        );
        let mut launch = Launch::default();
        launch.max_heap = Some(32 << 20);
        cpsc::run(&Source::text("test.src", program), &Options::default(), &launch).unwrap().status
    };
    let descriptors = || fs::read_dir("/proc/self/fd").unwrap().count();
    let test = || {
        let before = descriptors();
        // Together, these heaps would not fit.
        for _ in 0..8 {
            thread::scope(|scope| {
                scope.spawn(|| assert_eq!(run_to("exit (List.length (List.init 500_000 succ) / 100_000)"), 5));
                scope.spawn(|| assert_eq!(run_to("let rec down n = n - down (n + 1) in down 0"), 2));
            });
        }
        assert_eq!(descriptors(), before);
    };
    alone(|host| limit(host.env("MALLOC_ARENA_MAX", "1"), libc::RLIMIT_AS, 512 << 20), test);
}

#[test]
fn the_greatest_heap_limit_is_harmless() {
    let mut launch = Launch::default();
    launch.max_heap = Some(usize::MAX);
    let source = Source::text("test.src", "List.length (List.init 1_000_000 succ)");
    alone(|host| host, || assert_eq!(cpsc::run(&source, &Options::default(), &launch).unwrap().stdout, b"1000000\n"));
}

#[test]
fn unix_behaves_in_a_host_as_it_does_alone() {
    alone(
        |command| command,
        || {
            for name in ["duplicates", "files", "pipeline", "processes", "sockets"] {
                let read =
                    |ending| fs::read_to_string(repository(&format!("tests/programs/library/unix_{name}.{ending}")));
                assert_eq!(output_of(&read("src").unwrap()), read("out").unwrap());
            }
            assert!(env::var_os("UNIX_EDGE").is_none());
        },
    );
}

#[test]
fn descriptors_and_children_use_the_streams_of_the_run() {
    let program = r#"let b = Bytes.create 3
        let () = print_endline "first"; ignore (Unix.read Unix.stdin b 0 3); ignore (Unix.write Unix.stderr b 0 3)
        let _ = Unix.system "cat; echo child > /dev/stderr"
        let () = print_string "last"; Unix.rmdir "/no/such""#;
    assert_behaves_as_built(program, "input\n".repeat(50_000).as_bytes());
}

#[test]
fn a_run_reaches_neither_the_descriptors_nor_the_children_of_its_host() {
    alone(
        |command| command,
        || {
            let mut child = command("true").spawn().unwrap();
            let program = r#"let () = try ignore (Unix.wait ()) with Unix.Unix_error _ -> print_endline "none"
                let () = List.iter Unix.close Unix.[stdin; stdout; stderr]"#;
            assert_eq!(output_of(program), "none\n");
            assert!(child.wait().unwrap().success());
            assert_eq!(std::io::read_to_string(std::io::stdin()).unwrap(), "the host's input");
        },
    );
}
