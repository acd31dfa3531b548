//! The variances of declared types: inferred from definitions, and promised by the marks `+`, `-` and `!`.
//!
//! A definition in sight decides, and its marks are only checked. Where there is more to a type than its definition
//! shows, because it is abstract, private, extensible or a GADT, the marks decide, and no mark promises nothing.

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, ParamMarks, TypeDeclKind};
use crate::typed::{DeclId, Field, Shape, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{ConstructorEntry, Definition};
use crate::typing::types::Variance;

impl Checker<'_> {
    /// Finds the least variances that suit a group of definitions, and holds them to their marks.
    pub(super) fn infer_variances(&mut self, decls: &[DeclId], group: &[ast::TypeDecl]) -> Checking<()> {
        for (&decl, written) in decls.iter().zip(group) {
            self.types.decls[decl].variances = self.starting_variances(decl, written);
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &decl in decls {
                for (index, found) in self.defined_variances(decl).into_iter().enumerate() {
                    let known = &mut self.types.decls[decl].variances[index];
                    has_grown |= known.union(found) != *known;
                    *known = known.union(found);
                }
            }
        }
        for (&decl, written) in decls.iter().zip(group) {
            self.check_marks(decl, &written.params, &written.marks)?;
        }
        Ok(())
    }

    fn starting_variances(&mut self, decl: DeclId, written: &ast::TypeDecl) -> Vec<Variance> {
        let is_new = !matches!(written.kind, TypeDeclKind::Abstract);
        let is_open = match &written.kind {
            TypeDeclKind::Abstract => written.manifest.is_none(),
            TypeDeclKind::Variant(constructors) => constructors.iter().any(|written| written.result.is_some()),
            TypeDeclKind::Record(_) => false,
            TypeDeclKind::Extensible => true,
        };
        if !is_open && !written.private && !self.decls[decl].internal {
            return vec![Variance { injective: is_new, ..Variance::default() }; written.marks.len()];
        }
        self.decls[decl].marks = written.marks.clone();
        let variance = |&marks| {
            let promised = self.promised_by(marks);
            Variance { injective: is_new || (promised.injective && written.manifest.is_none()), ..promised }
        };
        written.marks.iter().map(variance).collect()
    }

    /// A lenient check accepts wrong marks, so it believes none.
    fn promised_by(&self, marks: ParamMarks) -> Variance {
        if self.options.lenient {
            return Variance::UNKNOWN;
        }
        Variance { positive: !marks.contravariant, negative: !marks.covariant, injective: marks.injective }
    }

    /// What the definition shows, given the variances that are known so far.
    fn defined_variances(&self, decl: DeclId) -> Vec<Variance> {
        let unfolding = &self.types.decls[decl];
        if unfolding.params.is_empty() {
            return Vec::new();
        }
        let mut parts = Vec::from_iter(unfolding.manifest.map(|manifest| (manifest, Variance::COVARIANT)));
        let mut constructors = &[][..];
        match &self.decls[decl].definition {
            Definition::Private(ty) => parts.push((*ty, Variance::COVARIANT)),
            Definition::Record(fields) => parts.extend(fields.iter().map(field_part)),
            Definition::Variant(entries) => constructors = entries,
            Definition::Abstract | Definition::Extensible => {}
        }
        let mut variances = self.types.variances_in(&parts, &unfolding.params);
        for entry in constructors {
            for (variance, found) in variances.iter_mut().zip(self.constructor_variances(entry)) {
                *variance = variance.union(found);
            }
        }
        variances
    }

    /// For each argument of the constructor's result. One that is not a variable of its own is an index, so invariant.
    fn constructor_variances(&self, entry: &ConstructorEntry) -> Vec<Variance> {
        let Shape::Named(_, args) = self.types.shape(entry.result) else { return Vec::new() };
        let parts: Vec<_> = match entry.inline_record.and_then(|record| self.decls[record].record_fields()) {
            Some(fields) => fields.iter().map(field_part).collect(),
            None => entry.args.iter().map(|&arg| (arg, Variance::COVARIANT)).collect(),
        };
        let mut variances = self.types.variances_in(&parts, args);
        for (index, &arg) in args.iter().enumerate() {
            let others = [&args[..index], &args[index + 1..]].concat();
            if !self.types.is_var(arg) || self.types.leaves(&others).contains(&self.types.find(arg)) {
                variances[index] = Variance::INVARIANT;
            }
        }
        variances
    }

    pub fn check_marks(&mut self, decl: DeclId, params: &[ast::Ident], marks: &[ParamMarks]) -> Checking<()> {
        for (index, (param, &marks)) in params.iter().zip(marks).enumerate() {
            if let Some(word) = self.broken_promise(self.types.variance(decl, index), self.promised_by(marks)) {
                let message = format!("the type `{}` is not {word} in this parameter", self.decls[decl].name);
                return Err(Diagnostic::error(param.span, message).label(format!("marked as {word}")));
            }
        }
        Ok(())
    }

    /// Checks that a new constructor of the extensible type `decl` keeps its variances.
    pub(super) fn check_extension_variance(
        &mut self,
        decl: DeclId,
        entry: &ConstructorEntry,
        span: Span,
    ) -> Checking<()> {
        for (index, found) in self.constructor_variances(entry).into_iter().enumerate() {
            let promised = Variance { injective: false, ..self.types.variance(decl, index) };
            if let Some(word) = self.broken_promise(found, promised) {
                let error = Diagnostic::error(span, format!("the constructor `{}` is not {word}", entry.name));
                return Err(error.label(format!("the type `{}` is marked as {word}", self.decls[decl].name)));
            }
        }
        Ok(())
    }

    /// Checks that `actual`, a type in the parameters of `wanted`, keeps what a signature's marks promise of that.
    pub fn match_variances(&mut self, actual: TypeId, wanted: DeclId) -> Result<(), String> {
        let marks = self.decls[wanted].marks.clone();
        if marks.is_empty() {
            return Ok(());
        }
        let actual = self.types.expand(actual);
        let variances = self.types.variances_in(&[(actual, Variance::COVARIANT)], &self.types.decls[wanted].params);
        for (index, &found) in variances.iter().enumerate() {
            if let Some(word) = self.broken_promise(found, self.promised_by(marks[index])) {
                let place = if marks.len() == 1 { String::new() } else { format!(" in parameter {}", index + 1) };
                return Err(format!("it should be {word}{place}"));
            }
        }
        Ok(())
    }

    /// Asks for a lenient check if it finds one.
    fn broken_promise(&mut self, found: Variance, promised: Variance) -> Option<&'static str> {
        let word = found.lacks(promised)?;
        self.strictness_matters = true;
        Some(word)
    }
}

fn field_part(field: &Field) -> (TypeId, Variance) {
    (field.ty, if field.mutable { Variance::INVARIANT } else { Variance::COVARIANT })
}
