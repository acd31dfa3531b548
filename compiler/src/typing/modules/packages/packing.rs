//! `(module m)` and `(val e)`.
//!
//! A package holds its values, and then the identities of its extensions. They are marked with the witnesses of its
//! hidden types, and then of those extensions.

use std::rc::Rc;

use super::types::PackageInstance;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{
    Constant, DeclId, Expr, ExprKind, Item, Name, Pattern, PatternKind, Representation, StandIn, TypeId, Witness,
};
use crate::typing::checker::{Checker, Checking};
use crate::typing::modules::contents::{Contents, id_of};
use crate::typing::scope::{Ascription, Definition, Entry, Module, Shown, Target, ValueEntry};
use crate::typing::types::{GENERIC, RigidKind};

/// What opening a package binds, as it is found.
#[derive(Default)]
struct Unpacking {
    witnesses: Vec<TypeId>,
    values: Vec<Pattern>,
    identities: Vec<Pattern>,
    /// The definitions of the polymorphic values.
    readers: Vec<Item>,
}

impl Checker<'_> {
    /// `(module written)`, at the package type `ty`.
    pub fn pack(&mut self, written: &ast::ModuleExpr, ty: TypeId, span: Span) -> Checking<Expr> {
        self.with_local_types(|this| {
            let (module, items) = this.defining_locally(|this| this.unnamed_module(written))?;
            let package = this.package_of(&module, ty, written.span)?;
            this.block_with_packages(items, package, ty, span)
        })
    }

    /// `(package :> target)`, which may forget types and what they are equal to.
    pub fn repack(&mut self, package: Expr, target: TypeId) -> Checking<Expr> {
        let span = package.span;
        self.with_local_types(|this| {
            let (own, wanted) = (this.package_instance(package.ty, span)?, this.package_instance(target, span)?);
            if own.contents.run_time_names != wanted.contents.run_time_names {
                let message = format!("`{}` is not a subtype of `{}`", this.show(package.ty), this.show(target));
                return Err(Diagnostic::error(span, message)
                    .label("the two must have the same values, in the same order")
                    .hint("pack the module again, as in `(module (val m) : S)`"));
            }
            let (module, items) = this.defining_locally(|this| this.unpack(package))?;
            let package = this.package_of(&module, target, span)?;
            this.block_with_packages(items, package, target, span)
        })
    }

    fn package_of(&mut self, module: &Module, ty: TypeId, span: Span) -> Checking<Expr> {
        let PackageInstance { instance, contents: wanted, hidden } = self.package_instance(ty, span)?;
        let provided = Contents::of(&self.match_instance(module, instance, Ascription::Transparent, span)?);
        let mut witnesses = Vec::new();
        for decl in hidden {
            let holes = self.holes(self.types.decls[decl].params.len());
            witnesses.push(self.types.named(decl, &holes));
        }
        let mut parts = Vec::new();
        for ((name, value), (_, wanted)) in provided.values.iter().zip(&wanted.values) {
            let (vars, value) = self.at_scheme(value, wanted.ty, span)?;
            parts.push(self.hold(name, wanted.ty, vars, value));
        }
        for id in provided.extensions.iter().filter_map(|entry| id_of(entry)) {
            let witness = self.made_up_type("witness", 0, Representation::Witness(Witness::Constructor(id)));
            witnesses.push(self.types.named(witness, &[]));
            parts.push(Expr { kind: ExprKind::Identity(id), ty: TypeId::INT, span });
        }
        let whole = self.product(parts.iter().map(|part| part.ty).collect());
        let kind = match parts.len() {
            0 => ExprKind::Constant(Constant::Unit),
            1 => parts.remove(0).kind,
            _ => ExprKind::Tuple(parts),
        };
        let contents = self.marked(&witnesses, Expr { kind, ty: whole, span });
        Ok(Expr { kind: ExprKind::Construct(self.package_constructor(ty), vec![contents]), ty, span })
    }

    pub(super) fn product(&mut self, types: Vec<TypeId>) -> TypeId {
        match types[..] {
            [] => TypeId::UNIT,
            [only] => only,
            _ => self.types.tuple(&types),
        }
    }

    /// The module in a package. Its code joins the current items, which must go through `block_with_packages`.
    pub fn unpack(&mut self, package: Expr) -> Checking<Module> {
        let span = package.span;
        self.require_known_package(package.ty, span)?;
        let PackageInstance { instance, hidden, .. } = self.package_instance(package.ty, span)?;
        let shown = self.unconstrained_name(package.ty).map_or(Shown::InFull, Shown::Signature);
        if self.context.modules.in_applicative_functor && hidden.iter().any(|decl| instance.flexible.contains(decl)) {
            return Err(Diagnostic::error(span, "a module with abstract types cannot be unpacked in a functor's body")
                .label("its types could differ between two applications to one argument")
                .hint("make the functor generative, with a last parameter `()`"));
        }
        let mut unpacking = Unpacking::default();
        for decl in hidden {
            unpacking.witnesses.push(self.hide_type(decl));
        }
        let module = self.with_entries(&instance.module, &mut |this, name, entry| match entry {
            Entry::Value(value) => this.unpacked_value(name, &value, span, &mut unpacking),
            Entry::Constructor(entry) if entry.is_extension() => {
                let entry = this.stand_in_for(&entry);
                let witness = this.new_witness(name);
                let (identity, pattern, _) = this.made_up_variable("identity", TypeId::INT, span);
                this.stand_ins.extend(id_of(&entry).map(|id| (id, StandIn::Unpacked { witness, identity })));
                unpacking.witnesses.push(witness);
                unpacking.identities.push(pattern);
                Entry::Constructor(entry)
            }
            Entry::Module(inner) => Entry::Module(Module { identity: this.new_identity(), ..inner }),
            other => other,
        });
        self.bind_contents(package, unpacking);
        Ok(Module { identity: self.new_identity(), shown, ..module })
    }

    fn require_known_package(&mut self, ty: TypeId, span: Span) -> Checking<()> {
        let expanded = self.types.expand(ty);
        if self.types.is_var(expanded) {
            let error = Diagnostic::error(span, "the signature of this first-class module is not known here");
            return Err(error.hint("write it, as in `(val m : S)` or `(module M : S)`"));
        }
        if !self.is_package(ty) {
            let error = Diagnostic::error(span, "this is not a first-class module");
            return Err(error.label(format!("it has type `{}`", self.show(ty))));
        }
        if self.types.leaves(&[ty]).into_iter().any(|leaf| self.types.is_var(leaf) && self.types.answer_matters(leaf)) {
            return Err(Diagnostic::error(span, "the type of this first-class module has a variable")
                .label(format!("it has type `{}`", self.show(ty)))
                .hint("name the type with `(type a)`, and write `a` in the constraint"));
        }
        Ok(())
    }

    fn new_witness(&mut self, name: &str) -> TypeId {
        let name = format!("{}{name}", self.context.enclosing.prefix);
        let witness = self.types.rigid(&name, RigidKind::Abstract, self.context.level);
        if self.context.type_level == 0 {
            self.modules.packages.top_level_witnesses.insert(witness);
        }
        witness
    }

    /// Makes a type of the signature whatever the package has for it, and gives the witness of that.
    fn hide_type(&mut self, decl: DeclId) -> TypeId {
        self.rehouse_constructors(decl);
        let witness = self.new_witness(&self.decls[decl].name.clone());
        let params = self.types.decls[decl].params.clone();
        self.decls[decl].representation = Representation::Alias(self.filled(witness, &params));
        // A GADT's constructor can then tell what the type is.
        if self.context.in_expression
            && params.is_empty()
            && matches!(self.decls[decl].definition, Definition::Abstract)
        {
            self.types.decls[decl].manifest = Some(witness);
        }
        witness
    }

    fn unpacked_value(&mut self, name: &Name, value: &ValueEntry, span: Span, unpacking: &mut Unpacking) -> Entry {
        let held = self.held_type(name, value.ty);
        let (mut id, pattern, held) = self.made_up_variable(name, held, span);
        unpacking.values.push(pattern);
        let scheme = self.open_scheme(value.ty, GENERIC);
        if !scheme.vars.is_empty() {
            id = self.made_up_variable(name, scheme.ty, span).0;
            let read = self.held_value(held, &scheme);
            unpacking.readers.push(Item::Let(self.polymorphic_let(id, scheme.vars, read)));
        }
        let entry = ValueEntry::new(self.values[id].ty, Target::Var(id), value.span);
        Entry::Value(Rc::new(entry))
    }

    fn bind_contents(&mut self, package: Expr, unpacking: Unpacking) {
        let Unpacking { witnesses, values: mut parts, identities, readers } = unpacking;
        let span = package.span;
        parts.extend(identities);
        let whole = self.product(parts.iter().map(|part| part.ty).collect());
        let parts = match parts.len() {
            0 => PatternKind::Any,
            1 => parts.remove(0).kind,
            _ => PatternKind::Tuple(parts),
        };
        let ty = self.marked_type(&witnesses, whole);
        let (id, variable, contents) = self.made_up_variable("contents", ty, span);
        let constructor = PatternKind::Construct(self.package_constructor(package.ty), vec![variable]);
        let fields = PatternKind::Record(vec![(0, Pattern { kind: parts, ty: whole, span })]);
        let opening = self.plain_let(Pattern { kind: constructor, ty: package.ty, span }, package);
        let naming = self.plain_let(Pattern { kind: fields, ty, span }, contents);
        self.context.items.extend([opening, naming].into_iter().chain(readers));
        if !witnesses.is_empty() {
            self.modules.packages.unpacked.insert(id, witnesses);
        }
    }
}
