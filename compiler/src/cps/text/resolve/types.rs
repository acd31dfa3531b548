//! Declarations of types, and the types that a text writes.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::{Resolved, Resolver, distinct, refuse};
use crate::cps::text::tree::{self, Name};
use crate::cps::text::{MAX_DEPTH, TYPE_KEYWORDS};
use crate::cps::{Culprit, Stage};
use crate::diagnostic::Diagnostic;
use crate::ir::{Constructor, DataDef, DataId, Field, Ty, Type};

#[derive(Default)]
pub struct TypeNames<'t> {
    named: FxHashMap<&'t str, Ty>,
    /// Abbreviations let a type nest deeper than its text does.
    depths: SecondaryMap<Ty, usize>,
    pub constructors: FxHashMap<(Ty, &'t str), u32>,
    /// The type that has a constructor of each name. `None` if several have.
    pub owners: FxHashMap<&'t str, Option<Ty>>,
    /// The position of each label among a constructor's fields.
    pub labels: FxHashMap<(Ty, u32, &'t str), u32>,
}

impl<'t> Resolver<'t> {
    pub(super) fn declare_types(&mut self, file: &tree::File<'t>) -> Resolved {
        for &name in &file.opaques {
            let ty = self.tables.types.intern(Type::Opaque(self.tables.symbols.intern(name.text)));
            self.name_type(name, ty)?;
        }
        let mut declared = Vec::new();
        for data in &file.data {
            let id = self.tables.types.data.next_key();
            let name = self.tables.symbols.intern(data.name.text);
            let ty =
                self.tables.types.new_data(DataDef { name, args: vec![], constructors: vec![], environment_of: None });
            self.name_type(data.name, ty)?;
            self.spans.insert(Culprit::Data(id), data.name.span);
            declared.push((id, ty));
        }
        for abbreviation in &file.abbreviations {
            let ty = self.ty(&abbreviation.ty)?;
            self.name_type(abbreviation.name, ty)?;
        }
        file.data.iter().zip(declared).try_for_each(|(data, (id, ty))| self.constructors(data, id, ty))
    }

    fn name_type(&mut self, name: Name<'t>, ty: Ty) -> Resolved {
        if TYPE_KEYWORDS.contains(&name.text) || self.types.named.insert(name.text, ty).is_some() {
            return Err(refuse(name, "already names a type"));
        }
        Ok(())
    }

    fn constructors(&mut self, data: &tree::Data<'t>, id: DataId, ty: Ty) -> Resolved {
        distinct(data.constructors.iter().map(|(name, _)| *name))?;
        for ((name, texts), index) in data.constructors.iter().zip(0..) {
            self.types.constructors.insert((ty, name.text), index);
            self.types.owners.entry(name.text).and_modify(|owner| *owner = None).or_insert(Some(ty));
            distinct(texts.iter().filter_map(|field| field.label))?;
            let mut fields = Vec::new();
            for (field, position) in texts.iter().zip(0..) {
                self.types.labels.extend(field.label.map(|label| ((ty, index, label.text), position)));
                let name = field.label.map(|label| self.tables.symbols.intern(label.text));
                fields.push(Field { name, ty: self.ty(&field.ty)?, mutable: field.mutable });
            }
            let name = self.tables.symbols.intern(name.text);
            self.tables.types.data[id].constructors.push(Constructor { name, fields });
        }
        Ok(())
    }

    /// Ties each environment to its code, once all the functions are known.
    pub(super) fn attach_environments(&mut self, file: &tree::File<'t>) -> Resolved {
        for (data, id) in file.data.iter().zip(self.tables.types.data.keys()) {
            let Some(code) = data.environment_of else { continue };
            self.tables.types.data[id].environment_of = match self.functions.get(code.text) {
                _ if self.stage < Stage::Closure => {
                    return Err(refuse(code, "has no environment before closure conversion"));
                }
                Some(None) => return Err(refuse(code, "names several functions, and an environment belongs to one")),
                Some(&only) => only,
                None => return Err(refuse(code, "is not a function")),
            };
        }
        Ok(())
    }

    pub(super) fn ty(&mut self, text: &tree::Type<'t>) -> Resolved<Ty> {
        let head = text.head;
        if matches!(head.text, "closure" | "hidden") && self.stage < Stage::Closure {
            return Err(refuse(head, "types exist only after closure conversion"));
        }
        let Some(args) = &text.args else { return self.named_type(head) };
        if let ("hidden", [tree::Type { head: environment, args: None }]) = (head.text, args.as_slice()) {
            let environment = self.var(*environment)?;
            return Ok(self.tables.types.intern(Type::Hidden(environment)));
        }
        let mut parts = Vec::with_capacity(args.len());
        for arg in args {
            parts.push(self.ty(arg)?);
        }
        self.compound(head, parts)
    }

    fn named_type(&self, name: Name) -> Resolved<Ty> {
        Ok(match name.text {
            "unit" => Ty::UNIT,
            "bool" => Ty::BOOL,
            "char" => Ty::CHAR,
            "int" => Ty::INT,
            "float" => Ty::FLOAT,
            "string" => Ty::STRING,
            word if TYPE_KEYWORDS.contains(&word) => return Err(refuse(name, "needs arguments in parentheses")),
            word => *self.types.named.get(word).ok_or_else(|| {
                refuse(name, "is not a type").note("an abbreviation can use only the abbreviations above it")
            })?,
        })
    }

    /// The type that `head` makes of `parts`.
    pub(super) fn compound(&mut self, head: Name, parts: Vec<Ty>) -> Resolved<Ty> {
        let depth = 1 + parts.iter().map(|&part| self.types.depths[part]).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Diagnostic::error(head.span, format!("this type is nested more than {MAX_DEPTH} deep")));
        }
        let ty = self.tables.types.intern(match (head.text, parts.as_slice()) {
            ("(", [_, _, ..]) => Type::Tuple(parts),
            ("(", _) => return Err(Diagnostic::error(head.span, "a tuple has at least two fields")),
            ("not", _) => Type::Not(parts),
            ("closure", _) => Type::Closure(parts),
            ("array", &[element]) => Type::Array(element),
            ("array" | "hidden", _) => return Err(refuse(head, "takes one argument")),
            _ => return Err(refuse(head, "takes no arguments")),
        });
        self.types.depths[ty] = depth;
        Ok(ty)
    }
}
