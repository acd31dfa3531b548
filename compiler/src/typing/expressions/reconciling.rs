//! What follows from two types being equal, as a constructor's result and the type that it matches are.
//!
//! They are unified as far as that goes. Each difference that is left becomes an equation, or shows that they cannot be
//! equal, or shows nothing, because an abstract type may hide anything.

use crate::diagnostic::Span;
use crate::typed::{DeclId, Name, Representation, TypeId};
use crate::typing::checker::Checker;
use crate::typing::scope::Definition;
use crate::typing::types::{Equation, Head, Level, Mismatch, Node};

/// What may be learnt of a type that differs from another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Opacity {
    /// Nothing: it is what it seems, so the two are different types.
    Known,
    /// It may be the other, but no equation can say so.
    Hidden,
    /// An equation.
    Abstract,
    /// An equation too. Of two such types, the one with the inner scope gets it.
    Rigid(Level),
}

impl Checker<'_> {
    /// Makes two types equal, by unification and by new `equations`, which it assumes. An effect's constructor takes
    /// every type to be injective: the specialiser drops the instances for which that is wrong.
    pub(super) fn reconcile(
        &mut self,
        found: TypeId,
        expected: TypeId,
        is_effect: bool,
        span: Span,
        equations: &mut Vec<Equation>,
    ) -> Result<(), Mismatch> {
        let mut pending = vec![(found, expected)];
        while let Some((found, expected)) = pending.pop() {
            let mut differences = self.types.differences(found, expected)?;
            if differences.is_empty() {
                continue;
            }
            // The others are looked at again, in the light of what the first shows.
            let (found, expected) = differences.remove(0);
            pending.extend(differences.into_iter().rev());
            if let (Node::Compound(Head::Named(decl), left), Node::Compound(other, right)) =
                (self.types.node(found), self.types.node(expected))
                && other == Head::Named(decl)
            {
                let args = self.types.parts(left).iter().zip(self.types.parts(right)).enumerate();
                for (index, (&left, &right)) in args.rev() {
                    if is_effect || self.types.variance(decl, index).injective || self.is_plainly_new(decl, span) {
                        pending.push((left, right));
                    }
                }
                continue;
            }
            let (left, right) = if self.opacity(found, span) > self.opacity(expected, span) {
                (found, expected)
            } else {
                (expected, found)
            };
            match self.opacity(left, span) {
                Opacity::Known if self.may_repeat(found, expected, span) => {}
                Opacity::Known => self.types.unify(found, expected)?,
                Opacity::Abstract | Opacity::Rigid(_) if !self.types.mentions(right, left) => {
                    self.types.assume(&[(left, right)]);
                    equations.push((left, right));
                }
                Opacity::Hidden | Opacity::Abstract | Opacity::Rigid(_) => {}
            }
        }
        Ok(())
    }

    fn opacity(&self, ty: TypeId, place: Span) -> Opacity {
        let decl = match self.types.node(ty) {
            Node::Rigid { .. } => return Opacity::Rigid(self.types.level(ty)),
            Node::Compound(Head::Named(decl), _) => decl,
            _ => return Opacity::Known,
        };
        let declaration = &self.decls[decl];
        let is_abstract = matches!(declaration.definition, Definition::Abstract) || declaration.internal;
        match (&declaration.definition, &declaration.representation) {
            (_, Representation::Primitive) => Opacity::Known,
            (Definition::Private(_), _) => Opacity::Hidden,
            _ if !is_abstract || self.is_plainly_new(decl, place) => Opacity::Known,
            _ if self.types.decls[decl].params.is_empty() => Opacity::Abstract,
            _ => Opacity::Hidden,
        }
    }

    /// Whether one type may repeat the other, as `type t = M.t = A | B` does under a signature that leaves out `M.t`.
    fn may_repeat(&mut self, a: TypeId, b: TypeId, place: Span) -> bool {
        let (Some(a), Some(b)) = (self.types.head_decl(a), self.types.head_decl(b)) else { return false };
        let members = |decl: DeclId| -> Option<Vec<&Name>> {
            match &self.decls[decl].definition {
                Definition::Variant(entries) => Some(entries.iter().map(|entry| &entry.name).collect()),
                Definition::Record(fields) => Some(fields.iter().map(|field| &field.name).collect()),
                _ => None,
            }
        };
        let are_both_own = self.is_declared_around(a, place) && self.is_declared_around(b, place);
        !are_both_own && members(a).is_some() && members(a) == members(b)
    }

    fn is_declared_around(&self, decl: DeclId, place: Span) -> bool {
        self.decls[decl].scope.is_some_and(|scope| scope.contains(place))
    }

    /// Whether a structure around `place` declares the type with no definition, so that it can hide no other.
    fn is_plainly_new(&self, decl: DeclId, place: Span) -> bool {
        matches!(self.decls[decl].representation, Representation::Empty) && self.is_declared_around(decl, place)
    }
}
