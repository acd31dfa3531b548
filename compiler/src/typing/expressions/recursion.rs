//! `let rec`. Each value must be a function, though definitions may come before its `fun`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::blocks::block;
use super::functions::is_function;
use super::patterns::Bound;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Label, Param};
use crate::typed::{Binding, Expr, ExprKind, Item, Let, PatternKind, TypeId, ValueId, walk};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{Entry, Target, ValueEntry};
use crate::typing::types::{Arrow, GENERIC};

fn not_a_function(span: Span) -> Diagnostic {
    let error = Diagnostic::outside_language(span, "`let rec` of a value that is not a function is");
    error.hint("define a function that makes the value, or tie the knot with a reference")
}

fn ends_in_function(expr: &ast::Expr) -> bool {
    use ast::ExprKind::{Annotated, Fun, Let, LetException, LetModule, Open, Sequence};
    is_function(expr)
        || match &expr.kind {
            Let { body, .. }
            | LetModule { body, .. }
            | LetException { body, .. }
            | Open { body, .. }
            | Fun { body, .. }
            | Annotated(body, _) => ends_in_function(body),
            Sequence(steps) => steps.last().is_some_and(ends_in_function),
            _ => false,
        }
}

impl Checker<'_> {
    pub(super) fn recursive_bindings(
        &mut self,
        written: &[ast::Binding],
        items: &mut Vec<Item>,
    ) -> Checking<Vec<ValueId>> {
        let mark = self.answers.purity.mark();
        let (bindings, ids) = self.scoped(|this| this.deeper(|this| this.recursive_group(written)))?;
        let is_value = bindings.iter().all(|binding| self.is_value(&binding.value));
        let mut late: FxHashSet<ValueId> = ids.iter().copied().collect();
        let mut functions = Vec::new();
        for Binding { pattern, value } in bindings {
            functions.push(Binding { pattern, value: self.bare_function(value, is_value, &mut late, items)? });
        }
        items.push(self.generalised(true, is_value, functions, &ids, mark)?);
        Ok(ids)
    }

    /// Takes away the items before a `fun`. They move into its body if the whole group `is_value`, or if they need a
    /// `late` variable, one that exists only once the group does. The others go `before` the group.
    fn bare_function(
        &mut self,
        value: Expr,
        is_value: bool,
        late: &mut FxHashSet<ValueId>,
        before: &mut Vec<Item>,
    ) -> Checking<Expr> {
        let ExprKind::Block(items, function) = value.kind else { return Ok(value) };
        let ExprKind::Function { params, body } = function.kind else { return Err(not_a_function(value.span)) };
        let mut inside = Vec::new();
        for item in items {
            let mut early_use = None;
            walk::item_expressions(&item, &mut |expr| {
                if matches!(&expr.kind, ExprKind::Var(id, _) if late.contains(id)) {
                    early_use.get_or_insert(expr.span);
                }
            });
            match (early_use, &item) {
                (None, _) if !is_value => before.push(item),
                (None, _) => inside.push(item),
                (Some(_), Item::Let(Let { bindings, .. }) | Item::Operands(bindings))
                    if self.binds_values(&item)
                        && let Some(ids) = bound_names(bindings) =>
                {
                    late.extend(ids);
                    inside.push(item);
                }
                (Some(span), _) => {
                    let error = Diagnostic::error(span, "a recursive function is used before it exists");
                    return Err(error.label("this is evaluated before the `fun` that follows it"));
                }
            }
        }
        let span = body.span;
        Ok(Expr { kind: ExprKind::Function { params, body: Box::new(block(inside, *body, span)) }, ..*function })
    }

    fn recursive_group(&mut self, written: &[ast::Binding]) -> Checking<(Vec<Binding>, Vec<ValueId>)> {
        let (mut heads, mut ids) = (Vec::new(), Vec::new());
        for binding in written {
            if !ends_in_function(&binding.value) {
                return Err(not_a_function(binding.span));
            }
            let mut declared = self.declared(binding)?;
            if binding.annotation.is_none() {
                declared.ty = self.outline(&binding.value, true)?;
            }
            let pattern = self.pattern(&binding.pattern, declared.ty, declared.why, &mut Bound::default())?;
            let PatternKind::Var(id) = pattern.kind else {
                return Err(Diagnostic::error(pattern.span, "`let rec` can bind only names").label("this is a pattern"));
            };
            ids.push(id);
            heads.push((pattern, declared));
        }
        let mut rigid = Vec::new();
        for (&id, (pattern, declared)) in ids.iter().zip(&heads) {
            let mut entry = ValueEntry::new(pattern.ty, Target::Var(id), pattern.span);
            // An annotated function is polymorphic in its own body too.
            if !declared.rigid.is_empty() {
                let mut own = self.types.freeze_rests(declared.ty, self.context.level);
                own.extend(declared.rigid.iter().map(|&(_, rigid)| rigid));
                let target_instance: Vec<_> = own.iter().map(|&rigid| (rigid, self.types.var(GENERIC))).collect();
                rigid.extend(own);
                (entry.ty, entry.target_instance) =
                    (self.types.replace(entry.ty, &target_instance), Some(target_instance));
            }
            self.context.env.bind(&self.values[id].name, Entry::Value(Rc::new(entry)));
        }
        let mut bindings = Vec::new();
        for (binding, (pattern, declared)) in written.iter().zip(&heads) {
            bindings.push(Binding { pattern: pattern.clone(), value: self.bound_value(&binding.value, declared)? });
        }
        rigid.into_iter().for_each(|rigid| self.types.release(rigid));
        Ok((bindings, ids))
    }

    /// What the text of a recursive function tells of its type before its body is checked: its labels and annotations.
    fn outline(&mut self, expr: &ast::Expr, mut annotated: bool) -> Checking<TypeId> {
        let (arrows, result) = match &expr.kind {
            ast::ExprKind::Fun { params, result, body } => {
                // An annotation could mention the `a` of a `(type a)`, which is not in scope yet.
                annotated &= !params.iter().any(|param| matches!(param, Param::Type(_)));
                let labels = params.iter().filter_map(|param| match param {
                    Param::Value { label, .. } => Some(label),
                    Param::Type(_) => None,
                });
                let arrows: Vec<_> = labels.map(|label| (label.clone(), self.fresh_param(label))).collect();
                match result {
                    Some(result) if annotated => (arrows, self.annotation(result)?),
                    _ => (arrows, self.outline(body, annotated)?),
                }
            }
            ast::ExprKind::Function(_) => (vec![(Label::None, self.fresh())], self.fresh()),
            ast::ExprKind::Annotated(_, annotation) if annotated => return self.annotation(annotation),
            _ => return Ok(self.fresh()),
        };
        // Only the last arrow of the whole function runs any code.
        let mut is_last = !matches!(&expr.kind, ast::ExprKind::Fun { body, .. } if is_function(body));
        let mut ty = result;
        for (label, param) in arrows.into_iter().rev() {
            let mut arrow = Arrow::pure(label, param, ty);
            if is_last {
                (arrow.inner, arrow.outer) = (self.fresh_answer(), self.fresh_answer());
            }
            is_last = false;
            ty = self.types.arrow(&arrow);
        }
        Ok(ty)
    }
}

fn bound_names(bindings: &[Binding]) -> Option<Vec<ValueId>> {
    bindings
        .iter()
        .map(|binding| if let PatternKind::Var(id) = binding.pattern.kind { Some(id) } else { None })
        .collect()
}
