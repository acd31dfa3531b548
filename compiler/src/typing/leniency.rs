//! Programs that OCaml's rules refuse and that cpsc promises to keep accepting.
//!
//! A program that fails after one of these rules was applied is checked once more, with all of them lenient.
//!
//! | Question | Strict, as in OCaml | Lenient |
//! | --- | --- | --- |
//! | a field or constructor that several types of a group have | the first type's | the last type's |
//! | the types that `module type of M` makes new | those that `M` declares | also those of aliases and includes |
//! | an `if` or a sequence where a function is expected | may drop optional parameters | gets the expected type |
//! | `with module type S = T`, where the signature defines `S` | `T` must be the same | replaces it |
//! | a module that is both inside `stdlib.ml` and a user's file | the file | the library's |
//! | the marks `+`, `-` and `!` on a type's parameters | are checked, and then believed | are ignored |

use super::checker::{Checker, Checking};
use super::{Checked, Loader, Options};
use crate::diagnostic::{Diagnostic, FileId, Sources};

impl Checker<'_> {
    /// Whether to follow OCaml, in a place where the two sets of rules differ.
    pub fn is_strict(&mut self) -> bool {
        if self.in_library() {
            return true;
        }
        self.strictness_matters = !self.options.lenient;
        !self.options.lenient
    }
}

/// Gives `error`, the outcome of the strict check, unless the program passes a lenient one.
pub fn check_again(
    sources: &mut Sources,
    main: FileId,
    loader: &mut dyn Loader,
    options: Options,
    error: Diagnostic,
) -> Checking<Checked> {
    let Ok(mut checked) = super::check_program(sources, main, loader, Options { lenient: true, ..options }) else {
        return Err(error);
    };
    if let Some(place) = &error.primary {
        let warning = Diagnostic::warning(place.span, "OCaml would refuse this program").label(&error.message);
        checked.warnings.insert(0, warning);
    }
    Ok(checked)
}
