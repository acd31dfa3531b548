//! The primitive operations. None raises, calls back or captures.
//!
//! Some have a precondition. The compiler establishes it wherever it emits one of them; in a program that was read
//! from text, the back end tests it and stops the program if it fails.

use cpsc_runtime::abi::Routine;

use super::Global;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// One of the runtime's leaf routines.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct RoutineId(u16);

impl RoutineId {
    pub fn named(name: &str) -> Option<RoutineId> {
        cpsc_runtime::ROUTINES.iter().position(|routine| routine.name == name).map(|index| RoutineId(index as u16))
    }

    pub fn routine(self) -> &'static Routine {
        &cpsc_runtime::ROUTINES[usize::from(self.0)]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Prim {
    // int, int → int, wrapping. Shifts take their count modulo 64.
    Add,
    Sub,
    Mul,
    /// Needs a divisor other than zero, as does `Rem`.
    Div,
    Rem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRightLogical,
    ShiftRightArithmetic,
    /// T, T → bool, where T is int, char, bool or float. Floats compare as IEEE 754 says.
    Compare(Comparison),
    /// int, int → bool: less, as unsigned numbers.
    Below,
    /// bool → bool
    Not,
    /// T, T → bool: physical equality, at any type.
    Same,

    // float, float → float
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    // float → float
    FloatNeg,
    FloatAbs,
    FloatSqrt,

    IntToFloat,
    /// Truncates and saturates; NaN gives 0.
    FloatToInt,
    FloatToBits,
    FloatOfBits,
    /// T → int, where T is char, bool or a data type: the character's code, 0 or 1, or the constructor's index.
    Ordinal,
    /// int → char: the low eight bits.
    CharOfInt,

    /// fields → T: that constructor of the result's tuple, record or variant type.
    Construct(u32),
    /// Reads a field of a tuple or record.
    Field(u32),
    /// record, value → unit: writes a mutable field.
    SetField(u32),
    /// T, value → unit: completes a value that was built before one of its fields was known, and whose field nothing has
    /// read yet. Needs a value that was built at run time, by this constructor.
    Fill {
        constructor: u32,
        field: u32,
    },

    /// elements → T array
    ArrayOf,
    /// int, T → T array. A length that is negative or too great is the same as running out of heap.
    ArrayMake,
    ArrayLength,
    /// Needs an index in range, as does `ArraySet`.
    ArrayGet,
    ArraySet,
    /// source, start, target, start, count → unit. Needs both ranges to exist; they may overlap.
    ArrayBlit,

    /// int → string, filled with zeros. A bad length is treated as by `ArrayMake`.
    StringMake,
    StringLength,
    /// Needs an index in range, as does `StringSet`.
    StringGet,
    StringSet,
    /// As `ArrayBlit`.
    StringBlit,

    Routine(RoutineId),
    /// bool → unit: collects the nursery, or the whole heap if the argument is true.
    Collect,

    /// CPS only; no arguments. Needs a slot that has been written.
    GetGlobal(Global),
    /// CPS only; value → unit.
    SetGlobal(Global),
    /// After closure conversion only; code, environment → closure. The environment's type must be that code's own.
    Pack,
}

/// The primitives that take no parameter, by the names that the library and the `.cps` format use.
const NAMED: &[(&str, Prim)] = &[
    ("add", Prim::Add),
    ("sub", Prim::Sub),
    ("mul", Prim::Mul),
    ("div", Prim::Div),
    ("rem", Prim::Rem),
    ("and", Prim::And),
    ("or", Prim::Or),
    ("xor", Prim::Xor),
    ("lsl", Prim::ShiftLeft),
    ("lsr", Prim::ShiftRightLogical),
    ("asr", Prim::ShiftRightArithmetic),
    ("eq", Prim::Compare(Comparison::Equal)),
    ("ne", Prim::Compare(Comparison::NotEqual)),
    ("lt", Prim::Compare(Comparison::Less)),
    ("le", Prim::Compare(Comparison::LessOrEqual)),
    ("gt", Prim::Compare(Comparison::Greater)),
    ("ge", Prim::Compare(Comparison::GreaterOrEqual)),
    ("below", Prim::Below),
    ("not", Prim::Not),
    ("same", Prim::Same),
    ("float_add", Prim::FloatAdd),
    ("float_sub", Prim::FloatSub),
    ("float_mul", Prim::FloatMul),
    ("float_div", Prim::FloatDiv),
    ("float_neg", Prim::FloatNeg),
    ("float_abs", Prim::FloatAbs),
    ("float_sqrt", Prim::FloatSqrt),
    ("int_to_float", Prim::IntToFloat),
    ("float_to_int", Prim::FloatToInt),
    ("float_to_bits", Prim::FloatToBits),
    ("float_of_bits", Prim::FloatOfBits),
    ("ordinal", Prim::Ordinal),
    ("char_of_int", Prim::CharOfInt),
    ("array_of", Prim::ArrayOf),
    ("array_make", Prim::ArrayMake),
    ("array_length", Prim::ArrayLength),
    ("array_get", Prim::ArrayGet),
    ("array_set", Prim::ArraySet),
    ("array_blit", Prim::ArrayBlit),
    ("string_make", Prim::StringMake),
    ("string_length", Prim::StringLength),
    ("string_get", Prim::StringGet),
    ("string_set", Prim::StringSet),
    ("string_blit", Prim::StringBlit),
    ("collect", Prim::Collect),
    ("pack", Prim::Pack),
];

impl Prim {
    /// The primitive or runtime routine of this name.
    pub fn named(name: &str) -> Option<Prim> {
        let plain = NAMED.iter().find(|(known, _)| *known == name).map(|&(_, prim)| prim);
        plain.or_else(|| RoutineId::named(name).map(Prim::Routine))
    }

    /// The inverse of [`Prim::named`]; `None` for a primitive with a constructor, field or slot in it.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Prim::Routine(id) => Some(id.routine().name),
            _ => NAMED.iter().find(|(_, prim)| *prim == self).map(|&(name, _)| name),
        }
    }
}
