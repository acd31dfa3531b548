//! Declarations of types.

use crate::diagnostic::Span;
use crate::syntax::ast::{self, TypeDeclKind};
use crate::typed::{DeclId, Name, Representation, TypeId};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::scope::{Declaration, Definition, Entry};
use crate::typing::types::{GENERIC, Head, Node, Unfolding};

impl Checker<'_> {
    /// An abstract type. When a functor is applied to the same module again, it is the type of the first time.
    pub fn new_decl(&mut self, name: &Name, params: Vec<TypeId>, span: Option<Span>) -> DeclId {
        let mut declaration = Declaration {
            name: name.clone(),
            enclosing: self.context.enclosing.clone(),
            span,
            scope: None,
            definition: Definition::Abstract,
            representation: Representation::Empty,
            private: false,
            internal: false,
            transparent: false,
            from_argument: false,
            joined: false,
            marks: Vec::new(),
            package: None,
            constructor_ids: Vec::new(),
        };
        let decl = self.id_for_declaration();
        match self.decls.get_mut(decl) {
            Some(earlier) => {
                declaration.constructor_ids = std::mem::take(&mut earlier.constructor_ids);
                if !earlier.enclosing.anonymous {
                    declaration.enclosing = earlier.enclosing.clone();
                }
                *earlier = declaration;
            }
            None => {
                self.decls.push(declaration);
            }
        }
        self.types.decls[decl] = Unfolding { params, level: self.context.type_level, ..Unfolding::default() };
        decl
    }

    pub fn set_manifest(&mut self, decl: DeclId, manifest: TypeId) {
        self.types.decls[decl].manifest = Some(manifest);
        self.decls[decl].representation = Representation::Alias(manifest);
    }

    /// The first type with a definition in sight that `ty` unfolds to.
    pub fn defined_type(&mut self, mut ty: TypeId) -> Option<DeclId> {
        loop {
            if let Node::Compound(Head::Named(decl), _) = self.types.node(ty) {
                let Declaration { definition, internal, .. } = &self.decls[decl];
                if !matches!(definition, Definition::Abstract) && (!internal || self.in_library()) {
                    return Some(decl);
                }
            }
            ty = self.types.unfold(ty).filter(|_| !self.types.is_exhausted())?;
        }
    }

    pub(super) fn type_params(&mut self, params: &[ast::Ident]) -> Checking<Vec<TypeId>> {
        check_distinct("type parameter", params.iter().map(|param| (&param.name, param.span)))?;
        let var = |param: &ast::Ident| match &*param.name {
            "_" => self.types.var(GENERIC),
            _ => self.types.named_var(&param.name, GENERIC),
        };
        Ok(params.iter().map(var).collect())
    }

    /// Declares `type .. and ..` and defines its names.
    pub fn declare_types(&mut self, recursive: bool, group: &[ast::TypeDecl]) -> Checking<Vec<DeclId>> {
        check_distinct("type", group.iter().map(|decl| (&decl.name.name, decl.name.span)))?;
        let outside = (!recursive).then(|| self.context.env.clone());
        let mut decls = Vec::new();
        for written in group {
            let params = self.type_params(&written.params)?;
            let decl = self.new_decl(&written.name.name, params, Some(written.name.span));
            self.decls[decl].joined = !decls.is_empty();
            self.define(&written.name.name, Entry::Type(decl), written.attributes.internal);
            if self.in_library() {
                self.known.note_type(&written.name.name, decl);
            }
            decls.push(decl);
        }
        let env = outside.unwrap_or_else(|| self.context.env.clone());
        self.in_env(env, |this| this.define_group(&decls, group))?;
        self.check_recursion(&decls)?;
        for (&decl, written) in decls.iter().zip(group) {
            if written.manifest.is_some() && !matches!(written.kind, TypeDeclKind::Abstract) {
                self.check_reexport(decl, written.span)?;
            }
        }
        if decls.iter().any(|&decl| self.types.decls[decl].constrained.is_some()) {
            let real: Vec<_> =
                decls.iter().zip(group).map(|(&decl, text)| self.with_real_parameters(decl, text)).collect();
            self.infer_variances(&decls, &real)?;
        } else {
            self.infer_variances(&decls, group)?;
        }
        for (&decl, written) in decls.iter().zip(group) {
            if let (Definition::Variant(entries), TypeDeclKind::Variant(constructors)) =
                (self.decls[decl].definition.clone(), &written.kind)
            {
                entries
                    .iter()
                    .zip(constructors)
                    .try_for_each(|(entry, text)| self.check_deducible(entry, text.span))?;
            }
        }
        self.define_members(&decls);
        Ok(decls)
    }

    pub(super) fn read_definition(&mut self, decl: DeclId, written: &ast::TypeDecl) -> Checking<()> {
        self.decls[decl].private = written.private;
        self.decls[decl].internal =
            self.in_library() && (written.attributes.is_abstract || written.attributes.internal);
        match &written.kind {
            TypeDeclKind::Abstract => {}
            TypeDeclKind::Variant(constructors) => self.define_variant(decl, constructors)?,
            TypeDeclKind::Record(fields) => {
                let fields = self.fields(fields)?;
                self.define_record(decl, fields);
            }
            TypeDeclKind::Extensible => {
                self.decls[decl].definition = Definition::Extensible;
                self.decls[decl].representation = Representation::Extensible;
            }
        }
        if let Some(manifest) = &written.manifest {
            if written.private && matches!(written.kind, TypeDeclKind::Abstract) {
                self.define_private(decl, manifest)?;
            } else {
                let manifest = self.annotation(manifest)?;
                self.set_manifest(decl, manifest);
                // `List.t` repeats `list` only for the sake of its constructors.
                let is_repeated = self.in_library() && matches!(written.kind, TypeDeclKind::Variant(_));
                self.decls[decl].transparent = self.context.enclosing.anonymous || is_repeated;
            }
        }
        Ok(())
    }
}
