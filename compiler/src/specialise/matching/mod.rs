//! The match compiler: from cases to decision trees whose leaves share the cases' bodies.
//!
//! ```text
//! match a, b with                 join case_2 = B in
//! | Some x, 0 -> A          ==>   case a of Some x -> (switch b of 0 -> A | _ -> jump case_2)
//! | _ -> B                                | _ -> jump case_2
//! ```
//!
//! The tree is built first, with a `Jump` at each leaf. A body that one leaf reaches then takes that leaf's place, and
//! any other becomes a `Join` around the tree.

mod branch;
mod pattern;
mod tree;

use rustc_hash::FxHashMap;

use super::bindings::sequence;
use super::causes::CauseId;
use super::types::Substitution;
use super::{Meaning, Specialiser};
use crate::core::build::{self, Local};
use crate::core::{Expr, ExprKind};
use crate::diagnostic::Span;
use crate::ir::{Prim, Ty, Type, Var};
use crate::typed::{self, ConstructorId, TypeId, ValueId};
use pattern::Pattern;
use tree::Matcher;

/// A case as the source has it.
#[derive(Clone, Copy)]
pub struct Choice<'a> {
    pattern: &'a typed::Pattern,
    rigid: &'a [TypeId],
    equations: &'a [(TypeId, TypeId)],
    guard: Option<&'a typed::Expr>,
    /// Without one, the result is the pattern's variables, packed in the order of their ids.
    body: Option<&'a typed::Expr>,
}

impl<'a> Choice<'a> {
    pub fn of_case(case: &'a typed::Case) -> Self {
        Choice {
            pattern: &case.pattern,
            rigid: &case.rigid,
            equations: &case.equations,
            guard: case.guard.as_ref(),
            body: Some(&case.body),
        }
    }

    pub fn variables_of(pattern: &'a typed::Pattern) -> Self {
        Choice { pattern, rigid: &[], equations: &[], guard: None, body: None }
    }
}

/// A case at one instance of its pattern's constructors.
pub struct Arm<'a> {
    choice: Choice<'a>,
    pattern: Pattern,
    types: Substitution,
    /// What built the last of those instances.
    cause: Option<CauseId>,
}

/// What happens to a value that no case takes.
#[derive(Clone, Copy)]
pub enum Failure {
    /// `Match_failure`, with this place.
    Unmatched(Span),
    Reraise(Local),
    Forward,
}

/// What a pattern's variables stand for, in the order of their ids.
type Bound = Vec<(ValueId, Local)>;

impl<'a> Specialiser<'a> {
    /// Evaluates `value` and the first choice that takes it, for a result of type `ty`.
    pub(super) fn decide(&mut self, value: Expr, choices: &[Choice<'a>], failure: Failure, ty: Ty) -> Expr {
        let arms = self.arms(choices, value.ty);
        self.decide_among(value, &arms, failure, ty)
    }

    pub(super) fn decide_among(&mut self, value: Expr, arms: &[Arm<'a>], failure: Failure, ty: Ty) -> Expr {
        let mut matcher = Matcher::new(self, arms, ty);
        let mut bindings = Vec::new();
        let mut tree = matcher.match_value(value, &mut bindings);
        let targets = matcher.into_targets();

        let body = |this: &mut Self, index: usize, bound: &Bound| match arms.get(index) {
            Some(arm) => this.in_arm(arm, bound, arm.choice.body),
            None => match failure {
                Failure::Unmatched(span) => this.raise_at(ConstructorId::MATCH_FAILURE, span, ty),
                Failure::Reraise(raised) => build::raise(raised.get(), ty),
                Failure::Forward => Expr::new(ty, ExprKind::Forward),
            },
        };
        let used_once: FxHashMap<Var, usize> = targets
            .iter()
            .enumerate()
            .filter(|(_, target)| target.uses == 1)
            .map(|(at, target)| (target.label, at))
            .collect();
        replace_jumps(&mut tree, &mut |label| {
            used_once.get(&label).map(|&at| body(self, at, &targets[at].first_bound))
        });
        for (index, target) in targets.iter().enumerate().filter(|(_, target)| target.uses > 1) {
            let bound = self.parameters(&target.first_bound);
            let params: Vec<Local> = bound.iter().map(|&(_, local)| local).collect();
            tree = build::join(target.label, &params, body(self, index, &bound), tree);
        }
        sequence(bindings, tree)
    }

    /// New variables in the place of those of one leaf.
    fn parameters(&mut self, bound: &Bound) -> Bound {
        bound.iter().map(|&(variable, local)| (variable, self.strict_local_for(variable, local.ty))).collect()
    }

    /// Translates an arm's guard or body, or packs its variables.
    fn in_arm(&mut self, arm: &Arm<'a>, bound: &Bound, expr: Option<&'a typed::Expr>) -> Expr {
        bound.iter().for_each(|&(variable, local)| self.values[variable] = Meaning::Local(local));
        self.with_types(&arm.types, |this| match expr {
            Some(expr) => this.because_of(arm.cause, |this| this.expr(expr)),
            None => this.pack(bound.iter().map(|(_, local)| local.get()).collect()),
        })
    }

    /// The parts of `value`, if it is a tuple that is built on the spot.
    fn tuple_parts(&self, value: Expr) -> Result<Vec<Expr>, Expr> {
        match value.kind {
            ExprKind::Prim(Prim::Construct(_), parts) if matches!(self.tables.types[value.ty], Type::Tuple(_)) => {
                Ok(parts)
            }
            _ => Err(value),
        }
    }
}

/// Puts what `replace` gives for its label in the place of each leaf of a decision tree.
fn replace_jumps(tree: &mut Expr, replace: &mut impl FnMut(Var) -> Option<Expr>) {
    match &mut tree.kind {
        ExprKind::Jump(label, _) => {
            if let Some(body) = replace(*label) {
                *tree = body;
            }
        }
        ExprKind::Block(_, rest) => replace_jumps(rest, replace),
        ExprKind::If(_, first, second) | ExprKind::Join { body: first, target: second, .. } => {
            replace_jumps(first, replace);
            replace_jumps(second, replace);
        }
        ExprKind::Case { arms, default, .. } => {
            let branches = arms.iter_mut().map(|arm| &mut arm.body).chain(default.as_deref_mut());
            branches.for_each(|branch| replace_jumps(branch, replace));
        }
        ExprKind::Switch { arms, default, .. } => {
            let branches = arms.iter_mut().map(|(_, body)| body).chain([&mut **default]);
            branches.for_each(|branch| replace_jumps(branch, replace));
        }
        _ => unreachable!("a decision tree is made of tests and jumps"),
    }
}
