//! How closed code gets at a variable of the original term. A field of an environment is loaded at its first use on
//! each path, and not on entry.

use super::convert::Converter;
use super::plan::Access;
use crate::cps::{Atom, Binding, Let};
use crate::ir::{Prim, ScopedMap, Ty, Var};

/// The piece of code that is being written.
#[derive(Default)]
pub struct Body {
    /// Where it finds what it has captured. Any other variable is static, a slot, or bound in this code under its old name.
    pub locations: ScopedMap<Var, Location>,
    /// The bindings so far of its innermost term.
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Copy)]
pub enum Location {
    /// In this variable of the code.
    Here(Var),
    /// In this field of the environment of `function`, and not yet loaded on this path.
    Stored { function: Var, index: u32 },
}

impl Converter {
    pub(super) fn atoms(&mut self, atoms: Vec<Atom>, body: &mut Body) -> Vec<Atom> {
        atoms.into_iter().map(|atom| self.atom(atom, body)).collect()
    }

    pub(super) fn atom(&mut self, atom: Atom, body: &mut Body) -> Atom {
        match atom {
            Atom::Var(var) => self.value(var, body).into(),
            Atom::Const(_) => atom,
        }
    }

    /// The variable of this code that holds the value of `var`. For a function, that is its closure.
    pub(super) fn value(&mut self, var: Var, body: &mut Body) -> Var {
        if self.plan.is_static(var) {
            return var;
        }
        let Some(entry) = self.codes[var].entry else { return self.captured(var, body) };
        let environment = if self.plan.access[var] == Access::Record {
            self.captured(var, body)
        } else {
            let fields = self.stored_values(var, body);
            self.bind(var, entry.environment, Prim::Construct(0), fields, body)
        };
        self.bind(var, self.tables.ty(var), Prim::Pack, vec![entry.code.into(), environment.into()], body)
    }

    /// As [`Converter::value`], in the form in which `var` is passed and stored: for a function, its environment.
    pub(super) fn captured(&mut self, var: Var, body: &mut Body) -> Var {
        let (load, operands) = match (body.locations.get(&var).copied(), self.plan.access[var]) {
            (Some(Location::Here(here)), _) => return here,
            (Some(Location::Stored { function, index }), _) => {
                (Prim::Field(index), vec![self.captured(function, body).into()])
            }
            (None, Access::Slot(slot)) => (Prim::GetGlobal(slot), Vec::new()),
            (None, _) => return var,
        };
        let here = self.bind(var, self.captured_type(var), load, operands, body);
        body.locations.insert(var, Location::Here(here));
        here
    }

    /// The fields for an environment of `function`.
    pub(super) fn stored_values(&mut self, function: Var, body: &mut Body) -> Vec<Atom> {
        let stored = self.codes[function].stored.clone();
        stored.into_iter().map(|var| self.captured(var, body).into()).collect()
    }

    /// Adds `let var = prim(args)`, with a new variable that is named after `model`.
    fn bind(&mut self, model: Var, ty: Ty, prim: Prim, args: Vec<Atom>, body: &mut Body) -> Var {
        let var = self.tables.var_like(model, ty);
        body.bindings.push(Binding::Let(Let { var, prim, args }));
        var
    }
}
