//! The components of a module.

use rustc_hash::FxHashMap;

use super::entries::{Entry, Namespace};
use crate::ir::Origin;
use crate::typed::Name;

#[derive(Clone)]
pub struct Component {
    pub name: Name,
    pub entry: Entry,
    /// Seen by the library only.
    pub internal: bool,
    /// Included from a module that has a name, so `module type of` keeps it equal to that module's.
    pub included: bool,
    /// A name of the library that never hides a program's own, though its module is opened or included later.
    pub yields: bool,
}

impl Component {
    pub fn public(name: &Name, entry: Entry) -> Component {
        Component { name: name.clone(), entry, internal: false, included: false, yields: false }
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
    pub(super) fn count(&self) -> usize {
        self.components.len()
    }

    pub fn add(&mut self, component: Component) {
        let (namespace, name) = (component.entry.namespace(), &component.name);
        if component.yields && self.meanings(namespace, name, Origin::User).any(|earlier| !earlier.yields) {
            return;
        }
        let key = (namespace, name.clone());
        let shadowed = self.latest.insert(key, self.components.len() as u32);
        self.components.push((component, shadowed));
    }

    /// Every meaning of a name, the latest first.
    pub fn all(&self, namespace: Namespace, name: &Name, origin: Origin) -> impl Iterator<Item = &Entry> + use<'_> {
        self.meanings(namespace, name, origin).map(|component| &component.entry)
    }

    pub(super) fn meanings(
        &self,
        namespace: Namespace,
        name: &Name,
        origin: Origin,
    ) -> impl Iterator<Item = &Component> + use<'_> {
        let latest = self.latest.get(&(namespace, name.clone())).copied();
        std::iter::successors(latest, |&at| self.components[at as usize].1)
            .map(|at| &self.components[at as usize].0)
            .filter(move |component| component.visible_to(origin))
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

    pub fn without(&self, is_dropped: impl Fn(&Component) -> bool) -> Structure {
        let components = self.components.iter().map(|(component, _)| component);
        components.filter(|component| !is_dropped(component)).cloned().collect()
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
