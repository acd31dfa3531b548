//! What `Parsing` needs of a token. The tables that ocamlyacc writes number the constructors as OCaml's memory does.

use crate::core::Expr;
use crate::core::build::{self, Local};
use crate::ir::Ty;
use crate::specialise::Specialiser;

impl Specialiser<'_> {
    /// Constant constructors count up from 0, and the others down from -1.
    pub(super) fn derive_token_number(&mut self, token: Local) -> Expr {
        let (mut constants, mut others) = (0, 0);
        self.take_apart(token, Ty::INT, |_, _, fields| {
            if fields.is_empty() {
                constants += 1;
                build::int(constants - 1)
            } else {
                others += 1;
                build::int(-others)
            }
        })
    }

    pub(super) fn derive_token_value(&mut self, token: Local, obj: Ty) -> Expr {
        self.take_apart(token, obj, |this, _, fields| {
            this.cast(fields.into_iter().next().unwrap_or_else(build::unit), obj)
        })
    }
}
