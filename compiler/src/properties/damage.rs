//! Small changes that make a well-typed term ill-typed.

use fastrand::Rng;

use super::require;
use crate::core;
use crate::cps::{self, Atom, Binding, End, Term};
use crate::ir::{Const, Tables, Ty, Var};

pub fn core_is_refused(program: &core::Program, rng: &mut Rng) -> Result<(), String> {
    let mut used = Vec::new();
    for binding in program.library.iter().chain(&program.phrases) {
        binding.contains(&mut |expr| {
            if let core::ExprKind::Var(var) = expr.kind {
                used.push(var);
            }
            false
        });
    }
    let Some(var) = rng.choice(used) else { return Ok(()) };
    let mut damaged = program.clone();
    retype(&mut damaged.tables, var);
    require!(core::check(&damaged).is_err(), "core accepts another type for `{}`", program.tables.name(var));
    Ok(())
}

pub fn term_is_refused(program: &cps::Program, rng: &mut Rng) -> Result<(), String> {
    let mut count = 0;
    program.each_term(&mut |_| count += 1);
    let (mut damaged, mut countdown, mut done) = (program.clone(), rng.isize(0..count), None);
    cps::each_term_mut(&mut damaged.functions, &mut |term| {
        countdown -= 1;
        if countdown == -1 {
            done = Some(damage(term, &mut damaged.tables, rng));
        }
    });
    require!(cps::check(&damaged).is_err(), "{:?} accepts {}", program.stage, done.unwrap_or_default());
    Ok(())
}

fn damage(term: &mut Term, tables: &mut Tables, rng: &mut Rng) -> &'static str {
    let mut used = Vec::new();
    term.each_operand(&mut |var| used.push(var));
    let operands = term.bindings.iter_mut().flat_map(|binding| match binding {
        Binding::Let(item) => item.args.as_mut_slice(),
        Binding::Unpack { closure, .. } => std::slice::from_mut(closure),
        Binding::Knot(members) => members[0].args.as_mut_slice(),
        Binding::Functions(_) => &mut [],
    });
    let operands: Vec<&mut Atom> = operands.collect();
    match (rng.u8(..4), rng.choice(used), rng.choice(operands), &mut term.end) {
        (0, Some(var), ..) => {
            retype(tables, var);
            "a variable of another type"
        }
        (1, _, Some(operand), _) => {
            replace(operand, tables);
            "a wrong operand"
        }
        (2, _, _, End::Call(_, args, _)) if !args.is_empty() => {
            let index = rng.usize(..args.len());
            replace(&mut args[index], tables);
            "a wrong argument"
        }
        (.., End::Call(_, args, _)) => {
            if args.pop().is_none() {
                args.push(Atom::UNIT);
            }
            "a wrong number of arguments"
        }
        (.., End::If(subject, ..) | End::Switch { scrutinee: subject, .. } | End::Exit(subject)) => {
            replace(subject, tables);
            "a branch or an exit on a float"
        }
        (.., End::Case { scrutinee, .. }) => {
            retype(tables, *scrutinee);
            "a case on an integer"
        }
    }
}

fn retype(tables: &mut Tables, var: Var) {
    tables.vars[var].ty = if tables.ty(var) == Ty::INT { Ty::FLOAT } else { Ty::INT };
}

fn replace(atom: &mut Atom, tables: &Tables) {
    *atom = if atom.ty(tables) == Ty::FLOAT { Atom::UNIT } else { Atom::Const(Const::Float(0)) };
}
