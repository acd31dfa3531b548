//! Expressions.

use super::bindings::{Level, sequence};
use super::open::Tag;
use super::{Meaning, Specialiser};
use crate::core::build::{self, branch};
use crate::core::{Expr, ExprKind};
use crate::ir::{Const, Origin, Prim, Ty};
use crate::typed::{self, Constant, ConstructorId, ExprKind as Source, Primitive};

impl<'a> Specialiser<'a> {
    pub(super) fn expr(&mut self, expr: &'a typed::Expr) -> Expr {
        if self.origin == Origin::User {
            self.blamed = Some(expr.span);
        }
        self.count_expression();
        let ty = self.ty(expr.ty);
        if self.error.is_some() {
            return Expr { ty, ..build::unit() };
        }
        let mut translated = self.form(expr, ty);
        if translated.place.is_none() && !matches!(translated.kind, ExprKind::Var(_) | ExprKind::Const(_)) {
            translated.place = Some(self.tables.places.written(expr.span, self.function));
        }
        translated
    }

    fn form(&mut self, expr: &'a typed::Expr, ty: Ty) -> Expr {
        match &expr.kind {
            Source::Constant(constant) => build::constant(self.constant(constant)),
            Source::Var(value, instantiation) => match self.meaning(*value) {
                Meaning::Local(local) => local.get(),
                Meaning::Defined(id) | Meaning::Primitive { definition: Some(id), .. } => {
                    self.use_definition(id, *value, instantiation)
                }
                Meaning::Primitive { primitive, arity, definition: None } => {
                    self.primitive(primitive, arity, Vec::new(), ty)
                }
                Meaning::Relaxed(id) => self.use_relaxed(id, *value, instantiation),
                Meaning::Unbound => {
                    self.refuse_undefined(*value);
                    Expr { ty, ..build::unit() }
                }
            },
            Source::Primitive { primitive: Primitive::Missing, .. } => {
                self.refuse_missing(expr.span);
                Expr { ty, ..build::unit() }
            }
            Source::Primitive { primitive, arity } => self.primitive(*primitive, *arity, Vec::new(), ty),
            Source::Function { params, body } => self.function(params, body),
            Source::Apply(function, args) => self.application(function, args, ty),
            Source::Block(items, result) => {
                let (bindings, result) = self.items(items, Level::Nested, |this| this.expr(result));
                sequence(bindings, result)
            }
            Source::Tuple(parts) => build::construct(0, self.exprs(parts), ty),
            Source::Construct(id, args) => self.construction(*id, args, ty),
            Source::Tag(name, argument) => {
                let argument = argument.iter().map(|argument| self.expr(argument)).collect();
                self.construct_open(Tag::Variant(name.clone()), argument, ty)
            }
            Source::List(items) => self.list_literal(items, ty),
            Source::Array(items) => self.array_literal(items, ty),
            Source::Record { base, fields } => self.record(base.as_deref(), fields, ty),
            Source::Field(record, index, instance) => {
                let record = self.expr(record);
                self.read_field(record, *index, instance, ty)
            }
            Source::SetField(record, field) => {
                let record = self.expr(record);
                let value = self.field_value(field, record.ty);
                build::set_field(record, field.index, value)
            }
            Source::If(condition, then, otherwise) => {
                branch(self.expr(condition), self.expr(then), self.expr(otherwise))
            }
            Source::Match(node) => self.cases(node, expr.span, ty),
            Source::While(condition, body) => {
                Expr::new(ty, ExprKind::While(self.boxed(condition), self.statement(body)))
            }
            Source::For { counter, from, to, upwards, body } => {
                let (from, to) = (self.boxed(from), self.boxed(to));
                let counter = self.declare(*counter).var;
                Expr::new(ty, ExprKind::For { counter, from, to, upwards: *upwards, body: self.statement(body) })
            }
            Source::Assert(condition) => {
                let failure = self.raise_at(ConstructorId::ASSERT_FAILURE, expr.span, ty);
                match condition.kind {
                    Source::Constant(Constant::Bool(false)) => failure,
                    _ => branch(self.expr(condition), build::unit(), failure),
                }
            }
            Source::Lazy(body) => {
                let is_value = matches!(body.kind, Source::Constant(_) | Source::Var(..) | Source::Function { .. });
                let body = self.expr(body);
                if is_value { self.forced(body, ty) } else { self.suspended(body, ty) }
            }
            Source::Identity(id) => self.packed_identity(*id),
            Source::Unreachable => self.raise_at(ConstructorId::MATCH_FAILURE, expr.span, ty),
        }
    }

    pub(super) fn exprs(&mut self, exprs: &'a [typed::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, expr: &'a typed::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    /// The body of a loop, which the source lets have any type.
    fn statement(&mut self, expr: &'a typed::Expr) -> Box<Expr> {
        let expr = self.expr(expr);
        Box::new(if expr.ty == Ty::UNIT { expr } else { build::ignore(expr) })
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Const {
        match constant {
            Constant::Unit => Const::Unit,
            Constant::Bool(value) => Const::Bool(*value),
            Constant::Int(value) => Const::Int(*value),
            Constant::Float(value) => Const::Float(value.to_bits()),
            Constant::Char(value) => Const::Char(*value),
            Constant::String(text) => Const::String(self.tables.symbols.intern(text)),
        }
    }

    pub(super) fn as_primitive(&mut self, expr: &'a typed::Expr) -> Option<(Primitive, u32)> {
        match &expr.kind {
            Source::Primitive { primitive: Primitive::Missing, .. } => None,
            Source::Primitive { primitive, arity } => Some((*primitive, *arity)),
            Source::Var(value, _) => match self.meaning(*value) {
                Meaning::Primitive { primitive, arity, .. } => Some((primitive, arity)),
                Meaning::Local(_) | Meaning::Defined(_) | Meaning::Relaxed(_) | Meaning::Unbound => None,
            },
            _ => None,
        }
    }

    fn application(&mut self, function: &'a typed::Expr, args: &'a [typed::Expr], ty: Ty) -> Expr {
        match (self.as_primitive(function), args) {
            (Some((Primitive::Apply, _)), [function, _, ..]) => {
                let args = self.exprs(&args[1..]);
                self.call(function, args, ty)
            }
            (Some((Primitive::Pipe, _)), [argument, function]) => self.pipe(argument, function, ty),
            _ => {
                let blamed = self.blamed;
                let args = self.exprs(args);
                self.blamed = blamed;
                self.call(function, args, ty)
            }
        }
    }

    /// `argument |> function`, whose operands are those two.
    fn pipe(&mut self, argument: &'a typed::Expr, function: &'a typed::Expr, ty: Ty) -> Expr {
        let argument = self.expr(argument);
        match &function.kind {
            Source::Var(..) | Source::Primitive { .. } | Source::Function { .. } => {
                self.call(function, vec![argument], ty)
            }
            Source::Apply(primitive, first) if self.awaits_operands(primitive, first) => {
                let mut operands = self.exprs(first);
                operands.insert(0, argument);
                let (bindings, mut operands) = self.all_atoms(operands);
                operands.rotate_left(1);
                sequence(bindings, self.call(primitive, operands, ty))
            }
            _ => {
                let function = self.expr(function);
                self.primitive(Primitive::Pipe, 2, vec![argument, function], ty)
            }
        }
    }

    /// Whether `function` is a primitive that takes all its operands' values, and needs more than `given`.
    fn awaits_operands(&mut self, function: &'a typed::Expr, given: &[typed::Expr]) -> bool {
        match self.as_primitive(function) {
            None | Some((Primitive::Apply | Primitive::Pipe | Primitive::ShortCircuit(_), _)) => false,
            Some((_, arity)) => given.len() < arity as usize,
        }
    }

    /// Applies `function`, which is evaluated first. `(f a) b` is `f a b` if it cannot matter when `b` is evaluated.
    fn call(&mut self, function: &'a typed::Expr, args: Vec<Expr>, ty: Ty) -> Expr {
        if let Some((primitive, arity)) = self.as_primitive(function) {
            return self.primitive(primitive, arity, args, ty);
        }
        if let Source::Apply(inner, first) = &function.kind
            && match self.as_primitive(inner) {
                Some(_) => self.awaits_operands(inner, first),
                None => args.iter().all(is_inert),
            }
        {
            let mut all = self.exprs(first);
            all.extend(args);
            return self.call(inner, all, ty);
        }
        let function = self.expr(function);
        build::apply(function, args, ty)
    }
}

/// Whether evaluating `expr` has no effect and depends on none.
pub fn is_inert(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Lambda(_) => true,
        ExprKind::Prim(Prim::Construct(_) | Prim::ArrayOf, parts) => parts.iter().all(is_inert),
        _ => false,
    }
}
