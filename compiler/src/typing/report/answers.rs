//! Mismatched answer types.

use super::Reporter;
use super::printer::Printer;
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::Delimited;
use crate::typing::answers::{AnswerError, Delimiter, Source};
use crate::typing::types::Mismatch;

const PURE_NOTE: &str = "a function that is kept in a declared type, and a `lazy`, can run under any answer type, so \
    they cannot reach an unnamed delimiter outside themselves";
const PURE_HINT: &str = "put a `reset` around it, or write the answer types in the declaration: `a / x -> b / y`";

impl Reporter<'_> {
    pub fn answer_error(&self, fault: &AnswerError) -> Diagnostic {
        let mut error = match fault.mismatch {
            Mismatch::Impure => impure(fault.span),
            _ => self.answer_mismatch(fault),
        };
        if let Some(instance) = fault.instance {
            error = error.secondary(instance, "with the types of this use");
        }
        match fault.source {
            Source::Before(what) => error.note(format!("the answer type cannot change in {what}")),
            Source::Branch => error.note("all branches must change the answer type in the same way"),
            Source::ProgramEnd => error.note("with no `reset` around it, an operator captures the rest of the program"),
            Source::Call | Source::Continuation | Source::DelimitedValue | Source::Return => error,
        }
    }

    fn answer_mismatch(&self, fault: &AnswerError) -> Diagnostic {
        let [given, wanted] = Printer::for_errors(self.view()).show_together([fault.given, fault.wanted]);
        let label = match fault.source {
            Source::Call => format!("this call gives its delimiter an answer of type `{given}`"),
            Source::Continuation => {
                format!("what follows this gives an answer of type `{given}`, but must give `{wanted}`")
            }
            Source::DelimitedValue => format!("this gives the delimiter a value of type `{given}`"),
            Source::Return => format!("what follows this function gives an answer of type `{given}`"),
            Source::Before(_) => format!("the answer type is `{given}` before this"),
            Source::Branch => format!("one branch leaves the answer type `{given}`"),
            Source::ProgramEnd => format!("the program ends with a value of type `{given}`"),
        };
        let mut error = Diagnostic::error(fault.span, "mismatched answer types").label(label);
        if !matches!(fault.source, Source::Continuation) {
            error = self.say_what_wants(error, fault, &wanted);
        }
        match fault.mismatch {
            Mismatch::Infinite { .. } => error.note("one of the types would have to contain itself"),
            Mismatch::Escape(ty) => error.note(format!("`{}` would be used outside its scope", self.view().show(ty))),
            _ if let Some(difference) = self.view().row_fault(fault.mismatch) => error.note(difference),
            Mismatch::Clash { .. }
            | Mismatch::Rows { .. }
            | Mismatch::Ambiguous(_)
            | Mismatch::Impure
            | Mismatch::TooLarge => error,
        }
    }

    fn say_what_wants(&self, mut error: Diagnostic, fault: &AnswerError, wanted: &str) -> Diagnostic {
        if let Some(call) = fault.set_by {
            error = error.secondary(call, format!("the continuation that this captures must give `{wanted}`"));
        } else if fault.delimiter.is_none() {
            error = error.note(format!("the answer type here is `{wanted}`"));
        }
        let Some(Delimiter { operator, span }) = fault.delimiter else { return error };
        let name = self.sources.snippet(span);
        error = match fault.set_by {
            Some(_) => error.secondary(span, format!("up to this `{name}`")),
            None => error.secondary(span, format!("this `{name}` needs `{wanted}`")),
        };
        if operator == Delimited::Control {
            error = error.note("`shift` may change the answer type, but `control` may not");
        }
        error
    }
}

pub(super) fn impure(span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, "a control operator is used where the answer type cannot be known");
    error.label("this depends on the answer type").note(PURE_NOTE).hint(PURE_HINT)
}
