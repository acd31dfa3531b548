//! Structures and module expressions. Modules exist only during inference: their code joins one flat list.

use std::rc::Rc;

use super::functors::{Body, Functor, Identity};
use super::signatures::Signature;
use crate::diagnostic::{Diagnostic, Span};
use crate::library;
use crate::syntax::ast::{self, ItemKind, ModuleExprKind};
use crate::typed::{Expr, Item, Name, Primitive};
use crate::typing::checker::{Checker, Checking, Home};
use crate::typing::declarations::TypeVars;
use crate::typing::scope::{Component, Entry, Namespace, Structure, Target, ValueEntry};

#[derive(Clone)]
pub struct Module {
    pub identity: Identity,
    pub kind: ModuleKind,
    pub shown: Shown,
    /// Its types are known by another path too, as those of an alias or of `F(A)` are, and `module type of` keeps them.
    pub strengthened: bool,
}

#[derive(Clone)]
pub enum ModuleKind {
    Struct(Rc<Structure>),
    Functor(Rc<Functor>),
    /// The library's alias for another of its files, which is not read until the alias is used.
    Unread(Name),
}

/// How a printed signature gives a module's type.
#[derive(Clone)]
pub enum Shown {
    InFull,
    Signature(Name),
    Alias(Name),
}

impl Module {
    pub fn aliased(self, path: &ast::Path) -> Module {
        Module { shown: Shown::Alias(path.to_string().into()), strengthened: true, ..self }
    }

    pub fn structure(&self, span: Span) -> Checking<&Rc<Structure>> {
        let ModuleKind::Struct(structure) = &self.kind else {
            let error = Diagnostic::error(span, "a functor is used as a structure");
            return Err(error.label("it must be applied to its arguments first"));
        };
        Ok(structure)
    }
}

impl Checker<'_> {
    pub fn new_module(&mut self, kind: ModuleKind) -> Module {
        let identity = self.identities.next(&mut self.cx.site, self.cx.scope);
        Module { identity, kind, shown: Shown::InFull, strengthened: false }
    }

    /// The structure of all that `define` defines.
    pub fn defining_structure(&mut self, define: impl FnOnce(&mut Self) -> Checking<()>) -> Checking<Module> {
        let ((), exports) = self.scoped(|this| this.collecting(|cx| &mut cx.exports, Structure::default(), define))?;
        Ok(self.new_module(ModuleKind::Struct(Rc::new(exports))))
    }

    pub fn structure(&mut self, items: &[ast::Item]) -> Checking<Module> {
        self.defining_structure(|this| this.items(items))
    }

    pub fn items(&mut self, items: &[ast::Item]) -> Checking<()> {
        items.iter().try_for_each(|item| self.phrase(|this| this.item(item)))
    }

    /// Each phrase has its own named type variables.
    fn phrase<T>(&mut self, check: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|cx| &mut cx.type_vars, TypeVars::inferred(self.cx.level + 1), check)
    }

    pub fn expression_phrase(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        self.phrase(|this| this.deeper(|this| this.infer(expr)))
    }

    fn item(&mut self, item: &ast::Item) -> Checking<()> {
        match &item.kind {
            ItemKind::Expr(expr) => {
                let expr = self.expression_phrase(expr)?;
                self.cx.items.push(Item::Do(expr));
            }
            ItemKind::Let { recursive, bindings } => {
                let mut items = Vec::new();
                for (ids, binding) in self.bindings(*recursive, bindings, &mut items)?.into_iter().zip(bindings) {
                    for id in ids {
                        if self.in_library() && self.values[id].name.starts_with(char::is_alphabetic) {
                            self.values[id].qualifier = self.cx.home.prefix.clone();
                        }
                        self.define(&self.values[id].name.clone(), self.value_entry(id), binding.attributes.internal);
                    }
                }
                self.cx.items.append(&mut items);
            }
            ItemKind::External(external) => self.external(external, item.span)?,
            ItemKind::Type { recursive, decls } => drop(self.declare_types(*recursive, decls)?),
            ItemKind::Extension(extension) => self.extend_type(extension)?,
            ItemKind::Exception(constructor, attributes) => {
                let entry = self.exception(constructor)?;
                self.define(&entry.name.clone(), Entry::Constructor(entry), attributes.internal);
            }
            ItemKind::Module { name, module, attributes } => {
                let module = self.named_module(&name.name, module)?;
                if &*name.name != "_" {
                    self.define(&name.name, Entry::Module(module), attributes.internal);
                }
            }
            ItemKind::ModuleType { name, definition } => self.define_module_type(name, definition.as_ref())?,
            ItemKind::RecursiveModules(_) => {
                return Err(Diagnostic::outside_language(item.span, "recursive modules are"));
            }
            ItemKind::Open(module) => self.open_module(module)?,
            ItemKind::Include(written) => {
                let module = self.unnamed_module(written)?;
                self.include(&module, written.span)?;
            }
            ItemKind::Use(path) => self.use_file(path, item.span)?,
        }
        Ok(())
    }

    fn external(&mut self, external: &ast::External, span: Span) -> Checking<()> {
        if !self.in_library() {
            return Err(Diagnostic::outside_language(span, "`external` is"));
        }
        let Some(primitive) = external.primitive.strip_prefix('%').and_then(Primitive::named) else {
            return Err(Diagnostic::error(span, format!("there is no primitive `{}`", external.primitive)));
        };
        let (ty, arity) = self.external_type(primitive, &external.ty)?;
        let entry = ValueEntry {
            ty,
            carried: Default::default(),
            target: Target::Primitive { primitive, arity },
            via: None,
            span: external.name.span,
        };
        self.define(&external.name.name, Entry::Value(Rc::new(entry)), external.attributes.internal);
        Ok(())
    }

    pub fn include(&mut self, module: &Module, span: Span) -> Checking<()> {
        let structure = module.structure(span)?;
        self.cx.exports.has_library |= structure.has_library;
        for component in structure.visible(self.origin()) {
            let mut entry = component.entry.clone();
            if let Entry::Module(inner) = &mut entry {
                inner.strengthened |= module.strengthened;
            }
            let included = component.included || module.strengthened;
            self.add_component(Component { name: component.name.clone(), entry, included, ..*component });
        }
        Ok(())
    }

    pub fn open_module(&mut self, written: &ast::ModuleExpr) -> Checking<()> {
        // Outside functors and sealed modules, `ocamlopt` takes the items of `open struct` for those of the module around it.
        let is_inlined = matches!(written.kind, ModuleExprKind::Struct(_)) && !self.cx.home.enclosed;
        let module = if is_inlined { self.module(written)? } else { self.unnamed_module(written)? };
        self.cx.env.open(module.structure(written.span)?.clone());
        Ok(())
    }

    /// A module that no name is bound to. As in OCaml, its exceptions print with no path.
    pub fn unnamed_module(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let home = Home { printed: Name::default(), ..self.cx.home.clone() };
        self.with(|cx| &mut cx.home, home, |this| this.module(written))
    }

    pub fn named_module(&mut self, name: &Name, written: &ast::ModuleExpr) -> Checking<Module> {
        let ModuleExprKind::Path(path) = &written.kind else {
            let mut home = self.cx.home.inside(name);
            // A module that is inside an unnamed one or an expression has no path either.
            if self.cx.home.printed.is_empty() || &**name == "_" {
                home.printed = Name::default();
            }
            return self.with(|cx| &mut cx.home, home, |this| this.module(written));
        };
        let is_file = self.in_library()
            && path.as_simple().is_some_and(|name| library::source(name).is_some())
            && self.try_lookup(Namespace::Module, path)?.is_none();
        let module =
            if is_file { self.new_module(ModuleKind::Unread(path.name.clone())) } else { self.module_path(path)? };
        Ok(module.aliased(path))
    }

    /// The module itself, if this is an alias that has not been read.
    pub fn read_module(&mut self, module: &Module, span: Span) -> Checking<Module> {
        let ModuleKind::Unread(name) = &module.kind else { return Ok(module.clone()) };
        Ok(self.library_unit(name, span)?.expect("an unread module names a file of the library"))
    }

    pub fn module(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let span = written.span;
        match &written.kind {
            ModuleExprKind::Path(path) => {
                Ok(Module { shown: Shown::InFull, strengthened: true, ..self.module_path(path)? })
            }
            ModuleExprKind::Unpack(_) => Err(Diagnostic::outside_language(span, "first-class modules are")),
            ModuleExprKind::Struct(items) => self.structure(items),
            ModuleExprKind::Functor(param, body) => self.functor(param, Body::Code((**body).clone()), span),
            ModuleExprKind::Apply(functor, argument) => self.application(written, functor, argument.as_deref()),
            ModuleExprKind::Sealed(inner, signature) => {
                let home = Home { enclosed: true, ..self.cx.home.clone() };
                let module = self.with(|cx| &mut cx.home, home, |this| this.module(inner))?;
                let place = signature.span;
                let signature = Signature { written: Rc::new((**signature).clone()), env: self.cx.env.clone() };
                let is_named = matches!(inner.kind, ModuleExprKind::Path(_) | ModuleExprKind::Apply(..));
                self.seal(&module, &signature, true, if is_named { inner.span } else { place })
            }
        }
    }
}
