//! A polymorphic field holds a record of its instances: those at which the program reads such a field, anywhere.
//!
//! ```text
//! type r = { id : 'a. 'a -> 'a }              type r = { id : { int -> int; bool -> bool } }
//! let r = { id = fun x -> x }           ==>   let r = { id = { (fun x -> x); (fun x -> x) } }
//! ;; (r.id 1, r.id true)                      ;; (r.id.0 1, r.id.1 true)
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::Specialiser;
use super::causes::Subject;
use super::flows::Binder;
use super::relevance::visit_variables;
use super::types::Substitution;
use crate::core::Expr;
use crate::core::build::{self, construct};
use crate::ir::{Field, Ty};
use crate::typed::{self, DeclId, FieldValue, Representation, TypeId};

#[derive(Default)]
pub struct InstanceRecords {
    by_field: FxHashMap<FieldKey, Ty>,
    keys: FxHashMap<Ty, FieldKey>,
}

/// A field at the arguments that its type mentions. The others do not count, so `{ r with .. }` may change them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct FieldKey {
    decl: DeclId,
    index: u32,
    arguments: Substitution,
}

impl InstanceRecords {
    pub fn contains(&self, ty: Ty) -> bool {
        self.keys.contains_key(&ty)
    }
}

impl<'a> Specialiser<'a> {
    pub(super) fn is_polymorphic_field(&self, record: Ty, index: u32) -> bool {
        self.declared_field(record, index).is_some_and(|field| !field.quantified.is_empty())
    }

    /// The core type of a polymorphic field of `record`.
    pub(super) fn instance_record(&mut self, record: Ty, index: u32) -> Ty {
        let (decl, args) = self.types.declaration(record).expect("a record is declared");
        let (declared, field) = (&self.source.decls[decl], self.source_field(decl, index));
        let mut mentioned = FxHashSet::default();
        visit_variables(&self.source.types, field.ty, &mut FxHashSet::default(), &mut |var| {
            mentioned.insert(var);
        });
        let params = declared.params.iter().chain(&declared.captured).copied().zip(args.iter().copied());
        let arguments = params.filter(|(var, _)| mentioned.contains(var) || declared.captured.contains(var)).collect();
        let key = FieldKey { decl, index, arguments };
        if let Some(&known) = self.instance_records.by_field.get(&key) {
            return known;
        }
        let constructor = self.constructor(&field.name, Vec::new());
        let ty = self.new_data(&field.name, &[], vec![constructor]);
        self.instance_records.by_field.insert(key.clone(), ty);
        self.instance_records.keys.insert(ty, key);
        ty
    }

    /// Reads a field at the type `ty`, which picks among the instances of a polymorphic one if `instance` is empty.
    pub(super) fn read_field(&mut self, record: Expr, index: u32, instance: &[TypeId], ty: Ty) -> Expr {
        if !self.is_polymorphic_field(record.ty, index) {
            return build::field(record, index, ty);
        }
        let instances = self.field_type(record.ty, index);
        let position = if instance.is_empty() {
            self.instance_index(instances, ty)
        } else {
            let types = instance.iter().map(|&ty| self.ty(ty)).collect();
            self.add_field_instance(instances, types)
        };
        build::field(build::field(record, index, instances), position, ty)
    }

    /// Where the record `instances` holds the one of type `wanted`.
    pub(super) fn instance_index(&mut self, instances: Ty, wanted: Ty) -> u32 {
        let FieldKey { decl, index, .. } = self.instance_records.keys[&instances];
        let field = self.source_field(decl, index);
        let mut found = Substitution::new();
        self.solve(field.ty, wanted, &field.quantified, &mut found);
        let mut types = Vec::new();
        for &var in &field.quantified {
            let solved = found.iter().find(|&&(known, _)| known == var).map(|&(_, ty)| ty);
            if solved.is_none() {
                self.require_outside_tags(var, field.ty);
            }
            types.push(solved.unwrap_or(Ty::UNIT));
        }
        self.add_field_instance(instances, types)
    }

    /// What is stored in a field of `record`: for a polymorphic one, a copy of the value for each instance.
    pub(super) fn field_value(&mut self, field: &'a FieldValue, record: Ty) -> Expr {
        if !self.is_polymorphic_field(record, field.index) {
            return self.expr(&field.value);
        }
        let instances = self.field_type(record, field.index);
        let mut copies = Vec::new();
        for instance in self.flows.read(Binder::Field(instances)) {
            self.count_copy();
            let types: Substitution = field.quantified.iter().copied().zip(instance.types).collect();
            copies.push(
                self.because_of(Some(instance.cause), |this| this.with_types(&types, |it| it.expr(&field.value))),
            );
        }
        construct(0, copies, instances)
    }

    /// The record of instances of type `wanted` whose members are those of `instances`, each given to `convert` with the
    /// type that it must get. The two are one field, of records with different arguments.
    pub(super) fn map_instances(
        &mut self,
        instances: &Expr,
        wanted: Ty,
        mut convert: impl FnMut(&mut Self, Expr, Ty) -> Expr,
    ) -> Expr {
        let mut members = Vec::new();
        for (position, instance) in (0..).zip(self.flows.read(Binder::Field(wanted))) {
            let index =
                self.because_of(Some(instance.cause), |this| this.add_field_instance(instances.ty, instance.types));
            let member = build::field(instances.clone(), index, self.field_type(instances.ty, index));
            members.push(convert(self, member, self.field_type(wanted, position)));
        }
        construct(0, members, wanted)
    }

    /// If `ty` is a record of instances, makes sure that it has one to look at, though the program may read none.
    pub(super) fn require_an_instance(&mut self, ty: Ty) {
        if let Some(&FieldKey { decl, index, .. }) = self.instance_records.keys.get(&ty) {
            self.add_field_instance(ty, vec![Ty::UNIT; self.source_field(decl, index).quantified.len()]);
        }
    }

    fn add_field_instance(&mut self, instances: Ty, types: Vec<Ty>) -> u32 {
        let FieldKey { decl, index, mut arguments } = self.instance_records.keys[&instances].clone();
        let field = self.source_field(decl, index);
        arguments.extend(field.quantified.iter().copied().zip(types.iter().copied()));
        let ty = self.with_types(&arguments, |this| this.ty(field.ty));
        let position = self.add_instance(Binder::Field(instances), types, Subject::Field(field.name.clone()));
        let members = &mut self.data_mut(instances).constructors[0].fields;
        if position == members.len() {
            members.push(Field::plain(ty));
        }
        position as u32
    }

    fn source_field(&self, decl: DeclId, index: u32) -> &'a typed::Field {
        match &self.source.decls[decl].representation {
            Representation::Record(fields) => &fields[index as usize],
            _ => unreachable!("only a record has fields"),
        }
    }

    /// All polymorphic variants are one core type, so a core type does not show what `var` stands for under a tag.
    pub(super) fn require_outside_tags(&mut self, var: TypeId, ty: TypeId) {
        if super::relevance::occurs_under_tag(self.source, var, ty) {
            self.refuse_hidden_under_tag();
        }
    }
}
