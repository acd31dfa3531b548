//! Names that the library declares and does not define.

use crate::support::{Folder, run};

#[test]
fn a_missing_name_stops_only_a_program_that_reaches_it() {
    for (name, arguments) in [
        ("Marshal.to_string", "1 [Marshal.Closures]"),
        ("input_value", "stdin"),
        ("Sys.set_signal", "Sys.sigint (Sys.Signal_handle print_int)"),
        ("Domain.spawn", "print_newline"),
        ("Thread.create", "print_int 1"),
        ("Event.always", "1"),
        ("Unix.fork", "()"),
        ("Scanf.format_from_string", "\"%d\" \"%i\""),
    ] {
        let definition = format!("let f () =\n  ignore ({name} {arguments})\n");
        assert_eq!(run(&format!("{definition}let () = print_int 1")).success(), "1");
        let error = run(&format!("{definition}let () = f ()")).failure(1);
        assert!(error.contains(&format!("`{name}` is outside the language")) && error.contains(":2:"), "{error}");
    }
}

#[test]
fn a_name_that_yields_does_not_hide_a_programs_own() {
    let program = "type t = Signal_ignore let sigint = 1 and output_value = 2 and get_callstack = 3
        module M = struct let signal = 4 include Sys end
        open Sys open Stdlib open Effect.Deep
        let five (_ : t) = 5 and ignored = Signal_ignore
        let () = List.iter print_int [sigint; output_value; get_callstack; M.signal; five ignored; sigkill]";
    assert_eq!(run(program).success(), "12345-7");
}

#[test]
fn a_name_that_yields_is_free_in_an_open_term() {
    let term = Folder::with("test.src", "input_value + 1").cpsc(&["cps", "test.src"]).success();
    assert!(term.contains("input_value"), "{term}");
}

#[test]
fn a_wait_that_would_never_end_raises() {
    for wait in ["Condition.(wait (create ())) (Mutex.create ())", "Semaphore.Binary.(acquire (make false))"] {
        assert!(run(wait).failure(2).contains("Resource deadlock avoided"));
    }
}
