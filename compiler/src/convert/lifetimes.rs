//! Chooses the top-level variables that get no slot, so that their values die after their last use.
//!
//! A slot is the quickest way for many functions to reach a value, but it keeps that value for the whole run. So a
//! variable that may be large stays local to `main`, along with the functions that depend on it, unless they are
//! many, or one is recursive and the value is needed in the last phrase anyway.

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::survey::Survey;
use crate::core::{Binding, Expr, ExprKind, Program};
use crate::ir::{BoundedTypes, Var};

/// The most functions that are made local for the sake of one variable.
const MOST_DEPENDANTS: usize = 8;
/// The frame of a call at top level copies every local variable that is alive. Where there are more than this, those
/// that live longest get slots.
const MOST_ALIVE: usize = 32;

pub fn local_variables(program: &Program, survey: &Survey) -> EntitySet<Var> {
    let uses = Uses::of(program, survey);
    let (tables, mut bounded) = (&program.tables, BoundedTypes::default());
    let mut locals = EntitySet::new();
    let mut alive: BTreeSet<(usize, Var)> = BTreeSet::new();
    for (index, phrase) in program.phrases.iter().enumerate() {
        let (Binding::Let(var, _) | Binding::Strict(var, _)) = *phrase else { continue };
        if is_immediate(phrase) || bounded.contains(&tables.types, tables.ty(var)) {
            continue;
        }
        let Some(end) = uses.end_of_local_life(var) else { continue };
        alive.retain(|&(end, _)| end > index);
        alive.insert((end, var));
        locals.insert(var);
        if alive.len() > MOST_ALIVE
            && let Some((_, longest_lived)) = alive.pop_last()
        {
            locals.remove(longest_lived);
        }
    }
    locals
}

/// Whether `binding` runs no code.
pub fn is_immediate(binding: &Binding) -> bool {
    match binding {
        Binding::Let(_, bound) | Binding::Strict(_, bound) => {
            matches!(bound.kind, ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Lambda(_))
        }
        Binding::Do(_) | Binding::Group(_) => false,
        Binding::Rec(_) => true,
    }
}

struct Uses<'a> {
    phrases: &'a [Binding],
    /// The indices of the phrases that name each variable, in order. The program's result counts as the last phrase.
    users: SecondaryMap<Var, Vec<usize>>,
    /// The last phrase that runs any code.
    last: usize,
}

impl<'a> Uses<'a> {
    fn of(program: &'a Program, survey: &Survey) -> Uses<'a> {
        let mut users: SecondaryMap<Var, Vec<usize>> = SecondaryMap::new();
        let mut note = |index: usize, expr: &Expr| {
            expr.descendants(&mut |part| {
                if let Some(var) = survey.variable(part)
                    && users[var].last() != Some(&index)
                {
                    users[var].push(index);
                }
            });
        };
        for (index, phrase) in program.phrases.iter().enumerate().filter(|(_, phrase)| !survey.is_alias(phrase)) {
            phrase.children(&mut |child| note(index, child));
        }
        note(program.phrases.len(), &program.result);
        let last = match program.result.kind {
            ExprKind::Const(_) => program.phrases.iter().rposition(|phrase| !is_immediate(phrase)).unwrap_or(0),
            _ => program.phrases.len(),
        };
        Uses { phrases: &program.phrases, users, last }
    }

    /// The last phrase that needs `var`, itself or through a function; or nothing, if its functions need a slot.
    fn end_of_local_life(&self, var: Var) -> Option<usize> {
        let (mut end, mut dependants, mut waiting) = (0, Vec::new(), vec![var]);
        while let Some(var) = waiting.pop() {
            for &index in &self.users[var] {
                end = end.max(index);
                let Some(function) = self.phrases.get(index).filter(|phrase| is_immediate(phrase)) else { continue };
                if dependants.contains(&index) {
                    continue;
                }
                if dependants.len() == MOST_DEPENDANTS {
                    return None;
                }
                dependants.push(index);
                waiting.extend(function.vars());
            }
        }
        let recurses = dependants.iter().any(|&index| matches!(self.phrases[index], Binding::Rec(_)));
        (end < self.last || !recurses).then_some(end)
    }
}
