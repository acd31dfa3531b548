//! The values of the literature's small programs with control operators.

use crate::support::{cpsc, repository};

#[track_caller]
fn assert_value(program: &str, value: &str) {
    for level in [&["run", "-e", program][..], &["run", "-O0", "-e", program]] {
        assert_eq!(cpsc(level).success().trim_end(), value, "{level:?}");
    }
}

#[test]
fn callcc_returns_or_throws() {
    assert_value("100 + callcc (fun k -> 10 + 1)", "111");
    assert_value("100 + callcc (fun k -> 10 + k 1)", "101");
}

#[test]
fn abort_reaches_the_nearest_delimiter() {
    assert_value("1000 + (100 + abort 11)", "11");
    assert_value("1000 + reset (fun () -> 100 + abort 11)", "1011");
}

#[test]
fn shift_resumes_any_number_of_times() {
    assert_value("1000 + reset (fun () -> 100 + shift (fun k -> 10 + 1))", "1011");
    assert_value("1000 :: reset (fun () -> 100 :: shift (fun k -> k [10; 1]))", "[1000; 100; 10; 1]");
    assert_value("1000 :: reset (fun () -> 100 :: shift (fun k -> 10 :: k [1]))", "[1000; 10; 100; 1]");
    assert_value("100 + reset (fun () -> 10 + shift (fun k -> k (k 1)))", "121");
}

#[test]
fn the_answer_type_can_change() {
    assert_value("100 + (reset (fun () -> 10 + shift (fun k -> k))) 1", "111");
    assert_value("1 + abort \"the program's own\"", "\"the program's own\"");
}

#[test]
fn only_the_continuation_of_shift_is_delimited() {
    assert_value("reset (fun () -> let x = shift (fun k -> 1 :: k []) in shift (fun _ -> x))", "[1]");
    assert_value("prompt (fun () -> let x = control (fun k -> 1 :: k []) in control (fun _ -> x))", "[]");
}

#[test]
fn a_later_shift_sees_what_an_earlier_one_built() {
    let with_s = |body| format!("let s () = shift (fun k -> k (k \"\")) in reset (fun () -> {body})");
    assert_value(&with_s(r#""a" ^ "b" ^ s () ^ "d""#), r#""ababdd""#);
    assert_value(&with_s(r#""a" ^ s () ^ "c" ^ s () ^ "e""#), r#""aacaceecaacaceecee""#);
}

#[test]
fn a_value_of_the_wrong_answer_type_is_never_read() {
    let programs = [
        r#"reset (fun () -> control (fun k -> "<" ^ k ()); shift (fun k -> string_of_int (k () + 1)); 5)"#,
        r#"reset (fun () -> try shift (fun k -> "<" ^ string_of_int (k ())); raise Exit with Exit -> shift (fun _ -> "s"))"#,
        r#"reset (fun () -> callcc (fun c -> shift (fun k -> "<" ^ string_of_int (k () + 1)); c ()); shift (fun k -> "<" ^ k ()); "s")"#,
        r#"type _ Effect.t += E : unit Effect.t;;
           reset (fun () -> match shift (fun k -> string_of_int (k ())); Effect.perform E; shift (fun _ -> 1) with
                            | v -> v | effect E, _ -> "dropped")"#,
    ];
    for program in programs {
        let outcome = cpsc(&["run", "-e", program]);
        let is_refused = outcome.status == 1 && outcome.stderr.contains("answer");
        let is_caught = outcome.status == 2 && outcome.stderr.contains("Answer_type_mismatch");
        assert!(is_refused || is_caught, "{program}: {outcome:?}");
    }
}

/// Each `ocaml` block of the page that ends in a comment is a program, and the comment is its value.
#[test]
fn the_manuals_examples_have_the_values_it_gives() {
    let page = std::fs::read_to_string(repository("docs/control.md")).unwrap();
    let blocks = page.split("```ocaml\n").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples: Vec<_> = blocks.filter(|block| !block.starts_with("val ")).collect();
    assert!(examples.len() >= 6);
    for example in examples {
        let (program, value) = example.rsplit_once("(* ").unwrap();
        assert_value(program, value.strip_suffix(" *)").unwrap());
    }
}
