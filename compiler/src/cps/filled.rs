//! Finds the constructors that a `Fill` writes to.

use rustc_hash::FxHashSet;

use super::Program;
use crate::ir::{Prim, Ty};

/// Each is a type and a constructor's index. What such a value was built from says nothing of what it holds.
pub type Filled = FxHashSet<(Ty, u32)>;

pub fn filled_constructors(program: &Program) -> Filled {
    let mut filled = Filled::default();
    program.each_term(&mut |term| {
        for binding in term.lets() {
            if let Prim::Fill { constructor, .. } = binding.prim {
                filled.insert((binding.args[0].ty(&program.tables), constructor));
            }
        }
    });
    filled
}
