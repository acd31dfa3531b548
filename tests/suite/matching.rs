//! Matches take the first case that fits, and warnings say which cases are missing or unused.

use fastrand::Rng;

use crate::support::{Folder, run};

fn warnings(program: &str) -> String {
    let outcome = Folder::with("test.src", program).cpsc(&["emit", "core", "test.src"]);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stderr
}

#[test]
fn a_missing_case_comes_with_an_example() {
    let missing = [
        ("function [] -> 0 | [_] -> 1", "_ :: _ :: _"),
        ("function Some (Ok 0) | None | Some (Error _) -> 0", "Some (Ok 1)"),
        ("function true, _ | _, true -> 0", "(false, false)"),
        ("function 'a' .. 'y' -> 0", "'z'"),
        ("function \"\" -> 0", "\"*\""),
        ("function [||] | [|_|] -> 0", "[|_; _|]"),
        ("function {contents = lazy None} -> 0", "{contents = lazy (Some _)}"),
        ("function Not_found -> 0", "_"),
        ("function n when n > 0 -> 0", "_"),
        ("fun (Some x) -> x", "None"),
        ("fun l -> let x :: _ = l in x", "[]"),
    ];
    for (function, example) in missing {
        let text = warnings(&format!("let f = {function}"));
        assert!(text.contains(&format!("`{example}` is not matched")), "{function}: {text}");
    }
}

#[test]
fn a_guard_runs_once_however_many_alternatives_match() {
    const PAIRS: usize = 16;
    let alternative =
        |pair| (0..PAIRS).map(|at| if at == pair { "1, 1" } else { "_, _" }).collect::<Vec<_>>().join(", ");
    let pattern = (0..PAIRS).map(alternative).collect::<Vec<_>>().join(" | ");
    let value = |first| (0..2 * PAIRS).map(|at| if at < 2 * first { "0" } else { "1" }).collect::<Vec<_>>().join(", ");
    let calls: String = (0..=PAIRS).map(|first| format!("f ({});", value(first))).collect();
    let program =
        format!("let f = function {pattern} when print_char 'g'; false -> () | _ -> print_char '.';; {calls} ()");
    assert_eq!(run(&program).success(), "g.".repeat(PAIRS) + ".");
}

#[test]
fn a_case_that_an_inner_match_took_gets_a_hint() {
    let complaint = |inner| run(&format!("let f x = match x with Some y -> {inner}")).failure(1);
    assert!(complaint("match y with 1 -> 1 | _ -> 2 | None -> 0").contains("put it in parentheses"));
    assert!(!complaint("(match y with 1 -> 1 | None -> 0)").contains("put it in parentheses"));
}

#[test]
fn an_unused_case_is_pointed_at() {
    for cases in [
        "function _ -> 0\n| 1 -> 1",
        "function 'a' .. 'm' | 'n' .. 'z' -> 0\n| 'k' .. 'p' -> 1 | _ -> 2",
        "try 0 with Exit -> 1\n| Exit -> 2",
    ] {
        let text = warnings(&format!("let f = {cases}"));
        assert!(text.contains("this case is unused") && text.contains("test.src:2:3"), "{cases}: {text}");
    }
}

#[test]
fn complete_matches_and_the_library_get_no_warning() {
    let program = r#"module M = Map.Make (Int)
        let f = function '\000' .. 'm' -> 0 | 'n' .. '\255' -> 1
        let g = function Some n when n > 0 -> 0 | Some _ -> 1 | None -> 2
        let h ?(x = 1) () = try Printf.printf "%d %s" x "a"; Scanf.sscanf "1" "%d" Fun.id with Exit -> 0"#;
    assert_eq!(warnings(program), "");
}

/// Of `type t = A | B | C of t | D of t * t`, or a pattern of one.
#[derive(Clone)]
enum Term {
    Any,
    Or(Box<Term>, Box<Term>),
    Constructor(usize, Vec<Term>),
}

impl Term {
    fn random(rng: &mut Rng, depth: usize, is_pattern: bool) -> Term {
        let part = |rng: &mut Rng| Term::random(rng, depth - 1, is_pattern);
        match rng.usize(..10) {
            0..4 if is_pattern => Term::Any,
            4 if is_pattern && depth > 0 => Term::Or(Box::new(part(rng)), Box::new(part(rng))),
            _ => {
                let index = rng.usize(..if depth == 0 { 2 } else { 4 });
                Term::Constructor(index, (1..index).map(|_| part(rng)).collect())
            }
        }
    }

    fn matches(&self, value: &Term) -> bool {
        match (self, value) {
            (Term::Or(left, right), _) => left.matches(value) || right.matches(value),
            (Term::Constructor(index, parts), Term::Constructor(actual, values)) => {
                index == actual && all_match(parts, values)
            }
            _ => true,
        }
    }

    fn text(&self) -> String {
        match self {
            Term::Any => "_".to_owned(),
            Term::Or(left, right) => format!("({} | {})", left.text(), right.text()),
            Term::Constructor(index, parts) => format!("({} {})", ["A", "B", "C", "D"][*index], tuple(parts)),
        }
    }
}

fn all_match(patterns: &[Term], values: &[Term]) -> bool {
    patterns.iter().zip(values).all(|(pattern, value)| pattern.matches(value))
}

fn tuple(parts: &[Term]) -> String {
    if parts.is_empty() {
        String::new()
    } else {
        format!("({})", parts.iter().map(Term::text).collect::<Vec<_>>().join(", "))
    }
}

/// The larger ones pass the budget for copying rows, so both ways to compile a match are tried.
#[test]
fn random_matches_take_the_first_case_that_fits() {
    let mut rng = Rng::with_seed(1);
    let (mut program, mut expected) = ("type t = A | B | C of t | D of t * t\n".to_owned(), String::new());
    for size in 1..=24 {
        let width = 1 + size / 6;
        let row = |rng: &mut Rng, is_pattern| (0..width).map(|_| Term::random(rng, 2, is_pattern)).collect::<Vec<_>>();
        let cases: Vec<(Vec<Term>, bool)> = (0..2 * size).map(|_| (row(&mut rng, true), rng.usize(..4) == 0)).collect();
        program += "let f (turn, value) = match value with\n";
        for (index, (patterns, is_guarded)) in cases.iter().enumerate() {
            let guard = if *is_guarded { format!("when (turn + {index}) mod 2 = 0") } else { String::new() };
            program += &format!("| {} {guard} -> {index}\n", tuple(patterns));
        }
        program += "| _ -> -1\nlet () = List.iter (fun input -> Printf.printf \"%d \" (f input)) [";
        for turn in 0..60 {
            let values = row(&mut rng, false);
            let fits = |(index, (patterns, is_guarded)): (usize, &(Vec<Term>, bool))| {
                all_match(patterns, &values) && (!is_guarded || (turn + index) % 2 == 0)
            };
            program += &format!("({turn}, {});", tuple(&values));
            expected += &format!("{} ", cases.iter().enumerate().position(fits).map_or(-1, |index| index as i64));
        }
        program += "]\n";
    }
    assert_eq!(run(&program).success(), expected);
}
