//! Types and constants as a textbook writes them.

use std::fmt::Write;

use super::{Const, Tables, Ty, Type};

/// The signs that listings are written with.
#[derive(Clone, Copy, Debug)]
pub struct Notation {
    pub lambda: &'static str,
    pub arrow: &'static str,
    pub bottom: &'static str,
    pub times: &'static str,
    pub exists: &'static str,
    pub ellipsis: &'static str,
}

impl Notation {
    pub const UNICODE: Notation =
        Notation { lambda: "λ", arrow: "→", bottom: "⊥", times: "×", exists: "∃", ellipsis: "…" };
    pub const ASCII: Notation =
        Notation { lambda: "\\", arrow: "->", bottom: "_|_", times: "*", exists: "exists ", ellipsis: "..." };
}

/// How many parts of a type are shown. Shared parts can make a type exponentially larger than its program.
const SHOWN_PARTS: usize = 400;

impl Tables {
    pub fn show(&self, ty: Ty) -> String {
        self.show_in(ty, Notation::UNICODE)
    }

    pub fn show_in(&self, ty: Ty, notation: Notation) -> String {
        let mut writer = TypeWriter { tables: self, notation, parts_left: SHOWN_PARTS, text: String::new() };
        writer.ty(ty, Level::Arrow);
        writer.text
    }

    /// A constant in the source language's syntax.
    pub fn show_const(&self, constant: Const) -> String {
        match constant {
            Const::Unit => "()".into(),
            Const::Bool(value) => value.to_string(),
            Const::Char(code) => quote(&[code], b'\''),
            Const::Int(value) => value.to_string(),
            Const::Float(bits) => match f64::from_bits(bits) {
                f64::INFINITY => "infinity".into(),
                f64::NEG_INFINITY => "neg_infinity".into(),
                value if value.is_nan() => "nan".into(),
                value => format!("{value:?}"),
            },
            Const::String(text) => quote(self.symbols.bytes(text), b'"'),
        }
    }
}

/// A literal between two of `mark`, with the source language's escapes.
pub fn quote(bytes: &[u8], mark: u8) -> String {
    let mut text = String::from(char::from(mark));
    for &byte in bytes {
        match byte {
            b'\n' => text.push_str("\\n"),
            b'\t' => text.push_str("\\t"),
            b'\r' => text.push_str("\\r"),
            _ if byte == mark || byte == b'\\' => text.extend(['\\', char::from(byte)]),
            b' '..=b'~' => text.push(char::from(byte)),
            _ => _ = write!(text, "\\{byte:03}"),
        }
    }
    text.push(char::from(mark));
    text
}

/// The loosest form that can stand in a position without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Product,
    Atom,
}

struct TypeWriter<'a> {
    tables: &'a Tables,
    notation: Notation,
    parts_left: usize,
    text: String,
}

impl TypeWriter<'_> {
    fn ty(&mut self, ty: Ty, position: Level) {
        if self.parts_left == 0 {
            return self.text.push_str(self.notation.ellipsis);
        }
        self.parts_left -= 1;
        let level = match self.tables.types[ty] {
            Type::Arrow(..) | Type::Not(_) | Type::Closure(_) => Level::Arrow,
            Type::Tuple(_) => Level::Product,
            _ => Level::Atom,
        };
        if level < position {
            self.text.push('(');
            self.bare(ty);
            self.text.push(')');
        } else {
            self.bare(ty);
        }
    }

    fn bare(&mut self, ty: Ty) {
        let Notation { arrow, bottom, times, exists, .. } = self.notation;
        let tables = self.tables;
        match &tables.types[ty] {
            Type::Unit => self.text.push_str("unit"),
            Type::Bool => self.text.push_str("bool"),
            Type::Char => self.text.push_str("char"),
            Type::Int => self.text.push_str("int"),
            Type::Float => self.text.push_str("float"),
            Type::String => self.text.push_str("string"),
            Type::Opaque(name) => self.text.push_str(&tables.symbols.text(*name)),
            Type::Tuple(parts) => self.separated(parts, &format!(" {times} "), Level::Atom),
            Type::Array(element) => self.applied(&[*element], "array"),
            Type::Data(id) => {
                let def = &tables.types.data[*id];
                self.applied(&def.args, &tables.symbols.text(def.name));
            }
            Type::Arrow(params, result) => {
                match params.as_slice() {
                    [only] => self.ty(*only, Level::Product),
                    _ => self.listed(params),
                }
                _ = write!(self.text, " {arrow} ");
                self.ty(*result, Level::Arrow);
            }
            Type::Resumption(argument, result) => self.applied(&[*argument, *result], "continuation"),
            Type::Not(params) if params.is_empty() => _ = write!(self.text, "() {arrow} {bottom}"),
            Type::Not(params) => self.negation(params),
            Type::Closure(params) => {
                _ = write!(self.text, "{exists}e. (e {arrow} ");
                self.negation(params);
                _ = write!(self.text, ") {times} e");
            }
            Type::Hidden(environment) => _ = write!(self.text, "hidden({})", tables.name(*environment)),
        }
    }

    fn negation(&mut self, params: &[Ty]) {
        let arrow = format!(" {} ", self.notation.arrow);
        self.separated(params, &arrow, Level::Product);
        if !params.is_empty() {
            self.text.push_str(&arrow);
        }
        self.text.push_str(self.notation.bottom);
    }

    fn applied(&mut self, args: &[Ty], name: &str) {
        match args {
            [] => return self.text.push_str(name),
            [only] => self.ty(*only, Level::Atom),
            _ => self.listed(args),
        }
        _ = write!(self.text, " {name}");
    }

    fn listed(&mut self, types: &[Ty]) {
        self.text.push('(');
        self.separated(types, ", ", Level::Arrow);
        self.text.push(')');
    }

    fn separated(&mut self, types: &[Ty], separator: &str, position: Level) {
        for (index, &ty) in types.iter().enumerate() {
            if index > 0 {
                self.text.push_str(separator);
            }
            let clipped = self.parts_left == 0;
            self.ty(ty, position);
            if clipped {
                break;
            }
        }
    }
}
