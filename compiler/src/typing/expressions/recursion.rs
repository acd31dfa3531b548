//! `let rec`. A group of functions is left with nothing before its `fun`s where that can be done; any other group must
//! be [well founded](super::well_founded).

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::blocks::block;
use super::functions::is_function;
use super::patterns::Bound;
use super::well_founded::Size;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{self, Label, Param};
use crate::typed::{Binding, Expr, ExprKind, Item, Let, PatternKind, TypeId, ValueId, walk};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{Entry, Target, ValueEntry};
use crate::typing::types::{Arrow, GENERIC};

/// Where an item goes that stands before the `fun` of a recursive function.
enum Placement {
    /// Into the function's body. It only names values, so doing so at each call cannot be seen.
    Inside,
    /// Before the group.
    Before,
}

impl Checker<'_> {
    pub(super) fn recursive_bindings(
        &mut self,
        written: &[ast::Binding],
        items: &mut Vec<Item>,
    ) -> Checking<Vec<ValueId>> {
        let mark = self.answers.purity.mark();
        let (mut bindings, ids) = self.scoped(|this| this.deeper(|this| this.recursive_group(written)))?;
        if self.placements(&bindings, &ids).is_none() {
            bindings = self.in_order_of_evaluation(bindings, &ids)?;
        }
        if self.generalises_computations() {
            self.take_effects_out(&mut bindings, &ids, items);
        }
        let is_value = self.restrict_computed(&bindings);
        if let Some(placements) = self.placements(&bindings, &ids) {
            bindings = bare_functions(bindings, placements, items);
        }
        items.push(self.generalised(true, is_value, bindings, &ids, mark)?);
        Ok(ids)
    }

    /// Turns non-expansive definitions into values, if their effects do not mention the group and so can run before it.
    fn take_effects_out(&mut self, bindings: &mut Vec<Binding>, ids: &[ValueId], before: &mut Vec<Item>) {
        if bindings.iter().all(|binding| self.is_value(&binding.value))
            || !bindings.iter().all(|binding| self.is_nonexpansive(&binding.value))
        {
            return;
        }
        let (mut values, mut effects) = (bindings.clone(), Vec::new());
        for binding in &mut values {
            self.split_operands([&mut binding.value], &mut effects);
        }
        let group = ids.iter().copied().collect();
        if !effects.iter().any(|effect| mentions(effect, &group)) {
            *bindings = values;
            before.extend(effects);
        }
    }

    /// Applies the value restriction to each definition by itself, and tells whether what is left can be generalised.
    fn restrict_computed(&mut self, bindings: &[Binding]) -> bool {
        let computed: Vec<&Binding> = bindings.iter().filter(|binding| !self.is_value(&binding.value)).collect();
        // A group is copied as a whole for each of its answer types, which would repeat a computation.
        if computed.len() == bindings.len() || self.answers.are_inferred() {
            return computed.is_empty();
        }
        for Binding { pattern, .. } in computed {
            if self.types.weaken(pattern.ty, self.context.level) && !self.in_library() {
                self.variables.note_weak(&walk::pattern_variables(pattern));
            }
        }
        true
    }

    /// If every definition ends in a `fun`, and the items before those can all go elsewhere: where each goes.
    fn placements(&mut self, bindings: &[Binding], ids: &[ValueId]) -> Option<Vec<Placement>> {
        let is_value = bindings.iter().all(|binding| self.is_value(&binding.value));
        // The variables that exist only once the group does.
        let mut late: FxHashSet<ValueId> = ids.iter().copied().collect();
        let mut placements = Vec::new();
        for binding in bindings {
            let (items, result) = match &binding.value.kind {
                ExprKind::Block(items, result) => (&items[..], &**result),
                _ => (&[][..], &binding.value),
            };
            let ExprKind::Function { .. } = result.kind else { return None };
            // A polymorphic function's items mention its type variables, so they cannot leave it.
            let is_polymorphic = is_value || !self.answers.are_inferred() && self.is_value(&binding.value);
            for item in items {
                let is_late = mentions(item, &late);
                if is_late {
                    let (Item::Let(Let { bindings, .. }) | Item::Operands(bindings)) = item else { return None };
                    late.extend(bound_names(bindings).filter(|_| self.binds_values(item))?);
                }
                placements.push(if is_late || is_polymorphic { Placement::Inside } else { Placement::Before });
            }
        }
        Some(placements)
    }

    /// As OCaml does, runs first the definitions that allocate nothing in advance.
    fn in_order_of_evaluation(&mut self, bindings: Vec<Binding>, ids: &[ValueId]) -> Checking<Vec<Binding>> {
        let (mut ordered, mut allocated) = (Vec::new(), Vec::new());
        for binding in bindings {
            match self.check_well_founded(&binding.value, ids)? {
                Size::Static => allocated.push(binding),
                Size::Constant | Size::Dynamic => ordered.push(binding),
            }
        }
        ordered.extend(allocated);
        Ok(ordered)
    }

    fn recursive_group(&mut self, written: &[ast::Binding]) -> Checking<(Vec<Binding>, Vec<ValueId>)> {
        let (mut heads, mut ids) = (Vec::new(), Vec::new());
        for binding in written {
            let mut declared = self.declared(binding)?;
            if binding.annotation.is_none() {
                declared.ty = self.outline(&binding.value, true)?;
            }
            let pattern = self.pattern(&binding.pattern, declared.ty, declared.why, &mut Bound::default())?;
            let PatternKind::Var(id) = pattern.kind else {
                return Err(Diagnostic::error(pattern.span, "`let rec` can bind only names").label("this is a pattern"));
            };
            ids.push(id);
            heads.push((pattern, declared));
        }
        let mut rigid = Vec::new();
        for (&id, (pattern, declared)) in ids.iter().zip(&heads) {
            let mut entry = ValueEntry::new(pattern.ty, Target::Var(id), pattern.span);
            // An annotated function is polymorphic in its own body too.
            if !declared.rigid.is_empty() {
                let mut own = self.types.freeze_rests(declared.ty, self.context.level);
                own.extend(declared.rigid.iter().map(|&(_, rigid)| rigid));
                let target_instance: Vec<_> = own.iter().map(|&rigid| (rigid, self.types.var(GENERIC))).collect();
                rigid.extend(own);
                (entry.ty, entry.target_instance) =
                    (self.types.replace(entry.ty, &target_instance), Some(target_instance));
            }
            self.context.env.bind(&self.values[id].name, Entry::Value(Rc::new(entry)));
        }
        let mut bindings = Vec::new();
        for (binding, (pattern, declared)) in written.iter().zip(&heads) {
            bindings.push(Binding { pattern: pattern.clone(), value: self.bound_value(&binding.value, declared)? });
        }
        rigid.into_iter().for_each(|rigid| self.types.release(rigid));
        Ok((bindings, ids))
    }

    /// What the text of a recursive function tells of its type before its body is checked: its labels and annotations.
    fn outline(&mut self, expr: &ast::Expr, mut annotated: bool) -> Checking<TypeId> {
        let (arrows, result) = match &expr.kind {
            ast::ExprKind::Fun { params, result, body } => {
                // An annotation could mention the `a` of a `(type a)`, which is not in scope yet.
                annotated &= !params.iter().any(|param| matches!(param, Param::Type(_)));
                let labels = params.iter().filter_map(|param| match param {
                    Param::Value { label, .. } => Some(label),
                    Param::Type(_) => None,
                });
                let arrows: Vec<_> = labels.map(|label| (label.clone(), self.fresh_param(label))).collect();
                match result {
                    Some(result) if annotated => (arrows, self.annotation(result)?),
                    _ => (arrows, self.outline(body, annotated)?),
                }
            }
            ast::ExprKind::Function(_) => (vec![(Label::None, self.fresh())], self.fresh()),
            ast::ExprKind::Annotated(_, annotation) if annotated => return self.annotation(annotation),
            _ => return Ok(self.fresh()),
        };
        // Only the last arrow of the whole function runs any code.
        let mut is_last = !matches!(&expr.kind, ast::ExprKind::Fun { body, .. } if is_function(body));
        let mut ty = result;
        for (label, param) in arrows.into_iter().rev() {
            let mut arrow = Arrow::pure(label, param, ty);
            if is_last {
                (arrow.inner, arrow.outer) = (self.fresh_answer(), self.fresh_answer());
            }
            is_last = false;
            ty = self.types.arrow(&arrow);
        }
        Ok(ty)
    }
}

/// Moves the items before each `fun`, which `placements` lists in order.
fn bare_functions(bindings: Vec<Binding>, placements: Vec<Placement>, before: &mut Vec<Item>) -> Vec<Binding> {
    let mut placements = placements.into_iter();
    let mut functions = Vec::new();
    for mut binding in bindings {
        if let ExprKind::Block(items, function) = binding.value.kind {
            let ExprKind::Function { params, body } = function.kind else { unreachable!("it has placements") };
            let mut inside = Vec::new();
            for (item, placement) in items.into_iter().zip(&mut placements) {
                match placement {
                    Placement::Inside => inside.push(item),
                    Placement::Before => before.push(item),
                }
            }
            let span = body.span;
            let body = Box::new(block(inside, *body, span));
            binding.value = Expr { kind: ExprKind::Function { params, body }, ..*function };
        }
        functions.push(binding);
    }
    functions
}

fn mentions(item: &Item, variables: &FxHashSet<ValueId>) -> bool {
    let mut found = false;
    walk::item_expressions(item, &mut |expr| {
        found |= matches!(&expr.kind, ExprKind::Var(id, _) if variables.contains(id));
    });
    found
}

fn bound_names(bindings: &[Binding]) -> Option<Vec<ValueId>> {
    bindings
        .iter()
        .map(|binding| if let PatternKind::Var(id) = binding.pattern.kind { Some(id) } else { None })
        .collect()
}
