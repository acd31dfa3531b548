//! Closure conversion, after Minamide, Morrisett and Harper, "Typed Closure Conversion" (1996).
//!
//! A function value becomes `pack(code, environment)`, and a call of an unknown function an `unpack` and a call of
//! the code. Known calls go straight to the code. Closed functions and constant data become static.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::bundle::bundle_long_lived_variables;
use super::plan::{Access, Plan, plan};
use super::split::split_long_functions;
use crate::cps::{Arm, Atom, Binding, End, Function, Let, Program, Stage, Term};
use crate::ir::{Constructor, DataDef, Field, Prim, Tables, Ty, Type, Var};

/// Assumes stage `Cps` or `Opt`, and no free variables but the program's own.
pub fn convert(mut program: Program) -> Program {
    split_long_functions(&mut program);
    bundle_long_lived_variables(&mut program);
    let mut plan = plan(&program);
    program.free.iter().for_each(|&var| plan.access[var] = Access::Static);
    plan.census[program.main].all -= 1;
    program.tables.rewrite_function_types(|_, _, params| Type::Closure(params));
    let mut converter = Converter {
        plan,
        tables: program.tables,
        labels: SecondaryMap::new(),
        top_level: Vec::new(),
        statics: Vec::new(),
    };
    program.functions.iter().for_each(|function| converter.declare(function));
    converter.describe(&program.functions);
    for function in program.functions {
        converter.define(function, &mut Vec::new());
    }
    let main = converter.labels[program.main].direct.expect("main is called");
    let Converter { tables, top_level: functions, statics, .. } = converter;
    Program { stage: Stage::Closure, tables, functions, statics, main, ..program }
}

/// What a function becomes.
#[derive(Clone, Default)]
struct Labels {
    /// Code that takes the function's needs and then its arguments.
    direct: Option<Var>,
    /// Code that takes an environment, and the environment's type.
    entry: Option<(Var, Ty)>,
    /// The variables in the environment.
    stored: Vec<Var>,
    /// A closed function's environment. Its static closure keeps the function's own name.
    static_environment: Option<Var>,
}

struct Converter {
    plan: Plan,
    tables: Tables,
    labels: SecondaryMap<Var, Labels>,
    top_level: Vec<Function>,
    statics: Vec<Let>,
}

/// Where the code being written finds the variables that are not its own.
#[derive(Default)]
struct Scope {
    places: FxHashMap<Var, Place>,
    /// What to undo on leaving a branch.
    changes: Vec<(Var, Option<Place>)>,
}

#[derive(Clone, Copy)]
enum Place {
    Here(Var),
    /// In the environment of a function, and not yet loaded on this path.
    Stored {
        function: Var,
        index: u32,
    },
}

impl Scope {
    fn set(&mut self, var: Var, place: Place) {
        let before = self.places.insert(var, place);
        self.changes.push((var, before));
    }

    fn undo(&mut self, mark: usize) {
        for (var, before) in self.changes.drain(mark..).rev() {
            match before {
                Some(place) => self.places.insert(var, place),
                None => self.places.remove(&var),
            };
        }
    }
}

impl Converter {
    /// Names a function's entry and its environment's type, which its group's environments may mention.
    fn declare(&mut self, function: &Function) {
        let name = function.name;
        if self.plan.access[name] == Access::Record || self.plan.census[name].escapes() {
            let entry = self.tables.var_like(name, Ty::UNIT);
            let type_name = self.tables.symbols.intern("env");
            let constructors = vec![Constructor { name: self.tables.symbols.intern("Env"), fields: Vec::new() }];
            let data = DataDef { name: type_name, args: Vec::new(), constructors, environment_of: Some(entry) };
            let environment = self.tables.types.new_data(data);
            self.tables.vars[entry].ty = self.code_type(vec![environment], function);
            self.labels[name].entry = Some((entry, environment));
        }
    }

    /// Completes the labels of a group whose members have all been declared.
    fn describe(&mut self, group: &[Function]) {
        for function in group {
            let name = function.name;
            let needs = self.plan.needs[name].clone();
            if self.plan.access[name] == Access::Lifted {
                let ty = self.code_type(needs.iter().map(|&var| self.captured_type(var)).collect(), function);
                self.labels[name].direct = Some(self.tables.var_like(name, ty));
            }
            let Some((entry, environment)) = self.labels[name].entry else { continue };
            if needs.is_empty() {
                let var = self.tables.var_like(name, environment);
                self.statics.push(Let { var, prim: Prim::Construct(0), args: Vec::new() });
                self.statics.push(Let { var: name, prim: Prim::Pack, args: vec![entry.into(), var.into()] });
                self.labels[name].static_environment = Some(var);
            }
            // What a captured record already holds is not stored again.
            let records: Vec<Var> = needs.iter().copied().filter(|&var| !self.labels[var].stored.is_empty()).collect();
            let shared = |var: &Var| {
                self.plan.access[*var] == Access::Value
                    && records.iter().any(|&record| self.labels[record].stored.binary_search(var).is_ok())
            };
            let stored: Vec<Var> = needs.iter().copied().filter(|var| !shared(var)).collect();
            let field = |&var: &Var| Field {
                name: Some(self.tables.vars[var].name),
                ty: self.captured_type(var),
                mutable: false,
            };
            let fields = stored.iter().map(field).collect();
            if let Type::Data(id) = self.tables.types[environment] {
                self.tables.types.data[id].constructors[0].fields = fields;
            }
            self.labels[name].stored = stored;
        }
    }

    fn code_type(&mut self, mut params: Vec<Ty>, function: &Function) -> Ty {
        params.extend(function.params.iter().map(|&param| self.tables.ty(param)));
        self.tables.types.intern(Type::Not(params))
    }

    /// A function is captured as its environment, from which its closure is packed at no cost.
    fn captured_type(&self, var: Var) -> Ty {
        self.labels[var].entry.map_or(self.tables.ty(var), |(_, environment)| environment)
    }

    /// Writes a function's code: to the top level if it is closed, and otherwise to `nested`.
    fn define(&mut self, function: Function, nested: &mut Vec<Function>) {
        let Function { name, kind, params, body } = function;
        let Labels { direct, entry, .. } = self.labels[name];
        let needs = self.plan.needs[name].clone();
        let mut codes = Vec::new();
        let mut entered = Some((params, body));
        if let Some(direct) = direct
            && let Some((params, body)) = entered.take()
        {
            let mut scope = Scope::default();
            let mut all_params = Vec::new();
            for &var in &needs {
                let param = self.tables.var_like(var, self.captured_type(var));
                scope.set(var, Place::Here(param));
                all_params.push(param);
            }
            if entry.is_some() {
                let copies: Vec<Var> = params.iter().map(|&p| self.tables.var_like(p, self.tables.ty(p))).collect();
                let call = End::Call(name, copies.iter().map(|&copy| copy.into()).collect(), None);
                entered = Some((copies, call.into()));
            }
            all_params.extend(params);
            codes.push(Function { name: direct, kind, params: all_params, body: self.term(body, &mut scope) });
        }
        if let (Some((entry, ty)), Some((mut params, body))) = (entry, entered) {
            let environment = self.tables.new_var("env", ty, self.tables.vars[name].origin);
            let mut scope = Scope::default();
            scope.set(name, Place::Here(environment));
            let records = needs.iter().copied().filter(|&var| self.labels[var].entry.is_some());
            for function in records.chain([name]) {
                for (index, &var) in (0..).zip(&self.labels[function].stored) {
                    if var != name && (function == name || self.plan.access[var] == Access::Value) {
                        scope.set(var, Place::Stored { function, index });
                    }
                }
            }
            params.insert(0, environment);
            codes.push(Function { name: entry, kind, params, body: self.term(body, &mut scope) });
        }
        if needs.is_empty() { &mut self.top_level } else { nested }.append(&mut codes);
    }

    fn term(&mut self, term: Term, scope: &mut Scope) -> Term {
        let mark = scope.changes.len();
        let mut out = Vec::with_capacity(term.bindings.len());
        for binding in term.bindings {
            match binding {
                Binding::Let(Let { var, prim, args }) => {
                    let args = self.atoms(args, scope, &mut out);
                    match self.plan.access[var] {
                        Access::Static => self.statics.push(Let { var, prim, args }),
                        Access::Slot(_) => {}
                        _ => out.push(Binding::Let(Let { var, prim, args })),
                    }
                }
                Binding::Functions(group) => self.group(group, scope, &mut out),
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
        }
        let end = self.end(term.end, scope, &mut out);
        scope.undo(mark);
        Term { bindings: out, end }
    }

    fn group(&mut self, group: Vec<Function>, scope: &mut Scope, out: &mut Vec<Binding>) {
        group.iter().for_each(|function| self.declare(function));
        self.describe(&group);
        let records: Vec<Var> = group
            .iter()
            .map(|function| function.name)
            .filter(|&name| self.plan.access[name] == Access::Record && !self.plan.is_static(name))
            .collect();
        let mut nested = Vec::new();
        group.into_iter().for_each(|function| self.define(function, &mut nested));
        if !nested.is_empty() {
            out.push(Binding::Functions(nested));
        }
        let environments: Vec<Var> =
            records.iter().map(|&name| self.tables.var_like(name, self.captured_type(name))).collect();
        records.iter().zip(&environments).for_each(|(&name, &var)| scope.set(name, Place::Here(var)));
        let mut knot = Vec::new();
        for (&name, var) in records.iter().zip(environments) {
            knot.push(Let { var, prim: Prim::Construct(0), args: self.stored_values(name, scope, out) });
        }
        match knot.len() {
            0 | 1 => out.extend(knot.pop().map(Binding::Let)),
            _ => out.push(Binding::Knot(knot)),
        }
    }

    fn end(&mut self, end: End, scope: &mut Scope, out: &mut Vec<Binding>) -> End {
        match end {
            End::Call(callee, args, place) => {
                let args = self.atoms(args, scope, out);
                let (code, mut all_args) = self.callee(callee, scope, out);
                all_args.extend(args);
                End::Call(code, all_args, place)
            }
            End::If(test, yes, no) => {
                let test = self.atom(test, scope, out);
                End::If(test, Box::new(self.term(*yes, scope)), Box::new(self.term(*no, scope)))
            }
            End::Case { scrutinee, arms, default } => End::Case {
                scrutinee: self.value(scrutinee, scope, out),
                arms: arms.into_iter().map(|arm| Arm { body: self.term(arm.body, scope), ..arm }).collect(),
                default: default.map(|body| Box::new(self.term(*body, scope))),
            },
            End::Switch { scrutinee, arms, default } => End::Switch {
                scrutinee: self.atom(scrutinee, scope, out),
                arms: arms.into_iter().map(|(key, body)| (key, self.term(body, scope))).collect(),
                default: Box::new(self.term(*default, scope)),
            },
            End::Exit(status) => End::Exit(self.atom(status, scope, out)),
        }
    }

    /// The code that a call of `callee` jumps to, and the arguments that precede the call's own.
    fn callee(&mut self, callee: Var, scope: &mut Scope, out: &mut Vec<Binding>) -> (Var, Vec<Atom>) {
        match self.labels[callee] {
            Labels { direct: Some(direct), .. } => {
                let needs = self.plan.needs[callee].clone();
                (direct, needs.into_iter().map(|var| self.captured(var, scope, out).into()).collect())
            }
            Labels { entry: Some((entry, _)), static_environment, .. } => {
                (entry, vec![static_environment.unwrap_or_else(|| self.captured(callee, scope, out)).into()])
            }
            _ => {
                let closure = self.value(callee, scope, out).into();
                let environment = self.tables.new_var("env", Ty::UNIT, self.tables.vars[callee].origin);
                let hidden = self.tables.types.intern(Type::Hidden(environment));
                self.tables.vars[environment].ty = hidden;
                let Type::Closure(params) = &self.tables.types[self.tables.ty(callee)] else {
                    unreachable!("a callee is a function")
                };
                let params = [&[hidden], &params[..]].concat();
                let ty = self.tables.types.intern(Type::Not(params));
                let code = self.tables.new_var("code", ty, self.tables.vars[callee].origin);
                out.push(Binding::Unpack { code, environment, closure });
                (code, vec![environment.into()])
            }
        }
    }

    fn atoms(&mut self, atoms: Vec<Atom>, scope: &mut Scope, out: &mut Vec<Binding>) -> Vec<Atom> {
        atoms.into_iter().map(|atom| self.atom(atom, scope, out)).collect()
    }

    fn atom(&mut self, atom: Atom, scope: &mut Scope, out: &mut Vec<Binding>) -> Atom {
        atom.var().map_or(atom, |var| self.value(var, scope, out).into())
    }

    /// The variable of this code that holds what `var` held.
    fn value(&mut self, var: Var, scope: &mut Scope, out: &mut Vec<Binding>) -> Var {
        if self.plan.is_static(var) {
            return var;
        }
        let Some((entry, ty)) = self.labels[var].entry else { return self.captured(var, scope, out) };
        let environment = if self.plan.access[var] == Access::Record {
            self.captured(var, scope, out)
        } else {
            let args = self.stored_values(var, scope, out);
            self.bind(var, ty, Prim::Construct(0), args, out)
        };
        self.bind(var, self.tables.ty(var), Prim::Pack, vec![entry.into(), environment.into()], out)
    }

    /// As [`Converter::value`], but gives a function's environment.
    fn captured(&mut self, var: Var, scope: &mut Scope, out: &mut Vec<Binding>) -> Var {
        let (prim, args) = match (scope.places.get(&var).copied(), self.plan.access[var]) {
            (Some(Place::Here(here)), _) => return here,
            (Some(Place::Stored { function, index }), _) => {
                (Prim::Field(index), vec![self.captured(function, scope, out).into()])
            }
            (None, Access::Slot(slot)) => (Prim::GetGlobal(slot), Vec::new()),
            (None, _) => return var,
        };
        let here = self.bind(var, self.captured_type(var), prim, args, out);
        scope.set(var, Place::Here(here));
        here
    }

    fn stored_values(&mut self, function: Var, scope: &mut Scope, out: &mut Vec<Binding>) -> Vec<Atom> {
        let stored = self.labels[function].stored.clone();
        stored.into_iter().map(|var| self.captured(var, scope, out).into()).collect()
    }

    fn bind(&mut self, model: Var, ty: Ty, prim: Prim, args: Vec<Atom>, out: &mut Vec<Binding>) -> Var {
        let var = self.tables.var_like(model, ty);
        out.push(Binding::Let(Let { var, prim, args }));
        var
    }
}
