//! Records: choosing the type that some fields belong to, and building, reading and changing them.

use std::rc::Rc;

use super::blocks::block;
use super::sequencing::Run;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Path};
use crate::typed::{DeclId, Expr, ExprKind, Field, FieldValue, Name, TypeId};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::report::{Why, listed, nearest};
use crate::typing::scope::{Entry, Namespace};

/// One use of a record type.
pub(super) struct RecordUse {
    pub decl: DeclId,
    pub fields: Rc<[Field]>,
    pub args: Vec<TypeId>,
    pub ty: TypeId,
    /// Where each field that was named stands in the record.
    pub indices: Vec<u32>,
}

/// How well a record type suits the fields that are named, from worst to best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    LacksSome,
    HasAll,
    Exact,
}

impl Fit {
    fn of(fields: &[Field], named: &[&Path]) -> Fit {
        if !named.iter().all(|path| fields.iter().any(|field| field.name == path.name)) {
            Fit::LacksSome
        } else if fields.len() == named.len() {
            Fit::Exact
        } else {
            Fit::HasAll
        }
    }
}

impl Checker<'_> {
    /// The record type with these fields: `known` if that is a record, or else the latest in scope that has them all.
    /// If `complete`, one with no other fields is preferred.
    pub(super) fn choose_record(&mut self, paths: &[&Path], known: TypeId, complete: bool) -> Checking<RecordUse> {
        check_distinct("field", paths.iter().map(|path| (&path.name, path.span)))?;
        let first = paths.iter().find(|path| !path.modules.is_empty()).unwrap_or(&paths[0]);
        let mut chosen = self.defined_type(known).filter(|&decl| self.decls[decl].record_fields().is_some());
        if !first.modules.is_empty() && chosen.is_some() {
            let belongs = |this: &mut Self, entry: &Entry| {
                let Entry::Field(decl) = entry else { return false };
                let own = this.types.own_type(*decl);
                this.types.same_head(own, known)
            };
            chosen = self.find(Namespace::Field, &first.modules, &first.name, belongs)?.and(chosen);
        }
        if chosen.is_none() {
            chosen = self.record_in_scope(first, paths, complete)?;
        }
        let Some(decl) = chosen else {
            let error = self.unbound(Namespace::Field, first, Vec::new())?;
            let note = format!("the type here is `{}`, which is not known to be a record", self.show(known));
            return Err(if self.types.is_var(known) { error } else { error.note(note) });
        };
        let mut record = self.use_record(decl);
        for path in paths {
            let Some(index) = record.fields.iter().position(|field| field.name == path.name) else {
                let names: Vec<Name> = record.fields.iter().map(|field| field.name.clone()).collect();
                let message = format!("the record type `{}` has no field `{}`", self.show(record.ty), path.name);
                return Err(Diagnostic::error(path.span, message).label(match nearest(&path.name, &names) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("it has {}", listed(&names)),
                }));
            };
            record.indices.push(index as u32);
        }
        Ok(record)
    }

    /// The latest record type that has the field `first` and suits the others best.
    fn record_in_scope(&mut self, first: &Path, paths: &[&Path], complete: bool) -> Checking<Option<DeclId>> {
        let best = if complete { Fit::Exact } else { Fit::HasAll };
        for least in [best, Fit::HasAll, Fit::LacksSome] {
            let accept = |this: &mut Self, entry: &Entry| match entry {
                Entry::Field(decl) => Fit::of(&this.decls[*decl].record_fields().unwrap_or_default(), paths) >= least,
                _ => false,
            };
            if let Some(Entry::Field(decl)) = self.find(Namespace::Field, &first.modules, &first.name, accept)? {
                return Ok(Some(decl));
            }
        }
        Ok(None)
    }

    pub(super) fn use_record(&mut self, decl: DeclId) -> RecordUse {
        let args = self.fresh_arguments(decl);
        let (ty, fields) = (self.types.named(decl, &args), self.decls[decl].record_fields().unwrap_or_default());
        RecordUse { decl, fields, args, ty, indices: Vec::new() }
    }

    pub(super) fn field_type(&mut self, record: &RecordUse, index: u32) -> TypeId {
        self.types.apply_params(record.decl, &record.args, record.fields[index as usize].ty, self.context.level)
    }

    fn refuse_private(&self, record: &RecordUse, verb: &str, span: Span) -> Checking<()> {
        if !self.decls[record.decl].private {
            return Ok(());
        }
        let message = format!("cannot {verb} a value of the private type `{}`", self.show(record.ty));
        Err(Diagnostic::error(span, message).label("a private record can only be read"))
    }

    pub(super) fn record(
        &mut self,
        written: &[(Path, ast::Expr)],
        base: Option<&ast::Expr>,
        span: Span,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let mut base = base.map(|base| self.synthesise(Run::InTurn, base).map(Box::new)).transpose()?;
        let known = match &base {
            Some(base) if self.defined_type(expected).is_none() => base.ty,
            _ => expected,
        };
        let paths: Vec<&Path> = written.iter().map(|(path, _)| path).collect();
        let record = self.choose_record(&paths, known, base.is_none())?;
        self.refuse_private(&record, "build", span)?;
        self.expect(record.ty, expected, span, why)?;
        let others: Vec<u32> =
            (0..record.fields.len() as u32).filter(|index| !record.indices.contains(index)).collect();
        if let Some(base) = &base {
            let original = self.use_record(record.decl);
            self.expect(base.ty, original.ty, base.span, Why::Declared(paths[0].span))?;
            for index in others {
                self.keep_field([&original, &record], index, base.span, why)?;
            }
        } else if !others.is_empty() {
            let names: Vec<Name> = others.iter().map(|&index| record.fields[index as usize].name.clone()).collect();
            let noun = if names.len() == 1 { "field" } else { "fields" };
            let error = Diagnostic::error(span, format!("this record lacks the {noun} {}", listed(&names)));
            return Err(error.label(format!("a `{}` needs all its fields", self.show(record.ty))));
        }
        let values = written.iter().zip(&record.indices);
        let fields = values.map(|((path, value), &index)| self.field_value(&record, index, path, value));
        let mut fields: Vec<FieldValue> = fields.collect::<Checking<_>>()?;
        let items = self.split_fields(base.as_deref_mut(), &mut fields);
        Ok(block(items, Expr { kind: ExprKind::Record { fields, base }, ty: record.ty, span }, span))
    }

    fn field_value(&mut self, record: &RecordUse, index: u32, path: &Path, value: &ast::Expr) -> Checking<FieldValue> {
        if !record.fields[index as usize].quantified.is_empty() {
            return self.polymorphic_value(record, index, path, value);
        }
        let ty = self.field_type(record, index);
        let value = self.argument(Run::InTurn, value, ty, Why::Declared(path.span))?;
        Ok(FieldValue { index, quantified: Vec::new(), value })
    }

    fn record_with(&mut self, record: &ast::Expr, field: &Path) -> Checking<(Box<Expr>, RecordUse)> {
        let record = self.synthesise(Run::InTurn, record)?;
        let chosen = self.choose_record(&[field], record.ty, false)?;
        self.expect(record.ty, chosen.ty, record.span, Why::Like(field.span, "this field belongs to"))?;
        Ok((Box::new(record), chosen))
    }

    pub(super) fn field(&mut self, record: &ast::Expr, field: &Path, span: Span) -> Checking<Expr> {
        let (record, chosen) = self.record_with(record, field)?;
        Ok(self.field_of(record, &chosen, chosen.indices[0], span))
    }

    pub(super) fn field_of(&mut self, record: Box<Expr>, chosen: &RecordUse, index: u32, span: Span) -> Expr {
        let ty = self.field_type(chosen, index);
        let images = self.types.take_instantiation();
        let image = |var: &TypeId| images.iter().find(|(known, _)| known == var).map_or(*var, |&(_, image)| image);
        let instance = chosen.fields[index as usize].quantified.iter().map(image).collect();
        Expr { kind: ExprKind::Field(record, index, instance), ty, span }
    }

    pub(super) fn set_field(
        &mut self,
        record: &ast::Expr,
        field: &Path,
        value: &ast::Expr,
        span: Span,
    ) -> Checking<Expr> {
        let (mut record, chosen) = self.record_with(record, field)?;
        let index = chosen.indices[0];
        self.refuse_private(&chosen, "change", span)?;
        if !chosen.fields[index as usize].mutable {
            let name = &field.name;
            let error =
                Diagnostic::error(span, format!("the field `{name}` is not mutable")).label("cannot be assigned");
            return Err(
                error.hint(format!("declare it as `mutable {name}`, or make a copy: `{{ .. with {name} = .. }}`"))
            );
        }
        let mut value = self.field_value(&chosen, index, field, value)?;
        let items = self.split_fields(Some(&mut record), std::slice::from_mut(&mut value));
        Ok(block(items, Expr { kind: ExprKind::SetField(record, Box::new(value)), ty: TypeId::UNIT, span }, span))
    }
}
