//! Uncurrying.

use super::Program;

pub fn uncurry(_program: &mut Program) {}
