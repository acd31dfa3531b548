//! Answer types, after Danvy and Filinski, with Asai and Kameyama's polymorphism.
//!
//! Inference goes through the text from left to right, and keeps the type that the nearest delimiter is *due* from here
//! on. A call needs that type to be its arrow's `outer`, and leaves its `inner`:
//!
//! ```text
//! reset (fun () -> 1 + shift (fun k -> string_of_int (k 2)))
//!                ↑ string is due                           ↑ int is due, and the body gives one
//! ```
//!
//! So `inner` is what the call's continuation gives, and `outer` what the delimiter then gives. An arrow is written
//! `param / inner -> result / outer`. A *pure* one has [`TypeId::PURE`] for both. An *answer variable* stands for a real
//! answer type; the variables of an arrow that is not decided yet may also become `PURE`. To *open* a type, at a use, is
//! to give its pure arrows answer variables; to *close* it, at a `let`, is to make pure those that nothing has constrained.
//!
//! [`threading`] has the rules for each way of running code, and [`purity`] finds the functions that leave any answer type
//! alone. This folder sees no expressions and formats no messages: it fails with an [`AnswerError`].

mod primitives;
mod purity;
mod threading;

use super::types::{Level, Mismatch, Opening, TOP_LEVEL, TypeStore};
use crate::diagnostic::Span;
use crate::typed::{Primitive, TypeId};
use primitives::primitive_type;
use purity::Purity;
pub use purity::{Carried, Mark};
pub use threading::{Alternatives, Answer, Delimiter};

pub struct AnswerTypes {
    /// Whether the program has an unnamed control operator. If not, every arrow is pure.
    are_inferred: bool,
    /// That of the delimiter around the program.
    program: TypeId,
    due: Answer,
    pub purity: Purity,
}

/// Two answer types that had to be equal.
pub struct AnswerError {
    pub span: Span,
    pub source: Source,
    pub given: TypeId,
    pub wanted: TypeId,
    pub mismatch: Mismatch,
    /// The call that asked for `wanted`.
    pub set_by: Option<Span>,
    pub delimiter: Option<Delimiter>,
    /// If the fault is in the constraints of a scheme, the use of the variable that has the scheme.
    pub instance: Option<Span>,
}

/// What gives the type that does not fit.
#[derive(Clone, Copy)]
pub enum Source {
    Call,
    /// The code after the use of a function.
    Continuation,
    /// The value of a delimiter's body.
    DelimitedValue,
    /// Whatever follows a call of the function that ends here.
    Return,
    /// The code before something that must keep the answer type, and the words for that thing.
    Before(&'static str),
    Branch,
    ProgramEnd,
}

pub type Answering<T> = Result<T, Box<AnswerError>>;

impl AnswerTypes {
    pub fn new(are_inferred: bool, types: &mut TypeStore) -> AnswerTypes {
        let program = types.answer_var(TOP_LEVEL);
        AnswerTypes { are_inferred, program, due: Answer::new(program, None), purity: Purity::default() }
    }

    pub fn are_inferred(&self) -> bool {
        self.are_inferred
    }

    pub fn of_program(&self) -> TypeId {
        self.program
    }

    /// The types that the code since `mark` shares with what follows it, whose variables cannot be quantified.
    pub fn unsettled_types(&self, mark: Mark) -> Vec<TypeId> {
        self.purity.types_since(mark).chain([self.due.ty]).collect()
    }

    pub fn due_type(&self) -> TypeId {
        self.due.ty
    }

    pub fn fresh(&self, level: Level, types: &mut TypeStore) -> TypeId {
        if self.are_inferred { types.answer_var(level) } else { TypeId::PURE }
    }

    pub fn of_primitive(&self, primitive: Primitive, declared: TypeId, types: &mut TypeStore) -> TypeId {
        if self.are_inferred { primitive_type(primitive, declared, types) } else { declared }
    }

    /// The type at which a value of type `ty` can be used at `span`.
    pub fn open(&mut self, ty: TypeId, mut opening: Opening, span: Span, types: &mut TypeStore) -> TypeId {
        let opened = types.open(ty, &mut opening);
        for (function, needed) in opening.undecided.into_iter().flatten() {
            self.purity.require(function, needed, span, Answer::new(needed.outer, None));
        }
        opened
    }
}
