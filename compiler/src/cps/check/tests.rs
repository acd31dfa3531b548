//! Ill-typed terms, written as `.cps` text where the text can say them.

use crate::cps::text::tests::{accepted, refusal};
use crate::cps::{Binding, End, Program, Stage, check};
use crate::ir::{Ty, Type};

/// A program of the stage `cps` with this body for `main`, which starts on line 3.
fn open(body: &str) -> String {
    format!(
        "stage cps version 1\nfun main(k: not(int)) {{\n{body}\n}}\ncont halt(n: int) {{ exit(n) }}\n\
         data list = Nil | Cons(int, list)\ndata point = Point(x: int, mutable y: float)\nglobal @slot: int"
    )
}

/// The same after closure conversion, with more declarations.
fn closed(stage: &str, body: &str, declarations: &str) -> String {
    format!(
        "stage {stage} version 1\nfun main(k: closure(int)) {{\n{body}\n}}\n{declarations}\n\
         data last for stop = Last\ncont stop(e: last, n: int) {{ exit(n) }}\n\
         static nothing = Last\nstatic halt = pack(stop, nothing)"
    )
}

#[track_caller]
fn assert_refused(text: String, expected: &str) {
    assert_eq!(refusal(&text), expected);
}

#[test]
fn gives_the_type_of_main() {
    let program = accepted(&open("k(1)"));
    assert_eq!(program.tables.show(check(&program).unwrap()), "(int → ⊥) → ⊥");
    let program = accepted(&closed("hoist", "unpack code, e = k code(e, 1)", ""));
    assert_eq!(program.tables.show(check(&program).unwrap()), "(∃e. (e → int → ⊥) × e) → ⊥");
}

#[test]
fn calls_agree_with_their_callee() {
    assert_refused(open("k(true)"), "3:3: `true` has type `bool`, but `k` expects `int`");
    assert_refused(open("k(k)"), "3:3: `k` has type `int → ⊥`, but `k` expects `int`");
    assert_refused(open("k(1, 2)"), "3:1: `k` has type `int → ⊥` and takes 1 argument, but is given 2");
    assert_refused(open("let n = add(1, 2)\nn(1)"), "4:1: `n` has type `int`, so it cannot be called");
}

#[test]
fn primitives_agree_with_their_operands() {
    let refused =
        |binding: &str, expected| assert_refused(open(&format!("let p = Point(1, 2.0)\n{binding} k(0)")), expected);
    refused("let n: int = add(1, 2.0)", "4:21: `2.0` has type `float`, but `add` expects `int`");
    refused("let n: int = add(1)", "4:5: `add` takes 2 operands, but is given 1");
    refused("let n: float = p.x", "4:5: the result has type `float`, but reading a field gives `int`");
    refused("let l = Cons(1, p)", "4:17: `p` has type `point`, but `Cons` expects `list`");
    refused("let b = lt(p, p)", "4:12: `p` has type `point`, but `lt` expects `int`, `char`, `bool` or `float`");
    refused("let n = p.2", "4:9: `p` has type `point`, but reading a field expects a tuple or record with a field 2");
    refused(
        "do p.x <- 2",
        "4:4: `p` has type `point`, but writing a field expects a record in which that field is mutable",
    );
    refused("let a = array_of(1, p)", "4:21: `p` has type `point`, but `array_of` expects `int`");
    refused("do @slot <- p", "4:13: `p` has type `point`, but `@slot` expects `int`");
    refused("do fill p.x <- p", "4:16: `p` has type `point`, but `fill` expects `int`");
}

#[test]
fn a_variant_is_not_read_by_field() {
    assert_refused(
        open("let l = Nil\nlet n = l.0 k(n)"),
        "4:9: `l` has type `list`, but reading a field expects a tuple or record with a field 0",
    );
}

#[test]
fn branches_cover_each_case_once() {
    let case = |arms: &str| open(&format!("let l = Nil\ncase l {{ {arms} }}"));
    assert_refused(case("Nil { k(0) }"), "4:6: the `case` on `l` has no arm for `Cons`, and no `else`");
    assert_refused(case("Nil { k(0) } Nil { k(1) } else { k(2) }"), "4:23: `Nil` has two arms");
    assert_refused(open("switch 1 { 1 { k(0) } 1 { k(1) } else { k(2) } }"), "3:23: the key 1 has two arms");
    assert_refused(open("if 1 { k(0) } else { k(1) }"), "3:4: `1` has type `int`, but `if` expects `bool`");
    assert_refused(open("case k { else { k(0) } }"), "3:6: `k` has type `int → ⊥`, but `case` expects a data type");
    assert_refused(open("exit(())"), "3:6: `()` has type `unit`, but `exit` expects `int`");
}

#[test]
fn only_records_are_mutable() {
    assert_refused(
        open("let v = B k(0)") + "\ndata v = A(mutable int) | B",
        "9:6: the type `v` has a mutable field and more than one constructor",
    );
}

#[test]
fn main_fits_halt() {
    assert_refused(
        open("k(1)").replace("n: int) { exit(n)", "n: bool) { exit(0)"),
        "2:5: `main` has type `(int → ⊥) → ⊥`, but its one argument `halt` has type `bool → ⊥`",
    );
}

#[test]
fn closed_functions_have_no_free_variable() {
    assert_refused(
        closed("closure", "let n = add(1, 2)\nfun f() { exit(n) } f()", ""),
        "4:16: `n` is a free variable after closure conversion: it belongs to `main`",
    );
    accepted(&closed("closure", "fun f() { exit(0) } fun g() { f() } g()", ""));
}

#[test]
fn hoisted_code_has_no_nested_function() {
    assert_refused(
        closed("hoist", "fun f() { exit(0) } f()", ""),
        "3:5: `f` is a nested function, and hoisted code has none",
    );
}

#[test]
fn a_hidden_type_stays_in_its_unpack() {
    let refused =
        |rest: &str, expected| assert_refused(closed("closure", &format!("unpack c, e = k\n{rest}"), ""), expected);
    refused(
        "fun f(x: hidden(e)) { exit(0) } f(e)",
        "4:7: `x` has type `hidden(e)`, which is that of an environment, and escapes its `unpack`",
    );
    refused(
        "let p = (e, 1) exit(0)",
        "4:5: `p` has type `hidden(e) × int`, in which the type `hidden(e)` is that of an environment, and escapes its `unpack`",
    );
    refused("unpack d, f = halt c(f, 1)", "4:22: `f` has type `hidden(f)`, but `c` expects `hidden(e)`");
    refused("stop(e, 1)", "4:6: `e` has type `hidden(e)`, but `stop` expects `last`");
    refused("let again = pack(c, e) exit(0)", "4:21: `e` has type `hidden(e)`, which is not the environment of `c`");
}

#[test]
fn code_and_closures_are_not_confused() {
    assert_refused(
        closed("hoist", "k(1)", ""),
        "3:1: `k` has type `∃e. (e → int → ⊥) × e`, so it must be unpacked to be called",
    );
    assert_refused(
        closed("hoist", "exit(0)", "fun f(g: not(int)) { g(1) }"),
        "5:7: `g` has type `int → ⊥`, which is that of code, which can only be called or packed",
    );
    assert_refused(
        closed("hoist", "unpack c, e = 1 exit(0)", ""),
        "3:15: `1` has type `int`, but `unpack` expects a closure",
    );
}

#[test]
fn an_environment_belongs_to_its_code() {
    assert_refused(
        closed("hoist", "let c = pack(other, nothing) exit(0)", "fun other(e: last, x: float) { exit(0) }"),
        "3:21: `nothing` has type `last`, which is not the environment of `other`",
    );
    assert_refused(
        closed("hoist", "let e = E exit(0)", "data e for main = E"),
        "5:6: `e` is the environment of `main`, which must be a function that takes it first",
    );
    assert_refused(
        closed("hoist", "let n = ordinal(nothing) exit(n)", ""),
        "3:17: `nothing` has type `last`, an environment, which can only be read by field",
    );
    assert_refused(
        closed("hoist", "case nothing { Last { exit(0) } }", ""),
        "3:6: `nothing` has type `last`, but `case` expects a data type",
    );
    assert_refused(
        closed("hoist", "exit(0)", "data e for f = E(mutable int) fun f(e: e) { exit(0) }"),
        "5:6: the type `e` is an environment, so none of its fields can be mutable",
    );
}

#[test]
fn cycles_go_through_a_closure() {
    let code = |field: &str| format!("data e for f = E({field}) fun f(e: e) {{ exit(0) }}");
    accepted(&closed("hoist", "knot { let e = E(c) let c = pack(f, e) } exit(0)", &code("closure()")));
    accepted(&closed("hoist", "knot { let a = E(b) let b = E(a) } exit(0)", &code("e")));
    assert_refused(
        closed("hoist", "exit(0)", "data list = Cons(list) static ones = Cons(ones)"),
        "5:31: `ones` holds itself, and not through a closure",
    );
    assert_refused(
        closed("hoist", "knot { let n: int = add(n, 1) } exit(n)", ""),
        "3:12: `n` is in a knot, which only builds environments and packs them",
    );
}

#[test]
fn statics_are_immutable_data() {
    assert_refused(
        closed("hoist", "exit(0)", "data cell = Cell(mutable int) static c = Cell(0)"),
        "5:38: `c` is a static, so none of its fields can be mutable",
    );
    assert_refused(
        closed("hoist", "exit(0)", "static a: array(int) = array_of(1)"),
        "5:8: `a` is a static, so it must be a tuple, a constructor or a `pack`",
    );
    assert_refused(
        open("k(0)") + "\nstatic l = Nil",
        "9:8: `l` is a static, and there are none before closure conversion",
    );
}

/// What the checker says once `damage` has done to a program what no text can.
fn damaged(text: &str, damage: impl FnOnce(&mut Program)) -> String {
    let mut program = accepted(text);
    damage(&mut program);
    check(&program).unwrap_err().to_string()
}

#[test]
fn variables_are_bound_once_and_used_in_scope() {
    let text = open("let a = add(1, 2) let b = add(a, 2) k(b)");
    let twice = damaged(&text, |program| program.functions[0].body.bindings.extend_from_within(..1));
    assert_eq!(twice, "in `main`: `a` is bound twice");
    assert_eq!(
        damaged(&text, |program| program.functions[0].body.bindings.swap(0, 1)),
        "in `main`: `a` is not in scope"
    );
    let leaked = damaged(&text, |program| program.functions[1].body.end = program.functions[0].body.end.clone());
    assert_eq!(leaked, "in `halt`: `k` is not in scope");
}

#[test]
fn binders_have_the_types_that_their_places_give() {
    let text = open("let l = Nil case l { Cons(head, tail) { k(0) } else { k(1) } }");
    let field = damaged(&text, |program| {
        let End::Case { arms, .. } = &program.functions[0].body.end else { panic!("not a case") };
        program.tables.vars[arms[0].fields[1]].ty = Ty::INT;
    });
    assert_eq!(field, "in `main`: `tail` has type `int`, but that field of `Cons` has type `list`");
    let param = damaged(&text, |program| program.tables.vars[program.functions[1].params[0]].ty = Ty::BOOL);
    assert_eq!(param, "`halt` has type `int → ⊥`, but its parameter `n` has type `bool`");
    let unpacked = damaged(&closed("hoist", "unpack c, e = k exit(0)", ""), |program| {
        let Binding::Unpack { environment, .. } = program.functions[0].body.bindings[0] else {
            panic!("not an unpack")
        };
        program.tables.vars[environment].ty = Ty::INT;
    });
    assert_eq!(unpacked, "in `main`: `e` has type `int`, but `unpack` gives it a hidden type of its own");
}

#[test]
fn each_stage_has_its_own_types() {
    let early = damaged(&closed("hoist", "exit(0)", ""), |program| program.stage = Stage::Opt);
    assert_eq!(early, "`k` has type `∃e. (e → int → ⊥) × e`, which exists only after closure conversion");
    let arrow = damaged(&open("k(0)"), |program| {
        let arrow = program.tables.types.intern(Type::Arrow(vec![Ty::INT], Ty::INT));
        program.tables.globals.values_mut().for_each(|global| global.ty = arrow);
    });
    assert_eq!(arrow, "a global has type `int → int`, which belongs to the core language");
}
