//! Type schemes: what a definition makes of its type, and what a use makes of that.

use crate::diagnostic::Span;
use crate::typed::{Instantiation, TypeId};
use crate::typing::answers::{Carried, Mark};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::ValueEntry;
use crate::typing::types::Opening;

impl Checker<'_> {
    /// Quantifies the types of a definition that began at `mark`. Gives the constraints that go with them.
    pub fn generalise(&mut self, mark: Mark, types: &[TypeId], quantified: &mut Vec<TypeId>) -> Checking<Carried> {
        let level = self.context.level;
        let carried = self.end_let(mark, types, true)?;
        for &ty in types {
            self.types.generalise(ty, level, quantified);
        }
        if !carried.is_empty() {
            for ty in carried.types() {
                self.types.generalise(ty, level, quantified);
            }
            let outcome = self.answers.purity.use_once(&carried, level, &mut self.types);
            self.worded(outcome)?;
        }
        Ok(carried)
    }

    /// Like `generalise`, for a definition that is computed: quantifies what the relaxed value restriction allows, if
    /// it `is_relaxed`, and nothing else. Tells whether that costs anything.
    pub(super) fn weaken(
        &mut self,
        mark: Mark,
        types: &[TypeId],
        is_relaxed: bool,
        quantified: &mut Vec<TypeId>,
    ) -> Checking<bool> {
        self.end_let(mark, types, false)?;
        if is_relaxed {
            *quantified = self.relaxed_variables(mark, types);
        }
        let has_others = self.types.generalise_only(quantified, types, self.context.level);
        quantified.retain(|&var| !self.types.is_rest(var));
        Ok(has_others)
    }

    fn end_let(&mut self, mark: Mark, types: &[TypeId], is_generalised: bool) -> Checking<Carried> {
        if !self.answers.are_inferred() {
            return Ok(Carried::default());
        }
        let carried = self.answers.purity.end_let(mark, types, self.context.level, is_generalised, &mut self.types);
        self.worded(carried)
    }

    pub fn instantiate_value(&mut self, entry: &ValueEntry, span: Span) -> (TypeId, Instantiation) {
        let level = self.context.level;
        let ty = self.types.instantiate(entry.ty, level);
        self.answers.purity.instantiate(&entry.carried, span, level, &mut self.types);
        let instantiation = match &entry.target_instance {
            Some(target_instance) => {
                target_instance.iter().map(|&(var, ty)| (var, self.types.instantiate_more(ty, level))).collect()
            }
            None => self.types.take_instantiation(),
        };
        (ty, instantiation)
    }

    /// The type at which a value of type `ty` is used where an `expected` is wanted.
    pub fn opened(&mut self, ty: TypeId, expected: TypeId, span: Span) -> TypeId {
        if !self.answers.are_inferred() {
            return ty;
        }
        let opening = Opening::new(self.context.level, !self.types.is_var(expected), !self.in_library());
        self.answers.open(ty, opening, span, &mut self.types)
    }
}
