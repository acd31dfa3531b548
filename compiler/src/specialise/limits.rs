//! The limits that keep specialisation finite and quick, and the errors for passing them.

use super::Specialiser;
use super::causes::{CauseId, Growth};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::Ty;
use crate::typed::{MAX_TYPE_SIZE, ValueId};

/// The copies of polymorphic definitions and cases, and the instances of data types.
pub const MAX_COPIES: usize = 100_000;
/// The expressions in all second and later copies together.
pub const MAX_COPIED_EXPRESSIONS: usize = 2_000_000;
/// How many times in a row a recursive function or type may need itself at a larger type.
pub const MAX_GROWTH: u32 = 64;
/// The instances of one binder, if they give rise to larger ones. Where two make a third, each round squares their number.
pub const MAX_GROWING_INSTANCES: usize = 500;
/// How many times the program may be translated, because copies have brought new instances.
pub const MAX_ROUNDS: usize = 64;

fn error(place: Option<Span>, message: String) -> Diagnostic {
    match place {
        Some(span) => Diagnostic::error(span, message),
        None => Diagnostic::general(message),
    }
}

impl Specialiser<'_> {
    fn refuse(&mut self, message: String, note: &str) {
        self.error.get_or_insert_with(|| error(self.blamed, message).note(note));
    }

    /// The error for a chain of copies that has reached `last`, and shows no sign of ending.
    pub(super) fn endless_instances(&self, last: Option<CauseId>) -> Diagnostic {
        let Some(Growth { is_recursion, span, lines }) = self.growth(last) else {
            return error(self.blamed, format!("finding this program's instances takes more than {MAX_ROUNDS} rounds"))
                .note("each round copies code for the types that the last one found");
        };
        let (message, rule) = if is_recursion {
            ("polymorphic recursion with endless instances", "a function is copied for each type at which it is used")
        } else {
            (
                "a program with endless instances",
                "code is copied for each type at which a constructor is built, a field is read or an operation is performed",
            )
        };
        error(span, format!("{message} is outside the language"))
            .note(format!("{rule}, and here each copy needs one at a larger type:\n{}\nand so on", lines.join("\n")))
    }

    pub(super) fn refuse_endless_instances(&mut self) {
        if self.error.is_none() {
            self.error = Some(self.endless_instances(self.causes.current));
        }
    }

    /// As `refuse`, but types that grow quickly pass other limits long before that on growth.
    fn refuse_unless_endless(&mut self, message: String, note: &str) {
        if self.error.is_none() && self.growth(self.causes.current).is_some() {
            return self.refuse_endless_instances();
        }
        self.refuse(message, note);
    }

    /// `span` names a function that the library declares, and does not have.
    pub(super) fn refuse_missing(&mut self, span: Span) {
        let name = self.sources.snippet(span);
        self.refuse(format!("`{name}` is outside the language"), "cpsc's library lacks it, and the program reaches it");
    }

    pub(super) fn refuse_undefined(&mut self, value: ValueId) {
        let message = format!("the value `{}` is declared, but not defined", self.source.values[value].name);
        self.refuse(message, "a `.mli` file with no `.src` or `.ml` beside it provides only types");
    }

    pub(super) fn refuse_hidden_under_tag(&mut self) {
        self.refuse(
            "a type variable that is known only from under a polymorphic variant's tag is outside the language".into(),
            "this needs a copy for each type that the variable stands for; let it also occur outside the tag",
        );
    }

    pub(super) fn refuse_copy_of_mutable(&mut self, ty: Ty) {
        self.refuse(
            format!("a computed `{}` that is used at several types is outside the language", self.tables.show(ty)),
            "it would have to be rebuilt at each type, and a copy would not share its mutable fields",
        );
    }

    pub(super) fn refuse_unallocated(&mut self) {
        self.refuse(
            "a `let rec` that stores a value before its constructor is known is outside the language".into(),
            "the value is converted or never returns, so it cannot be allocated in advance",
        );
    }

    pub(super) fn refuse_nested_type(&mut self, name: &str) {
        self.refuse(
            format!("the type `{name}` has endless instances, which is polymorphic recursion outside the language"),
            "a type is copied for each list of arguments, and this one holds itself at ever larger arguments",
        );
    }

    pub(super) fn refuse_large_type(&mut self) {
        self.refuse_unless_endless(
            format!("this needs a type that is larger than the limit of {MAX_TYPE_SIZE} parts"),
            "the size is that of the type written out in full, with polymorphic definitions at their actual types",
        );
    }

    pub(super) fn count_copy(&mut self) {
        self.instances.copies += 1;
        if self.instances.copies > MAX_COPIES {
            self.refuse_unless_endless(
                format!("this program needs more than the limit of {MAX_COPIES} specialisations"),
                "a polymorphic definition is copied for each type at which it is used",
            );
        }
    }

    pub(super) fn count_expression(&mut self) {
        self.instances.copied_expressions += usize::from(self.instances.repeating);
        if self.instances.copied_expressions > MAX_COPIED_EXPRESSIONS {
            self.refuse_unless_endless(
                format!("the specialisations of this program pass the limit of {MAX_COPIED_EXPRESSIONS} expressions"),
                "a polymorphic definition is copied for each type at which it is used",
            );
        }
    }
}
