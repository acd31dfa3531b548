//! A map for walking a term: what is inserted inside a scope is taken back on leaving it.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    /// Each insertion, with the value that it hid.
    log: Vec<(K, Option<V>)>,
}

/// A state that [`ScopedMap::leave`] can go back to.
#[derive(Clone, Copy)]
pub struct Scope(usize);

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { entries: FxHashMap::default(), log: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V> ScopedMap<K, V> {
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        self.entries.get(key)
    }

    /// Hides any earlier value of `key`, until the present scope ends.
    pub fn insert(&mut self, key: K, value: V) {
        let hidden = self.entries.insert(key.clone(), value);
        self.log.push((key, hidden));
    }

    /// The keys in scope, innermost first. One that was inserted twice comes twice.
    pub fn keys(&self) -> impl Iterator<Item = &K> {
        self.log.iter().rev().map(|(key, _)| key)
    }

    pub fn enter(&self) -> Scope {
        Scope(self.log.len())
    }

    pub fn leave(&mut self, scope: Scope) {
        for (key, hidden) in self.log.drain(scope.0..).rev() {
            match hidden {
                Some(value) => self.entries.insert(key, value),
                None => self.entries.remove(&key),
            };
        }
    }
}
