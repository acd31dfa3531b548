//! The translation that keeps a term's shape, with references as cells in the heap.
//!
//! A variable that is known to hold a function, such as one bound by `let rec`, holds it without a tag.

use super::support::Support;
use super::term::{self, ControlTerm, Program, Term, TermKind};
use super::universe::{Tag, Universe};
use crate::core::build::{block, branch, int};
use crate::core::{Binding, Control, Expr, Group, Lambda, UNNAMED_PROMPT};
use crate::ir::{Const, Ty, Var};

/// The program's phrases and its result.
pub fn translate(program: &Program, universe: &mut Universe) -> (Vec<Binding>, Expr) {
    let phrases = universe.bindings(&program.phrases);
    match &program.result {
        Some(result) => (phrases, universe.direct(result)),
        None => (phrases, universe.tagged_constant(Const::Unit)),
    }
}

impl Universe<'_> {
    /// The value of a variable, which holds either a tagged value, a bare function or `()`.
    pub fn tagged_variable(&self, var: Var) -> Expr {
        match self.tables.ty(var) {
            ty if ty == self.value => self.variable(var),
            Ty::UNIT => self.tagged(Tag::Unit, self.variable(var)),
            _ => self.tagged(Tag::Fun, self.variable(var)),
        }
    }

    /// Whether `f a b` differs from `(f a) b`: from left to right, all the arguments come before the first call.
    pub fn gathers(&self, args: &[Term]) -> bool {
        self.options.strategy.evaluates_as_written() && !args[1..].iter().all(Term::is_value)
    }

    fn direct(&mut self, term: &Term) -> Expr {
        let translated = match &term.kind {
            TermKind::Var(var) => self.tagged_variable(*var),
            TermKind::Const(value) => self.tagged_constant(*value),
            TermKind::Lambda(param, body) => {
                let function = self.function(&[(*param, self.value)], body);
                self.tagged(Tag::Fun, function)
            }
            TermKind::Apply(function, args) => self.application(function, args),
            TermKind::Block(bindings, body) => block(self.bindings(bindings), self.direct(body)),
            TermKind::If(test, yes, no) => branch(self.checked(Tag::Bool, test), self.direct(yes), self.direct(no)),
            TermKind::Operation(operation, operands) => {
                let values = operands.iter().enumerate().map(|(index, operand)| {
                    let value = self.direct(operand);
                    self.operand(*operation, index, value, operand.span)
                });
                let values = values.collect();
                self.operate(*operation, values, operands[0].span, None)
            }
            TermKind::Control(control) => self.control_operator(control),
        };
        self.placed(translated, term.span)
    }

    fn checked(&mut self, tag: Tag, term: &Term) -> Expr {
        let value = self.direct(term);
        self.expect(tag, value, term.span)
    }

    fn function(&mut self, params: &[(Var, Ty)], body: &Term) -> Expr {
        let params: Vec<_> = params.iter().map(|&(var, ty)| self.retyped(var, ty)).collect();
        let body = self.direct(body);
        self.lambda(&params, body)
    }

    fn application(&mut self, function: &Term, args: &[Term]) -> Expr {
        let values = [function].into_iter().chain(args).map(|term| self.direct(term)).collect::<Vec<_>>();
        if self.gathers(args) {
            let operands = [self.place(function.span)].into_iter().chain(values).collect();
            return self.call(Support::Call(args.len()), operands);
        }
        let applied = values.into_iter().reduce(|applied, arg| {
            let callee = self.expect(Tag::Fun, applied, function.span);
            self.apply(callee, vec![arg])
        });
        applied.expect("the function is among the values")
    }

    fn bindings(&mut self, bindings: &[term::Binding]) -> Vec<Binding> {
        let translate = |binding: &term::Binding| match binding {
            term::Binding::Let(var, value) => Binding::Let(*var, self.direct(value)),
            term::Binding::Strict(var, value) => Binding::Strict(*var, self.direct(value)),
            term::Binding::Operands(operands) => {
                let operands = operands.iter().map(|(var, value)| vec![Binding::Strict(*var, self.direct(value))]);
                Binding::Group(Group::Operands(operands.collect()))
            }
            term::Binding::Do(effect) => Binding::Do(self.direct(effect)),
            term::Binding::Rec(functions) => {
                for (name, ..) in functions {
                    self.retyped(*name, self.payload(Tag::Fun));
                }
                let lambda =
                    |(name, param, body): &_| (*name, Lambda { params: vec![*param], body: self.direct(body) });
                Binding::Rec(functions.iter().map(lambda).collect())
            }
        };
        bindings.iter().map(translate).collect()
    }

    fn control_operator(&mut self, control: &ControlTerm) -> Expr {
        let ControlTerm { operator, prompt, value, delimited, receiver } = control;
        let mut operands = Vec::new();
        match prompt {
            Some(prompt) => operands.push(self.checked(Tag::of_prompt(*operator), prompt)),
            None if *operator == Control::Callcc => {}
            None => operands.push(int(UNNAMED_PROMPT)),
        }
        operands.extend(value.as_ref().map(|value| self.direct(value)));
        operands.extend(delimited.as_ref().map(|(param, body)| self.function(&[(*param, Ty::UNIT)], body)));
        if let Some(receiver) = receiver {
            let mut params = vec![(receiver.continuation, self.payload(Tag::Fun))];
            params.extend(receiver.value.map(|var| (var, self.value)));
            operands.push(self.function(&params, &receiver.body));
        }
        self.control(*operator, operands)
    }
}
