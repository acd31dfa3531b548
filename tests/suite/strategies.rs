//! What programs do under each order of evaluation.

use crate::support::{cpsc, repository};

const STRATEGIES: [&str; 5] = ["cbv", "cbv-rtl", "cbn", "reynolds", "mixed"];

#[track_caller]
fn output(strategy: &str, program: &str) -> String {
    let optimised = cpsc(&["run", "--strategy", strategy, "-e", program]).success();
    assert_eq!(cpsc(&["run", "-O0", "--strategy", strategy, "-e", program]).success(), optimised);
    optimised.trim_end().to_owned()
}

#[test]
fn the_strategies_differ_in_when_an_argument_runs() {
    let program = r#"(print_string "f"; λx. x + x) (print_string "a"; 1)"#;
    assert_eq!(STRATEGIES.map(|strategy| output(strategy, program)), ["fa2", "af2", "faa2", "fa2", "faa2"]);
}

#[test]
fn mixed_alternates_by_depth() {
    assert_eq!(output("mixed", r#"1 + (λx. x + x) (print_string "a"; 1)"#), "a3");
    assert_eq!(output("mixed", r#"1 + (1 + (λx. x + x) (print_string "a"; 1))"#), "aa4");
    assert_eq!(output("mixed", r#"(λx. λy. x + x + y + y) (print_string "a"; 1) (print_string "b"; 2)"#), "abb6");
}

#[test]
fn a_let_is_by_name_under_cbn() {
    let program = r#"let x = (print_string "x"; 1) in let unused = failwith "run" in x + x"#;
    assert_eq!(output("cbn", program), "xx2");
}

#[test]
fn operands_go_from_right_to_left_under_cbv_rtl() {
    assert_eq!(output("cbv-rtl", r#"((print_string "a"; 1), (print_string "b"; 2))"#), "ba(1, 2)");
}

#[test]
fn the_library_and_data_stay_strict_under_cbn() {
    assert_eq!(output("cbn", r#"List.init (print_string "n"; 3) (fun i -> i * i)"#), "n[0; 1; 4]");
    assert_eq!(output("cbn", r#"match Some (print_string "v"; 2) with Some n -> n + n | None -> 0"#), "v4");
}

#[test]
fn a_by_name_argument_raises_and_captures_where_it_is_used() {
    let program = "try (fun x -> try x with Exit -> 1) (raise Exit) with Exit -> 2";
    assert_eq!(STRATEGIES.map(|strategy| output(strategy, program)), ["2", "2", "1", "2", "2"]);
}

#[test]
fn control_works_under_every_strategy() {
    let program = "type _ Effect.t += Ask : int Effect.t;;
        (100 + callcc (fun k -> 10 + k 1),
         reset (fun () -> 10 + shift (fun k -> k (k 1))),
         (try 1 + Effect.perform Ask with effect Ask, k -> 2 * Effect.Deep.continue k 20))";
    for strategy in STRATEGIES {
        assert_eq!(output(strategy, program), "(101, 21, 42)", "{strategy}");
    }
}

#[test]
fn every_strategy_translates_the_whole_language() {
    let program = repository("tests/programs/control/mixed_operators.src");
    for strategy in STRATEGIES {
        cpsc(&["check", "-O0", "--strategy", strategy, program.to_str().unwrap()]).success();
    }
}

#[test]
fn a_partial_application_still_takes_its_next_argument_by_name() {
    assert_eq!(output("cbn", "let f a b = 7;; let g = f 0 in print_int (g (print_int 1))"), "7");
}
