//! Package types. As in OCaml, two are equal if their signatures are, whatever they are called.
//!
//! So `(module S with type t = 'a)` is an abbreviation with one parameter. It unfolds to a type for all the signatures
//! with those names, their *layout*, whose arguments are the types in this one. What the signature itself binds, its
//! hidden types and its values' variables, become constants of the layout. Unification does the rest:
//!
//! ```text
//! sig type t  type u  val f : 'x -> t -> u end   with type t = 'a      ==>      ('a, X -> 'a -> U) layout
//! ```

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{Constructor, ConstructorId, DeclId, Name, Representation, Shape, TypeId};
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::modules::contents::Contents;
use crate::typing::modules::signatures::Instance;
use crate::typing::scope::{ConstructorEntry, Definition, Entry, Namespace, Signature, ValueEntry};
use crate::typing::types::{GENERIC, Variance};

/// A package type as it is written, but for the types that its constraints give.
pub(super) struct PackageType {
    name: Name,
    signature: Rc<Signature>,
    constrained: Vec<Name>,
}

pub(super) struct Layout {
    decl: DeclId,
    /// The constants for what the signatures bind.
    hidden: Vec<DeclId>,
    variables: Vec<TypeId>,
}

/// A new instance of a package's signature.
pub(super) struct PackageInstance {
    pub instance: Instance,
    pub contents: Contents,
    /// The types that the package hides, in an order that equal package types agree on.
    pub hidden: Vec<DeclId>,
}

/// All that makes two signatures equal: some words, and types whose variables are each one's own.
#[derive(Default)]
struct Description {
    words: String,
    schemes: Vec<TypeId>,
}

impl Checker<'_> {
    /// `(module path with type t = u and ..)`
    pub fn package_type(
        &mut self,
        path: &ast::Path,
        equations: &[(ast::Path, ast::Type)],
        span: Span,
    ) -> Checking<TypeId> {
        let Entry::ModuleType(signature) = self.lookup(Namespace::ModuleType, path)? else {
            unreachable!("a namespace has one kind of entry")
        };
        let mut equations: Vec<_> =
            equations.iter().map(|(path, ty)| (Name::from(path.to_string()), path.span, ty)).collect();
        check_distinct("constrained type", equations.iter().map(|(name, span, _)| (name, *span)))?;
        equations.sort_by(|(a, ..), (b, ..)| a.cmp(b));
        let (mut constrained, mut args) = (Vec::new(), Vec::new());
        for (name, _, ty) in equations {
            constrained.push(name);
            args.push(self.annotation(ty)?);
        }
        let key = (Rc::as_ptr(&signature), constrained.clone());
        let decl = match self.modules.packages.abbreviations.get(&key) {
            Some(&known) => known,
            None => self.declare_package_type(PackageType { name: path.name.clone(), signature, constrained }, span)?,
        };
        self.modules.packages.abbreviations.insert(key, decl);
        Ok(self.types.named(decl, &args))
    }

    fn declare_package_type(&mut self, package: PackageType, span: Span) -> Checking<DeclId> {
        let level = self.context.level;
        let params: Vec<TypeId> = package.constrained.iter().map(|_| self.types.var(level + 1)).collect();
        let manifest = self.types.var(level + 1);
        self.at_level(level + 1, |this| {
            this.with_local_types(|this| {
                let unfolded = this.unfolded_package_type(&package, &params, span)?;
                // The variable is of an outer level, so this unfolds the signature's own abbreviations.
                this.types.unify(manifest, unfolded).map_err(|_| {
                    let what = "a first-class module whose signature applies a functor to one of its own modules is";
                    Diagnostic::outside_language(span, what)
                })
            })
        })?;
        self.types.generalise(manifest, level, &mut Vec::new());
        let decl = self.made_up_type(&package.name, 0, Representation::Empty);
        self.types.decls[decl].params = params.iter().map(|&param| self.types.find(param)).collect();
        self.types.decls[decl].level = self.types.scope_of(manifest);
        self.set_manifest(decl, manifest);
        self.types.decls[decl].variances = vec![Variance::INVARIANT; params.len()];
        self.decls[decl].enclosing.prefix = package.signature.prefix.clone();
        self.decls[decl].package = Some(package.constrained.as_slice().into());
        self.modules.packages.written.insert(decl, Rc::new(package));
        Ok(decl)
    }

    fn unfolded_package_type(&mut self, package: &PackageType, args: &[TypeId], span: Span) -> Checking<TypeId> {
        let opened = self.instance_with(package, args, span)?;
        let Description { words, schemes } = self.describe(&opened);
        let mut layout = match self.modules.packages.layouts.remove(&words) {
            Some(known) => known,
            None => self.new_layout(&package.name, schemes.len(), &opened.hidden),
        };
        for (&decl, &constant) in opened.hidden.iter().zip(&layout.hidden) {
            let params = self.types.decls[decl].params.clone();
            self.types.decls[decl].manifest = Some(self.types.named(constant, &params));
        }
        let mut parts = Vec::new();
        for scheme in schemes {
            self.types.instantiate(scheme, GENERIC);
            let vars: Vec<TypeId> = self.types.take_instantiation().into_iter().map(|(var, _)| var).collect();
            while layout.variables.len() < vars.len() {
                let constant =
                    self.made_up_type(&format!("'a{}", layout.variables.len() + 1), 0, Representation::Empty);
                layout.variables.push(self.types.named(constant, &[]));
            }
            let images: Vec<_> = vars.into_iter().zip(layout.variables.iter().copied()).collect();
            parts.push(self.types.replace(scheme, &images));
        }
        let unfolded = self.types.named(layout.decl, &parts);
        self.modules.packages.layouts.insert(words, layout);
        Ok(unfolded)
    }

    /// The layout is a variant, whose one constructor takes contents of any type.
    fn new_layout(&mut self, name: &Name, arity: usize, hidden: &[DeclId]) -> Layout {
        let decl = self.made_up_type(name, arity, Representation::Empty);
        let contents = self.types.var(GENERIC);
        let id = self.constructors.push(Constructor {
            name: "Package".into(),
            prefix: Name::default(),
            decl,
            index: 0,
            vars: [&self.types.decls[decl].params[..], &[contents]].concat(),
            args: vec![contents],
            result: self.types.own_type(decl),
            inline_record: false,
            local: false,
        });
        self.decls[decl].representation = Representation::Variant(vec![id]);
        self.decls[decl].package = Some(Rc::default());
        self.types.decls[decl].variances = vec![Variance::INVARIANT; arity];
        let mut constants = Vec::new();
        for &own in hidden {
            let (name, arity) = (self.decls[own].name.clone(), self.types.decls[own].params.len());
            constants.push(self.made_up_type(&name, arity, Representation::Empty));
        }
        Layout { decl, hidden: constants, variables: Vec::new() }
    }

    fn describe(&mut self, opened: &PackageInstance) -> Description {
        let mut description = Description { words: opened.contents.run_time_names.join(" "), schemes: Vec::new() };
        if let Some(veil) = opened.instance.module.veils.iter().find(|veil| veil.hides_nothing) {
            description.words += &format!(" abstract {}", veil.identity);
        }
        for (path, decl) in &opened.contents.types {
            let is_hidden = opened.hidden.contains(decl);
            let params = self.types.decls[*decl].params.clone();
            description.words += &format!(" type {path} {} {is_hidden}", params.len());
            let parts = [&params[..], &[self.types.own_type(*decl)]].concat();
            description.schemes.push(self.product(parts));
        }
        for &decl in &opened.hidden {
            self.describe_definition(decl, &mut description);
        }
        for entry in &opened.contents.extensions {
            self.describe_constructor(entry, &mut description);
        }
        description.schemes.extend(opened.contents.values.iter().map(|(_, value)| value.ty));
        description
    }

    fn describe_definition(&mut self, decl: DeclId, description: &mut Description) {
        let mut parts = vec![self.types.own_type(decl)];
        description.words += if self.decls[decl].private { " = private" } else { " =" };
        for &Variance { positive, negative, injective } in &self.types.decls[decl].variances {
            description.words += &format!(" {positive}:{negative}:{injective}");
        }
        match self.decls[decl].definition.clone() {
            Definition::Abstract => {}
            Definition::Extensible => description.words += " ..",
            Definition::Private(ty) => parts.push(ty),
            Definition::Variant(entries) => {
                description.words += " |";
                entries.iter().for_each(|entry| self.describe_constructor(entry, description));
            }
            Definition::Record(fields) => {
                for field in fields.iter() {
                    description.words += &format!(" {}:{}:{}", field.name, field.mutable, field.quantified.len());
                    parts.push(field.ty);
                }
            }
        }
        description.schemes.push(self.product(parts));
    }

    fn describe_constructor(&mut self, entry: &ConstructorEntry, description: &mut Description) {
        description.words += &format!(" {}:{}:{}", entry.name, entry.private, entry.inline_record.is_some());
        description.schemes.push(self.product([&[entry.result], &entry.args[..]].concat()));
    }

    /// The written package type that `ty` is, and the types in its constraints.
    fn as_package(&mut self, mut ty: TypeId) -> Option<(Rc<PackageType>, Vec<TypeId>)> {
        loop {
            if let Shape::Named(decl, args) = self.types.shape(ty)
                && let Some(package) = self.modules.packages.written.get(&decl)
            {
                return Some((package.clone(), args.to_vec()));
            }
            ty = self.types.unfold(ty)?;
        }
    }

    pub fn is_package(&mut self, ty: TypeId) -> bool {
        self.as_package(ty).is_some()
    }

    /// The name of the module type, if the package type `ty` has no constraints.
    pub(super) fn unconstrained_name(&mut self, ty: TypeId) -> Option<Name> {
        let (package, args) = self.as_package(ty)?;
        let prefix = &package.signature.prefix;
        let prefix = if self.context.enclosing.prefix.starts_with(&**prefix) { "" } else { prefix };
        args.is_empty().then(|| format!("{prefix}{}", package.name).into())
    }

    pub(super) fn package_constructor(&mut self, ty: TypeId) -> ConstructorId {
        match self.types.head_decl(ty).map(|layout| &self.decls[layout].representation) {
            Some(Representation::Variant(ids)) => ids[0],
            _ => unreachable!("a package type unfolds to its layout"),
        }
    }

    /// `ty` must be a package type.
    pub(super) fn package_instance(&mut self, ty: TypeId, span: Span) -> Checking<PackageInstance> {
        let (package, args) = self.as_package(ty).expect("the caller has seen a package type");
        self.instance_with(&package, &args, span)
    }

    fn instance_with(&mut self, package: &PackageType, args: &[TypeId], span: Span) -> Checking<PackageInstance> {
        let first_new = self.decls.next_key();
        let mut instance =
            self.outside_applications(|this| this.rereading(|this| this.instance(&package.signature)))?;
        // The module is data, so its functions are pure, like those in any type's declaration.
        instance.module = self.with_entries(&instance.module, &mut |this, _, entry| {
            let Entry::Value(value) = entry else { return entry };
            let ty = this.with_answer_types(value.ty, |_| TypeId::PURE);
            Entry::Value(Rc::new(ValueEntry::new(ty, value.target.clone(), value.span)))
        });
        let mut contents = Contents::of(&instance.module);
        if contents.has_functor {
            return Err(Diagnostic::outside_language(span, "a functor in a first-class module is"));
        }
        contents.types.sort_by(|(a, _), (b, _)| a.cmp(b));
        let is_open =
            |this: &Self, decl: DeclId| instance.flexible.contains(&decl) && this.types.decls[decl].manifest.is_none();
        let by_path: FxHashMap<Name, DeclId> = contents.types.iter().cloned().collect();
        for (path, &arg) in package.constrained.iter().zip(args) {
            let Some(&decl) = by_path.get(path) else {
                let error = Diagnostic::error(span, format!("the signature has no type `{path}`"));
                return Err(error.label("`with` can only refine what is there"));
            };
            let is_abstract = is_open(self, decl) && matches!(self.decls[decl].definition, Definition::Abstract);
            if !is_abstract || !self.types.decls[decl].params.is_empty() {
                let error = Diagnostic::error(span, format!("a package type cannot constrain `{path}`"));
                return Err(error.label("only an abstract type with no parameters can be constrained"));
            }
            self.set_manifest(decl, arg);
        }
        let mut hidden = Vec::new();
        let mut constructors = contents.extensions.clone();
        for &(_, decl) in &contents.types {
            if is_open(self, decl) && !hidden.contains(&decl) {
                hidden.push(decl);
                if let Definition::Variant(entries) = &self.decls[decl].definition {
                    constructors.extend(entries.iter().cloned());
                }
            }
        }
        if constructors.iter().any(|entry| matches!(&*entry.name, "()" | "false" | "true")) {
            return Err(Diagnostic::outside_language(span, "declaring `()` or a boolean in a first-class module is"));
        }
        for record in constructors.iter().filter_map(|entry| entry.inline_record) {
            if record < first_new {
                let what = "a first-class module that has an inline record from `module type of` or `with module` is";
                return Err(Diagnostic::outside_language(span, what));
            }
            hidden.push(record);
        }
        Ok(PackageInstance { instance, contents, hidden })
    }
}
