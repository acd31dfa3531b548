//! Writes CPS terms from the outside in: along the path to the hole, in the order in which they run.
//!
//! The draft is a term with one hole, where the code that runs next will go. It plays the part of the one-pass
//! translation's static continuation, and lets a long sequence be translated by a loop. With `□` for the hole:
//!
//! ```text
//! □                                  assign(v, x + 1)            ==>   let v = x + 1 in □
//! let v = x + 1 in □                 suspend([r], |k| f(v, k))   ==>   let v = x + 1 in let k = λr. □ in f(v, k)
//! ```
//!
//! An [`End`] fills the hole, and so finishes the term. A part that is not in the hole, such as a branch or a
//! function's body, is written in a draft of its own by [`Converter::term`].

use super::{Converter, Scope, Shared};
use crate::core::Expr;
use crate::cps::{Arm, Atom, Binding, End, Function, FunctionKind, Let, Term};
use crate::ir::{Origin, Prim, Ty, Type, Var};

#[derive(Default)]
pub struct Draft {
    /// What surrounds the hole, outermost first, each with the bindings before it.
    layers: Vec<(Vec<Binding>, Layer)>,
    /// The bindings just before the hole.
    bindings: Vec<Binding>,
}

enum Layer {
    /// `let name = λparams. □ in before`: the hole is the body of a continuation, and `before` runs first.
    Continuation { name: Var, params: Vec<Var>, before: Term },
    /// The hole is the first branch of a conditional.
    Guard { condition: Atom, otherwise: Term },
    /// The hole is the only arm of a case.
    Arm { scrutinee: Var, constructor: u32, fields: Vec<Var>, default: Option<Term> },
}

impl Draft {
    fn fill(self, end: End) -> Term {
        let innermost = Term { bindings: self.bindings, end };
        self.layers.into_iter().rfold(innermost, |body, (mut bindings, layer)| {
            let end = match layer {
                Layer::Continuation { name, params, before } => {
                    bindings.push(Binding::Functions(vec![Function {
                        name,
                        kind: FunctionKind::Continuation,
                        params,
                        body,
                    }]));
                    bindings.extend(before.bindings);
                    before.end
                }
                Layer::Guard { condition, otherwise } => End::If(condition, Box::new(body), Box::new(otherwise)),
                Layer::Arm { scrutinee, constructor, fields, default } => End::Case {
                    scrutinee,
                    arms: vec![Arm { constructor, fields, body }],
                    default: default.map(Box::new),
                },
            };
            Term { bindings, end }
        })
    }

    fn enter(&mut self, layer: Layer) {
        self.layers.push((std::mem::take(&mut self.bindings), layer));
    }

    pub fn push(&mut self, binding: Binding) {
        self.bindings.push(binding);
    }

    /// Continues with a term that is already written.
    pub fn splice(&mut self, term: Term) -> End {
        self.bindings.extend(term.bindings);
        term.end
    }

    /// Continues only if `condition` holds.
    pub fn guard(&mut self, condition: Atom, otherwise: Term) {
        self.enter(Layer::Guard { condition, otherwise });
    }

    /// Continues only if `scrutinee` has this constructor, whose fields it binds.
    pub fn open(&mut self, scrutinee: Var, constructor: u32, fields: Vec<Var>, default: Option<Term>) {
        self.enter(Layer::Arm { scrutinee, constructor, fields, default });
    }
}

pub fn call<const N: usize>(function: Var, args: [Var; N]) -> End {
    jump(function, args.map(Atom::Var).to_vec())
}

/// As [`call`], with any atoms.
pub fn jump(function: Var, args: Vec<Atom>) -> End {
    End::Call(function, args, None)
}

/// An atom of a type that has no constants.
pub fn variable(atom: Atom) -> Var {
    atom.var().expect("only base types have constants")
}

impl Converter<'_> {
    /// Writes a separate term. Whatever `write` does to the scope is undone afterwards.
    pub(super) fn term(&mut self, write: impl FnOnce(&mut Self) -> End) -> Term {
        let (outer, scope) = (std::mem::take(&mut self.draft), self.scope);
        let end = write(self);
        self.scope = scope;
        let end = self.placed(end);
        std::mem::replace(&mut self.draft, outer).fill(end)
    }

    /// Gives the place of `expr` to the variables and the calls that `write` makes.
    pub(super) fn at_place_of<T>(&mut self, expr: &Expr, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.place;
        self.scope.place = expr.place.or(outer);
        let written = write(self);
        self.scope.place = outer;
        written
    }

    /// Gives the present place to a call that has none yet.
    pub(super) fn placed(&self, end: End) -> End {
        match end {
            End::Call(callee, args, None) => End::Call(callee, args, self.scope.place),
            other => other,
        }
    }

    /// Writes a term that runs under other exception handlers than the present ones.
    pub(super) fn detached_term(&mut self, write: impl FnOnce(&mut Self) -> End) -> Term {
        self.term(|this| {
            this.scope.catcher = None;
            write(this)
        })
    }

    pub(super) fn not(&mut self, params: &[Ty]) -> Ty {
        self.tables.types.intern(Type::Not(params.to_vec()))
    }

    /// The type of a function with these parameters.
    pub(super) fn taking(&mut self, params: &[Var]) -> Ty {
        let types = params.iter().map(|&param| self.tables.ty(param)).collect();
        self.tables.types.intern(Type::Not(types))
    }

    /// A new variable of the code being translated.
    pub(super) fn fresh(&mut self, name: &str, ty: Ty) -> Var {
        self.placed_variable(name, ty, self.scope.origin)
    }

    /// A new variable that belongs to the machinery of exceptions and control.
    pub(super) fn internal(&mut self, name: &str, ty: Ty) -> Var {
        self.placed_variable(name, ty, Origin::Library)
    }

    fn placed_variable(&mut self, name: &str, ty: Ty, origin: Origin) -> Var {
        let var = self.tables.new_var(name, ty, origin);
        self.tables.vars[var].place = self.scope.place;
        var
    }

    /// A new variable for a continuation that takes a `ty`.
    pub(super) fn fresh_continuation(&mut self, ty: Ty) -> Var {
        let ty = self.not(&[ty]);
        self.fresh("k", ty)
    }

    pub(super) fn assign(&mut self, var: Var, prim: Prim, args: Vec<Atom>) -> Var {
        self.draft.push(Binding::Let(Let { var, prim, args }));
        var
    }

    /// Binds an internal variable to the result of a primitive.
    pub(super) fn compute(&mut self, name: &str, ty: Ty, prim: Prim, args: &[Atom]) -> Var {
        let var = self.internal(name, ty);
        self.assign(var, prim, args.to_vec())
    }

    pub(super) fn same(&mut self, left: Var, right: Var) -> Atom {
        self.compute("same", Ty::BOOL, Prim::Same, &[left.into(), right.into()]).into()
    }

    pub(super) fn define(&mut self, name: Var, kind: FunctionKind, params: Vec<Var>, body: Term) -> Var {
        self.draft.push(Binding::Functions(vec![Function { name, kind, params, body }]));
        name
    }

    pub(super) fn continuation(&mut self, params: Vec<Var>, body: Term) -> Var {
        let ty = self.taking(&params);
        let name = self.fresh("k", ty);
        self.define(name, FunctionKind::Continuation, params, body)
    }

    /// Makes what is written from now on the body of a continuation, and `write` the code that leads to it.
    pub(super) fn continue_after(&mut self, params: &[Var], write: impl FnOnce(&mut Self, Var) -> End) {
        let ty = self.taking(params);
        let name = self.fresh("k", ty);
        let before = self.term(|this| write(this, name));
        self.draft.enter(Layer::Continuation { name, params: params.to_vec(), before });
    }

    /// The top-level function for `key`. The first time, `write` is given its parameters to write its body.
    pub(super) fn shared<const N: usize>(
        &mut self,
        key: Shared,
        (name, kind): (&str, FunctionKind),
        params: [(&str, Ty); N],
        write: impl FnOnce(&mut Self, Var, [Var; N]) -> End,
    ) -> Var {
        if let Some(&name) = self.shared.get(&key) {
            return name;
        }
        let params = params.map(|(name, ty)| self.internal(name, ty));
        let ty = self.taking(&params);
        let name = self.internal(name, ty);
        self.shared.insert(key, name);
        let body = self.term(|this| {
            this.scope = Scope::of(Origin::Library);
            write(this, name, params)
        });
        self.functions.push(Function { name, kind, params: params.to_vec(), body });
        name
    }
}
