//! Naming operands, without choosing the order in which they are evaluated.

use super::Specialiser;
use crate::core::build::{self, Local};
use crate::core::{Binding, Expr, ExprKind};
use crate::ir::Origin;

impl Specialiser<'_> {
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

    /// As [`Self::atom`], for all the operands of one operation. Gives the bindings too.
    pub(super) fn all_atoms(&mut self, operands: Vec<Expr>) -> (Vec<Binding>, Vec<Expr>) {
        let mut bindings = Vec::new();
        let atoms = operands.into_iter().map(|operand| self.atom(operand, &mut bindings)).collect();
        (build::operands(bindings), atoms)
    }

    /// As [`Self::all_atoms`], for a known number of operands.
    pub(super) fn atoms<const N: usize>(&mut self, operands: [Expr; N]) -> (Vec<Binding>, [Expr; N]) {
        let (bindings, atoms) = self.all_atoms(operands.into());
        (bindings, atoms.try_into().expect("there is an atom for each operand"))
    }
}
