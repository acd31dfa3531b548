//! Which part of a translated program is the user's, and which of its bindings are shown in place of their one use.

use std::borrow::Cow;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::core;
use crate::cps::{Binding, End, Filled, Function, FunctionKind, Let, Program, Term, filled_constructors};
use crate::ir::{Const, Origin, Prim, Ty, Type, Var};

/// Drops what prints the answer and reports an uncaught exception. The `try` in it would otherwise put the saving of
/// handlers in every `callcc`.
pub fn drop_endings(source: &mut core::Program) {
    for ending in [&mut source.finish, &mut source.uncaught] {
        let Type::Arrow(params, _) = &source.tables.types[ending.ty] else { continue };
        let params = vec![source.tables.new_var("_", params[0], Origin::Library)];
        let body = core::Expr::new(Ty::UNIT, core::ExprKind::Const(Const::Unit));
        ending.kind = core::ExprKind::Lambda(Box::new(core::Lambda { params, body }));
    }
    crate::core_passes::prune_library(source);
}

/// Where a local function of the library is defined.
#[derive(Clone, Copy)]
pub struct Owner {
    /// The top-level function around it.
    pub name: Var,
    /// The continuation of the innermost source function around it.
    pub k: Option<Var>,
}

pub struct Outline<'p> {
    pub program: &'p Program,
    pub main: &'p Function,
    /// The body of `main`, without what starts the library.
    pub entry: &'p Term,
    /// The user's top-level functions, but for `main` and `halt`. Only a term that was read from text has any.
    pub top_level: Vec<&'p Function>,
    /// The names that come from the source and are shown.
    pub source_names: FxHashSet<String>,
    /// The outermost exception handler.
    pub uncaught: Option<Var>,
    owners: FxHashMap<Var, Owner>,
    uses: SecondaryMap<Var, u32>,
    recursive: EntitySet<Var>,
    /// The functions of `top_level`, and those within them or within `entry`.
    shown: EntitySet<Var>,
    filled: Filled,
}

impl<'p> Outline<'p> {
    pub fn of(program: &'p Program, uncaught: Option<Var>) -> Self {
        let main = program.functions.iter().find(|function| function.name == program.main).expect("it was checked");
        let is_library = |var: Var| program.tables.vars[var].origin == Origin::Library;
        let entry = match (main.body.bindings.as_slice(), &main.body.end) {
            ([Binding::Functions(group)], End::Call(initialise, _, None))
                if is_library(*initialise) && is_library(group[0].name) && group[0].params.is_empty() =>
            {
                &group[0].body
            }
            _ => &main.body,
        };
        let (source_names, owners, uses, recursive, shown) = Default::default();
        let is_own = |name: Var| !is_library(name) && name != program.main && name != program.halt;
        let top_level: Vec<_> = program.functions.iter().filter(|function| is_own(function.name)).collect();
        let filled = filled_constructors(program);
        let mut outline =
            Outline { program, main, entry, top_level, source_names, uncaught, owners, uses, recursive, shown, filled };
        for function in outline.top_level.clone() {
            outline.recursive.insert(function.name);
            outline.survey_function(function);
        }
        outline.survey(entry);
        for function in program.functions.iter().filter(|function| is_library(function.name)) {
            outline.note_owner(&function.body, Owner { name: function.name, k: function.params.last().copied() });
        }
        outline
    }

    fn note_owner(&mut self, term: &Term, owner: Owner) {
        for local in term.bindings.iter().flat_map(Binding::functions) {
            self.owners.insert(local.name, owner);
            let k = if local.kind == FunctionKind::Function { local.params.last().copied() } else { owner.k };
            self.note_owner(&local.body, Owner { k, ..owner });
        }
        for branch in term.end.branches() {
            self.note_owner(branch, owner);
        }
    }

    fn survey_function(&mut self, function: &Function) {
        self.shown.insert(function.name);
        function.params.iter().chain([&function.name]).for_each(|&var| self.note_name(var));
        self.survey(&function.body);
    }

    fn survey(&mut self, term: &Term) {
        for binding in &term.bindings {
            binding.each_operand(&mut |var| self.count(var));
            binding.lets().iter().for_each(|item| self.note_name(item.var));
            let group = binding.functions();
            group.iter().for_each(|function| self.survey_function(function));
            // So far, only the group's own bodies can have used its names.
            if group.iter().any(|function| self.uses[function.name] > 0) {
                self.recursive.extend(group.iter().map(|function| function.name));
            }
        }
        term.end.each_operand(&mut |var| self.count(var));
        term.end.branches().into_iter().for_each(|branch| self.survey(branch));
    }

    fn count(&mut self, var: Var) {
        self.uses[var] += 1;
        self.note_name(var);
    }

    fn note_name(&mut self, var: Var) {
        if self.is_from_source(var) {
            self.source_names.insert(self.name(var).into_owned());
        }
    }

    pub fn name(&self, var: Var) -> Cow<'p, str> {
        self.program.tables.name(var)
    }

    pub fn is_from_source(&self, var: Var) -> bool {
        self.program.tables.vars[var].is_from_source
    }

    /// Nothing for a top-level function, or for one of the user's.
    pub fn owner(&self, function: Var) -> Option<Owner> {
        self.owners.get(&function).copied()
    }

    pub fn uses(&self, var: Var) -> u32 {
        self.uses[var]
    }

    pub fn is_recursive(&self, function: &Function) -> bool {
        self.recursive.contains(function.name)
    }

    pub fn is_shown(&self, function: &Function) -> bool {
        self.shown.contains(function.name)
    }

    /// Whether a `let` names a value, and so computes nothing: immutable data, or a constant of the library.
    pub fn is_value(&self, item: &Let) -> bool {
        let tables = &self.program.tables;
        match item.prim {
            Prim::Construct(index) => {
                let ty = tables.ty(item.var);
                !tables.types.is_mutable(ty, index) && !self.filled.contains(&(ty, index))
            }
            Prim::GetGlobal(slot) => !tables.globals[slot].mutable,
            _ => false,
        }
    }

    /// Whether a binding is left out, because what it binds is shown where it is used.
    pub fn is_in_place(&self, binding: &Binding) -> bool {
        let is_passing = |var: Var| self.uses[var] <= 1 && !self.is_from_source(var);
        match binding {
            Binding::Let(item) => {
                self.is_value(item) && (item.args.is_empty() && !self.is_users(item.var) || is_passing(item.var))
            }
            Binding::Functions(group) => {
                group.iter().all(|function| is_passing(function.name) && !self.is_recursive(function))
            }
            Binding::Knot(_) | Binding::Unpack { .. } => false,
        }
    }

    fn is_users(&self, var: Var) -> bool {
        self.is_from_source(var) && self.program.tables.vars[var].origin == Origin::User
    }
}
