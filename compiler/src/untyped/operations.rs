//! The operations on tagged values that need no new store, which both translations share.

use super::builtins::Operation;
use super::support::Support;
use super::universe::{Tag, Universe};
use crate::core::build::{construct, field, not, prim, set_field};
use crate::core::{Expr, ExprKind};
use crate::diagnostic::Span;
use crate::ir::{Prim, Ty};

impl Universe<'_> {
    /// An operation's operand number `index`, without its tag if the operation needs a certain one.
    pub fn operand(&mut self, operation: Operation, index: usize, value: Expr, span: Span) -> Expr {
        let tags: &[Tag] = match operation {
            Operation::Arithmetic(_) => &[Tag::Int, Tag::Int],
            Operation::Predecessor | Operation::IsZero | Operation::StringOfInt => &[Tag::Int],
            Operation::Not => &[Tag::Bool],
            Operation::Concatenate => &[Tag::String, Tag::String],
            Operation::Component(_) => &[Tag::Pair],
            Operation::Expect(tag) | Operation::Print { tag, .. } => &[tag],
            Operation::Read | Operation::Write => &[Tag::Ref],
            Operation::NewPrompt(_) => &[Tag::Unit],
            Operation::Compare(_) | Operation::Same | Operation::Pair | Operation::NewReference => &[],
        };
        match tags.get(index) {
            Some(&tag) => self.expect(tag, value, span),
            None => value,
        }
    }

    /// The value of an operation, whose first operand is at `place`. With a `store` it does not change the store.
    pub fn operate(&mut self, operation: Operation, mut operands: Vec<Expr>, place: Span, store: Option<Expr>) -> Expr {
        let (tag, payload) = match operation {
            Operation::Arithmetic(op @ (Prim::Div | Prim::Rem)) => {
                (Tag::Int, Expr::new(Ty::INT, ExprKind::Checked(op, operands)))
            }
            Operation::Arithmetic(op) => (Tag::Int, prim(op, operands, Ty::INT)),
            Operation::Compare(comparison) => {
                let args = [self.place(place)].into_iter().chain(store).chain(operands).collect();
                (Tag::Bool, self.call(Support::Comparison(comparison), args))
            }
            Operation::Same => (Tag::Bool, self.call(Support::Same, operands)),
            Operation::Not => (Tag::Bool, not(operands.remove(0))),
            Operation::Predecessor => (Tag::Int, self.call(Support::Predecessor, operands)),
            Operation::IsZero => (Tag::Bool, self.call(Support::IsZero, operands)),
            Operation::Concatenate => (Tag::String, self.call(Support::Concatenate, operands)),
            Operation::StringOfInt => (Tag::String, self.call(Support::StringOfInt, operands)),
            Operation::Pair => (Tag::Pair, construct(0, operands, self.payload(Tag::Pair))),
            Operation::Component(index) => return field(operands.remove(0), index, self.value),
            Operation::Expect(tag) => (tag, operands.remove(0)),
            Operation::Print { name, tag, newline } => {
                (Tag::Unit, self.call(Support::Print { name, tag, newline }, operands))
            }
            Operation::Read => return self.contents(operands.remove(0), store),
            Operation::NewReference => (Tag::Ref, construct(0, operands, self.payload(Tag::Ref))),
            Operation::Write => (Tag::Unit, set_field(operands.remove(0), 0, operands.remove(0))),
            Operation::NewPrompt(tag) => (tag, self.call(Support::NewPrompt, operands)),
        };
        self.tagged(tag, payload)
    }

    /// What a reference's payload refers to.
    pub fn contents(&mut self, reference: Expr, store: Option<Expr>) -> Expr {
        match store {
            Some(store) => self.call(Support::Lookup, vec![field(store, 1, self.tree), reference]),
            None => field(reference, 0, self.value),
        }
    }
}
