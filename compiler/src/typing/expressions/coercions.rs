//! `(e :> t)` and `(e : s :> t)`, which forget what a type knows: that tags are absent, or that it is private.
//!
//! Subtyping is checked where both types are known. Where inference may yet learn more of them, `e` is given a general
//! form of the subtypes of `t` instead, as in OCaml: ``[< `A | `B ]`` for ``[ `A | `B ]``.

use rustc_hash::FxHashSet;

use super::sequencing::Run;
use crate::syntax::ast;
use crate::typed::{Expr, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Definition;
use crate::typing::types::{Head, Mismatch, Node, Presence, Row};

/// How many pairs of types a coercion compares, and how many parts of its target it generalises.
const MAX_PAIRS: usize = 100_000;
const ENLARGING_FUEL: u32 = 10_000;

/// How many abbreviations of rows, one inside another, are opened in a target.
const ABBREVIATIONS_OPENED: u32 = 2;

#[derive(Default)]
struct Subtyping {
    /// The pairs that are being compared, or have been. A recursive type comes back to them.
    assumed: FxHashSet<(TypeId, TypeId)>,
    /// The pairs that must be equal, which are unified last.
    equal: Vec<(TypeId, TypeId)>,
}

/// A place in the target of a coercion.
#[derive(Clone, Copy)]
struct Place {
    is_positive: bool,
    /// How many more abbreviations may be opened.
    depth: u32,
    /// Whether one has been opened since the last row.
    is_unfolded: bool,
}

impl Checker<'_> {
    pub(super) fn coercion(&mut self, expr: &ast::Expr, from: Option<&ast::Type>, to: &ast::Type) -> Checking<Expr> {
        let mut found = match from {
            Some(from) => {
                let ty = self.annotation(from)?;
                Expr { ty, ..self.argument(Run::InTurn, expr, ty, Why::Annotation(from.span))? }
            }
            None => self.infer(Run::InTurn, expr)?,
        };
        let target = self.annotation(to)?;
        if self.is_package(found.ty) && self.is_package(target) {
            return self.repack(found, target);
        }
        let general = if from.is_none() { self.general_subtype(found.ty, target) } else { None };
        let outcome = match general {
            Some(general) => self.types.unify(found.ty, general),
            None => self.subtype(found.ty, target),
        };
        if let Err(mismatch) = outcome {
            let error = self.reporter().mismatch(mismatch, found.ty, target, expr.span, Why::Annotation(to.span));
            return Err(match general {
                Some(_) => error.note("the types are not fully known here, so `(e : s :> t)` may allow more"),
                None => error,
            });
        }
        found.ty = target;
        Ok(found)
    }

    /// The general form of the subtypes of `target`, if the two types have both rows and unknown parts.
    fn general_subtype(&mut self, found: TypeId, target: TypeId) -> Option<TypeId> {
        let mut unknown = self.types.leaves(&[found, target]);
        unknown.retain(|&leaf| self.types.is_var(leaf) && self.types.answer_matters(leaf));
        if unknown.is_empty() || !self.types.has_rows() {
            return None;
        }
        let place = Place { is_positive: true, depth: ABBREVIATIONS_OPENED, is_unfolded: false };
        let general = self.enlarged(target, place, &mut Vec::new(), &mut { ENLARGING_FUEL });
        let has_rows = !self.types.same(general, target) || unknown.iter().any(|&var| self.types.is_rest(var));
        has_rows.then_some(general)
    }

    fn subtype(&mut self, sub: TypeId, sup: TypeId) -> Result<(), Mismatch> {
        let mut subtyping = Subtyping::default();
        self.compare(sub, sup, &mut subtyping);
        if subtyping.assumed.len() > MAX_PAIRS {
            return Err(Mismatch::TooLarge);
        }
        subtyping.equal.into_iter().try_for_each(|(sub, sup)| self.types.unify(sub, sup))
    }

    fn compare(&mut self, written_sub: TypeId, written_sup: TypeId, subtyping: &mut Subtyping) {
        let (sub, sup) = (self.types.expand(written_sub), self.types.expand(written_sup));
        if sub == sup || subtyping.assumed.len() > MAX_PAIRS || !subtyping.assumed.insert((sub, sup)) {
            return;
        }
        match (self.types.node(sub), self.types.node(sup)) {
            _ if let Some(arguments) = self.arguments_of_subrow(sub, sup) => {
                arguments.into_iter().for_each(|(sub, sup)| self.compare(sub, sup, subtyping));
            }
            (Node::Compound(Head::Row(_), _), _) | (_, Node::Var { .. }) => {
                subtyping.equal.push((written_sub, written_sup));
            }
            (Node::Compound(head, left), Node::Compound(other, right))
                if head == other && self.types.parts(left).len() == self.types.parts(right).len() =>
            {
                let (left, right) = (self.types.parts(left).to_vec(), self.types.parts(right).to_vec());
                for (index, (sub, sup)) in left.into_iter().zip(right).enumerate() {
                    let variance = self.types.part_variance(head, index);
                    match (variance.positive, variance.negative) {
                        (true, true) => subtyping.equal.push((sub, sup)),
                        (false, true) => self.compare(sup, sub, subtyping),
                        // An unused argument can change freely, but only among types that have one representation.
                        (false, false) if self.types.row_node(sub).is_some() && self.types.row_node(sup).is_some() => {}
                        (_, false) => self.compare(sub, sup, subtyping),
                    }
                }
            }
            (Node::Compound(Head::Named(decl), args), _)
                if let Definition::Private(manifest) = self.decls[decl].definition
                    && self.types.decls[decl].private_row.is_none() =>
            {
                let revealed = self.types.applied(decl, args, manifest);
                self.compare(revealed, written_sup, subtyping);
            }
            _ => subtyping.equal.push((written_sub, written_sup)),
        }
    }

    /// The arguments of each tag in the two rows, if `sup` requires every tag that `sub` allows.
    fn arguments_of_subrow(&mut self, sub: TypeId, sup: TypeId) -> Option<Vec<(TypeId, TypeId)>> {
        let (sub, sup) = (self.types.as_row(sub)?, self.types.as_row(sup)?);
        let mut arguments = Vec::new();
        for tag in &sub.tags {
            let other =
                sup.tag(&tag.name).filter(|other| other.is_required() && other.is_constant == tag.is_constant)?;
            arguments.extend(tag.argument().zip(other.argument()));
        }
        sub.is_closed.then_some(arguments)
    }

    /// A type whose instances are subtypes of `ty`, or at a negative place supertypes. It is `ty` itself if that has no
    /// exact row within reach. `around` are the rows that hold this one.
    fn enlarged(&mut self, ty: TypeId, place: Place, around: &mut Vec<TypeId>, fuel: &mut u32) -> TypeId {
        let ty = self.types.find(ty);
        let (Node::Compound(head, parts), 1..) = (self.types.node(ty), *fuel) else { return ty };
        *fuel -= 1;
        if let Head::Row(_) = head {
            return self.enlarged_row(ty, place, around, fuel);
        }
        if place.depth > 0
            && let Some(unfolded) = self.types.unfold(ty)
        {
            let enlarged = self.enlarged(unfolded, Place { is_unfolded: true, ..place }, around, fuel);
            return if self.types.same(enlarged, unfolded) { ty } else { enlarged };
        }
        let before: Vec<TypeId> = self.types.parts(parts).iter().map(|&part| self.types.find(part)).collect();
        let mut after = before.clone();
        for (index, part) in after.iter_mut().enumerate() {
            let variance = self.types.part_variance(head, index);
            if !variance.positive && !variance.negative && self.types.row_node(*part).is_some() {
                *part = self.types.new_row(Row::new(Vec::new(), false), self.context.level);
            } else if variance.positive != variance.negative {
                let is_positive = place.is_positive == variance.positive;
                *part = self.enlarged(*part, Place { is_positive, ..place }, around, fuel);
            }
        }
        if after == before { ty } else { self.types.compound(head, &after) }
    }

    fn enlarged_row(&mut self, ty: TypeId, place: Place, around: &mut Vec<TypeId>, fuel: &mut u32) -> TypeId {
        let Some(mut row) = self.types.written_row(ty).filter(|row| row.is_exact() && !around.contains(&ty)) else {
            return ty;
        };
        let inside = Place { depth: place.depth - u32::from(place.is_unfolded), is_unfolded: false, ..place };
        around.push(ty);
        for tag in &mut row.tags {
            for arg in &mut tag.args {
                *arg = self.enlarged(*arg, inside, around, fuel);
            }
            if place.is_positive {
                tag.presence = Presence::Allowed;
            }
        }
        around.pop();
        self.types.new_row(Row::new(row.tags, place.is_positive), self.context.level)
    }
}
