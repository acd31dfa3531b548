//! What becomes of undecided constraints at a `let`, and at the end of a type's scope.
//!
//! `let h f g = f (); g (); f ()` has no principal type: if `f` is pure then `g` may change the answer type, and if not,
//! `g` must change it back. So the scheme of `h` carries the constraints, and each use decides for itself.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Constraint, Mark, Purity, Reading, Solving};
use crate::diagnostic::Span;
use crate::typed::TypeId;
use crate::typing::types::{Answers, Level, Occurrence, Occurrences, TypeStore};

/// Constraints that hang together are decided at their `let` if they are more than this, since copies of copies multiply.
const MAX_CARRIED: usize = 100;

/// The constraints of a scheme, in its quantified variables.
#[derive(Clone, Default)]
pub struct Carried(Option<Rc<[Constraint]>>);

impl Carried {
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
    /// Ends a `let` at `level` whose variables have the types `bound`, and whose code began at `mark`. With somewhere to
    /// list the `quantified` variables, it is generalised.
    pub fn end_let(
        &mut self,
        mark: Mark,
        bound: &[TypeId],
        level: Level,
        quantified: Option<&mut Vec<TypeId>>,
        types: &mut TypeStore,
    ) -> Solving<Carried> {
        let mut carried = Vec::new();
        if !self.since(mark).is_empty() {
            self.propagate(mark, types)?;
            self.drop_idle(mark, &types.occurrences(bound, level), level, types)?;
            carried = self.take_visible(mark, bound, level, quantified.is_some(), types)?;
        }
        let undecided = self.since(mark).iter().chain(&carried);
        let constrained: Vec<TypeId> = undecided.flat_map(Constraint::types).collect();
        types.close(bound, &constrained, level);
        let Some(quantified) = quantified else { return Ok(Carried::default()) };

        let parts: Vec<TypeId> = carried.iter().flat_map(Constraint::types).collect();
        for &ty in bound.iter().chain(&parts) {
            types.generalise(ty, level, quantified);
        }
        if carried.is_empty() {
            return Ok(Carried::default());
        }
        // The definition must be well typed even if it is never used, so it counts as a use.
        let own = self.mark();
        types.instantiate(TypeId::UNIT, level);
        for constraint in &carried {
            self.add(instance(constraint, constraint.span, level, types));
        }
        if types.leaves(&parts).into_iter().all(|leaf| types.level(leaf) > level) {
            self.solve_since(own, types)?;
        }
        Ok(Carried(Some(carried.into())))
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

    /// Decides the constraints since `mark` that depend on a type or an equation which is known only deeper than `level`.
    pub fn end_scope(&mut self, mark: Mark, level: Level, types: &mut TypeStore) -> Solving<()> {
        if self.since(mark).is_empty() {
            return Ok(());
        }
        self.propagate(mark, types)?;
        let mut kept = Vec::new();
        for group in self.take_groups(mark, level, types) {
            if group.leaves.iter().any(|&leaf| types.is_known_only_below(leaf, level)) {
                self.solve(&group.constraints, types)?;
            } else {
                kept.extend(group.constraints);
            }
        }
        self.put_back(kept);
        Ok(())
    }

    /// Drops repeated constraints, and those with a side that nothing else mentions, which can copy the other side.
    fn drop_idle(&mut self, mark: Mark, visible: &Occurrences, level: Level, types: &mut TypeStore) -> Solving<()> {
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
                    && (!types.keep_answer(side) || types.keep_answer(other))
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

    /// Decides the constraints that no later code can have a say in. If the `let` `is_generalised`, takes away those that
    /// concern its types.
    fn take_visible(
        &mut self,
        mark: Mark,
        bound: &[TypeId],
        level: Level,
        is_generalised: bool,
        types: &mut TypeStore,
    ) -> Solving<Vec<Constraint>> {
        let visible = types.occurrences(bound, level);
        let mut taken = Vec::new();
        let mut kept = Vec::new();
        for group in self.take_groups(mark, level, types) {
            let is_visible = group.leaves.iter().any(|leaf| visible.contains_key(leaf));
            let is_local = group.leaves.iter().all(|&leaf| types.level(leaf) > level);
            // Functions that only call one another reach no delimiter, so any reading will do for them.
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
