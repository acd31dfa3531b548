//! The limits that keep specialisation finite and quick, and the errors for passing them.

use super::Specialiser;
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::MAX_TYPE_SIZE;

/// The copies of polymorphic definitions and cases, and the instances of data types.
pub const MAX_COPIES: usize = 100_000;
/// The expressions in all second and later copies together.
pub const MAX_COPIED_EXPRESSIONS: usize = 2_000_000;
/// How many times in a row a recursive function or type may need itself at a larger type.
pub const MAX_GROWTH: u32 = 64;
/// How many times copies of handler cases may bring operations of new types.
pub const MAX_ROUNDS: usize = 64;

fn error(place: Option<Span>, message: String) -> Diagnostic {
    match place {
        Some(span) => Diagnostic::error(span, message),
        None => Diagnostic::general(message),
    }
}

pub fn endless_operations(place: Option<Span>) -> Diagnostic {
    error(place, "a polymorphic operation or constructor with endless instances is outside the language".into())
        .note("a case is copied for each type at which its constructor is used, and each copy here needs another")
}

impl Specialiser<'_> {
    fn refuse(&mut self, message: String, note: &str) {
        self.error.get_or_insert_with(|| error(self.blamed, message).note(note));
    }

    pub(super) fn refuse_polymorphic_recursion(&mut self) {
        self.refuse(
            "polymorphic recursion with endless instances is outside the language".into(),
            "a function is copied for each type at which it is used, and this one calls itself at ever larger types",
        );
    }

    pub(super) fn refuse_nested_type(&mut self, name: &str) {
        self.refuse(
            format!("the type `{name}` has endless instances, which is polymorphic recursion outside the language"),
            "a type is copied for each list of arguments, and this one holds itself at ever larger arguments",
        );
    }

    pub(super) fn refuse_large_type(&mut self) {
        // A type that doubles at each recursive call passes this limit long before that on growth.
        if self.instances.growth > 2 {
            return self.refuse_polymorphic_recursion();
        }
        self.refuse(
            format!("this needs a type that is larger than the limit of {MAX_TYPE_SIZE} parts"),
            "the size is that of the type written out in full, with polymorphic definitions at their actual types",
        );
    }

    pub(super) fn count_copy(&mut self) {
        self.instances.copies += 1;
        if self.instances.copies > MAX_COPIES {
            self.refuse(
                format!("this program needs more than the limit of {MAX_COPIES} specialisations"),
                "a polymorphic definition is copied for each type at which it is used",
            );
        }
    }

    pub(super) fn count_expression(&mut self) {
        self.instances.copied_expressions += usize::from(self.instances.repeating);
        if self.instances.copied_expressions > MAX_COPIED_EXPRESSIONS {
            self.refuse(
                format!("the specialisations of this program pass the limit of {MAX_COPIED_EXPRESSIONS} expressions"),
                "a polymorphic definition is copied for each type at which it is used",
            );
        }
    }
}
