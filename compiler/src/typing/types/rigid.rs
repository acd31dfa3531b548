//! Rigid variables, which stand for a type that the code in their scope may assume nothing about.

use super::{GENERIC, Head, Level, Node, TypeStore, Word};
use crate::syntax::ast::Label;
use crate::typed::{Name, TypeId};

/// What introduces a rigid variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RigidKind {
    /// The `a` of `(type a)`.
    Abstract,
    /// The `'a` of `'a. t`, or of a signature.
    Quantified,
    /// A type that a constructor hides, for which the user has no name.
    Existential,
}

impl TypeStore {
    pub fn rigid(&mut self, name: &str, kind: RigidKind, level: Level) -> TypeId {
        let name = self.word(&Label::Labelled(name.into()));
        self.push(Node::Rigid { name, kind, equation: None }, level)
    }

    /// Makes `var`, an instance of the quantified variable `declared`, rigid under that variable's name.
    pub fn make_rigid(&mut self, var: TypeId, declared: TypeId, kind: RigidKind, level: Level) {
        let name = match self.is_rest(declared) {
            true => Word::REST,
            false => self.word(&Label::Labelled(self.variable_name(declared))),
        };
        self.slots[var].node = Node::Rigid { name, kind, equation: None };
        self.slots[var].level = level;
    }

    /// The name that the user gave a variable, or else `a`.
    pub fn variable_name(&self, var: TypeId) -> Name {
        match self.node(var) {
            Node::Var { name, .. } if let Some(text) = self.text(name) => text.clone(),
            _ => "a".into(),
        }
    }

    pub fn rename_rigid(&mut self, rigid: TypeId, name: &str, kind: RigidKind) {
        let name = self.word(&Label::Labelled(name.into()));
        if let Node::Rigid { equation, .. } = self.slots[rigid].node {
            self.slots[rigid].node = Node::Rigid { name, kind, equation };
        }
    }

    /// Makes the variables of the last instantiation rigid, and lists them. Spares the copies of those in `spared`.
    pub fn freeze_instantiation(&mut self, spared: &[TypeId]) -> Vec<TypeId> {
        let spared = self.leaves(spared);
        let mut frozen = Vec::new();
        for (declared, var) in self.take_instantiation() {
            if !spared.contains(&declared) {
                self.make_rigid(var, declared, RigidKind::Quantified, self.level(var));
                frozen.push(var);
            }
        }
        frozen
    }

    /// Makes rigid the rests of the rows in `ty` that are deeper than `level`, and lists them.
    pub fn freeze_rests(&mut self, ty: TypeId, level: Level) -> Vec<TypeId> {
        let mut rests = self.leaves(&[ty]);
        rests.retain(|&leaf| self.is_rest(leaf) && self.level(leaf) > level);
        for &rest in &rests {
            self.make_rigid(rest, rest, RigidKind::Quantified, self.level(rest));
        }
        rests
    }

    /// Makes a rigid variable an ordinary one, at the end of its scope.
    pub fn release(&mut self, rigid: TypeId) {
        if let Node::Rigid { name, .. } = self.slots[rigid].node {
            self.slots[rigid].node = Node::Var { name, answer_only: false };
        }
    }

    /// Makes a rigid variable, at the end of its scope, another name for `var`.
    pub fn identify(&mut self, rigid: TypeId, var: TypeId) {
        self.slots[rigid].node = Node::Link(var);
    }

    /// The level of the innermost scope that `ty` cannot leave, whatever its quantified variables stand for.
    pub fn scope_of(&self, ty: TypeId) -> Level {
        let level = |leaf: TypeId| match self.node(leaf) {
            Node::Compound(Head::Named(decl), _) => self.decls[decl].level,
            _ => self.level(leaf),
        };
        self.leaves(&[ty]).into_iter().map(level).filter(|&level| level != GENERIC).max().unwrap_or(0)
    }

    /// Whether one of the [`TypeStore::leaves`] loses its meaning, or its equation, in code at `level`.
    pub fn is_known_only_below(&self, leaf: TypeId, level: Level) -> bool {
        match self.node(leaf) {
            Node::Rigid { equation, .. } => equation.is_some() || self.level(leaf) > level,
            Node::Compound(Head::Named(decl), _) => self.decls[decl].level > level,
            _ => false,
        }
    }

    /// `ty`, with what they are equal to in place of its rigid variables that are deeper than `level`.
    pub fn apply_equations(&mut self, ty: TypeId, level: Level) -> TypeId {
        let mut equations = Vec::new();
        for leaf in self.leaves(&[ty]) {
            if let Node::Rigid { equation: Some(equal), .. } = self.node(leaf)
                && self.level(leaf) > level
            {
                equations.push((leaf, equal));
            }
        }
        if equations.is_empty() { ty } else { self.replace(ty, &equations) }
    }
}
