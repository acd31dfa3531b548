//! Phrases that messages share.

use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::typed::{MAX_TYPE_SIZE, Name};

/// `1 argument`, `2 arguments`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `` `a`, `b` and `c` ``, cut short if long.
pub fn listed(names: &[Name]) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        items.push(format!("{} more", names.len() - SHOWN));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The first of the candidates that are closest to `name`, if they are close enough to be a slip.
pub fn nearest<'n>(name: &str, candidates: &'n [Name]) -> Option<&'n Name> {
    let allowed = match name.len() {
        0..=2 => 0,
        3..=4 => 1,
        5..=8 => 2,
        9..=64 => 3,
        _ => return None,
    };
    let name = name.to_ascii_lowercase();
    candidates
        .iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// How a message refers to the function or name that is written at `span`.
pub fn called(sources: &Sources, span: Span) -> String {
    let text = sources.snippet(span);
    let is_name = text.len() <= 40 && !text.contains(char::is_whitespace) && !text.contains(['(', '[']);
    if is_name { format!("`{text}`") } else { "this".to_owned() }
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this type is too large").label(format!("the limit is {MAX_TYPE_SIZE} parts"))
}
