//! A module's components as flat lists, which is how packages and recursive modules pass them on.

use std::cell::Cell;
use std::rc::Rc;

use crate::ir::Origin;
use crate::typed::{ConstructorId, DeclId, Name, Representation, TypeId};
use crate::typing::checker::Checker;
use crate::typing::scope::{ConstructorEntry, Entry, Module, ModuleKind, Shown, Tag, ValueEntry};
use crate::typing::types::GENERIC;

/// In the order of the signature. An alias has no contents of its own.
#[derive(Default)]
pub(super) struct Contents {
    /// Each with its path.
    pub types: Vec<(Name, DeclId)>,
    pub values: Vec<(Name, Rc<ValueEntry>)>,
    pub extensions: Vec<Rc<ConstructorEntry>>,
    pub has_functor: bool,
    /// The paths of the values, extensions and modules.
    pub run_time_names: Vec<Name>,
}

impl Contents {
    pub fn of(module: &Module) -> Contents {
        let mut contents = Contents::default();
        contents.add(module, "");
        contents
    }

    fn add(&mut self, module: &Module, prefix: &str) {
        let ModuleKind::Struct(structure) = &module.kind else {
            self.has_functor = true;
            return;
        };
        for component in structure.visible(Origin::User) {
            let path = Name::from(format!("{prefix}{}", component.name));
            match &component.entry {
                Entry::Type(decl) => {
                    self.types.push((path, *decl));
                    continue;
                }
                Entry::Value(value) => self.values.push((component.name.clone(), value.clone())),
                Entry::Constructor(entry) if entry.is_extension() => self.extensions.push(entry.clone()),
                Entry::Module(inner) if !is_alias(inner) => self.add(inner, &format!("{path}.")),
                _ => continue,
            }
            self.run_time_names.push(path);
        }
    }
}

fn is_alias(module: &Module) -> bool {
    matches!(module.shown, Shown::Alias(_))
}

/// The id of a constructor that is not `()` or a boolean.
pub(super) fn id_of(entry: &ConstructorEntry) -> Option<ConstructorId> {
    if let Tag::Id(id) = entry.tag.get() { Some(id) } else { None }
}

impl Checker<'_> {
    /// The module with what `change` makes of each entry, in the order of [`Contents`]. Of a submodule, it gets the
    /// changed one.
    pub(super) fn with_entries(
        &mut self,
        module: &Module,
        change: &mut impl FnMut(&mut Self, &Name, Entry) -> Entry,
    ) -> Module {
        let ModuleKind::Struct(structure) = &module.kind else { return module.clone() };
        let mut components = Vec::new();
        for component in structure.visible(Origin::User) {
            let entry = match &component.entry {
                Entry::Module(inner) if is_alias(inner) => component.entry.clone(),
                Entry::Module(inner) => {
                    let inner = self.with_entries(inner, change);
                    change(self, &component.name, Entry::Module(inner))
                }
                entry => change(self, &component.name, entry.clone()),
            };
            components.push(component.with_entry(entry));
        }
        Module { kind: ModuleKind::Struct(Rc::new(components.into_iter().collect())), ..module.clone() }
    }

    /// The type of a signature's value, with what `answer` makes for each answer type that it leaves open.
    pub(super) fn with_answer_types(&mut self, ty: TypeId, answer: fn(&mut Self) -> TypeId) -> TypeId {
        let mut images = Vec::new();
        for leaf in self.types.leaves(&[ty]) {
            if self.types.level(leaf) == GENERIC && !self.types.answer_matters(leaf) {
                images.push((leaf, answer(self)));
            }
        }
        if images.is_empty() { ty } else { self.types.replace(ty, &images) }
    }

    /// A signature's extension with an id of its own, which can be made to stand for another.
    pub(super) fn stand_in_for(&mut self, entry: &ConstructorEntry) -> Rc<ConstructorEntry> {
        let declared = &self.constructors[id_of(entry).expect("an extension has an id")];
        let id = self.constructors.push(entry.lower(declared.decl, 0, declared.vars.clone()));
        Rc::new(ConstructorEntry { tag: Cell::new(Tag::Id(id)), ..entry.clone() })
    }

    /// To be called before a signature's type, whose constructors code may use, becomes an alias: a constructor must
    /// belong to a type that lists it.
    pub(super) fn rehouse_constructors(&mut self, decl: DeclId) {
        let representation = self.decls[decl].representation.clone();
        let ids = match &representation {
            Representation::Variant(ids) => ids.clone(),
            Representation::Extensible => {
                self.constructors.keys().filter(|&id| self.constructors[id].decl == decl).collect()
            }
            _ => return,
        };
        let copy = self.decls.push(self.decls[decl].clone());
        self.types.decls[copy] = self.types.decls[decl].clone();
        for id in ids {
            self.constructors[id].decl = copy;
        }
    }
}
