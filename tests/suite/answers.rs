//! The value of a program's last expression is printed as OCaml's top level prints it, on one line.

use crate::support::run;

#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    assert_eq!(run(program).success(), format!("{expected}\n"));
}

#[test]
fn literals_print_as_they_are_written() {
    let literals = r#"(-1, 2., 0.1, 1e+100, '\n', "a\"b", true, (), 3l, -4L, [], [||], [[1; -2]; []], [|(1, 'x')|])"#;
    assert_prints(literals, literals);
    assert_prints("(1. /. 3., nan, neg_infinity)", "(0.333333333333333315, nan, neg_infinity)");
}

#[test]
fn arguments_of_constructors_are_bracketed_where_needed() {
    let value = "[A; B (-1); C (-1, 2.); D (Some (-0.)); D None; E {x = -1; y = [A]}; F (1, 2)]";
    let types =
        "type t = A | B of int | C of int * float | D of float option | E of {x : int; y : t list} | F of (int * int)";
    assert_prints(&format!("{types};; {value}"), value);
}

#[test]
fn what_has_no_literal_is_named() {
    assert_prints(
        r#"(succ, ref 1, lazy (1 + 1), lazy 2, Some (Bytes.of_string "b"), Failure "f", Exit)"#,
        r#"(<fun>, {contents = 1}, <lazy>, lazy 2, Some (Bytes.of_string "b"), Failure "f", Stdlib.Exit)"#,
    );
    assert_prints(
        "module M : sig type t val v : t end = struct type t = int let v = 1 end;; (M.v, Buffer.create 1)",
        "(<abstr>, <abstr>)",
    );
}

#[test]
fn long_and_cyclic_values_are_cut_short() {
    assert!(run("List.init 1000 Fun.id").success().ends_with("; 297; 298; ...]\n"));
    let cyclic = "type t = {mutable next : t option};; let r = {next = None} in r.next <- Some r; r";
    assert!(run(cyclic).success().contains("{next = Some ...}"));
}

#[test]
fn an_uncaught_exception_gives_its_name_and_arguments() {
    let report = |program| run(program).failure(2);
    assert!(report("exception E of int * string;; raise (E (1, \"a\"))").ends_with("exception Test.E(1, \"a\")\n"));
    assert!(report("let () =\n  assert false").ends_with("exception Assert_failure(\"test.src\", 2, 2)\n"));
}
