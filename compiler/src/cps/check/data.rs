//! Primitive operations, and the data that is built in groups: knots and statics.

use rustc_hash::FxHashMap;

use super::{Checked, Checker, Culprit, Status};
use crate::cps::{Atom, Let};
use crate::ir::signature::{Misfit, check_prim};
use crate::ir::{Prim, Ty, Type, Var};

impl Checker<'_> {
    pub(super) fn operation(&mut self, item: &Let) -> Checked {
        let Let { var, prim, ref args } = *item;
        let tables = self.tables;
        let operands = args.iter().enumerate().map(|(index, &arg)| self.atom(arg, Culprit::Operand(var, index)));
        let operands = operands.collect::<Checked<Vec<Ty>>>()?;
        let result = tables.ty(var);
        if let Err(misfit) = check_prim(tables, prim, &operands, result) {
            let culprit = match misfit {
                Misfit::Operand(index, _) => Culprit::Operand(var, index),
                Misfit::Count(_) | Misfit::Result(_) => Culprit::Binder(var),
            };
            return self
                .fail(culprit, misfit.describe(tables, prim, (&operands, result), |index| self.quote(args[index])));
        }
        let first = Culprit::Operand(var, 0);
        match prim {
            Prim::Fill { .. } | Prim::Ordinal if self.code_of(operands[0]).is_some() => {
                self.fail(first, format!("{}, an environment, which can only be read by field", self.typed(args[0])))
            }
            Prim::Same if self.closed() && matches!(tables.types[operands[0]], Type::Not(_) | Type::Hidden(_)) => {
                self.fail(first, format!("{}, so it cannot be compared", self.typed(args[0])))
            }
            Prim::Pack if self.code_of(operands[1]).map(Atom::Var) != Some(args[0]) => {
                let (environment, code) = (self.typed(args[1]), self.quote(args[0]));
                self.fail(Culprit::Operand(var, 1), format!("{environment}, which is not the environment of {code}"))
            }
            Prim::Construct(_) => {
                if let (Type::Data(id), Some(code)) = (&tables.types[result], self.code_of(result)) {
                    self.environments.push((*id, code));
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// The code that an environment type belongs to.
    fn code_of(&self, ty: Ty) -> Option<Var> {
        self.tables.types.data_def(ty)?.environment_of
    }

    /// An environment is laid out as its closure, so building one needs the code even if it is never packed.
    pub(super) fn environments_have_code(&self) -> Checked {
        let types = &self.tables.types;
        for &(id, code) in &self.environments {
            // Of the variables that have been bound, only functions and unpacked code have negated types.
            let takes_it = matches!(&types[self.tables.ty(code)], Type::Not(params)
                if params.first().is_some_and(|&first| types[first] == Type::Data(id)));
            if self.status[code] == Status::Unbound || !takes_it {
                let (name, code) = (self.tables.symbols.text(types.data[id].name), self.name(code));
                let message =
                    format!("`{name}` is the environment of {code}, which must be a function that takes it first");
                return self.fail(Culprit::Data(id), message);
            }
        }
        Ok(())
    }

    pub(super) fn knot(&mut self, members: &[Let]) -> Checked {
        for member in members {
            let is_environment = self.code_of(self.tables.ty(member.var)).is_some();
            if !(member.prim == Prim::Pack || matches!(member.prim, Prim::Construct(_)) && is_environment) {
                let message =
                    format!("{} is in a knot, which only builds environments and packs them", self.name(member.var));
                return self.fail(Culprit::Binder(member.var), message);
            }
        }
        self.group(members)
    }

    pub(super) fn statics(&mut self) -> Checked {
        let program = self.program;
        for &Let { var, prim, ref args } in &program.statics {
            let immutable =
                |index| self.tables.types.fields(self.tables.ty(var), index).iter().flatten().all(|f| !f.mutable);
            let fault = match prim {
                _ if !self.closed() => "is a static, and there are none before closure conversion",
                _ if args.iter().filter_map(|arg| arg.var()).any(|arg| self.status[arg] == Status::Everywhere) => {
                    "is a static, so it cannot hold a free variable"
                }
                Prim::Construct(index) if !immutable(index) => "is a static, so none of its fields can be mutable",
                Prim::Construct(_) | Prim::Pack => continue,
                _ => "is a static, so it must be a tuple, a constructor or a `pack`",
            };
            return self.fail(Culprit::Binder(var), format!("{} {fault}", self.name(var)));
        }
        self.group(&program.statics)
    }

    fn group(&mut self, members: &[Let]) -> Checked {
        for member in members {
            self.bind_value(member.var, self.local())?;
        }
        for member in members {
            self.operation(member)?;
        }
        let is_plain_data = |item: &&Let| item.prim != Prim::Pack && self.code_of(self.tables.ty(item.var)).is_none();
        match member_on_a_cycle(&members.iter().filter(is_plain_data).collect::<Vec<_>>()) {
            Some(var) => {
                self.fail(Culprit::Binder(var), format!("{} holds itself, and not through a closure", self.name(var)))
            }
            None => Ok(()),
        }
    }
}

/// Searches depth first for a cycle among `members`. Cyclic data is made only as the program runs.
fn member_on_a_cycle(members: &[&Let]) -> Option<Var> {
    enum Visit<'a> {
        Waiting(&'a [Atom]),
        Open,
        Done,
    }
    let mut visits: FxHashMap<Var, Visit> = members.iter().map(|item| (item.var, Visit::Waiting(&item.args))).collect();
    let mut stack: Vec<(Var, bool)> = members.iter().rev().map(|member| (member.var, false)).collect();
    while let Some((var, leaving)) = stack.pop() {
        let Some(visit) = visits.get_mut(&var) else { continue };
        match *visit {
            Visit::Waiting(args) => {
                *visit = Visit::Open;
                stack.push((var, true));
                stack.extend(args.iter().filter_map(|arg| Some((arg.var()?, false))));
            }
            Visit::Open if leaving => *visit = Visit::Done,
            Visit::Open => return Some(var),
            Visit::Done => {}
        }
    }
    None
}
