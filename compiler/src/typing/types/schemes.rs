//! Generalisation and instantiation, and their counterparts for pure arrows: closing and opening.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Answers, GENERIC, Head, Level, Node, TypeStore, Word};
use crate::typed::{DeclId, Instantiation, TypeId};

/// How many parts of a type are searched for pure arrows at each use.
const OPENING_FUEL: u32 = 200;

/// What a copy replaces, besides the variables that it was given images for.
#[derive(Clone, Copy)]
enum Copying<'a> {
    /// Quantified variables, by new ones of this level.
    Instance(Level),
    /// Declared types. No part below this level has anything to replace.
    Renaming(Level, &'a FxHashMap<DeclId, DeclId>),
}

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
    /// Quantifies the variables of `ty` that are deeper than `level`, and lists those that later stages can see.
    pub fn generalise(&mut self, ty: TypeId, level: Level, quantified: &mut Vec<TypeId>) {
        self.raise_or_lower(ty, level, GENERIC, quantified);
    }

    /// Keeps the variables of `ty` from being quantified by any binder deeper than `level`. Tells if there were any.
    pub fn weaken(&mut self, ty: TypeId, level: Level) -> bool {
        let mut weak = Vec::new();
        self.raise_or_lower(ty, level, level, &mut weak);
        !weak.is_empty()
    }

    fn raise_or_lower(&mut self, ty: TypeId, above: Level, to: Level, moved: &mut Vec<TypeId>) {
        let ty = self.find(ty);
        let slot = &mut self.slots[ty];
        if slot.level <= above || slot.level == GENERIC {
            return;
        }
        if let Node::Compound(head, parts) = slot.node {
            for at in parts.range() {
                self.raise_or_lower(self.pool[at], above, to, moved);
            }
            self.slots[ty].level = self.level_from_parts(head, parts);
        } else {
            slot.level = to;
            if self.answer_matters(ty) {
                moved.push(ty);
            }
        }
    }

    /// A copy of `ty` with new variables for the quantified ones. [`TypeStore::take_instantiation`] tells which.
    pub fn instantiate(&mut self, ty: TypeId, level: Level) -> TypeId {
        self.start_copy(&[]);
        self.instantiate_more(ty, level)
    }

    /// Carries on the last instantiation, with another type that shares its variables.
    pub fn instantiate_more(&mut self, ty: TypeId, level: Level) -> TypeId {
        self.copy_parts(ty, Copying::Instance(level))
    }

    pub fn take_instantiation(&mut self) -> Instantiation {
        std::mem::take(&mut self.instance)
    }

    /// Instantiates `body`, a part of the declaration `decl`, with `args` for the parameters.
    pub fn apply_params(&mut self, decl: DeclId, args: &[TypeId], body: TypeId, level: Level) -> TypeId {
        self.start_copy(&[]);
        for (&param, &arg) in self.decls[decl].params.iter().zip(args) {
            (self.slots[param].copied, self.slots[param].image) = (self.copy, arg);
        }
        self.instantiate_more(body, level)
    }

    /// A copy of `ty` with each of some variables replaced, and the others shared.
    pub fn replace(&mut self, ty: TypeId, images: &[(TypeId, TypeId)]) -> TypeId {
        let lowest = images.iter().map(|&(var, _)| self.level(var)).min().unwrap_or(GENERIC);
        self.start_copy(images);
        self.copy_parts(ty, Copying::Renaming(lowest, &FxHashMap::default()))
    }

    pub fn rename_decls(&mut self, ty: TypeId, renaming: &FxHashMap<DeclId, DeclId>) -> TypeId {
        self.start_copy(&[]);
        self.copy_parts(ty, Copying::Renaming(0, renaming))
    }

    fn start_copy(&mut self, images: &[(TypeId, TypeId)]) {
        self.copy += 1;
        self.instance.clear();
        for &(var, image) in images {
            (self.slots[var].copied, self.slots[var].image) = (self.copy, image);
        }
    }

    fn copy_parts(&mut self, ty: TypeId, how: Copying) -> TypeId {
        let ty = self.find(ty);
        let slot = &self.slots[ty];
        let lowest = if let Copying::Renaming(lowest, _) = how { lowest } else { GENERIC };
        if slot.level < lowest || ty == TypeId::PURE {
            return ty;
        }
        if slot.copied == self.copy {
            return slot.image;
        }
        let image = match (slot.node, how) {
            (Node::Var { answer_only, .. }, Copying::Instance(level)) => {
                let var = self.push(Node::Var { name: Word::NONE, answer_only }, level);
                if !answer_only {
                    self.instance.push((ty, var));
                }
                var
            }
            (Node::Compound(mut head, parts), _) => {
                if let (Head::Named(decl), Copying::Renaming(_, renaming)) = (&mut head, how) {
                    *decl = renaming.get(decl).copied().unwrap_or(*decl);
                }
                let mut few = [TypeId::UNIT; 4];
                let mut many = Vec::new();
                let copies = few.get_mut(..parts.len as usize).unwrap_or_else(|| {
                    many.resize(parts.len as usize, TypeId::UNIT);
                    &mut many
                });
                for (copy, at) in copies.iter_mut().zip(parts.range()) {
                    *copy = self.copy_parts(self.pool[at], how);
                }
                self.compound(head, copies)
            }
            _ => ty,
        };
        (self.slots[ty].copied, self.slots[ty].image) = (self.copy, image);
        image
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
        let inner = if self.keep_answer(answers) { outer } else { self.answer_var(opening.level) };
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
