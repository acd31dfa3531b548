//! `(e :> t)`. With no objects or polymorphic variants, all that it can do is unfold private abbreviations.

use super::sequencing::Run;
use crate::syntax::ast;
use crate::typed::{Expr, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Definition;
use crate::typing::types::{Head, Node, TypeStore};

/// How many parts of a type a coercion looks into.
const FUEL: u32 = 10_000;

impl Checker<'_> {
    pub(super) fn coercion(&mut self, expr: &ast::Expr, from: Option<&ast::Type>, to: &ast::Type) -> Checking<Expr> {
        let mut found = match from {
            Some(from) => {
                let ty = self.annotation(from)?;
                self.argument(Run::InTurn, expr, ty, Why::Annotation(from.span))?
            }
            None => self.infer(Run::InTurn, expr)?,
        };
        let target = self.annotation(to)?;
        let widened = self.widen(found.ty, target, &mut { FUEL });
        self.expect(widened, target, expr.span, Why::Annotation(to.span))?;
        found.ty = target;
        Ok(found)
    }

    /// Unfolds the private abbreviations in `ty` that `target` does not have in the same place.
    fn widen(&mut self, ty: TypeId, target: TypeId, fuel: &mut u32) -> TypeId {
        let (ty, target) = (self.types.expand(ty), self.types.expand(target));
        let (Node::Compound(head, parts), Node::Compound(other, wanted), 1..) =
            (self.types.node(ty), self.types.node(target), *fuel)
        else {
            return ty;
        };
        *fuel -= 1;
        let (mut parts, wanted) = (self.types.parts(parts).to_vec(), self.types.parts(wanted).to_vec());
        match head {
            Head::Named(decl) if head != other => {
                let Definition::Private(manifest) = self.decls[decl].definition else { return ty };
                let unfolded = self.types.apply_params(decl, &parts, manifest, self.context.level);
                return self.widen(unfolded, target, fuel);
            }
            Head::Arrow(_) if head == other => parts[1] = self.widen(parts[1], wanted[1], fuel),
            _ if TypeStore::is_covariant(head) => {
                parts.iter_mut().zip(wanted).for_each(|(part, wanted)| *part = self.widen(*part, wanted, fuel));
            }
            _ => return ty,
        }
        self.types.compound(head, &parts)
    }
}
