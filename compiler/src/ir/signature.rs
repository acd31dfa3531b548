//! The typing rules of the primitives, for the checkers and the reader of `.cps` text. No pass uses them.

use cpsc_runtime::abi::Kind;

use super::{Field, Prim, Tables, Ty, Type};

/// Why a primitive does not fit its operands or its result.
#[derive(Debug)]
pub enum Misfit {
    /// It takes this many operands.
    Count(usize),
    /// An operand's position, and what was expected there.
    Operand(usize, String),
    /// What kind of type the result must have.
    Result(String),
}

impl Misfit {
    /// Words the misfit. `operand` gives the phrase for the operand at a position.
    pub fn describe(
        &self,
        tables: &Tables,
        prim: Prim,
        (operands, result): (&[Ty], Ty),
        operand: impl FnOnce(usize) -> String,
    ) -> String {
        let name = match prim {
            Prim::Construct(index) => match tables.types.data_def(result) {
                Some(def) => match def.constructors.get(index as usize) {
                    Some(constructor) => format!("`{}`", tables.symbols.text(constructor.name)),
                    None => format!("constructor {index}"),
                },
                None => "this construction".into(),
            },
            Prim::Field(_) => "reading a field".into(),
            Prim::SetField(_) => "writing a field".into(),
            Prim::Fill { .. } => "`fill`".into(),
            Prim::GetGlobal(slot) | Prim::SetGlobal(slot) => {
                format!("`@{}`", tables.symbols.text(tables.globals[slot].name))
            }
            _ => format!("`{}`", prim.name().unwrap_or_default()),
        };
        match self {
            Misfit::Count(count) => {
                format!("{name} takes {}, but is given {}", counted(*count, "operand"), operands.len())
            }
            Misfit::Operand(index, expected) => {
                format!(
                    "{} has type `{}`, but {name} expects {expected}",
                    operand(*index),
                    tables.show(operands[*index])
                )
            }
            Misfit::Result(expected) => {
                format!("the result has type `{}`, but {name} gives {expected}", tables.show(result))
            }
        }
    }
}

/// "1 field", "2 fields".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Checks that `prim` takes `operands` and gives `result`.
pub fn check_prim(tables: &Tables, prim: Prim, operands: &[Ty], result: Ty) -> Result<(), Misfit> {
    match prim_result(tables, prim, operands, result)? {
        found if found == result => Ok(()),
        found => Err(Misfit::Result(format!("`{}`", tables.show(found)))),
    }
}

/// The type that `prim` gives. Those that build a tuple, a data value, an array or a closure build a `built`.
pub fn prim_result(tables: &Tables, prim: Prim, operands: &[Ty], built: Ty) -> Result<Ty, Misfit> {
    const INT: Ty = Ty::INT;
    const FLOAT: Ty = Ty::FLOAT;
    const STRING: Ty = Ty::STRING;
    const UNIT: Ty = Ty::UNIT;
    const BOOL: Ty = Ty::BOOL;
    let types = &tables.types;
    let takes = |params: &[Ty], result: Ty| {
        if params.len() != operands.len() {
            return Err(Misfit::Count(params.len()));
        }
        match params.iter().zip(operands).position(|(param, operand)| param != operand) {
            Some(index) => Err(Misfit::Operand(index, format!("`{}`", tables.show(params[index])))),
            None => Ok(result),
        }
    };
    let first = |count: usize| if operands.len() == count { Ok(operands[0]) } else { Err(Misfit::Count(count)) };
    let wrong_first = |expected: &str| Misfit::Operand(0, expected.into());
    let element = |count: usize| match types[first(count)?] {
        Type::Array(element) => Ok(element),
        _ => Err(wrong_first("an array")),
    };
    let built_element = || match types[built] {
        Type::Array(element) => Ok(element),
        _ => Err(Misfit::Result("an array".into())),
    };
    let field = |count: usize, index: u32| {
        types.field(first(count)?, index).ok_or_else(|| wrong_first(&format!("a tuple or record with a field {index}")))
    };
    match prim {
        Prim::Add
        | Prim::Sub
        | Prim::Mul
        | Prim::Div
        | Prim::Rem
        | Prim::And
        | Prim::Or
        | Prim::Xor
        | Prim::ShiftLeft
        | Prim::ShiftRightLogical
        | Prim::ShiftRightArithmetic => takes(&[INT, INT], INT),
        Prim::Compare(_) => match first(2)? {
            ty @ (INT | Ty::CHAR | BOOL | FLOAT) => takes(&[ty, ty], BOOL),
            _ => Err(wrong_first("`int`, `char`, `bool` or `float`")),
        },
        Prim::Below => takes(&[INT, INT], BOOL),
        Prim::Not => takes(&[BOOL], BOOL),
        Prim::Same => takes(&[first(2)?; 2], BOOL),
        Prim::FloatAdd | Prim::FloatSub | Prim::FloatMul | Prim::FloatDiv => takes(&[FLOAT, FLOAT], FLOAT),
        Prim::FloatNeg | Prim::FloatAbs | Prim::FloatSqrt => takes(&[FLOAT], FLOAT),
        Prim::IntToFloat | Prim::FloatOfBits => takes(&[INT], FLOAT),
        Prim::FloatToInt | Prim::FloatToBits => takes(&[FLOAT], INT),
        Prim::Ordinal => match types[first(1)?] {
            Type::Char | Type::Bool | Type::Data(_) => Ok(INT),
            _ => Err(wrong_first("`char`, `bool` or a data type")),
        },
        Prim::CharOfInt => takes(&[INT], Ty::CHAR),
        Prim::Construct(index) => match types.fields(built, index) {
            Some(fields) => takes(&fields.iter().map(|field| field.ty).collect::<Vec<_>>(), built),
            None => Err(Misfit::Result(format!("a type that has a constructor {index}"))),
        },
        Prim::Field(index) => Ok(field(1, index)?.ty),
        Prim::SetField(index) => match field(2, index)? {
            Field { mutable: true, ty, .. } => takes(&[operands[0], ty], UNIT),
            _ => Err(wrong_first("a record in which that field is mutable")),
        },
        Prim::Fill { constructor, field } => {
            let target = first(2)?;
            let filled = match types.data_def(target) {
                Some(def) => {
                    def.constructors.get(constructor as usize).and_then(|c| c.fields.get(field as usize)).copied()
                }
                None => types.field(target, field).filter(|_| constructor == 0),
            };
            let missing = || wrong_first(&format!("a type whose constructor {constructor} has a field {field}"));
            takes(&[target, filled.ok_or_else(missing)?.ty], UNIT)
        }
        Prim::ArrayOf => takes(&vec![built_element()?; operands.len()], built),
        Prim::ArrayMake => first(2).and_then(|_| takes(&[INT, built_element()?], built)),
        Prim::ArrayLength => element(1).map(|_| INT),
        Prim::ArrayGet => element(2).and_then(|element| takes(&[operands[0], INT], element)),
        Prim::ArraySet => element(3).and_then(|element| takes(&[operands[0], INT, element], UNIT)),
        Prim::ArrayBlit => element(5).and_then(|_| takes(&[operands[0], INT, operands[0], INT, INT], UNIT)),
        Prim::StringMake => takes(&[INT], STRING),
        Prim::StringLength => takes(&[STRING], INT),
        Prim::StringGet => takes(&[STRING, INT], Ty::CHAR),
        Prim::StringSet => takes(&[STRING, INT, Ty::CHAR], UNIT),
        Prim::StringBlit => takes(&[STRING, INT, STRING, INT, INT], UNIT),
        Prim::Routine(id) => {
            let routine = id.routine();
            takes(&routine.params.iter().map(|&kind| type_of(kind)).collect::<Vec<_>>(), type_of(routine.result))
        }
        Prim::Collect => takes(&[BOOL], UNIT),
        Prim::GetGlobal(slot) => takes(&[], tables.globals[slot].ty),
        Prim::SetGlobal(slot) => takes(&[tables.globals[slot].ty], UNIT),
        Prim::Pack => {
            let code = first(2)?;
            let Type::Not(params) = &types[code] else { return Err(wrong_first("code")) };
            let [environment, rest @ ..] = params.as_slice() else {
                return Err(wrong_first("code that takes an environment"));
            };
            takes(&[code, *environment], built)?;
            match &types[built] {
                Type::Closure(params) if params == rest => Ok(built),
                _ => Err(Misfit::Result(format!("a closure of the code's type, `{}`", tables.show(code)))),
            }
        }
    }
}

fn type_of(kind: Kind) -> Ty {
    match kind {
        Kind::Unit => Ty::UNIT,
        Kind::Bool => Ty::BOOL,
        Kind::Char => Ty::CHAR,
        Kind::Int => Ty::INT,
        Kind::Float => Ty::FLOAT,
        Kind::String => Ty::STRING,
    }
}
