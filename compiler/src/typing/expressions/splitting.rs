//! Takes the effects out of a non-expansive expression, so that what is left can be copied for each type.
//!
//! The effects are run once, and give a *log* of the values that they have named. A copy reads the log:
//!
//! ```text
//! let f = print_string "!"; if !c then fun x -> x else fun x -> raise Exit
//!   ==>   let log = (print_string "!"; let test = !c in test) in
//!         let f = let test = log in if test then fun x -> x else fun x -> raise Exit
//! ```
//!
//! A variable whose type [varies](Checker::varies) cannot be logged. Its `let` has no effects once it has been split,
//! so it stands both among the effects and in the copies.

use super::blocks::block;
use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typed::walk::pattern_variables;
use crate::typed::{
    Binding, Case, Constant, ConstructorId, DeclId, Expr, ExprKind, Item, Let, Match, Pattern, PatternKind, TypeId,
    ValueId,
};
use crate::typing::checker::Checker;

/// What has been taken out of an expression.
struct Effects {
    /// Runs the effects, and gives the log.
    run: Expr,
    /// Binds the logged variables again.
    log: Pattern,
}

impl Checker<'_> {
    /// Splits the operands of one operation, and adds their effects to `items`. Each must be non-expansive, unless its
    /// type does not vary.
    pub(super) fn split_operands<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e mut Expr>,
        items: &mut Vec<Item>,
    ) {
        let mut logs = Vec::new();
        for operand in operands {
            self.split_operand(operand, &mut logs);
        }
        if !logs.is_empty() {
            items.push(Item::Operands(logs));
        }
    }

    pub(super) fn split_operand(&mut self, operand: &mut Expr, logs: &mut Vec<Binding>) {
        if self.is_value(operand) {
            return;
        }
        if !self.varies(operand.ty) {
            *operand = self.named_operand(take(operand), logs);
            return;
        }
        let Effects { run, log } = self.take_effects(operand);
        let logged = self.named_operand(run, logs);
        precede(operand, vec![unchecked_let(log, logged, Vec::new())]);
    }

    fn take_effects(&mut self, expr: &mut Expr) -> Effects {
        let (mut items, span) = (Vec::new(), expr.span);
        self.split(expr, &mut items);
        let mut logged = Vec::new();
        for item in &items {
            if let Item::Let(Let { bindings, .. }) | Item::Operands(bindings) = item
                && !self.binds_varying(bindings)
            {
                logged.extend(bindings.iter().flat_map(|binding| pattern_variables(&binding.pattern)));
            }
        }
        let variable = |&id: &ValueId| Pattern { kind: PatternKind::Var(id), ty: self.values[id].ty, span };
        let patterns = logged.iter().map(variable).collect();
        let values = logged.iter().map(|&id| self.use_value(id, span)).collect();
        let values = self.packed(values, span);
        Effects { log: packed_pattern(patterns, values.ty, span), run: block(items, values, span) }
    }

    /// Moves the effects of `expr` to the end of `items`.
    fn split(&mut self, expr: &mut Expr, items: &mut Vec<Item>) {
        if self.is_value(expr) || !self.varies(expr.ty) {
            return self.split_operands([expr], items);
        }
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) | ExprKind::List(parts) => {
                self.split_operands(parts, items);
            }
            ExprKind::Tag(_, argument) => self.split_operands(argument.as_deref_mut(), items),
            ExprKind::Record { base, fields } => {
                let plain = fields.iter_mut().filter(|field| field.quantified.is_empty());
                self.split_operands(base.as_deref_mut().into_iter().chain(plain.map(|field| &mut field.value)), items);
            }
            ExprKind::Field(record, index, _) => {
                // A mutable field whose type varies is polymorphic. The copies read it from a record that never changes.
                if self.is_mutable(record.ty, Some(*index)) {
                    record.kind = ExprKind::Record { base: Some(Box::new(take(record))), fields: Vec::new() };
                }
                self.split_operands([&mut **record], items);
            }
            ExprKind::Block(steps, result) => {
                let mut kept = Vec::new();
                for step in std::mem::take(steps) {
                    self.split_item(step, items, &mut kept);
                }
                self.split(result, items);
                *expr = Expr { ty: expr.ty, ..block(kept, take(result), span) };
            }
            ExprKind::If(condition, then, otherwise) => {
                self.split_operands([&mut **condition], items);
                self.split_branches(vec![then, otherwise], span, items, |mut runs| {
                    let (otherwise, then) = (runs.remove(1), runs.remove(0));
                    ExprKind::If(condition.clone(), Box::new(then), Box::new(otherwise))
                });
            }
            ExprKind::Match(node) => self.split_match(node, span, items),
            ExprKind::Lazy(inner) => self.split_lazy(inner, items),
            // What is left never returns.
            _ => {
                let never = Expr { kind: ExprKind::Constant(Constant::Bool(false)), ty: TypeId::BOOL, span };
                items.push(Item::Do(take(expr)));
                expr.kind = ExprKind::Assert(Box::new(never));
            }
        }
    }

    fn split_item(&mut self, mut item: Item, items: &mut Vec<Item>, kept: &mut Vec<Item>) {
        if let Item::Let(Let { bindings, .. }) | Item::Operands(bindings) = &mut item
            && self.binds_varying(bindings)
        {
            self.split_operands(bindings.iter_mut().map(|binding| &mut binding.value), items);
            kept.push(item.clone());
        }
        items.push(item);
    }

    fn split_match(&mut self, node: &mut Match, span: Span, items: &mut Vec<Item>) {
        self.split_operands([&mut node.scrutinee], items);
        let bodies: Vec<Expr> = node.cases.iter_mut().map(|case| take(&mut case.body)).collect();
        let mut once = node.clone();
        for (case, body) in node.cases.iter_mut().zip(bodies) {
            case.body = body;
        }
        self.split_branches(node.cases.iter_mut().map(|case| &mut case.body).collect(), span, items, |runs| {
            once.cases = once.cases.into_iter().zip(runs).map(|(case, body)| Case { body, ..case }).collect();
            ExprKind::Match(Box::new(once))
        });
    }

    /// `choose` makes the same choice among other branches. The log has an option for each branch that logs anything.
    fn split_branches(
        &mut self,
        mut branches: Vec<&mut Expr>,
        span: Span,
        items: &mut Vec<Item>,
        choose: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) {
        let mut effects = Vec::new();
        for branch in &mut branches {
            let is_refuted = matches!(branch.kind, ExprKind::Unreachable);
            effects.push(if is_refuted { None } else { Some(self.take_effects(branch)) });
        }
        let mut nothing = Vec::new();
        for Effects { log, .. } in effects.iter().flatten().filter(|effects| effects.logs_anything()) {
            let ty = self.types.named(DeclId::OPTION, &[log.ty]);
            nothing.push(Expr { kind: ExprKind::Construct(ConstructorId::NONE, Vec::new()), ty, span });
        }
        let ty = self.packed(nothing.clone(), span).ty;
        let (pattern, logged) = self.temporary("log", ty, span);
        let (mut runs, mut place) = (Vec::new(), 0);
        for (branch, effects) in branches.into_iter().zip(effects) {
            let Some(effects) = effects else {
                runs.push(Expr { kind: ExprKind::Unreachable, ty, span });
                continue;
            };
            let mut options = nothing.clone();
            if !effects.logs_anything() {
                runs.push(block(vec![Item::Do(effects.run)], self.packed(options, span), span));
                continue;
            }
            let mut patterns: Vec<Pattern> =
                options.iter().map(|option| Pattern { kind: PatternKind::Any, ty: option.ty, span }).collect();
            options[place].kind = ExprKind::Construct(ConstructorId::SOME, vec![effects.run]);
            patterns[place].kind = PatternKind::Construct(ConstructorId::SOME, vec![effects.log]);
            place += 1;
            runs.push(self.packed(options, span));
            precede(branch, vec![unchecked_let(packed_pattern(patterns, ty, span), logged.clone(), Vec::new())]);
        }
        items.push(Item::Operands(vec![Binding { pattern, value: Expr { kind: choose(runs), ty, span } }]));
    }

    /// The log is lazy too, and forcing any copy forces it.
    fn split_lazy(&mut self, inner: &mut Expr, items: &mut Vec<Item>) {
        let (span, Effects { run, log }) = (inner.span, self.take_effects(inner));
        let ty = self.types.named(DeclId::LAZY, &[log.ty]);
        let (pattern, logged) = self.temporary("log", ty, span);
        items.push(Item::Operands(vec![Binding {
            pattern,
            value: Expr { kind: ExprKind::Lazy(Box::new(run)), ty, span },
        }]));
        let forced = Pattern { kind: PatternKind::Lazy(Box::new(log)), ty, span };
        precede(inner, vec![unchecked_let(forced, logged, Vec::new())]);
    }

    /// Any number of values as one.
    fn packed(&mut self, mut values: Vec<Expr>, span: Span) -> Expr {
        if values.len() < 2 {
            return values.pop().unwrap_or(Expr { kind: ExprKind::Constant(Constant::Unit), ty: TypeId::UNIT, span });
        }
        let types: Vec<TypeId> = values.iter().map(|value| value.ty).collect();
        Expr { kind: ExprKind::Tuple(values), ty: self.types.tuple(&types), span }
    }
}

impl Effects {
    fn logs_anything(&self) -> bool {
        !matches!(self.log.kind, PatternKind::Any)
    }
}

/// The pattern for what [`Checker::packed`] makes.
fn packed_pattern(mut patterns: Vec<Pattern>, ty: TypeId, span: Span) -> Pattern {
    if patterns.len() < 2 {
        return patterns.pop().unwrap_or(Pattern { kind: PatternKind::Any, ty, span });
    }
    Pattern { kind: PatternKind::Tuple(patterns), ty, span }
}

/// A `let` whose pattern is known to match. It is not the user's, so it gets no warning.
pub(super) fn unchecked_let(pattern: Pattern, value: Expr, quantified: Vec<TypeId>) -> Item {
    let bindings = vec![Binding { pattern, value }];
    Item::Let(Let { recursive: false, quantified, is_relaxed: false, bindings, origin: Origin::Library })
}

/// Puts `items` before `expr`.
pub(super) fn precede(expr: &mut Expr, items: Vec<Item>) {
    *expr = block(items, take(expr), expr.span);
}

/// Leaves the type and the place, for the caller to give them another form.
pub(super) fn take(expr: &mut Expr) -> Expr {
    Expr { kind: std::mem::replace(&mut expr.kind, ExprKind::Unreachable), ..*expr }
}
