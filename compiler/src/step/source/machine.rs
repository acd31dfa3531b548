//! The machine's moves for everything but calls and control.

use rustc_hash::FxHashMap;

use super::Interruption;
use super::state::*;
use crate::core::{Binding, Clause, Expr, ExprKind, Program};
use crate::ir::{Origin, Prim, Var};
use crate::step::primitives::{Stop, World};

#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    Exit(i32),
    Primitive(Stop),
    Interrupted(Interruption),
}

pub type Next<'p> = Result<State<'p>, Halt>;

pub const STUCK: Halt = Halt::Primitive(Stop::Stuck);

pub struct Machine<'p> {
    pub program: &'p Program,
    pub world: World,
    pub state: State<'p>,
    /// The evaluation context, the innermost frame last.
    pub stack: Vec<Frame<'p>>,
    /// The library's definitions.
    globals: FxHashMap<Var, Value<'p>>,
}

pub fn ordinal(value: &Value) -> Result<i64, Halt> {
    value.ordinal().ok_or(STUCK)
}

pub fn enter_clause<'p>(clause: &'p Clause, scope: &Scope<'p>, value: Value<'p>) -> State<'p> {
    State::Evaluate(&clause.body, scope.with_value(clause.var, value))
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program, world: World) -> Machine<'p> {
        let (stack, globals) = Default::default();
        Machine { program, world, state: State::Return(Value::Unit), stack, globals }
    }

    pub fn start_library_binding(&mut self, binding: &'p Binding) {
        match binding {
            Binding::Let(_, value) | Binding::Strict(_, value) | Binding::Do(value) => {
                self.state = State::Evaluate(value, Scope::top(true));
            }
            Binding::Rec(group) => {
                for (name, lambda) in group {
                    self.define(*name, &Closure::new(lambda, Scope::top(true), None).into_value());
                }
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
        }
    }

    pub fn define(&mut self, var: Var, value: &Value<'p>) {
        self.globals.insert(var, self.named(var, value));
    }

    pub fn start_program(&mut self) {
        let rest = Rest { bindings: &self.program.phrases, body: &self.program.result, is_top_level: true };
        self.state = State::Block(rest, Scope::top(false));
    }

    pub fn start_hook(&mut self, hook: &'p Expr, argument: Value<'p>) {
        self.push(FrameKind::Call { before: Vec::new(), after: vec![Argument::Value(argument)] }, Scope::top(true));
        self.state = State::Evaluate(hook, Scope::top(true));
    }

    /// The term's value or its uncaught exception, once it has one.
    pub fn outcome(&self) -> Option<Result<Value<'p>, Value<'p>>> {
        match &self.state {
            State::Return(value) if self.stack.is_empty() => Some(Ok(value.clone())),
            State::Raise(exception) if self.stack.is_empty() => Some(Err(exception.clone())),
            _ => None,
        }
    }

    pub fn advance(&mut self) -> Result<(), Halt> {
        self.state = match std::mem::replace(&mut self.state, State::Return(Value::Unit)) {
            State::Evaluate(expr, scope) => self.evaluate(expr, scope)?,
            State::Block(rest, scope) => self.block(rest, scope),
            State::Call { function, arguments, .. } => self.call(function, arguments)?,
            State::Return(value) => {
                let frame = self.stack.pop().expect("a finished term makes no move");
                self.resume(frame, value)?
            }
            State::Raise(exception) => self.unwind(exception),
        };
        Ok(())
    }

    pub fn push(&mut self, kind: FrameKind<'p>, scope: Scope<'p>) {
        self.stack.push(Frame { kind, scope });
    }

    /// Evaluates a subterm in a new frame.
    fn descend(&mut self, kind: FrameKind<'p>, scope: Scope<'p>, subterm: &'p Expr) -> State<'p> {
        let state = State::Evaluate(subterm, scope.clone());
        self.push(kind, scope);
        state
    }

    pub fn is_library(&self, var: Var) -> bool {
        self.program.tables.vars[var].origin == Origin::Library
    }

    /// Whether the first binding of `rest` is passed by name.
    pub fn delays(&self, rest: Rest) -> bool {
        matches!(rest.bindings, [Binding::Let(_, Expr { kind: ExprKind::ByName(_), .. }), ..])
            && !self.defines_function(rest)
    }

    fn evaluate(&mut self, expr: &'p Expr, scope: Scope<'p>) -> Next<'p> {
        Ok(match &expr.kind {
            ExprKind::Var(var) => {
                match self.globals.get(var).cloned().map(Argument::Value).or_else(|| scope.lookup(*var)) {
                    Some(Argument::Value(value)) => State::Return(value),
                    Some(Argument::Delayed(expr, scope)) => State::Evaluate(expr, scope),
                    None => State::Return(Value::Function(Function::Free(*var))),
                }
            }
            ExprKind::Const(constant) => State::Return(self.world.constant(&self.program.tables, *constant)),
            ExprKind::Lambda(lambda) => State::Return(Closure::new(lambda, scope, None).into_value()),
            ExprKind::ByName(delayed) => State::Evaluate(delayed, scope),
            ExprKind::Block(bindings, body) => State::Block(Rest { bindings, body, is_top_level: false }, scope),
            ExprKind::Join { label, params, target, body } => {
                State::Evaluate(body, scope.with(Entry::Join { label: *label, params, target }))
            }
            ExprKind::While(test, _) => self.descend(FrameKind::WhileTest(expr), scope, test),
            ExprKind::Try { body, on_return, on_raise } => {
                self.descend(FrameKind::Try { on_return: on_return.as_deref(), on_raise }, scope, body)
            }
            ExprKind::Handle(handler) => self.descend(FrameKind::Handle(handler), scope, &handler.body),
            ExprKind::Forward => self.forward(&scope),
            _ => return self.next_operand(expr, scope, Vec::new()),
        })
    }

    fn block(&mut self, rest: Rest<'p>, scope: Scope<'p>) -> State<'p> {
        let Some((first, bindings)) = rest.bindings.split_first() else { return State::Evaluate(rest.body, scope) };
        let entry = match first {
            Binding::Rec(group) => Entry::Rec(group),
            Binding::Let(var, value) if self.delays(rest) => Entry::Var(*var, Argument::Delayed(value, scope.clone())),
            Binding::Let(_, value) | Binding::Strict(_, value) | Binding::Do(value) => {
                return self.descend(FrameKind::Binding(rest), scope, value);
            }
            Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
        };
        State::Block(Rest { bindings, ..rest }, scope.with(entry))
    }

    fn next_operand(&mut self, expr: &'p Expr, scope: Scope<'p>, mut done: Vec<Argument<'p>>) -> Next<'p> {
        for &operand in &operands_in_order(expr)[done.len()..] {
            if let ExprKind::ByName(delayed) = &operand.kind {
                done.push(Argument::Delayed(delayed, scope.clone()));
            } else {
                return Ok(self.descend(FrameKind::Operands(expr, done), scope, operand));
            }
        }
        let done = order_of(expr).arrange(done);
        if let ExprKind::Apply(..) = expr.kind {
            return self.apply(done, scope);
        }
        let values = done.into_iter().map(|operand| match operand {
            Argument::Value(value) => value,
            Argument::Delayed(..) => unreachable!("only a function's arguments are passed by name"),
        });
        self.operate(expr, scope, values.collect())
    }

    fn operate(&mut self, expr: &'p Expr, scope: Scope<'p>, mut values: Vec<Value<'p>>) -> Next<'p> {
        let branch = |branch| State::Evaluate(branch, scope.clone());
        Ok(match &expr.kind {
            ExprKind::Prim(prim, _) | ExprKind::Checked(prim, _) => match self.world.apply(*prim, &values, expr.ty) {
                Ok(value) => State::Return(value),
                Err(Stop::Precondition) if matches!(expr.kind, ExprKind::Checked(..)) => self.failure_of(*prim),
                Err(stop) => return Err(Halt::Primitive(stop)),
            },
            ExprKind::If(_, yes, no) => branch(if ordinal(&values[0])? != 0 { yes } else { no }),
            ExprKind::Case { arms, default, .. } => {
                let Value::Block(block) = &values[0] else { return Err(STUCK) };
                match arms.iter().find(|arm| arm.constructor == block.constructor) {
                    Some(arm) => {
                        let fields = arm.fields.iter().zip(block.fields.borrow().clone());
                        let scope = fields.fold(scope.clone(), |scope, (&var, value)| scope.with_value(var, value));
                        State::Evaluate(&arm.body, scope)
                    }
                    None => branch(default.as_ref().expect("a case covers every constructor")),
                }
            }
            ExprKind::Switch { arms, default, .. } => {
                let key = ordinal(&values[0])?;
                branch(arms.iter().find(|(known, _)| *known == key).map_or(default, |(_, body)| body))
            }
            ExprKind::Jump(label, _) => {
                let arguments = values.into_iter().map(Argument::Value).collect();
                let (target, scope) = scope.jump(*label, arguments).expect("a label is in scope");
                State::Evaluate(target, scope)
            }
            ExprKind::For { .. } => self.turn(expr, scope, ordinal(&values[0])?, ordinal(&values[1])?),
            ExprKind::Raise(_) => State::Raise(values.remove(0)),
            ExprKind::Exit(_) => return Err(Halt::Exit(ordinal(&values[0])? as i32)),
            ExprKind::Control(operator, _) => return self.control(*operator, values, scope),
            _ => unreachable!("it has no operands"),
        })
    }

    fn failure_of(&self, prim: Prim) -> State<'p> {
        let exceptions = self.program.exceptions;
        match prim {
            Prim::Div | Prim::Rem => self.raise(exceptions.division_by_zero, Vec::new()),
            _ => self.raise(exceptions.invalid_argument, vec![Value::string(b"index out of bounds".into())]),
        }
    }

    pub fn raise(&self, constructor: u32, fields: Vec<Value<'p>>) -> State<'p> {
        State::Raise(Value::block(self.program.exceptions.ty, constructor, fields))
    }

    /// Starts the turn of a `for` loop that has this index, if there is one.
    fn turn(&mut self, expr: &'p Expr, scope: Scope<'p>, index: i64, last: i64) -> State<'p> {
        let ExprKind::For { counter, upwards, body, .. } = &expr.kind else { unreachable!("only `for` has turns") };
        if index != last && (index > last) == *upwards {
            return State::Return(Value::Unit);
        }
        let state = State::Evaluate(body, scope.with_value(*counter, Value::Int(index)));
        self.push(FrameKind::ForBody { expr, index, last }, scope);
        state
    }

    /// Puts a value in a frame's hole.
    fn resume(&mut self, Frame { kind, scope }: Frame<'p>, value: Value<'p>) -> Next<'p> {
        Ok(match kind {
            FrameKind::Operands(expr, mut done) => {
                done.push(Argument::Value(value));
                return self.next_operand(expr, scope, done);
            }
            FrameKind::Call { mut before, after } => {
                before.push(Argument::Value(value));
                before.extend(after);
                return self.apply(before, scope);
            }
            FrameKind::Binding(rest) => {
                let value = match rest.bindings[0] {
                    Binding::Let(var, _) if self.defines_function(rest) => self.named(var, &value),
                    _ => value,
                };
                let scope = match rest.bindings[0] {
                    Binding::Let(var, _) | Binding::Strict(var, _) => scope.with_value(var, value),
                    Binding::Do(_) | Binding::Rec(_) | Binding::Group(_) => scope,
                };
                State::Block(Rest { bindings: &rest.bindings[1..], ..rest }, scope)
            }
            FrameKind::WhileTest(expr) => match &expr.kind {
                ExprKind::While(_, body) if ordinal(&value)? != 0 => {
                    self.descend(FrameKind::WhileBody(expr), scope, body)
                }
                _ => State::Return(Value::Unit),
            },
            FrameKind::WhileBody(expr) => State::Evaluate(expr, scope),
            FrameKind::ForBody { index, last, .. } if index == last => State::Return(Value::Unit),
            FrameKind::ForBody { expr, index, last } => self.turn(expr, scope, index + last.cmp(&index) as i64, last),
            FrameKind::Try { on_return: Some(clause), .. } => enter_clause(clause, &scope, value),
            FrameKind::Handle(handler) => enter_clause(&handler.on_return, &scope, value),
            FrameKind::Try { on_return: None, .. } | FrameKind::Prompt(_) | FrameKind::Tagged(..) => {
                State::Return(value)
            }
        })
    }

    /// Takes an exception to the nearest handler; but out of the library's frames, only as far as the user's.
    fn unwind(&mut self, exception: Value<'p>) -> State<'p> {
        let is_unseen = self.stack.last().is_some_and(|frame| frame.scope.in_library);
        while let Some(frame) = self.stack.pop_if(|frame| !is_unseen || frame.scope.in_library) {
            if let Some(clause) = frame.on_raise() {
                return enter_clause(clause, &frame.scope, exception);
            }
        }
        State::Raise(exception)
    }
}
