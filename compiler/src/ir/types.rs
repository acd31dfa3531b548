//! Monomorphic types, interned so that equal types have equal ids.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::{Symbol, Var};

/// An interned [`Type`]. A type's parts always have smaller ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);
entity_impl!(Ty, "type");

impl Ty {
    pub const UNIT: Ty = Ty(0);
    pub const BOOL: Ty = Ty(1);
    pub const CHAR: Ty = Ty(2);
    pub const INT: Ty = Ty(3);
    pub const FLOAT: Ty = Ty(4);
    pub const STRING: Ty = Ty(5);
}

/// A record or variant type at given arguments: `int list` and `float list` have different ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(u32);
entity_impl!(DataId, "data");

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Type {
    Unit,
    Bool,
    Char,
    /// Also stands for the source's `int32` and `int64`.
    Int,
    Float,
    /// Also stands for the source's `bytes`.
    String,
    /// A base type with no values: what is left of a type variable that the source leaves open.
    Opaque(Symbol),
    /// Two or more immutable fields. It is built and read like a record, as constructor 0.
    Tuple(Vec<Ty>),
    Array(Ty),
    Data(DataId),
    /// Core only: a function. It has one parameter until uncurrying.
    Arrow(Vec<Ty>, Ty),
    /// Core only: what an effect handler captures. It takes the first type and gives the second.
    Resumption(Ty, Ty),
    /// `T1 → … → Tn → ⊥`: a function that never returns. After closure conversion, closed code.
    Not(Vec<Ty>),
    /// After closure conversion: `∃e. code(e, T1, …, Tn) × e`.
    Closure(Vec<Ty>),
    /// The `e` of the `unpack` that binds this environment variable.
    Hidden(Var),
}

#[derive(Clone, Debug)]
pub struct DataDef {
    /// With `args`, how people know the type: `list` and `[int]`. Neither need be unique.
    pub name: Symbol,
    pub args: Vec<Ty>,
    /// A record has exactly one constructor, and only a record has mutable fields.
    pub constructors: Vec<Constructor>,
    /// For a closure's environment, which is a record: the only code that it can be packed with.
    pub environment_of: Option<Var>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The label of a source record's field.
    pub name: Option<Symbol>,
    pub ty: Ty,
    pub mutable: bool,
}

impl Field {
    /// An immutable field without a label.
    pub fn plain(ty: Ty) -> Field {
        Field { name: None, ty, mutable: false }
    }
}

#[derive(Clone)]
pub struct Types {
    types: PrimaryMap<Ty, Type>,
    ids: FxHashMap<Type, Ty>,
    pub data: PrimaryMap<DataId, DataDef>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Types { types: PrimaryMap::new(), ids: FxHashMap::default(), data: PrimaryMap::new() };
        for base in [Type::Unit, Type::Bool, Type::Char, Type::Int, Type::Float, Type::String] {
            types.intern(base);
        }
        types
    }
}

impl std::ops::Index<Ty> for Types {
    type Output = Type;

    fn index(&self, ty: Ty) -> &Type {
        &self.types[ty]
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> Ty {
        if let Some(&id) = self.ids.get(&ty) {
            return id;
        }
        let id = self.types.push(ty.clone());
        self.ids.insert(ty, id);
        id
    }

    /// Every type interned so far, parts first.
    pub fn all(&self) -> impl Iterator<Item = Ty> + use<> {
        self.types.keys()
    }

    pub fn new_data(&mut self, def: DataDef) -> Ty {
        let id = self.data.push(def);
        self.intern(Type::Data(id))
    }

    pub fn data_def(&self, ty: Ty) -> Option<&DataDef> {
        match self[ty] {
            Type::Data(id) => Some(&self.data[id]),
            _ => None,
        }
    }

    /// How many constructors `ty` has: one for a tuple, none for a type that is not built from fields.
    pub fn constructor_count(&self, ty: Ty) -> usize {
        match &self[ty] {
            Type::Tuple(_) => 1,
            Type::Data(id) => self.data[*id].constructors.len(),
            _ => 0,
        }
    }

    /// The fields of one constructor of a tuple, record or variant type, if there is such a constructor.
    pub fn fields(&self, ty: Ty, constructor: u32) -> Option<Vec<Field>> {
        match &self[ty] {
            Type::Tuple(parts) if constructor == 0 => Some(parts.iter().copied().map(Field::plain).collect()),
            Type::Data(id) => Some(self.data[*id].constructors.get(constructor as usize)?.fields.clone()),
            _ => None,
        }
    }

    /// One field of a tuple or record type, if there is such a field.
    pub fn field(&self, ty: Ty, index: u32) -> Option<Field> {
        match &self[ty] {
            Type::Tuple(parts) => parts.get(index as usize).copied().map(Field::plain),
            Type::Data(id) => match self.data[*id].constructors.as_slice() {
                [only] => only.fields.get(index as usize).copied(),
                _ => None,
            },
            _ => None,
        }
    }
}
