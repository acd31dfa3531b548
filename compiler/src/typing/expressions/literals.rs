//! Constants, and strings that stand for formats.

use super::sequencing::Run;
use crate::diagnostic::Span;
use crate::ir::Origin;
use crate::syntax::ast;
use crate::typed::{Constant, DeclId, Expr, Shape, TypeId};
use crate::typing::checker::{Checker, Checking};
use crate::typing::report::Why;
use crate::typing::scope::Known;

pub(super) fn constant(written: &ast::Constant) -> (Constant, TypeId) {
    match written {
        ast::Constant::Int(value) => (Constant::Int(*value), TypeId::INT),
        ast::Constant::Int32(value) => (Constant::Int(i64::from(*value)), TypeId::INT32),
        ast::Constant::Int64(value) => (Constant::Int(*value), TypeId::INT64),
        ast::Constant::Float(value) => (Constant::Float(*value), TypeId::FLOAT),
        ast::Constant::Char(value) => (Constant::Char(*value), TypeId::CHAR),
        ast::Constant::String(value) => (Constant::String(value.clone()), TypeId::STRING),
    }
}

impl Checker<'_> {
    pub(super) fn is_format(&mut self, ty: TypeId) -> bool {
        self.known.format.is_some() && self.types.head_decl(ty) == self.known.format
    }

    pub(super) fn format_literal(&mut self, text: &[u8], span: Span, expected: TypeId, why: Why) -> Checking<Expr> {
        let format = self.types.expand(expected);
        let Shape::Named(_, &[_, channel, ..]) = self.types.shape(format) else { unreachable!("not a format") };
        let channel_decl = self.types.head_decl(channel);
        let is = |known: Option<DeclId>| known.is_some() && known == channel_decl;
        let Known { out_channel, buffer, scan_buffer, .. } = self.known;
        let users = super::formats::Users {
            scanf: self.types.is_var(channel) || is(scan_buffer),
            format: !(is(out_channel) || is(buffer) || is(scan_buffer)),
        };
        let expansion = super::formats::expand(text, span, users)?;
        let env = self.modules.initial_env(Origin::Library);
        let found = self.in_env(env, |this| this.infer(Run::InTurn, &expansion))?;
        self.fit(found, expected, why)
    }
}
