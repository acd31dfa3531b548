//! `module type of`, which copies a module with new types in place of its own.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::syntax::ast;
use crate::typed::{DeclId, Field, Name, Representation};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{
    Component, ConstructorEntry, ConstructorKind, Definition, Entry, Module, ModuleKind, Shown, ValueEntry,
};

type Renaming = FxHashMap<DeclId, DeclId>;

/// Which types of a module `module type of` makes new.
#[derive(Clone, Copy)]
enum Renewed {
    /// Those that the module itself declares.
    Own,
    /// The lenient rule: this declaration and all later ones, wherever they were made.
    Since(DeclId),
}

impl Checker<'_> {
    /// `module type of m`. The types that `m` declares become new; those that it has from another module do not.
    pub(super) fn type_of(&mut self, written: &ast::ModuleExpr) -> Checking<Module> {
        let first_new = self.decls.next_key();
        let (module, renewed) = match &written.kind {
            ast::ModuleExprKind::Path(path) => {
                (Module { shown: Shown::InFull, ..self.module_path(path)? }, Renewed::Since(DeclId::UNIT))
            }
            _ => {
                let read = |this: &mut Self| this.without_code(|this| this.module(written));
                (self.outside_applications(read)?, Renewed::Since(first_new))
            }
        };
        let renewed = if self.is_strict() { Renewed::Own } else { renewed };
        let mut renaming = Renaming::default();
        self.renew_types(&module, renewed, &mut renaming, written.span)?;
        let mut copies: Vec<_> = renaming.iter().map(|(&old, &new)| (old, new)).collect();
        copies.sort();
        for (old, new) in copies {
            self.copy_declaration(old, new, &renaming);
        }
        Ok(self.renamed_module(&module, &renaming))
    }

    fn renew_types(&mut self, module: &Module, renewed: Renewed, renaming: &mut Renaming, span: Span) -> Checking<()> {
        self.count_expansion(span)?;
        let ModuleKind::Struct(structure) = &module.kind else { return Ok(()) };
        for Component { name, entry, included, .. } in structure.visible(self.origin()) {
            match (renewed, entry) {
                (Renewed::Own, _) if module.strengthened || *included => {}
                (Renewed::Since(first), Entry::Type(decl)) if *decl < first => {}
                (_, Entry::Type(decl)) if !renaming.contains_key(decl) => {
                    let new = self.new_decl(name, self.types.decls[*decl].params.clone(), self.decls[*decl].span);
                    self.context.modules.flexible.insert(new);
                    renaming.insert(*decl, new);
                }
                (_, Entry::Module(inner)) if !matches!(inner.shown, Shown::Alias(_)) => {
                    let enclosing = self.context.enclosing.inside(name);
                    self.enclosed_by(enclosing, |this| this.renew_types(inner, renewed, renaming, span))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn copy_declaration(&mut self, old: DeclId, new: DeclId, renaming: &Renaming) {
        let original = self.decls[old].clone();
        let definition = match &original.definition {
            _ if original.internal => Definition::Abstract,
            Definition::Private(ty) => Definition::Private(self.types.rename_decls(*ty, renaming)),
            Definition::Variant(entries) => {
                Definition::Variant(entries.iter().map(|entry| self.renamed_constructor(entry, renaming)).collect())
            }
            Definition::Record(fields) => {
                let renamed =
                    |field: &Field| Field { ty: self.types.rename_decls(field.ty, renaming), ..field.clone() };
                Definition::Record(fields.iter().map(renamed).collect())
            }
            Definition::Abstract | Definition::Extensible => original.definition.clone(),
        };
        if let (Definition::Private(row), Some(_)) = (&definition, self.types.decls[old].private_row) {
            self.types.decls[new].private_row = Some(*row);
        }
        let representation = Representation::Alias(self.types.own_type(old));
        if !(original.from_argument && self.is_strict()) {
            let manifest = self.types.decls[old].manifest;
            self.types.decls[new].manifest = manifest.map(|ty| self.types.rename_decls(ty, renaming));
        }
        self.types.decls[new].constrained = self.types.decls[old].constrained.clone();
        self.types.decls[new].variances = self.types.decls[old].variances.clone();
        let copy = &mut self.decls[new];
        copy.marks = original.marks;
        (copy.definition, copy.representation) = (definition, representation);
        (copy.private, copy.joined) = (original.private, original.joined);
    }

    fn renamed_constructor(&mut self, entry: &ConstructorEntry, renaming: &Renaming) -> Rc<ConstructorEntry> {
        Rc::new(ConstructorEntry {
            name: entry.name.clone(),
            tag: Cell::new(entry.tag.get()),
            args: entry.args.iter().map(|&arg| self.types.rename_decls(arg, renaming)).collect(),
            result: self.types.rename_decls(entry.result, renaming),
            kind: match entry.kind {
                ConstructorKind::Variant(decl) => ConstructorKind::Variant(*renaming.get(&decl).unwrap_or(&decl)),
                other => other,
            },
            ..*entry
        })
    }

    fn renamed_module(&mut self, module: &Module, renaming: &Renaming) -> Module {
        let (ModuleKind::Struct(structure), Shown::InFull | Shown::Signature(_)) = (&module.kind, &module.shown) else {
            return module.clone();
        };
        let renamed = |decl: &DeclId| *renaming.get(decl).unwrap_or(decl);
        let components = structure.visible(self.origin()).map(|Component { name, entry, .. }| {
            let included = matches!(entry, Entry::Type(decl) if !renaming.contains_key(decl));
            let entry = match entry {
                Entry::Value(value) => {
                    let ty = self.types.rename_decls(value.ty, renaming);
                    Entry::Value(Rc::new(ValueEntry { ty, ..(**value).clone() }))
                }
                Entry::Constructor(entry) => Entry::Constructor(self.constructor_in_copy(entry, name, renaming)),
                Entry::Field(decl) => Entry::Field(renamed(decl)),
                Entry::Type(decl) => Entry::Type(renamed(decl)),
                Entry::Module(inner) => Entry::Module(self.renamed_module(inner, renaming)),
                Entry::Rigid(_) | Entry::ModuleType(_) => entry.clone(),
            };
            Component { included, ..Component::public(name, entry) }
        });
        let structure = Rc::new(components.collect());
        Module { veils: module.veils.clone(), ..self.new_module(ModuleKind::Struct(structure)) }
    }

    /// A variant's constructor must be the very entry that its copied type has, since matching changes its tag.
    fn constructor_in_copy(
        &mut self,
        entry: &ConstructorEntry,
        name: &Name,
        renaming: &Renaming,
    ) -> Rc<ConstructorEntry> {
        if let ConstructorKind::Variant(decl) = entry.kind
            && let Some(Definition::Variant(entries)) = renaming.get(&decl).map(|&copy| &self.decls[copy].definition)
            && let Some(own) = entries.iter().find(|own| own.name == *name)
        {
            return own.clone();
        }
        self.renamed_constructor(entry, renaming)
    }
}
