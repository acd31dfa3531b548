//! Declarations of types.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::TypeVars;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, TypeDeclKind};
use crate::typed::{Constructor, ConstructorId, DeclId, Field, Name, Representation, TypeId};
use crate::typing::checker::{Checker, Checking, Home, check_distinct};
use crate::typing::scope::{Component, ConstructorEntry, ConstructorKind, Entry, Tag};
use crate::typing::types::{GENERIC, Head, Node, Unfolding};

/// A declared type. Its parameters and what it abbreviates are in its [`Unfolding`].
#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub home: Home,
    /// Absent for the built-in types.
    pub span: Option<Span>,
    /// What the checker may know of its values.
    pub definition: Definition,
    /// What its values are.
    pub representation: Representation,
    /// Its values cannot be built or changed.
    pub private: bool,
    /// Only the library sees its definition.
    pub internal: bool,
    /// Has no name that means anything to the user, so it is printed as what it abbreviates.
    pub transparent: bool,
    /// Abstract in the signature of a functor's parameter, and an abbreviation only of this argument's type.
    pub from_argument: bool,
    /// Declared with `and`.
    pub joined: bool,
    /// The ids of a variant's constructors, kept for when a functor's application declares it again.
    constructor_ids: Vec<ConstructorId>,
}

#[derive(Clone)]
pub enum Definition {
    /// Abstract, or an abbreviation.
    Abstract,
    /// `private t`, which only a coercion unfolds.
    Private(TypeId),
    Variant(Rc<[Rc<ConstructorEntry>]>),
    Record(Rc<[Field]>),
    Extensible,
}

impl ConstructorEntry {
    /// What later stages know of this constructor.
    pub fn lower(&self, decl: DeclId, index: u32, vars: Vec<TypeId>) -> Constructor {
        Constructor {
            name: self.name.clone(),
            prefix: Name::default(),
            decl,
            index,
            vars,
            args: self.args.clone(),
            result: self.result,
            inline_record: self.inline_record.is_some(),
            local: false,
        }
    }
}

impl Checker<'_> {
    /// An abstract type. When a functor is applied to the same module again, it is the type of the first time.
    pub fn new_decl(&mut self, name: &Name, params: Vec<TypeId>, span: Option<Span>) -> DeclId {
        let mut declaration = Declaration {
            name: name.clone(),
            home: self.cx.home.clone(),
            span,
            definition: Definition::Abstract,
            representation: Representation::Empty,
            private: false,
            internal: false,
            transparent: false,
            from_argument: false,
            joined: false,
            constructor_ids: Vec::new(),
        };
        let decl = self.identities.decl(&mut self.cx.site, self.decls.next_key());
        match self.decls.get_mut(decl) {
            Some(earlier) => {
                declaration.constructor_ids = std::mem::take(&mut earlier.constructor_ids);
                if !earlier.home.anonymous {
                    declaration.home = earlier.home.clone();
                }
                *earlier = declaration;
            }
            None => {
                self.decls.push(declaration);
            }
        }
        self.types.decls[decl] = Unfolding { params, manifest: None, level: self.cx.scope };
        decl
    }

    /// The declared type applied to its own parameters.
    pub fn own_type(&mut self, decl: DeclId) -> TypeId {
        let params = self.types.decls[decl].params.clone();
        self.types.named(decl, &params)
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

    pub fn type_params(&mut self, params: &[ast::Ident]) -> Checking<Vec<TypeId>> {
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
        let outside = (!recursive).then(|| self.cx.env.clone());
        let mut decls = Vec::new();
        for written in group {
            if let Some(constraint) = written.constraints.first() {
                return Err(Diagnostic::outside_language(constraint.span, "`constraint` on a type's parameters is"));
            }
            let params = self.type_params(&written.params)?;
            let decl = self.new_decl(&written.name.name, params, Some(written.name.span));
            self.decls[decl].joined = !decls.is_empty();
            self.define(&written.name.name, Entry::Type(decl), written.attributes.internal);
            if self.in_library() && &*written.name.name == "format6" {
                self.format.get_or_insert(decl);
            }
            decls.push(decl);
        }
        let env = outside.unwrap_or_else(|| self.cx.env.clone());
        self.with(
            |cx| &mut cx.env,
            env,
            |this| {
                decls.iter().zip(group).try_for_each(|(&decl, written)| {
                    let vars = TypeVars::declared(&written.params, &this.types.decls[decl].params);
                    this.with(|cx| &mut cx.type_vars, vars, |this| this.define_type(decl, written))
                })
            },
        )?;
        let mut visits = decls.iter().map(|&decl| (decl, Visit::Waiting)).collect();
        for &decl in &decls {
            self.check_acyclic(decl, &mut visits)?;
        }
        for (&decl, written) in decls.iter().zip(group) {
            if written.manifest.is_some() && !matches!(written.kind, TypeDeclKind::Abstract) {
                self.check_reexport(decl, written.span)?;
            }
        }
        self.define_members(&decls);
        Ok(decls)
    }

    /// Defines the constructors and fields of a group. Of two with one name, OCaml prefers the first in the rest of
    /// this structure, and the last from outside it.
    fn define_members(&mut self, group: &[DeclId]) {
        let mut members = Vec::new();
        for &decl in group {
            let Declaration { definition, internal, .. } = &self.decls[decl];
            let member = |name, entry| Component { internal: *internal, ..Component::public(name, entry) };
            match definition {
                Definition::Variant(entries) => {
                    members.extend(entries.iter().map(|entry| member(&entry.name, Entry::Constructor(entry.clone()))));
                }
                Definition::Record(fields) => {
                    members.extend(fields.iter().map(|field| member(&field.name, Entry::Field(decl))));
                }
                Definition::Abstract | Definition::Private(_) | Definition::Extensible => {}
            }
        }
        let mut names = FxHashSet::default();
        let shares_a_name = !members.iter().all(|member| names.insert((member.entry.namespace(), &member.name)));
        members.iter().for_each(|member| self.cx.exports.add(member.clone()));
        if shares_a_name && self.is_strict() {
            members.reverse();
        }
        members.into_iter().for_each(|member| self.cx.env.add(member));
    }

    fn define_type(&mut self, decl: DeclId, written: &ast::TypeDecl) -> Checking<()> {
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
            let manifest = self.annotation(manifest)?;
            if written.private && matches!(written.kind, TypeDeclKind::Abstract) {
                self.decls[decl].definition = Definition::Private(manifest);
                self.decls[decl].representation = Representation::Alias(manifest);
            } else {
                self.set_manifest(decl, manifest);
                // `List.t` repeats `list` only for the sake of its constructors.
                let is_repeated = self.in_library() && matches!(written.kind, TypeDeclKind::Variant(_));
                self.decls[decl].transparent = self.cx.home.anonymous || is_repeated;
            }
        }
        Ok(())
    }

    fn define_record(&mut self, decl: DeclId, fields: Vec<Field>) {
        self.decls[decl].definition = Definition::Record(fields.as_slice().into());
        self.decls[decl].representation = Representation::Record(fields);
    }

    fn fields(&mut self, fields: &[ast::FieldDecl]) -> Checking<Vec<Field>> {
        check_distinct("field", fields.iter().map(|field| (&field.name.name, field.name.span)))?;
        let field = |field: &ast::FieldDecl| {
            let (mut quantified, mut ty) = (Vec::new(), &field.ty);
            if let ast::TypeKind::Poly { vars, body, .. } = &ty.kind {
                if !self.in_library() {
                    return Err(Diagnostic::outside_language(ty.span, "polymorphic fields are"));
                }
                (quantified, ty) = (self.type_params(vars)?, body);
                self.cx.type_vars.known.extend(vars.iter().map(|var| var.name.clone()).zip(quantified.clone()));
            }
            Ok(Field { name: field.name.name.clone(), mutable: field.mutable, quantified, ty: self.annotation(ty)? })
        };
        fields.iter().map(field).collect()
    }

    fn define_variant(&mut self, decl: DeclId, constructors: &[ast::ConstructorDecl]) -> Checking<()> {
        check_distinct("constructor", constructors.iter().map(|written| (&written.name.name, written.name.span)))?;
        let (result, private) = (self.own_type(decl), self.decls[decl].private);
        let mut entries = Vec::new();
        for (index, written) in constructors.iter().enumerate() {
            if written.result.is_some() {
                return Err(Diagnostic::outside_language(written.span, "GADTs other than effects are"));
            }
            let (entry, vars) = self.constructor_entry(written, result, ConstructorKind::Variant(decl), private)?;
            let lowered = entry.lower(decl, index as u32, vars);
            match self.decls[decl].constructor_ids.get(index) {
                Some(&id) => self.constructors[id] = lowered,
                None => self.decls[decl].constructor_ids.push(self.constructors.push(lowered)),
            }
            entry.tag.set(Tag::Id(self.decls[decl].constructor_ids[index]));
            entries.push(Rc::new(entry));
        }
        self.decls[decl].definition = Definition::Variant(entries.into());
        self.decls[decl].representation = Representation::Variant(self.decls[decl].constructor_ids.clone());
        Ok(())
    }

    /// A constructor that has no tag yet, and its variables.
    pub fn constructor_entry(
        &mut self,
        written: &ast::ConstructorDecl,
        result: TypeId,
        kind: ConstructorKind,
        private: bool,
    ) -> Checking<(ConstructorEntry, Vec<TypeId>)> {
        let name = written.name.name.clone();
        let (mut args, fields) = match &written.args {
            ast::ConstructorArgs::Tuple(args) => (self.annotations(args)?, None),
            ast::ConstructorArgs::Record(fields) => (Vec::new(), Some(self.fields(fields)?)),
        };
        let vars = match kind {
            ConstructorKind::Variant(decl) => self.types.decls[decl].params.clone(),
            ConstructorKind::Extension | ConstructorKind::Refining => {
                let fields = fields.iter().flatten().map(|field| field.ty);
                self.quantified_variables(std::iter::once(result).chain(args.iter().copied()).chain(fields))
            }
        };
        let inline_record = fields.map(|fields| {
            // A variant's other parameters stay out of the record, so that `C _ as v` may change them.
            let mentioned = self.quantified_variables(fields.iter().map(|field| field.ty));
            let is_param = |&var: &TypeId| !matches!(kind, ConstructorKind::Variant(_)) || mentioned.contains(&var);
            let params = vars.iter().copied().filter(is_param).collect();
            let record = self.new_decl(&name, params, Some(written.name.span));
            self.define_record(record, fields);
            self.decls[record].private = private;
            args.push(self.own_type(record));
            record
        });
        Ok((
            ConstructorEntry {
                name,
                tag: Cell::new(Tag::Unit),
                args,
                result,
                inline_record,
                kind,
                private,
                joined: false,
            },
            vars,
        ))
    }

    /// In the order of their first occurrence.
    fn quantified_variables(&self, types: impl DoubleEndedIterator<Item = TypeId>) -> Vec<TypeId> {
        let (mut vars, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<TypeId> = types.rev().collect();
        while let Some(ty) = pending.pop() {
            if self.types.level(ty) == GENERIC && seen.insert(self.types.find(ty)) {
                match self.types.node(ty) {
                    Node::Compound(_, parts) => pending.extend(self.types.parts(parts).iter().rev()),
                    _ => vars.push(self.types.find(ty)),
                }
            }
        }
        vars
    }

    /// Refuses an abbreviation that unfolds for ever. Only those of one group can form a cycle.
    fn check_acyclic(&self, decl: DeclId, visits: &mut FxHashMap<DeclId, Visit>) -> Checking<()> {
        let declaration = &self.decls[decl];
        let (Representation::Alias(manifest), Some(span)) = (&declaration.representation, declaration.span) else {
            return Ok(());
        };
        match visits.get(&decl) {
            None | Some(Visit::Done) => return Ok(()),
            Some(Visit::Waiting) => visits.insert(decl, Visit::Started),
            Some(Visit::Started) => {
                let error = Diagnostic::error(span, format!("the abbreviation `{}` is cyclic", declaration.name));
                let hint = "a recursive type needs a variant or a record; to mean an earlier type, write `type nonrec`";
                return Err(error.label("it is defined in terms of itself").hint(hint));
            }
        };
        let (mut pending, mut seen) = (vec![*manifest], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let Node::Compound(head, parts) = self.types.node(ty)
                && seen.insert(ty)
            {
                if let Head::Named(other) = head {
                    self.check_acyclic(other, visits)?;
                }
                pending.extend(self.types.parts(parts));
            }
        }
        visits.insert(decl, Visit::Done);
        Ok(())
    }

    /// Checks `type t = u = ..`, and gives `t` the constructors of `u`.
    pub fn check_reexport(&mut self, decl: DeclId, span: Span) -> Checking<()> {
        let own = self.own_type(decl);
        let original = self.types.unfold(own).and_then(|manifest| self.defined_type(manifest));
        let outcome = match original {
            Some(original) => self.match_definition(original, decl),
            None => Err("the original is not a variant or a record".into()),
        };
        outcome.map_err(|reason| {
            let message = format!("the definition of `{}` differs from the type it repeats", self.decls[decl].name);
            Diagnostic::error(span, message).label(reason)
        })
    }
}

enum Visit {
    Waiting,
    Started,
    Done,
}
