//! Looks for a value in a class, from left to right, with the equations that each constructor on the way brings.

use rustc_hash::FxHashSet;

use super::class::{Budget, Example, Head, OverBudget, Step};
use super::unifier::{Term, Unifier};
use crate::typed::{Constructor, Name, Program, Representation, Shape, TypeId};

/// How many levels of tuples, records and lone constructors a wildcard is opened to. A choice among the constructors
/// of a GADT uses all of it. This is OCaml's limit, so the same refutation cases are accepted.
const FUEL: u8 = 5;

/// Wide records within records have too many parts to open them all.
const MAX_OPENED: usize = 2_000;

#[derive(Clone, Copy)]
pub enum Effort {
    /// A wildcard is taken to have a value.
    AsWritten,
    OpenWildcards,
}

/// A part of the value that is still to be found.
#[derive(Clone, Copy)]
struct Goal {
    /// Absent if nothing is known of it.
    ty: Option<Term>,
    /// Whether the class says nothing about it.
    is_free: bool,
    fuel: u8,
}

struct Witness<'a, 'w> {
    program: &'a Program,
    unifier: &'w mut Unifier<'a>,
    budget: &'w mut Budget,
    /// The next is the last.
    goals: Vec<Goal>,
    example: Example,
}

/// A value of the type `ty` in the class, unless the types rule them all out.
pub fn find<'a>(
    program: &'a Program,
    unifier: &mut Unifier<'a>,
    class: &[Step],
    ty: Option<TypeId>,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Option<Example>, OverBudget> {
    let fuel = match effort {
        Effort::AsWritten => 0,
        Effort::OpenWildcards => FUEL,
    };
    let mark = unifier.mark();
    let goals = vec![Goal { ty: ty.map(Term::written), is_free: false, fuel }];
    let mut witness = Witness { program, unifier, budget, goals, example: Vec::new() };
    let found = witness.solve(class)?.then_some(witness.example);
    unifier.undo(mark);
    Ok(found)
}

impl Witness<'_, '_> {
    /// Finds values for all the goals. If there are none, the goals and the example are left as they were.
    fn solve(&mut self, steps: &[Step]) -> Result<bool, OverBudget> {
        let Some(goal) = self.goals.pop() else { return Ok(true) };
        let (step, later) = match steps {
            [step, later @ ..] if !goal.is_free => (step, later),
            _ => (&Step::Like(Head::Any), steps),
        };
        let mut within = Goal { is_free: !matches!(step, Step::Is(_)), ..goal };
        let heads = match step {
            Step::Like(Head::Any) => {
                let heads = self.opened(goal);
                within.fuel = if heads.len() > 1 { 0 } else { goal.fuel.saturating_sub(1) };
                heads
            }
            Step::Is(head) | Step::Like(head) => vec![head.clone()],
            Step::OtherThan(present) => self.others(goal.ty, present),
        };
        let (waiting, written) = (self.goals.len(), self.example.len());
        for head in heads {
            let mark = self.unifier.mark();
            if self.enter(head, within) && self.solve(later)? {
                return Ok(true);
            }
            self.budget.spend(1)?;
            self.unifier.undo(mark);
            self.goals.truncate(waiting);
            self.example.truncate(written);
        }
        self.goals.push(goal);
        Ok(false)
    }

    /// The heads that a wildcard stands for, or `Any` where they could not show that it has no value.
    fn opened(&mut self, goal: Goal) -> Vec<Head> {
        let ty = match goal.ty {
            Some(ty) if goal.fuel > 0 && self.example.len() < MAX_OPENED => self.unifier.resolve(ty),
            _ => return vec![Head::Any],
        };
        let program = self.program;
        match program.types.shape(ty.ty) {
            Shape::Tuple(parts) => vec![Head::Tuple(parts.len())],
            Shape::Named(decl, _) if !program.decls[decl].hidden => match &program.decls[decl].representation {
                Representation::Record(_) => vec![Head::Record(decl)],
                Representation::Variant(ids)
                    if ids.len() <= 1 || ids.iter().all(|&id| is_generalised(program, &program.constructors[id])) =>
                {
                    ids.iter().copied().map(Head::Constructor).collect()
                }
                _ => vec![Head::Any],
            },
            _ => vec![Head::Any],
        }
    }

    /// The constructors or tags of a type that are not `present`.
    fn others(&mut self, ty: Option<Term>, present: &FxHashSet<Head>) -> Vec<Head> {
        let program = self.program;
        if let Some(&Head::Constructor(id)) = present.iter().next()
            && let Representation::Variant(ids) = &program.decls[program.constructors[id].decl].representation
        {
            return ids.iter().copied().map(Head::Constructor).filter(|head| !present.contains(head)).collect();
        }
        let row = ty.and_then(|ty| self.unifier.row(ty)).map(|(row, _)| row);
        let mut heads = Vec::new();
        for (name, argument) in row.iter().flat_map(|row| &row.tags) {
            heads.push(Head::Tag { name: name.clone(), has_argument: argument.is_some() });
        }
        heads.retain(|head| !present.contains(head));
        if !row.is_some_and(|row| row.is_closed) {
            heads.push(Head::Tag { name: ANOTHER_TAG.into(), has_argument: false });
        }
        heads
    }

    /// Makes `head` the goal's value, and its parts goals like it. Tells whether the goal's type allows that.
    fn enter(&mut self, head: Head, mut goal: Goal) -> bool {
        let program = self.program;
        let parts = match &head {
            Head::Constructor(id) => {
                let constructor = &program.constructors[*id];
                let frame = self.unifier.instance(&constructor.vars);
                if goal.ty.is_some_and(|ty| !self.unifier.unify(Term { ty: constructor.result, frame }, ty)) {
                    return false;
                }
                constructor.args.iter().map(|&ty| Some(Term { ty, frame })).collect()
            }
            Head::Tag { name, has_argument } => {
                let Some(argument) = self.tag_argument(goal.ty, name) else { return false };
                vec![argument; usize::from(*has_argument)]
            }
            Head::Fields(written, named) => return self.enter_record(goal, Some(*written), named),
            Head::Record(_) => return self.enter_record(goal, None, &[]),
            Head::Tuple(count) => (0..*count).map(|index| self.part(goal.ty, index)).collect(),
            Head::Array(count) => vec![self.part(goal.ty, 0); *count],
            Head::Lazy => {
                // A suspension that never ends is a value, whatever its type.
                goal.fuel = 0;
                vec![self.part(goal.ty, 0)]
            }
            Head::Any | Head::Bool(_) | Head::Int(_) | Head::Char(_) | Head::Float(_) | Head::String(_) => Vec::new(),
        };
        self.example.push(head);
        self.goals.extend(parts.into_iter().rev().map(|ty| Goal { ty, ..goal }));
        true
    }

    /// The fields that are not `named` are free. `written` is the type of a pattern for the record.
    fn enter_record(&mut self, goal: Goal, written: Option<TypeId>, named: &[u32]) -> bool {
        let mut types = goal.ty.into_iter().chain(written.map(Term::written));
        let Some((decl, fields)) = types.find_map(|ty| self.unifier.record(ty)) else {
            // Only the equations of the record's own case show that it is one.
            self.example.push(Head::Tuple(named.len()));
            self.goals.extend(named.iter().map(|_| Goal { ty: None, ..goal }));
            return true;
        };
        self.example.push(Head::Record(decl));
        for (index, ty) in fields.into_iter().enumerate().rev() {
            let is_free = named.binary_search(&(index as u32)).is_err();
            // As in OCaml, a field that the patterns leave out is not opened.
            let fuel = if is_free && written.is_some() { 0 } else { goal.fuel };
            self.goals.push(Goal { ty: Some(ty), is_free, fuel });
        }
        true
    }

    /// What is known of a tag's argument, if the type allows the tag.
    fn tag_argument(&mut self, ty: Option<Term>, name: &Name) -> Option<Option<Term>> {
        let Some((row, frame)) = ty.and_then(|ty| self.unifier.row(ty)) else { return Some(None) };
        match row.tags.iter().find(|(tag, _)| tag == name) {
            Some((_, argument)) => Some(argument.map(|ty| Term { ty, frame })),
            None => (!row.is_closed).then_some(None),
        }
    }

    /// A part of a tuple's type, or the argument of an array's or a lazy value's.
    fn part(&mut self, whole: Option<Term>, index: usize) -> Option<Term> {
        let whole = self.unifier.resolve(whole?);
        match self.program.types.shape(whole.ty) {
            Shape::Tuple(parts) => Some(whole.part(*parts.get(index)?)),
            Shape::Named(decl, &[argument]) if !self.program.decls[decl].hidden => Some(whole.part(argument)),
            _ => None,
        }
    }
}

/// Stands for the tags of an open row that it does not list.
const ANOTHER_TAG: &str = "AnyOtherTag";

pub fn is_generalised(program: &Program, constructor: &Constructor) -> bool {
    constructor.vars != program.decls[constructor.decl].params
}
