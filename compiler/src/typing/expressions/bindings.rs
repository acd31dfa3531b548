//! `let`, its annotations, and the value restriction.

use super::functions::is_function;
use super::patterns::Bound;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast;
use crate::typed::{Binding, Expr, ExprKind, Item, Let, Pattern, PatternKind, TypeId, ValueId};
use crate::typing::answers::Mark;
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::report::Why;
use crate::typing::scope::Entry;

/// The type that a binding's annotation gives it.
pub struct Declared<'b> {
    pub ty: TypeId,
    pub why: Why,
    /// The variables of `'a. t` or `type a. t`. They are two levels deeper than the `let`, so that nothing that is
    /// inferred for it can hold them.
    pub rigid: Vec<(&'b ast::Ident, TypeId)>,
    locally_abstract: bool,
}

impl Checker<'_> {
    pub fn plain_let(&self, pattern: Pattern, value: Expr) -> Item {
        let bindings = vec![Binding { pattern, value }];
        Item::Let(Let { recursive: false, quantified: Vec::new(), bindings, origin: self.origin() })
    }

    /// Checks `let .. and ..`, and gives the variables of each binding, for the caller to bring into scope.
    pub fn bindings(
        &mut self,
        recursive: bool,
        written: &[ast::Binding],
        items: &mut Vec<Item>,
    ) -> Checking<Vec<Vec<ValueId>>> {
        let mut bound = Vec::new();
        if recursive {
            bound.extend(self.recursive_bindings(written, items)?.into_iter().map(|id| vec![id]));
        } else {
            for binding in written {
                let mark = self.purity.mark();
                let (binding, ids) = self.deeper(|this| this.binding(binding))?;
                let is_value = self.is_value(&binding.value);
                items.push(self.generalised(false, is_value, vec![binding], &ids, mark)?);
                bound.push(ids);
            }
        }
        if written.len() > 1 {
            check_distinct(
                "variable",
                bound.iter().flatten().map(|&id| (&self.values[id].name, self.values[id].span)),
            )?;
        }
        Ok(bound)
    }

    pub fn generalised(
        &mut self,
        recursive: bool,
        is_value: bool,
        bindings: Vec<Binding>,
        ids: &[ValueId],
        mark: Mark,
    ) -> Checking<Item> {
        let patterns = bindings.iter().map(|binding| binding.pattern.ty);
        let types: Vec<TypeId> = patterns.chain(ids.iter().map(|&id| self.values[id].ty)).collect();
        let mut quantified = Vec::new();
        let carried = self.end_let(mark, &types, is_value.then_some(&mut quantified))?;
        if self.answer_mode {
            self.carried.extend(ids.iter().map(|&id| (id, carried.clone())));
        }
        for ty in types {
            if !is_value && self.types.weaken(ty, self.cx.level) && !self.in_library() {
                self.weak.extend(ids);
            }
        }
        Ok(Item::Let(Let { recursive, quantified, bindings, origin: self.origin() }))
    }

    fn binding(&mut self, written: &ast::Binding) -> Checking<(Binding, Vec<ValueId>)> {
        let mut declared = self.declared(written)?;
        let mut bound = Bound::default();
        let pattern = self.pattern(&written.pattern, declared.ty, declared.why, &mut bound)?;
        match (&written.pattern.kind, declared.why) {
            (ast::PatternKind::Var(_) | ast::PatternKind::Any, _) | (_, Why::Annotation(_)) => {}
            (ast::PatternKind::Annotated(_, annotation), _) => declared.why = Why::Annotation(annotation.span),
            _ => declared.why = Why::Like(pattern.span, "this pattern is for"),
        }
        let depth = self.cx.defining.len();
        if let (ast::PatternKind::Var(name), true) = (&written.pattern.kind, is_function(&written.value)) {
            self.cx.defining.push(ast::Ident { name: name.clone(), span: pattern.span });
        }
        let value = self.bound_value(&written.value, &declared)?;
        self.cx.defining.truncate(depth);
        declared.rigid.iter().for_each(|&(_, rigid)| self.types.release(rigid));
        Ok((Binding { pattern, value }, bound.values))
    }

    pub fn declared<'b>(&mut self, binding: &'b ast::Binding) -> Checking<Declared<'b>> {
        let mut declared = Declared { ty: self.fresh(), why: Why::Unknown, rigid: Vec::new(), locally_abstract: false };
        let Some(mut annotation) = binding.annotation.as_deref() else { return Ok(declared) };
        declared.why = Why::Annotation(annotation.span);
        if let ast::TypeKind::Poly { vars, locally_abstract, body } = &annotation.kind {
            let quote = if *locally_abstract { "" } else { "'" };
            let rigid =
                |var: &'b ast::Ident| (var, self.types.rigid(&format!("{quote}{}", var.name), self.cx.level + 1));
            (declared.rigid, declared.locally_abstract) = (vars.iter().map(rigid).collect(), *locally_abstract);
            annotation = body;
        }
        declared.ty = self.naming_rigid(&declared, |this| this.annotation(annotation))?;
        Ok(declared)
    }

    pub fn bound_value(&mut self, value: &ast::Expr, declared: &Declared) -> Checking<Expr> {
        let check = |this: &mut Self| this.argument(value, declared.ty, declared.why);
        if declared.rigid.is_empty() {
            return check(self);
        }
        let value = self.deeper(|this| this.naming_rigid(declared, check))?;
        if !self.is_value(&value) {
            let error = Diagnostic::error(value.span, "this definition is less general than its annotation");
            return Err(error
                .label("only a value can be polymorphic, and this is computed")
                .hint("write it as a `fun`"));
        }
        Ok(value)
    }

    /// Runs `work` with the quantified variables of an annotation in scope.
    fn naming_rigid<T>(&mut self, declared: &Declared, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        if declared.locally_abstract {
            return self.scoped(|this| {
                declared.rigid.iter().for_each(|&(var, rigid)| this.cx.env.bind(&var.name, Entry::Rigid(rigid)));
                work(this)
            });
        }
        let known = &mut self.cx.type_vars.known;
        let shadowed: Vec<_> =
            declared.rigid.iter().map(|&(var, rigid)| known.insert(var.name.clone(), rigid)).collect();
        let outcome = work(self);
        for (&(var, _), shadowed) in declared.rigid.iter().zip(shadowed).rev() {
            match shadowed {
                Some(ty) => self.cx.type_vars.known.insert(var.name.clone(), ty),
                None => self.cx.type_vars.known.remove(&var.name),
            };
        }
        outcome
    }

    /// Whether evaluating `expr` has no effect, makes nothing mutable and captures no continuation.
    pub fn is_value(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Var(..) | ExprKind::Primitive { .. } | ExprKind::Function { .. } => true,
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                parts.iter().all(|part| self.is_value(part))
            }
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::Lazy(inner) => self.is_value(inner),
            ExprKind::Record { base, fields } => {
                !self.is_mutable(expr.ty, None)
                    && base
                        .as_deref()
                        .into_iter()
                        .chain(fields.iter().map(|field| &field.value))
                        .all(|part| self.is_value(part))
            }
            ExprKind::Field(record, index) => self.is_value(record) && !self.is_mutable(record.ty, Some(*index)),
            ExprKind::If(condition, then, otherwise) => {
                [condition, then, otherwise].iter().all(|part| self.is_value(part))
            }
            ExprKind::Block(items, result) => self.is_value(result) && items.iter().all(|item| self.binds_values(item)),
            ExprKind::Apply(..)
            | ExprKind::SetField(..)
            | ExprKind::Match(_)
            | ExprKind::While(..)
            | ExprKind::For { .. }
            | ExprKind::Assert(_)
            | ExprKind::Unreachable => false,
        }
    }

    /// Whether an item does nothing but give names to values.
    pub fn binds_values(&mut self, item: &Item) -> bool {
        match item {
            Item::Let(group) => group.bindings.iter().all(|binding| {
                always_matches(&binding.pattern) && (!group.quantified.is_empty() || self.is_value(&binding.value))
            }),
            Item::Operands(operands) => operands.iter().all(|operand| self.is_value(&operand.value)),
            Item::Do(_) | Item::Extension(_) => false,
        }
    }
}

fn always_matches(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Any | PatternKind::Var(_) => true,
        PatternKind::Alias(inner, _) => always_matches(inner),
        PatternKind::Tuple(parts) => parts.iter().all(always_matches),
        _ => false,
    }
}
