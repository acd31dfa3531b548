//! Two passes that move a function's branches out of it, so that what is left, its test, is inlined at its calls.
//!
//! ```text
//! f(x) = if p(x) then A else B   ==>   f(x) = if p(x) then a(x) else b(x),  a(x) = A,  b(x) = B
//! ```

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::edit::{atoms, fresh, new_function, size_within, substitute};
use super::prune::prune;
use crate::cps::{
    Atom, Binding, End, Function, FunctionKind, Program, Substitution, Term, each_term_mut, map_atoms, map_end,
    substituted,
};
use crate::ir::{Prim, Tables, Var};

/// The most bindings that may precede the test.
const LONGEST_TEST: usize = 4;
const MOST_BRANCHES: usize = 6;
/// A branch this small stays with the test.
const TINY_BRANCH: usize = 2;
/// All branches but one must be within this size, as they are renamed.
const LARGEST_RENAMED: usize = 400;

/// For a join point that tests its argument, where some jump passes a known one: that jump then needs no test, and
/// the constructor that it passes need not be built.
pub fn expose_join_tests(program: &mut Program) {
    let mut constructed = EntitySet::new();
    let mut known_arguments: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    program.each_term(&mut |term| {
        constructed.extend(term.lets().filter(|l| matches!(l.prim, Prim::Construct(_))).map(|binding| binding.var));
        if let End::Call(callee, args, _) = &term.end {
            let known = (0..args.len()).filter(|&index| args[index].var().is_none_or(|arg| constructed.contains(arg)));
            known.for_each(|index| known_arguments.entry(*callee).or_default().push(index));
        }
    });
    outline_where(program, Recursion::No, |function| {
        let mut known = known_arguments.get(&function.name).into_iter().flatten();
        function.kind == FunctionKind::Continuation
            && known.any(|&index| branches_on(&function.body, function.params[index]))
    });
}

/// For a recursive function that starts by testing for its base case: a call then builds no frame for the base case,
/// and a loop tests its condition at the bottom.
pub fn expose_base_cases(program: &mut Program) {
    outline_where(program, Recursion::Yes, |function| {
        let branches = function.body.end.branches();
        branches.len() == 2
            && branches.iter().any(|branch| is_base_case(branch, function.name))
            && !is_check(&function.body)
    });
}

fn is_base_case(branch: &Term, function: Var) -> bool {
    if size_within(branch, TINY_BRANCH).is_none() {
        return false;
    }
    let mut recurses = false;
    branch.each_use(&mut |var| recurses |= var == function);
    !recurses
}

/// Whether the test is a bounds check, whose failure is no base case.
fn is_check(body: &Term) -> bool {
    matches!(body.end, End::If(Atom::Var(test), ..) if body.lets().any(|l| l.var == test && l.prim == Prim::Below))
}

/// Whether `body` starts with a branch that the value of `param` decides.
pub fn branches_on(body: &Term, param: Var) -> bool {
    let tested = match body.end {
        End::If(test, ..) | End::Switch { scrutinee: test, .. } => test,
        End::Case { scrutinee, .. } => scrutinee.into(),
        End::Call(..) | End::Exit(_) => return false,
    };
    let decided = |args: &[Atom]| args.iter().all(|&arg| arg.var().is_none_or(|arg| arg == param));
    body.bindings.len() <= LONGEST_TEST
        && (tested == param.into()
            || body.lets().any(|l| tested == l.var.into() && !l.args.is_empty() && decided(&l.args)))
}

/// Whether `body` is only a test that decides whether to go round a loop.
pub fn is_dispatch(body: &Term, is_loop: impl Fn(Var) -> bool) -> bool {
    let branches = body.end.branches();
    body.bindings.iter().all(|binding| matches!(binding, Binding::Let(_)))
        && branches.iter().all(|branch| matches!(branch.end, End::Call(..)) && branch.bindings.len() < TINY_BRANCH)
        && branches.iter().any(|branch| matches!(branch.end, End::Call(callee, _, _) if is_loop(callee)))
}

/// Which functions a pass looks at: the loop breakers, or the others.
#[derive(PartialEq)]
enum Recursion {
    Yes,
    No,
}

fn outline_where(program: &mut Program, recursion: Recursion, wanted: impl Fn(&Function) -> bool) {
    let breakers = prune(program);
    let tables = &mut program.tables;
    let mut visit = |group: &mut Vec<Function>| {
        for index in 0..group.len() {
            if breakers.contains(group[index].name) == (recursion == Recursion::Yes) && wanted(&group[index]) {
                let branches = outline(&mut group[index], tables);
                group.extend(branches);
            }
        }
    };
    let mut visit_groups = |term: &mut Term| {
        for binding in &mut term.bindings {
            if let Binding::Functions(group) = binding {
                visit(group);
            }
        }
    };
    each_term_mut(&mut program.functions, &mut visit_groups);
    visit(&mut program.functions);
}

/// Leaves `function` with its test, and gives its branches as new functions of its group.
fn outline(function: &mut Function, tables: &mut Tables) -> Vec<Function> {
    let body = &mut function.body;
    let sizes: Vec<Option<usize>> = body.end.branches().into_iter().map(|b| size_within(b, LARGEST_RENAMED)).collect();
    if body.bindings.len() > LONGEST_TEST
        || body.lets().count() < body.bindings.len()
        || sizes.len() > MOST_BRANCHES
        || sizes.iter().filter(|size| size.is_none()).count() > 1
    {
        return Vec::new();
    }
    // The function takes new binders, which leaves the old ones to its largest branch.
    let shared: Vec<Var> = function.params.iter().copied().chain(body.lets().map(|binding| binding.var)).collect();
    let mut renamed: Substitution = shared.iter().map(|&var| (var, fresh(tables, var).into())).collect();
    let new = |var: Var, renamed: &Substitution| substituted(renamed, var).var().expect("a variable is renamed to one");
    function.params.iter_mut().for_each(|param| *param = new(*param, &renamed));
    for binding in &mut body.bindings {
        if let Binding::Let(binding) = binding {
            binding.var = new(binding.var, &renamed);
            map_atoms(&mut binding.args, &mut |var| substituted(&renamed, var));
        }
    }
    map_end(&mut body.end, &mut |var| substituted(&renamed, var));
    let mut fields: Vec<Vec<Var>> = vec![Vec::new(); sizes.len()];
    if let End::Case { arms, .. } = &mut body.end {
        for (arm, fields) in arms.iter_mut().zip(&mut fields) {
            fields.clone_from(&arm.fields);
            arm.fields.iter_mut().for_each(|field| *field = fresh(tables, *field));
            renamed.extend(fields.iter().copied().zip(atoms(&arm.fields)));
        }
    }
    let largest = (0..sizes.len()).max_by_key(|&index| sizes[index].unwrap_or(usize::MAX));
    let mut outlined = Vec::new();
    for (index, branch) in body.end.branches_mut().into_iter().enumerate() {
        if sizes[index].is_some_and(|size| size <= TINY_BRANCH) {
            substitute(branch, &renamed);
            continue;
        }
        // The function's own parameters come last, and so its continuation does.
        let (own_params, computed) = shared.split_at(function.params.len());
        let mut params: Vec<Var> =
            fields[index].iter().chain(computed.iter().rev()).chain(own_params).copied().collect();
        let args = params.iter().map(|&param| substituted(&renamed, param)).collect();
        let mut branch_body = branch.take();
        if Some(index) != largest {
            let own: Substitution = params.iter().map(|&param| (param, fresh(tables, param).into())).collect();
            substitute(&mut branch_body, &own);
            params.iter_mut().for_each(|param| *param = new(*param, &own));
        }
        let branch_function = new_function(tables, function.name, function.kind, params, branch_body);
        *branch = End::Call(branch_function.name, args, None).into();
        outlined.push(branch_function);
    }
    outlined
}
