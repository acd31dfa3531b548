//! What the library's `external`s can name. The name is resolved once, where the `external` is declared.

use crate::ir::{Comparison, Prim};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Primitive {
    /// An operation of the intermediate languages, whose precondition the library has tested.
    Plain(Prim),
    /// One that raises where its precondition fails.
    Checked(Prim),

    /// A function of OCaml's library that cpsc lacks. A program that reaches it is refused.
    Missing,

    Identity,
    /// `Obj.magic`, `Obj.repr` and `Obj.obj`.
    Cast,
    /// For `Parsing`: the place of a token's constructor among those without arguments, or -1 less that among the others.
    TokenNumber,
    /// For `Parsing`: a token's argument, or `()`, as an `Obj.t`.
    TokenValue,
    Ignore,
    Negate,
    Raise,
    Exit,
    /// `@@`
    Apply,
    /// `|>`
    Pipe,
    /// `&&` and `||`, which evaluate their second operand only if they must.
    ShortCircuit(Connective),
    /// The same as values, which have been given both operands.
    Strict(Connective),

    /// `fst`, `snd` and `!`.
    Field(u32),
    Ref,
    Assign,
    Increment,
    Decrement,

    LazyForce,
    LazyIsValue,
    LazyFromValue,

    /// `=`, `<` and their kin, at any type.
    Relation(Comparison),
    /// `==`
    Same,
    Compare,
    Hash,
    ExceptionText,
    ExceptionName,

    Callcc,
    /// An operator for the nearest unnamed delimiter. Only these have answer types.
    Unnamed(Delimited),
    /// An operator whose first argument is a prompt.
    Named(Delimited),
    CallWithPrompt,
    AbortToPrompt,
    Perform,
    Continue,
    Discontinue,
    /// Passes the operation that a handler has taken on to the next handler.
    Forward,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Connective {
    And,
    Or,
}

/// The operators of delimited control.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Delimited {
    Reset,
    Shift,
    Control,
    Shift0,
    Control0,
    Abort,
}

impl Primitive {
    /// The primitive that the library calls `%name`.
    pub fn named(name: &str) -> Option<Primitive> {
        Some(match name {
            "checked_div" => Primitive::Checked(Prim::Div),
            "checked_rem" => Primitive::Checked(Prim::Rem),
            "checked_array_get" => Primitive::Checked(Prim::ArrayGet),
            "checked_array_set" => Primitive::Checked(Prim::ArraySet),
            "checked_string_get" => Primitive::Checked(Prim::StringGet),
            "checked_string_set" => Primitive::Checked(Prim::StringSet),
            "missing" => Primitive::Missing,
            "identity" => Primitive::Identity,
            "cast" => Primitive::Cast,
            "token_number" => Primitive::TokenNumber,
            "token_value" => Primitive::TokenValue,
            "ignore" => Primitive::Ignore,
            "neg" => Primitive::Negate,
            "raise" => Primitive::Raise,
            "exit" => Primitive::Exit,
            "apply" => Primitive::Apply,
            "revapply" => Primitive::Pipe,
            "sequand" => Primitive::ShortCircuit(Connective::And),
            "sequor" => Primitive::ShortCircuit(Connective::Or),
            "fst" | "deref" => Primitive::Field(0),
            "snd" => Primitive::Field(1),
            "ref" => Primitive::Ref,
            "assign" => Primitive::Assign,
            "incr" => Primitive::Increment,
            "decr" => Primitive::Decrement,
            "lazy_force" => Primitive::LazyForce,
            "lazy_is_val" => Primitive::LazyIsValue,
            "lazy_from_val" => Primitive::LazyFromValue,
            "equal" => Primitive::Relation(Comparison::Equal),
            "notequal" => Primitive::Relation(Comparison::NotEqual),
            "lessthan" => Primitive::Relation(Comparison::Less),
            "lessequal" => Primitive::Relation(Comparison::LessOrEqual),
            "greaterthan" => Primitive::Relation(Comparison::Greater),
            "greaterequal" => Primitive::Relation(Comparison::GreaterOrEqual),
            "same" => Primitive::Same,
            "compare" => Primitive::Compare,
            "hash" => Primitive::Hash,
            "exn_to_string" => Primitive::ExceptionText,
            "exn_name" => Primitive::ExceptionName,
            "callcc" => Primitive::Callcc,
            "reset" => Primitive::Unnamed(Delimited::Reset),
            "shift" => Primitive::Unnamed(Delimited::Shift),
            "control" => Primitive::Unnamed(Delimited::Control),
            "abort" => Primitive::Unnamed(Delimited::Abort),
            "prompt_reset" => Primitive::Named(Delimited::Reset),
            "prompt_shift" => Primitive::Named(Delimited::Shift),
            "prompt_control" => Primitive::Named(Delimited::Control),
            "prompt_shift0" => Primitive::Named(Delimited::Shift0),
            "prompt_control0" => Primitive::Named(Delimited::Control0),
            "prompt_abort" => Primitive::Named(Delimited::Abort),
            "call_with_prompt" => Primitive::CallWithPrompt,
            "abort_to_prompt" => Primitive::AbortToPrompt,
            "perform" => Primitive::Perform,
            "continue" => Primitive::Continue,
            "discontinue" => Primitive::Discontinue,
            "forward" => Primitive::Forward,
            _ => Primitive::Plain(Prim::named(name)?),
        })
    }

    /// What this primitive is once it has become a value: `&&` and `||` then evaluate both operands.
    pub fn as_value(self) -> Primitive {
        match self {
            Primitive::ShortCircuit(connective) => Primitive::Strict(connective),
            other => other,
        }
    }
}
