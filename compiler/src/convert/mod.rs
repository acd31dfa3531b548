//! The CPS conversion: Plotkin's translations at Meyer and Wand's types, in one pass (Danvy and Filinski,
//! "Representing Control", 1992).
//!
//! Assumes a well-typed core program. Gives a well-typed CPS program with no administrative redex, in which a tail
//! call passes its continuation on unchanged. Exceptions and control operators become ordinary code over two global
//! slots (see `exceptions` and `control`), of which a program gets only what it needs. Dead code and join points with
//! a single use are left to the optimiser.
//!
//! The result's tables extend the core's types and symbols, and a data type keeps its id; its variables are new.

mod branches;
mod control;
mod draft;
mod effects;
mod exceptions;
mod expr;
mod functions;
mod survey;
#[cfg(test)]
mod tests;
mod top_level;
mod types;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::cps::Atom;
use crate::ir::{Global, Origin, Tables, Ty, Var};
use crate::{core, cps};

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
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    /// Applies the rules as they are written, keeping the administrative redexes.
    pub naive: bool,
    /// Puts the user's top-level bindings at top level, wherever they cannot be bound twice.
    pub slots: bool,
    /// Calls the steps of the control mechanism by name, for a listing, and does not write them in place.
    pub named_steps: bool,
}

pub fn convert(program: &core::Program, options: Options) -> cps::Program {
    // The analyses know nothing of computations that are passed by name, and `naive` shows the rules as they are.
    let options =
        Options { slots: options.slots && !options.naive && !options.strategy.passes_computations(), ..options };
    let survey = survey::Survey::of(program, options);
    let effects = effects::Effects::of(program, &survey, options.strategy);
    let Tables { symbols, types, .. } = &program.tables;
    let converter = Converter {
        source: program,
        options,
        survey: &survey,
        effects: &effects,
        tables: Tables {
            symbols: symbols.clone(),
            types: types.clone(),
            vars: PrimaryMap::new(),
            globals: PrimaryMap::new(),
        },
        types: SecondaryMap::new(),
        places: SecondaryMap::new(),
        scope: Scope::of(Origin::Library),
        draft: draft::Draft::default(),
        functions: Vec::new(),
        shared: FxHashMap::default(),
        installed: EntitySet::new(),
        handler_slot: None,
        uncaught: None,
        layout: control::Layout::default(),
    };
    converter.program()
}

/// The state of the conversion. Each module adds the methods for its part of the language.
struct Converter<'a> {
    source: &'a core::Program,
    options: Options,
    survey: &'a survey::Survey,
    effects: &'a effects::Effects<'a>,
    tables: Tables,
    /// The translation of each core type met so far.
    types: SecondaryMap<Ty, Option<Ty>>,
    /// What has become of each core variable.
    places: SecondaryMap<Var, Option<Place>>,
    scope: Scope,
    /// The term being written.
    draft: draft::Draft,
    /// The top-level functions written so far.
    functions: Vec<cps::Function>,
    shared: FxHashMap<Shared, Var>,
    /// The exception handlers that something may reach through the slot.
    installed: EntitySet<Var>,
    handler_slot: Option<Global>,
    uncaught: Option<Var>,
    layout: control::Layout,
}

#[derive(Clone, Copy)]
enum Place {
    Value(Atom),
    /// Of type `¬¬T`, and run at each use.
    Computation(Var),
    Slot(Global),
}

/// What the translation of an expression needs to know of the code around it.
#[derive(Clone, Copy)]
struct Scope {
    origin: Origin,
    /// Under `Mixed`, whether the rule being applied is that of `Cbn`.
    by_name_turn: bool,
    /// The innermost exception handler, if it is in the same function.
    catcher: Option<Var>,
    /// The operation that `Forward` passes on.
    intercepted: Option<control::Intercepted>,
}

impl Scope {
    fn of(origin: Origin) -> Scope {
        Scope { origin, by_name_turn: true, catcher: None, intercepted: None }
    }
}

/// A top-level function that is written on first use. The types are translated ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Raise(exceptions::Failure),
    Underflow(Ty),
    UnderflowRaise,
    Detach,
    Reattach(Ty),
    /// For marks of this constructor.
    FindPrompt(u32),
    /// For this field of a handler's mark.
    FindHandler(usize),
}
