//! Specialisation: from the typed tree to the simply-typed core.
//!
//! ```text
//! let id x = x               let id_1 (x : int) = x
//! ;; (id 1, id "a")    ==>   let id_2 (x : string) = x
//!                            ;; (id_1 1, id_2 "a")
//! ```
//!
//! Assumes a well-typed program. Guarantees a monomorphic one in which each polymorphic definition has a copy for
//! each type that it is used at, the library is there only as far as it is reached, matches are decision trees,
//! every data type is closed, and comparison, hashing and printing are ordinary functions.
//!
//! | Read | For |
//! | --- | --- |
//! | `instances`, `relaxed` | copies of polymorphic `let`s, made on demand as in MLton (Cejtin, Jagannathan and Weeks, 2000) |
//! | `flows` | the instances of all other binders, which depend on the whole program, and so take several rounds |
//! | `types`, `open`, `fields` | data types; those whose constructors are instances; polymorphic fields |
//! | `packages` | the types with parameters, and the exceptions, that a first-class module hides |
//! | `expr`, `bindings`, `literals`, `cases`, `primitives` | the translation of each form |
//! | `knots`, `placeholders` | `let rec` of values; a harmless value of any type |
//! | `matching`, `derive` | the match compiler; the functions that are generated for each type |
//! | `limits`, `causes` | the refusal of programs with endless instances |

mod bindings;
mod cases;
mod causes;
mod derive;
mod exceptions;
mod expr;
mod fields;
mod flows;
mod instances;
mod knots;
mod limits;
mod literals;
mod matching;
mod open;
mod operands;
mod packages;
mod placeholders;
mod primitives;
mod relaxed;
mod relevance;
mod types;

use std::collections::BTreeMap;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::core::build::{self, Local};
use crate::core::{self, Expr, ExprKind, Lambda};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::ir::{Const, Origin, Places, Symbol, Tables, Ty, Type, Var};
use crate::typed::{self, ConstructorId, Primitive, ValueId};
use instances::{DefinitionId, Instances};
use relaxed::{RelaxedId, RelaxedLets};

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether a type variable that the source leaves open becomes a base type of its own rather than `unit`.
    pub opaque: bool,
    /// Whether a polymorphic definition that nothing uses still gets one copy, at its own type variables.
    pub keeps_unused: bool,
}

pub struct Specialised {
    pub program: core::Program,
    pub warnings: Vec<Diagnostic>,
}

pub fn specialise(source: &typed::Program, sources: &Sources, options: Options) -> Result<Specialised, Diagnostic> {
    let kept = if options.keeps_unused { Unused::All } else { Unused::Monomorphic };
    // What cannot be compiled stops a program only if the program reaches it, and the same goes for warnings.
    match translate(source, sources, options, kept) {
        Ok(whole) if whole.warnings.is_empty() => Ok(whole),
        Ok(whole) => Ok(Specialised { warnings: translate(source, sources, options, Unused::None)?.warnings, ..whole }),
        Err(_) => translate(source, sources, options, Unused::None),
    }
}

/// Which of the user's functions are translated even if nothing uses them, so that listings show them.
#[derive(Clone, Copy, PartialEq)]
enum Unused {
    All,
    Monomorphic,
    None,
}

fn translate(
    source: &typed::Program,
    sources: &Sources,
    options: Options,
    kept: Unused,
) -> Result<Specialised, Diagnostic> {
    let mut specialiser = Specialiser {
        source,
        sources,
        options,
        kept,
        tables: Tables::default(),
        types: types::TypeMap::default(),
        flows: flows::Flows::default(),
        open: open::OpenTypes::default(),
        instance_records: fields::InstanceRecords::default(),
        witnesses: packages::ConstructorWitnesses::default(),
        causes: causes::Causes::default(),
        relaxed: RelaxedLets::new(),
        answer_variables: relevance::answer_variables(source),
        values: SecondaryMap::new(),
        identities: FxHashMap::default(),
        inline_records: FxHashMap::default(),
        strict: EntitySet::new(),
        instances: Instances::default(),
        derived: derive::Derived::default(),
        placeholders: placeholders::Placeholders::default(),
        has_casts: derive::has_casts(source),
        is_in_knot: false,
        warnings: BTreeMap::new(),
        origin: Origin::User,
        blamed: None,
        function: None,
        error: None,
    };
    for _ in 0..limits::MAX_ROUNDS {
        specialiser.start_round();
        let mut program = specialiser.program();
        if let Some(error) = specialiser.error {
            return Err(error);
        }
        if specialiser.flows.late_instance().is_none() {
            if !specialiser.define_placeholders(&mut program) {
                return translate(source, sources, Options { opaque: false, ..options }, kept);
            }
            program.tables = specialiser.tables;
            return Ok(Specialised { program, warnings: specialiser.warnings.into_values().collect() });
        }
    }
    Err(specialiser.endless_instances(specialiser.flows.late_instance()))
}

/// What a variable of the source stands for.
#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    Unbound,
    Local(Local),
    /// Bound by a definition that is copied on demand.
    Defined(DefinitionId),
    /// Bound by a polymorphic `let` whose value is computed.
    Relaxed(RelaxedId),
    /// Another name for a primitive, whose calls are the primitive's. The user's name has a `definition` too, so that
    /// as a value it is one function.
    Primitive {
        primitive: Primitive,
        arity: u32,
        definition: Option<DefinitionId>,
    },
}

struct Specialiser<'a> {
    source: &'a typed::Program,
    sources: &'a Sources,
    options: Options,
    kept: Unused,
    tables: Tables,
    types: types::TypeMap,
    flows: flows::Flows,
    open: open::OpenTypes,
    instance_records: fields::InstanceRecords,
    witnesses: packages::ConstructorWitnesses,
    causes: causes::Causes,
    relaxed: RelaxedLets<'a>,
    answer_variables: relevance::Variables,
    /// One copy of a definition is finished before the next begins, so each overwrites the last one's entries.
    values: SecondaryMap<ValueId, Meaning>,
    /// The number that tells the current evaluation of a local constructor's declaration from the others.
    identities: FxHashMap<ConstructorId, Local>,
    /// For a copy of an immutable inline record that a pattern has made, the value whose fields it holds.
    inline_records: FxHashMap<Var, Local>,
    /// The user's variables that are known to be bound by value under every strategy.
    strict: EntitySet<Var>,
    instances: Instances<'a>,
    derived: derive::Derived,
    placeholders: placeholders::Placeholders,
    has_casts: bool,
    /// Whether the code is part of a `let rec`'s value, whose allocations `knots` must find written out.
    is_in_knot: bool,
    /// At most one for each place, however often it is copied.
    warnings: BTreeMap<(FileId, u32), Diagnostic>,
    /// Whose code is being translated.
    origin: Origin,
    /// What an error points at: the user's expression that is being translated, or that asked for the library code
    /// that is.
    blamed: Option<Span>,
    /// The name of the innermost named function around the code being translated.
    function: Option<Symbol>,
    /// The first limit that was passed. From then on the translation only winds down, and its result is dropped.
    error: Option<Diagnostic>,
}

impl Specialiser<'_> {
    /// Keeps the types and the instances that earlier rounds found, and nothing else.
    fn start_round(&mut self) {
        self.tables.vars.clear();
        self.tables.places = Places::default();
        self.values.clear();
        self.identities.clear();
        self.inline_records.clear();
        self.strict.clear();
        self.instances = Instances::default();
        self.derived = derive::Derived::default();
        self.origin = Origin::User;
        self.placeholders = placeholders::Placeholders::default();
        self.relaxed.clear();
        self.flows.start_round();
    }

    /// Everything but the tables.
    fn program(&mut self) -> core::Program {
        let source = self.source;
        let exceptions = self.core_exceptions();
        self.declare_library(&source.library);
        let free = source.free.iter().map(|&value| self.declare(value).var).collect();
        let (phrases, result) = self.items(&source.phrases, bindings::Level::Top, |this| match &source.result {
            Some(result) => this.expr(result),
            None => build::unit(),
        });
        self.origin = Origin::Library;
        let finish = self.finish();
        let uncaught = self.uncaught();
        let library = self.library();
        let (tables, arguments, scaffolding) = Default::default();
        core::Program { tables, library, phrases, result, finish, uncaught, free, exceptions, arguments, scaffolding }
    }

    /// A variable that will be bound by value.
    fn temporary(&mut self, name: &str, ty: Ty) -> Local {
        let local = self.parameter(name, ty);
        self.strict.insert(local.var);
        local
    }

    fn parameter(&mut self, name: &str, ty: Ty) -> Local {
        Local { var: self.tables.new_var(name, ty, self.origin), ty }
    }

    fn label(&mut self, name: &str) -> Var {
        self.temporary(name, Ty::UNIT).var
    }

    /// A new core variable with the name and origin of `value`.
    fn local_for(&mut self, value: ValueId, ty: Ty) -> Local {
        let info = &self.source.values[value];
        let name = [&*info.qualifier, &*info.name].concat();
        Local { var: self.tables.new_var(&name, ty, info.origin), ty }
    }

    /// Makes `value` stand for a new core variable.
    fn declare(&mut self, value: ValueId) -> Local {
        let ty = self.ty(self.source.values[value].ty);
        let local = self.local_for(value, ty);
        self.values[value] = Meaning::Local(local);
        local
    }

    fn strict_local_for(&mut self, value: ValueId, ty: Ty) -> Local {
        let local = self.local_for(value, ty);
        self.strict.insert(local.var);
        local
    }

    fn declare_strict(&mut self, value: ValueId) -> Local {
        let local = self.declare(value);
        self.strict.insert(local.var);
        local
    }

    fn string(&mut self, text: impl AsRef<[u8]>) -> Expr {
        build::constant(Const::String(self.tables.symbols.intern(text)))
    }

    fn arrow(&mut self, param: Ty, result: Ty) -> Ty {
        self.compound(Type::Arrow(vec![param], result))
    }

    fn curried(&mut self, params: &[Ty], result: Ty) -> Ty {
        params.iter().rev().fold(result, |result, &param| self.arrow(param, result))
    }

    fn lambda(&mut self, params: &[Local], body: Expr) -> Expr {
        params.iter().rev().fold(body, |body, param| {
            Expr::new(
                self.arrow(param.ty, body.ty),
                ExprKind::Lambda(Box::new(Lambda { params: vec![param.var], body })),
            )
        })
    }

    /// `let rec name params = body in name arguments`, where `body` is given the function and its parameters.
    fn recursion(
        &mut self,
        name: &str,
        arguments: Vec<Expr>,
        result: Ty,
        body: impl FnOnce(&mut Self, Local, &[Local]) -> Expr,
    ) -> Expr {
        let param_types: Vec<Ty> = arguments.iter().map(|argument| argument.ty).collect();
        let ty = self.curried(&param_types, result);
        let function = self.temporary(name, ty);
        let params: Vec<Local> = param_types.iter().map(|&ty| self.temporary("x", ty)).collect();
        let body = body(self, function, &params);
        let group = vec![(function.var, into_lambda(self.lambda(&params, body)))];
        build::block(vec![core::Binding::Rec(group)], build::apply(function.get(), arguments, result))
    }
}

fn into_lambda(function: Expr) -> Lambda {
    match function.kind {
        ExprKind::Lambda(lambda) => *lambda,
        _ => unreachable!("only functions are recursive"),
    }
}
