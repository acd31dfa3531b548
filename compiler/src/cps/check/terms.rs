//! Functions, bindings and the ends of terms.

use rustc_hash::FxHashSet;

use super::{Checked, Checker, Culprit, Status};
use crate::cps::{Arm, Atom, Binding, End, Function, Stage, Term};
use crate::ir::signature::counted;
use crate::ir::{Ty, Type, Var};

impl Checker<'_> {
    /// Brings the names of a group of functions into scope.
    pub(super) fn declare(&mut self, functions: &[Function]) -> Checked {
        let tables = self.tables;
        for Function { name, params, .. } in functions {
            self.bind(*name, Status::Function)?;
            let culprit = Culprit::Binder(*name);
            let expected = match &tables.types[tables.ty(*name)] {
                Type::Not(expected) if expected.len() == params.len() => expected,
                _ => {
                    let count = counted(params.len(), "parameter");
                    return self.fail(culprit, format!("{}, but is a function of {count}", self.typed((*name).into())));
                }
            };
            for (&param, &expected) in params.iter().zip(expected) {
                if tables.ty(param) != expected {
                    let (name, param) = (self.typed((*name).into()), self.typed(param.into()));
                    return self.fail(culprit, format!("{name}, but its parameter {param}"));
                }
                self.value_type(expected, Culprit::Binder(param))?;
            }
        }
        Ok(())
    }

    pub(super) fn function(&mut self, function: &Function) -> Checked {
        let outer = self.function.replace(function.name);
        self.term_binding(&function.params, &function.body)?;
        self.function = outer;
        Ok(())
    }

    fn term_binding(&mut self, vars: &[Var], term: &Term) -> Checked {
        let depth = self.scope.len();
        for &var in vars {
            self.bind_value(var, self.local())?;
        }
        for binding in &term.bindings {
            self.binding(binding)?;
        }
        self.end(&term.end)?;
        self.leave_scope(depth);
        Ok(())
    }

    fn binding(&mut self, binding: &Binding) -> Checked {
        match binding {
            Binding::Let(item) => {
                self.operation(item)?;
                self.bind_value(item.var, self.local())
            }
            Binding::Functions(functions) => {
                if let (Stage::Hoist, Some(first)) = (self.program.stage, functions.first()) {
                    let message = format!("{} is a nested function, and hoisted code has none", self.name(first.name));
                    return self.fail(Culprit::Binder(first.name), message);
                }
                self.declare(functions)?;
                functions.iter().try_for_each(|function| self.function(function))
            }
            Binding::Knot(members) => self.knot(members),
            Binding::Unpack { code, environment, closure } => self.unpack(*code, *environment, *closure),
        }
    }

    fn unpack(&mut self, code: Var, environment: Var, closure: Atom) -> Checked {
        let tables = self.tables;
        let operand = Culprit::Operand(code, 0);
        let Type::Closure(params) = &tables.types[self.atom(closure, operand)?] else {
            return self.fail(operand, format!("{}, but `unpack` expects a closure", self.typed(closure)));
        };
        let hidden = tables.ty(environment);
        if tables.types[hidden] != Type::Hidden(environment) {
            let message = format!("{}, but `unpack` gives it a hidden type of its own", self.typed(environment.into()));
            return self.fail(Culprit::Binder(environment), message);
        }
        if !matches!(&tables.types[tables.ty(code)], Type::Not(all) if all.split_first() == Some((&hidden, params))) {
            let message = format!("{}, but the closure {}", self.typed(code.into()), self.typed(closure));
            return self.fail(Culprit::Binder(code), message);
        }
        self.bind(code, self.local())?;
        self.bind(environment, self.local())
    }

    fn end(&mut self, end: &End) -> Checked {
        let number = self.ends;
        self.ends += 1;
        match end {
            End::Call(callee, args, _) => self.call(*callee, args, number),
            End::If(test, yes, no) => {
                self.subject(*test, &[Ty::BOOL], "`if` expects `bool`", number)?;
                self.term_binding(&[], yes)?;
                self.term_binding(&[], no)
            }
            End::Case { scrutinee, arms, default } => {
                self.patterns(*scrutinee, arms, default.is_some(), number)?;
                for arm in arms {
                    self.term_binding(&arm.fields, &arm.body)?;
                }
                default.iter().try_for_each(|default| self.term_binding(&[], default))
            }
            End::Switch { scrutinee, arms, default } => {
                self.keys(*scrutinee, arms, number)?;
                for (_, body) in arms {
                    self.term_binding(&[], body)?;
                }
                self.term_binding(&[], default)
            }
            End::Exit(status) => self.subject(*status, &[Ty::INT], "`exit` expects `int`", number),
        }
    }

    fn subject(&self, atom: Atom, allowed: &[Ty], expectation: &str, end: usize) -> Checked {
        if allowed.contains(&self.atom(atom, Culprit::End(end))?) {
            return Ok(());
        }
        self.fail(Culprit::End(end), format!("{}, but {expectation}", self.typed(atom)))
    }

    fn call(&self, callee: Var, args: &[Atom], end: usize) -> Checked {
        let culprit = Culprit::End(end);
        let params = match &self.tables.types[self.atom(callee.into(), culprit)?] {
            Type::Not(params) => params,
            Type::Closure(_) => {
                return self
                    .fail(culprit, format!("{}, so it must be unpacked to be called", self.typed(callee.into())));
            }
            _ => return self.fail(culprit, format!("{}, so it cannot be called", self.typed(callee.into()))),
        };
        if params.len() != args.len() {
            let (callee, count) = (self.typed(callee.into()), counted(params.len(), "argument"));
            return self.fail(culprit, format!("{callee} and takes {count}, but is given {}", args.len()));
        }
        for (index, (&arg, &param)) in args.iter().zip(params).enumerate() {
            let culprit = Culprit::Part(end, index);
            if self.atom(arg, culprit)? != param {
                let (callee, param) = (self.name(callee), self.tables.show(param));
                return self.fail(culprit, format!("{}, but {callee} expects `{param}`", self.typed(arg)));
            }
        }
        Ok(())
    }

    fn patterns(&self, scrutinee: Var, arms: &[Arm], has_default: bool, end: usize) -> Checked {
        let tables = self.tables;
        let ty = self.atom(scrutinee.into(), Culprit::End(end))?;
        let Some(def) = tables.types.data_def(ty).filter(|def| def.environment_of.is_none()) else {
            let message = format!("{}, but `case` expects a data type", self.typed(scrutinee.into()));
            return self.fail(Culprit::End(end), message);
        };
        let mut covered = FxHashSet::default();
        for (index, arm) in arms.iter().enumerate() {
            let culprit = Culprit::Part(end, index);
            let Some(constructor) = def.constructors.get(arm.constructor as usize) else {
                return self.fail(culprit, format!("`{}` has no constructor {}", tables.show(ty), arm.constructor));
            };
            let name = tables.symbols.text(constructor.name);
            if !covered.insert(arm.constructor as usize) {
                return self.fail(culprit, format!("`{name}` has two arms"));
            }
            if constructor.fields.len() != arm.fields.len() {
                let count = counted(constructor.fields.len(), "field");
                return self.fail(culprit, format!("`{name}` has {count}, but its arm binds {}", arm.fields.len()));
            }
            if let Some((&var, field)) =
                arm.fields.iter().zip(&constructor.fields).find(|(v, f)| tables.ty(**v) != f.ty)
            {
                let (var, field) = (self.typed(var.into()), tables.show(field.ty));
                return self.fail(culprit, format!("{var}, but that field of `{name}` has type `{field}`"));
            }
        }
        match (0..def.constructors.len()).find(|index| !covered.contains(index)) {
            Some(missing) if !has_default => {
                let (scrutinee, name) = (self.name(scrutinee), tables.symbols.text(def.constructors[missing].name));
                self.fail(
                    Culprit::End(end),
                    format!("the `case` on {scrutinee} has no arm for `{name}`, and no `else`"),
                )
            }
            _ => Ok(()),
        }
    }

    fn keys(&self, scrutinee: Atom, arms: &[(i64, Term)], end: usize) -> Checked {
        self.subject(scrutinee, &[Ty::INT, Ty::CHAR], "`switch` expects `int` or `char`", end)?;
        let mut covered = FxHashSet::default();
        for (index, &(key, _)) in arms.iter().enumerate() {
            if scrutinee.ty(self.tables) == Ty::CHAR && u8::try_from(key).is_err() {
                return self.fail(Culprit::Part(end, index), format!("{key} is not a character's code"));
            }
            if !covered.insert(key) {
                return self.fail(Culprit::Part(end, index), format!("the key {key} has two arms"));
            }
        }
        Ok(())
    }
}
