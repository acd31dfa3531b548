//! What printing needs to know of a source type beyond its core type: `int32` from `int`, and what is abstract.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::ir::{Ty, Type};
use crate::specialise::Specialiser;
use crate::specialise::types::base_type;
use crate::typed::{DeclId, Representation, Shape, TypeId};

/// An interned [`ViewShape`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct View(u32);
entity_impl!(View, "view");

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ViewShape {
    /// All that is printed for such a value: `<fun>`, `<abstr>` or `<poly>`.
    Unseen(&'static str),
    Tuple(Vec<View>),
    /// Never an alias.
    Named(DeclId, Vec<View>),
    /// A row, and the views of its variables. It may hold itself, so its parts are viewed only when they are needed.
    Row(TypeId, Vec<(TypeId, View)>),
}

#[derive(Default)]
pub struct Views {
    pub shapes: PrimaryMap<View, ViewShape>,
    ids: FxHashMap<ViewShape, View>,
    /// Types share their parts.
    known: FxHashMap<(TypeId, Vec<(TypeId, View)>), View>,
}

impl Specialiser<'_> {
    /// The view of `ty`, where some type variables have the views `given`.
    pub(super) fn view(&mut self, ty: TypeId, given: &[(TypeId, View)]) -> View {
        let key = (ty, given.to_vec());
        if let Some(&known) = self.derived.views.known.get(&key) {
            return known;
        }
        let source = self.source;
        let view = match source.types.shape(ty) {
            Shape::Var(var) => match given.iter().find(|(known, _)| *known == var) {
                Some(&(_, view)) => view,
                None => self.intern_view(ViewShape::Unseen("<poly>")),
            },
            Shape::Arrow(..) => self.intern_view(ViewShape::Unseen("<fun>")),
            Shape::Row(_) => self.intern_view(ViewShape::Row(ty, given.to_vec())),
            Shape::Tuple(parts) => {
                let parts = self.views(parts, given);
                self.intern_view(ViewShape::Tuple(parts))
            }
            Shape::Named(decl, _) if source.decls[decl].is_package => self.intern_view(ViewShape::Unseen("<module>")),
            Shape::Named(decl, _) if source.decls[decl].hidden => self.intern_view(ViewShape::Unseen("<abstr>")),
            Shape::Named(decl, args) => {
                let args = self.views(args, given);
                match source.decls[decl].representation {
                    Representation::Alias(body) => self.view(body, &self.view_arguments(decl, &args)),
                    _ => self.intern_view(ViewShape::Named(decl, args)),
                }
            }
        };
        self.derived.views.known.insert(key, view);
        view
    }

    pub(super) fn views(&mut self, types: &[TypeId], given: &[(TypeId, View)]) -> Vec<View> {
        types.iter().map(|&ty| self.view(ty, given)).collect()
    }

    pub(super) fn view_arguments(&self, decl: DeclId, args: &[View]) -> Vec<(TypeId, View)> {
        self.source.decls[decl].params.iter().copied().zip(args.iter().copied()).collect()
    }

    /// Adds to `found` the views that `ty`'s variables have, where `ty` has this view.
    pub(super) fn match_view(&self, ty: TypeId, view: View, found: &mut Vec<(TypeId, View)>) {
        let (parts, views) = match (self.source.types.shape(ty), &self.derived.views.shapes[view]) {
            (Shape::Var(var), _) => return found.push((var, view)),
            (Shape::Tuple(parts), ViewShape::Tuple(views)) => (parts, views),
            (Shape::Named(decl, args), ViewShape::Named(viewed, views)) if decl == *viewed => (args, views),
            _ => return,
        };
        parts.iter().zip(views).for_each(|(&part, &view)| self.match_view(part, view, found));
    }

    /// Whether a value of the core type `ty` can be shown through `view`.
    pub(super) fn fits_view(&self, ty: Ty, view: View) -> bool {
        let all_fit =
            |types: &[Ty], views: &[View]| types.iter().zip(views).all(|(&ty, &view)| self.fits_view(ty, view));
        match (&self.derived.views.shapes[view], &self.tables.types[ty]) {
            (ViewShape::Unseen(_), _) => true,
            (ViewShape::Row(..), _) => self.open.is_variants(ty),
            (ViewShape::Tuple(views), Type::Tuple(parts)) => views.len() == parts.len() && all_fit(parts, views),
            (ViewShape::Tuple(_), _) => false,
            (ViewShape::Named(DeclId::ARRAY, views), &Type::Array(item)) => all_fit(&[item], views),
            (ViewShape::Named(DeclId::CONTINUATION, _), Type::Resumption(..)) => true,
            (ViewShape::Named(decl, views), _) => match self.types.declaration(ty) {
                Some((actual, args)) => actual == *decl && all_fit(args, views),
                None => base_type(*decl) == Some(ty),
            },
        }
    }

    fn intern_view(&mut self, shape: ViewShape) -> View {
        let Views { shapes, ids, .. } = &mut self.derived.views;
        *ids.entry(shape).or_insert_with_key(|shape| shapes.push(shape.clone()))
    }
}
