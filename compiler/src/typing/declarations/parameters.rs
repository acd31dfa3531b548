//! Parameters that a definition constrains: by `constraint`, by `.. as 'a`, or by passing them to a constrained type.
//!
//! The type's real parameters are then the variables that are left, so only reading and printing know of constraints:
//!
//! ```text
//! type 'a t = 'b list constraint 'a = 'b * 'c     is     type ('b, 'c) t = 'b list, written as ('b * 'c) t
//! ```
//!
//! A row that is not exact counts as a variable, since unification can still change it.

use rustc_hash::FxHashSet;

use super::annotations::TypeVars;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{DeclId, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::types::{GENERIC, Head, Level, Node};

/// How often a definition may be read again for each type of its group, since constraints can grow without end.
const READINGS_PER_TYPE: usize = 4;

impl Checker<'_> {
    /// Reads the definitions of a group. Their uses of one another need the real parameters, so they are read again for
    /// as long as those change.
    pub(super) fn define_group(&mut self, decls: &[DeclId], group: &[ast::TypeDecl]) -> Checking<()> {
        let mut readings = 0;
        loop {
            for (&decl, written) in decls.iter().zip(group) {
                self.with_parameters(decl, &written.params, &written.constraints, |this| {
                    this.read_definition(decl, written)
                })?;
            }
            let mut changed = None;
            for (&decl, written) in decls.iter().zip(group) {
                if let Some(params) = self.changed_parameters(decl) {
                    let unfolding = &mut self.types.decls[decl];
                    let before = std::mem::replace(&mut unfolding.params, params);
                    unfolding.constrained.get_or_insert(before);
                    changed = Some(&written.name);
                }
            }
            let Some(name) = changed else { return Ok(()) };
            readings += 1;
            if readings > READINGS_PER_TYPE * group.len() {
                let error = Diagnostic::error(name.span, format!("the constraints of `{}` cannot be met", name.name));
                return Err(error.label("it holds itself with arguments that need ever more constraints"));
            }
            for (&decl, written) in decls.iter().zip(group) {
                self.types.decls[decl].manifest = None;
                self.check_outside_constraints(decl, decls, written.name.span)?;
            }
        }
    }

    /// Runs `work` with names for the written parameters of `decl` and for the variables of its constraints.
    pub fn with_parameters<T>(
        &mut self,
        decl: DeclId,
        names: &[ast::Ident],
        constraints: &[ast::TypeConstraint],
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        self.with_type_vars(TypeVars::declared(names, self.types.decls[decl].written_params()), |this| {
            this.context.type_vars.level = Some(GENERIC);
            for constraint in constraints {
                let (left, right) = (this.annotation(&constraint.left)?, this.annotation(&constraint.right)?);
                this.expect(right, left, constraint.span, Why::Rule("the sides of a `constraint` are one type"))?;
            }
            this.context.type_vars.level = None;
            work(this)
        })
    }

    /// The real parameters of `decl`, unless they are still those that it has.
    pub fn changed_parameters(&self, decl: DeclId) -> Option<Vec<TypeId>> {
        let unfolding = &self.types.decls[decl];
        let is_intact = |&param: &TypeId| self.types.find(param) == param && self.types.is_var(param);
        if unfolding.params.iter().all(is_intact) {
            return None;
        }
        let mut params = self.nodes_of(unfolding.written_params());
        params.retain(|&ty| match self.types.is_var(ty) {
            true => !self.types.is_rest(ty),
            false => self.types.row_variable(ty).is_some(),
        });
        // A row that is read again is a new node, which the old one leads to.
        let is_same = |(&old, &new): (&TypeId, &TypeId)| {
            old == new || (self.types.is_row(new) && self.types.same(old, new) && unfolding.constrained.is_some())
        };
        let are_same = params.len() == unfolding.params.len() && unfolding.params.iter().zip(&params).all(is_same);
        if are_same { None } else { Some(params) }
    }

    /// In the order of their first occurrence.
    fn nodes_of(&self, types: &[TypeId]) -> Vec<TypeId> {
        let (mut nodes, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<TypeId> = types.iter().rev().copied().collect();
        while let Some(ty) = pending.pop() {
            let ty = self.types.find(ty);
            if seen.insert(ty) {
                nodes.push(ty);
                if let Node::Compound(_, parts) = self.types.node(ty) {
                    pending.extend(self.types.parts(parts).iter().rev());
                }
            }
        }
        nodes
    }

    /// A constraint outlasts a reading, so it cannot hold a type whose parameters have changed since.
    fn check_outside_constraints(&self, decl: DeclId, group: &[DeclId], span: Span) -> Checking<()> {
        for ty in self.nodes_of(self.types.decls[decl].written_params()) {
            if let Node::Compound(Head::Named(other), _) = self.types.node(ty)
                && group.contains(&other)
                && !self.has_written_parameters(other)
            {
                return Err(Diagnostic::outside_language(
                    span,
                    "a constraint that holds a constrained type of its own group is",
                ));
            }
        }
        Ok(())
    }

    fn has_written_parameters(&self, decl: DeclId) -> bool {
        let unfolding = &self.types.decls[decl];
        let (real, written) = (&unfolding.params, unfolding.written_params());
        real.len() == written.len() && real.iter().zip(written).all(|(&a, &b)| self.types.same(a, b))
    }

    /// The declaration as if it had been written with its real parameters, each with the name and marks that it had.
    pub(super) fn with_real_parameters(&self, decl: DeclId, written: &ast::TypeDecl) -> ast::TypeDecl {
        let unfolding = &self.types.decls[decl];
        let mut real = ast::TypeDecl { params: Vec::new(), marks: Vec::new(), ..written.clone() };
        for &param in &unfolding.params {
            let place = unfolding.written_params().iter().position(|&other| self.types.same(other, param));
            real.params.push(place.map_or(&written.name, |place| &written.params[place]).clone());
            real.marks.push(place.map(|place| written.marks[place]).unwrap_or_default());
        }
        real
    }

    /// New types for the real parameters of `decl`, and what its written ones are then.
    fn instantiate_parameters(&mut self, decl: DeclId, level: Level) -> (Vec<TypeId>, Vec<TypeId>) {
        let unfolding = self.types.decls[decl].clone();
        self.types.start_instantiation();
        let mut copies = |types: &[TypeId]| types.iter().map(|&ty| self.types.instantiate_more(ty, level)).collect();
        (copies(&unfolding.params), copies(unfolding.written_params()))
    }

    /// The most general arguments of `decl`.
    pub fn fresh_arguments(&mut self, decl: DeclId) -> Vec<TypeId> {
        let params = &self.types.decls[decl].params;
        if params.iter().all(|&param| self.types.is_var(param)) {
            return self.fresh_list(params.len());
        }
        self.instantiate_parameters(decl, self.context.level).0
    }

    /// The real arguments of `decl`, for those that are written at `places`.
    pub(super) fn real_arguments(
        &mut self,
        decl: DeclId,
        args: &[TypeId],
        places: &[Span],
        level: Level,
    ) -> Checking<Vec<TypeId>> {
        let (real, required) = self.instantiate_parameters(decl, level);
        let why = self.decls[decl].span.map_or(Why::Unknown, |span| Why::Like(span, "this type's parameter must be"));
        for ((&arg, required), place) in args.iter().zip(required).zip(places.iter().cycle()) {
            self.expect(arg, required, *place, why)?;
        }
        Ok(real)
    }

    /// Whether two types take the same arguments.
    pub fn have_same_parameters(&mut self, first: DeclId, second: DeclId) -> bool {
        let (one, other) = (&self.types.decls[first], &self.types.decls[second]);
        if one.constrained.is_none() && other.constrained.is_none() {
            return one.params.len() == other.params.len();
        }
        [(first, second), (second, first)].into_iter().all(|(general, special)| {
            let (real, written) = self.instantiate_parameters(special, self.context.level);
            self.types.freeze_instantiation(&[]);
            let special = [self.types.tuple(&real), self.types.tuple(&written)];
            let (real, written) = self.instantiate_parameters(general, self.context.level);
            let general = [self.types.tuple(&real), self.types.tuple(&written)];
            general.into_iter().zip(special).all(|(general, special)| self.types.unify(general, special).is_ok())
        })
    }
}
