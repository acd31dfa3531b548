//! The CPS conversion: Plotkin's translation (1975) at Meyer and Wand's types (1985), in one pass (Danvy and Filinski,
//! "Representing Control", 1992).
//!
//! No function returns: each takes a *continuation*, and calls that with its result. Write `¬T` for `T → ⊥`, the type of
//! a continuation that takes a `T`. A term `e` of type `T` becomes a *computation* `⟦e⟧` of type `¬¬T'`:
//!
//! ```text
//!      int'  =  int                            ⟦x⟧ k  =  k x
//!  (A × B)'  =  A' × B'                    ⟦λx. e⟧ k  =  k (λx. λk'. ⟦e⟧ k')
//!  (A → B)'  =  A' → ¬¬B'                    ⟦f a⟧ k  =  ⟦f⟧ (λm. ⟦a⟧ (λn. m n k))
//!                                          ⟦a + b⟧ k  =  ⟦a⟧ (λm. ⟦b⟧ (λn. let v = m + n in k v))
//!                                 ⟦let x = a in b⟧ k  =  ⟦a⟧ (λx. ⟦b⟧ k)
//!                             ⟦if c then a else b⟧ k  =  ⟦c⟧ (λv. if v then ⟦a⟧ k else ⟦b⟧ k)
//!                                       ⟦callcc f⟧ k  =  ⟦f⟧ (λm. m (λv. λ_. k v) k)
//! ```
//!
//! Where arguments are computations (`core::Arguments`), a variable is one too, and three rules change:
//!
//! ```text
//!  (A → B)'  =  ¬¬A' → ¬¬B'                    ⟦x⟧ k  =  x k
//!                               ⟦f (a [@by_name])⟧ k  =  ⟦f⟧ (λm. m ⟦a⟧ k)                        Plotkin
//!                                            ⟦f a⟧ k  =  ⟦f⟧ (λm. ⟦a⟧ (λn. m (λk'. k' n) k))      Reynolds
//! ```
//!
//! It knows no evaluation strategy: the core term says what is passed by name, and in which order operands come.
//! A CPS function takes its arguments and its continuation at once, so `A' → ¬¬B'` is written `¬(A', ¬B')`.
//!
//! | Read | For |
//! | --- | --- |
//! | `rules`, `types` | the rule for each form of expression, and of type |
//! | `functions`, `branches` | the longer rules: functions and calls; conditionals and loops |
//! | `exceptions`, `control` | `try` and the control operators, as ordinary typed code over two *slots*, or global variables |
//! | `top_level`, `lifetimes` | `main`, `halt`, and the top-level bindings; which of those are better left to die |
//! | `draft`, `variables` | the term being written, and what each core variable has become |
//! | `survey`, `flow` | two analyses, so that a program gets only the machinery that it needs |
//!
//! Assumes a well-typed core program whose order is fixed. Gives a well-typed CPS program in which a tail call passes its
//! continuation on unchanged. It has no administrative redex, unless [`Options`] asks for them or keeps a user's `let`
//! of an atom. Dead code and join points with a single use are left to the optimiser. The result's tables extend the
//! core's types, symbols and places, and a data type keeps its id; its variables are new.

mod branches;
mod control;
mod draft;
mod exceptions;
mod flow;
mod functions;
mod lifetimes;
mod rules;
mod survey;
#[cfg(test)]
mod tests;
mod top_level;
mod types;
mod variables;

use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::core::Arguments;
use crate::ir::{Global, Origin, Place, Tables, Ty, Var};
use crate::{core, cps};
use variables::Meaning;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Applies the rules as they are written, keeping the administrative redexes.
    pub naive: bool,
    /// Writes the term for the optimiser rather than for a reader: top-level bindings go to slots where they may, a
    /// `let` of an atom is substituted, aliases are followed, and the cases of effect handlers start in place.
    pub for_optimiser: bool,
    /// Calls the steps of the control mechanism by name, for `cpsc cps` to print, and does not write them in place.
    pub named_steps: bool,
}

pub struct Converted {
    pub program: cps::Program,
    /// The outermost exception handler, if anything may reach it.
    pub uncaught: Option<Var>,
}

pub fn convert(program: &core::Program, options: Options) -> Converted {
    // The analyses know nothing of computations that are passed by name, and `naive` shows the rules as they are.
    let for_optimiser = options.for_optimiser && !options.naive && program.arguments == Arguments::Values;
    let options = Options { for_optimiser, ..options };
    let survey = survey::Survey::of(program, options);
    let effects = flow::Effects::of(program, &survey);
    let Tables { symbols, types, places, .. } = &program.tables;
    let converter = Converter {
        source: program,
        options,
        survey: &survey,
        effects: &effects,
        tables: Tables {
            symbols: symbols.clone(),
            types: types.clone(),
            places: places.clone(),
            vars: PrimaryMap::new(),
            globals: PrimaryMap::new(),
        },
        types: SecondaryMap::new(),
        meanings: SecondaryMap::new(),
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
    effects: &'a flow::Effects<'a>,
    tables: Tables,
    /// The translation of each core type met so far.
    types: SecondaryMap<Ty, Option<Ty>>,
    /// What has become of each core variable.
    meanings: SecondaryMap<Var, Option<Meaning>>,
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

impl Converter<'_> {
    fn passes_computations(&self) -> bool {
        self.source.arguments == Arguments::Computations
    }

    /// The library is never shown, so it is never translated naively.
    fn keeps_redexes(&self) -> bool {
        self.options.naive && self.scope.origin == Origin::User
    }
}

/// What the translation of an expression needs to know of the code around it.
#[derive(Clone, Copy)]
struct Scope {
    origin: Origin,
    /// That of the innermost expression that has one.
    place: Option<Place>,
    /// The innermost exception handler, if it is in the same function.
    catcher: Option<Var>,
    /// The operation that `Forward` passes on.
    intercepted: Option<control::Intercepted>,
}

impl Scope {
    fn of(origin: Origin) -> Scope {
        Scope { origin, place: None, catcher: None, intercepted: None }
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
