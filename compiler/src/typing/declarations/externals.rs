//! `external`, by which the library names a primitive.

use std::rc::Rc;

use super::annotations::TypeVars;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::ast;
use crate::typed::Primitive;
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::{Entry, Target, ValueEntry};

impl Checker<'_> {
    pub fn declare_external(&mut self, external: &ast::External, span: Span) -> Checking<()> {
        if !self.in_library() {
            return Err(Diagnostic::outside_language(span, "`external` is"));
        }
        let Some(primitive) = external.primitive.strip_prefix('%').and_then(Primitive::named) else {
            return Err(Diagnostic::error(span, format!("there is no primitive `{}`", external.primitive)));
        };
        let declared = self.annotation_with(TypeVars::quantified(), &external.ty)?;
        let arity = self.types.written_arrows(declared).len() as u32;
        let ty = self.answers.of_primitive(primitive, declared, &mut self.types);
        let entry = ValueEntry::new(ty, Target::Primitive { primitive, arity }, external.name.span);
        self.define(&external.name.name, Entry::Value(Rc::new(entry)), external.attributes.internal);
        Ok(())
    }
}
