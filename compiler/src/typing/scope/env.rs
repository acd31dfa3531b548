//! What names mean: the components of modules, and the persistent environment that functors can capture.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typed::{ConstructorId, DeclId, Instantiation, Name, Primitive, TypeId, ValueId};
use crate::typing::answers::Carried;
use crate::typing::modules::{Module, Signature};

const FEW_OPENS: u32 = 24;
const SMALL_MODULE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Constructor,
    Field,
    Type,
    Module,
    ModuleType,
}

impl Namespace {
    pub fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "value",
            Namespace::Constructor => "constructor",
            Namespace::Field => "field",
            Namespace::Type => "type",
            Namespace::Module => "module",
            Namespace::ModuleType => "module type",
        }
    }
}

#[derive(Clone)]
pub enum Entry {
    Value(Rc<ValueEntry>),
    Constructor(Rc<ConstructorEntry>),
    /// A field of this record type.
    Field(DeclId),
    Type(DeclId),
    /// The `a` of `(type a)`.
    Rigid(TypeId),
    Module(Module),
    ModuleType(Rc<Signature>),
}

impl Entry {
    pub fn namespace(&self) -> Namespace {
        match self {
            Entry::Value(_) => Namespace::Value,
            Entry::Constructor(_) => Namespace::Constructor,
            Entry::Field(_) => Namespace::Field,
            Entry::Type(_) | Entry::Rigid(_) => Namespace::Type,
            Entry::Module(_) => Namespace::Module,
            Entry::ModuleType(_) => Namespace::ModuleType,
        }
    }
}

#[derive(Clone)]
pub struct ValueEntry {
    pub ty: TypeId,
    pub carried: Carried,
    pub target: Target,
    /// If `ty` is not the type that the target was defined with: the target's instantiation, in the variables of `ty`.
    pub via: Option<Instantiation>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Target {
    Var(ValueId),
    Primitive { primitive: Primitive, arity: u32 },
}

/// A constructor as the checker sees it, with the types that its signature gives it.
#[derive(Clone)]
pub struct ConstructorEntry {
    pub name: Name,
    /// That of a signature's constructor changes when the signature is matched.
    pub tag: Cell<Tag>,
    pub args: Vec<TypeId>,
    pub result: TypeId,
    pub inline_record: Option<DeclId>,
    pub kind: ConstructorKind,
    pub private: bool,
    /// An extension that follows another in one `+=`.
    pub joined: bool,
}

#[derive(Clone, Copy)]
pub enum Tag {
    Unit,
    Bool(bool),
    Id(ConstructorId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConstructorKind {
    Variant(DeclId),
    Extension,
    /// An extension with a result type of its own, or with existential variables.
    Refining,
}

#[derive(Clone)]
pub struct Component {
    pub name: Name,
    pub entry: Entry,
    /// Seen by the library only.
    pub internal: bool,
    /// Included from a module that has a name, so `module type of` keeps it equal to that module's.
    pub included: bool,
}

impl Component {
    pub fn public(name: &Name, entry: Entry) -> Component {
        Component { name: name.clone(), entry, internal: false, included: false }
    }

    /// The same component as a signature shows it.
    pub fn with_entry(&self, entry: Entry) -> Component {
        Component { included: self.included, ..Component::public(&self.name, entry) }
    }

    fn visible_to(&self, origin: Origin) -> bool {
        !self.internal || origin == Origin::Library
    }
}

/// The components of a module, in order.
#[derive(Clone, Default)]
pub struct Structure {
    /// Each with the earlier one of the same name that it shadows.
    components: Vec<(Component, Option<u32>)>,
    latest: FxHashMap<(Namespace, Name), u32>,
    /// This is `Stdlib` or includes it, so the library's files are modules of it too.
    pub has_library: bool,
}

impl Structure {
    pub fn add(&mut self, component: Component) {
        let key = (component.entry.namespace(), component.name.clone());
        let shadowed = self.latest.insert(key, self.components.len() as u32);
        self.components.push((component, shadowed));
    }

    /// Every meaning of a name, the latest first.
    pub fn all(&self, namespace: Namespace, name: &Name, origin: Origin) -> impl Iterator<Item = &Entry> + use<'_> {
        let latest = self.latest.get(&(namespace, name.clone())).copied();
        std::iter::successors(latest, |&at| self.components[at as usize].1)
            .map(|at| &self.components[at as usize].0)
            .filter(move |component| component.visible_to(origin))
            .map(|component| &component.entry)
    }

    pub fn get(&self, namespace: Namespace, name: &Name, origin: Origin) -> Option<&Entry> {
        self.all(namespace, name, origin).next()
    }

    /// The components that `origin` sees. Shadowed fields and constructors stay, since a type can still choose them.
    pub fn visible(&self, origin: Origin) -> impl Iterator<Item = &Component> {
        self.components.iter().map(|(component, _)| component).filter(move |component| {
            let namespace = component.entry.namespace();
            component.visible_to(origin)
                && (matches!(namespace, Namespace::Field | Namespace::Constructor)
                    || self.get(namespace, &component.name, origin).is_some_and(|e| std::ptr::eq(e, &component.entry)))
        })
    }

    pub fn without(&self, namespace: Namespace) -> Structure {
        let components = self.components.iter().map(|(component, _)| component);
        components.filter(|component| component.entry.namespace() != namespace).cloned().collect()
    }

    pub fn names(&self, namespace: Namespace, origin: Origin) -> impl Iterator<Item = Name> {
        self.visible(origin).filter(move |c| c.entry.namespace() == namespace).map(|c| c.name.clone())
    }
}

impl FromIterator<Component> for Structure {
    fn from_iter<I: IntoIterator<Item = Component>>(components: I) -> Structure {
        let mut structure = Structure::default();
        components.into_iter().for_each(|component| structure.add(component));
        structure
    }
}

/// Cloning takes constant time, and so does `open`: opened modules are searched in place.
#[derive(Clone)]
pub struct Env {
    /// Whose text is read in this environment.
    pub origin: Origin,
    bound: Option<Rc<Trie>>,
    opened: Option<Rc<Stamped<Rc<Structure>>>>,
    /// Counts the `open`s, to tell which came after a binding.
    stamp: u32,
}

/// A list of things, the latest first.
struct Stamped<T> {
    item: T,
    stamp: u32,
    earlier: Option<Rc<Stamped<T>>>,
}

impl<T> Stamped<T> {
    fn iter(latest: Option<&Stamped<T>>) -> impl Iterator<Item = &Stamped<T>> {
        std::iter::successors(latest, |link| link.earlier.as_deref())
    }
}

/// A digital search tree on the hashes of names.
#[derive(Clone)]
struct Trie {
    hash: u64,
    meanings: Rc<Stamped<Component>>,
    children: [Option<Rc<Trie>>; 4],
}

impl Trie {
    fn holds(&self, hash: u64, namespace: Namespace, name: &str) -> bool {
        self.hash == hash && self.meanings.item.entry.namespace() == namespace && *self.meanings.item.name == *name
    }
}

impl Env {
    pub fn new(origin: Origin) -> Env {
        Env { origin, bound: None, opened: None, stamp: 0 }
    }

    pub fn add(&mut self, component: Component) {
        let namespace = component.entry.namespace();
        let hash = FxBuildHasher.hash_one((namespace, &*component.name));
        let (mut place, mut bits) = (&mut self.bound, hash);
        while let Some(node) = place {
            let node = Rc::make_mut(node);
            if node.holds(hash, namespace, &component.name) {
                let earlier = Some(node.meanings.clone());
                node.meanings = Rc::new(Stamped { item: component, stamp: self.stamp, earlier });
                return;
            }
            bits = bits.rotate_left(2);
            place = &mut node.children[bits as usize % 4];
        }
        let meanings = Rc::new(Stamped { item: component, stamp: self.stamp, earlier: None });
        *place = Some(Rc::new(Trie { hash, meanings, children: Default::default() }));
    }

    pub fn bind(&mut self, name: &Name, entry: Entry) {
        self.add(Component::public(name, entry));
    }

    pub fn open(&mut self, structure: Rc<Structure>) {
        // Each lookup may search every opened module, so past a few of them, small ones are copied in and no big one is kept twice.
        if self.stamp > FEW_OPENS {
            if structure.components.len() <= SMALL_MODULE {
                return structure.visible(self.origin).for_each(|component| self.add(component.clone()));
            }
            let others: Vec<_> =
                Stamped::iter(self.opened.as_deref()).filter(|open| !Rc::ptr_eq(&open.item, &structure)).collect();
            self.opened = others.into_iter().rfold(None, |earlier, open| {
                Some(Rc::new(Stamped { item: open.item.clone(), stamp: open.stamp, earlier }))
            });
        }
        self.stamp += 1;
        self.opened = Some(Rc::new(Stamped { item: structure, stamp: self.stamp, earlier: self.opened.take() }));
    }

    fn bound(&self, namespace: Namespace, name: &str) -> Option<&Stamped<Component>> {
        let hash = FxBuildHasher.hash_one((namespace, name));
        let (mut node, mut bits) = (self.bound.as_deref()?, hash);
        while !node.holds(hash, namespace, name) {
            bits = bits.rotate_left(2);
            node = node.children[bits as usize % 4].as_deref()?;
        }
        Some(&node.meanings)
    }

    /// The latest meaning of a name that `accept` takes.
    pub fn find(&self, namespace: Namespace, name: &Name, mut accept: impl FnMut(&Entry) -> bool) -> Option<&Entry> {
        let mut bound = Stamped::iter(self.bound(namespace, name)).peekable();
        let mut opened = Stamped::iter(self.opened.as_deref()).peekable();
        loop {
            let stamp = bound.peek().map_or(0, |meaning| meaning.stamp);
            while let Some(open) = opened.next_if(|open| open.stamp > stamp) {
                if let Some(entry) = open.item.all(namespace, name, self.origin).find(|entry| accept(entry)) {
                    return Some(entry);
                }
            }
            let entry = &bound.next()?.item.entry;
            if accept(entry) {
                return Some(entry);
            }
        }
    }

    pub fn get(&self, namespace: Namespace, name: &Name) -> Option<&Entry> {
        self.find(namespace, name, |_| true)
    }

    /// Every name in scope, for suggestions.
    pub fn names(&self, namespace: Namespace) -> Vec<Name> {
        let mut names = Vec::new();
        let mut pending: Vec<&Trie> = self.bound.as_deref().into_iter().collect();
        while let Some(node) = pending.pop() {
            if node.meanings.item.entry.namespace() == namespace {
                names.push(node.meanings.item.name.clone());
            }
            pending.extend(node.children.iter().filter_map(|child| child.as_deref()));
        }
        names.sort();
        names.extend(Stamped::iter(self.opened.as_deref()).flat_map(|open| open.item.names(namespace, self.origin)));
        names
    }
}
