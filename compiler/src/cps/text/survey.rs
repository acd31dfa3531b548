//! What the printer must know of a whole program before it starts, in the order of the listing.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::cps::{Atom, Binding, End, Function, FunctionKind, Let, Program, Term};
use crate::ir::{Global, Prim, Symbol, Tables, Ty, TypeWalk, Var};

pub struct Survey<'a> {
    tables: &'a Tables,
    walk: TypeWalk,
    pub types: Vec<Ty>,
    /// Nested ones too.
    pub functions: Vec<(Var, FunctionKind)>,
    /// How many functions and local variables have each name.
    pub namesakes: SecondaryMap<Symbol, u32>,
    pub used: EntitySet<Var>,
    pub globals: EntitySet<Global>,
}

impl<'a> Survey<'a> {
    pub fn of(program: &'a Program) -> Self {
        let (walk, types, functions, namesakes, used, globals) = Default::default();
        let mut survey = Survey { tables: &program.tables, walk, types, functions, namesakes, used, globals };
        survey.binders(&program.free);
        program.statics.iter().for_each(|item| survey.definition(item));
        survey.namesakes.clear();
        program.functions.iter().for_each(|function| survey.function(function));
        survey
    }

    fn function(&mut self, function: &Function) {
        self.functions.push((function.name, function.kind));
        self.count_names(&[function.name]);
        self.binders(&function.params);
        self.term(&function.body);
    }

    fn term(&mut self, term: &Term) {
        for binding in &term.bindings {
            match binding {
                Binding::Let(item) => self.definition(item),
                Binding::Functions(functions) => functions.iter().for_each(|function| self.function(function)),
                Binding::Knot(members) => members.iter().for_each(|member| self.definition(member)),
                Binding::Unpack { code, environment, closure } => {
                    self.count_names(&[*code, *environment]);
                    self.uses(&[*closure]);
                }
            }
        }
        match &term.end {
            End::Call(callee, args, _) => {
                self.used.insert(*callee);
                self.uses(args);
            }
            End::If(test, yes, no) => {
                self.uses(&[*test]);
                self.term(yes);
                self.term(no);
            }
            End::Case { scrutinee, arms, default } => {
                self.used.insert(*scrutinee);
                arms.iter().for_each(|arm| self.count_names(&arm.fields));
                arms.iter().map(|arm| &arm.body).chain(default.as_deref()).for_each(|body| self.term(body));
            }
            End::Switch { scrutinee, arms, default } => {
                self.uses(&[*scrutinee]);
                arms.iter().for_each(|(_, body)| self.term(body));
                self.term(default);
            }
            End::Exit(status) => self.uses(&[*status]),
        }
    }

    fn definition(&mut self, item: &Let) {
        if let Prim::GetGlobal(slot) | Prim::SetGlobal(slot) = item.prim {
            self.globals.insert(slot);
        }
        self.binders(&[item.var]);
        self.uses(&item.args);
    }

    fn uses(&mut self, atoms: &[Atom]) {
        self.used.extend(atoms.iter().filter_map(|atom| atom.var()));
    }

    fn count_names(&mut self, vars: &[Var]) {
        vars.iter().for_each(|&var| self.namesakes[self.tables.vars[var].name] += 1);
    }

    fn binders(&mut self, vars: &[Var]) {
        self.count_names(vars);
        for &var in vars {
            self.walk.start(self.tables.ty(var));
            self.types.extend(std::iter::from_fn(|| self.walk.next(&self.tables.types)));
        }
    }
}
