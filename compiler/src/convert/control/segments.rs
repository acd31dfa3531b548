//! Pushing, popping, capturing and reinstating segments.
//!
//! The common case, where the delimiter is the nearest one, is straight-line code; the loops are shared functions.

use super::layout::{PLAIN, SEGMENT, TOP};
use crate::convert::draft::{call, jump};
use crate::convert::exceptions::{FAILURE_STATUS, Failure};
use crate::convert::{Converter, Shared};
use crate::cps::{Arm, Atom, End, FunctionKind, Term};
use crate::ir::{Prim, Ty, Var};

/// The fields of a segment.
#[derive(Clone, Copy)]
pub struct Segment {
    pub mark: Var,
    /// The continuation outside the delimiter.
    pub answer: Var,
    /// The exception handler outside the delimiter.
    pub handler: Var,
    pub next: Var,
}

/// A captured continuation. It holds nothing of what lay outside its delimiter.
#[derive(Clone, Copy)]
pub struct Resumption {
    pub k: Var,
    pub handler: Var,
    /// The segments that the capture crossed, outermost first.
    pub inner: Var,
    /// The mark that it comes back under.
    pub mark: Var,
}

/// When resuming in tail position of a delimited body may reuse that body's segment, and so push nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reuse {
    Never,
    /// The resumption's mark is `Plain`.
    Always,
    IfPlain,
    /// Two adjacent delimiters of one prompt act as one.
    IfSameMark,
}

/// A branch that the mechanism's invariants rule out.
pub fn impossible() -> Term {
    End::Exit(Atom::int(FAILURE_STATUS)).into()
}

impl Converter<'_> {
    pub(super) fn current_segments(&mut self) -> Var {
        let (slot, ty) = (self.segments_slot(), self.control_types().segments);
        self.compute("segments", ty, Prim::GetGlobal(slot), &[])
    }

    pub(super) fn set_segments(&mut self, segments: Var) {
        let slot = self.segments_slot();
        self.compute("_", Ty::UNIT, Prim::SetGlobal(slot), &[segments.into()]);
    }

    pub(in crate::convert) fn clear_segments(&mut self) {
        let top = self.no_segments();
        self.set_segments(top);
    }

    fn no_segments(&mut self) -> Var {
        let ty = self.control_types().segments;
        self.compute("top", ty, Prim::Construct(TOP), &[])
    }

    pub(super) fn mark(&mut self, constructor: u32, fields: &[Atom]) -> Var {
        let ty = self.control_types().mark;
        self.compute("mark", ty, Prim::Construct(constructor), fields)
    }

    fn segment(&mut self, Segment { mark, answer, handler, next }: Segment) -> Var {
        let ty = self.control_types().segments;
        self.compute("segment", ty, Prim::Construct(SEGMENT), &[mark, answer, handler, next].map(Atom::Var))
    }

    /// Continues with the fields of the first segment of a list, and runs `if_empty` if there is none.
    pub(super) fn first_segment(&mut self, segments: Var, if_empty: Term) -> Segment {
        let (types, handler) = (self.control_types(), self.handler_type());
        let fields = [("mark", types.mark), ("answer", types.answer), ("handler", handler), ("next", types.segments)];
        let fields @ [mark, answer, handler, next] = fields.map(|(name, ty)| self.internal(name, ty));
        self.draft.open(segments, SEGMENT, fields.to_vec(), Some(if_empty));
        Segment { mark, answer, handler, next }
    }

    pub(super) fn fields_of(&mut self, segment: Var) -> Segment {
        self.first_segment(segment, impossible())
    }

    /// Continues with the fields of a mark if it has this constructor, and runs `otherwise` if not.
    pub(super) fn open_mark(&mut self, mark: Var, constructor: u32, otherwise: Term) -> Vec<Var> {
        let fields = self.tables.types.fields(self.tables.ty(mark), constructor).expect("the mark is defined");
        let name = |ty| if ty == Ty::INT { "prompt" } else { "handle" };
        let fields: Vec<_> = fields.iter().map(|field| self.internal(name(field.ty), field.ty)).collect();
        self.draft.open(mark, constructor, fields.clone(), Some(otherwise));
        fields
    }

    pub(super) fn answer(&mut self, k: Var) -> Var {
        let ty = self.control_types().answer;
        let takes = self.param_types(self.tables.ty(k))[0];
        let constructor = self.layout.answer_constructor(takes).expect("the survey finds every answer type");
        self.compute("answer", ty, Prim::Construct(constructor), &[k.into()])
    }

    /// The continuation in an answer, which must take a `ty`. This is the one check that answer types leave to run time.
    pub(super) fn continuation_in(&mut self, answer: Var, ty: Ty) -> Var {
        let constructor = self.layout.answer_constructor(ty).expect("the survey finds every answer type");
        let mismatch =
            (self.layout.answers.len() > 1).then(|| self.detached_term(|this| this.fail(Failure::AnswerType)));
        let ty = self.not(&[ty]);
        let k = self.internal("k", ty);
        self.draft.open(answer, constructor, vec![k], mismatch);
        k
    }

    pub(super) fn push_segment(&mut self, mark: Var, answer: Var, handler: Var) {
        let next = self.current_segments();
        let segment = self.segment(Segment { mark, answer, handler, next });
        self.set_segments(segment);
    }

    /// Pushes a segment for `k` and the present exception handler.
    pub(super) fn delimit(&mut self, mark: Var, k: Var) {
        let (answer, handler) = (self.answer(k), self.current_handler());
        self.push_segment(mark, answer, handler);
    }

    /// Leaves `segment`, and with it all those inside it.
    pub(super) fn leave(&mut self, segment: Segment) {
        self.set_segments(segment.next);
        self.set_handler(segment.handler);
    }

    /// Leaves the innermost segment.
    pub(super) fn pop(&mut self) -> Segment {
        let segments = self.current_segments();
        let segment = self.fields_of(segments);
        self.leave(segment);
        segment
    }

    /// The continuation of a delimited body of type `ty`.
    pub(super) fn underflow(&mut self, ty: Ty) -> Var {
        self.shared(
            Shared::Underflow(ty),
            ("underflow", FunctionKind::Continuation),
            [("v", ty)],
            |this, _, [value]| {
                let segment = this.pop();
                if this.layout.answer_constructor(ty).is_none() {
                    return this.fail(Failure::AnswerType);
                }
                call(this.continuation_in(segment.answer, ty), [value])
            },
        )
    }

    /// The exception handler of a delimited body.
    pub(super) fn underflow_raise(&mut self) -> Var {
        let heading = ("underflow_raise", FunctionKind::Continuation);
        self.shared(
            Shared::UnderflowRaise,
            heading,
            [("exception", self.source.exceptions.ty)],
            |this, _, [exception]| call(this.pop().handler, [exception]),
        )
    }

    /// Makes an exception leave the innermost segment.
    pub(super) fn set_underflow_handler(&mut self) {
        let handler = self.underflow_raise();
        self.set_handler(handler);
    }

    /// Captures `k` and the segments inside `segment`. Changes no slot.
    pub(super) fn capture_up_to(&mut self, segment: Var, mark: Var, k: Var) -> Resumption {
        let inner = self.internal("inner", self.tables.ty(segment));
        self.continue_after(&[inner], |this, captured| {
            let (innermost, none) = (this.current_segments(), this.no_segments());
            let is_nearest = this.same(innermost, segment);
            let detach = call(this.detach(), [innermost, segment, none, captured]);
            this.draft.guard(is_nearest, detach.into());
            call(captured, [none])
        });
        Resumption { k, handler: self.current_handler(), inner, mark }
    }

    /// `detach(from, to, inner, k)` adds the segments from `from` up to `to` to the front of `inner`, in reverse.
    fn detach(&mut self) -> Var {
        let segments = self.control_types().segments;
        let params = [("from", segments), ("to", segments), ("inner", segments), ("k", self.not(&[segments]))];
        self.shared(Shared::Detach, ("detach", FunctionKind::Function), params, |this, detach, [from, to, inner, k]| {
            let arrived = this.same(from, to);
            let step = this.term(|this| {
                let segment = this.fields_of(from);
                let go_on = |this: &mut Self, moved| call(detach, [segment.next, to, this.segment(moved), k]);
                if this.survey.resumes_undelimited {
                    this.continue_after(&[], |this, separate| {
                        let separate = || Term::from(call(separate, []));
                        this.open_mark(segment.mark, PLAIN, separate());
                        let first = this.first_segment(inner, separate());
                        this.open_mark(first.mark, PLAIN, separate());
                        let merged = this.merge(first, segment);
                        go_on(this, merged)
                    });
                }
                go_on(this, Segment { next: inner, ..segment })
            });
            End::If(arrived, Box::new(call(k, [inner]).into()), Box::new(step))
        })
    }

    /// One `Plain` segment in the place of `inner` that acts as `inner` inside `outer`: leaving it pushes `outer`.
    /// Otherwise every undelimited resumption that is waiting for its result would lengthen each later capture.
    fn merge(&mut self, inner: Segment, outer: Segment) -> Segment {
        let staged = |this: &mut Self, target: Var| {
            let value = this.internal("v", this.param_types(this.tables.ty(target))[0]);
            let body = this.term(|this| {
                let mark = this.mark(PLAIN, &[]);
                this.push_segment(mark, outer.answer, outer.handler);
                this.set_handler(inner.handler);
                call(target, [value])
            });
            this.continuation(vec![value], body)
        };
        let answer = self.internal("answer", self.tables.ty(inner.answer));
        self.continue_after(&[answer], |this, merged| {
            let arms = this.layout.answers.clone().into_iter().zip(0..).map(|(ty, constructor)| {
                let k = this.fresh_continuation(ty);
                let body = this.term(|this| {
                    let k = staged(this, k);
                    call(merged, [this.answer(k)])
                });
                Arm { constructor, fields: vec![k], body }
            });
            End::Case { scrutinee: inner.answer, arms: arms.collect(), default: None }
        });
        Segment { answer, handler: staged(self, inner.handler), ..inner }
    }

    /// Runs `resumption` with the continuation `k`, and passes `value` to `entry`: its continuation or its handler.
    pub(super) fn resume(&mut self, resumption: Resumption, reuse: Reuse, entry: Var, value: Atom, k: Var) -> End {
        if reuse == Reuse::Never {
            self.delimit(resumption.mark, k);
            return self.reenter(resumption, entry, value);
        }
        self.continue_after(&[], |this, delimited| {
            this.continue_after(&[], |this, push| {
                let push = || Term::from(call(push, []));
                let underflow = this.underflow(this.param_types(this.tables.ty(k))[0]);
                let in_tail_position = this.same(k, underflow);
                this.draft.guard(in_tail_position, push());
                if reuse == Reuse::IfPlain {
                    this.open_mark(resumption.mark, PLAIN, push());
                } else if reuse == Reuse::IfSameMark {
                    let segments = this.current_segments();
                    let innermost = this.fields_of(segments);
                    let same_mark = this.same(innermost.mark, resumption.mark);
                    this.draft.guard(same_mark, push());
                }
                call(delimited, [])
            });
            this.delimit(resumption.mark, k);
            call(delimited, [])
        });
        self.reenter(resumption, entry, value)
    }

    /// As `resume`, once the resumption's outermost segment is in place.
    pub(super) fn reenter(&mut self, resumption: Resumption, entry: Var, value: Atom) -> End {
        self.set_handler(resumption.handler);
        let reattach = self.reattach(value.ty(&self.tables));
        let reattach = jump(reattach, vec![resumption.inner.into(), value, entry.into()]);
        self.draft.open(resumption.inner, TOP, Vec::new(), Some(reattach.into()));
        jump(entry, vec![value])
    }

    /// `reattach(inner, v, k)` pushes the segments that `detach` gathered, and passes `v` to `k`.
    fn reattach(&mut self, ty: Ty) -> Var {
        let params = [("inner", self.control_types().segments), ("v", ty), ("k", self.not(&[ty]))];
        let heading = ("reattach", FunctionKind::Function);
        self.shared(Shared::Reattach(ty), heading, params, |this, reattach, [inner, value, k]| {
            let segment = this.first_segment(inner, call(k, [value]).into());
            this.push_segment(segment.mark, segment.answer, segment.handler);
            call(reattach, [segment.next, value, k])
        })
    }
}
