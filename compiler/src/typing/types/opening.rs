//! Pure arrows, which are polymorphic in their answer type without a quantifier.
//!
//! *Opening* gives a pure arrow a new answer variable at a use, as instantiation would. *Closing* makes an arrow pure
//! where generalisation would quantify such a variable, which is sound even for a value that is computed. After
//! Leijen's treatment of effect rows in Koka.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Answers, GENERIC, Head, Level, Node, TypeStore};
use crate::typed::{DeclId, TypeId};

/// How many parts of a type are searched for pure arrows at each use.
const OPENING_FUEL: u32 = 200;

/// How [`TypeStore::open`] treats a type, and what it has done.
pub struct Opening {
    /// That of the new variables.
    level: Level,
    /// Whether abbreviations that hide functions are unfolded, by which the type loses its name.
    unfolds: bool,
    /// If set, functions that may yet turn out pure are opened too, and listed here with their new answer types.
    pub undecided: Option<Vec<(Answers, Answers)>>,
    fuel: u32,
}

impl Opening {
    pub fn new(level: Level, unfolds: bool, opens_undecided: bool) -> Opening {
        Opening { level, unfolds, undecided: opens_undecided.then(Vec::new), fuel: OPENING_FUEL }
    }
}

/// Where a variable stands in the type of a value. Of several places, the last kind counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occurrence {
    /// As both answer types of a function that the value gives out.
    BothAnswers,
    /// As one of them.
    OneAnswer,
    Elsewhere,
}

pub type Occurrences = FxHashMap<TypeId, Occurrence>;

impl TypeStore {
    pub fn is_pure(&self, answer: TypeId) -> bool {
        self.find(answer) == TypeId::PURE
    }

    /// Whether an answer type says anything: it is neither pure nor a variable that merely passes through.
    pub fn answer_matters(&self, answer: TypeId) -> bool {
        !matches!(self.node(answer), Node::Var { answer_only: true, .. } | Node::Compound(Head::Pure, _))
    }

    pub fn are_pure(&self, answers: Answers) -> bool {
        self.is_pure(answers.inner) && self.is_pure(answers.outer)
    }

    pub fn may_be_pure(&self, answers: Answers) -> bool {
        !self.answer_matters(answers.inner) && !self.answer_matters(answers.outer)
    }

    /// Whether a function with these answer types is known to leave the answer type as it finds it.
    pub fn preserves_answer(&self, answers: Answers) -> bool {
        self.same(answers.inner, answers.outer)
    }

    /// Whether a value of a type with this head only gives out values of its parts' types.
    pub fn is_covariant(head: Head) -> bool {
        matches!(head, Head::Tuple | Head::Named(DeclId::LIST | DeclId::OPTION | DeclId::LAZY))
    }

    /// Lets the pure functions that a value of type `ty` gives out be called under any answer type.
    pub fn open(&mut self, ty: TypeId, opening: &mut Opening) -> TypeId {
        self.open_parts(ty, true, opening)
    }

    fn open_parts(&mut self, ty: TypeId, positive: bool, opening: &mut Opening) -> TypeId {
        let ty = self.find(ty);
        let Node::Compound(head, parts) = self.slots[ty].node else { return ty };
        if opening.fuel == 0 {
            return ty;
        }
        opening.fuel -= 1;
        if opening.unfolds
            && let Some(unfolded) = self.unfold(ty)
        {
            let opened = self.open_parts(unfolded, positive, opening);
            return if opened == self.find(unfolded) { ty } else { opened };
        }
        let is_arrow = matches!(head, Head::Arrow(_));
        if !is_arrow && !TypeStore::is_covariant(head) {
            return ty;
        }
        let before: Vec<TypeId> = self.parts(parts).iter().map(|&part| self.find(part)).collect();
        let mut after = before.clone();
        if let (true, [param, result, inner, outer]) = (is_arrow, &mut after[..]) {
            *param = self.open_parts(*param, !positive, opening);
            *result = self.open_parts(*result, positive, opening);
            if positive {
                Answers { inner: *inner, outer: *outer } =
                    self.open_answers(Answers { inner: *inner, outer: *outer }, opening);
            }
        } else {
            for part in &mut after {
                *part = self.open_parts(*part, positive, opening);
            }
        }
        if after == before { ty } else { self.compound(head, &after) }
    }

    fn open_answers(&mut self, answers: Answers, opening: &mut Opening) -> Answers {
        let is_pure = self.are_pure(answers);
        if !is_pure && (opening.undecided.is_none() || !self.may_be_pure(answers)) {
            return answers;
        }
        let outer = self.answer_var(opening.level);
        let inner = if self.preserves_answer(answers) { outer } else { self.answer_var(opening.level) };
        if let (false, Some(undecided)) = (is_pure, &mut opening.undecided) {
            undecided.push((answers, Answers { inner, outer }));
        }
        Answers { inner, outer }
    }

    /// Makes pure the arrows that `open` would find, if their one answer type is a variable deeper than `level` that
    /// stands nowhere else, nor in `constrained`. So a function that is not generalised can still be called under any
    /// answer type.
    pub fn close(&mut self, types: &[TypeId], constrained: &[TypeId], level: Level) {
        let mut occurrences = self.occurrences(types, level);
        for leaf in self.leaves(constrained) {
            occurrences.remove(&leaf);
        }
        for (var, occurrence) in occurrences {
            if occurrence == Occurrence::BothAnswers {
                self.slots[var].node = Node::Link(TypeId::PURE);
            }
        }
    }

    /// The variables of these types that a binder at `level` could quantify.
    pub fn occurrences(&self, types: &[TypeId], level: Level) -> Occurrences {
        let is_local = |ty: TypeId| self.slots[ty].level > level && self.slots[ty].level != GENERIC;
        let mut occurrences = Occurrences::default();
        let mut note = |var: TypeId, occurrence: Occurrence| {
            let known = occurrences.entry(var).or_insert(occurrence);
            *known = occurrence.max(*known);
        };
        let mut seen = FxHashSet::default();
        // Each type comes with whether it is given out or taken in, or `None` if it is both.
        let mut pending: Vec<(TypeId, Option<bool>)> = types.iter().map(|&ty| (ty, Some(true))).collect();
        while let Some((ty, positive)) = pending.pop() {
            let ty = self.find(ty);
            if !is_local(ty) || !seen.insert((ty, positive)) {
                continue;
            }
            match self.slots[ty].node {
                Node::Compound(Head::Arrow(_), parts) => {
                    let [param, result, inner, outer] = std::array::from_fn(|at| self.find(self.parts(parts)[at]));
                    pending.extend([(param, positive.map(|positive| !positive)), (result, positive)]);
                    for answer in [inner, outer] {
                        if positive != Some(true) || self.answer_matters(answer) {
                            pending.push((answer, None));
                        } else if is_local(answer) {
                            note(answer, if inner == outer { Occurrence::BothAnswers } else { Occurrence::OneAnswer });
                        }
                    }
                }
                Node::Compound(head, parts) => {
                    let positive = positive.filter(|_| TypeStore::is_covariant(head));
                    pending.extend(self.parts(parts).iter().map(|&part| (part, positive)));
                }
                _ => note(ty, Occurrence::Elsewhere),
            }
        }
        occurrences
    }
}
