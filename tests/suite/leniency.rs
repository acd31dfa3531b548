//! Programs that OCaml refuses, and that run with a warning.

use crate::support::{Folder, run};

#[track_caller]
fn assert_runs_with_a_warning(folder: Folder) {
    let outcome = folder.cpsc(&["run", "main.ml"]);
    assert!(outcome.stderr.contains("OCaml would refuse this program"), "{}", outcome.stderr);
    assert_eq!(outcome.stdout, "ok");
}

#[test]
fn a_shared_name_may_mean_the_last_type_of_a_group() {
    let text = "type a = { x : int } and b = { x : string }\nlet () = print_string { x = \"ok\" }.x";
    assert_runs_with_a_warning(Folder::with("main.ml", text));
}

#[test]
fn the_type_of_an_alias_may_have_another_implementation() {
    let text = "module A = struct type t = T let name = \"a\" end\nmodule B = A\n\
                module C : module type of B = struct type t = T let name = \"ok\" end\nlet () = print_string C.name";
    assert_runs_with_a_warning(Folder::with("main.ml", text));
}

#[test]
fn the_library_may_be_meant_beside_a_file_named_like_its_submodule() {
    let text = "let _ = LargeFile.pos_out\nlet () = print_string \"ok\"";
    assert_runs_with_a_warning(Folder::with("main.ml", text).and("largeFile.ml", ""));
}

#[test]
fn a_program_that_fails_both_ways_gets_the_error_of_ocamls_rule() {
    let message = run("type a = { x : int } and b = { x : string }\nlet f r = r.x ^ \"\"\nlet g = unknown").failure(1);
    assert!(message.contains(":2:11") && !message.contains("`unknown`"), "{message}");
}

#[test]
fn a_wrong_mark_of_variance_is_ignored() {
    for wrong in [
        "type +'a t = 'a -> unit",
        "type !'a t = int",
        "type 'a t = .. type +'a t += A",
        "type +'a t = .. type 'a t += A of ('a -> int)",
        "module M : sig type +'a t end = struct type 'a t = 'a Queue.t end",
        "module type S = sig type -'a t end with type 'a t = 'a list",
    ] {
        assert_runs_with_a_warning(Folder::with("main.ml", format!("{wrong}\nlet () = print_string \"ok\"")));
    }
}
