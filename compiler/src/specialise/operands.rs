//! Keeping the strategy's order of evaluation where specialisation names operands or copies bindings.

use super::Specialiser;
use crate::convert::Strategy;
use crate::core::build::{Local, apply, block, unit};
use crate::core::{Binding, Expr, ExprKind};
use crate::ir::{Origin, Ty};

impl Specialiser<'_> {
    /// Whether the code being translated is evaluated by this strategy.
    pub(super) fn follows(&self, strategy: Strategy) -> bool {
        self.options.strategy == strategy && self.origin == Origin::User
    }

    /// The variable that `value` is, unless a by-name strategy might evaluate it again at each use.
    pub(super) fn as_strict_local(&self, value: &Expr) -> Option<Local> {
        match value.kind {
            ExprKind::Var(var) if self.tables.vars[var].origin == Origin::Library || self.strict.contains(var) => {
                Some(Local { var, ty: value.ty })
            }
            _ => None,
        }
    }

    /// Evaluates `value` at the end of `bindings`, so that it can be used later or more than once.
    pub(super) fn name(&mut self, value: Expr, bindings: &mut Vec<Binding>) -> Local {
        self.as_strict_local(&value).unwrap_or_else(|| {
            let local = self.temporary("v", value.ty);
            bindings.push(local.bind(value));
            local
        })
    }

    /// As [`Self::name`], but leaves a constant as it is. The result can be cloned.
    pub(super) fn atom(&mut self, value: Expr, bindings: &mut Vec<Binding>) -> Expr {
        if matches!(value.kind, ExprKind::Const(_)) { value } else { self.name(value, bindings).get() }
    }

    /// As [`Self::atom`], for the operands of one operation. Gives the bindings too.
    pub(super) fn atoms<const N: usize>(&mut self, operands: [Expr; N]) -> (Vec<Binding>, [Expr; N]) {
        let mut bindings = Vec::new();
        let atoms = operands.map(|operand| self.atom(operand, &mut bindings));
        (self.in_order(bindings), atoms)
    }

    /// The library is strict, so under `mixed` its functions take their arguments as an operator does. The rules for a
    /// call would pass every other one by name, and so shuffle their order.
    pub(super) fn apply(&mut self, function: Expr, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let mut bindings = Vec::new();
        if self.follows(Strategy::Mixed)
            && args.len() > 1
            && matches!(function.kind, ExprKind::Var(var) if self.tables.vars[var].origin == Origin::Library)
        {
            args = args.into_iter().map(|arg| self.atom(arg, &mut bindings)).collect();
        }
        block(bindings, apply(function, args, ty))
    }

    /// Puts the operands of one operation, given from left to right, in the order in which they are evaluated.
    pub(super) fn in_order<T>(&self, mut operands: Vec<T>) -> Vec<T> {
        if self.follows(Strategy::CbvRtl) {
            operands.reverse();
        }
        operands
    }

    /// The bindings that one `let` of the source has become, which may be none or many. `mixed` changes its rule after
    /// each, so there they are padded to an odd number, with an even number between any two.
    pub(super) fn as_one_level(&self, copies: Vec<Binding>, origin: Origin) -> Vec<Binding> {
        if origin == Origin::Library || !self.follows(Strategy::Mixed) {
            return copies;
        }
        let mut padded = Vec::new();
        for copy in copies {
            let is_level = !matches!(copy, Binding::Strict(..));
            padded.push(copy);
            padded.extend(is_level.then(|| Binding::Do(unit())));
        }
        if padded.pop_if(|last| matches!(last, Binding::Do(Expr { kind: ExprKind::Const(_), .. }))).is_none() {
            padded.push(Binding::Do(unit()));
        }
        padded
    }
}
