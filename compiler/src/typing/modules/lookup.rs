//! What a path means. Every use of a name comes through [`Checker::find`] or [`Checker::module_path`].

use std::rc::Rc;

use crate::diagnostic::Span;
use crate::syntax::ast::{Path, Qualifier};
use crate::typed::{Name, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::listed;
use crate::typing::scope::{ConstructorEntry, ConstructorKind, Definition, Entry, Module, Namespace, Structure};

impl Checker<'_> {
    pub fn lookup(&mut self, namespace: Namespace, path: &Path) -> Checking<Entry> {
        match self.try_lookup(namespace, path)? {
            Some(entry) => Ok(entry),
            None => Err(self.unbound(namespace, path, Vec::new())?),
        }
    }

    pub fn try_lookup(&mut self, namespace: Namespace, path: &Path) -> Checking<Option<Entry>> {
        self.find(namespace, &path.modules, &path.name, |_, _| true)
    }

    /// The latest meaning of `modules.name` that `accept` takes.
    pub fn find(
        &mut self,
        namespace: Namespace,
        modules: &[Qualifier],
        name: &Name,
        mut accept: impl FnMut(&mut Self, &Entry) -> bool,
    ) -> Checking<Option<Entry>> {
        if modules.is_empty() {
            let env = self.context.env.clone();
            return Ok(env.find(namespace, name, |entry| accept(self, entry)).cloned());
        }
        let structure = self.qualified_structure(modules)?;
        Ok(structure.all(namespace, name, self.origin()).find(|entry| accept(self, entry)).cloned())
    }

    pub(super) fn qualified_structure(&mut self, modules: &[Qualifier]) -> Checking<Rc<Structure>> {
        let Some((last, before)) = modules.split_last() else { return Ok(Rc::default()) };
        self.qualifying_module(before, last)?.structure(last.span).cloned()
    }

    fn qualifying_module(&mut self, before: &[Qualifier], last: &Qualifier) -> Checking<Module> {
        let mut module = self.module_named(before, &last.name, last.span)?;
        let mut text = Path { modules: before.to_vec(), name: last.name.clone(), span: last.span }.to_string();
        for argument in &last.arguments {
            text = format!("{text}({})", argument.path_text().unwrap_or_default());
            module = self.without_code(|this| this.apply_in_path(&module, argument, &text, last.span))?;
        }
        Ok(module)
    }

    pub(super) fn module_path(&mut self, path: &Path) -> Checking<Module> {
        self.module_named(&path.modules, &path.name, path.span)
    }

    pub(super) fn module_named(&mut self, modules: &[Qualifier], name: &Name, span: Span) -> Checking<Module> {
        let found = match modules.split_last() {
            Some((last, before)) => {
                let outer = self.qualifying_module(before, last)?;
                self.submodule(&outer, name, last.span)?
            }
            None => match self.context.env.get(Namespace::Module, name) {
                Some(Entry::Module(module)) => Some(module.clone()),
                _ => self.unit(name, span)?,
            },
        };
        match found {
            Some(module) => self.read_module(&module, span),
            None => {
                let path = Path { modules: modules.to_vec(), name: name.clone(), span };
                Err(self.unbound(Namespace::Module, &path, Vec::new())?)
            }
        }
    }

    fn submodule(&mut self, outer: &Module, name: &Name, span: Span) -> Checking<Option<Module>> {
        let structure = outer.structure(span)?;
        match structure.get(Namespace::Module, name, self.origin()) {
            Some(Entry::Module(inner)) => {
                Ok(Some(Module { strengthened: outer.strengthened || inner.strengthened, ..inner.clone() }))
            }
            _ if structure.has_library => self.library_unit(name, span),
            _ => Ok(None),
        }
    }

    pub fn open_path(&mut self, path: &Path) -> Checking<()> {
        let structure = self.module_path(path)?.structure(path.span)?.clone();
        self.context.env.open(structure);
        Ok(())
    }

    /// The constructor of that name which belongs to the expected type, or else the latest.
    pub fn constructor(&mut self, path: &Path, expected: TypeId) -> Checking<Rc<ConstructorEntry>> {
        let latest = match self.try_lookup(Namespace::Constructor, path)? {
            Some(Entry::Constructor(entry)) => Some(entry),
            _ => None,
        };
        let mut wanted = Vec::new();
        if let Some(decl) = self.defined_type(expected) {
            match self.decls[decl].definition.clone() {
                _ if latest.as_ref().is_some_and(|entry| entry.kind == ConstructorKind::Variant(decl)) => {}
                Definition::Variant(entries) if path.modules.is_empty() => {
                    if let Some(entry) = entries.iter().find(|entry| entry.name == path.name) {
                        return Ok(entry.clone());
                    }
                    wanted = entries.iter().map(|entry| entry.name.clone()).collect();
                }
                Definition::Variant(_) | Definition::Extensible => {
                    let belongs = |this: &mut Self, entry: &Entry| match entry {
                        Entry::Constructor(entry) => this.types.same_head(entry.result, expected),
                        _ => false,
                    };
                    let found = self.find(Namespace::Constructor, &path.modules, &path.name, belongs)?;
                    if let Some(Entry::Constructor(entry)) = found {
                        return Ok(entry);
                    }
                }
                Definition::Abstract | Definition::Private(_) | Definition::Record(_) => {}
            }
        }
        if let Some(entry) = latest {
            return Ok(entry);
        }
        let error = self.unbound(Namespace::Constructor, path, wanted.clone())?;
        if wanted.is_empty() {
            return Err(error);
        }
        Err(error.note(format!("the type `{}` has the constructors {}", self.show(expected), listed(&wanted))))
    }
}
