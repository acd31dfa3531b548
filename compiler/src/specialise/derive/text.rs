//! Strings that are put together at run time.

use crate::core::{Expr, ExprKind};
use crate::ir::{Const, Ty};
use crate::specialise::Specialiser;

impl Specialiser<'_> {
    /// Evaluates the pieces in turn and joins them.
    pub(super) fn concatenate(&mut self, pieces: Vec<Expr>) -> Expr {
        let mut merged: Vec<Expr> = Vec::new();
        for piece in pieces {
            match (merged.last_mut().map(|last| &mut last.kind), &piece.kind) {
                (Some(ExprKind::Const(Const::String(left))), &ExprKind::Const(Const::String(right))) => {
                    let symbols = &mut self.tables.symbols;
                    *left = symbols.intern([symbols.bytes(*left), symbols.bytes(right)].concat());
                }
                _ => merged.push(piece),
            }
        }
        let joined = merged.into_iter().reduce(|left, right| self.call_hook("^", vec![left, right], Ty::STRING));
        joined.unwrap_or_else(|| self.string(""))
    }

    /// The pieces between `open` and `close`, with `separator` between each two.
    pub(super) fn enclose(&mut self, open: &str, pieces: Vec<Expr>, separator: &str, close: &str) -> Expr {
        let mut all = vec![self.string(open)];
        for (index, piece) in pieces.into_iter().enumerate() {
            if index > 0 {
                all.push(self.string(separator));
            }
            all.push(piece);
        }
        all.push(self.string(close));
        self.concatenate(all)
    }

    /// Calls one of the library's functions from a value to its text.
    pub(super) fn text_of(&mut self, function: &str, value: Expr) -> Expr {
        self.call_hook(function, vec![value], Ty::STRING)
    }
}
