//! Shorthands for core expressions.

use crate::core::{Arm, Binding, Expr, ExprKind, Group};
use crate::ir::{Comparison, Const, Prim, Ty, Var};

/// A core variable with its type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Local {
    pub var: Var,
    pub ty: Ty,
}

impl Local {
    pub fn get(self) -> Expr {
        Expr::new(self.ty, ExprKind::Var(self.var))
    }

    pub fn bind(self, value: Expr) -> Binding {
        Binding::Strict(self.var, value)
    }
}

pub fn vars(locals: &[Local]) -> Vec<Var> {
    locals.iter().map(|local| local.var).collect()
}

pub fn values(locals: &[Local]) -> Vec<Expr> {
    locals.iter().map(|local| local.get()).collect()
}

pub fn constant(value: Const) -> Expr {
    Expr::new(value.ty(), ExprKind::Const(value))
}

pub fn unit() -> Expr {
    constant(Const::Unit)
}

pub fn int(value: i64) -> Expr {
    constant(Const::Int(value))
}

pub fn float(value: f64) -> Expr {
    constant(Const::Float(value.to_bits()))
}

pub fn boolean(value: bool) -> Expr {
    constant(Const::Bool(value))
}

pub fn prim(op: Prim, operands: Vec<Expr>, ty: Ty) -> Expr {
    Expr::new(ty, ExprKind::Prim(op, operands))
}

pub fn routine(name: &str, operands: Vec<Expr>, ty: Ty) -> Expr {
    prim(Prim::named(name).unwrap_or_else(|| panic!("the runtime has no routine `{name}`")), operands, ty)
}

pub fn arithmetic(op: Prim, left: Expr, right: Expr) -> Expr {
    prim(op, vec![left, right], Ty::INT)
}

pub fn test(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    prim(Prim::Compare(comparison), vec![left, right], Ty::BOOL)
}

pub fn not(value: Expr) -> Expr {
    prim(Prim::Not, vec![value], Ty::BOOL)
}

pub fn ordinal(value: Expr) -> Expr {
    if value.ty == Ty::INT { value } else { prim(Prim::Ordinal, vec![value], Ty::INT) }
}

pub fn construct(constructor: u32, fields: Vec<Expr>, ty: Ty) -> Expr {
    prim(Prim::Construct(constructor), fields, ty)
}

pub fn field(record: Expr, index: u32, ty: Ty) -> Expr {
    prim(Prim::Field(index), vec![record], ty)
}

pub fn set_field(record: Expr, index: u32, value: Expr) -> Expr {
    prim(Prim::SetField(index), vec![record, value], Ty::UNIT)
}

pub fn array_length(array: Expr) -> Expr {
    prim(Prim::ArrayLength, vec![array], Ty::INT)
}

pub fn array_item(array: Expr, index: Expr, ty: Ty) -> Expr {
    prim(Prim::ArrayGet, vec![array, index], ty)
}

pub fn apply(function: Expr, arguments: Vec<Expr>, ty: Ty) -> Expr {
    if arguments.is_empty() { function } else { Expr::new(ty, ExprKind::Apply(Box::new(function), arguments)) }
}

pub fn block(bindings: Vec<Binding>, result: Expr) -> Expr {
    if bindings.is_empty() { result } else { Expr::new(result.ty, ExprKind::Block(bindings, Box::new(result))) }
}

/// Leaves the order of `bindings`, each of which evaluates one operand of an operation, to the strategy.
pub fn operands(bindings: Vec<Binding>) -> Vec<Binding> {
    if bindings.is_empty() {
        return bindings;
    }
    vec![Binding::Group(Group::Operands(bindings.into_iter().map(|binding| vec![binding]).collect()))]
}

pub fn branch(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::new(then.ty, ExprKind::If(Box::new(condition), Box::new(then), Box::new(otherwise)))
}

pub fn arm(constructor: u32, fields: &[Local], body: Expr) -> Arm {
    Arm { constructor, fields: vars(fields), body }
}

pub fn case(scrutinee: Expr, arms: Vec<Arm>, default: Option<Expr>, ty: Ty) -> Expr {
    Expr::new(ty, ExprKind::Case { scrutinee: Box::new(scrutinee), arms, default: default.map(Box::new) })
}

pub fn switch(scrutinee: Expr, arms: Vec<(i64, Expr)>, default: Expr) -> Expr {
    if arms.is_empty() {
        return default;
    }
    Expr::new(default.ty, ExprKind::Switch { scrutinee: Box::new(scrutinee), arms, default: Box::new(default) })
}

pub fn join(label: Var, params: &[Local], target: Expr, body: Expr) -> Expr {
    let ty = body.ty;
    Expr::new(ty, ExprKind::Join { label, params: vars(params), target: Box::new(target), body: Box::new(body) })
}

pub fn jump(label: Var, arguments: Vec<Expr>, ty: Ty) -> Expr {
    Expr::new(ty, ExprKind::Jump(label, arguments))
}

pub fn raise(exception: Expr, ty: Ty) -> Expr {
    Expr::new(ty, ExprKind::Raise(Box::new(exception)))
}

pub fn ignore(value: Expr) -> Expr {
    block(vec![Binding::Do(value)], unit())
}
