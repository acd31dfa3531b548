//! First-class modules. Each form stands in parentheses, which the caller takes.

use super::bindings::Annotation;
use super::{Kind, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::*;

impl Parser<'_> {
    /// `module m` or `module m : S`, as an expression.
    pub(super) fn pack(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        let module = Box::new(self.module_expr()?);
        let packed = self.expr_since(start, ExprKind::Pack(module));
        let ty = self.after(Kind::Colon, Self::package_type)?.map(Box::new);
        Ok(Annotation { ty, coercion: None }.around(packed))
    }

    /// `module M` or `module M : S`, as a pattern.
    pub(super) fn unpack_pattern(&mut self) -> Parsed<PatternKind> {
        let start = self.advance();
        let kind = PatternKind::Unpack(self.module_binder()?);
        let span = self.since(start);
        Ok(match self.after(Kind::Colon, Self::package_type)? {
            Some(ty) => PatternKind::Annotated(Box::new(Pattern { kind, span }), Box::new(ty)),
            None => kind,
        })
    }

    /// `val e`, with perhaps `: S`, `:> T` or both.
    pub(super) fn unpack(&mut self) -> Parsed<ModuleExprKind> {
        self.advance();
        let package = self.expression()?;
        let ty = self.after(Kind::Colon, Self::package_type)?.map(Box::new);
        let coercion = self.after(Kind::ColonGreater, Self::package_type)?.map(Box::new);
        Ok(ModuleExprKind::Unpack(Box::new(Annotation { ty, coercion }.around(package))))
    }

    /// `S with type t = u and type N.t = v`
    pub(super) fn package_type(&mut self) -> Parsed<Type> {
        let ModuleType { kind, span } = self.module_type()?;
        let (base, constraints) = match kind {
            ModuleTypeKind::With(base, constraints) => (base.kind, constraints),
            other => (other, Vec::new()),
        };
        let ModuleTypeKind::Path(signature) = base else {
            return Err(Diagnostic::error(span, "the type of a first-class module must be a module type's name")
                .hint("define `module type S = ..`, and write `S` or `S with type t = u and type v = w`"));
        };
        let equations = constraints.into_iter().map(package_equation).collect::<Parsed<_>>()?;
        Ok(Type { kind: TypeKind::Package(signature, equations), span })
    }
}

fn package_equation(constraint: WithConstraint) -> Parsed<(Path, Type)> {
    match constraint {
        WithConstraint::Type { path, params, ty, constraints, private: false, destructive: false, .. }
            if params.is_empty() && constraints.is_empty() =>
        {
            Ok((path, ty))
        }
        WithConstraint::Type { path, .. }
        | WithConstraint::Module { path, .. }
        | WithConstraint::ModuleType { path, .. } => {
            Err(Diagnostic::error(path.span, "the type of a first-class module cannot have this constraint")
                .hint("it allows only `with type t = u`, where `t` has no parameters"))
        }
    }
}
