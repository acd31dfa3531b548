//! Chooses how many arguments each known function, and the values of each function type, take at once.
//!
//! For each type, collects the *depths* of the functions made at it (how many arguments each takes before it does
//! anything) and the *lengths* of its unknown calls. An arity `n` delays a call of fewer than `n` arguments, which is
//! harmless if every function is deeper than that call is long, and forgets none of its arguments. Whatever does not
//! fit `n` exactly leaves a function or a call at one of the type's results, and those have smaller ids, so one
//! downward sweep settles every type.

use std::collections::BTreeSet;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::depth::{Depth, Depths};
use crate::core::{Binding, Control, Expr, ExprKind, Lambda, Program};
use crate::ir::{Tables, Ty, Type, Types, Var};

#[derive(Clone, Copy)]
pub struct Known {
    /// The variable that is bound to the lambda, of which others may be aliases.
    pub function: Var,
    pub arity: usize,
}

#[derive(Default)]
pub struct Arities {
    pub known: SecondaryMap<Var, Option<Known>>,
    /// For each known function, under its own name.
    pub depths: SecondaryMap<Var, Depth>,
    /// The known functions that are used as values.
    pub escaping: EntitySet<Var>,
    /// For function types only.
    pub of_type: SecondaryMap<Ty, usize>,
}

pub fn choose(program: &Program, of_lambdas: Depths) -> Arities {
    let mut census = Census {
        tables: &program.tables,
        of_lambdas,
        arities: Arities::default(),
        depths: SecondaryMap::new(),
        lengths: SecondaryMap::new(),
        unary: EntitySet::new(),
    };
    program.library.iter().chain(&program.phrases).for_each(|binding| census.binding(binding));
    let mut fixed = EntitySet::new();
    for root in [&program.result, &program.finish, &program.uncaught] {
        census.expr(root);
        fixed.insert(root.ty);
    }
    for &var in &program.free {
        fixed.insert(program.tables.ty(var));
    }
    let types = &program.tables.types;
    for ty in types.all().collect::<Vec<_>>().into_iter().rev() {
        if fixed.contains(ty) {
            census.unary.insert(ty);
            for part in parts(types, ty) {
                fixed.insert(part);
            }
        }
        if matches!(types[ty], Type::Arrow(..)) {
            census.settle(ty);
        }
    }
    census.arities
}

/// The parameter and the result of a curried function type.
pub fn split(types: &Types, ty: Ty) -> (Ty, Ty) {
    match &types[ty] {
        Type::Arrow(params, result) => (params[0], *result),
        other => unreachable!("{other:?} is applied"),
    }
}

/// What a curried function of type `ty` gives for `count` arguments.
pub fn result_after(types: &Types, ty: Ty, count: usize) -> Ty {
    (0..count).fold(ty, |ty, _| split(types, ty).1)
}

/// The types that show when `ty` is printed.
fn parts(types: &Types, ty: Ty) -> Vec<Ty> {
    match &types[ty] {
        Type::Tuple(parts) => parts.clone(),
        Type::Array(element) => vec![*element],
        Type::Data(id) => types.data[*id].args.clone(),
        Type::Arrow(params, result) => vec![params[0], *result],
        Type::Resumption(takes, gives) => vec![*takes, *gives],
        _ => Vec::new(),
    }
}

struct Census<'a> {
    tables: &'a Tables,
    of_lambdas: Depths,
    arities: Arities,
    depths: SecondaryMap<Ty, BTreeSet<Depth>>,
    lengths: SecondaryMap<Ty, BTreeSet<usize>>,
    /// The types that must stay curried: those of the program's interface, and of the control operators.
    unary: EntitySet<Ty>,
}

impl Census<'_> {
    fn binding(&mut self, binding: &Binding) {
        match binding {
            Binding::Let(var, bound) | Binding::Strict(var, bound) => match &bound.kind {
                ExprKind::Lambda(lambda) => {
                    let body = self.declare(*var, lambda);
                    self.expr(body);
                }
                ExprKind::Var(other) => self.arities.known[*var] = self.arities.known[*other],
                _ => self.expr(bound),
            },
            Binding::Do(bound) => self.expr(bound),
            Binding::Rec(functions) => {
                let bodies: Vec<_> = functions.iter().map(|(var, lambda)| self.declare(*var, lambda)).collect();
                bodies.into_iter().for_each(|body| self.expr(body));
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
        }
    }

    /// Returns the body of the innermost of the function's lambdas.
    fn declare<'e>(&mut self, function: Var, lambda: &'e Lambda) -> &'e Expr {
        let (depth, body) = self.of_lambdas.of(lambda, self.tables);
        self.arities.known[function] = Some(Known { function, arity: depth.params() });
        self.arities.depths[function] = depth;
        body
    }

    fn known(&self, expr: &Expr) -> Option<Known> {
        match expr.kind {
            ExprKind::Var(var) => self.arities.known[var],
            _ => None,
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(_) => {
                if let Some(known) = self.known(expr) {
                    self.arities.escaping.insert(known.function);
                    self.depths[expr.ty].insert(self.arities.depths[known.function].clone());
                }
            }
            ExprKind::Lambda(lambda) => {
                let (depth, body) = self.of_lambdas.of(lambda, self.tables);
                self.depths[expr.ty].insert(depth);
                self.expr(body);
            }
            ExprKind::Apply(function, operands) => {
                if let Some(known) = self.known(function) {
                    let depth = self.arities.depths[known.function].clone();
                    self.meet(function.ty, &depth, operands.len());
                } else {
                    self.lengths[function.ty].insert(operands.len());
                    self.expr(function);
                }
                operands.iter().for_each(|operand| self.expr(operand));
            }
            ExprKind::Block(bindings, body) => {
                bindings.iter().for_each(|binding| self.binding(binding));
                self.expr(body);
            }
            ExprKind::Control(control, operands) => {
                self.keep_curried(*control, operands);
                operands.iter().for_each(|operand| self.expr(operand));
            }
            _ => expr.children(&mut |child| self.expr(child)),
        }
    }

    /// A control operator makes and calls functions of one argument.
    fn keep_curried(&mut self, control: Control, operands: &[Expr]) {
        let types = &self.tables.types;
        let curried = match (control, operands) {
            (Control::Callcc, [receiver]) | (Control::Capture { .. }, [_, receiver]) => {
                vec![receiver.ty, split(types, receiver.ty).0]
            }
            (Control::Reset, [_, thunk]) => vec![thunk.ty],
            (Control::CallWithPrompt, [_, thunk, handler]) => {
                let (resumption, rest) = split(types, handler.ty);
                vec![thunk.ty, handler.ty, resumption, rest]
            }
            _ => Vec::new(),
        };
        for ty in curried {
            self.unary.insert(ty);
        }
    }

    /// Notes what is left over when a function of type `ty` is given `given` arguments.
    fn meet(&mut self, ty: Ty, depth: &Depth, given: usize) {
        let taken = depth.params();
        let rest = result_after(&self.tables.types, ty, taken.min(given));
        if given < taken {
            self.depths[rest].insert(depth.after(given));
        } else if taken < given {
            self.lengths[rest].insert(given - taken);
        }
    }

    fn settle(&mut self, ty: Ty) {
        let depths = std::mem::take(&mut self.depths[ty]);
        let lengths = std::mem::take(&mut self.lengths[ty]);
        let arity = match (depths.iter().map(Depth::patience).min(), lengths.first().zip(lengths.last())) {
            _ if self.unary.contains(ty) => 1,
            (None, None) => 1,
            (Some(patience), None) => patience,
            (None, Some((_, &longest))) => longest,
            // No call stops short, so even a function that works between its arguments can take them all at once.
            (Some(patience), Some((&shortest, _))) if patience <= shortest => shortest,
            (Some(patience), Some((_, &longest))) => patience.min(longest),
        };
        self.arities.of_type[ty] = arity;
        depths.iter().for_each(|depth| self.meet(ty, depth, arity));
        lengths.into_iter().for_each(|length| self.meet(ty, &Depth::awaiting(arity), length));
    }
}
