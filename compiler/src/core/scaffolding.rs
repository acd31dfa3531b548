//! What the translation of an untyped program adds to the user's term: tags, and the calls that check them.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::{Expr, ExprKind};
use crate::ir::{Prim, Ty, Var};

/// The stepper hides these parts, and they are no level of the term for `mixed`. A typed program has none.
#[derive(Clone, Default)]
pub struct Scaffolding {
    /// The universal type, whose constructors are the tags.
    pub tagged: Option<Ty>,
    pub roles: FxHashMap<Var, Role>,
    /// The parameters that were written `()`, and are checked on entry.
    pub unit_parameters: EntitySet<Var>,
}

/// What a function of the support code stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `check place v` stands for `v`, if that has this constructor.
    Check(u32),
    /// `call place f a b ..` stands for `f a b ..`.
    Call,
    /// `op place a b` stands for `a op b`.
    Comparison,
}

impl Scaffolding {
    pub fn role(&self, function: Var) -> Option<Role> {
        self.roles.get(&function).copied()
    }

    /// The expression that `expr` only tags or checks, if that is all it does.
    pub fn wrapped_by<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match &expr.kind {
            ExprKind::Prim(Prim::Construct(_), payload) if self.tagged == Some(expr.ty) => payload.first(),
            ExprKind::Apply(function, args) => match (&function.kind, &args[..]) {
                (&ExprKind::Var(var), [_, value]) if matches!(self.role(var), Some(Role::Check(_))) => Some(value),
                _ => None,
            },
            _ => None,
        }
    }
}
