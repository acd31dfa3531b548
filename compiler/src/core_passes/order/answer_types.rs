//! Answer types are inferred for the order in which the program is written. In another order they may not hold.
//!
//! Many programs that change an answer type do run in another order, and inference cannot tell which. So none is refused
//! beforehand: one that reaches a delimiter of the wrong type is stopped there, and told why.

use crate::core::build::{Local, arm, block, case, constant, ignore, int, routine, unit};
use crate::core::{Binding, Control, Expr, ExprKind, Program};
use crate::ir::{Const, Ty};

const STANDARD_ERROR: i64 = 2;

const REASON: &str = "This program cannot run under this --strategy: it changes an answer type, and answer types are \
    inferred for\n`cbv`, which evaluates each operand once, from left to right. Run it under `cbv` or `reynolds`.\n";

/// Adds the reason to the report of an uncaught `Answer_type_mismatch`.
pub fn explain_mismatch(program: &mut Program) {
    let mut changes_answer =
        |expr: &Expr| matches!(expr.kind, ExprKind::Control(Control::Capture { .. } | Control::Abort, _));
    let in_phrases = program.phrases.iter().any(|phrase| phrase.contains(&mut changes_answer));
    if !in_phrases && !program.result.contains(&mut changes_answer) {
        return;
    }
    let ExprKind::Lambda(report) = &mut program.uncaught.kind else { unreachable!("the front ends write a function") };
    let exception = Local { var: report.params[0], ty: program.exceptions.ty };
    let reason = constant(Const::String(program.tables.symbols.intern(REASON)));
    let explain = ignore(routine("channel_write_string", vec![int(STANDARD_ERROR), reason], Ty::INT));
    let mismatch = arm(program.exceptions.answer_type_mismatch, &[], explain);
    let usual_report = std::mem::replace(&mut report.body, unit());
    report.body = block(vec![Binding::Do(usual_report)], case(exception.get(), vec![mismatch], Some(unit()), Ty::UNIT));
}
