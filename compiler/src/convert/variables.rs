//! What each core variable has become, and the new variables that are named after them.

use super::Converter;
use crate::core::Expr;
use crate::cps::Atom;
use crate::ir::{Global, Origin, Ty, Var, VarInfo};

#[derive(Clone, Copy)]
pub enum Meaning {
    Value(Atom),
    /// Bound by name: of type `¬¬T'`, and run at each use.
    Computation(Var),
    /// A top-level value, which is read from its slot at each use.
    Slot(Global),
}

impl Converter<'_> {
    pub(super) fn meaning(&self, var: Var) -> Meaning {
        self.meanings[self.survey.first_name(var)].expect("a variable is bound before it is used")
    }

    /// The computation that `expr` names, if it is a variable that is bound by name.
    pub(super) fn named_computation(&self, expr: &Expr) -> Option<Var> {
        match self.meaning(self.survey.variable(expr)?) {
            Meaning::Computation(computation) => Some(computation),
            Meaning::Value(_) | Meaning::Slot(_) => None,
        }
    }

    pub(super) fn is_users(&self, var: Var) -> bool {
        self.source.tables.vars[var].origin == Origin::User
    }

    pub(super) fn bind(&mut self, var: Var, value: impl Into<Atom>) {
        self.meanings[var] = Some(Meaning::Value(value.into()));
    }

    /// A new variable that is named after a core variable, or else `fallback`.
    pub(super) fn named(&mut self, model: Option<Var>, fallback: &str, ty: Ty) -> Var {
        let Some(model) = model else { return self.fresh(fallback, ty) };
        let model = self.source.tables.vars[model];
        self.tables.vars.push(VarInfo { ty, is_from_source: true, place: self.scope.place, ..model })
    }

    /// A new variable for the value of a core variable.
    pub(super) fn renamed(&mut self, var: Var) -> Var {
        let ty = self.ty(self.source.tables.ty(var));
        self.named(Some(var), "", ty)
    }

    /// As `renamed`, where the new variable is to bind the core one.
    pub(super) fn binder(&mut self, var: Var) -> Var {
        let binder = self.renamed(var);
        self.bind(var, binder);
        binder
    }

    pub(super) fn binders(&mut self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|&var| self.binder(var)).collect()
    }

    /// As `binder`, for a variable that is bound by name.
    pub(super) fn computation_binder(&mut self, var: Var) -> Var {
        let computation = self.renamed(var);
        self.tables.vars[computation].ty = self.computation_type(self.tables.ty(computation));
        self.meanings[var] = Some(Meaning::Computation(computation));
        computation
    }
}
