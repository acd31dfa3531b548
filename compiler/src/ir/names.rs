//! Distinct, readable names for listings.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Var;

/// Hands out `x`, then `x_2`, `x_3` and so on, and takes names back when their scope ends.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<Rc<str>>,
    /// For a taken name, the last suffix that was tried on it.
    suffixes: FxHashMap<Rc<str>, u32>,
    vars: FxHashMap<Var, Rc<str>>,
    log: Vec<Change>,
    plain_suffixes: bool,
}

enum Change {
    Took(Rc<str>),
    Suffix(Rc<str>, u32),
    Named(Var, Option<Rc<str>>),
}

/// A state that [`Names::leave`] can go back to.
#[derive(Clone, Copy)]
pub struct NameScope(usize);

impl Names {
    pub fn reserving(words: &[&str]) -> Names {
        Names { taken: words.iter().map(|&word| word.into()).collect(), ..Names::default() }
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
        let mut name: Rc<str> = wanted.into();
        if self.taken.contains(wanted) || is_avoided(wanted) {
            let suffix = self.suffixes.entry(name.clone()).or_insert(1);
            self.log.push(Change::Suffix(name.clone(), *suffix));
            let joint = if self.plain_suffixes && wanted.ends_with(char::is_alphabetic) { "" } else { "_" };
            while self.taken.contains(&name) || is_avoided(&name) {
                *suffix += 1;
                name = format!("{wanted}{joint}{suffix}").into();
            }
        }
        self.taken.insert(name.clone());
        self.log.push(Change::Took(name.clone()));
        name
    }

    pub fn bind(&mut self, var: Var, wanted: &str) -> Rc<str> {
        let name = self.fresh(wanted);
        self.log.push(Change::Named(var, self.vars.insert(var, name.clone())));
        name
    }

    /// Gives a variable exactly this name, even if that hides another.
    pub fn shadow(&mut self, var: Var, name: &str) {
        self.log.push(Change::Named(var, self.vars.insert(var, name.into())));
    }

    /// The innermost variable in scope that has this name.
    pub fn holder(&self, name: &str) -> Option<Var> {
        self.log.iter().rev().find_map(|change| match change {
            Change::Named(var, _) if *self.vars[var] == *name => Some(*var),
            _ => None,
        })
    }

    pub fn get(&self, var: Var) -> Option<&Rc<str>> {
        self.vars.get(&var)
    }

    pub fn enter(&self) -> NameScope {
        NameScope(self.log.len())
    }

    pub fn leave(&mut self, scope: NameScope) {
        for change in self.log.drain(scope.0..).rev() {
            match change {
                Change::Took(name) => _ = self.taken.remove(&name),
                Change::Suffix(name, suffix) => _ = self.suffixes.insert(name, suffix),
                Change::Named(var, Some(name)) => _ = self.vars.insert(var, name),
                Change::Named(var, None) => _ = self.vars.remove(&var),
            }
        }
    }
}
