//! Uncurrying: functions take several arguments at once.
//!
//! ```text
//! let f = fun a -> fun b -> e in f 1 2   ==>   let f = fun (a, b) -> e in f(1, 2)
//! ```
//!
//! A *known* function, one that a `let` or a `let rec` names, takes as many arguments as it has directly nested
//! lambdas. Every other function value takes the number that `arity` chooses for its type, so a call of an unknown
//! function passes several arguments too. A known function that is used as a value of another arity gets one wrapper.
//!
//! Assumes a by-value strategy, and lambdas of one parameter. Preserves typing, the program's type, the order of
//! effects and what a closure keeps alive.
//! Drops the top-level functions that nothing reaches, which would only constrain the arities.

mod arity;
mod depth;
mod rewrite;
#[cfg(test)]
mod tests;

use crate::core::Program;

pub fn uncurry(program: &mut Program) {
    super::prune::prune(program);
    let depths = depth::Depths::new(program);
    let arities = arity::choose(program, depths);
    rewrite::rewrite(program, &arities);
}
