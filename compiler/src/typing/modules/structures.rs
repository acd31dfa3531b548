//! Structures and module expressions. Modules exist only during inference: their code joins one flat list.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Span};
use crate::library;
use crate::syntax::ast::{self, ItemKind, ModuleExprKind};
use crate::typed::{Expr, Item, Name};
use crate::typing::checker::{Checker, Checking};
use crate::typing::declarations::TypeVars;
use crate::typing::scope::{
    Ascription, Component, Enclosing, Entry, FunctorBody, Module, ModuleKind, Namespace, Shown, Signature,
};

impl Checker<'_> {
    pub(super) fn new_module(&mut self, kind: ModuleKind) -> Module {
        Module { identity: self.new_identity(), kind, shown: Shown::InFull, strengthened: false, veils: Vec::new() }
    }

    /// The structure of all that `define` defines.
    pub(super) fn defining_structure(&mut self, define: impl FnOnce(&mut Self) -> Checking<()>) -> Checking<Module> {
        let ((), exports) = self.scoped(|this| this.collecting_exports(define))?;
        Ok(self.new_module(ModuleKind::Struct(Rc::new(exports))))
    }

    pub(super) fn structure(&mut self, items: &[ast::Item]) -> Checking<Module> {
        self.defining_structure(|this| this.items(items))
    }

    pub fn items(&mut self, items: &[ast::Item]) -> Checking<()> {
        items.iter().try_for_each(|item| self.phrase(|this| this.item(item, items[items.len() - 1].span)))
    }

    /// Each phrase has its own named type variables.
    pub(super) fn phrase<T>(&mut self, check: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with_type_vars(TypeVars::inferred(self.context.level + 1), check)
    }

    pub fn expression_phrase(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        self.phrase(|this| this.expression(expr))
    }

    /// `last` is the place of the structure's last item.
    pub(super) fn item(&mut self, item: &ast::Item, last: Span) -> Checking<()> {
        match &item.kind {
            ItemKind::Expr(expr) => {
                let expr = self.expression_phrase(expr)?;
                self.context.items.push(Item::Do(expr));
            }
            ItemKind::Let { recursive, bindings } => self.define_values(*recursive, bindings)?,
            ItemKind::External(external) => self.declare_external(external, item.span)?,
            ItemKind::Type { recursive, decls } => {
                for decl in self.declare_types(*recursive, decls)? {
                    self.decls[decl].scope = Some(item.span.to(last));
                }
            }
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
            ItemKind::RecursiveModules(group) => self.define_recursive_modules(group)?,
            ItemKind::Open(module) => self.open_module(module)?,
            ItemKind::Include(written, attributes) if attributes.yielding && self.in_library() => {
                for component in self.module(written)?.structure(written.span)?.visible(self.origin()) {
                    self.add_component(Component { yields: true, ..component.clone() });
                }
            }
            ItemKind::Include(written, _) => {
                let module = self.unnamed_module(written)?;
                self.include(&module, written.span)?;
            }
            ItemKind::Use(path) => self.use_file(path, item.span)?,
        }
        Ok(())
    }

    fn define_values(&mut self, recursive: bool, bindings: &[ast::Binding]) -> Checking<()> {
        let mut items = Vec::new();
        let bound = self.bindings(recursive, bindings, &mut items)?;
        for (ids, binding) in bound.into_iter().zip(bindings) {
            if self.binds_module(&ids) {
                let error = Diagnostic::error(binding.pattern.span, "a structure's `let` cannot unpack a module");
                return Err(error.hint("write `module M = (val ..)`"));
            }
            for id in ids {
                let name = self.values[id].name.clone();
                if self.in_library() {
                    self.known.note_value(&name, id);
                    // An operator reads better without its module.
                    if name.starts_with(char::is_alphabetic) {
                        self.values[id].qualifier = self.context.enclosing.prefix.clone();
                    }
                }
                self.define(&name, self.value_entry(id), binding.attributes.internal);
            }
        }
        self.context.items.append(&mut items);
        Ok(())
    }

    /// Reads what an expression defines for its body, and gives the code of that.
    pub fn defining_locally<T>(&mut self, define: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<(T, Vec<Item>)> {
        let local = Enclosing { prefix: self.context.enclosing.prefix.clone(), ..Enclosing::default() };
        let outside = std::mem::replace(&mut self.context.enclosing, local);
        let outcome = self.in_expression(true, |this| this.collecting_items(define));
        self.context.enclosing = outside;
        outcome
    }

    /// Reads modules for their types alone.
    pub fn without_code<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let (outcome, _) = self.never_run(work)?;
        Ok(outcome)
    }

    /// Keeps the code that `work` makes out of the program, and gives it.
    pub(super) fn never_run<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<(T, Vec<Item>)> {
        let answer = self.fresh_answer();
        self.apart(answer, |this| this.collecting_items(work))
    }

    pub(super) fn include(&mut self, module: &Module, span: Span) -> Checking<()> {
        let structure = module.structure(span)?;
        self.context.exports.has_library |= structure.has_library;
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
        // Outside functors and sealed modules, `ocamlopt` takes the items of `open struct` for those of the module
        // around it.
        let is_inlined =
            matches!(written.kind, ModuleExprKind::Struct(_)) && !self.context.enclosing.in_functor_or_sealed;
        let module = if is_inlined { self.module(written)? } else { self.unnamed_module(written)? };
        self.context.env.open(module.structure(written.span)?.clone());
        Ok(())
    }

    /// A module that no name is bound to. As in OCaml, its exceptions print with no path.
    pub(super) fn unnamed_module(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let enclosing = Enclosing { exception_prefix: Name::default(), ..self.context.enclosing.clone() };
        self.module_within(enclosing, written)
    }

    pub fn named_module(&mut self, name: &Name, written: &ast::ModuleExpr) -> Checking<Module> {
        let ModuleExprKind::Path(path) = &written.kind else {
            return self.module_within(self.enclosing_of(name), written);
        };
        let root = path.modules.first().map_or(&path.name, |first| &first.name);
        if let Some(Entry::Module(Module { shown: Shown::Parameter, .. })) =
            self.context.env.get(Namespace::Module, root)
        {
            return self.module(written);
        }
        let is_file = self.in_library()
            && path.as_simple().is_some_and(|name| library::source(name).is_some())
            && self.try_lookup(Namespace::Module, path)?.is_none();
        let module =
            if is_file { self.new_module(ModuleKind::Unread(path.name.clone())) } else { self.module_path(path)? };
        Ok(module.aliased(path))
    }

    /// What encloses the components of a module that gets this name.
    pub(super) fn enclosing_of(&self, name: &Name) -> Enclosing {
        let mut enclosing = self.context.enclosing.inside(name);
        // A module that is inside an unnamed one or an expression has no path either.
        if self.context.enclosing.exception_prefix.is_empty() || &**name == "_" {
            enclosing.exception_prefix = Name::default();
        }
        enclosing
    }

    /// The module itself, if this is an alias that has not been read.
    pub(super) fn read_module(&mut self, module: &Module, span: Span) -> Checking<Module> {
        let ModuleKind::Unread(name) = &module.kind else { return Ok(module.clone()) };
        Ok(self.library_unit(name, span)?.expect("an unread module names a file of the library"))
    }

    pub(super) fn module_within(&mut self, enclosing: Enclosing, written: &ast::ModuleExpr) -> Checking<Module> {
        self.enclosed_by(enclosing, |this| this.module(written))
    }

    pub(super) fn module(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let span = written.span;
        match &written.kind {
            ModuleExprKind::Path(path) => {
                Ok(Module { shown: Shown::InFull, strengthened: true, ..self.module_path(path)? })
            }
            ModuleExprKind::Unpack(package) => {
                let package = self.expression(package)?;
                self.types.weaken(package.ty, self.context.level);
                self.unpack(package)
            }
            ModuleExprKind::Struct(items) => self.structure(items),
            ModuleExprKind::Functor(param, body) => self.functor(param, FunctorBody::Code((**body).clone()), span),
            ModuleExprKind::Apply(functor, argument) => self.application(written, functor, argument.as_deref()),
            ModuleExprKind::Sealed(inner, signature) => {
                let enclosing = Enclosing { in_functor_or_sealed: true, ..self.context.enclosing.clone() };
                let module = self.module_within(enclosing, inner)?;
                let place = signature.span;
                let signature = Signature::new(signature, &self.context.env);
                let is_named = matches!(inner.kind, ModuleExprKind::Path(_) | ModuleExprKind::Apply(..));
                self.seal(&module, &signature, Ascription::Opaque, if is_named { inner.span } else { place })
            }
        }
    }
}
