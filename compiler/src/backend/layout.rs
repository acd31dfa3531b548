//! How values of each type are held in registers and in memory. `cpsc_runtime::abi` describes the objects.

use cpsc_runtime::abi::{CONTENTS_OFFSET, Extended, MAX_NARROW_FIELDS, WORD, extended_header, record_header};
use cranelift_entity::SecondaryMap;

use crate::cps::{Filled, Program, filled_constructors};
use crate::ir::{DataDef, Ty, Type, Types};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Repr {
    /// Takes no register and no field.
    #[default]
    Void,
    /// An untraced word. Code is held as its index in the code table.
    Word,
    Float,
    /// An object's address or a constant constructor's index.
    Pointer,
}

#[derive(Clone)]
pub enum Shape {
    /// No fields: the value is the constructor's index.
    Constant,
    /// The value is that of its one field, which can never be taken for a constant. So `Some` of a record is free.
    Unboxed,
    Boxed(Record),
}

#[derive(Clone)]
pub struct Record {
    /// `None` for a field that takes no room.
    pub offsets: Vec<Option<i32>>,
    pointers: usize,
    scalars: usize,
}

impl Record {
    fn new(fields: impl Iterator<Item = Repr> + Clone) -> Record {
        let pointers = fields.clone().filter(|&repr| repr == Repr::Pointer).count();
        let scalars = fields.clone().filter(|&repr| repr != Repr::Void).count() - pointers;
        let start = if pointers + scalars > MAX_NARROW_FIELDS { CONTENTS_OFFSET } else { WORD };
        let (mut pointer_slots, mut scalar_slots) = (0..pointers, pointers..pointers + scalars);
        let slot = |repr| match repr {
            Repr::Void => None,
            Repr::Pointer => pointer_slots.next(),
            Repr::Word | Repr::Float => scalar_slots.next(),
        };
        let offsets = fields.map(slot).map(|slot| slot.map(|slot| (start + slot * WORD) as i32)).collect();
        Record { offsets, pointers, scalars }
    }

    pub fn stored_fields(&self) -> usize {
        self.pointers + self.scalars
    }

    /// The words that precede the fields.
    pub fn header(&self, tag: u32) -> Vec<u64> {
        if self.stored_fields() > MAX_NARROW_FIELDS {
            vec![extended_header(Extended::WideRecord, tag), (self.pointers | self.scalars << 32) as u64]
        } else {
            vec![record_header(tag, self.pointers, self.scalars)]
        }
    }

    pub fn bytes(&self) -> usize {
        let header = if self.stored_fields() > MAX_NARROW_FIELDS { CONTENTS_OFFSET } else { WORD };
        header + self.stored_fields() * WORD
    }
}

pub struct Layouts {
    reprs: SecondaryMap<Ty, Repr>,
    shapes: SecondaryMap<Ty, Vec<Shape>>,
}

impl Layouts {
    pub fn new(program: &Program) -> Layouts {
        let (types, filled) = (&program.tables.types, filled_constructors(program));
        let mut layouts = Layouts { reprs: SecondaryMap::new(), shapes: SecondaryMap::new() };
        for ty in types.all() {
            layouts.reprs[ty] = match &types[ty] {
                Type::Unit | Type::Opaque(_) | Type::Arrow(..) | Type::Resumption(..) => Repr::Void,
                Type::Bool | Type::Char | Type::Int | Type::Not(_) => Repr::Word,
                Type::Float => Repr::Float,
                Type::Data(id) if is_enumeration(&types.data[*id]) => Repr::Word,
                Type::String | Type::Tuple(_) | Type::Array(_) | Type::Data(_) | Type::Closure(_) | Type::Hidden(_) => {
                    Repr::Pointer
                }
            };
        }
        for ty in types.all() {
            layouts.shapes[ty] = match &types[ty] {
                Type::Tuple(fields) => vec![Shape::Boxed(Record::new(fields.iter().map(|&ty| layouts.reprs[ty])))],
                Type::Data(id) => layouts.data_shapes(ty, &types.data[*id], types, &filled),
                _ => continue,
            };
        }
        layouts
    }

    fn data_shapes(&self, ty: Ty, data: &DataDef, types: &Types, filled: &Filled) -> Vec<Shape> {
        let with_fields = data.constructors.iter().filter(|constructor| !constructor.fields.is_empty()).count();
        let is_filled = (0..data.constructors.len() as u32).any(|index| filled.contains(&(ty, index)));
        let may_unbox = with_fields == 1 && data.constructors.len() > 1 && !is_filled;
        let shapes = data.constructors.iter().map(|constructor| match constructor.fields.as_slice() {
            [] if data.environment_of.is_none() => Shape::Constant,
            [only] if may_unbox && is_always_an_object(only.ty, types) => Shape::Unboxed,
            fields => Shape::Boxed(Record::new(fields.iter().map(|field| self.reprs[field.ty]))),
        });
        shapes.collect()
    }

    pub fn repr(&self, ty: Ty) -> Repr {
        self.reprs[ty]
    }

    /// One for each constructor.
    pub fn shapes(&self, ty: Ty) -> &[Shape] {
        &self.shapes[ty]
    }

    pub fn shape(&self, ty: Ty, constructor: u32) -> &Shape {
        &self.shapes[ty][constructor as usize]
    }
}

fn is_enumeration(data: &DataDef) -> bool {
    data.environment_of.is_none() && data.constructors.iter().all(|constructor| constructor.fields.is_empty())
}

fn is_always_an_object(ty: Ty, types: &Types) -> bool {
    match &types[ty] {
        Type::String | Type::Tuple(_) | Type::Array(_) | Type::Closure(_) => true,
        Type::Data(id) => {
            let constructors = &types.data[*id].constructors;
            !constructors.is_empty() && constructors.iter().all(|constructor| !constructor.fields.is_empty())
        }
        _ => false,
    }
}
