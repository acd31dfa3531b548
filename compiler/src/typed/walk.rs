//! Walks over the typed tree.

use super::{Case, Expr, ExprKind, Item, Let, Pattern, PatternKind, Program, ValueId};
use crate::ir::Origin;

/// Visits each expression of the user's code, outer ones first.
pub fn user_expressions<'a>(program: &'a Program, visit: &mut impl FnMut(&'a Expr)) {
    let enters = &|group: &Let| holds_user_code(program, group);
    let walk = &mut |expr| expression(enters, expr, visit);
    values(enters, &program.phrases, walk);
    values(enters, &program.unapplied, walk);
    program.result.iter().for_each(walk);
}

/// Visits each expression in an item, outer ones first.
pub fn item_expressions<'a>(item: &'a Item, visit: &mut impl FnMut(&'a Expr)) {
    values(&|_| true, std::slice::from_ref(item), &mut |value| expression(&|_| true, value, visit));
}

/// Visits the outermost expressions of the user's code among `items`.
pub fn user_values<'a>(program: &'a Program, items: &'a [Item], visit: &mut impl FnMut(&'a Expr)) {
    values(&|group| holds_user_code(program, group), items, visit);
}

/// Visits the expressions of the user's code that stand directly in `expr`.
pub fn user_parts<'a>(program: &'a Program, expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    parts(&|group| holds_user_code(program, group), expr, visit);
}

/// The `let`s among `items` that hold the user's code.
pub fn user_lets<'a>(program: &'a Program, items: &'a [Item]) -> impl Iterator<Item = &'a Let> {
    items.iter().filter_map(|item| match item {
        Item::Let(group) if holds_user_code(program, group) => Some(group),
        Item::Let(_) | Item::Operands(_) | Item::Do(_) | Item::Extension(_) => None,
    })
}

fn holds_user_code(program: &Program, group: &Let) -> bool {
    group.origin == Origin::User
        || matches!(group.bindings[0].pattern.kind, PatternKind::Var(value) if program.values[value].temporary)
}

fn values<'a>(enters: &dyn Fn(&Let) -> bool, items: &'a [Item], visit: &mut impl FnMut(&'a Expr)) {
    for item in items {
        match item {
            Item::Let(group) if enters(group) => {
                group.bindings.iter().for_each(|binding| visit(&binding.value));
            }
            Item::Operands(operands) => operands.iter().for_each(|operand| visit(&operand.value)),
            Item::Do(expr) => visit(expr),
            Item::Let(_) | Item::Extension(_) => {}
        }
    }
}

fn expression<'a>(enters: &dyn Fn(&Let) -> bool, expr: &'a Expr, visit: &mut impl FnMut(&'a Expr)) {
    visit(expr);
    parts(enters, expr, &mut |part| expression(enters, part, visit));
}

fn parts<'a>(enters: &dyn Fn(&Let) -> bool, expr: &'a Expr, mut walk: &mut impl FnMut(&'a Expr)) {
    if let ExprKind::Block(block, _) = &expr.kind {
        values(enters, block, walk);
    }
    match &expr.kind {
        ExprKind::Constant(_)
        | ExprKind::Var(..)
        | ExprKind::Primitive { .. }
        | ExprKind::Identity(_)
        | ExprKind::Unreachable => {}
        ExprKind::Function { body: part, .. }
        | ExprKind::Block(_, part)
        | ExprKind::Field(part, ..)
        | ExprKind::Assert(part)
        | ExprKind::Lazy(part) => walk(part),
        ExprKind::Tag(_, argument) => argument.as_deref().into_iter().for_each(walk),
        ExprKind::Apply(function, args) => std::iter::once(&**function).chain(args).for_each(walk),
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) | ExprKind::Array(parts) => {
            parts.iter().for_each(walk);
        }
        ExprKind::Record { base, fields } => {
            base.as_deref().into_iter().chain(fields.iter().map(|field| &field.value)).for_each(walk);
        }
        ExprKind::SetField(record, field) => [record, &field.value].into_iter().for_each(walk),
        ExprKind::While(first, second) => {
            [first, second].into_iter().for_each(|part| walk(part));
        }
        ExprKind::If(first, second, third) | ExprKind::For { from: first, to: second, body: third, .. } => {
            [first, second, third].into_iter().for_each(|part| walk(part));
        }
        ExprKind::Match(node) => {
            walk(&node.scrutinee);
            let effects = node.effects.iter().map(|effect| &effect.case);
            for Case { guard, body, .. } in node.cases.iter().chain(&node.exceptions).chain(effects) {
                guard.iter().chain([body]).for_each(&mut walk);
            }
        }
    }
}

/// The variables that a pattern binds, in the order of their ids.
pub fn pattern_variables(pattern: &Pattern) -> Vec<ValueId> {
    if let PatternKind::Var(value) = pattern.kind {
        return vec![value];
    }
    let mut variables = Vec::new();
    for part in subpatterns(pattern) {
        if let PatternKind::Var(value) | PatternKind::Alias(_, value) = part.kind {
            variables.push(value);
        }
    }
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// The pattern and all those in it, outer ones first.
pub fn subpatterns(pattern: &Pattern) -> Vec<&Pattern> {
    let (mut found, mut next) = (vec![pattern], 0);
    while let Some(&pattern) = found.get(next) {
        next += 1;
        match &pattern.kind {
            PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(_) | PatternKind::CharRange(..) => {}
            PatternKind::Alias(inner, _) | PatternKind::Lazy(inner) => found.push(inner),
            PatternKind::Tuple(parts)
            | PatternKind::Construct(_, parts)
            | PatternKind::Array(parts)
            | PatternKind::Or(parts) => found.extend(parts),
            PatternKind::Record(fields) => found.extend(fields.iter().map(|(_, field)| field)),
            PatternKind::Tag(_, argument) => found.extend(argument.as_deref()),
        }
    }
    found
}

/// Makes a pattern bind only the variables that it `keeps`.
pub fn retain_variables(pattern: &mut Pattern, keeps: &impl Fn(ValueId) -> bool) {
    let retain = |part: &mut Pattern| retain_variables(part, keeps);
    match &mut pattern.kind {
        PatternKind::Var(value) if !keeps(*value) => pattern.kind = PatternKind::Any,
        PatternKind::Alias(inner, value) if !keeps(*value) => {
            retain(inner);
            pattern.kind = std::mem::replace(&mut inner.kind, PatternKind::Any);
        }
        PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(_) | PatternKind::CharRange(..) => {}
        PatternKind::Alias(inner, _) | PatternKind::Lazy(inner) => retain(inner),
        PatternKind::Tuple(parts)
        | PatternKind::Construct(_, parts)
        | PatternKind::Array(parts)
        | PatternKind::Or(parts) => parts.iter_mut().for_each(retain),
        PatternKind::Record(fields) => fields.iter_mut().for_each(|(_, field)| retain(field)),
        PatternKind::Tag(_, argument) => argument.as_deref_mut().into_iter().for_each(retain),
    }
}
