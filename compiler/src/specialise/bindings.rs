//! Blocks, `let`s and the patterns that they and functions bind.

use super::derive::Derivation;
use super::instances::ScopeId;
use super::matching::{Choice, Failure};
use super::relaxed::RelaxedId;
use super::{Meaning, Specialiser, Unused, into_lambda};
use crate::core::build::{self, Local};
use crate::core::{Binding, Expr, ExprKind, Group};
use crate::diagnostic::Span;
use crate::ir::{Origin, Prim, Ty};
use crate::typed::walk::pattern_variables;
use crate::typed::{self, Constant, Item, Pattern, PatternKind, ValueId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Top,
    Nested,
}

/// A `let` whose code is made once all its uses are known.
enum Gap {
    Copies(ScopeId),
    Relaxed(RelaxedId),
}

impl<'a> Specialiser<'a> {
    pub(super) fn items(
        &mut self,
        items: &'a [Item],
        level: Level,
        result: impl FnOnce(&mut Self) -> Expr,
    ) -> (Vec<Binding>, Expr) {
        let mut bindings = Vec::new();
        let mut gaps = Vec::new();
        for item in items {
            match item {
                Item::Let(group) => {
                    gaps.extend(self.group(group, level, &mut bindings).map(|gap| (bindings.len(), gap, group.origin)))
                }
                Item::Operands(operands) => {
                    let mut named = Vec::new();
                    for operand in operands {
                        let value = self.expr(&operand.value);
                        self.bind_pattern(&operand.pattern, value, operand.pattern.span, &mut named);
                    }
                    bindings.extend(build::operands(named));
                }
                Item::Do(expr) => bindings.push(Binding::Do(self.expr(expr))),
                Item::Extension(id) => {
                    let identity = self.temporary("identity", Ty::INT);
                    bindings.push(identity.bind(self.call_derived(Derivation::NextIdentity, vec![build::unit()])));
                    self.identities.insert(*id, identity);
                }
            }
        }
        let result = result(self);
        if gaps.is_empty() {
            return (bindings, result);
        }
        // A definition's copies can use only earlier definitions, so the gaps are filled from the last to the first.
        let mut parts = Vec::new();
        for (position, gap, origin) in gaps.into_iter().rev() {
            parts.push(bindings.split_off(position));
            let copies = match gap {
                Gap::Copies(scope) => self.close(scope),
                Gap::Relaxed(id) => self.close_relaxed(id),
            };
            parts.push(match origin {
                Origin::User => vec![Binding::Group(Group::Copies(copies))],
                Origin::Library => copies,
            });
        }
        bindings.extend(parts.into_iter().rev().flatten());
        (bindings, result)
    }

    /// Translates a `let` now, or leaves a gap for it.
    fn group(&mut self, group: &'a typed::Let, level: Level, bindings: &mut Vec<Binding>) -> Option<Gap> {
        if let Some(scope) = self.defer_primitive(group) {
            return Some(Gap::Copies(scope));
        }
        let params = self.relevant_variables(group);
        let first = &group.bindings[0];
        let is_function =
            matches!(first.value.kind, typed::ExprKind::Function { .. } | typed::ExprKind::Primitive { .. });
        let is_droppable = match group.origin {
            Origin::Library => is_function || level == Level::Top,
            Origin::User => is_function && self.kept == Unused::None,
        };
        let is_polymorphic = params.iter().any(|params| !params.is_empty());
        if is_polymorphic && group.is_relaxed {
            return Some(Gap::Relaxed(self.open_relaxed(group)));
        }
        if is_droppable || is_polymorphic || group.is_knot() {
            return Some(Gap::Copies(self.defer(group, params)));
        }
        if group.recursive {
            let variables = group.bindings.iter().flat_map(|binding| pattern_variables(&binding.pattern));
            let vars: Vec<_> = variables.map(|value| self.declare(value).var).collect();
            let functions: Vec<Expr> = group.bindings.iter().map(|binding| self.bound_value(binding)).collect();
            if self.error.is_none() {
                bindings.push(Binding::Rec(vars.into_iter().zip(functions.into_iter().map(into_lambda)).collect()));
            }
        } else {
            let value = self.bound_value(first);
            if let PatternKind::Var(variable) = first.pattern.kind {
                let local = self.declare(variable);
                bindings.push(self.let_binding(variable, local, value));
            } else {
                self.bind_pattern(&first.pattern, value, first.pattern.span, bindings);
            }
        }
        None
    }

    /// The value of a binding. If that is a named function, the places inside it say so.
    pub(super) fn bound_value(&mut self, binding: &'a typed::Binding) -> Expr {
        let outer = self.function;
        if let PatternKind::Var(variable) = binding.pattern.kind
            && let typed::ExprKind::Function { .. } = binding.value.kind
        {
            let info = &self.source.values[variable];
            self.function = Some(self.tables.symbols.intern([&*info.qualifier, &*info.name].concat()));
        }
        let value = self.expr(&binding.value);
        self.function = outer;
        value
    }

    pub(super) fn let_binding(&self, variable: ValueId, local: Local, value: Expr) -> Binding {
        let info = &self.source.values[variable];
        if info.temporary || info.origin == Origin::Library {
            local.bind(value)
        } else {
            Binding::Let(local.var, value)
        }
    }

    pub(super) fn function(&mut self, params: &'a [Pattern], body: &'a typed::Expr) -> Expr {
        let mut bindings = Vec::new();
        let mut parameter = |pattern: &'a Pattern| {
            if let PatternKind::Var(variable) = pattern.kind {
                return self.declare(variable);
            }
            let ty = self.ty(pattern.ty);
            if is_wild(pattern) {
                return self.parameter("_", ty);
            }
            let param = self.parameter("p", ty);
            self.bind_pattern(pattern, param.get(), pattern.span, &mut bindings);
            param
        };
        let params: Vec<Local> = params.iter().map(&mut parameter).collect();
        let body = self.expr(body);
        self.lambda(&params, sequence(bindings, body))
    }

    /// Binds the pattern's variables at the end of `bindings`. A failure has the place `span`.
    pub(super) fn bind_pattern(&mut self, pattern: &'a Pattern, value: Expr, span: Span, bindings: &mut Vec<Binding>) {
        match (&pattern.kind, value) {
            (_, value) if is_wild(pattern) => bindings.push(Binding::Do(value)),
            (&PatternKind::Var(variable), value) => bindings.push(self.declare_strict(variable).bind(value)),
            (PatternKind::Tuple(parts), Expr { kind: ExprKind::Prim(Prim::Construct(_), values), .. })
                if parts.iter().all(is_plain) =>
            {
                let mut operands = Vec::new();
                for (part, value) in parts.iter().zip(values) {
                    let mut operand = Vec::new();
                    self.bind_pattern(part, value, span, &mut operand);
                    operands.push(operand);
                }
                bindings.push(Binding::Group(Group::Operands(operands)));
            }
            (PatternKind::Tuple(parts), value) => self.bind_fields((0..).zip(parts), value, span, bindings),
            (PatternKind::Record(fields), value) => {
                self.bind_fields(fields.iter().map(|(index, field)| (*index, field)), value, span, bindings);
            }
            (_, value) => {
                let locals: Vec<(ValueId, Local)> = pattern_variables(pattern)
                    .into_iter()
                    .map(|variable| (variable, self.declare_strict(variable)))
                    .collect();
                let ty = self.pack(locals.iter().map(|(_, local)| local.get()).collect()).ty;
                let matched = self.decide(value, &[Choice::variables_of(pattern)], Failure::Unmatched(span), ty);
                locals.iter().for_each(|&(variable, local)| self.values[variable] = Meaning::Local(local));
                match locals.as_slice() {
                    [] => bindings.push(Binding::Do(matched)),
                    [(_, only)] => bindings.push(only.bind(matched)),
                    _ => {
                        let packed = self.name(matched, bindings);
                        let unpack = |(index, &(_, local)): (u32, &(ValueId, Local))| {
                            local.bind(build::field(packed.get(), index, local.ty))
                        };
                        bindings.extend((0..).zip(&locals).map(unpack));
                    }
                }
            }
        }
    }

    fn bind_fields(
        &mut self,
        fields: impl Iterator<Item = (u32, &'a Pattern)>,
        value: Expr,
        span: Span,
        bindings: &mut Vec<Binding>,
    ) {
        let whole = self.name(value, bindings);
        for (index, pattern) in fields.filter(|(_, pattern)| !is_wild(pattern)) {
            let ty = self.ty(pattern.ty);
            let value = self.read_field(whole.get(), index, &[], ty);
            self.bind_pattern(pattern, value, span, bindings);
        }
    }

    /// Any number of values as one.
    pub(super) fn pack(&mut self, mut values: Vec<Expr>) -> Expr {
        if values.len() > 1 { self.tuple(values) } else { values.pop().unwrap_or_else(build::unit) }
    }
}

/// One flat block, also where `result` is a block.
pub fn sequence(mut bindings: Vec<Binding>, result: Expr) -> Expr {
    match result.kind {
        ExprKind::Block(more, last) if !bindings.is_empty() => {
            bindings.extend(more);
            build::block(bindings, Expr { place: last.place.or(result.place), ..*last })
        }
        _ => build::block(bindings, result),
    }
}

fn is_wild(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Any | PatternKind::Constant(Constant::Unit))
}

/// Whether matching neither fails nor reads anything that can change, so that it can happen early.
fn is_plain(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Var(_) => true,
        PatternKind::Tuple(parts) => parts.iter().all(is_plain),
        _ => is_wild(pattern),
    }
}
