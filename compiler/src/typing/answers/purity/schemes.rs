//! What becomes of undecided constraints at a `let`, and at the end of a type's scope.
//!
//! `let h f g = f (); g (); f ()` has no principal type: if `f` is pure then `g` may change the answer type, and if
//! not, `g` must change it back. So the scheme of `h` carries the constraints, and each use decides for itself.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Constraint, Mark, Purity, Reading};
use crate::diagnostic::Span;
use crate::typed::TypeId;
use crate::typing::answers::Answering;
use crate::typing::types::{Answers, Level, Occurrence, Occurrences, TypeStore};

/// Constraints that hang together are decided at their `let` if they are more than this, since copies of copies
/// multiply.
const MAX_CARRIED: usize = 100;

/// The constraints of a scheme, in its quantified variables.
#[derive(Clone, Default)]
pub struct Carried(Option<Rc<[Constraint]>>);

impl Carried {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn types(&self) -> Vec<TypeId> {
        self.constraints().iter().flat_map(Constraint::types).collect()
    }

    fn constraints(&self) -> &[Constraint] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// Constraints that are joined by variables deeper than some level.
#[derive(Default)]
struct Group {
    constraints: Vec<Constraint>,
    /// Their variables and local types, of any level.
    leaves: Vec<TypeId>,
}

impl Purity {
    /// Ends a `let` at `level` whose variables have the types `bound`, before those are generalised or weakened. Closes
    /// their arrows, and gives the constraints that their scheme must carry, which the caller generalises with them.
    pub fn end_let(
        &mut self,
        mark: Mark,
        bound: &[TypeId],
        level: Level,
        is_generalised: bool,
        types: &mut TypeStore,
    ) -> Answering<Carried> {
        let mut carried = Vec::new();
        if !self.since(mark).is_empty() {
            self.propagate(mark, types)?;
            self.drop_idle(mark, &types.occurrences(bound, level), level, types)?;
            carried = self.solve_or_carry(mark, bound, level, is_generalised, types)?;
        }
        let undecided = self.since(mark).iter().chain(&carried);
        let constrained: Vec<TypeId> = undecided.flat_map(Constraint::types).collect();
        types.close(bound, &constrained, level);
        Ok(if carried.is_empty() { Carried::default() } else { Carried(Some(carried.into())) })
    }

    /// Counts the definition of a generalised variable as a use, since it must be well typed even if it has no other.
    pub fn use_once(&mut self, carried: &Carried, level: Level, types: &mut TypeStore) -> Answering<()> {
        let mark = self.mark();
        types.start_instantiation();
        for constraint in carried.constraints() {
            self.add(instance(constraint, constraint.span, level, types));
        }
        // Later code has a say only in variables from outside the scheme.
        if types.leaves(&carried.types()).into_iter().all(|leaf| types.level(leaf) > level) {
            self.solve_since(mark, types)?;
        }
        Ok(())
    }

    /// Carries on the last instantiation, for a use at `span` of a variable whose scheme has these constraints.
    pub fn instantiate(&mut self, carried: &Carried, span: Span, level: Level, types: &mut TypeStore) {
        for constraint in carried.constraints() {
            self.add(instance(constraint, span, level, types));
        }
    }

    /// Decides a scheme's own constraints as its uses were decided, for showing it. The caller must undo that.
    pub fn impose_likeliest(&self, carried: &Carried, types: &mut TypeStore) {
        let constraints = carried.constraints();
        for (constraint, reading) in constraints.iter().zip(self.readings(constraints, types)) {
            if constraint.impose(reading, types).is_err() {
                return;
            }
        }
    }

    /// Rids the constraints since `mark` of the types and GADT equations that are known only deeper than `level`.
    pub fn end_scope(&mut self, mark: Mark, level: Level, types: &mut TypeStore) -> Answering<()> {
        if self.since(mark).is_empty() {
            return Ok(());
        }
        self.propagate(mark, types)?;
        let mut kept = Vec::new();
        for group in self.take_groups(mark, level, types) {
            if group.leaves.iter().any(|&leaf| types.is_known_only_below(leaf, level)) {
                kept.extend(self.decide_scoped(group.constraints, level, types)?);
            } else {
                kept.extend(group.constraints);
            }
        }
        self.put_back(kept);
        Ok(())
    }

    /// Decides as few of a group's constraints as will do for `end_scope`, in a way that suits the others, which it
    /// gives.
    fn decide_scoped(
        &mut self,
        mut constraints: Vec<Constraint>,
        level: Level,
        types: &mut TypeStore,
    ) -> Answering<Vec<Constraint>> {
        for constraint in &mut constraints {
            for side in [&mut constraint.function, &mut constraint.needed] {
                side.inner = types.apply_equations(side.inner, level);
                side.outer = types.apply_equations(side.outer, level);
            }
        }
        let mut readings = self.readings(&constraints, types);
        let is_scoped = |constraint: &Constraint, types: &TypeStore| {
            types.leaves(&constraint.types()).into_iter().any(|leaf| types.is_known_only_below(leaf, level))
        };
        // A decision may bring such a type into another constraint.
        while let Some(index) = constraints.iter().position(|constraint| is_scoped(constraint, types)) {
            self.decide(&constraints.remove(index), readings.remove(index), types)?;
        }
        Ok(constraints)
    }

    /// Drops repeated constraints, and those with a side that nothing else mentions, which can copy the other side.
    fn drop_idle(&mut self, mark: Mark, visible: &Occurrences, level: Level, types: &mut TypeStore) -> Answering<()> {
        let mut constraints = self.take_since(mark);
        let mut seen = FxHashSet::default();
        constraints.retain(|constraint| seen.insert(constraint.types().map(|ty| types.find(ty))));

        let leaves = |side: Answers| types.leaves(&[side.inner, side.outer]);
        let mut mentions: FxHashMap<TypeId, usize> = FxHashMap::default();
        for constraint in &constraints {
            for leaf in [leaves(constraint.function), leaves(constraint.needed)].concat() {
                *mentions.entry(leaf).or_default() += 1;
            }
        }
        let mut idle = Vec::new();
        for constraint in constraints {
            let is_private = |answer: TypeId| {
                let answer = types.find(answer);
                is_local_answer(answer, level, types) && !visible.contains_key(&answer) && mentions[&answer] == 1
            };
            let can_copy = |side: Answers, other: Answers| {
                is_private(side.inner)
                    && is_private(side.outer)
                    && (!types.preserves_answer(side) || types.preserves_answer(other))
            };
            let Constraint { function, needed, .. } = constraint;
            if can_copy(function, needed) || can_copy(needed, function) {
                for leaf in [leaves(function), leaves(needed)].concat() {
                    mentions.entry(leaf).and_modify(|count| *count -= 1);
                }
                idle.push(constraint);
            } else {
                self.undecided.push(constraint);
            }
        }
        idle.iter().try_for_each(|constraint| constraint.impose(Reading::Impure, types))
    }

    /// Decides the constraints that no later code can have a say in. If the `let` `is_generalised`, takes away those
    /// that concern its types.
    fn solve_or_carry(
        &mut self,
        mark: Mark,
        bound: &[TypeId],
        level: Level,
        is_generalised: bool,
        types: &mut TypeStore,
    ) -> Answering<Vec<Constraint>> {
        let visible = types.occurrences(bound, level);
        let mut taken = Vec::new();
        let mut kept = Vec::new();
        for group in self.take_groups(mark, level, types) {
            let is_visible = group.leaves.iter().any(|leaf| visible.contains_key(leaf));
            let is_local = group.leaves.iter().all(|&leaf| types.level(leaf) > level);
            // Functions that only call one another reach no delimiter, so any reading will do for them, and closing
            // their arrows makes them pure.
            let stays_pure = group.constraints.iter().flat_map(Constraint::types).all(|answer| {
                is_local_answer(answer, level, types)
                    && visible.get(&types.find(answer)) != Some(&Occurrence::Elsewhere)
            });
            let is_carried = is_visible && is_generalised;
            if stays_pure || (is_local && !is_visible) || (is_carried && group.constraints.len() > MAX_CARRIED) {
                self.solve(&group.constraints, types)?;
            } else if is_carried {
                taken.extend(group.constraints);
            } else {
                kept.extend(group.constraints);
            }
        }
        self.put_back(kept);
        taken.sort_by_key(|constraint| constraint.made_at);
        Ok(taken)
    }

    fn take_groups(&mut self, mark: Mark, level: Level, types: &TypeStore) -> Vec<Group> {
        let constraints = self.take_since(mark);
        let leaves: Vec<Vec<TypeId>> = constraints.iter().map(|constraint| types.leaves(&constraint.types())).collect();
        let mut mentioned_by: FxHashMap<TypeId, Vec<usize>> = FxHashMap::default();
        for (index, leaves) in leaves.iter().enumerate() {
            for &leaf in leaves.iter().filter(|&&leaf| types.level(leaf) > level) {
                mentioned_by.entry(leaf).or_default().push(index);
            }
        }
        let mut group_of: Vec<Option<usize>> = vec![None; constraints.len()];
        let mut groups: Vec<Group> = Vec::new();
        for (first, constraint) in constraints.into_iter().enumerate() {
            let number = group_of[first].unwrap_or(groups.len());
            if number == groups.len() {
                groups.push(Group::default());
                let mut reached = vec![first];
                while let Some(index) = reached.pop() {
                    if group_of[index].replace(number).is_none() {
                        reached.extend(leaves[index].iter().filter_map(|leaf| mentioned_by.remove(leaf)).flatten());
                    }
                }
            }
            groups[number].constraints.push(constraint);
            groups[number].leaves.extend(&leaves[first]);
        }
        groups
    }

    /// Puts back constraints that were taken from the end of the list.
    fn put_back(&mut self, mut constraints: Vec<Constraint>) {
        constraints.sort_by_key(|constraint| constraint.made_at);
        self.undecided.append(&mut constraints);
    }
}

/// Whether this is a variable deeper than `level` that could become pure.
fn is_local_answer(answer: TypeId, level: Level, types: &TypeStore) -> bool {
    types.level(answer) > level && !types.answer_matters(answer)
}

fn instance(constraint: &Constraint, span: Span, level: Level, types: &mut TypeStore) -> Constraint {
    let mut copy = |side: Answers| Answers {
        inner: types.instantiate_more(side.inner, level),
        outer: types.instantiate_more(side.outer, level),
    };
    Constraint { function: copy(constraint.function), needed: copy(constraint.needed), span, ..*constraint }
}
