//! The CPS conversion.

use crate::{core, cps};

/// The order of evaluation that a translation gives the user's code.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Strategy {
    /// By value, from left to right.
    #[default]
    Cbv,
    /// By value, operands before their operator.
    CbvRtl,
    /// By name.
    Cbn,
    /// By value, at the types of `Cbn`.
    Reynolds,
    /// `Cbn` and `Reynolds` in turn, by depth.
    Mixed,
}

impl Strategy {
    /// Whether `(A → B)'` is `¬¬A' → ¬¬B'`, rather than `A' → ¬¬B'`.
    pub fn passes_computations(self) -> bool {
        matches!(self, Strategy::Cbn | Strategy::Reynolds | Strategy::Mixed)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    /// Applies the rules as they are written, keeping the administrative redexes.
    pub naive: bool,
    /// Puts the user's top-level bindings at top level, wherever they cannot be bound twice.
    pub slots: bool,
}

pub fn convert(_program: &core::Program, _options: Options) -> cps::Program {
    unimplemented!("the CPS conversion")
}
