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

/// Forms with three operands, each marked `#`. `$` is forty more items of a literal.
const OPERATIONS: &[&str] = &[
    "(#1, #2, #3)",
    "let (a, (_, b)) = (#1, (#2, #3)) in a + b",
    "match #1, #2, #3 with 0, _, _ -> 0 | a, b, c -> a + b + c",
    "assert ([#1; #2; #3; $] = List.init 43 succ)",
    "assert ([|#1; #2; #3; $|] = Array.init 43 succ)",
    "{ c = #1; a = #2; b = #3 }",
    "{ (#{ a = 1; b = 2; c = 3 }) with a = #2; b = #3 }",
    "Inline { z = #1; x = #2; y = #3 }",
    "(#labelled) ~y:(#2) ~x:(#1) 3",
    "labelled (#3) ~y:(#2) ~x:(#1)",
    "#1 |> ( + ) (#2) |> #succ",
    "compare (#1) (#2) + #3",
    "(#() = #()) = #true",
    "(#1, #2) < #(1, 3)",
    r#"#"a" ^ #"b" ^ #"c""#,
    r#"Printf.sprintf "%d%d%d" (#1) (#2) (#3)"#,
    "fst (#(( + ), 0)) (#1) (#2)",
    "Hashtbl.seeded_hash (#1) (#2) + #3",
    "Prompt.reset (#(Prompt.make ())) (#(fun () -> 1)) + #3",
    "call_with_prompt (#(make_prompt_tag ())) (#(fun () -> 1)) (#(fun _ v -> v))",
];

#[test]
fn operands_go_from_left_to_right_but_under_cbv_rtl() {
    let mut program = "type r = { a : int; b : int; c : int } type v = Inline of { x : int; y : int; z : int }
        let labelled ~x ~y z = x + y + z let noting n x = print_int n; x;;"
        .to_owned();
    let items = (4..=43).map(|n| n.to_string()).collect::<Vec<_>>().join("; ");
    for form in OPERATIONS {
        let form = (1..=3).fold(form.replace('$', &items), |form, n| form.replacen('#', &format!("noting {n} "), 1));
        program += &format!("ignore ({form}); print_newline ();;");
    }
    for strategy in STRATEGIES {
        let found = output(strategy, &program);
        assert_eq!(found.lines().count(), OPERATIONS.len());
        for (order, form) in found.lines().zip(OPERATIONS) {
            assert_eq!(order, if strategy == "cbv-rtl" { "321" } else { "123" }, "{strategy}: {form}");
        }
    }
}

#[test]
fn a_let_is_one_level_for_mixed_however_many_copies_it_has() {
    let probe = r#"(λx. x + x) (print_string "a"; 1)"#;
    for definition in ["f x = x + 1", "f x = x", "f = succ", "rec f x = f x"] {
        assert_eq!(output("mixed", &format!("let {definition} in {probe}")), "a2", "{definition}");
    }
    assert_eq!(output("mixed", &format!("let f x = x in ({probe}, f 1, f true)")), "aa(2, 1, true)");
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
fn an_answer_type_that_holds_only_as_written_stops_the_program_with_the_reason() {
    let reordered = r#"reset (fun () -> abort "left" + abort 2)"#;
    let dropped = r#"reset (fun () -> let unused = shift (fun _ -> "left") in 2)"#;
    for (strategy, program) in [("cbv-rtl", reordered), ("cbn", dropped)] {
        assert_eq!(output("cbv", program), r#""left""#);
        let errors = cpsc(&["run", "--strategy", strategy, "-e", program]).failure(2);
        assert!(errors.contains("cannot run under this --strategy: it changes an answer type"), "{errors}");
    }
    for strategy in STRATEGIES {
        assert_eq!(output(strategy, "100 + (reset (fun () -> 10 + shift (fun k -> k))) 1"), "111");
    }
}

#[test]
fn the_core_term_says_how_it_is_evaluated() {
    let last_line = |strategy| {
        let program = "let f a b = a + b;; f (f 1 2) (f 3 4)";
        cpsc(&["emit", "core", "--strategy", strategy, "-e", program]).success().lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line("cbv"), ";; f (f 1 2) (f 3 4)");
    assert_eq!(last_line("cbv-rtl"), ";; f (f 1 2) (f 3 4) [@right_to_left]");
    assert_eq!(last_line("mixed"), ";; f (f (1 [@by_name]) 2 [@by_name]) (f 3 (4 [@by_name]))");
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
