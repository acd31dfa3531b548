//! Untyped programs, as typed core terms over one universal type.
//!
//! Every value carries a tag, and every use of one goes through a check, which the CPS conversion turns into a
//! continuation. `lower` resolves names and removes sugar. Then `direct` translates the term as it stands, leaving
//! the order of evaluation to the conversion, or `store_passing` hands a store from each step to the next.

mod builtins;
mod direct;
mod lower;
mod operations;
mod store_passing;
mod support;
mod term;
mod universe;

use crate::convert::Strategy;
use crate::core;
use crate::diagnostic::{Diagnostic, Sources};
use crate::syntax::ast;
pub use universe::{Role, is_universal, role};

#[derive(Clone, Copy)]
pub struct Options {
    /// The strategy that the program will be converted by. A store has to follow its order of evaluation.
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
