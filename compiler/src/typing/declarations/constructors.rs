//! The constructors and fields of declared types.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::annotations::TypeVars;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{DeclId, Field, Representation, Shape, TypeId};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::report::Printer;
use crate::typing::scope::{Component, ConstructorEntry, ConstructorKind, Declaration, Definition, Entry, Tag};
use crate::typing::types::{GENERIC, Node, Variance};

impl Checker<'_> {
    /// Defines the constructors and fields of a group. Of two with one name, OCaml prefers the first in the rest of
    /// this structure, and the last from outside it.
    pub(super) fn define_members(&mut self, group: &[DeclId]) {
        let mut members = Vec::new();
        for &decl in group {
            let Declaration { definition, internal, .. } = &self.decls[decl];
            let member = |name, entry| Component { internal: *internal, ..Component::public(name, entry) };
            match definition {
                Definition::Variant(entries) => {
                    members.extend(entries.iter().map(|entry| member(&entry.name, Entry::Constructor(entry.clone()))));
                }
                Definition::Record(fields) => {
                    members.extend(fields.iter().map(|field| member(&field.name, Entry::Field(decl))));
                }
                Definition::Abstract | Definition::Private(_) | Definition::Extensible => {}
            }
        }
        let mut names = FxHashSet::default();
        let shares_a_name = !members.iter().all(|member| names.insert((member.entry.namespace(), &member.name)));
        members.iter().for_each(|member| self.context.exports.add(member.clone()));
        if shares_a_name && self.is_strict() {
            members.reverse();
        }
        members.into_iter().for_each(|member| self.context.env.add(member));
    }

    pub fn define_record(&mut self, decl: DeclId, fields: Vec<Field>) {
        self.decls[decl].definition = Definition::Record(fields.as_slice().into());
        self.decls[decl].representation = Representation::Record(fields);
    }

    pub(super) fn fields(&mut self, fields: &[ast::FieldDecl]) -> Checking<Vec<Field>> {
        check_distinct("field", fields.iter().map(|field| (&field.name.name, field.name.span)))?;
        fields.iter().map(|field| self.declared_field(field)).collect()
    }

    fn declared_field(&mut self, field: &ast::FieldDecl) -> Checking<Field> {
        let (name, mutable) = (field.name.name.clone(), field.mutable);
        let ast::TypeKind::Poly { vars, body, .. } = &field.ty.kind else {
            return Ok(Field { name, mutable, quantified: Vec::new(), ty: self.annotation(&field.ty)? });
        };
        let own = self.type_params(vars)?;
        let named: Vec<_> = vars.iter().zip(own.iter().copied()).collect();
        let ty = self.shadowing_type_vars(&named, |this| this.annotation(body))?;
        // In the order of their occurrence, so that fields of one type have the same list.
        let mut quantified = self.quantified_variables(std::iter::once(ty));
        // One of them may have become a row, by `[> ..] as 'a`.
        let own: Vec<TypeId> = own.iter().map(|&var| self.types.row_variable(var).unwrap_or(var)).collect();
        quantified.retain(|var| own.contains(var));
        Ok(Field { name, mutable, quantified, ty })
    }

    pub(super) fn define_variant(&mut self, decl: DeclId, constructors: &[ast::ConstructorDecl]) -> Checking<()> {
        check_distinct("constructor", constructors.iter().map(|written| (&written.name.name, written.name.span)))?;
        let (result, private) = (self.types.own_type(decl), self.decls[decl].private);
        let mut entries = Vec::new();
        for (index, written) in constructors.iter().enumerate() {
            let (entry, vars) = self.constructor_entry(written, result, ConstructorKind::Variant(decl), private)?;
            let lowered = entry.lower(decl, index as u32, vars);
            match self.decls[decl].constructor_ids.get(index) {
                Some(&id) => self.constructors[id] = lowered,
                None => self.decls[decl].constructor_ids.push(self.constructors.push(lowered)),
            }
            entry.tag.set(Tag::Id(self.decls[decl].constructor_ids[index]));
            entries.push(Rc::new(entry));
        }
        self.decls[decl].definition = Definition::Variant(entries.into());
        self.decls[decl].representation = Representation::Variant(self.decls[decl].constructor_ids.clone());
        Ok(())
    }

    /// A constructor of the type `owner` that has no tag yet, and its variables.
    pub(super) fn constructor_entry(
        &mut self,
        written: &ast::ConstructorDecl,
        owner: TypeId,
        kind: ConstructorKind,
        private: bool,
    ) -> Checking<(ConstructorEntry, Vec<TypeId>)> {
        let Some(result) = &written.result else { return self.entry_with_result(written, owner, kind, private) };
        let vars = match &written.vars[..] {
            [] => TypeVars::quantified(),
            names => TypeVars::declared(names, &self.type_params(names)?),
        };
        self.with_type_vars(vars, |this| {
            let own = this.annotation(result)?;
            let is_of_owner = match kind {
                ConstructorKind::Variant(decl) => {
                    matches!(this.types.shape(own), Shape::Named(head, _) if head == decl)
                }
                ConstructorKind::Extension => this.types.same_head(own, owner),
            };
            if !is_of_owner {
                let role = if kind == ConstructorKind::Extension { "extends" } else { "belongs to" };
                let message = format!("the result of `{}` is not the type that it {role}", written.name.name);
                return Err(Diagnostic::error(result.span, message).label(format!("expected `{}`", this.show(owner))));
            }
            this.entry_with_result(written, own, kind, private)
        })
    }

    fn entry_with_result(
        &mut self,
        written: &ast::ConstructorDecl,
        result: TypeId,
        kind: ConstructorKind,
        private: bool,
    ) -> Checking<(ConstructorEntry, Vec<TypeId>)> {
        let name = written.name.name.clone();
        let (mut args, fields) = match &written.args {
            ast::ConstructorArgs::Tuple(args) => (self.annotations(args)?, None),
            ast::ConstructorArgs::Record(fields) => (Vec::new(), Some(self.fields(fields)?)),
        };
        let has_own_type = written.result.is_some();
        let vars = match kind {
            ConstructorKind::Variant(decl) if !has_own_type => self.types.decls[decl].params.clone(),
            ConstructorKind::Variant(_) | ConstructorKind::Extension => {
                let types = fields.iter().flatten().map(|field| field.ty);
                let mut vars =
                    self.quantified_variables(std::iter::once(result).chain(args.iter().copied()).chain(types));
                vars.retain(|var| !fields.iter().flatten().any(|field| field.quantified.contains(var)));
                vars
            }
        };
        let inline_record = fields.map(|fields| {
            // A variant's other parameters stay out of the record, so that `C _ as v` may change them.
            let mentioned = self.quantified_variables(fields.iter().map(|field| field.ty));
            let is_param = |&var: &TypeId| {
                !matches!(kind, ConstructorKind::Variant(_)) || mentioned.contains(&var) || self.types.is_row(var)
            };
            let params = vars.iter().copied().filter(is_param).collect();
            let record = self.new_decl(&name, params, Some(written.name.span));
            self.define_record(record, fields);
            self.decls[record].private = private;
            args.push(self.types.own_type(record));
            record
        });
        Ok((
            ConstructorEntry {
                name,
                tag: Cell::new(Tag::Unit),
                args,
                result,
                inline_record,
                kind,
                has_own_type,
                private,
                joined: false,
            },
            vars,
        ))
    }

    /// Refuses `C : 'a -> 'a M.t t` unless `M.t` is injective: a match would take the `'a` that the argument has for
    /// the one that the matched type shows. An effect is let off, as the specialiser drops a case where the two differ.
    pub(super) fn check_deducible(&mut self, entry: &ConstructorEntry, span: Span) -> Checking<()> {
        let Shape::Named(_, indices) = self.types.shape(entry.result) else { return Ok(()) };
        let indices: Vec<_> = indices.iter().map(|&index| (index, Variance::COVARIANT)).collect();
        if !entry.has_own_type || self.types.head_decl(entry.result) == Some(DeclId::EFF) {
            return Ok(());
        }
        let args = match entry.inline_record.and_then(|record| self.decls[record].record_fields()) {
            Some(fields) => fields.iter().map(|field| field.ty).collect(),
            None => entry.args.clone(),
        };
        let args: Vec<_> = args.into_iter().map(|arg| (arg, Variance::COVARIANT)).collect();
        let vars = self.quantified_variables(std::iter::once(entry.result));
        let (shown, used) = (self.types.variances_in(&indices, &vars), self.types.variances_in(&args, &vars));
        let Some(index) = (0..vars.len()).find(|&index| used[index].injective && !shown[index].injective) else {
            return Ok(());
        };
        let mut printer = Printer::for_errors(self.view());
        let [var, result] = printer.show_together([vars[index], entry.result]);
        let error = Diagnostic::error(span, format!("the result of `{}` does not determine `{var}`", entry.name));
        Err(error
            .label(format!("one `{result}` could stand for several `{var}`"))
            .hint("mark the abstract type as injective, as in `type !'a t`"))
    }

    /// In the order of their first occurrence.
    fn quantified_variables(&self, types: impl DoubleEndedIterator<Item = TypeId>) -> Vec<TypeId> {
        let (mut vars, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<TypeId> = types.rev().collect();
        while let Some(ty) = pending.pop() {
            if self.types.level(ty) == GENERIC && seen.insert(self.types.find(ty)) {
                match self.types.node(ty) {
                    Node::Compound(_, parts) => pending.extend(self.types.parts(parts).iter().rev()),
                    _ => vars.push(self.types.find(ty)),
                }
            }
        }
        vars
    }

    /// The types of a constructor's arguments and result at one use.
    pub fn instantiate_constructor(&mut self, entry: &ConstructorEntry) -> (Vec<TypeId>, TypeId) {
        let result = self.types.instantiate(entry.result, self.context.level);
        (entry.args.iter().map(|&arg| self.types.instantiate_more(arg, self.context.level)).collect(), result)
    }
}
