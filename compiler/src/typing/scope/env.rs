//! The names in scope. The environment is persistent, since functors and signatures keep the one they were written in.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::entries::{Entry, Namespace};
use super::structure::{Component, Structure};
use crate::ir::Origin;
use crate::typed::Name;

const FEW_OPENS: u32 = 24;
const SMALL_MODULE: usize = 64;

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
        // Each lookup may search every opened module. So past a few of them, small ones are copied in, and no big one
        // is kept twice.
        if self.stamp > FEW_OPENS {
            if structure.count() <= SMALL_MODULE {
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

    /// The latest meaning of a name that `accept` takes. One that yields comes after all others.
    pub fn find<'a>(
        &'a self,
        namespace: Namespace,
        name: &Name,
        mut accept: impl FnMut(&Entry) -> bool,
    ) -> Option<&'a Entry> {
        let mut bound = Stamped::iter(self.bound(namespace, name)).peekable();
        let mut opened = Stamped::iter(self.opened.as_deref()).peekable();
        let mut yielded = None;
        let mut takes = |component: &'a Component| {
            let is_accepted = accept(&component.entry);
            if is_accepted && component.yields {
                yielded.get_or_insert(&component.entry);
            }
            is_accepted && !component.yields
        };
        loop {
            let stamp = bound.peek().map_or(0, |meaning| meaning.stamp);
            while let Some(open) = opened.next_if(|open| open.stamp > stamp) {
                if let Some(component) = open.item.meanings(namespace, name, self.origin).find(|&it| takes(it)) {
                    return Some(&component.entry);
                }
            }
            let Some(meaning) = bound.next() else { return yielded };
            if takes(&meaning.item) {
                return Some(&meaning.item.entry);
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
