//! Names a program's types for printing, and writes their declarations.

use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::TYPE_KEYWORDS;
use super::spelling::{constructor_word, lower_word, type_word};
use crate::ir::{Names, Tables, Ty, Type};

/// A type whose text is longer than this gets an abbreviation, which keeps a listing linear in its program's size.
const LONGEST_TYPE: usize = 44;
/// A data type's declaration that is longer than this has a line for each constructor.
const LONGEST_DECLARATION: usize = 100;

pub struct Declarations<'a> {
    tables: &'a Tables,
    names: Names,
    texts: FxHashMap<Ty, Rc<str>>,
    /// The opaque and data types, in the order of their first mention.
    declared: Vec<Ty>,
    constructors: FxHashMap<Ty, Vec<Spelt>>,
    /// How many types have a constructor of each name.
    owners: FxHashMap<Rc<str>, usize>,
    abbreviations: Vec<String>,
}

struct Spelt {
    name: Rc<str>,
    labels: Vec<Option<Rc<str>>>,
}

impl<'a> Declarations<'a> {
    /// `types` are all that the program reaches, and `functions` names its functions.
    pub fn new(tables: &'a Tables, types: &[Ty], functions: &Names) -> Self {
        let (texts, declared, constructors, owners, abbreviations) = Default::default();
        let names = Names::reserving(&[TYPE_KEYWORDS, &["mutable"]].concat());
        let mut declarations = Declarations { tables, names, texts, declared, constructors, owners, abbreviations };
        for &ty in types.iter().filter(|&&ty| matches!(tables.types[ty], Type::Data(_) | Type::Opaque(_))) {
            declarations.declare(ty, functions);
        }
        declarations
    }

    fn declare(&mut self, ty: Ty, functions: &Names) {
        let tables = self.tables;
        let code = tables.types.data_def(ty).and_then(|def| functions.get(def.environment_of?));
        let word = code.map_or_else(|| type_word(tables, ty), |code| format!("{code}_env"));
        self.texts.insert(ty, self.names.fresh(&word));
        self.declared.push(ty);
        let Some(def) = tables.types.data_def(ty) else { return };
        let mut names = Names::default();
        let constructors = def.constructors.iter().map(|constructor| {
            let name = names.fresh(&constructor_word(&tables.symbols.text(constructor.name)));
            *self.owners.entry(name.clone()).or_default() += 1;
            let mut labels = Names::reserving(&["mutable"]);
            let mut label = |symbol| labels.fresh(&lower_word(&tables.symbols.text(symbol)));
            Spelt { name, labels: constructor.fields.iter().map(|field| field.name.map(&mut label)).collect() }
        });
        let constructors = constructors.collect();
        self.constructors.insert(ty, constructors);
    }

    pub fn ty(&mut self, ty: Ty) -> Rc<str> {
        if let Some(text) = self.texts.get(&ty) {
            return text.clone();
        }
        let tables = self.tables;
        let mut applied = |head: &str, parts: &[Ty]| {
            format!("{head}({})", parts.iter().map(|&part| self.ty(part)).collect::<Vec<_>>().join(", "))
        };
        let mut text: Rc<str> = match &tables.types[ty] {
            Type::Tuple(parts) => applied("", parts),
            Type::Array(element) => applied("array", &[*element]),
            Type::Not(params) => applied("not", params),
            Type::Closure(params) => applied("closure", params),
            _ => tables.show(ty),
        }
        .into();
        if text.len() > LONGEST_TYPE {
            let name = self.names.fresh(&format!("t{}", self.abbreviations.len() + 1));
            self.abbreviations.push(format!("type {name} = {text}\n"));
            text = name;
        }
        self.texts.insert(ty, text.clone());
        text
    }

    /// A constructor's name, unless `ty` is a tuple.
    pub fn constructor(&self, ty: Ty, index: u32) -> Option<Rc<str>> {
        Some(self.constructors.get(&ty)?.get(index as usize)?.name.clone())
    }

    pub fn is_ambiguous(&self, constructor: &str) -> bool {
        self.owners.get(constructor) != Some(&1)
    }

    /// A field's label, or else its number.
    pub fn field(&self, ty: Ty, constructor: u32, index: u32) -> Rc<str> {
        let label = || self.constructors.get(&ty)?.get(constructor as usize)?.labels.get(index as usize)?.clone();
        label().unwrap_or_else(|| index.to_string().into())
    }

    /// The declarations of all that has been named.
    pub fn finish(mut self, functions: &Names) -> String {
        let mut text = String::new();
        for ty in std::mem::take(&mut self.declared) {
            let name = self.ty(ty);
            let Some(def) = self.tables.types.data_def(ty) else {
                _ = writeln!(text, "opaque {name}");
                continue;
            };
            let owner = def
                .environment_of
                .and_then(|code| functions.get(code))
                .map_or(String::new(), |code| format!(" for {code}"));
            let spellings = self.constructors.remove(&ty).unwrap_or_default();
            let constructors = def.constructors.iter().zip(spellings).map(|(constructor, Spelt { name, labels })| {
                let fields = constructor.fields.iter().zip(labels).map(|(field, label)| {
                    let label = label.map_or(String::new(), |label| format!("{label}: "));
                    format!("{}{label}{}", if field.mutable { "mutable " } else { "" }, self.ty(field.ty))
                });
                let fields: Vec<String> = fields.collect();
                if fields.is_empty() { name.to_string() } else { format!("{name}({})", fields.join(", ")) }
            });
            let constructors: Vec<String> = constructors.collect();
            _ = match constructors.join(" | ") {
                line if line.is_empty() => writeln!(text, "data {name}{owner}"),
                line if line.len() <= LONGEST_DECLARATION || constructors.len() == 1 => {
                    writeln!(text, "data {name}{owner} = {line}")
                }
                _ => writeln!(text, "data {name}{owner} =\n  | {}", constructors.join("\n  | ")),
            };
        }
        text + &self.abbreviations.concat()
    }
}
