//! Distinct, readable names for listings.

use std::rc::Rc;

use super::Var;
use super::scoped::{Scope, ScopedMap};

/// Hands out `x`, then `x_2`, `x_3` and so on, and takes names back when their scope ends.
#[derive(Default)]
pub struct Names {
    taken: ScopedMap<Rc<str>, ()>,
    /// The last suffix that was tried on each name.
    suffixes: ScopedMap<Rc<str>, u32>,
    vars: ScopedMap<Var, Rc<str>>,
    plain_suffixes: bool,
}

/// A state that [`Names::leave`] can go back to.
#[derive(Clone, Copy)]
pub struct NameScope {
    taken: Scope,
    suffixes: Scope,
    vars: Scope,
}

impl Names {
    pub fn reserving(words: &[&str]) -> Names {
        let mut names = Names::default();
        words.iter().for_each(|&word| names.taken.insert(word.into(), ()));
        names
    }

    /// Makes the second `x` be `x2`, as in mathematics.
    pub fn with_plain_suffixes(self) -> Names {
        Names { plain_suffixes: true, ..self }
    }

    /// `wanted` itself unless that is taken.
    pub fn fresh(&mut self, wanted: &str) -> Rc<str> {
        self.fresh_avoiding(wanted, |_| false)
    }

    pub fn fresh_avoiding(&mut self, wanted: &str, is_avoided: impl Fn(&str) -> bool) -> Rc<str> {
        let last_suffix = self.suffixes.get(wanted).copied();
        let joint = if self.plain_suffixes && wanted.ends_with(char::is_alphabetic) { "" } else { "_" };
        let (mut name, mut suffix): (Rc<str>, u32) = (wanted.into(), last_suffix.unwrap_or(1));
        while self.taken.get(&name).is_some() || is_avoided(&name) {
            suffix += 1;
            name = format!("{wanted}{joint}{suffix}").into();
        }
        if *name != *wanted {
            self.suffixes.insert(wanted.into(), suffix);
        }
        self.taken.insert(name.clone(), ());
        name
    }

    pub fn bind(&mut self, var: Var, wanted: &str) -> Rc<str> {
        let name = self.fresh(wanted);
        self.vars.insert(var, name.clone());
        name
    }

    /// Gives a variable exactly this name, even if that hides another.
    pub fn shadow(&mut self, var: Var, name: &str) {
        self.vars.insert(var, name.into());
    }

    /// The innermost variable in scope that has this name.
    pub fn holder(&self, name: &str) -> Option<Var> {
        self.vars.keys().copied().find(|&var| self.get(var).is_some_and(|held| **held == *name))
    }

    pub fn get(&self, var: Var) -> Option<&Rc<str>> {
        self.vars.get(&var)
    }

    pub fn enter(&self) -> NameScope {
        NameScope { taken: self.taken.enter(), suffixes: self.suffixes.enter(), vars: self.vars.enter() }
    }

    pub fn leave(&mut self, scope: NameScope) {
        self.taken.leave(scope.taken);
        self.suffixes.leave(scope.suffixes);
        self.vars.leave(scope.vars);
    }
}
