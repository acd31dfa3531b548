use super::{has_header, print, print_with_error, read};
use crate::cps::{Atom, End, Program, Stage, check};
use crate::diagnostic::Sources;
use crate::ir::{Const, Notation, Ty, Type};

/// A text of each stage that uses all of version 1. The harness of test programs runs them. They must never change.
pub const FROZEN: [&str; 4] = [
    include_str!("../../../../tests/programs/terms/version_1_cps.cps"),
    include_str!("../../../../tests/programs/terms/version_1_opt.cps"),
    include_str!("../../../../tests/programs/terms/version_1_closure.cps"),
    include_str!("../../../../tests/programs/terms/version_1_hoist.cps"),
];

/// The program, or else `LINE:COLUMN: MESSAGE`.
pub fn outcome(text: &str) -> Result<Program, String> {
    let mut sources = Sources::new();
    let file = sources.add("test.cps", text.to_owned());
    read(&sources, file).map_err(|error| {
        let at = sources.position(error.primary.as_ref().expect("every refusal has a place").span);
        format!("{}:{}: {}", at.line, at.column, error.message)
    })
}

/// Also checks that printing the program and reading it back changes nothing.
#[track_caller]
pub fn accepted(text: &str) -> Program {
    let program = outcome(text).unwrap();
    let printed = print(&program);
    assert_eq!(print(&outcome(&printed).unwrap()), printed);
    program
}

#[track_caller]
pub fn refusal(text: &str) -> String {
    outcome(text).err().expect("the text was accepted")
}

fn program(body: &str) -> String {
    format!("stage cps version 1\n\nfun main(k: not(int)) {{\n{body}\n}}\n\ncont halt(n: int) {{ exit(n) }}\n")
}

fn on_a_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 30).spawn(test).unwrap().join().unwrap();
}

#[test]
fn texts_of_version_1_stay_readable() {
    assert_eq!(FROZEN.map(|text| accepted(text).stage), [Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist]);
}

#[test]
fn a_name_that_hides_another_gets_a_suffix() {
    let text = program("let x = add(1, 2) let x = add(x, x) let x_2 = add(x, 1) k(x_2) # a comment");
    let expected = program("  let x = add(1, 2)\n  let x_2 = add(x, x)\n  let x_2_2 = add(x_2, 1)\n  k(x_2_2)");
    assert_eq!(print(&accepted(&text)), expected);
}

#[test]
fn the_sources_names_become_words() {
    let mut read = accepted(&program("let a = add(1, 2) let b = add(a, a) let c = add(b, b) let d = add(c, c) k(d)"));
    for (info, name) in read.tables.vars.values_mut().skip(3).zip(["List.map", ">>=", "if", "main"]) {
        info.name = read.tables.symbols.intern(name);
    }
    let printed = print(&read);
    let names: Vec<&str> = printed.lines().filter_map(|line| line.strip_prefix("  let ")?.split(' ').next()).collect();
    assert_eq!(names, ["list_map", "greater_greater_equal", "if_2", "main_2"]);
    assert_eq!(print(&accepted(&printed)), printed);
}

#[test]
fn constants_come_back_exactly() {
    let mut read = accepted("stage cps version 1 fun main(k: not(int)) { exit(0) } cont halt(n: int) { exit(0) }");
    let text = Const::String(read.tables.symbols.intern((0..=255).collect::<Vec<u8>>()));
    let floats = [0.1, -0.0, 1e300, 5e-324, 1e16, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN];
    let constants = (floats.map(f64::to_bits).into_iter().chain([0x7ff0_0000_0000_001e]).map(Const::Float))
        .chain((0..=255).map(Const::Char))
        .chain([Const::Int(i64::MIN), Const::Int(i64::MAX), Const::Unit, Const::Bool(false), text]);
    for constant in constants {
        let ty = read.tables.show(constant.ty());
        read.functions[0].body.end = End::Call(read.functions[0].params[0], vec![Atom::Const(constant)], None);
        let back = accepted(&print(&read).replace("int)", &format!("{ty})")));
        match (&back.functions[0].body.end, constant) {
            (End::Call(_, args, _), Const::String(_)) => {
                let Atom::Const(Const::String(symbol)) = args[0] else { panic!("not a string") };
                assert!(back.tables.symbols.bytes(symbol).iter().copied().eq(0..=255));
            }
            (End::Call(_, args, _), _) => assert_eq!(args[..], [Atom::Const(constant)]),
            _ => panic!("not a call"),
        }
    }
}

#[test]
fn malformed_text_is_refused_at_its_place() {
    for (text, expected) in [
        (String::new(), "1:1: expected a first line such as `stage cps version 1`, but found the end of the text"),
        ("stage core version 1".into(), "1:7: expected `cps`, `opt`, `closure` or `hoist`, but found `core`"),
        ("stage cps version 2".into(), "1:19: this cpsc reads version 1 of the format, not 2"),
        ("stage cps version 1".into(), "1:1: the program has no `main`, the function that it starts in"),
        (program("k(y)"), "4:3: `y` is not in scope"),
        (program("k(1) k(2)"), "4:6: expected `}`, but found `k`"),
        (program("let x = 1 k(x)"), "4:9: expected an operation, but found `1`"),
        (program("let x = k(1) k(x)"), "4:9: `k` is not a primitive"),
        (program("k(9223372036854775808)"), "4:3: `9223372036854775808` is neither a 64-bit integer nor a float"),
        (
            program("k(\"open)"),
            "4:3: expected a variable or a constant, but found a quote that is not closed on its line",
        ),
        (program("k('ab')"), "4:3: `'ab'` is not one byte"),
        (program("k(λ)"), "4:3: expected a variable or a constant, but found the character `\\u{3bb}`"),
        (program("let a = array_of() k(0)"), "4:9: an empty array needs a type on its `let`"),
        (program("fun f(x: int, x: int) { k(x) } k(0)"), "4:15: `x` is defined twice"),
        (program("fun f(x: closure(int)) { k(0) } k(0)"), "4:10: `closure` types exist only after closure conversion"),
        (program("k(0)") + "type t = not(t)", "8:14: `t` is not a type"),
        (
            program("switch 1 { 'a' { k(0) } else { k(1) } }"),
            "4:12: this key has type `char`, but the `switch` is on `int`",
        ),
        (
            program("let x = A k(0)") + "data a = A data b = A",
            "4:9: `A` is a constructor of several types, so its `let` must say which",
        ),
    ] {
        assert_eq!(refusal(&text), expected);
    }
}

#[test]
fn continuations_are_reentrant_unless_the_header_denies_it() {
    assert!(accepted(&program("k(0)")).reentrant);
    assert!(!accepted(&program("k(0)").replacen('\n', "\nreentrant false", 1)).reentrant);
}

#[test]
fn the_header_tells_cps_text_from_source() {
    assert!(has_header(&program("k(0)")));
    assert!(!has_header("stage one version"));
}

#[test]
fn a_type_that_doubles_stays_small_in_listings_and_errors() {
    let doubling: String = (1..=60).map(|n| format!("type d{n} = (d{0}, d{0})\n", n - 1)).collect();
    let text = |argument| program(&format!("fun f(x: d60) {{ k({argument}) }} k(0)")) + "type d0 = int\n" + &doubling;
    let read = accepted(&text("0"));
    assert!(print(&read).len() < 4000);
    let message = refusal(&text("x"));
    assert!(message.len() < 4000 && message.contains('…'), "{message}");
}

#[test]
fn a_deep_term_has_a_listing_of_linear_size() {
    on_a_large_stack(|| {
        const DEPTH: usize = 20_000;
        let text = program(&("cont j(x: int) {".repeat(DEPTH) + "k(x)" + &"} j(1)".repeat(DEPTH)));
        assert!(print(&accepted(&text)).len() < 250 * DEPTH);
    });
}

#[test]
fn endless_nesting_is_refused() {
    on_a_large_stack(|| {
        for text in [program(&"if true {".repeat(300_000)), program(&format!("fun f(x: {}", "(".repeat(2_000_000)))] {
            assert!(refusal(&text).ends_with("this is nested more than 250000 deep"));
        }
    });
}

#[test]
fn a_refused_program_is_listed_with_its_fault() {
    let mut read = accepted(&program("if true { k(1) } else { k(2) }"));
    let End::If(_, _, no) = &mut read.functions[0].body.end else { panic!("not an if") };
    no.end = End::Exit(Atom::UNIT);
    let listing = print_with_error(&read, &check(&read).unwrap_err());
    let marked: Vec<&str> = listing.lines().filter(|line| line.contains("ERROR")).collect();
    assert_eq!(marked, ["    exit(())  # ERROR: `()` has type `unit`, but `exit` expects `int`"]);
}

#[test]
fn types_are_shown_as_in_a_textbook() {
    let mut tables = crate::ir::Tables::default();
    let continuation = tables.types.intern(Type::Not(vec![Ty::BOOL]));
    let pair = tables.types.intern(Type::Tuple(vec![Ty::INT, continuation]));
    let function = tables.types.intern(Type::Not(vec![pair, continuation]));
    assert_eq!(tables.show(function), "int × (bool → ⊥) → (bool → ⊥) → ⊥");
    assert_eq!(tables.show_in(function, Notation::ASCII), "int * (bool -> _|_) -> (bool -> _|_) -> _|_");
}
