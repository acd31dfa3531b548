//! Extensible types as closed ones: their constructors are the instances that the program uses.
//!
//! Some code depends on all the instances of a constructor, or on all the types at which operations are performed.
//! It is built from those that are known so far, and the round is repeated if more turn up afterwards.

use rustc_hash::FxHashMap;

use super::Specialiser;
use crate::core::build;
use crate::core::build::{construct, raise};
use crate::core::{Exceptions, Expr};
use crate::diagnostic::Span;
use crate::ir::{Field, Ty, Type};
use crate::typed::{ConstructorId, DeclId, Representation};

#[derive(Default)]
pub struct Extensions {
    indices: FxHashMap<(ConstructorId, Ty, Vec<Ty>), u32>,
    /// For each instance of an extensible type, where each of its constructors was declared.
    declared: FxHashMap<Ty, Vec<ConstructorId>>,
    instances: FxHashMap<(ConstructorId, Ty), Instances>,
    /// Each `A` for which an `A eff` is performed. This round's code is built for the first `performed_before`.
    performed: Vec<Ty>,
    performed_before: usize,
    uses_performed: bool,
    /// The type of a polymorphic field, by the field's type at `unit`.
    instance_records: FxHashMap<Ty, Ty>,
    /// Each of those types, with a record and the index of a field that has it.
    polymorphic_fields: Vec<(Ty, Ty, u32)>,
    is_stale: bool,
    /// The expression that last made a round stale.
    pub last_growth: Option<Span>,
}

#[derive(Default)]
struct Instances {
    indices: Vec<u32>,
    /// Whether this round has built code from the list.
    is_used: bool,
}

impl Extensions {
    pub fn are_settled(&self) -> bool {
        !(self.is_stale || self.uses_performed && self.performed.len() > self.performed_before)
    }

    /// The constructors that one of the source's has become in the type `ty`.
    pub fn instances(&mut self, id: ConstructorId, ty: Ty) -> &[u32] {
        let instances = self.instances.entry((id, ty)).or_default();
        instances.is_used = true;
        &instances.indices
    }

    pub fn declared(&self, ty: Ty) -> &[ConstructorId] {
        self.declared.get(&ty).map_or(&[], Vec::as_slice)
    }

    pub fn performed(&mut self) -> Vec<Ty> {
        self.uses_performed = true;
        self.performed[..self.performed_before].to_vec()
    }
}

impl Specialiser<'_> {
    pub(super) fn refresh_extensions(&mut self) {
        let extensions = &mut self.extensions;
        extensions.is_stale = false;
        extensions.performed_before = extensions.performed.len();
        extensions.instances.values_mut().for_each(|instances| instances.is_used = false);
        for (instances, record, index) in extensions.polymorphic_fields.clone() {
            self.fill_instances(instances, record, index);
        }
    }

    pub(super) fn is_extensible(&self, ty: Ty) -> bool {
        let representation = self.types.declaration(ty).map(|(decl, _)| &self.source.decls[decl].representation);
        matches!(representation, Some(Representation::Extensible))
    }

    /// The constructor of `ty` that stands for `id` with these arguments. A local one ends in an `int`, its identity.
    pub(super) fn extension(&mut self, id: ConstructorId, ty: Ty, args: Vec<Ty>) -> u32 {
        let key = (id, ty, args);
        if let Some(&index) = self.extensions.indices.get(&key) {
            return index;
        }
        let declared = &self.source.constructors[id];
        let fields = key.2.iter().copied().chain(declared.local.then_some(Ty::INT)).map(Field::plain).collect();
        let constructor = self.constructor(&declared.name, fields);
        let constructors = &mut self.data_mut(ty).constructors;
        let index = constructors.len() as u32;
        constructors.push(constructor);
        let extensions = &mut self.extensions;
        extensions.indices.insert(key, index);
        extensions.declared.entry(ty).or_default().push(id);
        let instances = extensions.instances.entry((id, ty)).or_default();
        instances.indices.push(index);
        if instances.is_used {
            extensions.is_stale = true;
            extensions.last_growth = self.blamed;
        }
        index
    }

    pub(super) fn construct_extension(&mut self, id: ConstructorId, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let index = self.extension(id, ty, args.iter().map(|arg| arg.ty).collect());
        if self.source.constructors[id].local {
            args.push(self.identities[&id].get());
        }
        construct(index, args, ty)
    }

    pub(super) fn exn(&mut self) -> Ty {
        self.applied(DeclId::EXN, Vec::new())
    }

    pub(super) fn core_exceptions(&mut self) -> Exceptions {
        let ty = self.exn();
        Exceptions {
            ty,
            division_by_zero: self.extension(ConstructorId::DIVISION_BY_ZERO, ty, Vec::new()),
            invalid_argument: self.extension(ConstructorId::INVALID_ARGUMENT, ty, vec![Ty::STRING]),
            missing_prompt: self.extension(ConstructorId::MISSING_PROMPT, ty, Vec::new()),
            answer_type_mismatch: self.extension(ConstructorId::ANSWER_TYPE_MISMATCH, ty, Vec::new()),
        }
    }

    pub(super) fn raise_builtin(&mut self, id: ConstructorId, args: Vec<Expr>, ty: Ty) -> Expr {
        let exn = self.exn();
        raise(self.construct_extension(id, args, exn), ty)
    }

    pub(super) fn raise_invalid_argument(&mut self, message: &str, ty: Ty) -> Expr {
        let message = self.string(message);
        self.raise_builtin(ConstructorId::INVALID_ARGUMENT, vec![message], ty)
    }

    /// Raises `Match_failure` or `Assert_failure`.
    pub(super) fn raise_at(&mut self, id: ConstructorId, span: Span, ty: Ty) -> Expr {
        let position = self.sources.position(span);
        let file = self.string(self.sources.name(span.file));
        let place = vec![file, build::int(position.line as i64), build::int(position.byte_column as i64)];
        let place = self.tuple(place);
        self.raise_builtin(id, vec![place], ty)
    }

    pub(super) fn tuple(&mut self, parts: Vec<Expr>) -> Expr {
        let ty = self.compound(Type::Tuple(parts.iter().map(|part| part.ty).collect()));
        construct(0, parts, ty)
    }

    /// Records that operations with this result are performed, and gives the index of the type among all such.
    pub(super) fn note_performed(&mut self, result: Ty) -> u32 {
        let extensions = &mut self.extensions;
        let index = extensions.performed.iter().position(|&known| known == result).unwrap_or_else(|| {
            extensions.performed.push(result);
            extensions.last_growth = self.blamed;
            extensions.performed.len() - 1
        });
        index as u32
    }

    /// The type of the polymorphic field `effc`: a record with one function for each performed type.
    pub(super) fn instance_record(&mut self, record: Ty, index: u32) -> Ty {
        let at_unit = self.polymorphic_field_at(record, index, Ty::UNIT);
        if let Some(&known) = self.extensions.instance_records.get(&at_unit) {
            return known;
        }
        let instances = self.new_data("effc", &[], Vec::new());
        self.extensions.instance_records.insert(at_unit, instances);
        self.extensions.polymorphic_fields.push((instances, record, index));
        self.fill_instances(instances, record, index);
        instances
    }

    /// Where a polymorphic field holds the function of type `wanted`, which takes an `A eff`.
    pub(super) fn instance_index(&mut self, wanted: Ty) -> u32 {
        let result = self.type_argument(self.split_arrow(wanted).0);
        self.note_performed(result)
    }

    fn fill_instances(&mut self, instances: Ty, record: Ty, index: u32) {
        let performed = self.extensions.performed();
        let fields =
            performed.into_iter().map(|ty| Field::plain(self.polymorphic_field_at(record, index, ty))).collect();
        let constructor = self.constructor("effc", fields);
        self.data_mut(instances).constructors = vec![constructor];
    }

    fn polymorphic_field_at(&mut self, record: Ty, index: u32, performed: Ty) -> Ty {
        let (decl, args) = self.types.declaration(record).expect("a record is declared");
        let args = args.to_vec();
        let field = self.declared_field(record, index).expect("the record has the field");
        let (quantified, ty) = (field.quantified[0], field.ty);
        self.with_arguments(decl, &args, |this| this.with_types(&[(quantified, performed)], |this| this.ty(ty)))
    }
}
