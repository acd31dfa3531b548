//! A whole-program analysis of what evaluating an expression may do to the flow of control.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::Strategy;
use super::survey::Survey;
use crate::core::{Binding, Expr, ExprKind, Lambda, Program};
use crate::ir::{Const, Prim, Var};

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effect {
    /// Returns, exits or loops. It may read, write and print.
    Returns,
    Raises,
    /// May reach a control operator, perhaps through an unknown call.
    Controls,
}

/// The body of a function or of a `try`: a node of the call graph.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Body(u32);
entity_impl!(Body);

pub struct Effects<'a> {
    survey: &'a Survey,
    /// The body and the arity of each function that a binding names.
    functions: SecondaryMap<Var, Option<(Body, usize)>>,
    bodies: PrimaryMap<Body, Effect>,
    /// Whether a control operator may run inside a `try`.
    pub controls_inside_try: bool,
}

/// Whether a checked primitive can fail with these operands.
pub fn can_fail(prim: Prim, operands: &[Expr]) -> bool {
    !matches!((prim, &operands[1].kind), (Prim::Div | Prim::Rem, ExprKind::Const(Const::Int(divisor))) if *divisor != 0)
}

impl<'a> Effects<'a> {
    pub fn of(program: &Program, survey: &'a Survey, strategy: Strategy) -> Self {
        let mut effects =
            Effects { survey, functions: SecondaryMap::new(), bodies: PrimaryMap::new(), controls_inside_try: false };
        if strategy.passes_computations() {
            // Any argument may do anything, so no function is known.
            effects.controls_inside_try = survey.has_try;
            return effects;
        }
        let mut graph = CallGraph { effects, callers: SecondaryMap::new(), tries: Vec::new() };
        let main = graph.new_body();
        program.library.iter().chain(&program.phrases).for_each(|binding| graph.binding(binding, main));
        for root in [&program.result, &program.finish, &program.uncaught] {
            graph.expr(root, main);
        }
        graph.solve()
    }

    /// The effect of evaluating `expr`.
    pub fn of_expr(&self, expr: &Expr) -> Effect {
        let mut effect = self.of_step(expr);
        let mut add = |part: &Expr| {
            if effect < Effect::Controls {
                effect = effect.max(self.of_expr(part));
            }
        };
        match &expr.kind {
            ExprKind::Lambda(_) => {}
            ExprKind::Block(bindings, body) => {
                let evaluated = bindings.iter().filter(|binding| !matches!(binding, Binding::Rec(_)));
                evaluated.for_each(|binding| binding.children(&mut add));
                add(body);
            }
            _ => expr.children(&mut add),
        }
        effect
    }

    /// The effect of `expr` itself, apart from those of its parts.
    pub fn of_step(&self, expr: &Expr) -> Effect {
        match &expr.kind {
            ExprKind::Apply(..) => self.callee(expr).map_or(Effect::Controls, |body| self.bodies[body]),
            ExprKind::Control(..) | ExprKind::Handle(_) | ExprKind::Forward => Effect::Controls,
            ExprKind::Checked(prim, operands) if can_fail(*prim, operands) => Effect::Raises,
            ExprKind::Raise(_) => Effect::Raises,
            _ => Effect::Returns,
        }
    }

    /// The function that `expr` calls, if it is known and given exactly its arguments.
    fn callee(&self, expr: &Expr) -> Option<Body> {
        let ExprKind::Apply(function, operands) = &expr.kind else { return None };
        let (body, arity) = self.functions[self.survey.variable(function)?]?;
        (arity == operands.len()).then_some(body)
    }
}

struct CallGraph<'a> {
    effects: Effects<'a>,
    callers: SecondaryMap<Body, Vec<Body>>,
    tries: Vec<Body>,
}

impl<'a> CallGraph<'a> {
    fn new_body(&mut self) -> Body {
        self.effects.bodies.push(Effect::Returns)
    }

    fn declare(&mut self, var: Var, lambda: &Lambda) -> Body {
        let body = self.new_body();
        self.effects.functions[var] = Some((body, lambda.params.len()));
        body
    }

    fn binding(&mut self, binding: &Binding, within: Body) {
        match binding {
            Binding::Let(var, bound) | Binding::Strict(var, bound) => {
                if let ExprKind::Lambda(lambda) = &bound.kind {
                    let body = self.declare(*var, lambda);
                    self.expr(&lambda.body, body);
                } else {
                    self.expr(bound, within);
                }
            }
            Binding::Do(bound) => self.expr(bound, within),
            Binding::Rec(functions) => {
                let bodies: Vec<_> = functions.iter().map(|(var, lambda)| self.declare(*var, lambda)).collect();
                functions.iter().zip(bodies).for_each(|((_, lambda), body)| self.expr(&lambda.body, body));
            }
        }
    }

    fn expr(&mut self, expr: &Expr, within: Body) {
        match self.effects.callee(expr) {
            Some(callee) => self.callers[callee].push(within),
            None => self.effects.bodies[within] = self.effects.bodies[within].max(self.effects.of_step(expr)),
        }
        match &expr.kind {
            ExprKind::Lambda(lambda) => {
                let body = self.new_body();
                self.expr(&lambda.body, body);
            }
            ExprKind::Block(bindings, body) => {
                bindings.iter().for_each(|binding| self.binding(binding, within));
                self.expr(body, within);
            }
            ExprKind::Try { body, on_return, on_raise } => {
                let guarded = self.new_body();
                self.tries.push(guarded);
                self.callers[guarded].push(within);
                self.expr(body, guarded);
                on_return.iter().chain([on_raise]).for_each(|clause| self.expr(&clause.body, within));
            }
            _ => expr.children(&mut |child| self.expr(child, within)),
        }
    }

    /// Passes each body's effect on to its callers.
    fn solve(self) -> Effects<'a> {
        let CallGraph { mut effects, callers, tries } = self;
        let mut changed: Vec<Body> = effects.bodies.keys().collect();
        while let Some(callee) = changed.pop() {
            for &caller in &callers[callee] {
                if effects.bodies[caller] < effects.bodies[callee] {
                    effects.bodies[caller] = effects.bodies[callee];
                    changed.push(caller);
                }
            }
        }
        effects.controls_inside_try = tries.iter().any(|&body| effects.bodies[body] == Effect::Controls);
        effects
    }
}
