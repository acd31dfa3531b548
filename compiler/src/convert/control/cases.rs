//! The cases of an effect handler, which capture the continuation as late as they can, or never.
//!
//! For the optimiser, a case starts *in place*: on the performer's continuation, with the segments untouched. It stays
//! so through branches and *quiet* code, which reaches no control operator and does not name the resumption. A path that
//! ends in `continue k v` then just returns `v` to the performer, and one that ends in `Forward` goes on searching.
//! Any other path leaves the handler's segment, and captures only if it still needs the resumption.
//!
//! Code that runs in place keeps the performer's frames and the handler's closures alive, as the resumption would. So
//! once no path needs the resumption, the code must also be *brief*: without calls and loops.

use rustc_hash::FxHashSet;

use super::handlers::{Intercepted, Outside};
use super::layout::PLAIN;
use super::segments::Segment;
use crate::convert::Converter;
use crate::convert::draft::{call, jump};
use crate::convert::flow::Effect;
use crate::core::{Binding, Control, EffectCase, Expr, ExprKind};
use crate::cps::{Atom, End, FunctionKind};
use crate::ir::{Ty, Var};

/// A case that is running in place.
#[derive(Clone, Copy)]
struct InPlace<'a> {
    segment: Var,
    operation: Var,
    /// The performer's continuation.
    k: Var,
    /// The core variable for the resumption, as yet unbound.
    resumption: Var,
    outside: Outside,
    /// The labels that some path jumps to after it has left. Such a join is left before it is entered.
    late: &'a FxHashSet<Var>,
    /// The labels whose targets need the resumption.
    resuming: &'a FxHashSet<Var>,
}

/// What a case can do with an expression in its tail position, while it is in place.
enum Step<'e> {
    /// Resume at once, with this value or by raising this exception.
    Resume {
        operand: &'e Expr,
        raising: bool,
    },
    /// Evaluate its first part, which is quiet, and stay in place.
    Stay,
    Leave,
}

impl Converter<'_> {
    /// The closure for a case of an operation that gives the core type `result`.
    pub(super) fn effect_case(&mut self, case: &EffectCase, result: Ty, outside: Outside) -> Var {
        let (segments, result) = (self.control_types().segments, self.ty(result));
        let params @ [segment, operation, k] =
            [self.internal("segment", segments), self.binder(case.operation), self.fresh_continuation(result)];
        let (late, resuming) = (&FxHashSet::default(), &self.resuming_labels(case));
        let state = InPlace { segment, operation, k, resumption: case.resumption, outside, late, resuming };
        let body = self.detached_term(|this| {
            if this.options.named_steps && matches!(outside, Outside::InSegment) {
                let answer = this.ty(case.body.ty);
                let k = this.intercept(params, case.resumption, answer);
                return this.tail(&case.body, k);
            }
            if !this.options.for_optimiser {
                return this.leave_for(&[], &case.body, state);
            }
            let mut late = FxHashSet::default();
            this.find_late_labels(&case.body, state, &mut late);
            this.in_place(&case.body, InPlace { late: &late, ..state })
        });
        let ty = self.taking(&params);
        let name = self.fresh("effect_case", ty);
        self.define(name, FunctionKind::Function, params.to_vec(), body)
    }

    fn in_place(&mut self, expr: &Expr, state: InPlace) -> End {
        match self.step(expr, state) {
            Step::Leave => return self.leave_for(&[], expr, state),
            Step::Resume { operand, raising } => {
                let value = self.quiet_value(operand, None, state);
                return if raising { self.raise(value) } else { jump(state.k, vec![value]) };
            }
            Step::Stay => {}
        }
        let branch = move |this: &mut Self, branch: &Expr| this.in_place(branch, state);
        match &expr.kind {
            ExprKind::Forward => {
                let next = self.fields_of(state.segment).next;
                self.perform_from(next, state.operation, state.k)
            }
            ExprKind::Block(bindings, body) => {
                let (quiet, rest) = bindings.split_at(self.quiet_prefix(bindings, body, state));
                quiet.iter().for_each(|binding| self.quiet_binding(binding, state));
                if rest.is_empty() { branch(self, body) } else { self.leave_for(rest, body, state) }
            }
            ExprKind::If(condition, yes, no) => {
                let [yes, no] = [yes, no].map(|body| self.term(|this| branch(this, body)));
                if self.effects.of_expr(condition) == Effect::Returns {
                    return self.test(condition, yes, no);
                }
                End::If(self.quiet_value(condition, None, state), Box::new(yes), Box::new(no))
            }
            ExprKind::Case { scrutinee, arms, default } => {
                let scrutinee = self.quiet_value(scrutinee, None, state);
                self.case(scrutinee, arms, default.as_deref(), branch)
            }
            ExprKind::Switch { scrutinee, arms, default } => {
                let scrutinee = self.quiet_value(scrutinee, None, state);
                self.switch(scrutinee, arms, default, branch)
            }
            ExprKind::Join { label, params, target, body } => {
                self.join(*label, params, |this| branch(this, target));
                branch(self, body)
            }
            ExprKind::Jump(label, operands) => {
                let values = operands.iter().map(|operand| self.quiet_value(operand, None, state)).collect();
                self.jump_to_label(*label, values)
            }
            _ => unreachable!("a case cannot stay in place through this"),
        }
    }

    fn step<'e>(&self, expr: &'e Expr, state: InPlace) -> Step<'e> {
        let stays = match &expr.kind {
            // A shallow handler is not there after it resumes, so it cannot resume in place.
            ExprKind::Control(control @ (Control::Continue | Control::Discontinue), operands)
                if matches!(state.outside, Outside::InSegment)
                    && self.survey.variable(&operands[0]) == Some(state.resumption)
                    && self.is_quiet(&operands[1], state) =>
            {
                return Step::Resume { operand: &operands[1], raising: *control == Control::Discontinue };
            }
            ExprKind::Forward | ExprKind::Block(..) => true,
            ExprKind::If(first, ..)
            | ExprKind::Case { scrutinee: first, .. }
            | ExprKind::Switch { scrutinee: first, .. } => {
                self.is_quiet(first, state) && (is_brief(first) || self.may_resume(expr, state))
            }
            ExprKind::Join { label, .. } => !state.late.contains(label),
            ExprKind::Jump(_, operands) => {
                operands.iter().all(|operand| self.is_quiet(operand, state))
                    && (operands.iter().all(is_brief) || self.may_resume(expr, state))
            }
            _ => false,
        };
        if stays { Step::Stay } else { Step::Leave }
    }

    /// Adds to `late` the labels that `expr` may jump to after it has left.
    fn find_late_labels(&self, expr: &Expr, state: InPlace, late: &mut FxHashSet<Var>) {
        let leaves = match &expr.kind {
            _ if !matches!(self.step(expr, state), Step::Stay) => true,
            ExprKind::Block(bindings, body) if self.quiet_prefix(bindings, body, state) < bindings.len() => true,
            ExprKind::Block(_, body) => return self.find_late_labels(body, state, late),
            ExprKind::Join { label, target, body, .. } => {
                self.find_late_labels(body, state, late);
                self.find_late_labels(target, state, late);
                late.contains(label)
            }
            // The other parts are branches, or quiet operands, which jump to no label outside them.
            _ => return expr.children(&mut |part| self.find_late_labels(part, state, late)),
        };
        if leaves {
            expr.descendants(&mut |part| {
                if let ExprKind::Jump(label, _) = part.kind {
                    late.insert(label);
                }
            });
        }
    }

    fn is_quiet(&self, expr: &Expr, state: InPlace) -> bool {
        self.effects.of_expr(expr) < Effect::Controls && !expr.contains(&mut |part| self.names_resumption(part, state))
    }

    fn names_resumption(&self, expr: &Expr, state: InPlace) -> bool {
        self.survey.variable(expr) == Some(state.resumption)
    }

    /// Whether `expr` itself needs the resumption, apart from its parts.
    fn needs_resumption(&self, expr: &Expr, resumption: Var, resuming: &FxHashSet<Var>) -> bool {
        match &expr.kind {
            ExprKind::Forward => true,
            ExprKind::Jump(label, _) => resuming.contains(label),
            _ => self.survey.variable(expr) == Some(resumption),
        }
    }

    fn may_resume(&self, expr: &Expr, state: InPlace) -> bool {
        expr.contains(&mut |part| self.needs_resumption(part, state.resumption, state.resuming))
    }

    fn resuming_labels(&self, case: &EffectCase) -> FxHashSet<Var> {
        let mut labels = FxHashSet::default();
        // A target can jump only to the labels around it, and those are met first.
        case.body.descendants(&mut |expr| {
            if let ExprKind::Join { label, target, .. } = &expr.kind
                && target.contains(&mut |part| self.needs_resumption(part, case.resumption, &labels))
            {
                labels.insert(*label);
            }
        });
        labels
    }

    /// Whether what is left of a block needs the resumption.
    fn block_may_resume(&self, bindings: &[Binding], body: &Expr, state: InPlace) -> bool {
        let needs = &mut |part: &Expr| self.needs_resumption(part, state.resumption, state.resuming);
        let mut evaluated = bindings.iter().filter(|binding| !self.survey.is_alias(binding));
        evaluated.any(|binding| binding.contains(needs)) || body.contains(needs)
    }

    /// How many of the first bindings of a block are quiet.
    fn quiet_prefix(&self, bindings: &[Binding], body: &Expr, state: InPlace) -> usize {
        let may_resume = self.block_may_resume(bindings, body, state);
        let is_quiet = |binding: &&Binding| match binding {
            _ if self.survey.is_alias(binding) => true,
            Binding::Let(_, bound) | Binding::Strict(_, bound) | Binding::Do(bound) => {
                self.is_quiet(bound, state) && (may_resume || is_brief(bound))
            }
            Binding::Rec(_) | Binding::Group(_) => !binding.contains(&mut |part| self.names_resumption(part, state)),
        };
        bindings.iter().take_while(is_quiet).count()
    }

    fn quiet_binding(&mut self, binding: &Binding, state: InPlace) {
        match binding {
            Binding::Let(var, bound) | Binding::Strict(var, bound) if !self.survey.is_alias(binding) => {
                let value = self.quiet_value(bound, Some(*var), state);
                self.bind(*var, value);
            }
            Binding::Do(bound) => {
                self.quiet_value(bound, None, state);
            }
            _ => self.binding(binding),
        }
    }

    /// Evaluates quiet code in place. An exception from it must not reach the performer's handlers.
    fn quiet_value(&mut self, expr: &Expr, name: Option<Var>, state: InPlace) -> Atom {
        if self.effects.of_expr(expr) == Effect::Returns {
            return self.named_value(expr, name);
        }
        self.received(expr.ty, name, |this, k| {
            let exception = this.internal("exception", this.source.exceptions.ty);
            let escape = this.term(|this| {
                let segment = this.fields_of(state.segment);
                call(this.leave_handler(segment, state), [exception])
            });
            let on_return = this.identity_clause(k);
            this.catching(|this, k| this.tail(expr, k), on_return, (exception, escape))
        })
    }

    /// Leaves the handler's segment, and returns the exception handler outside it.
    fn leave_handler(&mut self, segment: Segment, state: InPlace) -> Var {
        let handler = match state.outside {
            Outside::InSegment => segment.handler,
            Outside::Fixed { handler, .. } => handler,
        };
        self.leave(Segment { handler, ..segment });
        handler
    }

    /// Stops being in place, and translates the rest of the case outside the handler.
    fn leave_for(&mut self, bindings: &[Binding], body: &Expr, state: InPlace) -> End {
        let segment = self.fields_of(state.segment);
        if self.block_may_resume(bindings, body, state) {
            let mark = match state.outside {
                Outside::InSegment => segment.mark,
                Outside::Fixed { .. } => self.mark(PLAIN, &[]),
            };
            let resumption = self.capture_up_to(state.segment, mark, state.k);
            self.resumption_record(state.resumption, resumption);
            self.scope.intercepted = Some(Intercepted::InPlace { operation: state.operation, resumption, segment });
        }
        self.leave_handler(segment, state);
        let k = match state.outside {
            Outside::InSegment => {
                let result = self.ty(body.ty);
                self.continuation_in(segment.answer, result)
            }
            Outside::Fixed { k, .. } => k,
        };
        self.bindings(bindings);
        self.tail(body, k)
    }
}

fn is_brief(expr: &Expr) -> bool {
    !expr.contains(&mut |part| matches!(part.kind, ExprKind::Apply(..) | ExprKind::While(..) | ExprKind::For { .. }))
}
