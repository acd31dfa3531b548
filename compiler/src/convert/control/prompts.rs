//! Prompts: `reset`, `abort`, the four capturing operators, and Guile's `call_with_prompt` and `abort_to_prompt`.

use super::layout::{PLAIN, PROMPT};
use super::segments::{Resumption, Reuse, impossible};
use crate::convert::draft::{call, jump};
use crate::convert::exceptions::Failure;
use crate::convert::functions::Callee;
use crate::convert::survey::is_unnamed;
use crate::convert::{Converter, Shared};
use crate::core::{Expr, Order, UNNAMED_PROMPT};
use crate::cps::{Atom, End, FunctionKind, Term};
use crate::ir::{Comparison, Prim, Ty, Var};

/// The evaluated operands of an operator that takes a prompt and a function.
struct Operands<'e> {
    prompt: Atom,
    callee: Callee<'e>,
    /// What `call_with_prompt` calls on an abort; `()` for the other operators.
    handler: Atom,
}

impl Converter<'_> {
    /// Installs the unnamed delimiter that encloses the program, and returns the program's continuation.
    pub(in crate::convert) fn delimit_program(&mut self, halt: Var) -> Var {
        let mark = self.mark(PROMPT, &[Atom::int(UNNAMED_PROMPT)]);
        self.push(mark, halt, None);
        let ty = self.ty(self.source.result.ty);
        self.underflow(ty)
    }

    /// `reset p f k  =  push (Prompt p) k; f () underflow`
    pub(super) fn reset(&mut self, operands: &[Expr], order: Order, k: Var) -> End {
        let Operands { prompt, callee, .. } = self.control_operands(operands, order);
        let mark = self.mark(PROMPT, &[prompt]);
        self.push(mark, k, None);
        self.enter_delimited(callee, operands[1].ty, Atom::UNIT)
    }

    /// `call_with_prompt p f h k  =  push (Tagged (p, h)) k; f () underflow`
    pub(super) fn call_with_prompt(&mut self, operands: &[Expr], order: Order, k: Var) -> End {
        let Operands { prompt, callee, handler } = self.control_operands(operands, order);
        let constructor = self.tagged_constructor(handler.ty(&self.tables));
        let mark = self.mark(constructor, &[prompt, handler]);
        self.push(mark, k, None);
        self.enter_delimited(callee, operands[1].ty, Atom::UNIT)
    }

    fn control_operands<'e>(&mut self, operands: &'e [Expr], order: Order) -> Operands<'e> {
        let handler = |this: &mut Self| operands.get(2).map_or(Atom::UNIT, |handler| this.value(handler));
        // A struct's fields are evaluated as they are written.
        match order {
            Order::LeftToRight => {
                Operands { prompt: self.value(&operands[0]), callee: self.callee(&operands[1]), handler: handler(self) }
            }
            Order::RightToLeft => {
                Operands { handler: handler(self), callee: self.callee(&operands[1]), prompt: self.value(&operands[0]) }
            }
        }
    }

    fn tagged_constructor(&mut self, handler: Ty) -> u32 {
        self.control_types();
        self.layout.tagged_constructor(handler)
    }

    /// Applies `callee`, of the core type `ty`, just inside the innermost segment.
    fn enter_delimited(&mut self, callee: Callee, ty: Ty, value: Atom) -> End {
        let result = self.ty(self.signature(ty).1);
        let k = self.underflow(result);
        self.enter_elsewhere(callee, value, k)
    }

    fn enter_elsewhere(&mut self, callee: Callee, value: Atom, k: Var) -> End {
        let body = self.detached_term(|this| this.enter(callee, value, k));
        self.draft.splice(body)
    }

    /// `abort p v k  =  drop the segments inside p's; underflow v`
    pub(super) fn abort(&mut self, prompt: Atom, value: Atom) -> End {
        if self.options.named_steps {
            self.unwind(prompt);
        } else {
            let segment = self.find_prompt(PROMPT, prompt);
            self.set_segments(segment);
        }
        jump(self.underflow(value.ty(&self.tables)), vec![value])
    }

    /// ```text
    /// shift p f k  =  let inner = the segments inside p's, which are dropped in
    ///                 f (λv. λk'. push (Prompt p) k'; push inner; k v) underflow
    /// ```
    ///
    /// | | `resumption_delimited` | or else that mark is `Plain` |
    /// | --- | --- | --- |
    /// | `body_delimited` | `shift` | `control` |
    /// | or else `p`'s own segment is popped, and `f` is given its continuation | `shift0` | `control0` |
    pub(super) fn capture(
        &mut self,
        operands: &[Expr],
        order: Order,
        body_delimited: bool,
        resumption_delimited: bool,
        k: Var,
    ) -> End {
        let delimiters_merge = is_unnamed(&operands[0]) || !self.survey.counts_delimiters;
        let Operands { prompt, callee, .. } = self.control_operands(operands, order);
        let receiver = &operands[1];
        let (resumption_type, result) = self.signature(receiver.ty);
        if self.options.named_steps {
            let (rewind, prompt) = (self.unwind(prompt), resumption_delimited.then_some(prompt));
            let write = |this: &mut Self, value, outer| this.rewind(prompt, rewind, [k, value, outer]);
            let resumption = self.strict_function(callee.param(), self.signature(resumption_type).into(), write);
            let result = self.ty(result);
            let k = if body_delimited { self.underflow(result) } else { self.pop_continuation(result) };
            return self.enter_elsewhere(callee, resumption.into(), k);
        }
        let found = self.find_prompt(PROMPT, prompt);
        let segment = self.fields_of(found);
        let resumption = if callee.param().is_some_and(|param| !self.survey.is_used(param)) {
            // Never read.
            Atom::UNIT
        } else {
            let (mark, reuse) = match (resumption_delimited, delimiters_merge) {
                (false, _) => (self.mark(PLAIN, &[]), Reuse::Always),
                (true, true) => (segment.mark, Reuse::IfSameMark),
                (true, false) => (segment.mark, Reuse::Never),
            };
            let resumption = self.capture_up_to(found, mark, k);
            self.resumption_function(callee.param(), self.signature(resumption_type).into(), resumption, reuse)
        };
        if body_delimited {
            self.set_segments(found);
            self.set_underflow_handler();
            return self.enter_delimited(callee, receiver.ty, resumption);
        }
        self.leave(segment);
        let result = self.ty(result);
        let k = self.continuation_in(segment.answer, result);
        self.enter_elsewhere(callee, resumption, k)
    }

    /// ```text
    /// abort_to_prompt p v k  =  let inner = the segments inside p's in pop through p's, which holds h and k0;
    ///                           h (λx. λk'. push Plain k'; push inner; k x) v k0
    /// ```
    ///
    /// `tag` is the core types `[A, V, R]`.
    pub(super) fn abort_to_prompt(&mut self, prompt: Atom, value: Atom, tag: [Ty; 3], k: Var) -> End {
        let [resumed, _, answer] = tag;
        let handler = self.tag_handler_type(tag);
        let constructor = self.tagged_constructor(handler);
        let found = self.find_prompt(constructor, prompt);
        let mark = self.mark(PLAIN, &[]);
        let resumption = self.capture_up_to(found, mark, k);
        let resumption = self.resumption_function(None, [resumed, answer], resumption, Reuse::Always);
        let segment = self.fields_of(found);
        let handler = self.open_mark(segment.mark, constructor, impossible())[1];
        self.leave(segment);
        let answer = self.ty(answer);
        let k = self.continuation_in(segment.answer, answer);
        self.apply(handler.into(), &[resumption, value], k)
    }

    fn resumption_function(
        &mut self,
        name: Option<Var>,
        signature: [Ty; 2],
        resumption: Resumption,
        reuse: Reuse,
    ) -> Atom {
        let write = |this: &mut Self, value: Var, k| this.resume(resumption, reuse, resumption.k, value.into(), k);
        self.strict_function(name, signature, write).into()
    }

    /// Continues with the innermost segment whose mark has this constructor and this prompt.
    pub(super) fn find_prompt(&mut self, constructor: u32, prompt: Atom) -> Var {
        let segments = self.control_types().segments;
        let params = [("segments", segments), ("prompt", Ty::INT), ("k", self.not(&[segments]))];
        let heading = ("find_prompt", FunctionKind::Function);
        let search =
            self.shared(Shared::FindPrompt(constructor), heading, params, |this, search, [list, prompt, k]| {
                let missing = this.term(|this| this.fail(Failure::MissingPrompt));
                let segment = this.first_segment(list, missing);
                this.match_prompt(
                    segment.mark,
                    constructor,
                    prompt.into(),
                    &call(search, [segment.next, prompt, k]).into(),
                );
                call(k, [list])
            });
        let found = self.internal("segment", segments);
        self.continue_after(&[found], |this, k| {
            let list = this.current_segments();
            let search = Term::from(jump(search, vec![list.into(), prompt, k.into()]));
            let innermost = this.first_segment(list, search.clone());
            this.match_prompt(innermost.mark, constructor, prompt, &search);
            call(k, [list])
        });
        found
    }

    /// Continues if `mark` has this constructor and this prompt. `otherwise` binds nothing.
    fn match_prompt(&mut self, mark: Var, constructor: u32, prompt: Atom, otherwise: &Term) {
        let marked = self.open_mark(mark, constructor, otherwise.clone())[0];
        let matches = self.compute("found", Ty::BOOL, Prim::Compare(Comparison::Equal), &[marked.into(), prompt]);
        self.draft.guard(matches.into(), otherwise.clone());
    }
}
