use crate::core::testing::elaborate;
use crate::core::{Binding, Program, check};
use crate::core_passes::uncurry;
use crate::ir::Type;

fn uncurried(text: &str) -> Program {
    let mut program = elaborate(text);
    let ty = program.result.ty;
    uncurry(&mut program);
    assert_eq!(check(&program).unwrap_or_else(|error| panic!("{error}")), ty);
    program
}

/// How many arguments each function variable of this name takes at once.
fn arities(program: &Program, name: &str) -> Vec<usize> {
    let named = program.tables.vars.keys().filter(|&var| program.tables.name(var) == name);
    let arity = |var| match &program.tables.types[program.tables.ty(var)] {
        Type::Arrow(params, _) => params.len(),
        other => panic!("`{name}` has type {other:?}"),
    };
    named.map(arity).collect()
}

/// The arity of the unknown function `op` in a program that passes each of `functions` to `use_it`.
fn unknown_arity(use_it: &str, functions: &[&str]) -> usize {
    let calls: Vec<_> = functions.iter().map(|function| format!("use_it ({function})")).collect();
    let text = format!("let use_it (op : char -> bool -> int) = {use_it};; {}", calls.join(" + "));
    arities(&uncurried(&text), "op")[0]
}

const PLAIN: &str = "fun _ _ -> 1";
const STAGED: &str = "fun c -> print_char c; fun _ -> 2";

#[test]
fn a_known_function_takes_all_its_parameters() {
    let program = uncurried("let rec power base n = if n = 0 then 1 else base * power base (n - 1);; power 2 8");
    assert_eq!(arities(&program, "power"), [2]);
}

#[test]
fn work_between_parameters_ends_a_known_functions_arity() {
    let program = uncurried("let staged a b = print_int a; fun c -> b + c;; staged 1 2 3");
    assert_eq!(arities(&program, "staged"), [2]);
}

#[test]
fn a_function_of_another_arity_than_its_type_gets_one_wrapper() {
    let program = uncurried("let sum3 a b c = a + b + c;; List.length (List.map sum3 [1] @ List.map sum3 [2])");
    assert_eq!(arities(&program, "sum3"), [3, 1]);
}

#[test]
fn a_function_of_its_types_arity_gets_none() {
    let program = uncurried("let plus a b = a +. b;; List.fold_left plus 0. [1.]");
    assert_eq!(arities(&program, "plus"), [2]);
}

#[test]
fn an_unknown_call_passes_all_its_arguments() {
    assert_eq!(unknown_arity("op 'a' true", &[PLAIN]), 2);
    assert_eq!(unknown_arity("op 'a' true", &[PLAIN, "(fun n _ _ -> n) 3"]), 2);
}

#[test]
fn a_partial_application_waits_if_every_function_would() {
    assert_eq!(unknown_arity("let half = op 'a' in half true + op 'b' false", &[PLAIN]), 2);
}

#[test]
fn a_staged_function_is_expanded_if_no_call_stops_short() {
    assert_eq!(unknown_arity("op 'a' true", &[PLAIN, STAGED]), 2);
}

#[test]
fn a_staged_function_that_may_be_partly_applied_keeps_its_type_curried() {
    assert_eq!(unknown_arity("let half = op 'a' in half true + op 'b' false", &[PLAIN, STAGED]), 1);
}

#[test]
fn functions_in_data_take_all_their_arguments() {
    let program = uncurried(
        "type t = Binary of (int -> int -> int)
         let apply (Binary stored) = stored 1 2;; apply (Binary ( + ))",
    );
    assert_eq!(arities(&program, "stored").first(), Some(&2));
}

#[test]
fn the_programs_own_type_and_the_control_operators_stay_curried() {
    let program = uncurried("let use_it op = op 1 2;; let n = use_it ( + ) in [fun a b -> a + b + n]");
    assert_eq!(arities(&program, "op"), [1]);
    let program = uncurried("callcc (fun escape n -> escape (fun m -> m + n) 0) 1");
    assert_eq!(arities(&program, "escape"), [1]);
}

#[test]
fn only_unreachable_functions_are_dropped() {
    let program = uncurried("let helper () = 1 let dead () = helper () let live () = 2 let unused = live ();; 0");
    let names: Vec<_> = program.phrases.iter().flat_map(Binding::vars).map(|var| program.tables.name(var)).collect();
    assert!(names.contains(&"live".into()) && !names.contains(&"dead".into()) && !names.contains(&"helper".into()));
}
