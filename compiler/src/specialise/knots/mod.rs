//! `let rec` of values that are not all functions: allocate, then fill.
//!
//! ```text
//! let rec red = { seconds = wait (); next = green }         let v = wait ()
//! and green = { seconds = 25; next = red }            ==>   let green = { seconds = 25; next = placeholder }
//!                                                           let red = { seconds = v; next = green }
//!                                                           fill green.next <- red
//! ```
//!
//! Assumes a well-founded group, so nothing looks inside a value that mentions the group until all of it is defined.
//! The computations keep their order. Each allocation waits until one of them mentions it, or until the end, so as a
//! rule only cycles need a fill, and a continuation that returns twice into a computation makes two separate knots.

mod parts;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Specialiser, into_lambda};
use crate::core::build::{self, Local, boolean};
use crate::core::{Binding, Expr, ExprKind, Group};
use crate::ir::graph::components;
use crate::ir::{Prim, Ty, Type, Var};
use parts::{Parts, Step};

impl Specialiser<'_> {
    /// Makes code of `definitions`, each of one variable, that may mention one another. They are computed in this order.
    pub(super) fn tie(&mut self, definitions: Vec<Binding>) -> Vec<Binding> {
        let member = |definition| match definition {
            Binding::Let(var, value) | Binding::Strict(var, value) => (var, value),
            Binding::Do(_) | Binding::Rec(_) | Binding::Group(_) => unreachable!("`let rec` binds only names"),
        };
        let members: Vec<(Var, Expr)> = definitions.into_iter().map(member).collect();
        if members.is_empty() {
            return Vec::new();
        }
        if members.iter().all(|(_, value)| matches!(value.kind, ExprKind::Lambda(_))) {
            return vec![Binding::Rec(members.into_iter().map(|(var, value)| (var, into_lambda(value))).collect())];
        }
        let Parts { steps, allocations, second_names } = parts::split(self, members);
        let allocated: Vec<Var> = allocations.iter().map(|&(var, _)| var).collect();
        let mut absent: FxHashSet<Var> = allocated.iter().copied().collect();
        for step in &steps {
            if let Step::Compute(binding) = step {
                absent.extend(bound_variables(binding));
            }
        }
        let waiting = allocations.into_iter().collect();
        let mut knot = Knot { specialiser: self, waiting, absent, holes: Vec::new(), code: Vec::new() };
        for step in steps {
            match step {
                Step::Compute(binding) => knot.compute(binding),
                Step::Allocate(var) => knot.allocate(&[var]),
            }
        }
        knot.allocate(&allocated);
        knot.code.extend(second_names);
        knot.code
    }
}

struct Knot<'s, 'a> {
    specialiser: &'s mut Specialiser<'a>,
    /// The allocations that `code` does not make yet.
    waiting: FxHashMap<Var, Expr>,
    /// The variables that `code` does not bind yet.
    absent: FxHashSet<Var>,
    holes: Vec<Hole>,
    code: Vec<Binding>,
}

/// A place that holds a placeholder.
struct Hole {
    /// Puts the true value there.
    write: Expr,
    needs: Vec<Var>,
}

impl Knot<'_, '_> {
    fn compute(&mut self, binding: Binding) {
        let mut needs = Vec::new();
        binding.children(&mut |child| needs.extend(self.absent_in(child)));
        self.allocate(&needs);
        let bound = bound_variables(&binding);
        let is_group = matches!(binding, Binding::Group(_));
        if needs.iter().any(|var| self.absent.contains(var) && !(is_group && bound.contains(var))) {
            self.specialiser.refuse_unallocated();
        }
        if self.holes.is_empty() {
            self.code.push(binding);
        } else {
            self.run_only_once(binding);
        }
        for var in bound {
            self.absent.remove(&var);
        }
        self.fill_holes();
    }

    /// A second return from `binding` would overwrite the values of the first, so it raises.
    fn run_only_once(&mut self, binding: Binding) {
        let has_returned = self.new_cell("has_returned", boolean(false));
        let message = "let rec: a continuation returned twice into a cyclic value";
        let refusal = self.specialiser.raise_invalid_argument(message, Ty::UNIT);
        let test =
            build::branch(read_cell(has_returned, Ty::BOOL), refusal, write_item(has_returned, 0, boolean(true)));
        self.code.extend([binding, Binding::Do(test)]);
    }

    /// Makes the waiting allocations among `roots`, and all those that they reach.
    fn allocate(&mut self, roots: &[Var]) {
        let mut reached: Vec<Var> = Vec::new();
        let mut positions: FxHashMap<Var, usize> = FxHashMap::default();
        let mut positions_of = |vars: &[Var], reached: &mut Vec<Var>| -> Vec<usize> {
            let position = |&var: &Var| {
                *positions.entry(var).or_insert_with(|| {
                    reached.push(var);
                    reached.len() - 1
                })
            };
            vars.iter().filter(|var| self.waiting.contains_key(var)).map(position).collect()
        };
        positions_of(roots, &mut reached);
        let mut mentions = Vec::new();
        while let Some(var) = reached.get(mentions.len()) {
            mentions.push(positions_of(&self.absent_in(&self.waiting[var]), &mut reached));
        }
        for component in components(&mentions) {
            let mut functions = Vec::new();
            // Each member of a cycle was found through an earlier one, so this order leaves few holes.
            for position in component.into_iter().rev() {
                let var = reached[position];
                let value = self.waiting.remove(&var).expect("only waiting allocations are reached");
                match value.kind {
                    ExprKind::Lambda(_) => functions.push((var, value)),
                    _ => self.allocate_data(var, value),
                }
            }
            self.allocate_functions(functions);
        }
        self.fill_holes();
    }

    fn allocate_data(&mut self, var: Var, mut value: Expr) {
        let target = Local { var, ty: value.ty };
        if let ExprKind::Prim(prim, operands) = &mut value.kind {
            for (index, operand) in (0..).zip(operands) {
                let needs = self.absent_in(operand);
                if !needs.is_empty() {
                    let placeholder = self.specialiser.placeholder(operand.ty);
                    let write = self.write(target, *prim, index, std::mem::replace(operand, placeholder));
                    self.holes.push(Hole { write, needs });
                }
            }
        }
        self.bind(var, value);
    }

    /// Replaces the operand `index` of the primitive that `made` the target.
    fn write(&self, target: Local, made: Prim, index: u32, value: Expr) -> Expr {
        let is_mutable = self.specialiser.tables.types.field(target.ty, index).is_some_and(|field| field.mutable);
        match made {
            Prim::Construct(_) if is_mutable => build::set_field(target.get(), index, value),
            Prim::Construct(constructor) => {
                build::prim(Prim::Fill { constructor, field: index }, vec![target.get(), value], Ty::UNIT)
            }
            _ => write_item(target, index, value),
        }
    }

    /// The functions may mention one another.
    fn allocate_functions(&mut self, functions: Vec<(Var, Expr)>) {
        for (var, _) in &functions {
            self.absent.remove(var);
        }
        let mut group = Vec::new();
        for (var, function) in functions {
            let needs = self.absent_in(&function);
            let function = if needs.is_empty() { function } else { self.forwarder(function, needs) };
            group.push((var, into_lambda(function)));
        }
        if !group.is_empty() {
            self.code.push(Binding::Rec(group));
        }
    }

    /// A closure cannot be filled. So one that is wanted before what it `needs` calls the true one through a cell.
    fn forwarder(&mut self, function: Expr, needs: Vec<Var>) -> Expr {
        let ty = function.ty;
        let placeholder = self.specialiser.placeholder(ty);
        let cell = self.new_cell("function", placeholder);
        self.holes.push(Hole { write: write_item(cell, 0, function), needs });
        let (param, result) = self.specialiser.split_arrow(ty);
        let param = self.specialiser.parameter("x", param);
        self.specialiser.lambda(&[param], build::apply(read_cell(cell, ty), vec![param.get()], result))
    }

    fn fill_holes(&mut self) {
        let is_ready = |hole: &mut Hole| hole.needs.iter().all(|var| !self.absent.contains(var));
        self.code.extend(self.holes.extract_if(.., is_ready).map(|hole| Binding::Do(hole.write)));
    }

    fn bind(&mut self, var: Var, value: Expr) {
        self.code.push(Binding::Strict(var, value));
        self.absent.remove(&var);
    }

    /// A cell is an array of one item.
    fn new_cell(&mut self, name: &str, contents: Expr) -> Local {
        let ty = self.specialiser.compound(Type::Array(contents.ty));
        let cell = self.specialiser.temporary(name, ty);
        self.bind(cell.var, build::prim(Prim::ArrayOf, vec![contents], ty));
        cell
    }

    fn absent_in(&self, expr: &Expr) -> Vec<Var> {
        let mut found = Vec::new();
        expr.descendants(&mut |part| match part.kind {
            ExprKind::Var(var) if self.absent.contains(&var) => found.push(var),
            _ => {}
        });
        found
    }
}

fn read_cell(cell: Local, ty: Ty) -> Expr {
    build::array_item(cell.get(), build::int(0), ty)
}

fn write_item(array: Local, index: u32, value: Expr) -> Expr {
    build::prim(Prim::ArraySet, vec![array.get(), build::int(index.into()), value], Ty::UNIT)
}

fn bound_variables(binding: &Binding) -> Vec<Var> {
    match binding {
        Binding::Group(Group::Operands(operands)) => operands.iter().flatten().flat_map(bound_variables).collect(),
        _ => binding.vars().collect(),
    }
}
