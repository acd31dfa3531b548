//! The type checker of the four CPS stages. It shares no logic with the passes, and takes linear time.
//!
//! At every stage, variables are bound once and used in scope; calls, branches and primitives agree with their
//! operands' types; and `main : ¬¬T` fits `halt : ¬T`. From `Closure` on, functions are closed, code is only called
//! or packed, and no type mentions an `unpack`'s hidden type but those of its own two variables.
//!
//! A program that passes cannot corrupt memory, provided that its primitives' preconditions are tested.

mod data;
mod terms;
mod types;

#[cfg(test)]
mod tests;

use cranelift_entity::SecondaryMap;

use super::{Atom, Program, Stage};
use crate::ir::{DataId, Global, Tables, Ty, Type, TypeWalk, Var};

/// Gives the type of `main`.
pub fn check(program: &Program) -> Result<Ty, CheckError> {
    let mut checker = Checker {
        program,
        tables: &program.tables,
        status: SecondaryMap::with_capacity(program.tables.vars.len()),
        scope: Vec::new(),
        function: None,
        ends: 0,
        walk: TypeWalk::default(),
        environments: Vec::new(),
    };
    checker.program()?;
    Ok(program.tables.ty(program.main))
}

#[derive(Clone, Debug)]
pub struct CheckError {
    pub culprit: Culprit,
    pub message: String,
    /// The name of the innermost function around the place.
    pub function: Option<String>,
}

impl std::fmt::Display for CheckError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.function {
            Some(function) => write!(formatter, "in `{function}`: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

/// A part of a program. The ends of terms are numbered from zero, in the order in which a listing has them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Culprit {
    Binder(Var),
    /// An operand of the `let` or `unpack` that binds this variable.
    Operand(Var, usize),
    /// An end's callee, scrutinee or status.
    End(usize),
    /// An argument or an arm of an end.
    Part(usize, usize),
    Data(DataId),
    Global(Global),
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Status {
    #[default]
    Unbound,
    /// In scope, and bound by this function.
    Local(Var),
    /// In scope: a function's name.
    Function,
    /// A static or a variable of an open term.
    Everywhere,
    OutOfScope,
}

struct Checker<'a> {
    program: &'a Program,
    tables: &'a Tables,
    status: SecondaryMap<Var, Status>,
    /// The variables in scope, the latest last.
    scope: Vec<Var>,
    function: Option<Var>,
    ends: usize,
    /// Remembers the types that were found to be well formed.
    walk: TypeWalk,
    /// Each environment type that is built, with its code, which may not have been met yet.
    environments: Vec<(DataId, Var)>,
}

type Checked<T = ()> = Result<T, CheckError>;

impl Checker<'_> {
    fn program(&mut self) -> Checked {
        let program = self.program;
        for (slot, info) in &self.tables.globals {
            self.value_type(info.ty, Culprit::Global(slot))?;
        }
        for &var in &program.free {
            self.bind_value(var, Status::Everywhere)?;
        }
        self.declare(&program.functions)?;
        self.statics()?;
        for function in &program.functions {
            self.function(function)?;
        }
        self.environments_have_code()?;
        self.entry_points()
    }

    fn entry_points(&self) -> Checked {
        let Program { main, halt, .. } = *self.program;
        if self.status[main] != Status::Function {
            return self.fail(Culprit::Binder(main), format!("{} must be a top-level function", self.name(main)));
        }
        let (halt_is_placed, placed) = match self.closed() {
            true => (self.program.statics.iter().any(|item| item.var == halt), "static"),
            false => (self.status[halt] == Status::Function, "top-level function"),
        };
        if !halt_is_placed {
            return self.fail(Culprit::Binder(halt), format!("{} must be a {placed} at this stage", self.name(halt)));
        }
        let halt_type = self.tables.ty(halt);
        if !matches!(&self.tables.types[halt_type], Type::Not(params) | Type::Closure(params) if params.len() == 1) {
            let message = format!("{}, but the last continuation takes one argument", self.typed(halt.into()));
            return self.fail(Culprit::Binder(halt), message);
        }
        if !matches!(&self.tables.types[self.tables.ty(main)], Type::Not(params) if *params == [halt_type]) {
            let message = format!("{}, but its one argument {}", self.typed(main.into()), self.typed(halt.into()));
            return self.fail(Culprit::Binder(main), message);
        }
        Ok(())
    }

    /// Whether closures have been converted.
    fn closed(&self) -> bool {
        self.program.stage >= Stage::Closure
    }

    fn local(&self) -> Status {
        self.function.map_or(Status::Everywhere, Status::Local)
    }

    fn bind(&mut self, var: Var, status: Status) -> Checked {
        if self.status[var] != Status::Unbound {
            return self.fail(Culprit::Binder(var), format!("{} is bound twice", self.name(var)));
        }
        self.status[var] = status;
        self.scope.push(var);
        Ok(())
    }

    fn bind_value(&mut self, var: Var, status: Status) -> Checked {
        self.value_type(self.tables.ty(var), Culprit::Binder(var))?;
        self.bind(var, status)
    }

    fn leave_scope(&mut self, depth: usize) {
        for var in self.scope.drain(depth..) {
            self.status[var] = Status::OutOfScope;
        }
    }

    fn atom(&self, atom: Atom, culprit: Culprit) -> Checked<Ty> {
        if let Atom::Var(var) = atom {
            match self.status[var] {
                Status::Unbound | Status::OutOfScope => {
                    return self.fail(culprit, format!("{} is not in scope", self.name(var)));
                }
                Status::Local(owner) if self.closed() && Some(owner) != self.function => {
                    let (var, owner) = (self.name(var), self.name(owner));
                    let message = format!("{var} is a free variable after closure conversion: it belongs to {owner}");
                    return self.fail(culprit, message);
                }
                Status::Local(_) | Status::Function | Status::Everywhere => {}
            }
        }
        Ok(atom.ty(self.tables))
    }

    fn name(&self, var: Var) -> String {
        format!("`{}`", self.tables.name(var))
    }

    fn quote(&self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) => self.name(var),
            Atom::Const(constant) => format!("`{}`", self.tables.show_const(constant)),
        }
    }

    fn typed(&self, atom: Atom) -> String {
        format!("{} has type `{}`", self.quote(atom), self.tables.show(atom.ty(self.tables)))
    }

    fn fail<T>(&self, culprit: Culprit, message: impl Into<String>) -> Checked<T> {
        let function = self.function.map(|function| self.tables.name(function).into_owned());
        Err(CheckError { culprit, message: message.into(), function })
    }
}
