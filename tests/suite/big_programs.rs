//! Very long programs compile, and those beyond the limits of specialisation are refused.

use crate::support::run;

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_list_of_50_000_constants() {
    let items = joined(50_000, "; ", |n| format!("({n}, \"s\")"));
    let program = format!("List.fold_left (fun sum (n, _) -> sum + n) 0 [{items}]");
    assert_eq!(run(&program).success(), "1249975000\n");
}

#[test]
fn an_array_of_50_000_constants() {
    let program = format!("let a = [|{}|];; a.(0) <- 7; (a.(0), a.(49_999))", joined(50_000, "; ", |n| n.to_string()));
    assert_eq!(run(&program).success(), "(7, 49999)\n");
}

#[test]
fn a_list_of_5_000_calls() {
    let items = joined(5_000, "; ", |_| "next ()".to_owned());
    let program = format!("let n = ref 0 let next () = incr n; !n;; [{items}] = List.init 5_000 succ");
    assert_eq!(run(&program).success(), "true\n");
}

#[test]
fn a_sequence_of_20_000_statements() {
    let program = format!("let n = ref 0;; {}; !n", joined(20_000, ";\n", |n| format!("n := !n + {n}")));
    assert_eq!(run(&program).success(), "199990000\n");
}

#[test]
fn a_chain_of_20_000_lets() {
    let lets = joined(20_000, "\n", |n| format!("let x{} = x{n} + 1 in", n + 1));
    assert_eq!(run(&format!("let x0 = Array.length Sys.argv in {lets} x20000")).success(), "20001\n");
}

#[test]
fn matches_of_5_000_cases() {
    let constructors = joined(5_000, " | ", |n| format!("C{n}"));
    let matches = [
        (joined(5_000, "\n", |n| format!("| {} -> {n}", 3 * n)), "[0; 14_997; 1]"),
        (joined(5_000, "\n", |n| format!("| \"s{n}\" -> {n}")), r#"["s0"; "s4999"; "s"]"#),
        (joined(5_000, "\n", |n| format!("| C{n}, C{n} -> {n}")), "[C0, C0; C4999, C4999; C1, C2]"),
        (joined(5_000, "\n", |n| format!("| x when x = {n} -> {n}")), "[0; 4_999; 5_000]"),
    ];
    for (cases, inputs) in matches {
        let outcome = run(&format!("type t = {constructors} let f = function {cases} | _ -> -1;; List.map f {inputs}"));
        assert_eq!(outcome.stderr, "");
        assert_eq!(outcome.success(), "[0; 4999; -1]\n");
    }
}

/// As plain decision trees, both of these have 2⁴⁰ leaves.
#[test]
fn matches_whose_decision_trees_would_be_exponential() {
    let pair_at = |row: usize| joined(80, ", ", |column| if column / 2 == row { "1" } else { "_" }.to_owned());
    let cases = joined(40, "\n", |row| format!("| {} -> {row}", pair_at(row)));
    let input = joined(80, ", ", |column| usize::from(column % 2 == 0 || column == 61).to_string());
    assert_eq!(run(&format!("let f = function {cases} | _ -> -1;; f ({input})")).success(), "30\n");

    let alternatives = joined(40, ", ", |n| format!("(Ok x{n} | Error x{n})"));
    let input = joined(40, ", ", |n| format!("{} {n}", ["Ok", "Error"][n % 2]));
    let program =
        format!("let f = function {alternatives} -> {};; f ({input})", joined(40, " + ", |n| format!("x{n}")));
    assert_eq!(run(&program).success(), "780\n");
}

#[track_caller]
fn assert_refused(program: &str, words: &str) {
    let message = run(program).failure(1);
    assert!(message.contains(words) && message.contains("test.src:") && message.len() < 2_000, "{message}");
}

#[test]
fn a_type_that_doubles_only_in_copies_is_refused() {
    let functions = joined(40, "\n", |n| format!("let f{} x = f{n} (x, x)", n + 1));
    assert_refused(&format!("let f0 _ = 0\n{functions};; f40 1"), "larger than the limit of 100000 parts");
}

#[test]
fn too_many_specialisations_are_refused() {
    let functions = joined(40, "\n", |n| format!("let f{} x = f{n} [x] + f{n} (Some x)", n + 1));
    assert_refused(&format!("let f0 _ = 0\n{functions};; f40 1"), "limit of 100000 specialisations");
}

#[test]
fn endless_instances_are_refused() {
    assert_refused(
        "let rec f : 'a. 'a -> int = fun x -> f [x] + f (Some x);; f 1",
        "polymorphic recursion with endless instances",
    );
    assert_refused(
        "type 'a nest = End | More of 'a * 'a list nest
         let rec grow : 'a. int -> 'a -> 'a nest = fun n x -> if n = 0 then End else More (x, grow (n - 1) [x]);; grow 3 1",
        "endless instances",
    );
    assert_refused(
        "type 'a nest = { next : 'a list nest option };; ({ next = None } : int nest)",
        "`nest` has endless instances",
    );
    assert_refused(
        "type _ Effect.t += Grow : 'a -> unit Effect.t;;
         try Effect.perform (Grow 1) with effect Grow x, _ -> Effect.perform (Grow [x])",
        "`Grow` is built with `int list list`",
    );
}

#[test]
fn a_nested_type_goes_only_as_deep_as_the_program() {
    let program = "type 'a nest = End | More of 'a * 'a list nest;; More (1, More ([2], End))";
    assert_eq!(run(program).success(), "More (1, More ([2], End))\n");
}

#[test]
fn thousands_of_variables_that_stay_alive_across_calls() {
    let lets = joined(3_000, "\n", |n| format!("let x{} = next x{n} in", n + 1));
    let uses = joined(3_000, ";\n", |n| format!("sum := next (!sum * 3 + x{}) land 0xffff", n * 7 % 3_000));
    let next = "let rec next x = if x < 0 then 1 + next (x + 1) else x + 1";
    let program = format!("{next};; let sum = ref 0 and x0 = Array.length Sys.argv in {lets} {uses}; !sum");
    let expected = (0..3_000).fold(0, |sum, n| (sum * 3 + n * 7 % 3_000 + 2) & 0xffff);
    assert_eq!(run(&program).success(), format!("{expected}\n"));
}
