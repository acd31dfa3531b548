//! The parameters that a function takes before it does anything, and which of them it forgets.
//!
//! `fun a -> fun b -> e` *forgets* `a` if `e` does not use it, and it may be large: the closure for the inner lambda
//! does not hold it, so neither may a partial application that waits for `b`.

use cranelift_entity::EntitySet;

use crate::core::{Binding, Expr, ExprKind, Lambda, Program};
use crate::ir::{BoundedTypes, Tables, Var};

/// For each of some directly nested lambdas, whether its parameter is forgotten. The last one's never is.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Depth(Vec<bool>);

impl Depth {
    /// That of a partial application, which holds all that it is given.
    pub fn awaiting(missing: usize) -> Depth {
        Depth(vec![false; missing])
    }

    pub fn params(&self) -> usize {
        self.0.len()
    }

    pub fn forgets(&self, position: usize) -> bool {
        self.0.get(position) == Some(&true)
    }

    /// The most arguments that can be gathered for the function before a delay in calling it would show.
    pub fn patience(&self) -> usize {
        self.0.iter().position(|&forgotten| forgotten).map_or(self.params(), |position| position + 1)
    }

    pub fn forgets_any(&self) -> bool {
        self.patience() < self.params()
    }

    pub fn after(&self, given: usize) -> Depth {
        Depth(self.0[given..].to_vec())
    }
}

#[derive(Default)]
pub struct Depths {
    used: EntitySet<Var>,
    bounded: BoundedTypes,
}

impl Depths {
    /// Also removes the local bindings that mention a variable without using it, as `let _ = x` does.
    pub fn new(program: &mut Program) -> Depths {
        let mut depths = Depths::default();
        for binding in program.library.iter_mut().chain(&mut program.phrases) {
            binding.children_mut(&mut |child| depths.note_uses(child));
        }
        for root in [&mut program.result, &mut program.finish, &mut program.uncaught] {
            depths.note_uses(root);
        }
        depths
    }

    /// The depth of `lambda`, and the body of the innermost lambda that it counts.
    pub fn of<'a>(&mut self, mut lambda: &'a Lambda, tables: &Tables) -> (Depth, &'a Expr) {
        let mut forgotten = Vec::new();
        while let ExprKind::Lambda(inner) = &lambda.body.kind {
            let param = lambda.params[0];
            forgotten.push(!self.used.contains(param) && !self.bounded.contains(&tables.types, tables.ty(param)));
            lambda = inner;
        }
        forgotten.push(false);
        (Depth(forgotten), &lambda.body)
    }

    fn note_uses(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var) => {
                self.used.insert(*var);
            }
            ExprKind::Block(bindings, body) => {
                self.note_uses(body);
                for mut binding in std::mem::take(bindings).into_iter().rev() {
                    if !self.is_idle(&binding) {
                        binding.children_mut(&mut |child| self.note_uses(child));
                        bindings.push(binding);
                    }
                }
                bindings.reverse();
            }
            _ => expr.children_mut(&mut |child| self.note_uses(child)),
        }
    }

    fn is_idle(&self, binding: &Binding) -> bool {
        let (Binding::Let(_, bound) | Binding::Strict(_, bound) | Binding::Do(bound)) = binding else { return false };
        matches!(bound.kind, ExprKind::Var(_)) && !binding.vars().any(|var| self.used.contains(var))
    }
}
