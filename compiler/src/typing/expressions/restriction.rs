//! The value restriction: which definitions may be polymorphic.
//!
//! | A definition that is | is polymorphic in | because |
//! | --- | --- | --- |
//! | a value | all its variables | it can be copied for each type |
//! | non-expansive, as OCaml has it | all its variables | [`splitting`](super::splitting) leaves a value |
//! | computed in any other way | those that [`relaxed`](super::relaxed) finds | it can be rebuilt at each type |
//!
//! The last two rules change a definition's code, so they apply only to a program that fails without them.

use crate::typed::walk::{pattern_variables, subpatterns};
use crate::typed::{Binding, Expr, ExprKind, FieldValue, Item, Match, Pattern, PatternKind, Primitive, TypeId};
use crate::typing::checker::Checker;

impl Checker<'_> {
    /// Whether evaluating `expr` has no effect, makes nothing mutable and captures no continuation.
    pub(super) fn is_value(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Constant(_)
            | ExprKind::Identity(_)
            | ExprKind::Var(..)
            | ExprKind::Primitive { .. }
            | ExprKind::Function { .. } => true,
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_value(part))
            }
            ExprKind::Tag(_, argument) => argument.as_deref().is_none_or(|argument| self.is_value(argument)),
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::Lazy(inner) => self.is_value(inner),
            ExprKind::Record { base, fields } => {
                let mut parts = base.as_deref().into_iter().chain(plain_values(fields));
                !self.is_mutable(expr.ty, None) && parts.all(|part| self.is_value(part))
            }
            ExprKind::Field(record, index, _) => self.is_value(record) && !self.is_mutable(record.ty, Some(*index)),
            ExprKind::If(condition, then, otherwise) => {
                [condition, then, otherwise].iter().all(|part| self.is_value(part))
            }
            ExprKind::Block(items, result) => self.is_value(result) && items.iter().all(|item| self.binds_values(item)),
            // The placeholder `Obj.magic ()` is made for a type, so it cannot be rebuilt at another.
            ExprKind::Apply(function, args) => {
                matches!(function.kind, ExprKind::Primitive { primitive: Primitive::Cast, .. })
                    && matches!(args[..], [Expr { kind: ExprKind::Constant(_), .. }])
                    && self.generalises_computations()
            }
            ExprKind::SetField(..)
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
                let is_copied = !group.quantified.is_empty() && !group.is_relaxed && !group.recursive;
                always_matches(&binding.pattern) && (is_copied || self.is_value(&binding.value))
            }),
            Item::Operands(operands) => operands.iter().all(|operand| self.is_value(&operand.value)),
            Item::Do(_) | Item::Extension(_) => false,
        }
    }

    /// Whether the rules for definitions that are not values apply here.
    pub(super) fn generalises_computations(&self) -> bool {
        self.needs.general_computations && !self.in_library()
    }

    /// Whether the result can hold nothing mutable that `expr` makes, whatever else that does.
    pub(super) fn is_nonexpansive(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_nonexpansive(part))
            }
            ExprKind::Tag(_, Some(part)) | ExprKind::Lazy(part) | ExprKind::Assert(part) => self.is_nonexpansive(part),
            ExprKind::Record { base, fields } => {
                let mut parts = base.as_deref().into_iter().chain(plain_values(fields));
                let sets_mutable = fields.iter().any(|field| self.is_mutable(expr.ty, Some(field.index)));
                let would_be_copied = self.is_mutable(expr.ty, None) && self.varies(expr.ty);
                !sets_mutable && !would_be_copied && parts.all(|part| self.is_nonexpansive(part))
            }
            ExprKind::Field(record, index, _) => {
                !(self.is_mutable(record.ty, Some(*index)) && self.varies(expr.ty) && self.varies(record.ty))
                    && self.is_nonexpansive(record)
            }
            ExprKind::If(_, then, otherwise) => self.is_nonexpansive(then) && self.is_nonexpansive(otherwise),
            ExprKind::Block(items, result) => {
                self.is_nonexpansive(result) && items.iter().all(|item| self.is_nonexpansive_item(item))
            }
            ExprKind::Match(node) => self.is_nonexpansive_match(node, expr.ty),
            ExprKind::Apply(function, args)
                if matches!(function.kind, ExprKind::Primitive { primitive: Primitive::Raise, .. }) =>
            {
                matches!(&args[..], [raised] if self.is_nonexpansive(raised))
            }
            ExprKind::Unreachable => true,
            _ => self.is_value(expr),
        }
    }

    fn is_nonexpansive_item(&mut self, item: &Item) -> bool {
        let bindings = match item {
            Item::Let(group) if group.recursive => return self.binds_values(item),
            Item::Let(group) => &group.bindings,
            Item::Operands(operands) => operands,
            Item::Do(_) => return true,
            Item::Extension(_) => return false,
        };
        let is_repeated = self.binds_varying(bindings);
        bindings.iter().all(|Binding { pattern, value }| {
            !(is_repeated && self.reads_mutable(pattern)) && self.is_nonexpansive(value)
        })
    }

    /// Each copy matches again, so it must be sure to take the same case.
    fn is_nonexpansive_match(&mut self, node: &Match, ty: TypeId) -> bool {
        if !node.exceptions.is_empty() || !node.effects.is_empty() || !self.is_nonexpansive(&node.scrutinee) {
            return false;
        }
        let is_repeated = self.varies(ty);
        node.cases.iter().all(|case| {
            !(is_repeated && self.reads_mutable(&case.pattern))
                && case.guard.iter().all(|guard| self.is_value(guard))
                && self.is_nonexpansive(&case.body)
        })
    }

    fn reads_mutable(&mut self, pattern: &Pattern) -> bool {
        subpatterns(pattern).into_iter().any(|part| match &part.kind {
            PatternKind::Array(items) => !items.is_empty(),
            PatternKind::Record(fields) => fields.iter().any(|&(index, _)| self.is_mutable(part.ty, Some(index))),
            _ => false,
        })
    }

    /// Whether `ty` may differ between the copies of the definition that has just been checked.
    pub(super) fn varies(&self, ty: TypeId) -> bool {
        let is_inner = |leaf| self.types.level(leaf) > self.context.level && self.types.answer_matters(leaf);
        self.types.level(ty) > self.context.level && self.types.leaves(&[ty]).into_iter().any(is_inner)
    }

    pub(super) fn binds_varying(&self, bindings: &[Binding]) -> bool {
        let mut variables = bindings.iter().flat_map(|binding| pattern_variables(&binding.pattern));
        variables.any(|id| self.varies(self.values[id].ty))
    }

    /// Whether this is a variable that later stages can see.
    pub(super) fn is_type_variable(&self, ty: TypeId) -> bool {
        self.types.is_var(ty) && self.types.answer_matters(ty) && !self.types.is_rest(ty)
    }

    /// Whether the field of this index, or with `None` any field, of the record type `ty` is mutable.
    pub(super) fn is_mutable(&mut self, ty: TypeId, index: Option<u32>) -> bool {
        let Some(fields) = self.defined_type(ty).and_then(|decl| self.decls[decl].record_fields()) else { return true };
        index.map_or_else(|| fields.iter().any(|field| field.mutable), |index| fields[index as usize].mutable)
    }
}

/// The values of the fields that are not polymorphic. The others have no effects.
fn plain_values(fields: &[FieldValue]) -> impl Iterator<Item = &Expr> {
    fields.iter().filter(|field| field.quantified.is_empty()).map(|field| &field.value)
}

fn always_matches(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) => true,
        PatternKind::Alias(inner, _) => always_matches(inner),
        PatternKind::Tuple(parts) => parts.iter().all(always_matches),
        _ => false,
    }
}
