//! The names that an untyped program starts with.

use super::universe::Tag;
use crate::core::Control;
use crate::ir::{Comparison, Prim, Ty};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    /// A primitive from two integers to one.
    Arithmetic(Prim),
    Compare(Comparison),
    Same,
    Not,
    /// `Nb.pred`, which stops at zero.
    Predecessor,
    IsZero,
    Concatenate,
    StringOfInt,
    Pair,
    Component(u32),
    /// Checks the operand's tag, and gives the operand.
    Expect(Tag),
    Print {
        name: &'static str,
        tag: Tag,
        newline: bool,
    },
    NewReference,
    Read,
    Write,
    /// Makes a prompt, or a prompt tag.
    NewPrompt(Tag),
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Constant(i64),
    Operation(Operation),
    /// `a op n`, for a given `n`.
    Section(Prim, i64),
    /// `r := !r op 1`
    Update(Prim),
    Negate,
    NotSame,
    Ignore,
    /// `&&` if true, otherwise `||`.
    Both(bool),
    /// `f @@ x` and `Cont.throw f x`, or if reversed, `x |> f`.
    Apply {
        reversed: bool,
    },
    Control {
        operator: Control,
        named: bool,
    },
}

impl Builtin {
    pub fn named(name: &str) -> Option<Builtin> {
        BUILTINS.iter().find(|(known, _)| *known == name).map(|&(_, builtin)| builtin)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|&(name, _)| name)
    }

    pub fn arity(self) -> usize {
        use Operation::*;
        match self {
            Builtin::Constant(_) => 0,
            Builtin::Operation(Arithmetic(_) | Compare(_) | Same | Concatenate | Pair | Write) => 2,
            Builtin::NotSame | Builtin::Both(_) | Builtin::Apply { .. } => 2,
            Builtin::Operation(_) | Builtin::Section(..) | Builtin::Update(_) | Builtin::Negate | Builtin::Ignore => 1,
            Builtin::Control { operator: Control::CallWithPrompt, .. } => 3,
            Builtin::Control { named, .. } => 1 + usize::from(named),
        }
    }
}

const fn arithmetic(prim: Prim) -> Builtin {
    Builtin::Operation(Operation::Arithmetic(prim))
}

const fn comparison(comparison: Comparison) -> Builtin {
    Builtin::Operation(Operation::Compare(comparison))
}

const fn printer(name: &'static str, tag: Tag, newline: bool) -> (&'static str, Builtin) {
    (name, Builtin::Operation(Operation::Print { name, tag, newline }))
}

const fn unnamed(operator: Control) -> Builtin {
    Builtin::Control { operator, named: false }
}

const fn named(operator: Control) -> Builtin {
    Builtin::Control { operator, named: true }
}

const fn capture(body_delimited: bool, resumption_delimited: bool) -> Control {
    Control::Capture { body_delimited, resumption_delimited }
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("max_int", Builtin::Constant(i64::MAX)),
    ("min_int", Builtin::Constant(i64::MIN)),
    ("+", arithmetic(Prim::Add)),
    ("-", arithmetic(Prim::Sub)),
    ("*", arithmetic(Prim::Mul)),
    ("/", arithmetic(Prim::Div)),
    ("mod", arithmetic(Prim::Rem)),
    ("land", arithmetic(Prim::And)),
    ("lor", arithmetic(Prim::Or)),
    ("lxor", arithmetic(Prim::Xor)),
    ("lsl", arithmetic(Prim::ShiftLeft)),
    ("lsr", arithmetic(Prim::ShiftRightLogical)),
    ("asr", arithmetic(Prim::ShiftRightArithmetic)),
    ("~-", Builtin::Negate),
    ("~+", Builtin::Operation(Operation::Expect(Tag::Int))),
    ("lnot", Builtin::Section(Prim::Xor, -1)),
    ("succ", Builtin::Section(Prim::Add, 1)),
    ("pred", Builtin::Section(Prim::Sub, 1)),
    ("iszero", Builtin::Operation(Operation::IsZero)),
    ("Nb.succ", Builtin::Section(Prim::Add, 1)),
    ("Nb.pred", Builtin::Operation(Operation::Predecessor)),
    ("Nb.iszero", Builtin::Operation(Operation::IsZero)),
    ("=", comparison(Comparison::Equal)),
    ("<>", comparison(Comparison::NotEqual)),
    ("<", comparison(Comparison::Less)),
    ("<=", comparison(Comparison::LessOrEqual)),
    (">", comparison(Comparison::Greater)),
    (">=", comparison(Comparison::GreaterOrEqual)),
    ("==", Builtin::Operation(Operation::Same)),
    ("!=", Builtin::NotSame),
    ("not", Builtin::Operation(Operation::Not)),
    ("&&", Builtin::Both(true)),
    ("||", Builtin::Both(false)),
    ("fst", Builtin::Operation(Operation::Component(0))),
    ("snd", Builtin::Operation(Operation::Component(1))),
    ("ignore", Builtin::Ignore),
    ("@@", Builtin::Apply { reversed: false }),
    ("|>", Builtin::Apply { reversed: true }),
    ("ref", Builtin::Operation(Operation::NewReference)),
    ("!", Builtin::Operation(Operation::Read)),
    (":=", Builtin::Operation(Operation::Write)),
    ("incr", Builtin::Update(Prim::Add)),
    ("decr", Builtin::Update(Prim::Sub)),
    ("^", Builtin::Operation(Operation::Concatenate)),
    ("string_of_int", Builtin::Operation(Operation::StringOfInt)),
    printer("print_int", Tag::Int, false),
    printer("print_char", Tag::Char, false),
    printer("print_string", Tag::String, false),
    printer("print_endline", Tag::String, true),
    printer("print_newline", Tag::Unit, true),
    ("callcc", unnamed(Control::Callcc)),
    ("Cont.callcc", unnamed(Control::Callcc)),
    ("Cont.throw", Builtin::Apply { reversed: false }),
    ("reset", unnamed(Control::Reset)),
    ("prompt", unnamed(Control::Reset)),
    ("shift", unnamed(capture(true, true))),
    ("control", unnamed(capture(true, false))),
    ("abort", unnamed(Control::Abort)),
    ("Prompt.make", Builtin::Operation(Operation::NewPrompt(Tag::Prompt))),
    ("Prompt.reset", named(Control::Reset)),
    ("Prompt.shift", named(capture(true, true))),
    ("Prompt.control", named(capture(true, false))),
    ("Prompt.shift0", named(capture(false, true))),
    ("Prompt.control0", named(capture(false, false))),
    ("Prompt.abort", named(Control::Abort)),
    ("make_prompt_tag", Builtin::Operation(Operation::NewPrompt(Tag::TaggedPrompt))),
    ("call_with_prompt", named(Control::CallWithPrompt)),
    // The translations fill in the type of the answer.
    ("abort_to_prompt", named(Control::AbortToPrompt { answer: Ty::UNIT })),
];
