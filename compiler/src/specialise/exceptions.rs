//! The exceptions that generated code raises.

use super::Specialiser;
use super::open::Tag;
use crate::core::build::{self, construct, raise};
use crate::core::{Exceptions, Expr};
use crate::diagnostic::Span;
use crate::ir::{Ty, Type};
use crate::typed::{ConstructorId, DeclId};

impl Specialiser<'_> {
    pub(super) fn exn(&mut self) -> Ty {
        self.applied(DeclId::EXN, Vec::new())
    }

    pub(super) fn core_exceptions(&mut self) -> Exceptions {
        let ty = self.exn();
        Exceptions {
            ty,
            division_by_zero: self.open_constructor(ty, Tag::Declared(ConstructorId::DIVISION_BY_ZERO), Vec::new()),
            invalid_argument: self.open_constructor(
                ty,
                Tag::Declared(ConstructorId::INVALID_ARGUMENT),
                vec![Ty::STRING],
            ),
            missing_prompt: self.open_constructor(ty, Tag::Declared(ConstructorId::MISSING_PROMPT), Vec::new()),
            answer_type_mismatch: self.open_constructor(
                ty,
                Tag::Declared(ConstructorId::ANSWER_TYPE_MISMATCH),
                Vec::new(),
            ),
        }
    }

    pub(super) fn raise_builtin(&mut self, id: ConstructorId, args: Vec<Expr>, ty: Ty) -> Expr {
        let exn = self.exn();
        raise(self.construct_open(Tag::Declared(id), args, exn), ty)
    }

    pub(super) fn raise_invalid_argument(&mut self, message: &str, ty: Ty) -> Expr {
        let message = self.string(message);
        self.raise_builtin(ConstructorId::INVALID_ARGUMENT, vec![message], ty)
    }

    /// Raises `Match_failure` or `Assert_failure`.
    pub(super) fn raise_at(&mut self, id: ConstructorId, span: Span, ty: Ty) -> Expr {
        let position = self.sources.position(span);
        let file = self.string(self.sources.name(span.file));
        let place = vec![file, build::int(position.line as i64), build::int(position.byte_column as i64)];
        let place = self.tuple(place);
        self.raise_builtin(id, vec![place], ty)
    }

    pub(super) fn tuple(&mut self, parts: Vec<Expr>) -> Expr {
        let ty = self.compound(Type::Tuple(parts.iter().map(|part| part.ty).collect()));
        construct(0, parts, ty)
    }
}
