//! Counts how each variable is used.

use cranelift_entity::SecondaryMap;

use super::{End, Program};
use crate::ir::Var;

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub all: u32,
    /// Those of `all` that are the callee of a call.
    pub calls: u32,
}

impl Uses {
    /// Whether the variable is used as a value, so that not all of its calls can be seen.
    pub fn escapes(self) -> bool {
        self.all > self.calls
    }
}

pub type Census = SecondaryMap<Var, Uses>;

/// `main` and `halt` count as escaping.
pub fn census(program: &Program) -> Census {
    let mut census = Census::with_capacity(program.tables.vars.len());
    census[program.main].all += 1;
    census[program.halt].all += 1;
    program.each_term(&mut |term| {
        term.each_operand(&mut |var| census[var].all += 1);
        if let End::Call(callee, _, _) = term.end {
            census[callee].calls += 1;
        }
    });
    census
}
