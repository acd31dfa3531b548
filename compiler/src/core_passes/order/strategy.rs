//! What each strategy means. Nothing else in the compiler tells one from another.

use crate::core::{Arguments, Order};

/// The order of evaluation that a translation gives the user's code.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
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

    pub(crate) fn arguments(self) -> Arguments {
        if self.passes_computations() { Arguments::Computations } else { Arguments::Values }
    }

    pub(crate) fn order(self) -> Order {
        if self == Strategy::CbvRtl { Order::RightToLeft } else { Order::LeftToRight }
    }

    /// Whether every operand is evaluated once, where it is written. Answer types are inferred for that order.
    pub(crate) fn evaluates_as_written(self) -> bool {
        matches!(self, Strategy::Cbv | Strategy::Reynolds)
    }

    /// The rule for the whole program.
    pub(crate) fn outermost_rule(self) -> Rule {
        Rule { by_name: matches!(self, Strategy::Cbn | Strategy::Mixed), alternates: self == Strategy::Mixed }
    }
}

/// How one level of the user's term passes arguments and binds its `let`s.
#[derive(Clone, Copy)]
pub struct Rule {
    pub by_name: bool,
    /// Whether the level below has the other rule.
    pub alternates: bool,
}

impl Rule {
    /// The rule for the direct subterms.
    pub fn below(self) -> Rule {
        self.below_by(1)
    }

    pub fn below_by(self, levels: usize) -> Rule {
        Rule { by_name: self.by_name != (self.alternates && levels % 2 == 1), ..self }
    }
}
