//! How a program's input and output meet the process around it.

use std::fs;

use crate::support::{Folder, command, finish, run};

#[test]
fn a_file_that_is_left_open_is_flushed_however_the_program_ends() {
    for (ending, status) in [("()", 0), ("exit 3", 3), ("raise Not_found", 2)] {
        let folder = Folder::with("test.src", format!(r#"let () = output_string (open_out "kept") "text"; {ending}"#));
        assert_eq!(folder.cpsc(&["run", "test.src"]).status, status);
        assert_eq!(fs::read_to_string(folder.path("kept")).unwrap(), "text");
    }
}

#[test]
fn output_that_is_lost_at_exit_is_reported() {
    let message = run(r#"let () = output_char (open_out "/dev/full") 'x'"#).failure(2);
    assert_eq!(message, "Fatal error: exception Sys_error(\"No space left on device\")\n");
}

#[test]
fn text_that_the_heap_could_not_hold_meets_its_limit() {
    for program in [r#"Printf.sprintf "%*d" max_int 1"#, r#"input_line (open_in "/dev/zero")"#] {
        let folder = Folder::with("test.src", format!(r#"let () = print_string "before"; print_string ({program})"#));
        let outcome = finish(folder.command(&["run", "test.src"]).env("CPSC_MAX_HEAP", "32M"), b"");
        assert_eq!(outcome.stdout, "before");
        assert!(outcome.failure(2).contains("CPSC_MAX_HEAP"));
    }
}

#[test]
fn the_environment_and_the_working_directory_are_the_processs() {
    let program =
        r#"let () = Sys.chdir "inner"; print_string (Sys.getenv "GREETING" ^ Filename.basename (Sys.getcwd ()))"#;
    let folder = Folder::with("test.src", program).and("inner/file", "");
    assert_eq!(finish(folder.command(&["run", "test.src"]).env("GREETING", "from "), b"").success(), "from inner");
}

#[test]
fn a_program_inherits_in_memory_what_an_executable_does() {
    let cases = [
        ("exec >&-", r#"print_string "lost""#, "Bad file descriptor"),
        ("exec <&-", "read_line ()", "Bad file descriptor"),
        ("trap '' PIPE", r#"Sys.command "kill -PIPE $$; echo ignored >&2""#, "ignored"),
    ];
    for (setting, program, complaint) in cases {
        let folder = Folder::with("test.src", program);
        folder.cpsc(&["build", "test.src"]).success();
        let [built, in_memory] = [&["./test"][..], &[env!("CARGO_BIN_EXE_cpsc"), "run", "test.src"]].map(|words| {
            let script = format!("{setting}; exec \"$@\"");
            finish(command("sh").args(["-c", &script, "sh"]).args(words).current_dir(folder.path("")), b"")
        });
        assert!(built.stderr.contains(complaint), "{built:?}");
        assert_eq!(in_memory, built);
    }
}

#[test]
fn handle_unix_error_names_the_program_and_the_call() {
    let error = run(r#"let () = Unix.handle_unix_error Unix.chdir "nowhere""#).failure(2);
    assert_eq!(error, "test.src: \"chdir\" failed on \"nowhere\": No such file or directory\n");
}

#[test]
fn a_programs_own_unix_hides_the_librarys() {
    assert_eq!(run("module Unix = struct let time () = 1 end let () = print_int (Unix.time ())").success(), "1");
    let folder = Folder::with("test.src", "let () = raise (Unix.Unix_error (1, 2, 3))")
        .and("unix.ml", "exception Unix_error of int * int * int");
    assert_eq!(folder.cpsc(&["run", "test.src"]).failure(2), "Fatal error: exception Unix.Unix_error(1, 2, 3)\n");
}
