//! The relaxed value restriction, after Garrigue: a computed value is polymorphic in the variables that it only gives
//! out, since it can hold nothing of their types.
//!
//! It is computed once and then rebuilt at other types, so a variable also stays weak where that cannot be done.

use rustc_hash::FxHashSet;

use crate::typed::{DeclId, Representation, TypeId};
use crate::typing::answers::Mark;
use crate::typing::checker::Checker;
use crate::typing::types::{Head, Node};

impl Checker<'_> {
    /// The variables that can be quantified in these types of a computation that began at `mark`.
    pub(super) fn relaxed_variables(&mut self, mark: Mark, types: &[TypeId]) -> Vec<TypeId> {
        let (mut covariant, mut weak) = (Vec::new(), self.answers.unsettled_types(mark));
        // Each type comes with whether the value can be rebuilt at that place.
        let mut pending: Vec<(TypeId, bool)> = types.iter().map(|&ty| (ty, true)).collect();
        let mut seen = FxHashSet::default();
        while let Some((ty, is_rebuilt)) = pending.pop() {
            let ty = self.types.expand(ty);
            if self.types.level(ty) <= self.context.level || !seen.insert((ty, is_rebuilt)) {
                continue;
            }
            let Node::Compound(head, parts) = self.types.node(ty) else {
                if is_rebuilt {
                    covariant.push(ty)
                } else {
                    weak.push(ty)
                }
                continue;
            };
            for (index, &part) in self.types.parts(parts).iter().enumerate() {
                if self.types.part_variance(head, index).negative {
                    weak.push(part);
                } else if matches!(head, Head::Row(_)) && self.types.is_var(part) {
                    // A row's rest, or the argument of a tag that no value can have, changes no code.
                    pending.push((part, true));
                } else {
                    pending.push((part, is_rebuilt && self.can_rebuild(head, index)));
                }
            }
        }
        let weak: FxHashSet<TypeId> = self.types.leaves(&weak).into_iter().collect();
        covariant.retain(|var| !weak.contains(var));
        covariant
    }

    /// Whether a value of a type with this head can be rebuilt unnoticed, with another type for the part `index`.
    fn can_rebuild(&self, head: Head, index: usize) -> bool {
        let (mut pending, mut seen) = (vec![(head, index)], FxHashSet::default());
        while let Some((head, index)) = pending.pop() {
            let decl = match head {
                Head::Tuple | Head::Arrow(_) | Head::Named(DeclId::LAZY) => continue,
                Head::Named(decl) if !seen.insert((decl, index)) => continue,
                Head::Named(decl) => decl,
                _ => return false,
            };
            let Some(parts) = self.immutable_parts(decl) else { return false };
            self.places_of(self.types.decls[decl].params[index], parts, &mut pending);
        }
        true
    }

    /// The types of all that a value holds, if it is plain immutable data. A signature hides none of them here.
    fn immutable_parts(&self, decl: DeclId) -> Option<Vec<TypeId>> {
        let mut parts = Vec::new();
        match &self.decls[decl].representation {
            Representation::Empty => {}
            Representation::Alias(ty) => parts.push(*ty),
            Representation::Record(fields) if fields.iter().all(|field| !field.mutable) => {
                parts.extend(fields.iter().map(|field| field.ty));
            }
            Representation::Variant(ids) => {
                for &id in ids {
                    if self.constructors[id].vars != self.types.decls[decl].params {
                        return None;
                    }
                    parts.extend(&self.constructors[id].args);
                }
            }
            Representation::Record(_)
            | Representation::Primitive
            | Representation::Extensible
            | Representation::Witness(_) => return None,
        }
        Some(parts)
    }

    /// Lists each head in `types` that has `var` in one of its parts, with the index of that part.
    fn places_of(&self, var: TypeId, mut types: Vec<TypeId>, places: &mut Vec<(Head, usize)>) {
        let mut seen = FxHashSet::default();
        while let Some(ty) = types.pop() {
            let Node::Compound(head, parts) = self.types.node(ty) else { continue };
            for (index, &part) in self.types.parts(parts).iter().enumerate() {
                if self.types.leaves(&[part]).contains(&var) {
                    places.push((head, index));
                    if seen.insert(part) {
                        types.push(part);
                    }
                }
            }
        }
    }
}
