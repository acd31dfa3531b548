//! `let rec` of values, where OCaml cannot be the judge: strategies, steps, continuations and printed answers.

use crate::support::{Folder, cpsc, run};

const CHOOSE: &str = "let choose items = shift (fun k -> List.concat_map k items)";

#[test]
fn every_strategy_ties_the_same_knot_once() {
    let text = "type ring = { size : int; next : ring; twice : unit -> int }\n\
                let rec a = { next = b; size = (print_string \"a\"; 1); twice = fun () -> 2 * b.size }\n\
                and b = { size = (print_string \"b\"; 2); next = (if true then a else b); twice = fun () -> 2 * a.size }\n\
                ;; (a.next.next == a, a.twice (), a.next.twice ())";
    for strategy in ["cbv", "cbv-rtl", "cbn", "reynolds", "mixed"] {
        assert_eq!(cpsc(&["run", "--strategy", strategy, "-e", text]).success(), "ab(true, 4, 2)\n", "{strategy}");
    }
}

#[test]
fn a_knot_can_be_used_from_another_file() {
    let folder = Folder::with("main.ml", "let rec l = 0 :: Rota.days ;; (List.nth l 4, 1.5 :: List.nth Rota.blanks 3)")
        .and("rota.ml", "let rec days = 1 :: 2 :: days and blanks = [] :: blanks")
        .and("rota.mli", "val days : int list\nval blanks : 'a list list");
    assert_eq!(folder.cpsc(&["run", "main.ml"]).success(), "(2, [1.5])\n");
}

#[test]
fn each_return_into_a_definition_makes_its_own_cycle() {
    let text = format!(
        "{CHOOSE} ;; reset (fun () -> let rec l = choose [1; 2] :: l in [l]) |> List.map (fun l -> List.nth l 3)"
    );
    assert_eq!(run(&text).success(), "[1; 2]\n");
}

#[test]
fn a_second_return_into_a_cycle_that_exists_raises() {
    let knot = "let rec l = 0 :: (if choose [true; false] then l else [])";
    let message = run(&format!("{CHOOSE} ;; List.length (reset (fun () -> {knot} in [l]))")).failure(2);
    assert!(message.contains("a continuation returned twice into a cyclic value"), "{message}");
}

#[test]
fn a_handler_may_not_resume_into_the_group() {
    let text = "type _ Effect.t += E : unit Effect.t\n\
                let rec l = 0 :: (try Effect.perform E; l with effect E, k -> List.tl (Effect.Deep.continue k ()))";
    assert!(run(text).failure(1).contains("uses `l` before it exists"));
}

#[test]
fn a_cyclic_answer_is_cut_short() {
    let answer = run("let rec l = 1 :: 2 :: l ;; l").success();
    assert!(answer.starts_with("[1; 2; 1; 2; ") && answer.ends_with("; ...]\n"), "{answer}");
}

#[test]
fn the_steppers_show_a_cycle_once() {
    let text = "let rec l = 1 :: l in l";
    let steps = cpsc(&["step", "-e", text]).success();
    assert!(steps.ends_with("loc1   where loc1 = 1 :: loc1\n"), "{steps}");
    let steps = cpsc(&["step", "--cps", "-e", text]).success();
    assert!(steps.ends_with("halt (1 :: …)\n"), "{steps}");
}
