//! The state of inference, and the small steps that all its parts share.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::answers::{Answer, Carried, Purity};
use super::declarations::{Declaration, TypeVars};
use super::modules::{Identities, Site, Units};
use super::scope::{Component, Entry, Env, Structure, Target, ValueEntry};
use super::types::{Level, TOP_LEVEL, TypeStore};
use super::{Loader, Options};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::ir::Origin;
use crate::syntax::ast;
use crate::typed::{Constructor, ConstructorId, DeclId, Item, Name, TypeId, ValueId, ValueInfo};

pub type Checking<T> = Result<T, Diagnostic>;

pub struct Checker<'a> {
    pub sources: &'a mut Sources,
    pub loader: &'a mut dyn Loader,
    pub options: Options,
    pub types: TypeStore,
    pub values: PrimaryMap<ValueId, ValueInfo>,
    pub decls: PrimaryMap<DeclId, Declaration>,
    pub constructors: PrimaryMap<ConstructorId, Constructor>,
    pub identities: Identities,
    pub units: Units,
    /// The bodies of the user's functors, as they were checked against abstract parameters.
    pub unapplied: Vec<Item>,
    /// The unbound variables of an open term.
    pub free: Vec<ValueId>,
    /// The user's variables that the value restriction keeps from being polymorphic, and the latest use of one.
    pub weak: FxHashSet<ValueId>,
    pub last_weak_use: Option<(Span, ValueId)>,
    /// The latest `reset` whose result an operator decides, and the call that does.
    pub last_reset: Option<(Span, Span)>,
    pub warnings: Vec<Diagnostic>,
    /// Whether answer types are inferred. If not, every arrow is pure.
    pub answer_mode: bool,
    /// Set when checking stops because the program turns out to need answer types.
    pub needs_answer_mode: bool,
    /// Whether a lenient check would have decided something differently.
    pub strictness_matters: bool,
    pub purity: Purity,
    /// The constraints in the schemes of variables.
    pub carried: FxHashMap<ValueId, Carried>,
    /// The library's type of formats, once it is declared.
    pub format: Option<DeclId>,
    pub cx: Context,
}

/// Where checking is, within one file. Loading another file puts this aside.
pub struct Context {
    pub env: Env,
    pub level: Level,
    /// The level that types declared here get.
    pub scope: Level,
    /// What the innermost `struct` or `sig` has defined so far.
    pub exports: Structure,
    /// The code of the innermost block, or of the file.
    pub items: Vec<Item>,
    pub type_vars: TypeVars,
    pub answer: Answer,
    pub home: Home,
    pub site: Site,
    pub in_expression: bool,
    /// Inside an application of a functor, whose body has been checked before.
    pub repeating: bool,
    /// The functions without `rec` whose bodies enclose this place.
    pub defining: Vec<ast::Ident>,
    /// The types that the signature being read has declared, which a module that matches it will fill in.
    pub holes: FxHashSet<DeclId>,
    /// Abstract types whose definitions are in force while a sealed functor is applied.
    pub revealed: Vec<(DeclId, TypeId)>,
}

/// How what is declared here is known from outside. Each prefix is empty or ends in a dot.
#[derive(Clone, Default)]
pub struct Home {
    /// `M.N.`, for types.
    pub prefix: Name,
    /// `Set.Make(String).`, inside a functor that is applied to a path.
    pub application: Option<Name>,
    /// `Main.M.N.`, for exceptions.
    pub printed: Name,
    /// Inside a module that has no name, such as a functor's argument.
    pub anonymous: bool,
    /// Inside a functor or a module that has a signature.
    pub enclosed: bool,
}

impl Home {
    pub fn inside(&self, module: &str) -> Home {
        let extend = |prefix: &Name| Name::from(format!("{prefix}{module}."));
        let application = self.application.as_ref().map(extend);
        Home { prefix: extend(&self.prefix), application, printed: extend(&self.printed), ..*self }
    }
}

impl Context {
    pub fn new(env: Env, home: Home, answer: TypeId) -> Context {
        Context {
            env,
            level: TOP_LEVEL,
            scope: 0,
            exports: Structure::default(),
            items: Vec::new(),
            type_vars: TypeVars::inferred(TOP_LEVEL),
            answer: Answer::new(answer),
            home,
            site: Site::default(),
            in_expression: false,
            repeating: false,
            defining: Vec::new(),
            holes: FxHashSet::default(),
            revealed: Vec::new(),
        }
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        sources: &'a mut Sources,
        main: FileId,
        loader: &'a mut dyn Loader,
        options: Options,
        answer_mode: bool,
    ) -> Checker<'a> {
        let mut types = TypeStore::new();
        let answer = types.answer_var(TOP_LEVEL);
        Checker {
            sources,
            loader,
            options,
            types,
            values: PrimaryMap::new(),
            decls: PrimaryMap::new(),
            constructors: PrimaryMap::new(),
            identities: Identities::default(),
            units: Units::new(main, answer),
            unapplied: Vec::new(),
            free: Vec::new(),
            weak: FxHashSet::default(),
            last_weak_use: None,
            last_reset: None,
            warnings: Vec::new(),
            answer_mode,
            needs_answer_mode: false,
            strictness_matters: false,
            purity: Purity::default(),
            carried: FxHashMap::default(),
            format: None,
            cx: Context::new(Env::new(Origin::Library), Home::default(), TypeId::PURE),
        }
    }

    /// A new checker for the same program, which infers answer types.
    pub fn with_answer_types(self) -> Checker<'a> {
        Checker::new(self.sources, self.units.main, self.loader, self.options, true)
    }

    pub fn origin(&self) -> Origin {
        self.cx.env.origin
    }

    pub fn in_library(&self) -> bool {
        self.origin() == Origin::Library
    }

    /// Whether this is the first reading of a text of the user's.
    pub fn first_reading(&self) -> bool {
        !self.in_library() && !self.cx.repeating
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.first_reading() {
            self.warnings.push(warning);
        }
    }

    pub fn fresh(&mut self) -> TypeId {
        self.types.var(self.cx.level)
    }

    pub fn fresh_list(&mut self, count: usize) -> Vec<TypeId> {
        (0..count).map(|_| self.fresh()).collect()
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
        })
    }

    pub fn value_entry(&self, id: ValueId) -> Entry {
        let ValueInfo { ty, span, .. } = self.values[id];
        let carried = self.carried.get(&id).cloned().unwrap_or_default();
        Entry::Value(Rc::new(ValueEntry { ty, carried, target: Target::Var(id), via: None, span }))
    }

    pub fn bind_values(&mut self, ids: &[ValueId]) {
        for &id in ids {
            let entry = self.value_entry(id);
            self.cx.env.bind(&self.values[id].name, entry);
        }
    }

    /// Adds a component to the environment and to the enclosing `struct` or `sig`.
    pub fn define(&mut self, name: &Name, entry: Entry, internal: bool) {
        self.add_component(Component { internal: internal && self.in_library(), ..Component::public(name, entry) });
    }

    pub fn add_component(&mut self, component: Component) {
        self.cx.env.add(component.clone());
        self.cx.exports.add(component);
    }

    /// Runs `work`, and then forgets the names that it bound.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|cx| &mut cx.env, self.cx.env.clone(), work)
    }

    /// Runs `work` one level deeper.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let mark = self.purity.mark();
        let outcome = self.with(|cx| &mut cx.level, self.cx.level + 1, work)?;
        self.end_scope(mark, self.cx.level)?;
        Ok(outcome)
    }

    /// Runs `work` with one part of the context replaced.
    pub fn with<P, T>(
        &mut self,
        part: fn(&mut Context) -> &mut P,
        value: P,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        Ok(self.collecting(part, value, work)?.0)
    }

    /// Like `with`, and also gives what `work` made of that part.
    pub fn collecting<P, T>(
        &mut self,
        part: fn(&mut Context) -> &mut P,
        value: P,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(T, P)> {
        let saved = std::mem::replace(part(&mut self.cx), value);
        let outcome = work(self);
        let value = std::mem::replace(part(&mut self.cx), saved);
        Ok((outcome?, value))
    }

    /// Runs `work` in a scope that the types it declares cannot leave.
    pub fn local_types<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.deeper(|this| {
            this.with(|cx| &mut cx.scope, this.cx.level, |this| this.with(|cx| &mut cx.site, Site::default(), work))
        })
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

/// `1 argument`, `2 arguments`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
