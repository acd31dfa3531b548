//! Traversals of CPS terms, for the passes. The checker has its own.

use rustc_hash::FxHashMap;

use super::{Atom, Binding, End, Function, Let, Program, Term};
use crate::ir::Var;

impl End {
    /// The terms that this one chooses between.
    pub fn branches(&self) -> Vec<&Term> {
        match self {
            End::Call(..) | End::Exit(_) => Vec::new(),
            End::If(_, yes, no) => vec![yes, no],
            End::Case { arms, default, .. } => arms.iter().map(|arm| &arm.body).chain(default.as_deref()).collect(),
            End::Switch { arms, default, .. } => arms.iter().map(|(_, body)| body).chain([&**default]).collect(),
        }
    }

    pub fn branches_mut(&mut self) -> Vec<&mut Term> {
        match self {
            End::Call(..) | End::Exit(_) => Vec::new(),
            End::If(_, yes, no) => vec![yes, no],
            End::Case { arms, default, .. } => {
                arms.iter_mut().map(|arm| &mut arm.body).chain(default.as_deref_mut()).collect()
            }
            End::Switch { arms, default, .. } => {
                arms.iter_mut().map(|(_, body)| body).chain([&mut **default]).collect()
            }
        }
    }

    /// Visits the variables that this step reads, the callee included, but not those of its branches.
    pub fn each_operand(&self, visit: &mut impl FnMut(Var)) {
        match self {
            End::Call(callee, args, _) => {
                visit(*callee);
                variables(args).for_each(visit);
            }
            End::Case { scrutinee, .. } => visit(*scrutinee),
            End::If(atom, ..) | End::Switch { scrutinee: atom, .. } | End::Exit(atom) => {
                variables(std::slice::from_ref(atom)).for_each(visit)
            }
        }
    }
}

pub fn variables(atoms: &[Atom]) -> impl Iterator<Item = Var> {
    atoms.iter().filter_map(|atom| atom.var())
}

impl Binding {
    pub fn lets(&self) -> &[Let] {
        match self {
            Binding::Let(one) => std::slice::from_ref(one),
            Binding::Knot(several) => several,
            Binding::Functions(_) | Binding::Unpack { .. } => &[],
        }
    }

    pub fn functions(&self) -> &[Function] {
        match self {
            Binding::Functions(functions) => functions,
            Binding::Let(_) | Binding::Knot(_) | Binding::Unpack { .. } => &[],
        }
    }

    /// Visits the variables that this binding reads, but not those in the bodies of its functions.
    pub fn each_operand(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Binding::Unpack { closure, .. } => variables(std::slice::from_ref(closure)).for_each(visit),
            _ => self.lets().iter().flat_map(|binding| variables(&binding.args)).for_each(visit),
        }
    }
}

impl Term {
    /// Stands in for a term that is being moved.
    pub fn placeholder() -> Term {
        End::Exit(Atom::int(0)).into()
    }

    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::placeholder())
    }

    /// Visits this term and every term within it, outer ones first.
    pub fn each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        for function in self.bindings.iter().flat_map(Binding::functions) {
            function.body.each_term(visit);
        }
        match &self.end {
            End::If(_, yes, no) => {
                yes.each_term(visit);
                no.each_term(visit);
            }
            end => end.branches().into_iter().for_each(|branch| branch.each_term(visit)),
        }
    }

    /// As [`Term::each_term`]. What `visit` puts into a term is visited in its turn.
    pub fn each_term_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        visit(self);
        for binding in &mut self.bindings {
            if let Binding::Functions(functions) = binding {
                functions.iter_mut().for_each(|function| function.body.each_term_mut(visit));
            }
        }
        self.end.branches_mut().into_iter().for_each(|branch| branch.each_term_mut(visit));
    }

    /// Visits the variables that this term's own bindings and end read.
    pub fn each_operand(&self, visit: &mut impl FnMut(Var)) {
        self.bindings.iter().for_each(|binding| binding.each_operand(visit));
        self.end.each_operand(visit);
    }

    /// Visits every use of a variable, at any depth.
    pub fn each_use(&self, visit: &mut impl FnMut(Var)) {
        self.each_term(&mut |term| term.each_operand(visit));
    }

    pub fn lets(&self) -> impl Iterator<Item = &Let> {
        self.bindings.iter().flat_map(Binding::lets)
    }

    /// The number of bindings and ends, at any depth.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.each_term(&mut |term| size += term.bindings.len() + 1);
        size
    }
}

impl Program {
    pub fn each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.functions.iter().for_each(|function| function.body.each_term(visit));
    }

    /// Visits every function, outer ones first.
    pub fn each_function<'a>(&'a self, visit: &mut impl FnMut(&'a Function)) {
        self.functions.iter().for_each(&mut *visit);
        self.each_term(&mut |term| term.bindings.iter().flat_map(Binding::functions).for_each(&mut *visit));
    }
}

/// As [`Term::each_term_mut`], over the bodies of `functions`.
pub fn each_term_mut(functions: &mut [Function], visit: &mut impl FnMut(&mut Term)) {
    functions.iter_mut().for_each(|function| function.body.each_term_mut(visit));
}

/// Visits every function in and within `functions`, outer ones first.
pub fn each_function_mut(functions: &mut [Function], visit: &mut impl FnMut(&mut Function)) {
    functions.iter_mut().for_each(&mut *visit);
    each_term_mut(functions, &mut |term| {
        for binding in &mut term.bindings {
            if let Binding::Functions(functions) = binding {
                functions.iter_mut().for_each(&mut *visit);
            }
        }
    });
}

pub type Substitution = FxHashMap<Var, Atom>;

pub fn substituted(substitution: &Substitution, var: Var) -> Atom {
    substitution.get(&var).copied().unwrap_or(var.into())
}

/// Replaces each variable that the term's own bindings and end read, before closure conversion.
pub fn map_operands(term: &mut Term, map: &mut impl FnMut(Var) -> Atom) {
    for binding in &mut term.bindings {
        if let Binding::Let(binding) = binding {
            map_atoms(&mut binding.args, map);
        }
    }
    map_end(&mut term.end, map);
}

/// Replaces the variables that this step reads.
pub fn map_end(end: &mut End, map: &mut impl FnMut(Var) -> Atom) {
    match end {
        End::Call(callee, args, _) => {
            *callee = map(*callee).var().expect("no constant is a function");
            map_atoms(args, map);
        }
        End::Case { scrutinee, .. } => *scrutinee = map(*scrutinee).var().expect("no constant has a data type"),
        End::If(atom, ..) | End::Switch { scrutinee: atom, .. } | End::Exit(atom) => {
            map_atoms(std::slice::from_mut(atom), map)
        }
    }
}

pub fn map_atoms(atoms: &mut [Atom], map: &mut impl FnMut(Var) -> Atom) {
    for atom in atoms {
        if let Atom::Var(var) = *atom {
            *atom = map(var);
        }
    }
}
