//! Where a type that is too long for its line is broken. It works on the printed text, loosest operator first.

use pretty::{DocAllocator, RcAllocator};

use super::specs::Doc;

/// A type whose later lines start under its first character.
pub fn laid_out(ty: &str) -> Doc {
    if let [body, name] = pieces(ty, " as ")[..] {
        return together([laid_out(body), Doc::text(format!("as {name}"))]);
    }
    if let [params @ .., result] = &pieces(ty, " -> ")[..]
        && !params.is_empty()
    {
        let arrow = |rest, param: &&str| together([laid_out(param).append(" ->"), rest]);
        return params.iter().rfold(laid_out(result), arrow);
    }
    if let parts @ [_, _, ..] = &pieces(ty, " * ")[..] {
        return filled(parts, " *");
    }
    let words = pieces(ty, " ");
    words[1..].iter().fold(atom(words[0]), |applied, word| together([applied, atom(word)]))
}

fn atom(ty: &str) -> Doc {
    let Some(start) = ty.find(['(', '[']).filter(|&at| at == 0 || ty[..at].ends_with(':')) else {
        return Doc::text(ty.to_owned());
    };
    let (label, ty) = ty.split_at(start);
    let bracketed = if let Some(inside) = ty.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Doc::text("(").append(filled(&pieces(inside, ", "), ",")).append(")")
    } else if let Some((opening, inside)) = ty.strip_suffix(" ]").and_then(|rest| rest.split_once(' ')) {
        row(opening, inside)
    } else {
        Doc::text(ty.to_owned())
    };
    Doc::text(label.to_owned()).append(bracketed)
}

fn row(opening: &str, inside: &str) -> Doc {
    let bounds = pieces(inside, " > ");
    let tags = pieces(bounds[0], " | ").into_iter().map(|tag| match tag.split_once(" of ") {
        Some((name, argument)) if name.starts_with('`') => {
            aligned(Doc::text(format!("{name} of")).append(Doc::line().append(laid_out(argument)).nest(2))).group()
        }
        _ => laid_out(tag),
    });
    let mut doc = Doc::intersperse(tags, Doc::line().append("| ")).group();
    if let [_, required] = bounds[..] {
        doc = doc.append(Doc::line()).append(format!("> {required}"));
    }
    // A later line's `|` stands two columns before the tags.
    let indent = opening.len() as isize - 1;
    aligned(Doc::text(format!("{opening} ")).append(doc.nest(indent)).append(" ]")).group()
}

/// On one line, or else each on its own.
fn together(parts: [Doc; 2]) -> Doc {
    aligned(Doc::intersperse(parts, Doc::line())).group()
}

/// As many on each line as will fit.
fn filled(parts: &[&str], separator: &'static str) -> Doc {
    let mut doc = laid_out(parts[0]);
    for part in &parts[1..] {
        doc = doc.append(separator).append(Doc::line().append(laid_out(part)).group());
    }
    aligned(doc)
}

fn aligned(doc: Doc) -> Doc {
    RcAllocator.nil().append(doc).align().into_doc()
}

/// The text between the separators that stand outside all brackets.
fn pieces<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    let mut pieces = Vec::new();
    let (mut start, mut depth) = (0, 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' => depth -= 1,
            b' ' | b',' if depth == 0 && at >= start && text[at..].starts_with(separator) => {
                pieces.push(&text[start..at]);
                start = at + separator.len();
            }
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
}
