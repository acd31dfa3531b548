//! From written types to types.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, Label, TypeKind};
use crate::typed::{DeclId, Name, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::counted;
use crate::typing::scope::{Entry, Namespace};
use crate::typing::types::{Arrow, GENERIC, Level};

/// The type variables that have names here, and what becomes of the others.
pub struct TypeVars {
    pub(super) known: FxHashMap<Name, TypeId>,
    /// The level of a variable at its first mention, or `None` if it must be known already.
    pub(super) level: Option<Level>,
    /// Whether an arrow without written answer types is pure. If not, its answer types are inferred.
    pure_arrows: bool,
}

impl TypeVars {
    /// For the annotations of one phrase, or with `GENERIC`, for a `val`.
    pub fn inferred(level: Level) -> TypeVars {
        TypeVars { known: FxHashMap::default(), level: Some(level), pure_arrows: false }
    }

    /// For the definition of a type with these parameters.
    pub fn declared(names: &[ast::Ident], params: &[TypeId]) -> TypeVars {
        let known = names.iter().map(|name| name.name.clone()).zip(params.iter().copied()).collect();
        TypeVars { known, level: None, pure_arrows: true }
    }

    /// For an `external`, or a constructor with a result type.
    pub fn quantified() -> TypeVars {
        TypeVars { pure_arrows: true, ..TypeVars::inferred(GENERIC) }
    }
}

impl Checker<'_> {
    pub fn with_type_vars<T>(&mut self, vars: TypeVars, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.with(|context| &mut context.type_vars, vars, work)
    }

    /// Runs `work` with the names of some type variables standing for other types.
    pub fn shadowing_type_vars<T>(
        &mut self,
        vars: &[(&ast::Ident, TypeId)],
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let known = &mut self.context.type_vars.known;
        let shadowed: Vec<_> = vars.iter().map(|&(var, ty)| (&var.name, known.insert(var.name.clone(), ty))).collect();
        let outcome = work(self);
        for (name, before) in shadowed.into_iter().rev() {
            match before {
                Some(ty) => self.context.type_vars.known.insert(name.clone(), ty),
                None => self.context.type_vars.known.remove(name),
            };
        }
        outcome
    }

    pub fn annotation_with(&mut self, vars: TypeVars, ty: &ast::Type) -> Checking<TypeId> {
        self.with_type_vars(vars, |this| this.annotation(ty))
    }

    pub(super) fn annotations(&mut self, types: &[ast::Type]) -> Checking<Vec<TypeId>> {
        types.iter().map(|ty| self.annotation(ty)).collect()
    }

    pub fn annotation(&mut self, ty: &ast::Type) -> Checking<TypeId> {
        match &ty.kind {
            TypeKind::Any => match self.anonymous_level() {
                Some(level) => Ok(self.types.var(level)),
                None => Err(Diagnostic::error(ty.span, "a type's definition cannot hold `_`").label("write the type")),
            },
            TypeKind::Var(name) => self.type_variable(name, ty.span),
            TypeKind::Arrow { label, param, result, answers } => {
                let mut param = self.annotation(param)?;
                if let Label::Optional(_) = label {
                    param = self.types.named(DeclId::OPTION, &[param]);
                }
                let mut arrow = Arrow::pure(label.clone(), param, self.annotation(result)?);
                if let Some(answers) = answers {
                    self.require_answer_types(ty.span)?;
                    (arrow.inner, arrow.outer) = (self.annotation(&answers.0)?, self.annotation(&answers.1)?);
                } else if self.answers.are_inferred()
                    && !self.context.type_vars.pure_arrows
                    && let Some(level) = self.anonymous_level()
                {
                    (arrow.inner, arrow.outer) = (self.types.answer_var(level), self.types.answer_var(level));
                }
                Ok(self.types.arrow(&arrow))
            }
            TypeKind::Tuple(parts) => {
                let parts = self.annotations(parts)?;
                Ok(self.types.tuple(&parts))
            }
            TypeKind::Named(path, args) => self.named_type(path, args, ty.span),
            TypeKind::Alias(body, name) => self.aliased(body, name, ty.span),
            TypeKind::Row(fields, bound) => self.row_annotation(fields, bound, ty.span),
            TypeKind::Package(path, equations) => self.package_type(path, equations, ty.span),
            TypeKind::Poly { .. } => Err(Diagnostic::outside_language(ty.span, "polymorphic types in this place are")),
            TypeKind::Open(module, body) => self.scoped(|this| {
                this.without_code(|this| this.open_module(module))?;
                this.annotation(body)
            }),
        }
    }

    /// Unlike a named variable, which belongs to the whole phrase, `_` can be generalised by an inner `let`.
    pub(super) fn anonymous_level(&self) -> Option<Level> {
        self.context.type_vars.level.map(|level| level.max(self.context.level))
    }

    fn type_variable(&mut self, name: &Name, span: Span) -> Checking<TypeId> {
        if let Some(&known) = self.context.type_vars.known.get(name) {
            return Ok(known);
        }
        let Some(level) = self.context.type_vars.level else {
            let error = Diagnostic::error(span, format!("unbound type variable `'{name}`"));
            return Err(error.label("not a parameter of the type that is being defined"));
        };
        let var = self.types.named_var(name, level);
        self.context.type_vars.known.insert(name.clone(), var);
        Ok(var)
    }

    fn named_type(&mut self, path: &ast::Path, args: &[ast::Type], span: Span) -> Checking<TypeId> {
        let wrong_arity = |arity: usize| {
            let message = format!("the type `{path}` takes {}", counted(arity, "argument"));
            Err(Diagnostic::error(span, message).label(format!("given {} here", args.len())))
        };
        let decl = match self.lookup(Namespace::Type, path)? {
            Entry::Rigid(rigid) if args.is_empty() => return Ok(rigid),
            Entry::Type(decl) => decl,
            _ => return wrong_arity(0),
        };
        let arity = self.types.decls[decl].written_params().len();
        let mut types = match args {
            [any @ ast::Type { kind: TypeKind::Any, .. }] if arity > 1 => {
                self.annotations(&vec![any.clone(); arity])?
            }
            _ if args.len() == arity => self.annotations(args)?,
            _ => return wrong_arity(arity),
        };
        if self.types.decls[decl].constrained.is_some() {
            let places: Vec<Span> = args.iter().map(|arg| arg.span).collect();
            types = self.real_arguments(decl, &types, &places, self.anonymous_level().unwrap_or(GENERIC))?;
        }
        Ok(self.types.named(decl, &types))
    }
}
