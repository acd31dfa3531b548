//! Untyped programs, as typed core terms over one universal type.
//!
//! ```text
//! λx. x + 1   ==>   Fun (λx. Int (expect_int "1:5" x + expect_int "1:9" (Int 1)))
//! ```
//!
//! Every value carries a tag, and every use of one goes through a check, which the CPS conversion turns into a
//! continuation. `lower` resolves names and removes sugar. Then `direct` translates the term as it stands, leaving
//! the order of evaluation to `core_passes::order`, or `store_passing` hands a store from each step to the next.

mod builtins;
mod direct;
mod lower;
mod operations;
mod store_passing;
mod support;
mod term;
mod universe;

use crate::core;
use crate::core_passes::Strategy;
use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::ast;

#[derive(Clone, Copy)]
pub struct Options {
    /// The store has to follow the strategy's order of evaluation, and the checks must not disturb it.
    pub strategy: Strategy,
    pub store_passing: bool,
    /// Whether an unbound variable is a free one, rather than an error.
    pub open: bool,
}

pub fn elaborate(items: &[ast::Item], sources: &Sources, options: Options) -> Result<core::Program, Diagnostic> {
    let mut universe = universe::Universe::new(sources, options);
    let program = lower::lower(items, &mut universe)?;
    let (phrases, result) = match options.store_passing {
        true => store_passing::translate(&program, &mut universe),
        false => direct::translate(&program, &mut universe),
    };
    Ok(universe.into_program(phrases, result, program.free))
}
