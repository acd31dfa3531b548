//! The side tables of a program: its texts, types, variables, global slots and places.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::{Place, Places, Ty, Types};

/// An interned name or string literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

/// A variable. Each is bound once in a program.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "x");

/// A typed static slot that any code may read and write.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Global(u32);
entity_impl!(Global, "global");

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Const {
    Unit,
    Bool(bool),
    Char(u8),
    Int(i64),
    /// The float's bits.
    Float(u64),
    String(Symbol),
}

impl Const {
    pub fn ty(self) -> Ty {
        match self {
            Const::Unit => Ty::UNIT,
            Const::Bool(_) => Ty::BOOL,
            Const::Char(_) => Ty::CHAR,
            Const::Int(_) => Ty::INT,
            Const::Float(_) => Ty::FLOAT,
            Const::String(_) => Ty::STRING,
        }
    }
}

/// Whose code binds a variable. The library's stays strict under every strategy, and listings leave it out.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    User,
    Library,
}

#[derive(Clone, Copy, Debug)]
pub struct VarInfo {
    /// For people only: names need not be unique.
    pub name: Symbol,
    pub ty: Ty,
    pub origin: Origin,
    /// In a CPS term: whether it stands for a variable of the core term, rather than being the translation's own.
    pub is_from_source: bool,
    /// In a CPS term: the place of the primitive or the function that it names.
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug)]
pub struct GlobalInfo {
    pub name: Symbol,
    pub ty: Ty,
    /// Unless this is set, the slot is written once, before any read.
    pub mutable: bool,
}

#[derive(Clone, Default)]
pub struct Symbols {
    texts: PrimaryMap<Symbol, Box<[u8]>>,
    ids: FxHashMap<Box<[u8]>, Symbol>,
}

impl Symbols {
    pub fn intern(&mut self, text: impl AsRef<[u8]>) -> Symbol {
        let text = text.as_ref();
        if let Some(&symbol) = self.ids.get(text) {
            return symbol;
        }
        let symbol = self.texts.push(text.into());
        self.ids.insert(text.into(), symbol);
        symbol
    }

    pub fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol]
    }

    pub fn total_bytes(&self) -> usize {
        self.texts.values().map(|text| text.len()).sum()
    }

    pub fn text(&self, symbol: Symbol) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.bytes(symbol))
    }
}

#[derive(Clone, Default)]
pub struct Tables {
    pub symbols: Symbols,
    pub types: Types,
    pub vars: PrimaryMap<Var, VarInfo>,
    /// Empty in the core language.
    pub globals: PrimaryMap<Global, GlobalInfo>,
    pub places: Places,
}

impl Tables {
    pub fn new_var(&mut self, name: &str, ty: Ty, origin: Origin) -> Var {
        let name = self.symbols.intern(name);
        self.vars.push(VarInfo { name, ty, origin, is_from_source: false, place: None })
    }

    /// A new variable that is like `model` but for its type.
    pub fn var_like(&mut self, model: Var, ty: Ty) -> Var {
        self.vars.push(VarInfo { ty, ..self.vars[model] })
    }

    pub fn ty(&self, var: Var) -> Ty {
        self.vars[var].ty
    }

    pub fn name(&self, var: Var) -> std::borrow::Cow<'_, str> {
        self.symbols.text(self.vars[var].name)
    }
}
