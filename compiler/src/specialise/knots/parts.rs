//! Takes the definitions of a `let rec` apart: into computations, whose order matters, and allocations, which can wait.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::build::{self, Local};
use crate::core::{Binding, Expr, ExprKind, Group};
use crate::ir::{Prim, Ty, Var};
use crate::specialise::Specialiser;

pub struct Parts {
    pub steps: Vec<Step>,
    /// Each is a constant, a function, or a constructor or an array of variables and constants.
    pub allocations: Vec<(Var, Expr)>,
    /// Binds the members that are only other names. The steps and the allocations do not mention them.
    pub second_names: Vec<Binding>,
}

pub enum Step {
    Compute(Binding),
    /// An allocation that does not mention the group is made where it is written, at the latest.
    Allocate(Var),
}

pub fn split(specialiser: &mut Specialiser, members: Vec<(Var, Expr)>) -> Parts {
    let names: Vec<Local> = members.iter().map(|(var, value)| Local { var: *var, ty: value.ty }).collect();
    let late = names.iter().map(|name| name.var).collect();
    let (steps, allocations, originals) = Default::default();
    let mut splitter = Splitter { specialiser, late, steps, allocations, originals };
    for (var, value) in members {
        splitter.outer_binding(Binding::Strict(var, value));
    }
    let Splitter { mut steps, mut allocations, originals, .. } = splitter;
    for step in &mut steps {
        if let Step::Compute(binding) = step {
            binding.children_mut(&mut |child| use_originals(child, &originals));
        }
    }
    allocations.iter_mut().for_each(|(_, value)| use_originals(value, &originals));
    let mut second_names = Vec::new();
    for name in names.into_iter().filter(|name| originals.contains_key(&name.var)) {
        let mut original = name.get();
        use_originals(&mut original, &originals);
        second_names.push(name.bind(original));
    }
    Parts { steps, allocations, second_names }
}

struct Splitter<'s, 'a> {
    specialiser: &'s mut Specialiser<'a>,
    /// The members, and the variables whose values mention any of these. Nothing looks inside them.
    late: FxHashSet<Var>,
    steps: Vec<Step>,
    allocations: Vec<(Var, Expr)>,
    /// For a variable that is bound to another, that other.
    originals: FxHashMap<Var, Var>,
}

impl Splitter<'_, '_> {
    /// A member, or a binding of a block that leads to a member's value. Any of these may be that value, which must be
    /// an allocation if an earlier computation is to mention it.
    fn outer_binding(&mut self, mut binding: Binding) {
        let is_late = self.note_if_late(&binding);
        match binding {
            Binding::Let(_, ref mut value) | Binding::Strict(_, ref mut value)
                if matches!(value.kind, ExprKind::Block(..)) =>
            {
                take_bindings(value).into_iter().for_each(|inner| self.outer_binding(inner));
                self.outer_binding(binding);
            }
            Binding::Let(var, value) | Binding::Strict(var, value) if self.is_atom(&value) || is_allocation(&value) => {
                if let Some(operands) = self.postpone(var, value) {
                    self.steps.push(Step::Compute(operands));
                }
                if !is_late {
                    self.steps.push(Step::Allocate(var));
                }
            }
            // The value of a loop or an assignment is known before it runs.
            Binding::Let(var, value) | Binding::Strict(var, value) if value.ty == Ty::UNIT => {
                self.steps.push(Step::Compute(Binding::Do(value)));
                self.postpone(var, build::unit());
            }
            Binding::Rec(functions) => {
                for (var, lambda) in functions {
                    let ty = self.specialiser.tables.ty(var);
                    self.postpone(var, Expr::new(ty, ExprKind::Lambda(Box::new(lambda))));
                }
            }
            Binding::Group(Group::Copies(copies)) => copies.into_iter().for_each(|copy| self.outer_binding(copy)),
            Binding::Group(Group::Operands(operands)) => {
                let operands = self.operands(operands);
                self.steps.extend(operands.map(Step::Compute));
            }
            Binding::Let(..) | Binding::Strict(..) | Binding::Do(_) => self.steps.push(Step::Compute(binding)),
        }
    }

    /// What is left of a group of operands to compute.
    fn operands(&mut self, operands: Vec<Vec<Binding>>) -> Option<Binding> {
        let mut computed = Vec::new();
        for bindings in operands {
            let mut left = Vec::new();
            bindings.into_iter().for_each(|binding| self.operand_binding(binding, &mut left));
            if !left.is_empty() {
                computed.push(left);
            }
        }
        (!computed.is_empty()).then_some(Binding::Group(Group::Operands(computed)))
    }

    /// A group of operands is one step, so only what nothing in it looks inside may wait. The rest goes to `left`.
    fn operand_binding(&mut self, mut binding: Binding, left: &mut Vec<Binding>) {
        if !self.note_if_late(&binding) {
            return left.push(binding);
        }
        match binding {
            Binding::Strict(_, ref mut value) if only_names_operands(value) => {
                take_bindings(value).into_iter().for_each(|inner| self.operand_binding(inner, left));
                self.operand_binding(binding, left);
            }
            Binding::Strict(var, value) if self.is_atom(&value) || is_allocation(&value) => {
                left.extend(self.postpone(var, value));
            }
            Binding::Group(Group::Operands(operands)) => left.extend(self.operands(operands)),
            _ => left.push(binding),
        }
    }

    /// Records an atom or an allocation, and gives what computes its operands.
    fn postpone(&mut self, var: Var, mut value: Expr) -> Option<Binding> {
        self.specialiser.strict.insert(var);
        let mut named = Vec::new();
        match &mut value.kind {
            ExprKind::Var(original) => {
                self.originals.insert(var, *original);
                return None;
            }
            ExprKind::Prim(_, operands) => {
                for operand in operands {
                    if !self.is_atom(operand) {
                        let name = self.specialiser.temporary("v", operand.ty);
                        named.push(vec![name.bind(std::mem::replace(operand, name.get()))]);
                    }
                }
            }
            _ => {}
        }
        self.allocations.push((var, value));
        self.operands(named)
    }

    fn note_if_late(&mut self, binding: &Binding) -> bool {
        let is_late = binding.contains(&mut |part| matches!(part.kind, ExprKind::Var(var) if self.late.contains(&var)));
        if is_late && !matches!(binding, Binding::Group(_)) {
            self.late.extend(binding.vars());
        }
        is_late
    }

    fn is_atom(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Var(var) => self.late.contains(&var) || self.specialiser.as_strict_local(expr).is_some(),
            ExprKind::Const(_) => true,
            _ => false,
        }
    }
}

fn is_allocation(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Lambda(_) | ExprKind::Prim(Prim::Construct(_) | Prim::ArrayOf, _))
}

fn only_names_operands(expr: &Expr) -> bool {
    let ExprKind::Block(bindings, _) = &expr.kind else { return false };
    bindings.iter().all(|binding| matches!(binding, Binding::Group(Group::Operands(_))))
}

/// Turns a block into its result.
fn take_bindings(block: &mut Expr) -> Vec<Binding> {
    let whole = std::mem::replace(block, build::unit());
    let ExprKind::Block(bindings, result) = whole.kind else { unreachable!("the caller has seen a block") };
    *block = Expr { place: result.place.or(whole.place), ..*result };
    bindings
}

fn use_originals(expr: &mut Expr, originals: &FxHashMap<Var, Var>) {
    if let ExprKind::Var(var) = &mut expr.kind {
        while let Some(original) = originals.get(var) {
            *var = *original;
        }
    }
    expr.children_mut(&mut |child| use_originals(child, originals));
}
