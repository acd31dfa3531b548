//! Looking through abbreviations, and through the equations that are assumed.

use super::{Arrow, Head, Level, Node, Parts, TOP_LEVEL, TypeStore, Variance};
use crate::typed::{DeclId, TypeId};

/// What unification knows of a declared type.
#[derive(Clone, Default)]
pub struct Unfolding {
    /// Variables, or in a constrained type, rows too.
    pub params: Vec<TypeId>,
    /// If the parameters that are written are constrained: what they are, in terms of `params`.
    pub constrained: Option<Vec<TypeId>>,
    /// One for each parameter, once the definition has been read.
    pub variances: Vec<Variance>,
    pub manifest: Option<TypeId>,
    /// The bounds of `private [> ..]` or `private [< ..]`, as a row whose rest is the declared type itself.
    pub private_row: Option<TypeId>,
    /// That of the `let module` or functor body which declares it, or 0.
    pub level: Level,
}

impl Unfolding {
    pub fn written_params(&self) -> &[TypeId] {
        self.constrained.as_ref().unwrap_or(&self.params)
    }
}

impl TypeStore {
    /// One step of [`TypeStore::expand`].
    pub fn unfold(&mut self, ty: TypeId) -> Option<TypeId> {
        let ty = self.find(ty);
        match self.slots[ty].node {
            Node::Rigid { equation, .. } => equation,
            Node::Compound(Head::Named(decl), args) => {
                let Some(manifest) = self.decls[decl].manifest else {
                    return self.assumptions.of_abstract_types.get(&decl).copied();
                };
                if args.len == 0 {
                    return Some(manifest);
                }
                if let Some(&(_, outcome)) = self.unfolded.get(&ty).filter(|known| known.0 == manifest) {
                    return Some(outcome);
                }
                let outcome = self.applied(decl, args, manifest);
                self.unfolded.insert(ty, (manifest, outcome));
                Some(outcome)
            }
            _ => None,
        }
    }

    /// What `body`, which `decl` stands for, is with these arguments.
    pub fn applied(&mut self, decl: DeclId, args: Parts, body: TypeId) -> TypeId {
        let args: Vec<TypeId> = self.parts(args).iter().map(|&arg| self.find(arg)).collect();
        if !self.has_rows() {
            return self.apply_params(decl, &args, body, TOP_LEVEL);
        }
        let key = (body, args);
        if let Some(&known) = self.applications.get(&key) {
            return known;
        }
        let outcome = self.apply_params(decl, &key.1, body, TOP_LEVEL);
        self.applications.insert(key, outcome);
        outcome
    }

    /// Unfolds abbreviations and equations at the head of `ty`.
    pub fn expand(&mut self, mut ty: TypeId) -> TypeId {
        while !self.is_exhausted()
            && let Some(next) = self.unfold(ty)
        {
            ty = next;
        }
        self.find(ty)
    }

    pub fn as_arrow(&mut self, ty: TypeId) -> Option<Arrow> {
        let ty = self.expand(ty);
        self.written_arrow(ty)
    }

    /// The declared type that `ty` is an instance of once abbreviations are unfolded.
    pub fn head_decl(&mut self, ty: TypeId) -> Option<DeclId> {
        let ty = self.expand(ty);
        if let Node::Compound(Head::Named(decl), _) = self.node(ty) { Some(decl) } else { None }
    }

    pub fn same_head(&mut self, a: TypeId, b: TypeId) -> bool {
        self.head_decl(a) == self.head_decl(b)
    }

    /// The arrows of a function type whose parameters are not optional, and its final result.
    pub fn required_parameters(&mut self, mut ty: TypeId) -> (Vec<Arrow>, TypeId) {
        let mut arrows = Vec::new();
        while let Some(arrow) = self.as_arrow(ty) {
            ty = arrow.result;
            if !arrow.label.is_optional() {
                arrows.push(arrow);
            }
        }
        (arrows, ty)
    }

    /// The parts of `ty`, if it has this head once abbreviations are unfolded.
    pub fn parts_under(&mut self, head: Head, ty: TypeId) -> Option<Vec<TypeId>> {
        let ty = self.expand(ty);
        match self.node(ty) {
            Node::Compound(found, parts) if found == head => Some(self.parts(parts).to_vec()),
            _ => None,
        }
    }
}
