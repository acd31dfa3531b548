//! A view of the types that cannot change what they mean.

use std::ops::Deref;

use super::{Arrow, TypeStore};
use crate::typed::{DeclId, TypeId};

/// Unfolding an abbreviation adds nodes, so a shared reference would not let its holder look through one.
pub struct TypeReader<'a>(&'a mut TypeStore);

impl Deref for TypeReader<'_> {
    type Target = TypeStore;

    fn deref(&self) -> &TypeStore {
        self.0
    }
}

impl<'a> TypeReader<'a> {
    pub fn new(types: &'a mut TypeStore) -> TypeReader<'a> {
        TypeReader(types)
    }

    pub fn expand(&mut self, ty: TypeId) -> TypeId {
        self.0.expand(ty)
    }

    pub fn head_decl(&mut self, ty: TypeId) -> Option<DeclId> {
        self.0.head_decl(ty)
    }

    pub fn same_head(&mut self, a: TypeId, b: TypeId) -> bool {
        self.0.same_head(a, b)
    }

    pub fn required_parameters(&mut self, ty: TypeId) -> (Vec<Arrow>, TypeId) {
        self.0.required_parameters(ty)
    }
}
