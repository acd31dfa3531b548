//! Simplifies branches: takes the known one, or else each in the light of what its test shows.

use super::facts::Memory;
use super::inline::Context;
use super::{Next, Simplifier};
use crate::cps::{Arm, Atom, End, Term};
use crate::ir::{Const, Prim, Var};
use crate::opt::edit::atoms;

impl Simplifier<'_> {
    pub(super) fn branch(&mut self, end: End, memory: &Memory, context: Context) -> Next {
        match end {
            End::If(Atom::Const(test), yes, no) => {
                let (taken, dropped) = if test == Const::Bool(true) { (yes, no) } else { (no, yes) };
                self.discard(&dropped);
                Next::GoOn(*taken)
            }
            End::If(Atom::Var(test), yes, no) => self.conditional(test, *yes, *no, memory, context),
            End::Switch { scrutinee: Atom::Const(constant), arms, default } => {
                let key = match constant {
                    Const::Char(code) => Some(code.into()),
                    Const::Int(key) => Some(key),
                    _ => None,
                };
                Next::GoOn(self.choose(arms.into_iter().map(|(arm, body)| (Some(arm) == key, body)), Some(*default)))
            }
            End::Switch { scrutinee, arms, default } => {
                let arms =
                    arms.into_iter().map(|(key, body)| (key, self.term(body, memory.clone(), context))).collect();
                Next::Done(End::Switch {
                    scrutinee,
                    arms,
                    default: Box::new(self.term(*default, memory.clone(), context)),
                })
            }
            End::Case { scrutinee, arms, default } => {
                self.case(scrutinee, arms, default.map(|body| *body), memory, context)
            }
            End::Exit(_) | End::Call(..) => Next::Done(end),
        }
    }

    /// The arm that is marked, or else the default; the others are discarded.
    fn choose(&mut self, arms: impl Iterator<Item = (bool, Term)>, default: Option<Term>) -> Term {
        let mut chosen = None;
        for (marked, body) in arms.chain(default.map(|body| (true, body))) {
            if marked && chosen.is_none() {
                chosen = Some(body);
            } else {
                self.discard(&body);
            }
        }
        chosen.expect("a branch covers every value")
    }

    fn conditional(&mut self, test: Var, yes: Term, no: Term, memory: &Memory, context: Context) -> Next {
        if let Some((Prim::Not, &[Atom::Var(opposite)])) = self.facts.definition(test.into()) {
            self.uses[opposite] += 1;
            self.release(&[test.into()]);
            return Next::GoOn(End::If(opposite.into(), Box::new(no), Box::new(yes)).into());
        }
        let [yes, no] = [(yes, true), (no, false)].map(|(body, truth)| {
            let mark = self.facts.mark();
            self.facts.assume_value(test, Const::Bool(truth));
            let body = self.term(body, memory.clone(), context);
            self.facts.undo(mark);
            body
        });
        // `if c then k(true) else k(false)` is `k(c)`.
        if let (End::Call(callee, if_true, _), End::Call(same, if_false, _)) = (&yes.end, &no.end)
            && callee == same
            && yes.bindings.is_empty()
            && no.bindings.is_empty()
            && (&if_true[..], &if_false[..]) == (&[Atom::Const(Const::Bool(true))], &[Atom::Const(Const::Bool(false))])
            && !self.definitions.contains_key(callee)
        {
            self.release(&[(*callee).into()]);
            return Next::Done(End::Call(*callee, vec![test.into()], None));
        }
        Next::Done(End::If(test.into(), Box::new(yes), Box::new(no)))
    }

    fn case(
        &mut self,
        scrutinee: Var,
        arms: Vec<Arm>,
        default: Option<Term>,
        memory: &Memory,
        context: Context,
    ) -> Next {
        if let Some((Prim::Construct(constructor), fields)) = self.facts.definition(scrutinee.into())
            && !self.tables.types.is_mutable(self.tables.ty(scrutinee), constructor)
        {
            let fields = fields.to_vec();
            for arm in arms.iter().filter(|arm| arm.constructor == constructor) {
                for (&var, &field) in arm.fields.iter().zip(&fields) {
                    self.replace(var, field.var().map_or(field, |field| self.facts.resolve(field)));
                }
            }
            self.release(&[scrutinee.into()]);
            return Next::GoOn(
                self.choose(arms.into_iter().map(|arm| (arm.constructor == constructor, arm.body)), default),
            );
        }
        let simplify = |arm: Arm| {
            let mark = self.facts.mark();
            self.facts.assume_constructor(scrutinee, arm.constructor, atoms(&arm.fields), self.tables);
            let body = self.term(arm.body, memory.clone(), context);
            self.facts.undo(mark);
            Arm { body, ..arm }
        };
        let arms = arms.into_iter().map(simplify).collect();
        let default = default.map(|body| Box::new(self.term(body, memory.clone(), context)));
        Next::Done(End::Case { scrutinee, arms, default })
    }
}
