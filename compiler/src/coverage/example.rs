//! A missing value, written as a pattern.

use super::{Head, arity};
use crate::typed::{ConstructorId, Field, Program, Representation, Shape, TypeId};

/// Parts that are nested deeper than this are left out.
const MAX_DEPTH: usize = 12;

/// How tightly a pattern binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Cons,
    Application,
    Atom,
}

struct Text {
    text: String,
    level: Level,
}

impl Text {
    fn atom(text: impl Into<String>) -> Text {
        Text { text: text.into(), level: Level::Atom }
    }

    fn at(&self, level: Level) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }
}

pub fn text(program: &Program, example: &[Head]) -> String {
    write(program, &mut example.iter().rev(), 0).text
}

fn write<'a>(program: &Program, heads: &mut impl Iterator<Item = &'a Head>, depth: usize) -> Text {
    let head = heads.next().unwrap_or(&Head::Any);
    let parts: Vec<Text> = (0..arity(program, head)).map(|_| write(program, heads, depth + 1)).collect();
    if depth > MAX_DEPTH {
        return Text::atom("...");
    }
    let joined = |separator| parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(separator);
    let applied = |name: &str, argument: String| Text { text: format!("{name} {argument}"), level: Level::Application };
    let number =
        |text: String| Text { level: if text.starts_with('-') { Level::Application } else { Level::Atom }, text };
    match head {
        Head::Any => Text::atom("_"),
        Head::Bool(value) => Text::atom(value.to_string()),
        Head::Int(value) => number(value.to_string()),
        Head::Float(bits) => number(format!("{:?}", f64::from_bits(*bits))),
        Head::Char(code) => Text::atom(format!("'{}'", code.escape_ascii())),
        Head::String(text) => Text::atom(format!("\"{}\"", text.escape_ascii())),
        Head::Tuple(_) => Text::atom(format!("({})", joined(", "))),
        Head::Array(_) => Text::atom(format!("[|{}|]", joined("; "))),
        Head::Lazy => applied("lazy", parts[0].at(Level::Atom)),
        Head::Constructor(id) if *id == ConstructorId::CONS => {
            Text { text: format!("{} :: {}", parts[0].at(Level::Application), parts[1].text), level: Level::Cons }
        }
        Head::Constructor(id) => match (&program.constructors[*id].name, parts.as_slice()) {
            (name, []) => Text::atom(&**name),
            (name, [only]) => applied(name, only.at(Level::Atom)),
            (name, _) => applied(name, format!("({})", joined(", "))),
        },
        Head::Record(ty, named) => {
            let fields = record_fields(program, *ty, &mut Vec::new());
            let shown = named.iter().zip(&parts).filter(|(_, part)| part.text != "_");
            let field =
                |(&index, part): (&u32, &Text)| Some(format!("{} = {}", fields.get(index as usize)?.name, part.text));
            let mut texts: Vec<String> = shown.filter_map(field).collect();
            if texts.is_empty() {
                return Text::atom("_");
            }
            texts.extend((texts.len() < fields.len()).then(|| "_".to_owned()));
            Text::atom(format!("{{{}}}", texts.join("; ")))
        }
    }
}

/// `aliases` are the abbreviations that have been entered, with their arguments: `type 'a id = 'a` leads back out.
fn record_fields<'a>(program: &'a Program, ty: TypeId, aliases: &mut Vec<(&'a [TypeId], &'a [TypeId])>) -> &'a [Field] {
    match program.types.shape(ty) {
        Shape::Named(decl, args) => match &program.decls[decl].representation {
            Representation::Record(fields) => fields,
            Representation::Alias(body) => {
                aliases.push((&program.decls[decl].params, args));
                record_fields(program, *body, aliases)
            }
            _ => &[],
        },
        Shape::Var(var) => {
            let argument =
                aliases.pop().and_then(|(params, args)| args.get(params.iter().position(|&param| param == var)?));
            argument.map_or(&[], |&argument| record_fields(program, argument, aliases))
        }
        Shape::Tuple(_) | Shape::Arrow(..) | Shape::Row(_) => &[],
    }
}
