//! The translation that threads a store through the program, so that no reference is a cell in the heap.
//!
//! ```text
//! r := f x   ==>   let (v, store_2) = f x store in ((), update store_2 r v)
//! ```
//!
//! A function takes its argument and a store, and gives a value and a store; a continuation takes both too, so a
//! jump carries the present store with it. Every step is named by a strict binding, in the strategy's order. Where
//! the strategy passes computations, a computation is a function of the store that it is run in.

use super::builtins::Operation;
use super::support::Support;
use super::term::{self, ControlTerm, Program, Receiver, Term, TermKind};
use super::universe::{Tag, Universe};
use crate::core::build::{Local, arithmetic, block, branch, construct, field, int};
use crate::core::{Binding, Control, Expr, ExprKind, Lambda, Order, UNNAMED_PROMPT};
use crate::core_passes::Rule;
use crate::diagnostic::Span;
use crate::ir::{Const, Origin, Prim, Ty, Var};

/// The program's phrases and its result.
pub fn translate(program: &Program, universe: &mut Universe) -> (Vec<Binding>, Expr) {
    let store = universe.local("store", universe.store, Origin::User);
    let rule = universe.options.strategy.outermost_rule();
    let mut thread = Thread { bindings: vec![store.bind(universe.empty_store())], universe, store };
    let rule = thread.bindings(&program.phrases, rule);
    let result = match &program.result {
        Some(result) => thread.answer(result, rule),
        None => thread.with_store(thread.universe.tagged_constant(Const::Unit)),
    };
    (thread.bindings, result)
}

/// A straight stretch of code: its steps so far, and the store that they leave.
struct Thread<'a, 'b> {
    universe: &'a mut Universe<'b>,
    bindings: Vec<Binding>,
    store: Local,
}

impl Thread<'_, '_> {
    fn local(&mut self, name: &str, ty: Ty) -> Local {
        self.universe.local(name, ty, Origin::User)
    }

    fn name(&mut self, name: &str, value: Expr) -> Expr {
        if matches!(value.kind, ExprKind::Var(_)) {
            return value;
        }
        let local = self.local(name, value.ty);
        self.bindings.push(local.bind(value));
        local.get()
    }

    fn set_store(&mut self, store: Expr) {
        self.store = self.local("store", store.ty);
        self.bindings.push(self.store.bind(store));
    }

    /// Builds a stretch that starts with `store`.
    fn fork(&mut self, store: Local, build: impl FnOnce(&mut Thread) -> Expr) -> Expr {
        let mut thread = Thread { universe: self.universe, bindings: Vec::new(), store };
        let result = build(&mut thread);
        block(thread.bindings, result)
    }

    /// `fun store -> ..`
    fn computation(&mut self, build: impl FnOnce(&mut Thread) -> Expr) -> Expr {
        let store = self.local("store", self.universe.store);
        let body = self.fork(store, build);
        self.universe.lambda(&[store], body)
    }

    /// A value with the present store, unless it has its store already.
    fn with_store(&mut self, result: Expr) -> Expr {
        let answer = self.universe.answer;
        if result.ty == answer { result } else { construct(0, vec![result, self.store.get()], answer) }
    }

    /// Names a result's value, and carries on with its store if it has one.
    fn settle(&mut self, mut result: Expr) -> Expr {
        if result.ty == self.universe.answer {
            let answer = self.name("answer", result);
            self.set_store(field(answer.clone(), 1, self.universe.store));
            result = field(answer, 0, self.universe.value);
        }
        self.name("v", result)
    }

    fn answer(&mut self, term: &Term, rule: Rule) -> Expr {
        let result = self.evaluate(term, rule);
        self.with_store(result)
    }

    fn value(&mut self, term: &Term, rule: Rule) -> Expr {
        let result = self.evaluate(term, rule);
        self.settle(result)
    }

    /// Builds `count` parts in the strategy's order, and gives them from left to right.
    fn in_order(&mut self, count: usize, mut build: impl FnMut(&mut Self, usize) -> Expr) -> Vec<Expr> {
        let order = self.universe.options.strategy.order();
        let results = order.arrange((0..count).collect()).into_iter().map(|index| build(self, index)).collect();
        order.arrange(results)
    }

    /// Gives either a value that leaves the store alone, or a value and a store.
    fn evaluate(&mut self, term: &Term, rule: Rule) -> Expr {
        let inner = rule.below();
        let translated = match &term.kind {
            TermKind::Var(var) if self.is_computation(self.universe.tables.ty(*var)) => {
                self.universe.apply(self.universe.variable(*var), vec![self.store.get()])
            }
            TermKind::Var(var) => self.universe.tagged_variable(*var),
            TermKind::Const(value) => self.universe.tagged_constant(*value),
            TermKind::Lambda(param, body) => {
                let param = self.universe.retyped(*param, self.universe.argument);
                let body = self.computation(|thread| thread.answer(body, inner));
                let function = self.universe.lambda(&[param], body);
                self.universe.tagged(Tag::Fun, function)
            }
            TermKind::Apply(function, args) => self.application(function, args, rule),
            TermKind::Block(bindings, body) => {
                let rule = self.bindings(bindings, rule);
                self.evaluate(body, rule)
            }
            TermKind::If(test, yes, no) => {
                let value = self.value(test, inner);
                let [yes, no] = [yes, no].map(|term| self.fork(self.store, |thread| thread.answer(term, inner)));
                branch(self.universe.expect(Tag::Bool, value, test.span), yes, no)
            }
            // A check is no level of the user's term.
            TermKind::Operation(check @ Operation::Expect(_), operands) => self.operation(*check, operands, rule),
            TermKind::Operation(operation, operands) => self.operation(*operation, operands, inner),
            TermKind::Control(control) => self.control(control, rule),
        };
        self.universe.placed(translated, term.span)
    }

    fn is_computation(&self, ty: Ty) -> bool {
        ty == self.universe.argument && ty != self.universe.value
    }

    /// What a function is passed: the term's value, or a computation that gives it.
    fn argument(&mut self, term: &Term, rule: Rule) -> Expr {
        let inner = rule.below();
        if rule.by_name {
            let computation = self.computation(|thread| thread.answer(term, inner));
            return self.name("argument", computation);
        }
        let value = self.value(term, inner);
        if self.is_computation(self.universe.argument) {
            self.computation(|thread| thread.with_store(value))
        } else {
            value
        }
    }

    fn application(&mut self, function: &Term, args: &[Term], rule: Rule) -> Expr {
        // `f a b` is `(f a) b`, so each part is one level below the next.
        let part = |thread: &mut Self, index: usize| match index {
            0 => thread.value(function, rule.below_by(args.len())),
            _ => thread.argument(&args[index - 1], rule.below_by(args.len() - index)),
        };
        let is_backwards = self.universe.options.strategy.order() == Order::RightToLeft;
        let gathered =
            if is_backwards || self.universe.gathers(args) { self.in_order(args.len() + 1, part) } else { Vec::new() };
        let mut gathered = gathered.into_iter();
        let mut next = |thread: &mut Self, index| gathered.next().unwrap_or_else(|| part(thread, index));
        (1..=args.len()).fold(next(self, 0), |applied, index| {
            let callee = self.settle(applied);
            let callee = self.checked(Tag::Fun, callee, function.span);
            let argument = next(self, index);
            self.universe.apply(callee, vec![argument, self.store.get()])
        })
    }

    /// Checks a tag now, before any later step.
    fn checked(&mut self, tag: Tag, value: Expr, span: Span) -> Expr {
        let payload = self.universe.expect(tag, value, span);
        self.name("v", payload)
    }

    /// Gives the rule for what follows the bindings.
    fn bindings(&mut self, bindings: &[term::Binding], mut rule: Rule) -> Rule {
        for binding in bindings {
            self.binding(binding, rule);
            if !matches!(binding, term::Binding::Strict(..) | term::Binding::Operands(_)) {
                rule = rule.below();
            }
        }
        rule
    }

    fn binding(&mut self, binding: &term::Binding, rule: Rule) {
        let inner = rule.below();
        match binding {
            term::Binding::Let(var, term) if rule.by_name => {
                let computation = self.computation(|thread| thread.answer(term, inner));
                self.bindings.push(self.universe.retyped(*var, computation.ty).bind(computation));
            }
            term::Binding::Let(var, term) | term::Binding::Strict(var, term) => {
                let value = self.value(term, inner);
                self.bindings.push(Binding::Strict(*var, value));
            }
            term::Binding::Operands(operands) => {
                for (var, term) in self.universe.options.strategy.order().arrange(operands.iter().collect()) {
                    let value = self.value(term, inner);
                    self.bindings.push(Binding::Strict(*var, value));
                }
            }
            term::Binding::Do(term) => _ = self.value(term, inner),
            term::Binding::Rec(functions) => {
                for &(name, param, _) in functions {
                    self.universe.retyped(name, self.universe.payload(Tag::Fun));
                    self.universe.retyped(param, self.universe.argument);
                }
                let lambda = |(name, param, body): &(Var, Var, Term)| {
                    (
                        *name,
                        Lambda { params: vec![*param], body: self.computation(|thread| thread.answer(body, inner)) },
                    )
                };
                let functions = functions.iter().map(lambda).collect();
                self.bindings.push(Binding::Rec(functions));
            }
        }
    }

    fn operation(&mut self, operation: Operation, operands: &[Term], rule: Rule) -> Expr {
        let mut values = self.in_order(operands.len(), |thread, index| {
            let value = thread.value(&operands[index], rule);
            let operand = thread.universe.operand(operation, index, value, operands[index].span);
            thread.name("v", operand)
        });
        let (universe, store) = (&mut *self.universe, self.store.get());
        let last = field(store.clone(), 0, Ty::INT);
        let next = arithmetic(Prim::Add, last.clone(), int(1));
        // A prompt is a location that holds nothing of interest.
        let (location, last, tag) = match operation {
            Operation::NewReference => (next.clone(), next, Some(Tag::Ref)),
            Operation::NewPrompt(tag) => {
                values[0] = universe.tagged_constant(Const::Unit);
                (next.clone(), next, Some(tag))
            }
            Operation::Write => (values.remove(0), last, None),
            _ => return universe.operate(operation, values, operands[0].span, Some(store)),
        };
        let cells = universe.call(Support::Update, vec![field(store, 1, universe.tree), location, values.remove(0)]);
        let store = construct(0, vec![last, cells], universe.store);
        self.set_store(store);
        match tag {
            Some(tag) => self.universe.tagged(tag, field(self.store.get(), 0, Ty::INT)),
            None => self.universe.tagged_constant(Const::Unit),
        }
    }

    fn control(&mut self, control: &ControlTerm, rule: Rule) -> Expr {
        let ControlTerm { operator, prompt, value, delimited, receiver } = control;
        let terms: Vec<_> = prompt.iter().chain(value).collect();
        let mut values = self.in_order(terms.len(), |thread, index| {
            let value = thread.value(terms[index], rule.below());
            match prompt {
                Some(prompt) if index == 0 => thread.checked(Tag::of_prompt(*operator), value, prompt.span),
                _ => value,
            }
        });
        let mut operands = Vec::new();
        match prompt {
            Some(_) => operands.push(values.remove(0)),
            None if *operator == Control::Callcc => {}
            None => operands.push(int(UNNAMED_PROMPT)),
        }
        operands.extend(values.pop().map(|value| self.with_store(value)));
        if let Some((param, body)) = delimited {
            let param = self.universe.retyped(*param, Ty::UNIT);
            let body = self.fork(self.store, |thread| thread.answer(body, rule));
            operands.push(self.universe.lambda(&[param], body));
        }
        operands.extend(receiver.as_ref().map(|receiver| self.receiver(receiver, rule)));
        self.universe.control(*operator, operands)
    }

    /// The core's continuations take a value and a store together; the program sees them as its own functions.
    fn receiver(&mut self, receiver: &Receiver, rule: Rule) -> Expr {
        let answer = self.universe.answer;
        let resume = self.universe.arrow(answer, answer);
        let (resume, argument) = (self.local("resume", resume), self.local("x", self.universe.argument));
        let resumption = self.computation(|thread| {
            let passed = match thread.is_computation(argument.ty) {
                true => thread.universe.apply(argument.get(), vec![thread.store.get()]),
                false => thread.with_store(argument.get()),
            };
            let passed = thread.name("answer", passed);
            thread.universe.apply(resume.get(), vec![passed])
        });
        let function = self.universe.lambda(&[argument], resumption);
        let mut params = vec![resume];
        let body = self.fork(self.store, |thread| {
            thread.bindings.push(thread.universe.retyped(receiver.continuation, function.ty).bind(function));
            if let Some(var) = receiver.value {
                let passed = thread.local("answer", answer);
                params.push(passed);
                let value = thread.settle(passed.get());
                thread.bindings.push(Binding::Strict(var, value));
            }
            thread.answer(&receiver.body, if receiver.value.is_some() { rule.below() } else { rule })
        });
        self.universe.lambda(&params, body)
    }
}
