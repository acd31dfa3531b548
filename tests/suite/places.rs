//! The source places that terms carry, as `emit --places` shows them.

use crate::support::Folder;

const PROGRAM: &str = "let get a i = a.(i)
let sum a indices = List.fold_left (fun total i -> total + get a i) 0 indices
let rec depth n = if n = 0 then 0 else 1 + depth (n - 1)
let () = print_int (sum (Array.make (depth 3) 1) [0; 1])
";

fn listing(stage: &str) -> String {
    Folder::with("a.src", PROGRAM).cpsc(&["emit", stage, "--places", "a.src"]).success()
}

#[test]
fn a_core_term_has_the_places_of_its_calls_and_checked_operations() {
    let core = listing("core");
    assert!(core.contains("a.(i) [@at a.src:1:15 in get]"), "{core}");
    assert!(core.contains("depth (n - 1) [@at a.src:3:44 in depth]"), "{core}");
}

#[test]
fn a_call_keeps_its_place_through_every_stage() {
    for stage in ["cps", "opt", "closure", "hoist"] {
        let listing = listing(stage);
        let is_recursive_call = |line: &str| line.trim().starts_with("depth") && line.contains("# a.src:3:44 in depth");
        assert!(listing.lines().any(is_recursive_call), "{stage}:\n{listing}");
    }
}

#[test]
fn inlined_code_names_each_call_that_it_came_through() {
    let listing = listing("hoist");
    let read = listing.lines().find(|line| line.contains("array_get") && line.contains("in get")).unwrap();
    let chain: Vec<_> = read.split_once("# ").unwrap().1.split(", inlined at ").collect();
    assert_eq!(chain[..2], ["a.src:1:15 in get", "a.src:2:60 in sum"]);
    assert!(chain[2].starts_with("list.ml:") && chain[2].ends_with("in List.fold_left"), "{read}");
    assert_eq!(chain[3..], ["a.src:2:21 in sum", "a.src:4:20"]);
}

#[test]
fn a_listing_with_places_reads_back() {
    let folder = Folder::with("a.cps", listing("hoist"));
    assert_eq!(folder.cpsc(&["run", "a.cps"]).success(), "2");
}
