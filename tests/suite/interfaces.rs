//! The `.mli` of a main file, and an `.mli` as the main file.

use crate::support::Folder;

const PROGRAM: &str = "let size = 3\nlet cell = ref []\nlet () = print_int size\n";

#[test]
fn check_refuses_a_main_file_that_contradicts_its_interface() {
    for (interface, reason) in [
        ("val size : string", "the value `size` has another type"),
        ("val other : int", "the value `other` is missing"),
        ("val cell : 'a list ref", "not polymorphic"),
        ("val size : nothing", "unbound type `nothing`"),
        ("val size int", "a.mli:1:10"),
    ] {
        for main in ["sub/a.ml", "sub/a.src"] {
            let message = Folder::with(main, PROGRAM).and("sub/a.mli", interface).cpsc(&["check", main]).failure(1);
            assert!(message.contains(reason), "{message}");
        }
    }
}

#[test]
fn an_interface_that_fits_leaves_the_printed_signature_alone() {
    let folder = Folder::with("a.ml", PROGRAM);
    let alone = folder.cpsc(&["check", "a.ml"]).success();
    assert_eq!(folder.and("a.mli", "val cell : int list ref").cpsc(&["check", "a.ml"]).success(), alone);
}

#[test]
fn run_does_not_read_the_interface_of_the_main_file() {
    let folder = Folder::with("a.ml", PROGRAM).and("a.mli", "val size : string");
    assert_eq!(folder.cpsc(&["run", "a.ml"]).success(), "3");
}

#[test]
fn check_reads_an_interface_on_its_own() {
    let interface = "type t\nexception Full of t\nval make : ?size:int -> B.item -> t\n";
    let folder = Folder::with("a.mli", interface).and("b.ml", "type item = Item").and("c.mli", "val x : B.other");
    let printed = folder.cpsc(&["check", "a.mli"]).success();
    assert!(printed.starts_with(interface), "{printed}");
    assert!(folder.cpsc(&["check", "c.mli"]).failure(1).contains("unbound type `B.other`"));
}
