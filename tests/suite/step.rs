//! `cpsc step` on source terms.

use crate::support::{Folder, cpsc, finish};

fn trace(text: &str) -> String {
    cpsc(&["step", "-e", text]).success()
}

fn traces(flags: &[&str], texts: &[&str]) -> String {
    let trace = |text: &&str| {
        let outcome = cpsc(&[&["step"], flags, &["-e", text]].concat());
        format!("# {text}\n{}{}status {}\n", outcome.stdout, outcome.stderr, outcome.status)
    };
    texts.iter().map(trace).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_line_has_its_redex_in_brackets() {
    assert_eq!(trace("3 * 3 + 4 * 4"), "[3 * 3] + 4 * 4\n9 + [4 * 4]\n[9 + 16]\n25\n");
}

#[test]
fn functions_data_and_references() {
    insta::assert_snapshot!(traces(
        &[],
        &[
            "let rec fact n = if n = 0 then 1 else n * fact (n - 1);; fact 1",
            "let twice f x = f (f x) in twice (fun n -> n + 1) 0",
            "let rec sum = function [] -> 0 | x :: rest -> x + sum rest;; sum [5]",
            "let r = ref 0 in for i = 1 to 2 do r := !r + i done; !r",
            "let go = ref true;; while !go do go := false done",
            "let a = [|1; 2|] in try a.(2) with Invalid_argument _ -> 0",
            "1 + failwith (\"a\" ^ \"b\")",
            "Printf.printf \"%d\\n\" (1 + 1); (1, \"a\") < (1, \"b\")",
            "List.map (fun x -> x * x) [2; 3]",
        ]
    ));
}

#[test]
fn control_operators_and_handlers() {
    insta::assert_snapshot!(traces(
        &[],
        &[
            "100 + callcc (fun k -> 10 + k 1)",
            "100 + reset (fun () -> 10 + shift (fun k -> k 1))",
            "prompt (fun () -> 10 + control (fun k -> k 1))",
            "1000 + (100 + abort 11)",
            "let p = Prompt.make () in 1 + Prompt.reset p (fun () -> 2 * Prompt.shift0 p (fun k -> k 3))",
            "let t = make_prompt_tag () in call_with_prompt t (fun () -> 1 + abort_to_prompt t 5) (fun k v -> k v)",
            "type _ Effect.t += Ask : int Effect.t;; try 1 + Effect.perform Ask with effect Ask, k -> Effect.Deep.continue k 2",
        ]
    ));
}

#[test]
fn the_strategy_picks_the_redex() {
    let text = ["(λx. (λy. x + y) (2 * 2)) (1 * 1)", "(λx. (λy. (λz. z) y) x) (1 * 1) + 2 * 2"];
    let all =
        ["cbv", "cbv-rtl", "cbn", "mixed"].map(|name| format!("## {name}\n{}", traces(&["--strategy", name], &text)));
    insta::assert_snapshot!(all.join("\n"));
}

#[test]
fn untyped_terms_are_shown_without_their_tags() {
    insta::assert_snapshot!(traces(
        &["--untyped", "--limit", "6"],
        &[
            "(λx. x x) (λx. x) (1 < 2)",
            "(λx. x x) (λx. x x)",
            "1 + (if 3 then 1 else 2)",
            "(λx. y) ((λx. z) u) 1",
            "(λx. λy. x) y",
        ]
    ));
}

#[test]
fn a_program_can_read_its_input_and_exit() {
    let folder = Folder::with("test.src", "exit (read_int () + 1)");
    let outcome = finish(&mut folder.command(&["step", "test.src"]), b"41\n");
    assert_eq!((outcome.status, &*outcome.stdout), (42, "exit ([read_int ()] + 1)\nexit [41 + 1]\n[exit 42]\n"));
}

#[test]
fn a_term_that_doubles_again_and_again_still_gives_short_lines() {
    let text = "let rec grow t = grow (t, t) in grow 0";
    let trace = cpsc(&["step", "--untyped", "--limit", "60", "-e", text]).success();
    assert!(trace.contains('…') && trace.lines().all(|line| line.len() < 40_000));
}
