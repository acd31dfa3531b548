//! Polymorphic fields: what is stored in one, and the variable that a pattern binds to one.
//!
//! Only a `let` makes a variable polymorphic, so the pattern names the record, and a `let` reads the field:
//!
//! ```text
//! fun { pick } -> e    ==>    fun ({ pick = _ } as r) -> let pick = r.pick in e
//! ```

use super::blocks::block;
use super::records::RecordUse;
use super::sequencing::Run;
use super::splitting::{take, unchecked_let};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Path};
use crate::typed::{Binding, DeclId, Expr, FieldValue, Item, Pattern, PatternKind, TypeId, ValueId};
use crate::typing::answers::Mark;
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;

/// A variable that a pattern gives to a polymorphic field. It has no type or binder until `read_fields`.
pub(super) struct FieldVariable {
    pub variable: ValueId,
    pub record: ValueId,
    pub decl: DeclId,
    pub index: u32,
}

impl Checker<'_> {
    /// Checks `value` against the field's type, in which its variables are rigid.
    pub(super) fn polymorphic_value(
        &mut self,
        record: &RecordUse,
        index: u32,
        path: &Path,
        value: &ast::Expr,
    ) -> Checking<FieldValue> {
        let mark = self.answers.purity.mark();
        let field = self.deeper(|this| {
            let quantified = this.rigid_variables(&record.fields[index as usize].quantified);
            let ty = this.field_type_at(record, index, &quantified);
            let value = this.argument(Run::InTurn, value, ty, Why::Declared(path.span))?;
            Ok(FieldValue { index, quantified, value })
        })?;
        if !self.is_nonexpansive(&field.value) && !self.is_relaxed_field(&field, mark) {
            let error = Diagnostic::error(value.span, format!("the field `{path}` must be polymorphic"));
            return Err(error.label("this is computed, so it has only one type").hint("write it as a `fun`"));
        }
        Ok(field)
    }

    fn is_relaxed_field(&mut self, field: &FieldValue, mark: Mark) -> bool {
        let relaxed = self.relaxed_variables(mark, &[field.value.ty]);
        field.quantified.iter().all(|var| relaxed.contains(var))
    }

    /// The code to run before a record is built or changed, after which its polymorphic fields' values have no effects.
    pub(super) fn split_fields(&mut self, record: Option<&mut Expr>, fields: &mut [FieldValue]) -> Vec<Item> {
        if fields.iter().all(|field| field.quantified.is_empty() || self.is_value(&field.value)) {
            return Vec::new();
        }
        let mut items = Vec::new();
        if let Some(record) = record {
            let (pattern, named) = self.temporary("record", record.ty, record.span);
            items.push(Item::Operands(vec![Binding { pattern, value: std::mem::replace(record, named) }]));
        }
        let mut operands = Vec::new();
        for FieldValue { quantified, value, .. } in fields {
            if quantified.is_empty() || self.is_nonexpansive(value) {
                self.split_operand(value, &mut operands);
                continue;
            }
            // The value is computed once, and `let (_ as x) = computed in x` rebuilds it at each type.
            let (ty, span) = (value.ty, value.span);
            let (computed, id) =
                (self.named_operand(take(value), &mut operands), self.temporary_variable("field", ty, span));
            let kind = PatternKind::Alias(Box::new(Pattern { kind: PatternKind::Any, ty, span }), id);
            *value = block(
                vec![unchecked_let(Pattern { kind, ty, span }, computed, Vec::new())],
                self.use_value(id, span),
                span,
            );
        }
        items.push(Item::Operands(operands));
        items
    }

    /// Checks that a field which `{ r with .. }` leaves alone has the same type in both records.
    pub(super) fn keep_field(
        &mut self,
        [original, record]: [&RecordUse; 2],
        index: u32,
        span: Span,
        why: Why,
    ) -> Checking<()> {
        self.at_level(self.context.level + 1, |this| {
            let rigid = this.rigid_variables(&record.fields[index as usize].quantified);
            let (before, after) =
                (this.field_type_at(original, index, &rigid), this.field_type_at(record, index, &rigid));
            this.expect(before, after, span, why)
        })
    }

    fn field_type_at(&mut self, record: &RecordUse, index: u32, instance: &[TypeId]) -> TypeId {
        let field = &record.fields[index as usize];
        let vars = self.types.decls[record.decl].params.iter().chain(&field.quantified);
        let images: Vec<_> = vars.copied().zip(record.args.iter().chain(instance).copied()).collect();
        self.types.replace(field.ty, &images)
    }

    /// The `let`s that bind these variables. They must follow the pattern at once, since a field may be mutable.
    pub(super) fn read_fields(&mut self, fields: &[FieldVariable]) -> Checking<Vec<Item>> {
        let mut items = Vec::new();
        for field in fields {
            let mark = self.answers.purity.mark();
            let value = self.deeper(|this| this.read_field(field))?;
            self.values[field.variable].ty = value.ty;
            let pattern = Pattern { kind: PatternKind::Var(field.variable), ty: value.ty, span: value.span };
            items.push(self.generalised(false, true, vec![Binding { pattern, value }], &[field.variable], mark)?);
        }
        Ok(items)
    }

    fn read_field(&mut self, field: &FieldVariable) -> Checking<Expr> {
        let span = self.values[field.variable].span;
        let (whole, record) = (self.instance_of(field.record, span), self.use_record(field.decl));
        self.expect(whole.ty, record.ty, span, Why::Unknown)?;
        Ok(self.field_of(Box::new(whole), &record, field.index, span))
    }
}
