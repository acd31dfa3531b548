//! Turns the source's names into words of the format. A name that is already such a word is kept.

use super::lex::is_word_character;
use crate::ir::{Tables, Ty, Type};

/// A word for a variable, a label or a type.
pub fn lower_word(name: &str) -> String {
    let mut word = spelt(name);
    match word.chars().next() {
        Some('A'..='Z') => word[..1].make_ascii_lowercase(),
        Some('a'..='z' | '_') => {}
        _ => word.insert(0, 'x'),
    }
    word
}

pub fn constructor_word(name: &str) -> String {
    let mut word = match name {
        "[]" => "Nil".into(),
        "::" => "Cons".into(),
        _ => spelt(name),
    };
    match word.chars().next() {
        Some('a'..='z' | 'A'..='Z') => word[..1].make_ascii_uppercase(),
        _ => word.insert(0, 'C'),
    }
    word
}

/// `int_list` for `int list`.
pub fn type_word(tables: &Tables, ty: Ty) -> String {
    const DEPTH: usize = 3;
    lower_word(&type_words(tables, ty, DEPTH))
}

fn type_words(tables: &Tables, ty: Ty, depth: usize) -> String {
    let (args, head) = match &tables.types[ty] {
        Type::Data(id) => (tables.types.data[*id].args.as_slice(), tables.symbols.text(tables.types.data[*id].name)),
        Type::Tuple(parts) => (parts.as_slice(), if parts.len() == 2 { "pair" } else { "tuple" }.into()),
        Type::Array(element) => (std::slice::from_ref(element), "array".into()),
        Type::Arrow(..) | Type::Not(_) | Type::Closure(_) | Type::Resumption(..) => return "fn".into(),
        _ => return tables.show(ty).trim_start_matches('\'').into(),
    };
    let shown = if depth > 1 && args.len() <= 2 { args } else { &[] };
    shown.iter().map(|&arg| type_words(tables, arg, depth - 1) + "_").collect::<String>() + &head
}

/// Spells out the signs of an operator, and joins the parts of any other name with underscores.
fn spelt(name: &str) -> String {
    if name.contains(is_word_character) {
        return name
            .split(|character| !is_word_character(character))
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("_");
    }
    let signs = name.chars().filter_map(|sign| {
        Some(match sign {
            '+' => "plus",
            '-' => "minus",
            '*' => "star",
            '/' => "slash",
            '=' => "equal",
            '<' => "less",
            '>' => "greater",
            '^' => "caret",
            '@' => "at",
            '|' => "bar",
            '&' => "ampersand",
            '!' => "bang",
            '$' => "dollar",
            '%' => "percent",
            '.' => "dot",
            ':' => "colon",
            '?' => "query",
            '~' => "tilde",
            _ => return None,
        })
    });
    signs.collect::<Vec<_>>().join("_")
}
