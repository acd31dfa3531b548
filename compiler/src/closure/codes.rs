//! The one or two pieces of code that each function becomes, and the type of its environment.
//!
//! | A function `f(x)` that needs `a` and `b`, and is | Direct code | Entry code |
//! | --- | --- | --- |
//! | `Lifted`, and only called | `f(a, b, x)` | |
//! | `Lifted`, and used as a value too | `f(a, b, x)` | `f'(env, x) = f(env.a, env.b, x)` |
//! | `Record` | | `f(env, x)` |

use super::convert::Converter;
use super::plan::Access;
use crate::cps::{Function, Let};
use crate::ir::{Constructor, DataDef, Field, Prim, Ty, Type, Var};

#[derive(Clone, Default)]
pub struct Codes {
    /// Takes the function's needs, and then its arguments.
    pub direct: Option<Var>,
    pub entry: Option<Entry>,
    /// The needs that are fields of the environment, sorted.
    pub stored: Vec<Var>,
    /// The empty environment of a function that needs nothing. Its static closure keeps the function's own name.
    pub static_environment: Option<Var>,
}

/// What a closure of the function is made of.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Takes an environment, and then the function's arguments.
    pub code: Var,
    pub environment: Ty,
}

impl Converter {
    /// Gives each function of a group its [`Codes`]. Their environments may hold one another, so all their types are
    /// made before any is given its fields.
    pub(super) fn declare(&mut self, group: &[Function]) {
        for function in group {
            if self.plan.access[function.name] == Access::Record || self.plan.census[function.name].escapes() {
                self.codes[function.name].entry = Some(self.new_entry(function));
            }
        }
        for function in group {
            let name = function.name;
            if self.plan.access[name] == Access::Lifted {
                let needs = self.plan.needs[name].iter().map(|&var| self.captured_type(var)).collect();
                let ty = self.code_type(needs, function);
                self.codes[name].direct = Some(self.tables.var_like(name, ty));
            }
            match self.codes[name].entry {
                Some(entry) if self.plan.needs[name].is_empty() => self.define_static_closure(name, entry),
                Some(entry) => self.lay_out_environment(name, entry),
                None => {}
            }
        }
    }

    /// The type at which `var` is passed or stored. A function with a record is captured as that record. Packing it
    /// costs nothing, as the record's header names the code.
    pub(super) fn captured_type(&self, var: Var) -> Ty {
        match self.codes[var].entry {
            Some(entry) => entry.environment,
            None => self.tables.ty(var),
        }
    }

    fn new_entry(&mut self, function: &Function) -> Entry {
        // The two types mention each other, so the code gets its own last.
        let code = self.tables.var_like(function.name, Ty::UNIT);
        let name = self.tables.symbols.intern("env");
        let constructors = vec![Constructor { name: self.tables.symbols.intern("Env"), fields: Vec::new() }];
        let definition = DataDef { name, args: Vec::new(), constructors, environment_of: Some(code) };
        let environment = self.tables.types.new_data(definition);
        self.tables.vars[code].ty = self.code_type(vec![environment], function);
        Entry { code, environment }
    }

    /// The type of code that takes `first`, and then the function's own parameters.
    fn code_type(&mut self, mut first: Vec<Ty>, function: &Function) -> Ty {
        first.extend(function.params.iter().map(|&param| self.tables.ty(param)));
        self.tables.types.intern(Type::Not(first))
    }

    fn define_static_closure(&mut self, function: Var, entry: Entry) {
        let environment = self.tables.var_like(function, entry.environment);
        self.statics.push(Let { var: environment, prim: Prim::Construct(0), args: Vec::new() });
        self.statics.push(Let { var: function, prim: Prim::Pack, args: vec![entry.code.into(), environment.into()] });
        self.codes[function].static_environment = Some(environment);
    }

    /// A value is not stored again if it is in the environment of another function that this one captures. That is how
    /// the frames of a loop share the loop's record.
    fn lay_out_environment(&mut self, function: Var, entry: Entry) {
        let needs = &self.plan.needs[function];
        let records: Vec<&[Var]> =
            needs.iter().map(|&var| &self.codes[var].stored[..]).filter(|stored| !stored.is_empty()).collect();
        let (mut stored, mut fields) = (Vec::new(), Vec::new());
        for &var in needs {
            let is_shared = self.plan.access[var] == Access::Value
                && records.iter().any(|record| record.binary_search(&var).is_ok());
            if !is_shared {
                stored.push(var);
                fields.push(Field {
                    name: Some(self.tables.vars[var].name),
                    ty: self.captured_type(var),
                    mutable: false,
                });
            }
        }
        let Type::Data(id) = self.tables.types[entry.environment] else { unreachable!("an environment is a record") };
        self.tables.types.data[id].constructors[0].fields = fields;
        self.codes[function].stored = stored;
    }
}
