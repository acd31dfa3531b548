//! `let` and its annotations.

use super::functions::is_function;
use super::patterns::Bound;
use super::sequencing::Run;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::walk::pattern_variables;
use crate::typed::{Binding, Expr, Item, Let, Pattern, TypeId, ValueId};
use crate::typing::answers::Mark;
use crate::typing::checker::{Checker, Checking, check_distinct};
use crate::typing::report::Why;
use crate::typing::scope::Entry;
use crate::typing::types::RigidKind;

/// The type that a binding's annotation gives it.
pub(super) struct Declared<'b> {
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
        Item::Let(Let { recursive: false, quantified: Vec::new(), is_relaxed: false, bindings, origin: self.origin() })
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
                let mark = self.answers.purity.mark();
                let (binding, variables, declared) = self.deeper(|this| this.binding(binding))?;
                let span = binding.value.span;
                self.define_generally(binding, mark, items)?;
                self.check_generality(&declared, span)?;
                items.extend(self.read_fields(&variables.fields)?);
                bound.push(variables.values);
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

    /// Adds the `let` of a binding that began at `mark` to `items`, as polymorphic as the value restriction allows.
    pub(super) fn define_generally(&mut self, mut binding: Binding, mark: Mark, items: &mut Vec<Item>) -> Checking<()> {
        let ids = pattern_variables(&binding.pattern);
        let mut is_value = self.is_value(&binding.value);
        if !is_value && self.generalises_computations() && self.is_nonexpansive(&binding.value) {
            self.types.weaken(self.answers.due_type(), self.context.level);
            if self.binds_varying(std::slice::from_ref(&binding)) {
                self.split_operands([&mut binding.value], items);
                is_value = true;
            }
        }
        items.push(self.generalised(false, is_value, vec![binding], &ids, mark)?);
        Ok(())
    }

    /// Checks that the variables of an annotation `'a. t` have been quantified.
    fn check_generality(&self, declared: &Declared, span: Span) -> Checking<()> {
        let is_weak = |&(_, var): &(_, TypeId)| self.types.level(var) <= self.context.level;
        if declared.rigid.iter().any(is_weak) { Err(less_general(span)) } else { Ok(()) }
    }

    pub(super) fn generalised(
        &mut self,
        recursive: bool,
        is_value: bool,
        bindings: Vec<Binding>,
        ids: &[ValueId],
        mark: Mark,
    ) -> Checking<Item> {
        let patterns = bindings.iter().map(|binding| binding.pattern.ty);
        let types: Vec<TypeId> = patterns.chain(ids.iter().map(|&id| self.values[id].ty)).collect();
        let (mut quantified, may_relax) = (Vec::new(), !recursive && self.generalises_computations());
        if is_value {
            let carried = self.generalise(mark, &types, &mut quantified)?;
            self.variables.carry(ids, &carried);
        } else if self.weaken(mark, &types, may_relax, &mut quantified)? && !self.in_library() {
            self.variables.note_weak(ids);
        }
        let is_relaxed = !is_value && !quantified.is_empty();
        Ok(Item::Let(Let { recursive, quantified, is_relaxed, bindings, origin: self.origin() }))
    }

    fn binding<'b>(&mut self, written: &'b ast::Binding) -> Checking<(Binding, Bound, Declared<'b>)> {
        let mut declared = self.declared(written)?;
        let mut bound = Bound::default();
        let pattern = self.pattern(&written.pattern, declared.ty, declared.why, &mut bound)?;
        self.close_rows([&pattern]);
        match (&written.pattern.kind, declared.why) {
            (ast::PatternKind::Var(_) | ast::PatternKind::Any, _) | (_, Why::Annotation(_)) => {}
            (ast::PatternKind::Annotated(_, annotation), _) => declared.why = Why::Annotation(annotation.span),
            _ => declared.why = Why::Like(pattern.span, "this pattern is for"),
        }
        let depth = self.context.defining.len();
        if let (ast::PatternKind::Var(name), true) = (&written.pattern.kind, is_function(&written.value)) {
            self.context.defining.push(ast::Ident { name: name.clone(), span: pattern.span });
        }
        let value = self.declared_value(&written.value, &declared)?;
        self.context.defining.truncate(depth);
        declared.rigid.iter().for_each(|&(_, rigid)| self.types.release(rigid));
        Ok((Binding { pattern, value }, bound, declared))
    }

    pub(super) fn declared<'b>(&mut self, binding: &'b ast::Binding) -> Checking<Declared<'b>> {
        let mut declared = Declared { ty: self.fresh(), why: Why::Unknown, rigid: Vec::new(), locally_abstract: false };
        let Some(mut annotation) = binding.annotation.as_deref() else { return Ok(declared) };
        declared.why = Why::Annotation(annotation.span);
        if let ast::TypeKind::Poly { vars, locally_abstract, body } = &annotation.kind {
            let kind = if *locally_abstract { RigidKind::Abstract } else { RigidKind::Quantified };
            for var in vars {
                declared.rigid.push((var, self.types.rigid(&var.name, kind, self.context.level + 1)));
            }
            declared.locally_abstract = *locally_abstract;
            annotation = body;
        }
        declared.ty = self.naming_rigid(&declared, |this| this.annotation(annotation))?;
        Ok(declared)
    }

    /// The value of a recursive binding, which its own group may already have used at several types.
    pub(super) fn bound_value(&mut self, value: &ast::Expr, declared: &Declared) -> Checking<Expr> {
        let value = self.declared_value(value, declared)?;
        if declared.rigid.is_empty() || self.is_value(&value) { Ok(value) } else { Err(less_general(value.span)) }
    }

    fn declared_value(&mut self, value: &ast::Expr, declared: &Declared) -> Checking<Expr> {
        let check = |this: &mut Self| this.argument(Run::InTurn, value, declared.ty, declared.why);
        if declared.rigid.is_empty() {
            return check(self);
        }
        self.deeper(|this| this.naming_rigid(declared, check))
    }

    /// Runs `work` with the quantified variables of an annotation in scope.
    fn naming_rigid<T>(&mut self, declared: &Declared, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        if declared.locally_abstract {
            return self.scoped(|this| {
                declared.rigid.iter().for_each(|&(var, rigid)| this.context.env.bind(&var.name, Entry::Rigid(rigid)));
                work(this)
            });
        }
        self.shadowing_type_vars(&declared.rigid, work)
    }
}

fn less_general(span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, "this definition is less general than its annotation");
    error.label("only a value can be polymorphic, and this is computed").hint("write it as a `fun`")
}
