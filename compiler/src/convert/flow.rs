//! A whole-program analysis of what evaluating an expression may do to the flow of control.
//!
//! A call of a known function has that function's effect. An unknown call may have the effect of any function of its
//! type that is used as a value.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::survey::Survey;
use super::types::signature;
use crate::core::{Arguments, Binding, Control, Expr, ExprKind, Lambda, Program};
use crate::ir::{Const, Prim, Ty, Type, Types, Var};

/// Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effect {
    /// Returns, exits or loops. It may read, write and print.
    Returns,
    Raises,
    /// May reach a control operator.
    Controls,
}

/// A node of the call graph: the body of a function or of a `try`, or all the function values of one type.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node(u32);
entity_impl!(Node);

pub struct Effects<'a> {
    types: &'a Types,
    survey: &'a Survey,
    /// The body of each function that a binding names.
    known: SecondaryMap<Var, Option<Node>>,
    of_type: SecondaryMap<Ty, Option<Node>>,
    nodes: PrimaryMap<Node, Effect>,
    /// Whether a control operator may run inside a `try`.
    pub controls_inside_try: bool,
}

/// Whether a checked primitive can fail with these operands.
pub fn can_fail(prim: Prim, operands: &[Expr]) -> bool {
    !matches!((prim, &operands[1].kind), (Prim::Div | Prim::Rem, ExprKind::Const(Const::Int(divisor))) if *divisor != 0)
}

impl<'a> Effects<'a> {
    pub fn of(program: &'a Program, survey: &'a Survey) -> Self {
        let passes_computations = program.arguments == Arguments::Computations;
        // An argument that is passed by name may do anything, and so may a free variable.
        let is_opaque = passes_computations || !program.free.is_empty();
        let least = if is_opaque { Effect::Controls } else { Effect::Returns };
        let (types, mut nodes) = (&program.tables.types, PrimaryMap::new());
        let arrows = types.all().filter(|&ty| matches!(types[ty], Type::Arrow(..)));
        let of_type = arrows.map(|ty| (ty, Some(nodes.push(least)))).collect();
        let effects =
            Effects { types, survey, known: SecondaryMap::new(), of_type, nodes, controls_inside_try: survey.has_try };
        if passes_computations {
            return effects;
        }
        let mut graph = CallGraph { effects, callers: SecondaryMap::new(), tries: Vec::new() };
        let main = graph.new_node();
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
            ExprKind::Apply(function, operands) => {
                let callees = self.callees(function, operands.len());
                callees.into_iter().map(|callee| self.nodes[callee]).fold(Effect::Returns, Effect::max)
            }
            ExprKind::Control(..) | ExprKind::Handle(_) | ExprKind::Forward => Effect::Controls,
            ExprKind::Checked(prim, operands) if can_fail(*prim, operands) => Effect::Raises,
            ExprKind::Raise(_) => Effect::Raises,
            _ => Effect::Returns,
        }
    }

    fn known(&self, expr: &Expr) -> Option<Node> {
        self.known[self.survey.variable(expr)?]
    }

    fn values_of(&self, ty: Ty) -> Node {
        self.of_type[ty].expect("every function type has a node")
    }

    /// What runs when `function` is applied to `count` arguments, as many at a time as it and its results take.
    fn callees(&self, function: &Expr, mut count: usize) -> Vec<Node> {
        let (mut callees, mut known, mut ty) = (Vec::new(), self.known(function), function.ty);
        while count > 0
            && let Type::Arrow(params, result) = &self.types[ty]
        {
            callees.push(known.take().unwrap_or_else(|| self.values_of(ty)));
            (count, ty) = (count - params.len(), *result);
        }
        callees
    }
}

struct CallGraph<'a> {
    effects: Effects<'a>,
    /// The nodes whose effect includes each node's.
    callers: SecondaryMap<Node, Vec<Node>>,
    tries: Vec<Node>,
}

impl<'a> CallGraph<'a> {
    fn new_node(&mut self) -> Node {
        self.effects.nodes.push(Effect::Returns)
    }

    fn declare(&mut self, function: Var) -> Node {
        let node = self.new_node();
        self.effects.known[function] = Some(node);
        node
    }

    fn binding(&mut self, binding: &Binding, within: Node) {
        match binding {
            _ if self.effects.survey.is_alias(binding) => {}
            Binding::Let(var, bound) | Binding::Strict(var, bound) => {
                if let ExprKind::Lambda(lambda) = &bound.kind {
                    let node = self.declare(*var);
                    self.expr(&lambda.body, node);
                } else {
                    self.expr(bound, within);
                }
            }
            Binding::Do(bound) => self.expr(bound, within),
            Binding::Rec(functions) => {
                let nodes: Vec<_> = functions.iter().map(|(var, _)| self.declare(*var)).collect();
                functions.iter().zip(nodes).for_each(|((_, Lambda { body, .. }), node)| self.expr(body, node));
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
        }
    }

    fn expr(&mut self, expr: &Expr, within: Node) {
        match &expr.kind {
            ExprKind::Var(_) => {
                if let Some(function) = self.effects.known(expr) {
                    self.callers[function].push(self.effects.values_of(expr.ty));
                }
            }
            ExprKind::Lambda(lambda) => self.expr(&lambda.body, self.effects.values_of(expr.ty)),
            ExprKind::Apply(function, operands) => {
                for callee in self.effects.callees(function, operands.len()) {
                    self.callers[callee].push(within);
                }
                if self.effects.known(function).is_none() {
                    self.expr(function, within);
                }
                operands.iter().for_each(|operand| self.expr(operand, within));
            }
            ExprKind::Block(bindings, body) => {
                bindings.iter().for_each(|binding| self.binding(binding, within));
                self.expr(body, within);
            }
            ExprKind::Try { body, on_return, on_raise } => {
                let guarded = self.new_node();
                self.tries.push(guarded);
                self.callers[guarded].push(within);
                self.expr(body, guarded);
                on_return.iter().chain([on_raise]).for_each(|clause| self.expr(&clause.body, within));
            }
            kind => {
                self.effects.nodes[within] = self.effects.nodes[within].max(self.effects.of_step(expr));
                if let ExprKind::Control(Control::Callcc | Control::Capture { .. } | Control::CallWithPrompt, operands) =
                    kind
                    && let Some(receiver) = operands.last()
                {
                    // The receiver is given a continuation, as a function.
                    let continuation = self.effects.values_of(signature(&self.effects.types[receiver.ty]).0);
                    self.effects.nodes[continuation] = Effect::Controls;
                }
                expr.children(&mut |child| self.expr(child, within));
            }
        }
    }

    /// Passes each node's effect on to its callers.
    fn solve(self) -> Effects<'a> {
        let CallGraph { mut effects, callers, tries } = self;
        let mut changed: Vec<Node> = effects.nodes.keys().collect();
        while let Some(callee) = changed.pop() {
            for &caller in &callers[callee] {
                if effects.nodes[caller] < effects.nodes[callee] {
                    effects.nodes[caller] = effects.nodes[callee];
                    changed.push(caller);
                }
            }
        }
        effects.controls_inside_try = tries.iter().any(|&body| effects.nodes[body] == Effect::Controls);
        effects
    }
}
