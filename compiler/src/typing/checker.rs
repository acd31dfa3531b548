//! The state of inference, and the few steps that every room takes.
//!
//! Expressions, declarations and modules contain one another, so their rules are all methods of one [`Checker`]. Each
//! room keeps its own state in a field that the others cannot open, and only its `pub` methods are theirs to call.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::answers::{AnswerTypes, Answering};
use super::declarations::TypeVars;
use super::expressions::Variables;
use super::modules::{ModuleContext, Modules};
use super::report::{Clues, Reporter, View, Why};
use super::scope::{Component, Declaration, Enclosing, Entry, Env, Known, Structure};
use super::types::{Level, RigidKind, TOP_LEVEL, TypeReader, TypeStore};
use super::{Loader, Options};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::ir::Origin;
use crate::syntax::ast;
use crate::typed::{Constructor, ConstructorId, DeclId, Item, Name, StandIn, TypeId, ValueId, ValueInfo};

pub type Checking<T> = Result<T, Diagnostic>;

pub struct Checker<'a> {
    pub sources: &'a mut Sources,
    pub loader: &'a mut dyn Loader,
    pub main: FileId,
    pub options: Options,
    pub needs: Needs,

    // The tables of the typed program.
    pub types: TypeStore,
    pub values: PrimaryMap<ValueId, ValueInfo>,
    pub decls: PrimaryMap<DeclId, Declaration>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    pub stand_ins: FxHashMap<ConstructorId, StandIn>,
    pub known: Known,

    // The rooms' own state.
    pub answers: AnswerTypes,
    pub variables: Variables,
    pub modules: Modules,
    pub clues: Clues,

    pub context: Context,
    pub warnings: Vec<Diagnostic>,
    /// Set when checking stops because the program turns out to need answer types.
    pub needs_answer_types: bool,
    /// Whether a lenient check would have decided something differently.
    pub strictness_matters: bool,
    /// The latest name that means nothing, whatever types are inferred. Checking again cannot mend it.
    pub misspelt: Option<Span>,
}

/// The rules that are applied only to a program that is seen to need them.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// They cost time and show in messages.
    pub answer_types: bool,
    /// Polymorphism for what is not a value. That changes its code, and may rebuild its result.
    pub general_computations: bool,
}

/// Where checking is, within one file. Loading another file puts this aside.
pub struct Context {
    pub env: Env,
    /// That of new type variables.
    pub level: Level,
    /// That of the types that are declared here, which cannot leave the code at that level.
    pub type_level: Level,
    pub enclosing: Enclosing,
    /// What the innermost `struct` or `sig` has defined so far.
    pub exports: Structure,
    /// The code of the innermost block, or of the file.
    pub items: Vec<Item>,
    pub in_expression: bool,
    /// In a text that has been checked before, as the body of a functor has when the functor is applied.
    pub rereading: bool,
    /// The functions without `rec` whose bodies enclose this place.
    pub defining: Vec<ast::Ident>,
    pub type_vars: TypeVars,
    pub modules: ModuleContext,
}

impl Context {
    pub fn new(env: Env, enclosing: Enclosing) -> Context {
        Context {
            env,
            level: TOP_LEVEL,
            type_level: 0,
            enclosing,
            exports: Structure::default(),
            items: Vec::new(),
            in_expression: false,
            rereading: false,
            defining: Vec::new(),
            type_vars: TypeVars::inferred(TOP_LEVEL),
            modules: ModuleContext::default(),
        }
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        sources: &'a mut Sources,
        main: FileId,
        loader: &'a mut dyn Loader,
        options: Options,
        needs: Needs,
    ) -> Checker<'a> {
        let mut types = TypeStore::new();
        Checker {
            sources,
            loader,
            main,
            options,
            needs,
            answers: AnswerTypes::new(needs.answer_types, &mut types),
            types,
            values: PrimaryMap::new(),
            decls: PrimaryMap::new(),
            constructors: PrimaryMap::new(),
            stand_ins: FxHashMap::default(),
            known: Known::default(),
            variables: Variables::default(),
            modules: Modules::new(main),
            clues: Clues::default(),
            context: Context::new(Env::new(Origin::Library), Enclosing::default()),
            warnings: Vec::new(),
            needs_answer_types: false,
            strictness_matters: false,
            misspelt: None,
        }
    }

    pub fn origin(&self) -> Origin {
        self.context.env.origin
    }

    pub fn in_library(&self) -> bool {
        self.origin() == Origin::Library
    }

    /// Whether this is the first reading of a text of the user's.
    pub fn first_reading(&self) -> bool {
        !self.in_library() && !self.context.rereading
    }

    /// Stops checking, so that it starts again with answer types, unless it has them.
    pub fn require_answer_types(&mut self, span: Span) -> Checking<()> {
        if self.answers.are_inferred() {
            return Ok(());
        }
        self.needs_answer_types = true;
        Err(Diagnostic::error(span, "this needs answer types"))
    }

    pub fn fresh(&mut self) -> TypeId {
        self.types.var(self.context.level)
    }

    pub fn fresh_list(&mut self, count: usize) -> Vec<TypeId> {
        (0..count).map(|_| self.fresh()).collect()
    }

    /// One for each of these quantified variables, under its name.
    pub fn rigid_variables(&mut self, declared: &[TypeId]) -> Vec<TypeId> {
        let rigid = self.fresh_list(declared.len());
        for (&var, &declared) in rigid.iter().zip(declared) {
            self.types.make_rigid(var, declared, RigidKind::Quantified, self.context.level);
        }
        rigid
    }

    pub fn fresh_answer(&mut self) -> TypeId {
        self.answers.fresh(self.context.level, &mut self.types)
    }

    pub fn new_value(&mut self, name: &Name, ty: TypeId, span: Span) -> ValueId {
        let origin = self.origin();
        self.values.push(ValueInfo {
            name: name.clone(),
            qualifier: Name::default(),
            ty,
            span,
            origin,
            temporary: false,
            retagged: Vec::new(),
        })
    }

    /// Adds a component to the environment and to the enclosing `struct` or `sig`.
    pub fn define(&mut self, name: &Name, entry: Entry, internal: bool) {
        self.add_component(Component { internal: internal && self.in_library(), ..Component::public(name, entry) });
    }

    pub fn add_component(&mut self, component: Component) {
        self.context.env.add(component.clone());
        self.context.exports.add(component);
    }
}

/// The way to reporting.
impl Checker<'_> {
    /// Makes the type of the expression at `span` the expected one.
    pub fn expect(&mut self, found: TypeId, expected: TypeId, span: Span, why: Why) -> Checking<()> {
        self.types
            .unify(found, expected)
            .map_err(|mismatch| self.reporter().mismatch(mismatch, found, expected, span, why))
    }

    /// Puts an error about answer types into words.
    pub fn worded<T>(&mut self, outcome: Answering<T>) -> Checking<T> {
        outcome.map_err(|error| self.reporter().answer_error(&error))
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.first_reading() {
            self.warnings.push(warning);
        }
    }

    pub fn show(&self, ty: TypeId) -> String {
        self.view().show(ty)
    }

    pub fn view(&self) -> View<'_> {
        View { types: &self.types, decls: &self.decls, known: &self.known, prefix: &self.context.enclosing.prefix }
    }

    pub fn reporter(&mut self) -> Reporter<'_> {
        Reporter {
            types: TypeReader::new(&mut self.types),
            decls: &self.decls,
            known: &self.known,
            prefix: &self.context.enclosing.prefix,
            sources: self.sources,
            values: &self.values,
            clues: &self.clues,
        }
    }
}

/// Changes of context. Each lasts while some `work` runs, and is undone even if that fails.
impl Checker<'_> {
    /// Forgets the names that `work` binds.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.in_env(self.context.env.clone(), work)
    }

    pub fn in_env<T>(&mut self, env: Env, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.env, env, work)
    }

    pub fn enclosed_by<T>(&mut self, modules: Enclosing, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.enclosing, modules, work)
    }

    pub fn in_expression<T>(&mut self, is_in: bool, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.in_expression, is_in, work)
    }

    pub fn rereading<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.rereading, true, work)
    }

    /// Also gives the code that `work` makes.
    pub fn collecting_items<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<(T, Vec<Item>)> {
        self.replacing(|context| &mut context.items, Vec::new(), work)
    }

    /// Also gives the components that `work` defines.
    pub fn collecting_exports<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<(T, Structure)> {
        self.replacing(|context| &mut context.exports, Structure::default(), work)
    }

    /// One level deeper: in the scope of new rigid variables, or where a `let` may generalise.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let (mark, level) = (self.answers.purity.mark(), self.context.level);
        let outcome = self.at_level(level + 1, work)?;
        let ended = self.answers.purity.end_scope(mark, level, &mut self.types);
        self.worded(ended)?;
        Ok(outcome)
    }

    pub fn at_level<T>(&mut self, level: Level, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.level, level, work)
    }

    pub fn with<P, T>(
        &mut self,
        part: fn(&mut Context) -> &mut P,
        value: P,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let (outcome, _) = self.replacing(part, value, work)?;
        Ok(outcome)
    }

    /// Like `with`, and also gives what `work` made of that part.
    pub fn replacing<P, T>(
        &mut self,
        part: fn(&mut Context) -> &mut P,
        value: P,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(T, P)> {
        let saved = std::mem::replace(part(&mut self.context), value);
        let outcome = work(self);
        let value = std::mem::replace(part(&mut self.context), saved);
        Ok((outcome?, value))
    }
}

/// Refuses the second of two equal names.
pub fn check_distinct<'n>(noun: &str, names: impl Iterator<Item = (&'n Name, Span)>) -> Checking<()> {
    let mut seen = FxHashMap::default();
    for (name, span) in names {
        if &**name != "_"
            && let Some(first) = seen.insert(name, span)
        {
            let error = Diagnostic::error(span, format!("the {noun} `{name}` appears twice"));
            return Err(error.label("again here").secondary(first, "first here"));
        }
    }
    Ok(())
}
