//! A value at another type, which differs from its own only in parts that the value does not use: `None`, matched by
//! `None as x`, or the result of `List.rev []`, which the relaxed value restriction makes polymorphic.

use rustc_hash::FxHashSet;

use super::Derivation;
use crate::core::Expr;
use crate::core::build::{self, Local, construct};
use crate::ir::{Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::open::Tag;
use crate::typed::{ConstructorId, DeclId, Representation, Retagged, ValueId};

#[derive(PartialEq)]
pub struct ChangedTag {
    tag: Tag,
    from: Ty,
    to: Ty,
}

impl Specialiser<'_> {
    pub(in crate::specialise) fn rebuilt(&mut self, value: Expr, ty: Ty) -> Expr {
        if value.ty == ty || self.is_obj(value.ty) || self.is_obj(ty) {
            return self.cast(value, ty);
        }
        self.call_derived(Derivation::Rebuild(value.ty, ty), vec![value])
    }

    /// The tags whose argument has another type in the variable of an `as` than in the value that it matched.
    pub(in crate::specialise) fn changed_tags(&mut self, variable: ValueId) -> Vec<ChangedTag> {
        let mut changes = Vec::new();
        for Retagged { tag, from, to } in &self.source.values[variable].retagged {
            let change = ChangedTag { tag: Tag::Variant(tag.clone()), from: self.ty(*from), to: self.ty(*to) };
            if change.from != change.to && !changes.contains(&change) {
                changes.push(change);
            }
        }
        changes
    }

    /// A polymorphic variant, which has another constructor for each type of a tag's argument.
    pub(in crate::specialise) fn retagged(&mut self, value: Expr, changes: Vec<ChangedTag>) -> Expr {
        let variant = self.temporary("variant", value.ty);
        let mut arms = Vec::new();
        for ChangedTag { tag, from, to } in changes {
            let index = self.open_constructor(variant.ty, tag.clone(), vec![from]);
            let argument = self.temporary("argument", from);
            let rebuilt = self.rebuilt(argument.get(), to);
            arms.push(build::arm(index, &[argument], self.construct_open(tag, vec![rebuilt], variant.ty)));
        }
        build::block(vec![variant.bind(value)], build::case(variant.get(), arms, Some(variant.get()), variant.ty))
    }

    /// A record with a mutable field that rebuilding a `from` as a `to` might copy.
    pub(in crate::specialise) fn copied_mutable(&mut self, from: Ty, to: Ty) -> Option<Ty> {
        let (mut pending, mut seen) = (vec![(from, to)], FxHashSet::default());
        while let Some((from, to)) = pending.pop() {
            if from == to || !self.are_alike(from, to) || !seen.insert((from, to)) {
                continue;
            }
            if matches!(self.representation(to), Some(Representation::Record(_))) && self.tables.types.is_mutable(to, 0)
            {
                return Some(to);
            }
            pending.extend(self.part_types(from).into_iter().zip(self.part_types(to)));
        }
        None
    }

    /// Whether the types differ only in their parts. If not, the value has nothing of type `from`.
    fn are_alike(&self, from: Ty, to: Ty) -> bool {
        let declaration = |ty| self.types.declaration(ty).map(|(decl, _)| decl);
        match (&self.tables.types[from], &self.tables.types[to]) {
            (Type::Arrow(..), Type::Arrow(..)) => true,
            (Type::Tuple(from), Type::Tuple(to)) => from.len() == to.len(),
            (Type::Data(_), Type::Data(_)) if self.instance_records.contains(from) => true,
            (Type::Data(_), Type::Data(_)) => declaration(to).is_some() && declaration(to) == declaration(from),
            _ => false,
        }
    }

    fn part_types(&mut self, ty: Ty) -> Vec<Ty> {
        match &self.tables.types[ty] {
            Type::Arrow(params, result) => params.iter().chain([result]).copied().collect(),
            Type::Tuple(parts) => parts.to_vec(),
            Type::Data(_) => {
                let constructors = 0..self.tables.types.constructor_count(ty) as u32;
                constructors.flat_map(|index| self.field_types(ty, index)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn derive_rebuild(&mut self, value: Local, ty: Ty) -> Expr {
        if !self.are_alike(value.ty, ty) {
            return self.unused_part(ty);
        }
        if matches!(self.tables.types[ty], Type::Arrow(..)) {
            return self.rebuild_function(value, ty);
        }
        if self.instance_records.contains(value.ty) {
            return self.map_instances(&value.get(), ty, Self::rebuilt);
        }
        if self.types.declaration(ty).is_some_and(|(decl, _)| decl == DeclId::LAZY) {
            return self.rebuild_lazy(value, ty);
        }
        self.take_apart(value, ty, |this, index, fields| this.rebuild_constructor(value.ty, index, fields, ty))
    }

    fn unused_part(&mut self, ty: Ty) -> Expr {
        if ty == Ty::UNIT {
            return build::unit();
        }
        self.raise_invalid_argument("a part that the value's type rules out", ty)
    }

    fn rebuild_function(&mut self, function: Local, ty: Ty) -> Expr {
        let ((old_param, old_result), (param, result)) = (self.split_arrow(function.ty), self.split_arrow(ty));
        let param = self.temporary("x", param);
        let argument = self.rebuilt(param.get(), old_param);
        let body = self.rebuilt(build::apply(function.get(), vec![argument], old_result), result);
        self.lambda(&[param], body)
    }

    fn rebuild_lazy(&mut self, suspension: Local, ty: Ty) -> Expr {
        let forced = self.force(suspension.get());
        let later = self.rebuilt(forced, self.type_argument(ty));
        self.suspended(later, ty)
    }

    /// The constructor `index` of `from`, with these fields, at the type `to`.
    fn rebuild_constructor(&mut self, from: Ty, index: u32, mut fields: Vec<Expr>, to: Ty) -> Expr {
        if !self.is_open(from) && !self.is_open(to) {
            let types = self.field_types(to, index);
            return construct(index, fields.into_iter().zip(types).map(|(it, ty)| self.rebuilt(it, ty)).collect(), to);
        }
        let id = self.declared_constructors(from)[index as usize];
        if let Some(record) = self.types.flattened_record(from, index) {
            fields = vec![construct(0, fields, record)];
        }
        let old_types: Vec<Ty> = fields.iter().map(|field| field.ty).collect();
        let Some(types) = self.arguments_at(id, &old_types, to) else { return self.unused_part(to) };
        let fields = fields.into_iter().zip(types).map(|(field, ty)| self.rebuilt(field, ty)).collect();
        if self.is_open(to) {
            self.construct_open(Tag::Declared(id), fields, to)
        } else {
            self.construct_closed(id, fields, to)
        }
    }

    /// The types of a constructor's arguments if it is to build a `result`, unless it cannot. Its existentials stay as
    /// they are in `old_arguments`.
    fn arguments_at(&mut self, id: ConstructorId, old_arguments: &[Ty], result: Ty) -> Option<Vec<Ty>> {
        let declared = &self.source.constructors[id];
        let mut types = Vec::new();
        self.solve(declared.result, result, &declared.vars, &mut types);
        declared
            .args
            .iter()
            .zip(old_arguments)
            .for_each(|(&arg, &old)| self.solve(arg, old, &declared.vars, &mut types));
        self.with_types(&types, |this| (this.ty(declared.result) == result).then(|| this.tys(&declared.args)))
    }
}
