//! Turns a state of the machine into a term, by substituting its environments and plugging its frames.

use std::rc::Rc;

use super::machine::Machine;
use super::state::*;
use crate::core::build::{apply, block, branch, constant, construct, int, prim, raise, unit};
use crate::core::{self, Arm, Binding, Clause, Control, EffectCase, Expr, ExprKind, Handler, Lambda, Role};
use crate::ir::{Const, Notation, Origin, Prim, Tables, Ty, Var};
use crate::step::value::Block;

/// The most nodes in a line. Substitution can make a term exponentially larger than the machine's state.
const LINE_NODES: usize = 4000;

/// What lasts from line to line: the names of locations.
pub struct Reader<'p> {
    tables: Tables,
    locations: Vec<(Rc<Block<Function<'p>>>, Var)>,
    words: Words,
}

/// Variables that stand for notation.
#[derive(Clone, Copy)]
struct Words {
    hole: Var,
    unit: Var,
    escape: Var,
    library_function: Var,
    omitted: Var,
}

impl<'p> Reader<'p> {
    pub fn new(tables: &Tables, notation: Notation) -> Reader<'p> {
        let mut tables = tables.clone();
        let [hole, unit, escape, library_function, omitted] =
            ["x", "()", "escape", "<fun>", notation.ellipsis].map(|name| tables.new_var(name, Ty::UNIT, Origin::User));
        Reader { tables, locations: Vec::new(), words: Words { hole, unit, escape, library_function, omitted } }
    }

    /// The whole term, and the contents of the locations that it reaches.
    pub fn line(&mut self, machine: &Machine<'p>, with_brackets: bool) -> String {
        let mut line = Line { machine, reader: self, budget: LINE_NODES, reached: Vec::new() };
        let (redex, context) = line.redex();
        let term = line.context(context, if with_brackets { core::in_brackets(redex) } else { redex });
        let mut store = Vec::new();
        while let Some(&index) = line.reached.get(store.len()) {
            let (block, name) = line.reader.locations[index].clone();
            store.push((index, name, line.contents(&block)));
        }
        store.sort_by_key(|&(index, ..)| index);
        let mut text = core::print_line(&self.tables, &term);
        for (position, (_, name, contents)) in store.iter().enumerate() {
            let keyword = if position == 0 { "   where" } else { " and" };
            text += &format!("{keyword} {} = {}", self.tables.name(*name), core::print_line(&self.tables, contents));
        }
        text
    }
}

/// The printer asks only for the types of data, so others are left vague.
fn untyped(kind: ExprKind) -> Expr {
    Expr::new(Ty::UNIT, kind)
}

fn function(param: Var, body: Expr) -> Expr {
    untyped(ExprKind::Lambda(Box::new(Lambda { params: vec![param], body })))
}

fn sequence(first: Expr, second: Expr) -> Expr {
    block(vec![Binding::Do(first)], second)
}

struct Line<'a, 'p> {
    machine: &'a Machine<'p>,
    reader: &'a mut Reader<'p>,
    budget: usize,
    /// The locations that the line mentions.
    reached: Vec<usize>,
}

impl<'a, 'p> Line<'a, 'p> {
    fn word(&self, choose: fn(Words) -> Var) -> Expr {
        untyped(ExprKind::Var(choose(self.reader.words)))
    }

    /// Takes one node from the budget; if there is none, gives what stands for the rest.
    fn spend(&mut self) -> Option<Expr> {
        self.budget = self.budget.saturating_sub(1);
        (self.budget == 0).then(|| self.word(|words| words.omitted))
    }

    fn redex(&mut self) -> (Expr, &'a [Frame<'p>]) {
        let stack = &self.machine.stack[..];
        let redex = match &self.machine.state {
            State::Evaluate(expr, scope) => self.expr(expr, scope),
            State::Block(rest, scope) => self.block(*rest, scope, None),
            State::Raise(exception) => raise(self.value(exception), Ty::UNIT),
            State::Call { function, arguments, .. } => {
                let function = self.function(function);
                let arguments = self.arguments(arguments);
                // The further arguments of a library function belong to the same reduction.
                if let Some((Frame { kind: FrameKind::Call { before, after }, scope }, context)) = stack.split_last()
                    && before.is_empty()
                    && scope.in_library
                    && matches!(self.machine.state, State::Call { from_library: false, .. })
                {
                    let arguments = [arguments, self.arguments(after)].concat();
                    return (self.application(function, arguments), context);
                }
                self.application(function, arguments)
            }
            State::Return(value) => {
                let value = self.value(value);
                let Some((frame, context)) = stack.split_last() else { return (value, stack) };
                return (self.plug(frame, value), context);
            }
        };
        (redex, stack)
    }

    fn context(&mut self, frames: &[Frame<'p>], mut term: Expr) -> Expr {
        for frame in frames.iter().rev() {
            if let Some(omitted) = self.spend() {
                return apply(omitted, vec![term], Ty::UNIT);
            }
            term = self.plug(frame, term);
        }
        term
    }

    fn plug(&mut self, Frame { kind, scope }: &Frame<'p>, hole: Expr) -> Expr {
        let thunk = |line: &Self, body| function(line.reader.words.unit, body);
        match kind {
            FrameKind::Operands(expr, done) => {
                let mut parts = self.arguments(done);
                parts.push(hole);
                let pending = &operands_in_order(expr)[parts.len()..];
                parts.extend(pending.iter().map(|operand| self.expr(operand, scope)));
                self.with_operands(expr, scope, order_of(expr).arrange(parts))
            }
            FrameKind::Binding(rest) => self.block(*rest, scope, Some(hole)),
            FrameKind::Call { before, after } => {
                let mut parts = self.arguments(before);
                parts.push(hole);
                parts.extend(self.arguments(after));
                self.application(parts.remove(0), parts)
            }
            FrameKind::WhileTest(expr) => {
                let ExprKind::While(_, body) = &expr.kind else { unreachable!("the frame is a `while`'s") };
                branch(hole, sequence(self.expr(body, scope), self.expr(expr, scope)), unit())
            }
            FrameKind::WhileBody(expr) => sequence(hole, self.expr(expr, scope)),
            FrameKind::ForBody { index, last, .. } if index == last => sequence(hole, unit()),
            FrameKind::ForBody { expr, index, last } => {
                sequence(hole, self.with_operands(expr, scope, vec![int(index + last.cmp(index) as i64), int(*last)]))
            }
            FrameKind::Try { on_return, on_raise } => untyped(ExprKind::Try {
                body: Box::new(hole),
                on_return: on_return.map(|clause| Box::new(self.clause(clause, scope))),
                on_raise: Box::new(self.clause(on_raise, scope)),
            }),
            FrameKind::Handle(handler) => self.handler(handler, scope, hole),
            FrameKind::Prompt(prompt) => {
                untyped(ExprKind::Control(Control::Reset, vec![int(*prompt), thunk(self, hole)]))
            }
            FrameKind::Tagged(prompt, handler) => {
                let operands = vec![int(*prompt), thunk(self, hole), self.value(handler)];
                untyped(ExprKind::Control(Control::CallWithPrompt, operands))
            }
        }
    }

    fn arguments(&mut self, arguments: &[Argument<'p>]) -> Vec<Expr> {
        arguments.iter().map(|argument| self.argument(argument)).collect()
    }

    fn argument(&mut self, argument: &Argument<'p>) -> Expr {
        match argument {
            Argument::Value(value) => self.value(value),
            Argument::Delayed(expr, scope) => self.expr(expr, scope),
        }
    }

    fn value(&mut self, value: &Value<'p>) -> Expr {
        self.spend().unwrap_or_else(|| match value {
            Value::Unit => unit(),
            Value::Bool(value) => constant(Const::Bool(*value)),
            Value::Char(value) => constant(Const::Char(*value)),
            Value::Int(value) => int(*value),
            Value::Float(value) => constant(Const::Float(value.to_bits())),
            Value::String(bytes) => {
                let bytes = bytes.borrow();
                let shown = if bytes.len() > LINE_NODES { &[&bytes[..LINE_NODES], b"..."].concat() } else { &*bytes };
                constant(Const::String(self.reader.tables.symbols.intern(shown)))
            }
            Value::Block(block) if self.machine.is_mutable(block.ty) || block.is_filled.get() => self.location(block),
            Value::Block(block) => self.contents(block),
            Value::Function(function) => self.function(function),
        })
    }

    fn location(&mut self, block: &Rc<Block<Function<'p>>>) -> Expr {
        let Reader { tables, locations, .. } = self.reader;
        let index = locations.iter().rposition(|(known, _)| Rc::ptr_eq(known, block)).unwrap_or_else(|| {
            let name = tables.new_var(&format!("loc{}", locations.len() + 1), block.ty, Origin::User);
            locations.push((block.clone(), name));
            locations.len() - 1
        });
        if !self.reached.contains(&index) {
            self.reached.push(index);
        }
        Expr::new(block.ty, ExprKind::Var(locations[index].1))
    }

    fn contents(&mut self, block: &Block<Function<'p>>) -> Expr {
        let fields = block.fields.borrow();
        if self.reader.tables.types.constructor_count(block.ty) == 0 {
            let shown = fields.iter().take(self.budget + 1);
            return prim(Prim::ArrayOf, shown.map(|item| self.value(item)).collect(), block.ty);
        }
        let fields = fields.iter().map(|field| self.value(field)).collect();
        self.construction(block.constructor, fields, block.ty)
    }

    fn construction(&self, constructor: u32, mut fields: Vec<Expr>, ty: Ty) -> Expr {
        if self.machine.is_wrapper(ty) { fields.swap_remove(0) } else { construct(constructor, fields, ty) }
    }

    fn function(&mut self, value: &Function<'p>) -> Expr {
        match value {
            Function::Free(var) => untyped(ExprKind::Var(*var)),
            Function::Closure(closure) => match closure.name {
                Some(name) => apply(untyped(ExprKind::Var(name)), self.arguments(&closure.given), Ty::UNIT),
                None if self.machine.is_library_closure(closure) => self.word(|words| words.library_function),
                None => untyped(ExprKind::Lambda(Box::new(self.lambda(closure.lambda, &closure.scope)))),
            },
            Function::Continuation(continuation) => {
                let body = self.context(&continuation.frames, self.word(|words| words.hole));
                let escaping = |body| apply(self.word(|words| words.escape), vec![body], Ty::UNIT);
                function(self.reader.words.hole, if continuation.escapes { escaping(body) } else { body })
            }
        }
    }

    /// Leaves out the checks of an untyped program, and the places that they are given.
    fn application(&self, function: Expr, mut args: Vec<Expr>) -> Expr {
        let name = if let ExprKind::Var(var) = function.kind { Some(var) } else { None };
        match self.machine.role(name) {
            Some(Role::Check(_) | Role::Call) if args.len() > 1 => {
                let rest = args.split_off(2);
                apply(args.remove(1), rest, Ty::UNIT)
            }
            Some(Role::Comparison) if args.len() > 2 => apply(function, args.split_off(args.len() - 2), Ty::UNIT),
            _ => apply(function, args, Ty::UNIT),
        }
    }

    fn lambda(&mut self, lambda: &'p Lambda, scope: &Scope<'p>) -> Lambda {
        Lambda { params: lambda.params.clone(), body: self.expr(&lambda.body, scope) }
    }

    fn clause(&mut self, clause: &'p Clause, scope: &Scope<'p>) -> Clause {
        Clause { var: clause.var, body: self.expr(&clause.body, scope) }
    }

    fn boxed(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Box<Expr> {
        Box::new(self.expr(expr, scope))
    }

    fn handler(&mut self, handler: &'p Handler, scope: &Scope<'p>, body: Expr) -> Expr {
        let on_return = self.clause(&handler.on_return, scope);
        let on_raise = handler.on_raise.as_ref().map(|clause| self.clause(clause, scope));
        let cases =
            handler.cases.iter().map(|case| EffectCase { body: self.expr(&case.body, scope), ..*case }).collect();
        untyped(ExprKind::Handle(Box::new(Handler { body, on_return, on_raise, cases, shallow: handler.shallow })))
    }

    /// `first` replaces the first binding's value. Top-level functions are known by their names, and left out.
    fn block(&mut self, rest: Rest<'p>, scope: &Scope<'p>, mut first: Option<Expr>) -> Expr {
        let mut bindings = Vec::new();
        for (index, binding) in rest.bindings.iter().enumerate() {
            let replacement = first.take();
            let is_hidden = self.machine.is_scaffolding(binding)
                || self.machine.defines_function(Rest { bindings: &rest.bindings[index..], ..rest });
            if is_hidden && replacement.is_none() {
                continue;
            }
            if self.budget == 0 && replacement.is_none() {
                break;
            }
            let value = |line: &mut Self, value| replacement.unwrap_or_else(|| line.expr(value, scope));
            bindings.push(match binding {
                Binding::Let(var, bound) | Binding::Strict(var, bound) => Binding::Let(*var, value(self, bound)),
                Binding::Do(effect) => Binding::Do(value(self, effect)),
                Binding::Rec(group) => {
                    Binding::Rec(group.iter().map(|(name, lambda)| (*name, self.lambda(lambda, scope))).collect())
                }
                Binding::Group(_) => unreachable!("the order of evaluation is fixed first"),
            });
        }
        block(bindings, self.expr(rest.body, scope))
    }

    fn expr(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Expr {
        if let Some(omitted) = self.spend() {
            return omitted;
        }
        match &expr.kind {
            ExprKind::Var(var) => scope.lookup(*var).map_or_else(|| expr.clone(), |found| self.argument(&found)),
            ExprKind::Const(_) | ExprKind::Forward => expr.clone(),
            ExprKind::Lambda(lambda) => untyped(ExprKind::Lambda(Box::new(self.lambda(lambda, scope)))),
            ExprKind::ByName(delayed) => self.expr(delayed, scope),
            ExprKind::Block(bindings, body) => self.block(Rest { bindings, body, is_top_level: false }, scope, None),
            // The source has no join points, so each jump is shown as its target.
            ExprKind::Join { label, params, target, body } => {
                self.expr(body, &scope.with(Entry::Join { label: *label, params, target }))
            }
            ExprKind::Jump(label, args) => {
                let arguments = args.iter().map(|arg| Argument::Delayed(arg, scope.clone())).collect();
                let (target, scope) = scope.jump(*label, arguments).expect("a label is in scope");
                self.expr(target, &scope)
            }
            ExprKind::While(test, body) => untyped(ExprKind::While(self.boxed(test, scope), self.boxed(body, scope))),
            ExprKind::Try { body, on_return, on_raise } => {
                let kind = FrameKind::Try { on_return: on_return.as_deref(), on_raise };
                let body = self.expr(body, scope);
                self.plug(&Frame { kind, scope: scope.clone() }, body)
            }
            ExprKind::Handle(handler) => {
                let body = self.expr(&handler.body, scope);
                self.handler(handler, scope, body)
            }
            _ => {
                let parts = operands(expr).into_iter().map(|operand| self.expr(operand, scope)).collect();
                self.with_operands(expr, scope, parts)
            }
        }
    }

    /// `expr`, with `parts` for what `operands` gives.
    fn with_operands(&mut self, expr: &'p Expr, scope: &Scope<'p>, mut parts: Vec<Expr>) -> Expr {
        for (part, operand) in parts.iter_mut().zip(operands(expr)) {
            if !matches!(part.kind, ExprKind::Prim(Prim::Construct(_), _)) {
                part.ty = operand.ty;
            }
        }
        let mut next = || Box::new(parts.remove(0));
        let kind = match &expr.kind {
            ExprKind::Apply(..) => return self.application(*next(), parts),
            ExprKind::Prim(Prim::Construct(constructor), _) => return self.construction(*constructor, parts, expr.ty),
            ExprKind::Prim(prim, _) | ExprKind::Checked(prim, _) => ExprKind::Prim(*prim, parts),
            ExprKind::Control(operator, _) => ExprKind::Control(*operator, parts),
            ExprKind::Jump(label, _) => ExprKind::Jump(*label, parts),
            ExprKind::If(_, yes, no) => ExprKind::If(next(), self.boxed(yes, scope), self.boxed(no, scope)),
            ExprKind::Raise(_) => ExprKind::Raise(next()),
            ExprKind::Exit(_) => ExprKind::Exit(next()),
            ExprKind::Case { scrutinee, .. } if self.machine.is_prompt(scrutinee.ty) => return *next(),
            ExprKind::Case { arms, default, .. } => {
                let arm = |arm: &'p Arm| Arm { fields: arm.fields.clone(), body: self.expr(&arm.body, scope), ..*arm };
                let arms = arms.iter().map(arm).collect();
                ExprKind::Case { scrutinee: next(), arms, default: default.as_ref().map(|it| self.boxed(it, scope)) }
            }
            ExprKind::Switch { arms, default, .. } => {
                let arms = arms.iter().map(|(key, body)| (*key, self.expr(body, scope))).collect();
                ExprKind::Switch { scrutinee: next(), arms, default: self.boxed(default, scope) }
            }
            &ExprKind::For { counter, upwards, ref body, .. } => {
                ExprKind::For { counter, from: next(), to: next(), upwards, body: self.boxed(body, scope) }
            }
            _ => unreachable!("it has no operands"),
        };
        Expr::new(expr.ty, kind)
    }
}
