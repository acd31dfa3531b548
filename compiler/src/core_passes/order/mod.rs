//! Decides the order of evaluation, and writes it on the term.
//!
//! The front ends know no strategy. They leave operands as they were written, and put in a [`Group`] the bindings whose
//! order is not theirs to choose. This pass dissolves the groups, gives each operation its [`Order`], and wraps what is
//! passed by name in [`ExprKind::ByName`]. The CPS conversion and the stepper only follow those marks.
//!
//! ```text
//! f (g 1) (g 2)                     cbv-rtl  ==>   f (g 1) (g 2) [@right_to_left]
//!                                   cbn      ==>   f (g 1 [@by_name]) (g 2 [@by_name])
//! operands a = g 1, b = g 2 in e    cbv-rtl  ==>   let b = g 2 in let a = g 1 in e
//! ```
//!
//! The library's code is by value and from left to right under every strategy.

mod answer_types;
mod strategy;

pub use strategy::{Rule, Strategy};

use crate::core::build::unit;
use crate::core::{Binding, Expr, ExprKind, Group, Lambda, Order, Program, Scaffolding};
use crate::ir::{Origin, Tables, Var};

pub fn fix_order(program: &mut Program, strategy: Strategy) {
    let orderer = Orderer { strategy, tables: &program.tables, scaffolding: &program.scaffolding };
    let library = Level { rule: strategy.outermost_rule(), origin: Origin::Library };
    orderer.bindings(&mut program.library, library);
    orderer.expr(&mut program.finish, library);
    orderer.expr(&mut program.uncaught, library);
    let after_phrases = orderer.bindings(&mut program.phrases, Level { origin: Origin::User, ..library });
    orderer.expr(&mut program.result, after_phrases);
    program.arguments = strategy.arguments();
    if !strategy.evaluates_as_written() {
        answer_types::explain_mismatch(program);
    }
}

struct Orderer<'a> {
    strategy: Strategy,
    tables: &'a Tables,
    scaffolding: &'a Scaffolding,
}

/// Where an expression stands: whose code it is, and at what depth.
#[derive(Clone, Copy)]
struct Level {
    rule: Rule,
    origin: Origin,
}

impl Level {
    fn below_by(self, levels: usize) -> Level {
        Level { rule: self.rule.below_by(levels), ..self }
    }

    fn below(self) -> Level {
        self.below_by(1)
    }

    fn is_by_name(self) -> bool {
        self.origin == Origin::User && self.rule.by_name
    }
}

impl Orderer<'_> {
    fn order(&self, level: Level) -> Order {
        match level.origin {
            Origin::User => self.strategy.order(),
            Origin::Library => Order::LeftToRight,
        }
    }

    fn origin(&self, var: Var) -> Origin {
        self.tables.vars[var].origin
    }

    fn expr(&self, expr: &mut Expr, level: Level) {
        expr.order = self.order(level);
        let is_scaffolding = self.scaffolding.wrapped_by(expr).is_some();
        let below = if is_scaffolding { level } else { level.below() };
        match &mut expr.kind {
            ExprKind::Lambda(lambda) => self.lambda(lambda, level),
            // The library is strict, so passing it every other argument by name would only shuffle their order.
            ExprKind::Apply(function, args) if level.rule.alternates && args.len() > 1 && self.is_library(function) => {
                args.iter_mut().for_each(|arg| self.expr(arg, below));
            }
            ExprKind::Apply(function, args) => self.application(function, args, level),
            ExprKind::Block(bindings, body) => {
                self.call_last_operand_in_place(bindings, body, level);
                let after_bindings = self.bindings(bindings, level);
                self.expr(body, after_bindings);
                if bindings.is_empty() {
                    *expr = std::mem::replace(body, unit());
                }
            }
            _ => expr.children_mut(&mut |child| self.expr(child, below)),
        }
    }

    fn is_library(&self, function: &Expr) -> bool {
        matches!(function.kind, ExprKind::Var(var) if self.origin(var) == Origin::Library)
    }

    fn lambda(&self, lambda: &mut Lambda, level: Level) {
        self.expr(&mut lambda.body, Level { origin: self.origin(lambda.params[0]), ..level.below() });
    }

    /// `f a b` is `(f a) b`: the last argument is passed by the rule of the whole, and each other one a level lower.
    fn application(&self, function: &mut Expr, args: &mut [Expr], level: Level) {
        self.expr(function, level.below_by(args.len()));
        for (depth, arg) in args.iter_mut().rev().enumerate() {
            let call = level.below_by(depth);
            self.expr(arg, call.below());
            if call.is_by_name() {
                pass_by_name(arg);
            }
        }
    }

    /// Gives the level of what follows the bindings.
    fn bindings(&self, bindings: &mut Vec<Binding>, mut level: Level) -> Level {
        for binding in std::mem::take(bindings) {
            level = self.binding(binding, level, bindings);
        }
        level
    }

    /// Adds `binding` to `ordered`. What follows a `let` or a `;` of the source is one level further down.
    fn binding(&self, mut binding: Binding, mut level: Level, ordered: &mut Vec<Binding>) -> Level {
        match &mut binding {
            Binding::Group(Group::Operands(operands)) => {
                for binding in self.order(level).arrange(std::mem::take(operands)).into_iter().flatten() {
                    level = self.binding(binding, level, ordered);
                }
                return level;
            }
            Binding::Group(Group::Copies(copies)) => {
                for copy in std::mem::take(copies) {
                    self.binding(copy, level, ordered);
                }
                return level.below();
            }
            Binding::Let(var, value) => {
                self.expr(value, level.below());
                let is_value = matches!(value.kind, ExprKind::Const(_) | ExprKind::Lambda(_));
                if level.is_by_name() && self.origin(*var) == Origin::User && !is_value {
                    pass_by_name(value);
                }
            }
            Binding::Strict(_, value) | Binding::Do(value) => self.expr(value, level.below()),
            Binding::Rec(functions) => functions.iter_mut().for_each(|(_, lambda)| self.lambda(lambda, level)),
        }
        let after = if matches!(binding, Binding::Strict(..)) { level } else { level.below() };
        ordered.push(binding);
        after
    }

    /// `v |> f a` arrives as `operands x = v, g = f a in g x`. If `g` is evaluated last, it needs no name, and the
    /// call is the direct `f a x`.
    fn call_last_operand_in_place(&self, bindings: &mut [Binding], body: &mut Expr, level: Level) {
        let Some(Binding::Group(Group::Operands(operands))) = bindings.last_mut() else { return };
        let ExprKind::Apply(function, args) = &mut body.kind else { return };
        let last = match self.order(level) {
            Order::LeftToRight => operands.last_mut(),
            Order::RightToLeft => operands.first_mut(),
        };
        let Some(last) = last else { return };
        let [Binding::Strict(name, value)] = last.as_mut_slice() else { return };
        let is_name = |expr: &Expr| matches!(expr.kind, ExprKind::Var(var) if var == *name);
        let is_other_atom = |arg: &Expr| matches!(arg.kind, ExprKind::Var(_) | ExprKind::Const(_)) && !is_name(arg);
        if !is_name(function) || !args.iter().all(is_other_atom) {
            return;
        }
        **function = std::mem::replace(value, unit());
        last.clear();
        if let ExprKind::Apply(inner, first_args) = &mut function.kind {
            args.splice(..0, std::mem::take(first_args));
            **function = std::mem::replace(inner, unit());
        }
    }
}

fn pass_by_name(expr: &mut Expr) {
    let delayed = std::mem::replace(expr, unit());
    *expr = Expr::new(delayed.ty, ExprKind::ByName(Box::new(delayed)));
}
