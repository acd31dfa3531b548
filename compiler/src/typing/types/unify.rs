//! Unification, with the occurs check and the check that no type leaves its scope.

use super::{GENERIC, Head, Level, Node, RowFault, TypeStore, Word};
use crate::typed::{DeclId, TypeId};

/// After this many steps, a unification remembers the pairs it has done, so that shared parts are compared once.
const STEPS_BEFORE_MEMO: u32 = 200;
const MAX_STEPS: u32 = 300_000;

#[derive(Clone, Copy)]
pub enum Mismatch {
    /// These parts of the found and the expected type differ.
    Clash {
        found: TypeId,
        expected: TypeId,
        in_answer: bool,
    },
    /// These rows in them differ in their tags.
    Rows {
        found: TypeId,
        expected: TypeId,
        fault: RowFault,
    },
    /// A variable would have to contain itself, and not inside a row.
    Infinite {
        var: TypeId,
        within: TypeId,
    },
    /// A rigid variable or a local type would be known outside its scope.
    Escape(TypeId),
    /// What is inferred for a case would depend on the equation of this type, which holds only inside it.
    Ambiguous(TypeId),
    /// An answer type that matters meets a pure arrow.
    Impure,
    TooLarge,
}

pub(super) type Equations<'a> = Option<&'a mut Vec<(TypeId, TypeId)>>;

impl TypeStore {
    pub fn unify(&mut self, found: TypeId, expected: TypeId) -> Result<(), Mismatch> {
        self.start_unifying(found, expected, None)
    }

    /// Like `unify`, but lists the pairs of parts that it cannot make equal, and goes on. It does not look inside a type
    /// that may not be injective.
    pub fn differences(&mut self, found: TypeId, expected: TypeId) -> Result<Vec<(TypeId, TypeId)>, Mismatch> {
        let mut differences = Vec::new();
        self.start_unifying(found, expected, Some(&mut differences))?;
        Ok(differences)
    }

    fn start_unifying(&mut self, found: TypeId, expected: TypeId, mut equations: Equations) -> Result<(), Mismatch> {
        self.steps = 0;
        if !self.unified.is_empty() {
            self.unified = Default::default();
        }
        self.unify_parts(found, expected, &mut equations)
    }

    pub(super) fn unify_parts(
        &mut self,
        found: TypeId,
        expected: TypeId,
        equations: &mut Equations,
    ) -> Result<(), Mismatch> {
        self.check_ambiguity(found, expected)?;
        let (found, expected) = (self.find(found), self.find(expected));
        if found == expected {
            return Ok(());
        }
        let nodes = (self.slots[found].node, self.slots[expected].node);
        match nodes {
            (Node::Var { .. }, Node::Var { .. }) => {
                self.merge(found, expected);
                return Ok(());
            }
            (Node::Var { .. }, _) => return self.bind(found, expected),
            (_, Node::Var { .. }) => return self.bind(expected, found),
            (Node::Compound(a, parts), Node::Compound(b, _)) if a == b && parts.len == 0 => return Ok(()),
            _ => {}
        }
        self.steps += 1;
        if self.steps > MAX_STEPS || self.is_exhausted() {
            return Err(Mismatch::TooLarge);
        }
        if self.has_rows()
            && let Some(outcome) = self.unify_rows(found, expected, equations)
        {
            return outcome;
        }
        if self.steps > STEPS_BEFORE_MEMO && !self.unified.insert((found, expected)) {
            return Ok(());
        }
        if let Some(unfolded) = self.unfold(found) {
            return self.unify_parts(unfolded, expected, equations);
        }
        if let Some(unfolded) = self.unfold(expected) {
            return self.unify_parts(found, unfolded, equations);
        }
        match (nodes, equations.as_deref_mut()) {
            ((Node::Compound(Head::Named(decl), _), _), Some(equations)) if !self.is_injective(decl) => {
                equations.push((found, expected));
                Ok(())
            }
            ((Node::Compound(head, left), Node::Compound(other, right)), _)
                if head == other && left.len == right.len =>
            {
                for (index, (left, right)) in left.range().zip(right.range()).enumerate() {
                    let mut outcome = self.unify_parts(self.pool[left], self.pool[right], equations);
                    if let Err(Mismatch::Clash { in_answer, .. }) = &mut outcome {
                        *in_answer |= matches!(head, Head::Arrow(_)) && index >= 2;
                    }
                    outcome?;
                }
                Ok(())
            }
            (_, Some(equations)) => {
                equations.push((found, expected));
                Ok(())
            }
            _ if found == TypeId::PURE || expected == TypeId::PURE => Err(Mismatch::Impure),
            _ => Err(Mismatch::Clash { found, expected, in_answer: false }),
        }
    }

    /// Links the younger of two variables to the older, which keeps chains of links short. A quantified one, which is
    /// unified only to show a scheme, counts as younger.
    fn merge(&mut self, a: TypeId, b: TypeId) {
        let youth = |var: TypeId| (self.slots[var].level == GENERIC, var);
        let (young, old) = if youth(a) > youth(b) { (a, b) } else { (b, a) };
        self.remember(young);
        self.remember(old);
        let (node, level) = (self.slots[young].node, self.slots[young].level);
        let kept = &mut self.slots[old];
        kept.level = kept.level.min(level);
        if let (Node::Var { name, answer_only }, Node::Var { name: other_name, answer_only: other }) =
            (&mut kept.node, node)
        {
            *answer_only &= other;
            if *name == Word::NONE {
                *name = other_name;
            }
        }
        self.slots[young].node = Node::Link(old);
    }

    fn bind(&mut self, var: TypeId, ty: TypeId) -> Result<(), Mismatch> {
        if ty == TypeId::PURE && self.answer_matters(var) {
            return Err(Mismatch::Impure);
        }
        let level = self.slots[var].level;
        match self.lower_all(ty, var, level) {
            Ok(()) => {
                self.remember(var);
                self.slots[var].node = Node::Link(ty);
                Ok(())
            }
            Err(Mismatch::Infinite { .. }) => match self.unfolded_around(ty, var) {
                // The variable may be an argument that an abbreviation ignores, puts in a row, or just stands for.
                Some(unfolded) => self.unify_parts(var, unfolded, &mut None),
                None => Err(Mismatch::Infinite { var, within: ty }),
            },
            Err(Mismatch::Escape(rigid)) => match self.slots[rigid].node {
                _ if self.is_watched(rigid) && self.answer_matters(var) => Err(Mismatch::Ambiguous(rigid)),
                Node::Rigid { equation: Some(equal), .. } => {
                    let ty = self.replace(ty, &[(rigid, equal)]);
                    self.unify_parts(var, ty, &mut None)
                }
                _ => Err(Mismatch::Escape(rigid)),
            },
            Err(other) => Err(other),
        }
    }

    /// Brings what is in `ty` down to `level`, the level of `var`, which may be in it only inside a row.
    fn lower_all(&mut self, ty: TypeId, var: TypeId, level: Level) -> Result<(), Mismatch> {
        self.walk += 1;
        let mut rows = Vec::new();
        self.lower(ty, Some(var), level, &mut rows)?;
        // Rows come last, so that no part that is also outside them is taken as seen.
        let mut next = 0;
        while let Some(&row) = rows.get(next) {
            next += 1;
            if let Node::Compound(_, parts) = self.slots[row].node {
                parts.range().try_for_each(|at| self.lower(self.pool[at], None, level, &mut rows))?;
            }
        }
        for row in rows {
            self.slots[row].level = level;
        }
        Ok(())
    }

    /// Goes as far as the `rows`, which it lists.
    fn lower(&mut self, ty: TypeId, var: Option<TypeId>, level: Level, rows: &mut Vec<TypeId>) -> Result<(), Mismatch> {
        let ty = self.find(ty);
        if self.slots[ty].level < level || self.slots[ty].seen == self.walk {
            return Ok(());
        }
        self.remember(ty);
        let slot = &mut self.slots[ty];
        slot.seen = self.walk;
        match slot.node {
            _ if Some(ty) == var => return Err(Mismatch::Infinite { var: ty, within: ty }),
            Node::Rigid { .. } if slot.level > level => return Err(Mismatch::Escape(ty)),
            Node::Var { .. } | Node::Rigid { .. } | Node::Link(_) => slot.level = level,
            Node::Compound(Head::Named(decl), _) if self.decls[decl].level > level => {
                // A link would outlast an equation.
                let unfolded = self.decls[decl].manifest.and_then(|_| self.unfold(ty)).ok_or(Mismatch::Escape(ty))?;
                self.slots[ty].node = Node::Link(unfolded);
                self.lower(unfolded, var, level, rows)?;
            }
            Node::Compound(Head::Row(_), _) => rows.push(ty),
            Node::Compound(head, parts) => {
                for at in parts.range() {
                    self.lower(self.pool[at], var, level, rows)?;
                }
                self.slots[ty].level = self.level_from_parts(head, parts).min(level);
            }
        }
        Ok(())
    }

    fn is_injective(&self, decl: DeclId) -> bool {
        (0..self.decls[decl].params.len()).all(|index| self.variance(decl, index).injective)
    }
}
