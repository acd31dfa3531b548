//! Polymorphic variables in the cases of a `match`: parts of a polymorphic value, and the `x` of `None as x`.
//!
//! Only a `let` can be copied for each type, so a `let` matches the value again:
//!
//! ```text
//! match (id, n) with f, 0 -> e    ==>    let v = (id, n) in match v with _, 0 -> let f, 0 = v in e
//! ```

use super::sequencing::Run;
use super::splitting::unchecked_let;
use crate::syntax::ast;
use crate::typed::walk::{pattern_variables, retain_variables};
use crate::typed::{Binding, Expr, ExprKind, Item, Pattern, PatternKind, TypeId};
use crate::typing::answers::Mark;
use crate::typing::checker::{Checker, Checking};

impl Checker<'_> {
    /// Infers a scrutinee. The variables that it is polymorphic in are left as deep as the cases.
    pub(super) fn general_scrutinee(&mut self, written: &ast::Expr, items: &mut Vec<Item>) -> Checking<Expr> {
        let mark = self.answers.purity.mark();
        let value = self.deeper(|this| this.infer(Run::InTurn, written))?;
        if !self.varies(value.ty) || matches!(value.kind, ExprKind::Var(..)) {
            return Ok(value);
        }
        let (id, span) = (self.temporary_variable("matched", value.ty, value.span), value.span);
        let pattern = Pattern { kind: PatternKind::Var(id), ty: value.ty, span };
        self.define_generally(Binding { pattern, value }, mark, items)?;
        self.at_level(self.context.level + 1, |this| Ok(this.instance_of(id, span)))
    }

    /// Takes the polymorphic variables out of a case's pattern, and gives the `let` that binds them, if there are any.
    /// The `match` began at `mark`, one level further out.
    pub(super) fn generalise_case(&mut self, pattern: &mut Pattern, scrutinee: &Expr, mark: Mark) -> Option<Item> {
        let level = self.context.level;
        let unsettled = self.types.leaves(&self.answers.unsettled_types(mark));
        let (mut quantified, mut polymorphic) = (Vec::new(), Vec::new());
        for id in pattern_variables(pattern) {
            let mut own: Vec<TypeId> = self.types.leaves(&[self.values[id].ty]);
            own.retain(|&var| self.types.level(var) >= level && self.types.is_var(var) && !unsettled.contains(&var));
            if own.iter().any(|&var| self.is_type_variable(var)) {
                polymorphic.push(id);
                quantified.extend(own);
            }
        }
        if polymorphic.is_empty() {
            return None;
        }
        quantified.sort_unstable();
        quantified.dedup();
        let types: Vec<TypeId> = polymorphic.iter().map(|&id| self.values[id].ty).collect();
        self.types.generalise_only(&quantified, &types, level - 1);
        quantified.retain(|&var| self.is_type_variable(var));

        let mut again = pattern.clone();
        retain_variables(&mut again, &|id| polymorphic.contains(&id));
        retain_variables(pattern, &|id| !polymorphic.contains(&id));
        if matches!(scrutinee.kind, ExprKind::Var(..)) {
            return Some(unchecked_let(again, scrutinee.clone(), quantified));
        }
        let whole = self.temporary_variable("matched", scrutinee.ty, pattern.span);
        pattern.kind = PatternKind::Alias(Box::new(pattern.clone()), whole);
        Some(unchecked_let(again, self.use_value(whole, pattern.span), quantified))
    }
}
