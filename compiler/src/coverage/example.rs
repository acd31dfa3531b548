//! An example of a value, written as a pattern.

use super::class::Head;
use crate::typed::{ConstructorId, Program, Representation};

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
    write(program, &mut example.iter(), 0).text
}

fn write<'a>(program: &Program, heads: &mut impl Iterator<Item = &'a Head>, depth: usize) -> Text {
    let head = heads.next().unwrap_or(&Head::Any);
    let parts: Vec<Text> = (0..head.arity(program)).map(|_| write(program, heads, depth + 1)).collect();
    if depth > MAX_DEPTH {
        return Text::atom("...");
    }
    let joined = |separator| parts.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(separator);
    let applied = |name: &str, argument: String| Text { text: format!("{name} {argument}"), level: Level::Application };
    let number =
        |text: String| Text { level: if text.starts_with('-') { Level::Application } else { Level::Atom }, text };
    match head {
        Head::Bool(value) => Text::atom(value.to_string()),
        Head::Int(value) => number(value.to_string()),
        Head::Float(bits) => number(format!("{:?}", f64::from_bits(*bits))),
        Head::Char(code) => Text::atom(format!("'{}'", code.escape_ascii())),
        Head::String(text) => Text::atom(format!("\"{}\"", text.escape_ascii())),
        Head::Tuple(_) if parts.iter().all(|part| part.text == "_") => Text::atom("_"),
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
        Head::Tag { name, .. } => match parts.first() {
            Some(argument) => applied(&format!("`{name}"), argument.at(Level::Atom)),
            None => Text::atom(format!("`{name}")),
        },
        Head::Record(decl) if let Representation::Record(fields) = &program.decls[*decl].representation => {
            let shown = fields.iter().zip(&parts).filter(|(_, part)| part.text != "_");
            let mut texts: Vec<String> = shown.map(|(field, part)| format!("{} = {}", field.name, part.text)).collect();
            if texts.is_empty() {
                return Text::atom("_");
            }
            texts.extend((texts.len() < fields.len()).then(|| "_".to_owned()));
            Text::atom(format!("{{{}}}", texts.join("; ")))
        }
        Head::Any | Head::Fields(..) | Head::Record(_) => Text::atom("_"),
    }
}
