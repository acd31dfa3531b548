//! The witnesses of first-class modules (see `typed::packages`), and the constructors that stand for others.

use rustc_hash::FxHashMap;

use super::types::Substitution;
use super::{Meaning, Specialiser};
use crate::core::Expr;
use crate::core::build::{self, Local};
use crate::ir::{Ty, Type};
use crate::typed::{ConstructorId, Representation, Shape, StandIn, TypeId, Witness};

/// The types that witness constructors.
#[derive(Default)]
pub struct ConstructorWitnesses {
    types: FxHashMap<ConstructorId, Ty>,
    constructors: FxHashMap<Ty, ConstructorId>,
}

impl Specialiser<'_> {
    pub(super) fn constructor_witness(&mut self, id: ConstructorId) -> Ty {
        let id = self.actual_extension(id);
        if let Some(&known) = self.witnesses.types.get(&id) {
            return known;
        }
        let ty = self.new_data("witness", &[], Vec::new());
        self.witnesses.types.insert(id, ty);
        self.witnesses.constructors.insert(ty, id);
        ty
    }

    /// The constructor of the open type `ty` that `id` means here.
    pub(super) fn actual_constructor(&mut self, id: ConstructorId, ty: Ty) -> ConstructorId {
        match self.representation(ty) {
            Some(Representation::Variant(ids)) => ids[self.source.constructors[id].index as usize],
            _ => self.actual_extension(id),
        }
    }

    fn actual_extension(&mut self, id: ConstructorId) -> ConstructorId {
        let id = self.source.past_forwards(id);
        let Some(&StandIn::Unpacked { witness, .. }) = self.source.stand_ins.get(&id) else { return id };
        let witness = self.ty(witness);
        self.witnesses.constructors.get(&witness).copied().unwrap_or(id)
    }

    /// What tells this evaluation of a constructor's declaration from the others, if the constructor is `local`.
    pub(super) fn identity_of(&mut self, id: ConstructorId) -> Option<Local> {
        let actual = self.actual_extension(id);
        if !self.source.constructors[actual].local {
            return None;
        }
        match self.source.stand_ins.get(&self.source.past_forwards(id)) {
            Some(&StandIn::Unpacked { identity, .. }) if let Meaning::Local(local) = self.values[identity] => {
                Some(local)
            }
            _ => Some(self.identities[&actual]),
        }
    }

    pub(super) fn packed_identity(&mut self, id: ConstructorId) -> Expr {
        self.identity_of(id).map_or(build::int(0), Local::get)
    }

    /// `template` with `args` in the place of its holes.
    pub(super) fn filled(&mut self, template: Ty, args: &[Ty], done: &mut FxHashMap<Ty, Ty>) -> Ty {
        if let Some(&known) = done.get(&template) {
            return known;
        }
        let mut parts = self.template_parts(template);
        for part in &mut parts {
            *part = self.filled(*part, args, done);
        }
        let filled = match &self.tables.types[template] {
            _ if let Some(hole) = self.hole(template) => args.get(hole).copied().unwrap_or(Ty::UNIT),
            _ if parts.is_empty() => template,
            Type::Tuple(_) => self.compound(Type::Tuple(parts)),
            Type::Arrow(..) => self.arrow(parts[0], parts[1]),
            Type::Resumption(..) => self.compound(Type::Resumption(parts[0], parts[1])),
            Type::Array(_) => self.compound(Type::Array(parts[0])),
            _ => {
                let (decl, all) = self.types.declaration(template).expect("a data type with arguments is declared");
                parts.extend(&all[parts.len()..]);
                self.applied(decl, parts)
            }
        };
        done.insert(template, filled);
        filled
    }

    /// As `solve`, for the type `(template, args) filled`.
    pub(super) fn solve_filled(&self, parts: &[TypeId], actual: Ty, unknown: &[TypeId], found: &mut Substitution) {
        let Shape::Var(template) = self.source.types.shape(parts[0]) else { return };
        let Some(template) = self.types.meaning(template) else { return };
        let mut pending = vec![(template, actual)];
        while let Some((template, actual)) = pending.pop() {
            match self.hole(template) {
                Some(hole) => self.solve(parts[1 + hole], actual, unknown, found),
                None => pending.extend(self.template_parts(template).into_iter().zip(self.template_parts(actual))),
            }
        }
    }

    fn hole(&self, ty: Ty) -> Option<usize> {
        if let &Representation::Witness(Witness::Hole(hole)) = self.representation(ty)? { Some(hole) } else { None }
    }

    /// The variables that a local type captures are left out: the holes in those belong to other witnesses.
    fn template_parts(&self, ty: Ty) -> Vec<Ty> {
        match &self.tables.types[ty] {
            Type::Tuple(parts) => parts.clone(),
            Type::Arrow(params, result) => vec![params[0], *result],
            &Type::Resumption(taken, given) => vec![taken, given],
            &Type::Array(item) => vec![item],
            _ => match self.types.declaration(ty) {
                Some((decl, args)) => args[..self.source.decls[decl].params.len()].to_vec(),
                None => Vec::new(),
            },
        }
    }
}
