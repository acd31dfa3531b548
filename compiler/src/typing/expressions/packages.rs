//! First-class modules in expressions and patterns. The pattern `(module M)` binds the package to a variable `M`, which
//! no expression can name, and the code in its scope starts by unpacking that.

use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::{Constant, Expr, ExprKind, PatternKind, TypeId, ValueId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::Entry;

impl Checker<'_> {
    pub(super) fn package(&mut self, module: &ast::ModuleExpr, span: Span, expected: TypeId) -> Checking<Expr> {
        if self.is_package(expected) {
            return self.pack(module, expected, span);
        }
        let expanded = self.types.expand(expected);
        Err(if self.types.is_var(expanded) {
            Diagnostic::error(span, "the signature of this first-class module is not known here")
                .hint("write it, as in `(module M : S)`")
        } else {
            Diagnostic::error(span, format!("expected `{}`, found a first-class module", self.show(expected)))
        })
    }

    /// Whether a pattern with these variables has a `(module M)`.
    pub fn binds_module(&self, ids: &[ValueId]) -> bool {
        ids.iter().any(|&id| self.values[id].name.starts_with(char::is_uppercase))
    }

    /// Checks an expression of type `ty` in the scope of the modules that a pattern with these variables binds.
    pub(super) fn with_unpacked(
        &mut self,
        ids: &[ValueId],
        ty: TypeId,
        check: impl FnOnce(&mut Self) -> Checking<Expr>,
    ) -> Checking<Expr> {
        if !self.binds_module(ids) {
            return check(self);
        }
        let (items, body) = self.scoped(|this| {
            this.with_local_types(|this| {
                let ((), items) =
                    this.defining_locally(|this| ids.iter().try_for_each(|&id| this.unpack_variable(id)))?;
                Ok((items, check(this)?))
            })
        })?;
        let span = body.span;
        // Unpacking has no effect, so it can wait for the other parameters, and the function stays one.
        match body.kind {
            ExprKind::Function { params, body: inner } if params.iter().all(|param| is_plain(&param.kind)) => {
                let mut result = ty;
                for _ in &params {
                    result = self.types.as_arrow(result).expect("a function has an arrow for each parameter").result;
                }
                let inner = Box::new(self.block_with_packages(items, *inner, result, span)?);
                Ok(Expr { kind: ExprKind::Function { params, body: inner }, ty, span })
            }
            _ => self.block_with_packages(items, body, ty, span),
        }
    }

    fn unpack_variable(&mut self, id: ValueId) -> Checking<()> {
        if !self.binds_module(&[id]) {
            return Ok(());
        }
        let (name, package) = (self.values[id].name.clone(), self.use_value(id, self.values[id].span));
        let module = self.enclosed_by(self.context.enclosing.inside(&name), |this| this.unpack(package))?;
        self.context.env.bind(&name, Entry::Module(module));
        Ok(())
    }
}

fn is_plain(pattern: &PatternKind) -> bool {
    matches!(pattern, PatternKind::Any | PatternKind::Var(_) | PatternKind::Constant(Constant::Unit))
}
