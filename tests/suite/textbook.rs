//! `cpsc cps` and `cpsc step --cps`.

use crate::support::{Folder, cpsc};

const STRATEGIES: [&str; 5] = ["cbv", "cbv-rtl", "cbn", "reynolds", "mixed"];

/// The term on one line, and its type.
fn translation(flags: &[&str], text: &str) -> (String, String) {
    let listing = cpsc(&[&["cps"], flags, &["-e", text]].concat()).success();
    let (term, ty) = listing.trim_end().rsplit_once("\n: ").expect("the last line has the type");
    (term.split_whitespace().collect::<Vec<_>>().join(" "), ty.into())
}

fn naive(strategy: &str, text: &str) -> String {
    translation(&["--naive", "--strategy", strategy], text).0
}

fn steps(flags: &[&str], text: &str) -> Vec<String> {
    cpsc(&[&["step", "--cps"], flags, &["-e", text]].concat()).success().lines().map(String::from).collect()
}

#[test]
fn the_last_line_is_the_translated_type() {
    assert_eq!(translation(&[], "3 * 3 + 4 * 4").1, "(int → ⊥) → ⊥");
    for strategy in STRATEGIES {
        let expected = match strategy {
            "cbv" | "cbv-rtl" => "((int → (int → ⊥) → ⊥) → ⊥) → ⊥",
            _ => "((((int → ⊥) → ⊥) → (int → ⊥) → ⊥) → ⊥) → ⊥",
        };
        assert_eq!(translation(&["--strategy", strategy], "λx:int. x").1, expected, "{strategy}");
    }
}

#[test]
fn pairs_sums_and_references_translate_part_by_part() {
    let (_, ty) = translation(&[], "(Some not, ref not)");
    assert_eq!(ty, "((bool → (bool → ⊥) → ⊥) option × (bool → (bool → ⊥) → ⊥) ref → ⊥) → ⊥");
}

#[test]
fn the_rules_for_variables_and_abstractions() {
    for strategy in STRATEGIES {
        let expected = match strategy {
            "cbv" | "cbv-rtl" => "λk. k (λx. λk2. k2 x)",
            _ => "λk. k (λx. λk2. x k2)",
        };
        assert_eq!(naive(strategy, "λx:int. x"), expected, "{strategy}");
    }
}

#[test]
fn the_rules_for_applications() {
    assert_eq!(naive("cbv", "f x"), "λk. (λk2. k2 f) (λv. (λk2. k2 x) (λv2. v v2 k))");
    assert_eq!(naive("cbv-rtl", "f x"), "λk. (λk2. k2 x) (λv. (λk2. k2 f) (λv2. v2 v k))");
    assert_eq!(naive("cbn", "f x"), "λk. f (λv. v x k)");
    assert_eq!(naive("reynolds", "f x"), "λk. f (λv. x (λv2. v (λk2. k2 v2) k))");
    assert_eq!(naive("mixed", "f (g x)"), "λk. f (λv. v (λk2. g (λv2. x (λv3. v2 (λk3. k3 v3) k2))) k)");
}

#[test]
fn the_default_has_no_administrative_redex() {
    assert_eq!(translation(&[], "f (g x)").0, "λk. g x (λv. f v k)");
    assert_eq!(translation(&[], "3 * 3 + 4 * 4").0, "λk. (*) 3 3 (λv. (*) 4 4 (λv2. (+) v v2 k))");
    assert_eq!(translation(&[], "if b then f 1 else 2").0, "λk. if b then f 1 k else k 2");
    assert_eq!(translation(&[], "let x = 3 in (x, [x])").0, "λk. let x = 3 in k (x, [x])");
    assert_eq!(
        translation(&[], "1 + (if b then 2 else abort 3)").0,
        "λk. push (Prompt 0) k (λ(). if b then (+) 1 2 underflow else underflow 3)"
    );
}

#[test]
fn an_open_term_keeps_its_own_redexes() {
    let text = "(λx. y) ((λx. z) u)";
    assert_eq!(translation(&[], text).0, "λk. (λx. λk2. k2 z) u (λv. (λx. λk2. k2 y) v k)");
    assert_eq!(steps(&[], text).last().unwrap(), "halt y");
}

#[test]
fn made_up_names_give_way_to_the_users() {
    assert_eq!(translation(&[], "λk. λv. k (v + 1)").0, "λk2. k2 (λk. λk3. k3 (λv. λk4. (+) v 1 (λv2. k v2 k4)))");
}

#[test]
fn callcc_is_a_function_that_drops_its_continuation() {
    assert_eq!(translation(&[], "callcc (fun c -> 10 + c 1)").0, "λk. let c = λv. λk2. k v in c 1 (λv. (+) 10 v k)");
}

#[test]
fn shift_is_a_function_that_pushes_its_callers_continuation() {
    let expected = "λk. push (Prompt 0) k (λ(). \
                    let c = λv. λk2. push (Prompt 0) k2 (λ(). (+) 1 v underflow) in c 2 underflow)";
    assert_eq!(translation(&[], "1 + shift (fun c -> c 2)").0, expected);
}

#[test]
fn the_named_steps_of_control_agree_with_the_compiled_ones() {
    let prelude = "open Effect open Effect.Deep type _ t += A : int t | B : int t let p = Prompt.make ();;";
    for text in [
        "1000 + reset (fun () -> 100 + abort 11)",
        "prompt (fun () -> let x = control (fun k -> 1 :: k []) in control (fun _ -> x))",
        "reset (fun () -> try 1 + shift (fun k -> k 1 + k 2) + raise Exit with Exit -> 5)",
        "try reset (fun () -> try shift (fun _ -> raise Exit) with Exit -> 1) with Exit -> 2",
        "Prompt.reset p (fun () -> 1 + reset (fun () -> 10 * Prompt.shift p (fun k -> k (k 2))))",
        "Prompt.reset p (fun () -> 1 + Prompt.reset p (fun () -> Prompt.shift0 p (fun _ -> Prompt.abort p 7)))",
        "try (try perform B + perform A with effect A, k -> continue k 1) with effect B, k -> 2 * continue k 10",
        "match perform A with n -> n | exception Exit -> 3 | effect A, k -> 1 + discontinue k Exit",
    ] {
        let text = format!("{prelude} {text}");
        let value = cpsc(&["run", "-e", &text]).success();
        assert_eq!(*steps(&[], &text).last().unwrap(), format!("halt {}", value.trim()), "{text}");
    }
}

#[test]
fn the_library_is_named_and_left_out() {
    assert_eq!(translation(&[], "print_endline (string_of_int 1)").0, "λk. string_of_int 1 (λv. print_endline v k)");
    assert_eq!(
        translation(&[], "List.length l + String.length s").0,
        "λk. List.length l (λv. String.length s (λv2. (+) v v2 k))"
    );
}

#[test]
fn a_polymorphic_definition_is_shown_even_if_unused() {
    assert_eq!(translation(&[], "let id x = x").0, "λk. let id = λx. λk2. k2 x in k ()");
    assert_eq!(translation(&[], "let rec f x = g x and g x = f x").0.matches(" = λx.").count(), 2);
    assert_eq!(translation(&[], "let rec deep : 'a. 'a -> int = fun x -> deep (x, x);; 1").0, "λk. k 1");
}

#[test]
fn ascii_is_plain_text() {
    let (term, ty) = translation(&["--ascii"], "λx:int. (x, x)");
    assert_eq!(term, r"\k. k (\x. \k2. k2 (x, x))");
    assert_eq!(ty, "((int -> (int * int -> _|_) -> _|_) -> _|_) -> _|_");
}

#[test]
fn a_long_program_has_a_listing_of_linear_size() {
    let text = (0..3000).map(|n| format!("if f {n} then {n} else ")).collect::<String>() + "0";
    let listing = Folder::with("long.src", &text).cpsc(&["cps", "long.src"]).success();
    assert!(listing.len() < 20 * text.len());
}

#[test]
fn the_whole_term_is_always_the_redex() {
    let expected = [
        "[(λk. (*) 3 3 (λv. (*) 4 4 (λv2. (+) v v2 k))) halt]",
        "[(*) 3 3 (λv. (*) 4 4 (λv2. (+) v v2 halt))]",
        "[(*) 4 4 (λv. (+) 9 v halt)]",
        "[(+) 9 16 halt]",
        "halt 25",
    ];
    assert_eq!(steps(&[], "3 * 3 + 4 * 4"), expected);
    assert_eq!(steps(&["--limit", "4"], "3 * 3 + 4 * 4"), expected);
}

#[test]
fn reduction_reaches_the_programs_value() {
    for (text, value) in [
        ("100 + callcc (fun k -> 10 + k 1)", "101"),
        ("100 + reset (fun () -> 10 + shift (fun k -> k (k 1)))", "121"),
        ("let rec fact n = if n = 0 then 1 else n * fact (n - 1) in fact 3", "6"),
        ("List.map (fun x -> (x, x > 1)) [1; 2]", "[(1, false); (2, true)]"),
        ("try 1 / 0 with Division_by_zero -> 7", "7"),
        ("let r = ref 1 in for i = 1 to 3 do r := !r * 2 done; r", "<ref 8>"),
    ] {
        assert_eq!(*steps(&[], text).last().unwrap(), format!("halt {value}"));
        assert_eq!(*steps(&["--naive"], text).last().unwrap(), format!("halt {value}"));
    }
}

#[test]
fn output_is_shown_in_the_strategys_order() {
    for (strategy, expected) in [("cbv", "fa"), ("cbv-rtl", "af"), ("cbn", "faa"), ("reynolds", "fa")] {
        let lines = steps(&["--strategy", strategy], r#"(print_string "f"; λx. x + x) (print_string "a"; 1)"#);
        let output: String =
            lines.iter().filter_map(|line| line.strip_prefix("(* output: \"")?.strip_suffix("\" *)")).collect();
        assert_eq!((&*output, &**lines.last().unwrap()), (expected, "halt 2"), "{strategy}");
    }
}

#[test]
fn a_term_from_a_file_can_be_shown_and_stepped() {
    let term = |body: &str| {
        let halt = "cont halt(n: int) { exit(n) }";
        let half = "fun half(n: int, by: int, back: not(int)) { let q = div(n, by) back(q) }";
        Folder::with("t.cps", format!("stage cps version 1 {halt} {half} fun main(k: not(int)) {{ {body} }}"))
    };
    let folder = term("half(8, 2, k)");
    let listing = "let rec half = λn. λby. λback. (/) n by back in\nλk. half 8 2 k\n: (int → ⊥) → ⊥\n";
    assert_eq!(folder.cpsc(&["cps", "t.cps"]).success(), listing);
    let trace = "[(λk. half 8 2 k) halt]\n[half 8 2 halt]\n[(/) 8 2 halt]\nhalt 4\n";
    assert_eq!(folder.cpsc(&["step", "t.cps"]).success(), trace);
    let stuck = term("half(8, 0, k)").cpsc(&["step", "t.cps"]);
    assert!(stuck.status == 2 && stuck.stdout.contains("a divisor is zero"), "{stuck:?}");
    folder.cpsc(&["emit", "hoist", "t.cps", "-o", "hoisted.cps"]).success();
    assert!(folder.cpsc(&["cps", "hoisted.cps"]).failure(1).contains("closure-converted"));
}

#[test]
fn reduction_ends_at_the_limit_an_exception_or_an_exit() {
    let endless = steps(&["--limit", "5"], "let rec f x = f x in f 0 + 1");
    assert_eq!(endless[6..], ["(* stopped after 5 reductions; --limit sets how many *)"]);
    for (text, status, last) in
        [("1 + failwith \"no\"", 2, "uncaught (Failure \"no\")"), ("1 + exit 3", 3, "(* exit with status 3 *)")]
    {
        let outcome = cpsc(&["step", "--cps", "-e", text]);
        assert_eq!((outcome.status, outcome.stdout.lines().last()), (status, Some(last)));
    }
}

#[test]
fn a_continuation_of_the_library_has_a_name_and_shows_what_follows_it() {
    let trace = cpsc(&["step", "--cps", "-e", "List.map (fun x -> x + 1) [1; 2]"]).success();
    assert!(trace.contains("[(+) 1 1 (k_List.map halt)]\n"), "{trace}");
    assert!(trace.contains("[(+) 2 1 (k_List.map (k_List.map halt))]\n"), "{trace}");
    assert!(trace.lines().all(|line| line.contains("halt")), "{trace}");
}
