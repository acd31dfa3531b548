//! From the checker's final state to the typed program.

use rustc_hash::FxHashSet;

use super::Checked;
use super::checker::{Checker, Checking};
use super::modules::Code;
use super::report::too_large;
use super::scope::Definition;
use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::typed::{DeclId, Expr, MAX_TYPE_SIZE, Program, Representation, Shape, TypeDecl, TypeId};

/// What checking the main file gives, besides the state of the checker.
pub struct Ending {
    /// The last phrase, if that is an expression.
    pub result: Option<Expr>,
    pub answer: TypeId,
    pub signature: String,
}

impl Checker<'_> {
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

    pub fn finish(self, Ending { result, answer, signature }: Ending) -> Checked {
        let decls = self.decls.keys().map(|decl| self.finished_decl(decl)).collect();
        let stdlib = self.modules.stdlib_values();
        let Code { library, mut phrases, unapplied } = self.modules.code;
        phrases.extend(self.context.items);
        let program = Program {
            types: self.types.into_table(),
            values: self.values,
            decls,
            constructors: self.constructors,
            stand_ins: self.stand_ins,
            library,
            phrases,
            unapplied,
            result,
            answer,
            free: self.variables.into_free(),
            stdlib,
        };
        Checked { program, warnings: self.warnings, signature }
    }

    fn finished_decl(&self, decl: DeclId) -> TypeDecl {
        let declaration = &self.decls[decl];
        let is_sealed = matches!(declaration.definition, Definition::Abstract)
            && matches!(declaration.representation, Representation::Alias(_))
            && self.types.decls[decl].manifest.is_none();
        TypeDecl {
            name: declaration.name.clone(),
            params: self.types.decls[decl].params.clone(),
            captured: self.captured(decl),
            representation: declaration.representation.clone(),
            hidden: is_sealed || declaration.internal || declaration.package.is_some(),
            is_package: declaration.package.is_some(),
            private: match declaration.definition {
                Definition::Private(ty) if self.types.decls[decl].manifest.is_none() => Some(ty),
                _ => None,
            },
            injective: (0..self.types.decls[decl].params.len())
                .map(|index| self.types.variance(decl, index).injective)
                .collect(),
            scope: declaration.scope,
        }
    }

    /// The variables of enclosing definitions that a local type depends on.
    pub fn captured(&self, start: DeclId) -> Vec<TypeId> {
        // Any type may depend on a package that is opened at top level.
        let witnesses = &self.modules.packages.top_level_witnesses;
        let (mut captured, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut decls, mut visited) = (vec![start], FxHashSet::default());
        while let Some(decl) = decls.pop() {
            if (self.types.decls[decl].level == 0 && witnesses.is_empty()) || !visited.insert(decl) {
                continue;
            }
            seen.extend(&self.types.decls[decl].params);
            let mut pending = match &self.decls[decl].representation {
                Representation::Alias(ty) => vec![*ty],
                Representation::Record(fields) => {
                    seen.extend(fields.iter().flat_map(|field| &field.quantified));
                    fields.iter().map(|field| field.ty).collect()
                }
                Representation::Variant(ids) => {
                    let constructors = ids.iter().map(|&id| &self.constructors[id]);
                    seen.extend(constructors.clone().flat_map(|constructor| &constructor.vars));
                    constructors.flat_map(|own| own.args.iter().chain([&own.result])).copied().collect()
                }
                Representation::Primitive
                | Representation::Empty
                | Representation::Extensible
                | Representation::Witness(_) => Vec::new(),
            };
            while let Some(ty) = pending.pop() {
                if !seen.insert(self.types.find(ty)) {
                    continue;
                }
                match self.types.shape(ty) {
                    Shape::Var(var) if self.types.decls[decl].level > 0 || witnesses.contains(&var) => {
                        captured.push(var)
                    }
                    Shape::Var(_) => {}
                    Shape::Named(other, args) => {
                        decls.push(other);
                        pending.extend(args);
                    }
                    Shape::Tuple(parts) => pending.extend(parts),
                    Shape::Row(row) => pending.extend(row.arguments()),
                    Shape::Arrow(param, result) => pending.extend([param, result]),
                }
            }
        }
        captured
    }
}
