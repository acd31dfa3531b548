//! From the checker's final state to the typed program.

use rustc_hash::FxHashSet;

use super::checker::{Checker, Checking};
use super::declarations::Definition;
use super::report::too_large;
use super::scope::{Entry, Target};
use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typed::{DeclId, Expr, MAX_TYPE_SIZE, Program, Representation, Shape, TypeDecl, TypeId};

impl Checker<'_> {
    /// Gives the program's value to the delimiter around the program, and tells the type of the final answer.
    pub fn close_answer(&mut self, result: Option<&Expr>, last: Span) -> Checking<TypeId> {
        let value = result.map_or(TypeId::UNIT, |result| result.ty);
        if !self.answer_mode || self.types.is_pure(self.cx.answer.ty) {
            self.solve_purity()?;
            return Ok(value);
        }
        self.reach_end(self.cx.answer, value, last, |given| format!("the program ends with a value of type `{given}`"))
            .map_err(|error| error.note("with no `reset` around it, an operator captures the rest of the program"))?;
        self.solve_purity()?;
        Ok(self.units.answer)
    }

    /// Types that share their parts are cheap to infer, but not to print, compare or lay out.
    pub fn check_sizes(&mut self, fallback: Span) -> Checking<()> {
        let sizes = self.types.sizes();
        if sizes.values().all(|&size| size <= MAX_TYPE_SIZE) {
            return Ok(());
        }
        let culprit =
            self.values.values().find(|value| value.origin == Origin::User && sizes[value.ty] > MAX_TYPE_SIZE);
        Err(too_large(culprit.map_or(fallback, |value| value.span)))
    }

    pub fn into_program(mut self, result: Option<Expr>, answer: TypeId) -> Program {
        let decls = self.decls.iter().map(|(decl, declaration)| {
            let is_abstract = matches!(declaration.definition, Definition::Abstract)
                && matches!(declaration.representation, Representation::Alias(_))
                && self.types.decls[decl].manifest.is_none();
            TypeDecl {
                name: declaration.name.clone(),
                params: self.types.decls[decl].params.clone(),
                captured: self.captured(decl),
                representation: declaration.representation.clone(),
                hidden: is_abstract || declaration.internal,
            }
        });
        let decls = decls.collect();
        let stdlib = self.units.stdlib.visible(Origin::Library).filter_map(|component| match &component.entry {
            Entry::Value(value) if let Target::Var(id) = value.target => Some((component.name.clone(), id)),
            _ => None,
        });
        let stdlib = stdlib.collect();
        self.units.user_items.append(&mut self.cx.items);
        Program {
            types: self.types.into_table(),
            values: self.values,
            decls,
            constructors: self.constructors,
            library: self.units.library_items,
            phrases: self.units.user_items,
            unapplied: self.unapplied,
            result,
            answer,
            free: self.free,
            stdlib,
        }
    }

    /// The variables of enclosing definitions that a local type depends on.
    fn captured(&self, start: DeclId) -> Vec<TypeId> {
        let (mut captured, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut decls, mut visited) = (vec![start], FxHashSet::default());
        while let Some(decl) = decls.pop() {
            if self.types.decls[decl].level == 0 || !visited.insert(decl) {
                continue;
            }
            seen.extend(&self.types.decls[decl].params);
            let mut pending = match &self.decls[decl].representation {
                Representation::Alias(ty) => vec![*ty],
                Representation::Record(fields) => {
                    seen.extend(fields.iter().flat_map(|field| &field.quantified));
                    fields.iter().map(|field| field.ty).collect()
                }
                Representation::Variant(ids) => ids.iter().flat_map(|&id| self.constructors[id].args.clone()).collect(),
                Representation::Primitive | Representation::Empty | Representation::Extensible => Vec::new(),
            };
            while let Some(ty) = pending.pop() {
                if !seen.insert(self.types.find(ty)) {
                    continue;
                }
                match self.types.shape(ty) {
                    Shape::Var(var) => captured.push(var),
                    Shape::Named(other, args) => {
                        decls.push(other);
                        pending.extend(args);
                    }
                    Shape::Tuple(parts) => pending.extend(parts),
                    Shape::Arrow(param, result) => pending.extend([param, result]),
                }
            }
        }
        captured
    }
}
