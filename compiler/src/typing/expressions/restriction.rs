//! The value restriction: which definitions may be polymorphic.

use crate::typed::{Expr, ExprKind, Item, Pattern, PatternKind, TypeId};
use crate::typing::checker::Checker;

impl Checker<'_> {
    /// Whether evaluating `expr` has no effect, makes nothing mutable and captures no continuation.
    pub(super) fn is_value(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Var(..) | ExprKind::Primitive { .. } | ExprKind::Function { .. } => true,
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_value(part))
            }
            ExprKind::Tag(_, argument) => argument.as_deref().is_none_or(|argument| self.is_value(argument)),
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::Lazy(inner) => self.is_value(inner),
            ExprKind::Record { base, fields } => {
                let mut parts = base.as_deref().into_iter().chain(fields.iter().map(|field| &field.value));
                !self.is_mutable(expr.ty, None) && parts.all(|part| self.is_value(part))
            }
            ExprKind::Field(record, index) => self.is_value(record) && !self.is_mutable(record.ty, Some(*index)),
            ExprKind::If(condition, then, otherwise) => {
                [condition, then, otherwise].iter().all(|part| self.is_value(part))
            }
            ExprKind::Block(items, result) => self.is_value(result) && items.iter().all(|item| self.binds_values(item)),
            ExprKind::Apply(..)
            | ExprKind::SetField(..)
            | ExprKind::Match(_)
            | ExprKind::While(..)
            | ExprKind::For { .. }
            | ExprKind::Assert(_)
            | ExprKind::Unreachable => false,
        }
    }

    /// Whether an item does nothing but give names to values.
    pub(super) fn binds_values(&mut self, item: &Item) -> bool {
        match item {
            Item::Let(group) => group.bindings.iter().all(|binding| {
                always_matches(&binding.pattern) && (!group.quantified.is_empty() || self.is_value(&binding.value))
            }),
            Item::Operands(operands) => operands.iter().all(|operand| self.is_value(&operand.value)),
            Item::Do(_) | Item::Extension(_) => false,
        }
    }

    /// Whether the field of this index, or with `None` any field, of the record type `ty` is mutable.
    fn is_mutable(&mut self, ty: TypeId, index: Option<u32>) -> bool {
        let Some(fields) = self.defined_type(ty).and_then(|decl| self.decls[decl].record_fields()) else { return true };
        index.map_or_else(|| fields.iter().any(|field| field.mutable), |index| fields[index as usize].mutable)
    }
}

fn always_matches(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) => true,
        PatternKind::Alias(inner, _) => always_matches(inner),
        PatternKind::Tuple(parts) => parts.iter().all(always_matches),
        _ => false,
    }
}
