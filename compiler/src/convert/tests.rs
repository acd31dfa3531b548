use super::{Options, convert};
use crate::core::testing::elaborate;
use crate::cps::{self, End, Function, Program};
use crate::ir::{Prim, Var};

fn converted(text: &str, options: Options) -> Program {
    let mut source = elaborate(text);
    if options.for_optimiser {
        crate::core_passes::uncurry(&mut source);
    }
    let program = convert(&source, options).program;
    cps::check(&program).unwrap_or_else(|error| panic!("{error}"));
    program
}

fn optimising(text: &str) -> Program {
    converted(text, Options { for_optimiser: true, ..Options::default() })
}

fn function<'a>(program: &'a Program, name: &str) -> &'a Function {
    let mut found = None;
    program.each_function(&mut |function| {
        if program.tables.name(function.name) == name {
            found.get_or_insert(function);
        }
    });
    found.unwrap_or_else(|| panic!("there is no function `{name}`"))
}

fn count_prims(function: &Function, test: impl Fn(Prim, Var) -> bool) -> usize {
    let mut count = 0;
    function.body.each_term(&mut |term| count += term.lets().filter(|it| test(it.prim, it.var)).count());
    count
}

fn count_calls(program: &Program, function: &Function, callee: &str) -> usize {
    let mut count = 0;
    function.body.each_term(&mut |term| {
        count += usize::from(matches!(term.end, End::Call(to, _, _) if program.tables.name(to) == callee));
    });
    count
}

fn count_functions(function: &Function) -> usize {
    let mut count = 0;
    function.body.each_term(&mut |term| count += term.bindings.iter().flat_map(cps::Binding::functions).count());
    count
}

fn has_slot(program: &Program, name: &str) -> bool {
    program.tables.globals.values().any(|slot| program.tables.symbols.text(slot.name) == name)
}

fn is_top_level(program: &Program, name: &str) -> bool {
    program.functions.iter().any(|function| program.tables.name(function.name) == name)
}

#[test]
fn only_the_naive_form_has_administrative_redexes() {
    let functions = |naive| {
        let program = converted("let rec f x = (x * x) + 4;; f", Options { naive, ..Options::default() });
        count_functions(function(&program, "f"))
    };
    // Four operands, each with its `λk` and the continuation that receives it.
    assert_eq!([false, true].map(functions), [0, 8]);
}

#[test]
fn a_tail_call_passes_its_continuation_on() {
    let program = optimising("let rec f n = if n = 0 then 0 else let m = n - 1 in f m;; f 3");
    assert_eq!(count_functions(function(&program, "f")), 0);
}

#[test]
fn a_condition_makes_no_boolean() {
    let program = optimising("let f a b c = if not (a && b) || c then 1 else 2;; f true true true");
    let f = function(&program, "f");
    assert_eq!((count_functions(f), count_prims(f, |_, _| true)), (0, 0));
}

#[test]
fn only_a_divisor_that_may_be_zero_is_tested() {
    let program = optimising("let f a b = (a / 7) + (a mod b);; f 1 2");
    assert_eq!(count_calls(&program, function(&program, "f"), "division_by_zero"), 1);
}

#[test]
fn a_try_installs_its_handler_only_for_a_call_that_may_raise() {
    let installs = |body| {
        let text = format!(
            "let double n = 2 * n
             let rec check n = if n < 0 then raise Exit else n
             let f g n = try {body} with Exit -> 0;; f check 1 + f double 1"
        );
        count_prims(function(&optimising(&text), "f"), |prim, _| matches!(prim, Prim::SetGlobal(_))) > 0
    };
    assert!(!installs("if n = 0 then raise Exit else double (1 / n)"));
    assert!(installs("check n"));
    assert!(installs("g n"));
}

#[test]
fn callcc_saves_only_the_slots_that_can_change() {
    let saved = |rest| {
        let program = optimising(&format!("let f () = callcc (fun k -> 10 + k 1);; {rest}"));
        count_prims(function(&program, "f"), |prim, _| matches!(prim, Prim::GetGlobal(_)))
    };
    assert_eq!(saved("f ()"), 0);
    assert_eq!(saved("try f () with Exit -> 0"), 1);
    assert_eq!(saved("Prompt.reset (Prompt.make ()) f"), 2);
}

#[test]
fn a_program_with_no_control_has_no_mechanism() {
    let program = optimising("try int_of_string \"1\" with Failure _ -> 0");
    assert!(!program.reentrant && !has_slot(&program, "segments"));
    assert!(optimising("callcc (fun _ -> 1)").reentrant);
}

#[test]
fn phrases_that_may_be_reentered_are_not_in_slots() {
    let program = optimising(
        "let capture () = callcc (fun _ -> 1)
         let before = ref 1
         let during = capture ()
         let after = ref 2
         let closed () = !before
         let open_ () = !after + during;; closed () + open_ ()",
    );
    assert_eq!(["before", "during", "after"].map(|name| has_slot(&program, name)), [true, false, false]);
    assert_eq!(["capture", "closed", "open_"].map(|name| is_top_level(&program, name)), [true, true, false]);
}

#[test]
fn a_named_prompt_cannot_reenter_a_phrase() {
    let program = optimising(
        "let p = Prompt.make ()
         let during = Prompt.reset p (fun () -> Prompt.shift p (fun k -> k (k 1)));; during",
    );
    assert!(has_slot(&program, "during"));
}

/// How many times the case `effect Get n, k -> body` captures, and how many times it leaves the handler's segment.
fn captures_and_exits(body: &str) -> (usize, usize) {
    let program = optimising(&format!(
        "open Effect open Effect.Deep
         type _ Effect.t += Get : int -> int Effect.t
         let state = ref 0
         let rec sum n = if n = 0 then !state else n + sum (n - 1)
         let ask n = perform (Get n)
         let handle unknown harmless = try ask 1 with effect Get n, k -> {body};; handle ask Char.code"
    ));
    let case = function(&program, "effect_case");
    let sets_segments = |prim, _| matches!(prim, Prim::SetGlobal(slot) if program.tables.symbols.text(program.tables.globals[slot].name) == "segments");
    (count_calls(&program, case, "detach"), count_prims(case, sets_segments))
}

#[test]
fn a_case_that_ends_by_resuming_runs_in_place() {
    assert_eq!(captures_and_exits("continue k !state"), (0, 0));
    assert_eq!(captures_and_exits("continue k (harmless 'a')"), (0, 0));
    assert_eq!(captures_and_exits("state := sum n; if n > 0 then continue k n else discontinue k Exit"), (0, 0));
}

#[test]
fn a_case_leaves_without_capturing_if_it_drops_the_continuation_or_raises() {
    assert_eq!(captures_and_exits("unknown n"), (0, 1));
    assert_eq!(captures_and_exits("continue k (100 / n)"), (0, 1));
}

#[test]
fn a_case_captures_only_on_the_paths_that_need_it() {
    assert_eq!(captures_and_exits("if n > 0 then continue k n else 1 + continue k 0").0, 1);
}

#[test]
fn a_case_captures_before_code_that_may_use_control_or_the_continuation() {
    for body in [
        "continue k (unknown n)",
        "continue k (ask n)",
        "ignore (continue k 1); continue k 2",
        "try continue k 1 with Exit -> 0",
    ] {
        assert_eq!(captures_and_exits(body).0, 1, "{body}");
    }
}
