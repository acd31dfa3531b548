//! The program as a whole: `main`, `halt`, and the bindings that become top-level functions and slots.
//!
//! ```text
//! main(halt) = let start() = ⟦phrases; result⟧ halt in initialise(start)
//! ```
//!
//! `initialise` sets the slots of the library and of the control mechanism, and is left out if there are none.

use cranelift_entity::EntitySet;

use super::draft::call;
use super::exceptions::FAILURE_STATUS;
use super::lifetimes::{is_immediate, local_variables};
use super::survey::is_unnamed;
use super::variables::Meaning;
use super::{Converted, Converter, Scope};
use crate::core::{Binding, Control, Expr, ExprKind};
use crate::cps::{self, Atom, End, Function, FunctionKind, Stage};
use crate::ir::{GlobalInfo, Origin, Prim, Ty, Var};

impl Converter<'_> {
    pub(super) fn program(mut self) -> Converted {
        self.translate_data();
        let by_name = self.passes_computations();
        let free =
            self.source.free.iter().map(|&var| if by_name { self.computation_binder(var) } else { self.binder(var) });
        let free = free.collect();
        let initialise = self.initialise();
        let answer = self.ty(self.signature(self.source.finish.ty).0);
        let halt = self.halt(answer);
        let main = self.main(initialise, answer);
        self.define_uncaught();
        let (tables, functions, reentrant) = (self.tables, self.functions, self.survey.captures);
        let program =
            cps::Program { stage: Stage::Cps, tables, functions, statics: Vec::new(), main, halt, free, reentrant };
        Converted { program, uncaught: self.uncaught }
    }

    fn top_level_function(&mut self, name: &str, kind: FunctionKind, param: Var, body: cps::Term) -> Var {
        let ty = self.taking(&[param]);
        let name = self.fresh(name, ty);
        self.functions.push(Function { name, kind, params: vec![param], body });
        name
    }

    fn initialise(&mut self) -> Option<Var> {
        let ty = self.not(&[]);
        let start = self.fresh("start", ty);
        let body = self.term(|this| {
            if this.has_handler_slot() {
                let uncaught = this.uncaught();
                this.set_handler(uncaught);
            }
            if this.survey.has_segments {
                this.clear_segments();
            }
            this.source.library.iter().for_each(|binding| this.top_level_binding(binding));
            call(start, [])
        });
        (!body.bindings.is_empty()).then(|| self.top_level_function("initialise", FunctionKind::Function, start, body))
    }

    fn halt(&mut self, answer: Ty) -> Var {
        let answer = self.fresh("answer", answer);
        let body = self.term(|this| this.exit_after(&this.source.finish, answer, 0));
        self.top_level_function("halt", FunctionKind::Continuation, answer, body)
    }

    fn define_uncaught(&mut self) {
        let Some(name) = self.uncaught else { return };
        self.scope = Scope::of(Origin::Library);
        let exception = self.fresh("exception", self.source.exceptions.ty);
        let body = self.term(|this| this.exit_after(&this.source.uncaught, exception, FAILURE_STATUS));
        self.functions.push(Function { name, kind: FunctionKind::Continuation, params: vec![exception], body });
    }

    /// Applies `function` to `value`, and then ends the program.
    fn exit_after(&mut self, function: &Expr, value: Var, status: i64) -> End {
        let callee = self.callee(function);
        self.received(Ty::UNIT, None, |this, k| this.enter(callee, value.into(), k));
        End::Exit(Atom::int(status))
    }

    fn main(&mut self, initialise: Option<Var>, answer: Ty) -> Var {
        self.scope = Scope::of(Origin::User);
        let halt = self.fresh_continuation(answer);
        let program = self.term(|this| {
            let mut k = halt;
            if this.survey.has_unnamed_operator {
                k = this.delimit_program(halt);
            }
            if this.options.for_optimiser {
                this.phrases_in_slots();
            } else {
                this.bindings(&this.source.phrases);
            }
            if this.source.phrases.is_empty() {
                this.body(&this.source.result, k)
            } else {
                this.tail(&this.source.result, k)
            }
        });
        let body = match initialise {
            None => program,
            Some(initialise) => self.term(|this| {
                let ty = this.not(&[]);
                let start = this.internal("start", ty);
                call(initialise, [this.define(start, FunctionKind::Continuation, Vec::new(), program)])
            }),
        };
        self.top_level_function("main", FunctionKind::Function, halt, body)
    }

    fn phrases_in_slots(&mut self) {
        let first_reentered = self.first_reentered_phrase();
        let mut locals = local_variables(self.source, self.survey);
        for (index, binding) in self.source.phrases.iter().enumerate() {
            let is_local = if is_immediate(binding) {
                binding.contains(&mut |expr| self.survey.variable(expr).is_some_and(|var| locals.contains(var)))
            } else {
                // What a phrase binds after a capture may be bound again, and each time afresh.
                index >= first_reentered || binding.vars().any(|var| locals.contains(var))
            };
            if is_local {
                self.binding(binding);
                locals.extend(binding.vars());
            } else {
                self.top_level_binding(binding);
            }
        }
    }

    /// The index of the first phrase whose evaluation may capture the phrases after it, or else their number.
    fn first_reentered_phrase(&self) -> usize {
        let (library, phrases) = (&self.source.library, &self.source.phrases);
        if !self.survey.captures {
            return phrases.len();
        }
        // The variables whose definitions lead to such a capture.
        let mut capturing = EntitySet::new();
        for (index, binding) in library.iter().chain(phrases).enumerate() {
            let captures = binding.contains(&mut |expr| match &expr.kind {
                ExprKind::Var(var) => capturing.contains(*var),
                ExprKind::Control(Control::Callcc, _) => true,
                ExprKind::Control(Control::Capture { .. }, operands) => is_unnamed(&operands[0]),
                _ => false,
            });
            if captures && index >= library.len() && !is_immediate(binding) {
                return index - library.len();
            }
            if captures {
                capturing.extend(binding.vars());
            }
        }
        phrases.len()
    }

    /// Translates a binding that runs once. If it is a function, that refers only to top-level things.
    fn top_level_binding(&mut self, binding: &Binding) {
        match binding {
            _ if self.survey.is_alias(binding) => {}
            Binding::Let(var, bound) | Binding::Strict(var, bound) => match &bound.kind {
                ExprKind::Var(other) => self.meanings[*var] = Some(self.meaning(*other)),
                ExprKind::Lambda(lambda) => {
                    let name = self.binder(*var);
                    self.tables.vars[name].place = bound.place;
                    let function = self.function(name, lambda);
                    self.functions.push(function);
                }
                _ => match self.named_value(bound, Some(*var)) {
                    Atom::Var(value) if self.survey.is_used(*var) => self.store(*var, value),
                    value => self.bind(*var, value),
                },
            },
            Binding::Do(_) | Binding::Group(_) => self.binding(binding),
            Binding::Rec(group) => {
                let functions = self.recursive_functions(group);
                self.functions.extend(functions);
            }
        }
    }

    fn store(&mut self, var: Var, value: Var) {
        let (name, ty) = (self.source.tables.vars[var].name, self.tables.ty(value));
        let slot = self.tables.globals.push(GlobalInfo { name, ty, mutable: false });
        self.compute("_", Ty::UNIT, Prim::SetGlobal(slot), &[value.into()]);
        self.meanings[var] = Some(Meaning::Slot(slot));
    }
}
