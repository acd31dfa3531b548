//! The optimiser.

use crate::cps::Program;

pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program),
}

pub const PASSES: &[Pass] = &[];
