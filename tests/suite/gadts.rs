//! GADTs across files and in signatures, and the programs whose instances have no end.

use crate::support::Folder;

const KINDS: &str =
    "type _ kind = Int : int kind | List : 'a kind -> 'a list kind | Pair : 'a kind * 'b kind -> ('a * 'b) kind
     type packed = Pack : 'a kind -> packed\n";

#[test]
fn a_file_that_is_first_mentioned_in_a_case_does_not_get_its_equations() {
    let folder = Folder::with("main.ml", "let () = match Secret.kind with Int -> print_int Outsider.next")
        .and("secret.mli", "type _ kind = Int : int kind type t val kind : t kind val value : t")
        .and("secret.ml", "type _ kind = Int : int kind type t = int let kind = Int let value = 1")
        .and("outsider.ml", "let next = Secret.value + 1");
    let error = folder.cpsc(&["run", "main.ml"]).failure(1);
    assert!(error.contains("outsider.ml") && error.contains("expected `int`, found `Secret.t`"), "{error}");
    let folder = folder.and("outsider.ml", "let next : int = match Secret.kind with Int -> Secret.value + 1");
    assert_eq!(folder.cpsc(&["run", "main.ml"]).success(), "2");
}

#[test]
fn signatures_show_declarations_as_they_are_written() {
    let text = "type (_, _) eq = Refl : ('a, 'a) eq
type 'a box = Empty : unit box | Full : 'a * 'b -> 'a box | Plain of 'a
type (_, _) key = ..
type (_, _) key += Size : (int, 'a) key
exception Hidden : 'a -> exn
type 'a firsts = 'b list constraint 'a = 'b * 'c
";
    let printed = Folder::with("test.src", text).cpsc(&["check", "test.src"]).success();
    assert!(printed.starts_with(text), "{printed}");
}

#[test]
fn endless_instances_are_refused_with_their_chain_and_only_if_reached() {
    let growing = [
        ("let rec grow n = if n = 0 then Pack Int else let Pack k = grow (n - 1) in Pack (List k)", "`Pack` is built"),
        (
            "let rec grow n = if n = 0 then Pack Int else
               match grow (n - 1), grow (n / 2) with Pack a, Pack b -> Pack (Pair (a, b))",
            "`Pack` is built",
        ),
        (
            "let rec deepen : type a. a kind -> int -> int = fun k n -> if n = 0 then 0 else deepen (List k) (n - 1)
             let grow n = deepen Int n",
            "`deepen` is used",
        ),
    ];
    for (definition, link) in growing {
        let run =
            |last: &str| Folder::with("test.src", format!("{KINDS}{definition}\n{last}")).cpsc(&["run", "test.src"]);
        assert_eq!(run("let () = print_int 1").success(), "1");
        let error = run("let () = ignore (grow 3)").failure(1);
        assert!(error.contains("endless instances") && error.matches(link).count() > 2, "{error}");
    }
}
