//! The machine's values, environments, frames and states.

use std::rc::Rc;

use crate::core::{Binding, Clause, Expr, ExprKind, Handler, Lambda, Order};
use crate::ir::Var;

pub type Value<'p> = crate::step::value::Value<Function<'p>>;

#[derive(Clone)]
pub enum Function<'p> {
    Closure(Rc<Closure<'p>>),
    Continuation(Rc<Continuation<'p>>),
    /// A free variable, of any type.
    Free(Var),
}

impl PartialEq for Function<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            // A recursive function's closure is made again at each mention.
            (Function::Closure(a), Function::Closure(b)) if a.given.is_empty() && b.given.is_empty() => {
                let address = |closure: &Closure| closure.scope.env.as_ref().map(|env| Rc::as_ptr(env).addr());
                std::ptr::eq(a.lambda, b.lambda) && address(a) == address(b)
            }
            (Function::Closure(a), Function::Closure(b)) => Rc::ptr_eq(a, b),
            (Function::Continuation(a), Function::Continuation(b)) => Rc::ptr_eq(a, b),
            (Function::Free(a), Function::Free(b)) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub struct Closure<'p> {
    pub lambda: &'p Lambda,
    pub scope: Scope<'p>,
    /// A recursive or top-level function is shown by its name, and waits for all the arguments that it names.
    pub name: Option<Var>,
    pub given: Vec<Argument<'p>>,
}

impl<'p> Closure<'p> {
    pub fn new(lambda: &'p Lambda, scope: Scope<'p>, name: Option<Var>) -> Closure<'p> {
        Closure { lambda, scope, name, given: Vec::new() }
    }

    pub fn into_value(self) -> Value<'p> {
        Value::Function(Function::Closure(Rc::new(self)))
    }

    /// The nested λs that one call enters.
    pub fn lambdas(&self) -> impl Iterator<Item = &'p Lambda> + use<'p> {
        let is_named = self.name.is_some();
        std::iter::successors(Some(self.lambda), move |lambda| match &lambda.body.kind {
            ExprKind::Lambda(inner) if is_named => Some(inner),
            _ => None,
        })
    }

    /// How many more arguments a call takes.
    pub fn awaited(&self) -> usize {
        self.lambdas().map(|lambda| lambda.params.len()).sum::<usize>() - self.given.len()
    }
}

pub struct Continuation<'p> {
    /// The outermost first.
    pub frames: Vec<Frame<'p>>,
    /// Whether the frames replace the stack, as `callcc`'s do, rather than go on top of it.
    pub escapes: bool,
}

#[derive(Clone)]
pub enum Argument<'p> {
    Value(Value<'p>),
    /// Passed by name.
    Delayed(&'p Expr, Scope<'p>),
}

/// Where an expression stands.
#[derive(Clone)]
pub struct Scope<'p> {
    pub env: Option<Rc<Env<'p>>>,
    /// The library's code runs unseen.
    pub in_library: bool,
}

pub struct Env<'p> {
    pub entry: Entry<'p>,
    /// The scope that the entry was added to.
    pub outer: Scope<'p>,
}

pub enum Entry<'p> {
    Var(Var, Argument<'p>),
    Rec(&'p [(Var, Lambda)]),
    Join {
        label: Var,
        params: &'p [Var],
        target: &'p Expr,
    },
    /// For an effect case: the operation, and the frames from its handler inwards.
    Operation(Value<'p>, u32, Vec<Frame<'p>>),
}

impl<'p> Scope<'p> {
    pub fn top(in_library: bool) -> Scope<'p> {
        Scope { env: None, in_library }
    }

    pub fn with(&self, entry: Entry<'p>) -> Scope<'p> {
        Scope { env: Some(Rc::new(Env { entry, outer: self.clone() })), ..*self }
    }

    pub fn with_value(&self, var: Var, value: Value<'p>) -> Scope<'p> {
        self.with(Entry::Var(var, Argument::Value(value)))
    }

    /// The innermost first.
    pub fn entries(&self) -> impl Iterator<Item = &Rc<Env<'p>>> {
        std::iter::successors(self.env.as_ref(), |env| env.outer.env.as_ref())
    }

    pub fn lookup(&self, var: Var) -> Option<Argument<'p>> {
        self.entries().find_map(|env| match &env.entry {
            Entry::Var(known, argument) if *known == var => Some(argument.clone()),
            Entry::Rec(group) => group.iter().find(|(name, _)| *name == var).map(|(_, lambda)| {
                let scope = Scope { env: Some(env.clone()), ..env.outer };
                Argument::Value(Closure::new(lambda, scope, Some(var)).into_value())
            }),
            _ => None,
        })
    }

    /// The target of a jump, in a scope with these arguments.
    pub fn jump(&self, to: Var, arguments: Vec<Argument<'p>>) -> Option<(&'p Expr, Scope<'p>)> {
        let (params, target, outer) = self.entries().find_map(|env| match env.entry {
            Entry::Join { label, params, target } if label == to => Some((params, target, &env.outer)),
            _ => None,
        })?;
        let bind = |scope: Scope<'p>, (&param, argument)| scope.with(Entry::Var(param, argument));
        Some((target, params.iter().zip(arguments).fold(outer.clone(), bind)))
    }
}

/// What is left of a block.
#[derive(Clone, Copy)]
pub struct Rest<'p> {
    pub bindings: &'p [Binding],
    pub body: &'p Expr,
    pub is_top_level: bool,
}

/// One layer of an evaluation context.
#[derive(Clone)]
pub struct Frame<'p> {
    pub kind: FrameKind<'p>,
    pub scope: Scope<'p>,
}

#[derive(Clone)]
pub enum FrameKind<'p> {
    /// The operands so far, in the order of their evaluation; the next is the hole.
    Operands(&'p Expr, Vec<Argument<'p>>),
    /// The hole is the first binding's value.
    Binding(Rest<'p>),
    /// A function and its arguments, with a hole between these two parts.
    Call {
        before: Vec<Argument<'p>>,
        after: Vec<Argument<'p>>,
    },
    WhileTest(&'p Expr),
    WhileBody(&'p Expr),
    ForBody {
        expr: &'p Expr,
        index: i64,
        last: i64,
    },
    Try {
        on_return: Option<&'p Clause>,
        on_raise: &'p Clause,
    },
    Handle(&'p Handler),
    Prompt(i64),
    /// A `call_with_prompt`, and its handler.
    Tagged(i64, Value<'p>),
}

impl<'p> Frame<'p> {
    pub fn on_raise(&self) -> Option<&'p Clause> {
        match self.kind {
            FrameKind::Try { on_raise, .. } => Some(on_raise),
            FrameKind::Handle(handler) => handler.on_raise.as_ref(),
            _ => None,
        }
    }
}

pub enum State<'p> {
    Evaluate(&'p Expr, Scope<'p>),
    Block(Rest<'p>, Scope<'p>),
    /// The function has just the arguments that it takes at once.
    Call {
        function: Function<'p>,
        arguments: Vec<Argument<'p>>,
        from_library: bool,
    },
    Return(Value<'p>),
    Raise(Value<'p>),
}

/// The operands that an expression evaluates before it does anything else, as they are written.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Apply(function, args) => [&**function].into_iter().chain(args).collect(),
        ExprKind::Prim(_, args) | ExprKind::Checked(_, args) | ExprKind::Control(_, args) | ExprKind::Jump(_, args) => {
            args.iter().collect()
        }
        ExprKind::If(only, ..) | ExprKind::Raise(only) | ExprKind::Exit(only) => vec![only],
        ExprKind::Case { scrutinee, .. } | ExprKind::Switch { scrutinee, .. } => vec![scrutinee],
        ExprKind::For { from, to, .. } => vec![from, to],
        _ => Vec::new(),
    }
}

/// The same, in the order in which they are evaluated.
pub fn operands_in_order(expr: &Expr) -> Vec<&Expr> {
    order_of(expr).arrange(operands(expr))
}

/// The bounds of a `for` are always evaluated as they are written.
pub fn order_of(expr: &Expr) -> Order {
    if let ExprKind::For { .. } = expr.kind { Order::LeftToRight } else { expr.order }
}
