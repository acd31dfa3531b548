//! What the types add to the search for missing and unused cases, and refutation cases. Each verdict is OCaml's too.

use crate::support::Folder;

/// `fine`, or the complaints in order: `misses EXAMPLE`, `unused` or `reaches EXAMPLE`.
fn verdict(program: &str) -> String {
    let stderr = Folder::with("test.src", program).cpsc(&["check", "test.src"]).stderr;
    let mut complaints = Vec::new();
    for line in stderr.lines() {
        let label = line.split_once("^ ").map_or("", |(_, label)| label);
        if let Some(example) = label.strip_suffix("` is not matched") {
            complaints.push(format!("misses {}", &example[1..]));
        } else if let Some(example) = label.strip_prefix("the types do not rule out `") {
            complaints.push(format!("reaches {}", &example[..example.len() - 1]));
        } else if line == "warning: this case is unused" {
            complaints.push("unused".to_owned());
        } else if line.starts_with("error") && !line.contains("refutation") {
            return stderr;
        }
    }
    if complaints.is_empty() { "fine".to_owned() } else { complaints.join(", ") }
}

/// Each line is `program ⇒ verdict`.
fn assert_verdicts(prelude: &str, lines: &str) {
    for line in lines.lines() {
        let (program, expected) = line.trim().split_once(" ⇒ ").unwrap();
        assert_eq!(verdict(&format!("type void = |\n{prelude}\n{program}")), expected, "{program}");
    }
}

#[test]
fn a_refutation_case_must_have_no_value() {
    assert_verdicts(
        "",
        "let f (x : int * void) = match x with _ -> . ⇒ fine
        let f (x : void option) = match x with None -> 0 | _ -> . ⇒ fine
        let f = function true -> 0 | false -> 1 | _ -> . ⇒ fine
        let f (x : int option) = match x with None -> 0 | _ -> . ⇒ reaches Some _
        let f (x : void option) = match x with None when true -> 0 | _ -> . ⇒ reaches None
        let f (x : void lazy_t) = match x with lazy _ -> . ⇒ reaches lazy _
        let f g = try g () with Exit -> . ⇒ reaches Exit
        module M : sig type t end = struct type t = | end let f (x : M.t) = match x with _ -> . ⇒ reaches _",
    );
}

#[test]
fn a_reachable_refutation_case_stops_only_a_program_with_a_gadt() {
    let program = "let f (x : int) = match x with 0 -> 1 | _ -> . ;; f 0";
    let outcome = Folder::with("test.src", program).cpsc(&["run", "test.src"]);
    assert_eq!(outcome.stdout, "1\n");
    assert!(outcome.stderr.starts_with("warning: a value may reach"), "{}", outcome.stderr);

    let outcome = Folder::with("test.src", format!("type _ t = Int : int t {program}")).cpsc(&["run", "test.src"]);
    assert!(outcome.failure(1).starts_with("error: a value may reach"));
}

#[test]
fn a_wildcard_is_opened_as_far_as_in_ocaml() {
    assert_verdicts(
        "",
        "let f (x : void ref ref ref ref) = match x with _ -> . ⇒ fine
        let f (x : void ref ref ref ref ref) = match x with _ -> . ⇒ reaches _
        let f (x : void ref ref ref ref ref) = match x with {contents = _} -> . ⇒ fine
        let f (x : (void, void) result) = match x with _ -> . ⇒ reaches _
        let f (x : (void, void) result) = match x with Ok _ | Error _ -> . ⇒ fine
        let f (Ok n : (int, void) result) = n ⇒ fine
        let f (x : (int, void) result) = match x with Ok 0 -> 0 | Ok n -> n ⇒ misses Error _
        type r = {a : bool; b : void} let f = function {a = true; _} -> 0 ⇒ misses {a = false; _}",
    );
}

#[test]
fn a_match_in_a_functor_is_judged_against_the_abstract_parameter() {
    assert_verdicts(
        "module type S = sig type t end module V = struct type t = void end",
        "let f (x : V.t option) = match x with None -> 0 | Some _ -> 1 ⇒ unused
        module F (X : S) = struct let f (x : X.t option) = match x with None -> 0 | _ -> 1 end include F (V) ⇒ fine",
    );
}

#[test]
fn a_handler_takes_operations_of_any_types() {
    assert_verdicts(
        "type _ Effect.t += Get : int Effect.t | Put : int -> unit Effect.t | Never : void -> int Effect.t",
        "let f g = try g () with effect Get, _ -> 0 | effect Put n, _ -> n ⇒ fine
        let f g = try g () with effect Get, _ -> 0 | effect Never _, _ -> . ⇒ fine",
    );
}

const TAGS: &str = "type ab = [`A | `B of int] type abc = [ab | `C]";

#[test]
fn a_row_says_which_tags_are_missing() {
    assert_verdicts(
        TAGS,
        "let f = function `A -> 0 | `B -> 1 ⇒ fine
        let f (x : abc) = match x with `A | `C -> 0 ⇒ misses `B _
        let f (x : abc) = match x with `A | `C -> 0 | `B 0 -> 1 ⇒ misses `B 1
        let f (x : abc) = match x with #ab -> 0 ⇒ misses `C
        let f (x : [< abc]) = match x with `A -> 0 ⇒ fine
        let f : 'a. ([< ab] as 'a) -> int = function `A -> 0 ⇒ misses `B _
        let f : 'a. ([> `A] as 'a) -> int = function `A -> 0 ⇒ misses `AnyOtherTag
        type 'a t = [< ab] as 'a let f (x : [`A] t) = match x with `A -> 0 ⇒ fine
        type 'a t = T of 'a constraint 'a = [> `A] let f (x : ab t) = match x with T `A -> 0 ⇒ misses T (`B _)
        let f = function true, `A -> 0 | false, `B -> 1 ⇒ misses (true, `B)
        type 'a l = [`N | `C of 'a * 'a l] let f : int l -> _ = function `N | `C (_, `N) -> 0 ⇒ misses `C (_, `C _)",
    );
}

#[test]
fn a_case_after_all_the_tags_of_a_closed_row_is_unused() {
    assert_verdicts(
        TAGS,
        "let f = function `A -> 0 | _ -> 1 ⇒ fine
        let f (x : abc) = match x with #ab | `C -> 0 | _ -> 1 ⇒ unused
        let f (x : abc) = match x with #ab -> 0 | `A -> 1 | `C -> 2 ⇒ unused
        let f (x : abc) = match x with #ab | `C -> 0 | _ -> . ⇒ fine
        let f (x : abc) = match x with #ab -> 0 | _ -> . ⇒ reaches `C
        let f (x : [`A | `B of void]) = match x with `A -> 0 ⇒ fine",
    );
}

#[test]
fn a_private_row_has_the_tags_that_its_signature_shows() {
    assert_verdicts(
        "module M : sig type o = private [> `A] type c = private [< `A | `B] end = struct type o = [`A] type c = o end",
        "let f (x : M.o) = match x with `A -> 0 | _ -> 1 ⇒ fine
        let f (x : M.o) = match x with `A -> 0 ⇒ misses `AnyOtherTag
        let f (x : M.c) = match x with `A -> 0 | `B -> 1 ⇒ fine",
    );
}

const INDEXED: &str = "type _ ty = Int : int ty | Bool : bool ty | Pair : 'a ty * 'b ty -> ('a * 'b) ty
    type (_, _) eq = Refl : ('a, 'a) eq";

#[test]
fn a_constructor_that_the_index_rules_out_is_not_missing() {
    assert_verdicts(
        INDEXED,
        "let f (x : int ty) = match x with Int -> 0 ⇒ fine
        let f (x : int ty) = match x with Int -> 0 | _ -> 1 ⇒ unused
        let f (type a) (x : a ty) = match x with Int -> 0 ⇒ misses Bool
        let f (type a) (Int : a ty) = 0 ⇒ misses Bool
        module F (X : sig type t end) = struct let f (Int : X.t ty) = 0 end ⇒ misses Bool
        let f (x : (int * bool) ty) = match x with Pair (Int, Bool) -> 0 ⇒ fine
        let f (x : (int * string) ty) = match x with _ -> . ⇒ reaches Pair (_, _)
        let f (x : (int * string) ty) = match x with Pair (_, _) -> . ⇒ fine
        type _ k = I : [> `I] k | S : [> `S] k let f (x : [`I] k) = match x with I -> 0 ⇒ fine
        type _ k = I : [> `I] k | S : [> `S] k let f (x : [`I | `S] k) = match x with I -> 0 ⇒ misses S",
    );
}

#[test]
fn an_index_is_shared_by_the_parts_of_a_pattern_and_by_inner_matches() {
    assert_verdicts(
        INDEXED,
        "let f (type a) : a ty * a ty -> _ = function Int, Int | Bool, Bool | Pair _, Pair _ -> 0 ⇒ fine
        let f (type a b) : a ty * b ty -> _ = function Int, Int | Bool, Bool | Pair _, _ -> 0 ⇒ misses (Int, Bool)
        let f (type a) : a ty * a -> _ = function Bool, true -> 0 | (Int | Pair _), _ -> 1 ⇒ misses (Bool, false)
        let f (type a) (x : a ty) (y : a ty) = match x with Int -> (match y with Int -> 0) | _ -> 1 ⇒ fine
        let f (type a) (x : a ty) (y : a ty) = match x with Int -> 0 | _ -> (match y with Int -> 1) ⇒ misses Bool
        let f (type a) : (a, void) eq * a -> _ = function Refl, _ -> . ⇒ fine
        let f (type a) : a * (a, void) eq -> _ = function _, Refl -> . ⇒ reaches (_, Refl)",
    );
}

#[test]
fn types_may_be_equal_unless_the_match_can_see_that_they_differ() {
    for (declarations, pair, may_be_equal) in [
        ("type t", "t, int", false),
        ("module M = struct type t end", "M.t, int", true),
        ("module M : sig type t end = String", "M.t, int", true),
        ("module M : sig type t end = String", "M.t * M.t, int * bool", false),
        ("module M : sig type 'a t end = List", "int M.t, bool M.t", true),
        ("module M : sig type !'a t end = List", "int M.t, bool M.t", false),
        ("module M = struct type t = A of t end type t = A of t", "M.t, t", true),
        ("module M = struct type t = A of int end type t = A of bool", "M.t, t", false),
        ("type t = private int", "t, int", true),
        ("module type S = sig end", "(module S), int", false),
        ("type 'a l = [`N | `C of 'a * 'a l] type 'a m = [`N | `C of 'a * 'a m]", "int l, int m", true),
        ("type 'a l = [`N | `C of 'a * 'a l]", "int l, bool l", false),
        ("", "'a, 'a list", true),
        ("", "string, bytes", true),
    ] {
        let program = format!("{INDEXED} {declarations} let f (x : ({pair}) eq) = match x with _ -> .");
        assert_eq!(verdict(&program), if may_be_equal { "reaches Refl" } else { "fine" }, "{program}");
    }
}

#[test]
fn a_local_functor_knows_the_equations_around_it() {
    let functor = "let module F () = struct let n = match x with Int -> 0 | _ -> . end in ()";
    let program = format!("{INDEXED} let f (type a) (w : (a, int) eq) (x : a ty) = match w with Refl -> {functor}");
    assert_eq!(verdict(&program), "fine");
}
