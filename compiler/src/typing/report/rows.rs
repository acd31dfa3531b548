//! Rows that differ, in terms of the tag that they differ in.

use super::View;
use super::printer::Printer;
use super::words::nearest;
use crate::diagnostic::{Diagnostic, Span};
use crate::typed::{Name, TypeId};
use crate::typing::types::{Mismatch, RowFault, Side, Word};

/// How many tags of a row a message lists.
const TAGS_LISTED: usize = 6;

impl View<'_> {
    /// What is wrong with the found row, if the mismatch is one of rows.
    pub fn row_fault(self, mismatch: Mismatch) -> Option<String> {
        let Mismatch::Rows { fault, .. } = mismatch else { return None };
        Some(match fault {
            RowFault::Lacks(Side::Expected, tag) => format!("the tag {} is not allowed here", self.tag(tag)),
            RowFault::Lacks(Side::Found, tag) => format!("the tag {} is missing", self.tag(tag)),
            RowFault::MayLack(Side::Expected, tag) => format!("the tag {} may not be allowed here", self.tag(tag)),
            RowFault::MayLack(Side::Found, tag) => format!("the tag {} may be missing", self.tag(tag)),
            RowFault::StaysOpen(Side::Found) => "other tags are possible than those that are allowed here".to_owned(),
            RowFault::StaysOpen(Side::Expected) => "this allows only some tags, and any are possible".to_owned(),
            RowFault::Arity(tag) => format!("the tag {} is used both with and without an argument", self.tag(tag)),
            RowFault::Argument(tag) => format!("the argument of the tag {} has another type", self.tag(tag)),
            RowFault::NoCommonTag => "no tag suits both uses".to_owned(),
        })
    }

    /// The start of an error, if the mismatch is one of rows.
    pub(super) fn row_error(self, mismatch: Mismatch, span: Span) -> Option<Diagnostic> {
        let Mismatch::Rows { found, expected, fault } = mismatch else { return None };
        let error = Diagnostic::error(span, self.row_fault(mismatch)?);
        let row = |side: Side| if side == Side::Found { found } else { expected };
        Some(match fault {
            RowFault::Lacks(side, tag) => {
                let names = self.tag_names(row(side));
                let error = error.label(match side {
                    Side::Found => format!("this allows only {}", listed_tags(&names)),
                    Side::Expected => format!("expected only {}", listed_tags(&names)),
                });
                match self.types.text(tag).and_then(|name| nearest(name, &names)) {
                    Some(near) => error.hint(format!("did you mean `{near}?")),
                    None => error,
                }
            }
            RowFault::MayLack(side, _) | RowFault::StaysOpen(side) => {
                let whose = if side == Side::Found { "its tags" } else { "the expected tags" };
                error.label(format!("{whose} are private or quantified, so not known exactly"))
            }
            RowFault::Argument(_) => {
                let [found, expected] = Printer::for_errors(self).show_together([found, expected]);
                error.label(format!("in it, expected `{expected}`, found `{found}`"))
            }
            RowFault::Arity(_) => error.label("the other form is expected here"),
            RowFault::NoCommonTag => {
                let [found, expected] = [found, expected].map(|row| listed_tags(&self.tag_names(row)));
                error.label(format!("expected only {expected}, but this allows only {found}"))
            }
        })
    }

    fn tag(self, word: Word) -> String {
        format!("`{}", self.types.text(word).map_or("", |name| name))
    }

    fn tag_names(self, row: TypeId) -> Vec<Name> {
        self.types.written_row(row).into_iter().flat_map(|row| row.tags).map(|tag| tag.name).collect()
    }
}

fn listed_tags(names: &[Name]) -> String {
    let mut tags: Vec<String> = names.iter().take(TAGS_LISTED).map(|name| format!("`{name}")).collect();
    if names.len() > TAGS_LISTED {
        tags.push(format!("{} more", names.len() - TAGS_LISTED));
    }
    match tags.split_last() {
        None => "no tag".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
