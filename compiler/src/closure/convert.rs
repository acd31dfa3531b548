//! Rewrites functions and terms as the plan says. Whatever is known at compile time moves out: a function that needs
//! nothing to the top level, and constant data to the statics.

use cranelift_entity::SecondaryMap;

use super::chain::chain_long_lived_variables;
use super::codes::{Codes, Entry};
use super::plan::{Access, Plan, plan};
use super::split::split_long_functions;
use super::variables::{Body, Location};
use crate::cps::{Arm, Atom, Binding, End, Function, Let, Program, Stage, Term};
use crate::ir::{Prim, Tables, Ty, Type, Var};

/// Assumes stage `Cps` or `Opt`, and no free variables but the program's own.
pub fn convert(mut program: Program) -> Program {
    split_long_functions(&mut program);
    chain_long_lived_variables(&mut program);
    let plan = plan(&program);
    // Every function value will be a closure. Only the code that is made below has a type `Not` again.
    program.tables.rewrite_function_types(|_, _, params| Type::Closure(params));
    let mut converter = Converter {
        plan,
        tables: program.tables,
        codes: SecondaryMap::new(),
        top_level: Vec::new(),
        statics: Vec::new(),
    };
    converter.declare(&program.functions);
    for function in program.functions {
        let codes = converter.function(function);
        converter.top_level.extend(codes);
    }
    let main = converter.codes[program.main].direct.expect("main is called");
    let Converter { tables, top_level: functions, statics, .. } = converter;
    Program { stage: Stage::Closure, tables, functions, statics, main, ..program }
}

pub struct Converter {
    pub plan: Plan,
    pub tables: Tables,
    pub codes: SecondaryMap<Var, Codes>,
    top_level: Vec<Function>,
    pub statics: Vec<Let>,
}

impl Converter {
    /// The code of a function that has been declared: see the table in `codes`.
    fn function(&mut self, function: Function) -> Vec<Function> {
        let Codes { direct, entry, .. } = self.codes[function.name];
        match (direct, entry) {
            (Some(direct), None) => vec![self.direct_code(direct, function)],
            (None, Some(entry)) => vec![self.entry_code(entry, function)],
            (Some(direct), Some(entry)) => {
                // `entry(env, x) = direct(needs.., x)`, which is what a known call of the function converts to.
                let params: Vec<Var> =
                    function.params.iter().map(|&param| self.tables.var_like(param, self.tables.ty(param))).collect();
                let call = End::Call(function.name, params.iter().map(|&param| param.into()).collect(), None);
                let forwarding = Function { name: function.name, kind: function.kind, params, body: call.into() };
                vec![self.direct_code(direct, function), self.entry_code(entry, forwarding)]
            }
            (None, None) => unreachable!("a function is `Lifted`, or has a record"),
        }
    }

    /// `code(needs.., params..)`
    fn direct_code(&mut self, code: Var, function: Function) -> Function {
        let mut body = Body::default();
        let mut params = Vec::new();
        for need in self.plan.needs[function.name].clone() {
            let param = self.tables.var_like(need, self.captured_type(need));
            body.locations.insert(need, Location::Here(param));
            params.push(param);
        }
        params.extend(function.params);
        Function { name: code, kind: function.kind, params, body: self.term(function.body, &mut body) }
    }

    /// `entry.code(env, params..)`
    fn entry_code(&mut self, entry: Entry, function: Function) -> Function {
        let name = function.name;
        let environment = self.tables.new_var("env", entry.environment, self.tables.vars[name].origin);
        let mut body = Body::default();
        // The values that are shared with a captured function are found through that function's environment.
        for &captured in &self.plan.needs[name] {
            for (index, &var) in (0..).zip(&self.codes[captured].stored) {
                if self.plan.access[var] == Access::Value {
                    body.locations.insert(var, Location::Stored { function: captured, index });
                }
            }
        }
        for (index, &var) in (0..).zip(&self.codes[name].stored) {
            body.locations.insert(var, Location::Stored { function: name, index });
        }
        body.locations.insert(name, Location::Here(environment));
        let params = [vec![environment], function.params].concat();
        Function { name: entry.code, kind: function.kind, params, body: self.term(function.body, &mut body) }
    }

    fn term(&mut self, term: Term, body: &mut Body) -> Term {
        let scope = body.locations.enter();
        let outer_bindings = std::mem::replace(&mut body.bindings, Vec::with_capacity(term.bindings.len()));
        for binding in term.bindings {
            match binding {
                Binding::Let(Let { var, prim, args }) => {
                    let converted = Let { var, prim, args: self.atoms(args, body) };
                    match self.plan.access[var] {
                        Access::ConstantData => self.statics.push(converted),
                        // The slot is read wherever the variable is used.
                        Access::Slot(_) => {}
                        Access::Value | Access::Lifted | Access::Record => body.bindings.push(Binding::Let(converted)),
                    }
                }
                Binding::Functions(group) => self.group(group, body),
                Binding::Knot(_) | Binding::Unpack { .. } => unreachable!("closures before closure conversion"),
            }
        }
        let end = self.end(term.end, body);
        body.locations.leave(scope);
        Term { bindings: std::mem::replace(&mut body.bindings, outer_bindings), end }
    }

    /// Writes the code of some local functions, and then builds the environments of those that have a record.
    fn group(&mut self, group: Vec<Function>, body: &mut Body) {
        self.declare(&group);
        let (mut nested, mut with_records) = (Vec::new(), Vec::new());
        for function in group {
            let name = function.name;
            let codes = self.function(function);
            if self.plan.is_static(name) {
                self.top_level.extend(codes);
                continue;
            }
            nested.extend(codes);
            if self.plan.access[name] == Access::Record {
                with_records.push(name);
            }
        }
        if !nested.is_empty() {
            body.bindings.push(Binding::Functions(nested));
        }
        self.build_environments(&with_records, body);
    }

    /// The environments of a recursive group may hold one another, so all are named before any is built.
    fn build_environments(&mut self, functions: &[Var], body: &mut Body) {
        let mut environments = Vec::new();
        for &function in functions {
            let var = self.tables.var_like(function, self.captured_type(function));
            body.locations.insert(function, Location::Here(var));
            environments.push(Let { var, prim: Prim::Construct(0), args: Vec::new() });
        }
        for (environment, &function) in environments.iter_mut().zip(functions) {
            environment.args = self.stored_values(function, body);
        }
        if environments.len() > 1 {
            body.bindings.push(Binding::Knot(environments));
        } else {
            body.bindings.extend(environments.into_iter().map(Binding::Let));
        }
    }

    fn end(&mut self, end: End, body: &mut Body) -> End {
        match end {
            End::Call(callee, args, place) => {
                let args = self.atoms(args, body);
                let (code, first) = self.callee(callee, body);
                End::Call(code, [first, args].concat(), place)
            }
            End::If(test, yes, no) => {
                let test = self.atom(test, body);
                End::If(test, Box::new(self.term(*yes, body)), Box::new(self.term(*no, body)))
            }
            End::Case { scrutinee, arms, default } => End::Case {
                scrutinee: self.value(scrutinee, body),
                arms: arms.into_iter().map(|arm| Arm { body: self.term(arm.body, body), ..arm }).collect(),
                default: default.map(|default| Box::new(self.term(*default, body))),
            },
            End::Switch { scrutinee, arms, default } => End::Switch {
                scrutinee: self.atom(scrutinee, body),
                arms: arms.into_iter().map(|(key, arm)| (key, self.term(arm, body))).collect(),
                default: Box::new(self.term(*default, body)),
            },
            End::Exit(status) => End::Exit(self.atom(status, body)),
        }
    }

    /// The code that a call of `callee` jumps to, and the arguments that precede the call's own.
    fn callee(&mut self, callee: Var, body: &mut Body) -> (Var, Vec<Atom>) {
        match self.codes[callee] {
            // f(x)  ==>  f(needs.., x)
            Codes { direct: Some(direct), .. } => {
                let needs = self.plan.needs[callee].clone();
                (direct, needs.into_iter().map(|var| self.captured(var, body).into()).collect())
            }
            // f(x)  ==>  f(env, x)
            Codes { entry: Some(entry), static_environment, .. } => {
                let environment = static_environment.unwrap_or_else(|| self.captured(callee, body));
                (entry.code, vec![environment.into()])
            }
            // f(x)  ==>  unpack code, env = f; code(env, x)      where f is unknown
            Codes { direct: None, entry: None, .. } => {
                let (code, environment) = self.unpack(callee, body);
                (code, vec![environment.into()])
            }
        }
    }

    /// Opens `∃e. not(e, T..) × e`. The new variable `env` also stands for the type `e`, as `Hidden(env)`.
    fn unpack(&mut self, function: Var, body: &mut Body) -> (Var, Var) {
        let closure = self.value(function, body).into();
        let origin = self.tables.vars[function].origin;
        let environment = self.tables.new_var("env", Ty::UNIT, origin);
        let hidden = self.tables.types.intern(Type::Hidden(environment));
        self.tables.vars[environment].ty = hidden;
        let Type::Closure(params) = &self.tables.types[self.tables.ty(function)] else {
            unreachable!("a callee is a function")
        };
        let ty = self.tables.types.intern(Type::Not([&[hidden], &params[..]].concat()));
        let code = self.tables.new_var("code", ty, origin);
        body.bindings.push(Binding::Unpack { code, environment, closure });
        (code, environment)
    }
}
