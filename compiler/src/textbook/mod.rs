//! The CPS translation as a textbook shows it: a λ-term and its type.
//!
//! What is shown is the compiler's own translation, without global slots or uncurrying, and without the library.

mod outline;
mod print;
mod promise;
mod tidy;

use crate::ir::{Notation, Ty, Var};
use crate::{convert, core, cps};
pub use outline::Outline;
pub use print::{start, state};
pub use promise::keeps_promise;

pub struct Translation {
    pub program: cps::Program,
    uncaught: Option<Var>,
    /// The type that the checker found.
    ty: Ty,
    naive: bool,
}

impl Translation {
    /// `naive` keeps the administrative redexes.
    pub fn of(mut source: core::Program, naive: bool) -> Translation {
        outline::drop_endings(&mut source);
        Translation::with_endings(source, naive)
    }

    /// As [`Translation::of`], but the last continuations still print the answer or the uncaught exception.
    pub fn with_endings(source: core::Program, naive: bool) -> Translation {
        let options = convert::Options { naive, for_optimiser: false, named_steps: true };
        let convert::Converted { mut program, uncaught } = convert::convert(&source, options);
        if !naive {
            tidy::reduce_single_calls(&mut program);
        }
        let ty = cps::check(&program).unwrap_or_else(|error| panic!("the translation is ill-typed: {error}"));
        assert!(
            keeps_promise(&source, &program.tables.types, ty),
            "the translation has type `{}`, which is not the translation of the source's type",
            program.tables.show(ty)
        );
        Translation { program, uncaught, ty, naive }
    }

    /// A term that was read from text, and is not closure-converted. All of it is the user's.
    pub fn of_term(mut program: cps::Program) -> Translation {
        program.tables.vars.values_mut().for_each(|info| info.is_from_source = true);
        let ty = cps::check(&program).expect("the reader has checked it");
        Translation { program, uncaught: None, ty, naive: false }
    }

    pub fn outline(&self) -> Outline<'_> {
        Outline::of(&self.program, self.uncaught)
    }

    /// The term, and then its type on a line of its own.
    pub fn listing(&self, notation: Notation) -> String {
        let term = print::listing(&self.outline(), notation, self.naive);
        format!("{term}\n: {}\n", self.program.tables.show_in(self.ty, notation))
    }
}
