//! Effect handlers: installing one, performing an operation, resuming, and forwarding.
//!
//! A handler's mark holds a closure `case(segment, operation, k)` for each type of operation. `perform` finds the
//! nearest and calls it before anything is captured; `cases` decides whether anything need be.

use super::layout::HANDLER;
use super::segments::{Resumption, Reuse, Segment};
use crate::convert::draft::{call, variable};
use crate::convert::{Converter, Shared};
use crate::core::{Clause, ExprKind, Handler};
use crate::cps::{Atom, End, FunctionKind};
use crate::ir::{Prim, Var};

/// An operation whose continuation a case has captured.
#[derive(Clone, Copy)]
pub enum Intercepted {
    /// `segment` is the handler's own, which has been left.
    InPlace { operation: Var, resumption: Resumption, segment: Segment },
    /// The same, by a named step, which gives the resumption and the segment whole.
    Named { operation: Var, record: Var, segment: Var },
}

/// Where a handler's clauses go on.
#[derive(Clone, Copy)]
pub enum Outside {
    /// A deep handler moves with its resumptions, so its segment says where it is now.
    InSegment,
    /// A shallow one stays where it was installed.
    Fixed { k: Var, handler: Var },
}

impl Converter<'_> {
    /// ```text
    /// ⟦match e with x → r | effect op, c → b⟧ k  =  push (Handler case) k; ⟦e⟧ (λx. pop (λk'. ⟦r⟧ k'))
    ///     where  case segment op k1  =  let c = capture k1 and all inside segment in pop through it (λk'. ⟦b⟧ k')
    /// ```
    pub(in crate::convert) fn handle(&mut self, handler: &Handler, k: Var) -> End {
        self.need_handler_in_slot();
        let outside =
            if handler.shallow { Outside::Fixed { k, handler: self.current_handler() } } else { Outside::InSegment };
        let mark = self.handler_mark(handler, outside);
        let body_type = self.ty(handler.body.ty);
        let on_raise = handler.on_raise.as_ref().map(|clause| self.handler_clause(clause, outside));
        let inner_k = if let Outside::Fixed { handler: outer, .. } = outside {
            // The clauses wait outside the segment, so that a resumption does not take them along.
            let on_return = self.handler_clause(&handler.on_return, outside);
            let answer = self.answer(on_return);
            self.push_segment(mark, answer, on_raise.unwrap_or(outer));
            self.set_underflow_handler();
            self.underflow(body_type)
        } else {
            self.push(mark, k, on_raise);
            match &handler.on_return {
                Clause { var, body } if matches!(body.kind, ExprKind::Var(result) if result == *var) => {
                    self.underflow(body_type)
                }
                clause => self.handler_clause(clause, outside),
            }
        };
        let body = self.detached_term(|this| this.tail(&handler.body, inner_k));
        self.draft.splice(body)
    }

    fn handler_mark(&mut self, handler: &Handler, outside: Outside) -> Var {
        let cases = self.survey.operations.iter().enumerate().map(|(index, operation)| {
            match handler.cases.iter().find(|case| self.source.tables.ty(case.operation) == operation.ty) {
                Some(case) => Atom::Var(self.effect_case(case, operation.result, outside)),
                None => self.find_handler(index).into(),
            }
        });
        let cases: Vec<_> = cases.collect();
        self.mark(HANDLER, &cases)
    }

    /// The continuation for a handler's value or exception clause.
    fn handler_clause(&mut self, clause: &Clause, outside: Outside) -> Var {
        let param = self.binder(clause.var);
        let body = self.detached_term(|this| {
            let k = match outside {
                Outside::InSegment => {
                    let result = this.ty(clause.body.ty);
                    this.pop_continuation(result)
                }
                Outside::Fixed { k, handler } => {
                    this.set_handler(handler);
                    k
                }
            };
            this.tail(&clause.body, k)
        });
        self.continuation(vec![param], body)
    }

    /// `perform op k  =  case segment op k`, for the nearest `segment` whose mark has a `case` for such operations.
    pub(super) fn perform(&mut self, operation: Var, k: Var) -> End {
        let segments = self.current_segments();
        self.perform_from(segments, operation, k)
    }

    /// Offers `operation` to the handlers among `segments`.
    pub(super) fn perform_from(&mut self, segments: Var, operation: Var, k: Var) -> End {
        let index = self.survey.operation_index(self.tables.ty(operation)).expect("the operation is performed");
        call(self.find_handler(index), [segments, operation, k])
    }

    /// The search for a case for one type of operation. A handler that has none holds this function in its place.
    fn find_handler(&mut self, index: usize) -> Var {
        let performed = self.survey.operations[index];
        let result = self.ty(performed.result);
        let params =
            [("segments", self.control_types().segments), ("operation", performed.ty), ("k", self.not(&[result]))];
        let heading = ("perform", FunctionKind::Function);
        self.shared(Shared::FindHandler(index), heading, params, |this, search, [segments, operation, k]| {
            let unhandled = this.term(|this| {
                let (ty, construct) = (this.source.exceptions.ty, Prim::Construct(performed.unhandled));
                let exception = this.compute("exception", ty, construct, &[operation.into()]);
                this.raise(exception.into())
            });
            let segment = this.first_segment(segments, unhandled);
            let go_on = || call(search, [segment.next, operation, k]).into();
            let case = this.open_mark(segment.mark, HANDLER, go_on())[index];
            let handle = call(case, [segments, operation, k]);
            if this.survey.every_handler_takes(performed.ty) {
                return handle;
            }
            End::If(this.same(case, search), Box::new(go_on()), Box::new(handle.into()))
        })
    }

    pub(super) fn resumption_record(&mut self, name: Var, Resumption { k, handler, inner, mark }: Resumption) {
        let record = self.binder(name);
        self.assign(record, Prim::Construct(0), [k, handler, inner, mark].map(Atom::Var).to_vec());
    }

    fn resumption_in(&mut self, record: Var) -> Resumption {
        let [k, handler, inner, mark] = [("k", 0), ("handler", 1), ("inner", 2), ("mark", 3)].map(|(name, index)| {
            let field = self.tables.types.field(self.tables.ty(record), index).expect("a resumption is a record");
            self.compute(name, field.ty, Prim::Field(index), &[record.into()])
        });
        Resumption { k, handler, inner, mark }
    }

    /// `continue c v k  =  push c.mark k; push c.inner; handler := c.handler; c.k v`. If `raising`, it ends in `c.handler v`.
    pub(super) fn continue_with(&mut self, record: Var, value: Atom, raising: bool, k: Var) -> End {
        let resumption = self.resumption_in(record);
        let reuse = if self.survey.has_shallow_handler { Reuse::IfPlain } else { Reuse::Never };
        let entry = if raising { resumption.handler } else { resumption.k };
        self.resume(resumption, reuse, entry, value, k)
    }

    /// Performs a captured operation again from outside its handler. Whatever comes back, a value or an exception,
    /// puts the handler back and resumes; so each handler that is passed costs the same.
    pub(in crate::convert) fn forward(&mut self) -> End {
        match self.scope.intercepted.expect("only a case forwards") {
            Intercepted::InPlace { operation, resumption, segment } => self.pass_on(operation, resumption, segment),
            Intercepted::Named { operation, record, segment } => {
                self.named_step("forward", [segment, operation, record].map(Atom::Var), |this, inputs| {
                    let [segment, operation, record] = inputs.map(variable);
                    let (resumption, segment) = (this.resumption_in(record), this.fields_of(segment));
                    this.pass_on(operation, resumption, segment)
                })
            }
        }
    }

    fn pass_on(&mut self, operation: Var, resumption: Resumption, segment: Segment) -> End {
        let [k, handler] = [resumption.k, resumption.handler].map(|entry| {
            let value = self.internal("v", self.param_types(self.tables.ty(entry))[0]);
            let body = self.term(|this| {
                this.push_segment(segment.mark, segment.answer, segment.handler);
                this.reenter(resumption, entry, value.into())
            });
            self.continuation(vec![value], body)
        });
        self.set_handler(handler);
        self.perform(operation, k)
    }
}
