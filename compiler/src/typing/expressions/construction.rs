//! Expressions that build data: tuples, lists, arrays, `lazy` and constructors.

use super::sequencing::{Body, Run};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast::{self, ExprKind as Written, Label};
use crate::typed::{Constant, ConstructorId, DeclId, Expr, ExprKind, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::{Why, counted};
use crate::typing::scope::{ConstructorEntry, Tag};
use crate::typing::types::{Arrow, Head};

impl Checker<'_> {
    /// The parts of the expected type, which is made to have this head. If it cannot, the error shows the whole type
    /// of `expr`.
    fn expected_parts(
        &mut self,
        expr: &ast::Expr,
        head: Head,
        count: usize,
        expected: TypeId,
        why: Why,
    ) -> Checking<Vec<TypeId>> {
        if let Some(parts) = self.types.parts_under(head, expected).filter(|parts| parts.len() == count) {
            return Ok(parts);
        }
        let parts = self.fresh_list(count);
        let ty = self.types.compound(head, &parts);
        self.expect_outline(expr, ty, expected, why)?;
        Ok(parts)
    }

    /// Unifies what is known of the type of `expr` before its parts are checked with the expected type.
    fn expect_outline(&mut self, expr: &ast::Expr, outline: TypeId, expected: TypeId, why: Why) -> Checking<()> {
        let Err(mut mismatch) = self.types.unify(outline, expected) else { return Ok(()) };
        // "Found `int list`" tells more than "found `'a list`".
        let mut found = outline;
        if !self.types.is_var(expected)
            && let Ok(whole) = self.infer(Run::InTurn, expr)
        {
            found = whole.ty;
        }
        if let Err(of_whole) = self.types.unify(found, expected) {
            mismatch = of_whole;
        }
        Err(self.reporter().mismatch(mismatch, found, expected, expr.span, why))
    }

    /// Whether `[a; b]` is a built-in list here, and not made of a `::` that the user has declared.
    pub(super) fn is_builtin_list(&mut self, expected: TypeId, span: Span) -> Checking<bool> {
        let cons = self.constructor(&ast::Path::simple("::".into(), span), expected)?;
        Ok(matches!(cons.tag.get(), Tag::Id(ConstructorId::CONS)))
    }

    pub(super) fn aggregate(&mut self, expr: &ast::Expr, expected: TypeId, why: Why) -> Checking<Expr> {
        let kind = match &expr.kind {
            Written::Tuple(items) => {
                let parts = self.expected_parts(expr, Head::Tuple, items.len(), expected, why)?;
                ExprKind::Tuple(self.check_each(items, &parts, why)?)
            }
            Written::List(items) if !self.is_builtin_list(expected, expr.span)? => {
                let span = expr.span;
                let node = |name: &str, argument| ast::Expr {
                    kind: Written::Construct(ast::Path::simple(name.into(), span), argument),
                    span,
                };
                let cells = items.iter().rfold(node("[]", None), |rest, item| {
                    node("::", Some(Box::new(ast::Expr { kind: Written::Tuple(vec![item.clone(), rest]), span })))
                });
                return self.check(Run::InTurn, &cells, expected, why);
            }
            Written::List(items) => ExprKind::List(self.elements(expr, DeclId::LIST, items, expected, why)?),
            Written::Array(items) => ExprKind::Array(self.elements(expr, DeclId::ARRAY, items, expected, why)?),
            Written::Lazy(body) => {
                let ty = self.expected_parts(expr, Head::Named(DeclId::LAZY), 1, expected, why)?[0];
                let thunk = Arrow::pure(Label::None, TypeId::UNIT, ty);
                ExprKind::Lazy(self.boxed(Run::Delayed(Body::of(&thunk, body.span)), body, ty, why)?)
            }
            _ => unreachable!("not an aggregate"),
        };
        Ok(Expr { kind, ty: expected, span: expr.span })
    }

    fn check_each(&mut self, items: &[ast::Expr], types: &[TypeId], why: Why) -> Checking<Vec<Expr>> {
        items.iter().zip(types).map(|(item, &ty)| self.check(Run::InTurn, item, ty, why)).collect()
    }

    fn elements(
        &mut self,
        expr: &ast::Expr,
        container: DeclId,
        items: &[ast::Expr],
        expected: TypeId,
        why: Why,
    ) -> Checking<Vec<Expr>> {
        let element = self.expected_parts(expr, Head::Named(container), 1, expected, why)?[0];
        let Some(first) = items.first() else { return Ok(Vec::new()) };
        if let ([_], Written::Tuple(_)) = (items, &first.kind)
            && self.types.head_decl(element).is_some()
        {
            let hint = "items are separated by `;`, while `,` makes a tuple";
            return Ok(vec![self.check(Run::InTurn, first, element, why).map_err(|error| error.hint(hint))?]);
        }
        let later = self.like_first(element, why, first.span, "the first item has type");
        let whys = std::iter::once(why).chain(std::iter::repeat(later));
        items.iter().zip(whys).map(|(item, why)| self.argument(Run::InTurn, item, element, why)).collect()
    }

    pub(super) fn construct(
        &mut self,
        expr: &ast::Expr,
        path: &ast::Path,
        argument: Option<&ast::Expr>,
        expected: TypeId,
        why: Why,
    ) -> Checking<Expr> {
        let entry = self.constructor(path, expected)?;
        let args = match argument {
            Some(ast::Expr { kind: Written::Tuple(items), .. }) if entry.args.len() != 1 => items.as_slice(),
            _ => argument.map_or(&[][..], std::slice::from_ref),
        };
        self.check_arity(&entry, args.len(), expr.span)?;
        if entry.private {
            let error = Diagnostic::error(
                expr.span,
                format!("cannot build a value of the private type `{}`", self.show(entry.result)),
            );
            return Err(error.label("a private constructor can only be matched"));
        }
        let (params, ty) = self.instantiate_constructor(&entry);
        let is_known = !self.types.is_var(expected) && !matches!(why, Why::Unknown);
        self.expect_outline(expr, ty, expected, why)?;
        let mut checked = Vec::with_capacity(args.len());
        for ((arg, param), &declared) in args.iter().zip(params).zip(&entry.args) {
            let why = match self.types.level(declared) {
                0 => Why::Declared(path.span),
                _ if is_known => why,
                _ if matches!(entry.tag.get(), Tag::Id(ConstructorId::CONS)) => {
                    Why::Rule("`::` puts an item before a list of items of the same type")
                }
                _ => Why::Declared(path.span),
            };
            checked.push(self.argument(Run::InTurn, arg, param, why)?);
        }
        let kind = match entry.tag.get() {
            Tag::Unit => ExprKind::Constant(Constant::Unit),
            Tag::Bool(value) => ExprKind::Constant(Constant::Bool(value)),
            Tag::Id(id) => ExprKind::Construct(id, checked),
        };
        Ok(Expr { kind, ty, span: expr.span })
    }

    pub(super) fn check_arity(&self, entry: &ConstructorEntry, given: usize, span: Span) -> Checking<()> {
        let arity = entry.args.len();
        if given == arity {
            return Ok(());
        }
        let takes = if arity == 0 { "no arguments".to_owned() } else { counted(arity, "argument") };
        let error = Diagnostic::error(span, format!("the constructor `{}` takes {takes}", entry.name));
        let error = error.label(if given == 0 { "given none here".to_owned() } else { format!("given {given} here") });
        let blanks = vec!["_"; arity].join(", ");
        Err(if arity > 1 && arity < 8 { error.hint(format!("write `{} ({blanks})`", entry.name)) } else { error })
    }
}
