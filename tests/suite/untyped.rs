//! `--untyped` and `--store-passing`.

use crate::support::{Outcome, cpsc};

/// Runs a program with heap cells and with a store, which must agree.
fn run(strategy: &str, text: &str) -> Outcome {
    let [cells, store] =
        ["--untyped", "--store-passing"].map(|mode| cpsc(&["run", mode, "--strategy", strategy, "-e", text]));
    assert_eq!(cells, store, "{text}");
    cells
}

fn assert_values(rows: &[(&str, &str)]) {
    for (text, value) in rows {
        assert_eq!(run("cbv", text).success(), format!("{value}\n"), "{text}");
    }
}

#[test]
fn values_print_as_at_ocamls_top_level() {
    assert_values(&[
        ("(-1, (true, ((), (\"a\\n\", ('b', λx. x)))))", "(-1, (true, ((), (\"a\\n\", ('b', <fun>)))))"),
        ("ref (ref 1)", "{contents = {contents = 1}}"),
        ("(Nb.pred 0, (pred 0, iszero (Nb.pred 1)))", "(0, (-1, true))"),
        ("((1, \"b\") < (1, \"c\"), let r = ref 1 in (r == r, r == ref 1))", "(true, (true, false))"),
        ("let (a, b) = (7, 2) let half = (/) a;; print_endline (string_of_int (half b) ^ \"!\"); a mod b", "3!\n1"),
    ]);
    assert_eq!(run("cbv", "print_int 1").success(), "1");
    assert!(run("cbv", "let r = ref 0 in r := r; r").success().contains("{contents = ...}"));
}

#[test]
fn control_operators_need_no_types() {
    assert_values(&[
        ("let p = callcc (fun k -> (1, k)) in (fst p, snd p (2, fun x -> x))", "(2, (2, <fun>))"),
        ("100 + callcc (fun k -> 10 + k 1)", "101"),
        ("1000 + (100 + abort 11)", "11"),
        ("1000 + reset (fun () -> 100 + abort 11)", "1011"),
        ("100 + (reset (fun () -> 10 + shift (fun k -> k))) 1", "111"),
        ("100 + reset (fun () -> 10 + shift (fun k -> k (k 1)))", "121"),
        ("reset (fun () -> let x = shift (fun k -> (1, k ())) in shift (fun _ -> x))", "(1, ())"),
        ("prompt (fun () -> let x = control (fun k -> (1, k 0)) in control (fun _ -> x))", "0"),
        ("let s () = shift (fun k -> k (k \"\")) in reset (fun () -> \"a\" ^ \"b\" ^ s () ^ \"d\")", "\"ababdd\""),
        (
            "let p = Prompt.make () in Prompt.reset p (fun _ -> 1 + reset (fun _ -> Prompt.shift0 p (fun k -> k 2)))",
            "3",
        ),
        ("let t = make_prompt_tag () in call_with_prompt t (fun () -> 1 + abort_to_prompt t 5) (λk v. k (k v))", "7"),
        ("let capture = Cont.callcc let escape k = Cont.throw k 5;; 1 + capture escape", "6"),
    ]);
}

#[test]
fn a_jump_takes_the_present_store_with_it() {
    assert_values(&[
        ("let n = ref 0 in let k = callcc (fun k -> k) in incr n; if !n < 5 then k k else !n", "5"),
        ("let n = ref 0 in reset (fun () -> shift (fun k -> k (); k ()); incr n; !n)", "2"),
        ("let n = ref 0 in reset (fun () -> n := 7; abort ()); !n", "7"),
    ]);
}

#[test]
fn a_store_holds_many_locations_apart() {
    let text = "let rec make n = if n = 0 then 0 else (ref n, make (n - 1))
        let rec sum n l = if n = 0 then 0 else (fst l := 2 * !(fst l); let rest = sum (n - 1) (snd l) in !(fst l) + rest)
        ;; sum 100000 (make 100000)";
    assert_values(&[(text, "10000100000")]);
}

#[test]
fn store_passing_leaves_no_assignment() {
    let core = |mode| cpsc(&["emit", "core", mode, "-e", "let r = ref 1 in r := 2; !r"]).success();
    assert!(core("--untyped").contains(":="));
    assert!(!core("--store-passing").contains(":=") && !core("--store-passing").contains("<-"));
}

#[test]
fn each_strategy_has_its_order() {
    for (strategy, output) in
        [("cbv", "fa2"), ("reynolds", "fa2"), ("cbv-rtl", "af2"), ("cbn", "faa2"), ("mixed", "faa2")]
    {
        let outcome = run(strategy, "(print_string \"f\"; λx. x + x) (print_string \"a\"; 1)");
        assert_eq!(outcome.success(), format!("{output}\n"), "{strategy}");
    }
    assert_eq!(run("cbv", "(λa. print_int 3; λb. ()) (print_int 1) (print_int 2)").success(), "123");
}

#[test]
fn by_name_skips_an_endless_argument_and_by_value_does_not() {
    let text = "(λx. 7) ((λx. x x) (λx. x x))";
    assert_eq!(run("cbn", text).success(), "7\n");
    for strategy in ["cbv", "reynolds"] {
        let trace = cpsc(&["step", "--untyped", "--strategy", strategy, "--limit", "50", "-e", text]).success();
        assert_eq!(trace.matches("(fun x -> 7) [(fun x -> x x) (fun x -> x x)]\n").count(), 51);
    }
}

#[test]
fn fixed_point_combinators_work() {
    let factorial = "(λself. λn. if iszero n then 1 else n * self (Nb.pred n)) 10";
    assert_eq!(run("cbn", &format!("(λf. (λx. f (x x)) (λx. f (x x))) {factorial}")).success(), "3628800\n");
    let z = "(λf. (λx. f (λv. x x v)) (λx. f (λv. x x v)))";
    assert_eq!(run("cbv", &format!("{z} {factorial}")).success(), "3628800\n");
}

#[test]
fn a_wrong_tag_gives_the_place_what_was_expected_and_what_came() {
    for (text, complaint) in [
        ("if 3 then 1 else 2", "1:4: a boolean was expected, and `3` came"),
        ("1 +\n (2, λx. x)", "2:2: an integer was expected, and `(2, <fun>)` came"),
        ("true 1", "1:1: a function was expected, and `true` came"),
        ("fst ()", "1:5: a pair was expected, and `()` came"),
        ("!\"r\"", "1:2: a reference was expected, and `\"r\"` came"),
        ("1 = true", "1:1: an integer was expected, and `true` came"),
    ] {
        assert_eq!(run("cbv", text).failure(2), format!("Fatal error: <command line>:{complaint}\n"));
    }
    assert_eq!(run("cbv", "print_int 1; not 2").stdout, "1");
    assert_eq!(run("cbv", "1 / 0").failure(2), "Fatal error: exception Division_by_zero\n");
}

#[test]
fn a_tag_is_checked_before_the_next_operand_runs() {
    for text in ["true + (print_int 1; 2)", "3 (print_int 1)", "4 := print_int 1", "Prompt.abort 5 (print_int 1)"] {
        assert_eq!(run("cbv", text).stdout, "", "{text}");
        assert_eq!(run("cbv-rtl", text).stdout, "1", "{text}");
    }
}

#[test]
fn the_rest_of_the_language_is_refused_by_name() {
    assert!(run("cbv", "f [1]").failure(1).contains("unbound value `f`"));
    assert!(run("cbv", "[1]").failure(1).contains("lists are not part of untyped programs"));
    assert!(run("cbv", "print_itn 1").failure(1).contains("did you mean `print_int`?"));
}
