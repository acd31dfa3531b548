//! The mechanism for people to read. With `Options::named_steps`, each of its steps is a call of a top-level function,
//! which a listing only names, and the shortcuts that serve speed and space are not taken:
//!
//! ```text
//! ⟦reset M⟧ k    = push (Prompt 0) k (λ(). ⟦M⟧ underflow)
//! ⟦shift c. M⟧ k = let c = λv. λk2. push (Prompt 0) k2 (λ(). k v) in ⟦M⟧ underflow
//! ```

use super::handlers::Intercepted;
use super::layout::{PLAIN, PROMPT};
use super::segments::Resumption;
use crate::convert::draft::{call, jump, variable};
use crate::convert::{Converter, Scope};
use crate::cps::{Atom, End, Function, FunctionKind};
use crate::ir::{Origin, Prim, Ty, Var};

impl Converter<'_> {
    /// Writes a step in place, or calls a function of this name that takes it. `write` may use only its inputs.
    pub(super) fn named_step<const N: usize>(
        &mut self,
        name: &str,
        inputs: [Atom; N],
        write: impl FnOnce(&mut Self, [Atom; N]) -> End,
    ) -> End {
        if !self.options.named_steps {
            return write(self, inputs);
        }
        let params = inputs.map(|input| self.internal("input", input.ty(&self.tables)));
        let body = self.term(|this| {
            this.scope = Scope::of(Origin::Library);
            write(this, params.map(Atom::Var))
        });
        let ty = self.taking(&params);
        let name = self.internal(name, ty);
        self.functions.push(Function { name, kind: FunctionKind::Function, params: params.to_vec(), body });
        jump(name, inputs.to_vec())
    }

    /// Continues just inside a new segment for `k`, where `on_raise` or else `underflow_raise` takes exceptions.
    pub(super) fn push(&mut self, mark: Var, k: Var, on_raise: Option<Var>) {
        if !self.options.named_steps {
            self.delimit(mark, k);
            let handler = on_raise.unwrap_or_else(|| self.underflow_raise());
            return self.set_handler(handler);
        }
        self.continue_after(&[], |this, body| {
            this.named_step("push", [mark, k, body].map(Atom::Var), |this, inputs| {
                let [mark, k, body] = inputs.map(variable);
                this.delimit(mark, k);
                this.set_underflow_handler();
                call(body, [])
            })
        });
        if let Some(handler) = on_raise {
            self.set_handler(handler);
        }
    }

    /// Leaves the innermost segment, and returns its continuation, which must take a `ty`.
    pub(super) fn pop_continuation(&mut self, ty: Ty) -> Var {
        let pop = |this: &mut Self| {
            let segment = this.pop();
            this.continuation_in(segment.answer, ty)
        };
        if !self.options.named_steps {
            return pop(self);
        }
        let k = self.fresh_continuation(ty);
        self.continue_after(&[k], |this, next| {
            this.named_step("pop", [next.into()], |this, [next]| call(variable(next), [pop(this)]))
        });
        k
    }

    /// Continues just inside the segment of `prompt`. Returns `rewind`, which puts back the segments and the exception
    /// handler that this left; or nothing, if the program can have none between an operator and its prompt.
    pub(super) fn unwind(&mut self, prompt: Atom) -> Option<Var> {
        if !self.survey.has_try && !self.survey.has_other_segments {
            return None;
        }
        let entry_type = self.not(&[Ty::UNIT]);
        let rewind_type = self.not(&[entry_type]);
        let received = self.internal("rewind", rewind_type);
        self.continue_after(&[received], |this, next| {
            this.named_step("unwind", [prompt, next.into()], |this, [prompt, next]| {
                let found = this.find_prompt(PROMPT, prompt);
                let (entry, mark) = (this.internal("k", entry_type), this.fields_of(found).mark);
                let crossed = this.capture_up_to(found, mark, entry);
                let body = this.term(|this| this.reenter(crossed, entry, Atom::UNIT));
                let rewind = this.internal("rewind", rewind_type);
                this.define(rewind, FunctionKind::Continuation, vec![entry], body);
                this.set_segments(found);
                this.set_underflow_handler();
                call(variable(next), [rewind])
            })
        });
        Some(received)
    }

    /// Passes `value` to the captured `k` inside a new segment for `outer`, which has `prompt` if there is one.
    pub(super) fn rewind(&mut self, prompt: Option<Atom>, rewind: Option<Var>, [k, value, outer]: [Var; 3]) -> End {
        let mark = self.mark(if prompt.is_some() { PROMPT } else { PLAIN }, prompt.as_slice());
        self.push(mark, outer, None);
        if let Some(rewind) = rewind {
            let unit = self.internal("_", Ty::UNIT);
            self.continue_after(&[unit], |_, entry| call(rewind, [entry]));
        }
        call(k, [value])
    }

    /// Binds the core variable `name` to what lies between the performer's `k` and a deep handler's segment, and leaves
    /// that segment. Returns its continuation, which takes a `ty`.
    pub(super) fn intercept(&mut self, [segment, operation, k]: [Var; 3], name: Var, ty: Ty) -> Var {
        let (record, outer) = (self.binder(name), self.fresh_continuation(ty));
        self.continue_after(&[record, outer], |this, next| {
            this.named_step("capture", [segment, k, next].map(Atom::Var), |this, inputs| {
                let [found, k, next] = inputs.map(variable);
                let segment = this.fields_of(found);
                let Resumption { k, handler, inner, mark } = this.capture_up_to(found, segment.mark, k);
                let fields = [k, handler, inner, mark].map(Atom::Var);
                let record = this.compute("resumption", this.tables.ty(record), Prim::Construct(0), &fields);
                this.leave(segment);
                call(next, [record, this.continuation_in(segment.answer, ty)])
            })
        });
        self.scope.intercepted = Some(Intercepted::Named { operation, record, segment });
        outer
    }
}
