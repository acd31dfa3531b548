//! The optimiser: passes from CPS to CPS, each of which preserves types.
//!
//! They assume that each variable is bound once. Only `simplify` tidies; the others leave dead bindings and
//! needless wrappers to it.

mod bounds;
mod cells;
mod edit;
mod effects;
mod flatten;
mod globals;
mod loopify;
mod outline;
mod params;
mod places;
mod prune;
mod scopes;
mod simplify;
mod sink;
mod tail_cons;
mod unwrap;

use crate::cps::Program;
use simplify::{Inlining, simplify};

pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Program),
}

const SHRINK: Pass = Pass { name: "shrink", run: |program| simplify(program, Inlining::Shrinking) };
const INLINE_EARLY: Pass = Pass { name: "inline", run: |program| simplify(program, Inlining::Early) };
const INLINE: Pass = Pass { name: "inline", run: |program| simplify(program, Inlining::Late) };
const GLOBALS: Pass = Pass { name: "globals", run: globals::resolve_globals };
const LOOPIFY: Pass = Pass { name: "loopify", run: loopify::loopify };
const CELLS: Pass = Pass { name: "cells", run: cells::unbox_cells };
const PARAMS: Pass = Pass { name: "params", run: params::drop_params };
const FLATTEN: Pass = Pass { name: "flatten", run: flatten::flatten };
const THREAD: Pass = Pass { name: "thread", run: outline::expose_join_tests };

pub const PASSES: &[Pass] = &[
    // First, as it only takes code away.
    Pass { name: "unwrap", run: unwrap::unwrap },
    // Constants and functions kept in slots become known, and loops become functions that can be inlined.
    GLOBALS,
    LOOPIFY,
    INLINE_EARLY,
    // Inlining has turned closures into known functions, so cells and tuples no longer escape into them.
    GLOBALS,
    CELLS,
    PARAMS,
    LOOPIFY,
    THREAD,
    INLINE,
    GLOBALS,
    CELLS,
    FLATTEN,
    PARAMS,
    THREAD,
    INLINE,
    CELLS,
    FLATTEN,
    PARAMS,
    // These need loops in their plain form, which `peel` ends.
    Pass { name: "bounds", run: bounds::drop_proved_checks },
    Pass { name: "tail-cons", run: tail_cons::build_in_place },
    Pass { name: "peel", run: outline::expose_base_cases },
    SHRINK,
    PARAMS,
    SHRINK,
    // Last, so that each closure and value is built only on the paths that use it.
    Pass { name: "sink", run: sink::sink },
];
