//! Why each copy and instance was made, so that a program with endless ones can be told where its types grow.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Specialiser;
use crate::diagnostic::Span;
use crate::ir::{Notation, Ty};
use crate::typed::{ConstructorId, Name, ValueId};

/// How many times a subject must come back, each time at larger types, to be taken for the start of endless growth.
const RETURNS: usize = 3;
const MOST_LINKS_SHOWN: usize = 10;
const LONGEST_TYPE_SHOWN: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CauseId(u32);
entity_impl!(CauseId, "cause");

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    Value(ValueId),
    Constructor(ConstructorId),
    Field(Name),
    Operation,
    /// Nothing is copied for it, so it is never part of a chain.
    Other,
}

struct Cause {
    subject: Subject,
    types: Vec<Ty>,
    span: Option<Span>,
    /// The copy whose code asked for this one.
    parent: Option<CauseId>,
}

#[derive(Default)]
pub struct Causes {
    all: PrimaryMap<CauseId, Cause>,
    /// That of the copy that is being translated.
    pub current: Option<CauseId>,
}

/// A chain of copies that comes back to one subject at ever larger types.
pub struct Growth {
    pub is_recursion: bool,
    /// Where the subject first needs itself again.
    pub span: Option<Span>,
    /// The first few links, a line each.
    pub lines: Vec<String>,
}

impl Causes {
    pub fn add(&mut self, subject: Subject, types: Vec<Ty>, span: Option<Span>) -> CauseId {
        self.all.push(Cause { subject, types, span, parent: self.current })
    }
}

impl Specialiser<'_> {
    /// Runs `translate` as a copy that was made for `cause`.
    pub(super) fn because_of<T>(&mut self, cause: Option<CauseId>, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.causes.current;
        self.causes.current = cause.or(outer);
        let result = translate(self);
        self.causes.current = outer;
        result
    }

    /// The growth on the way to `last`, if there is any.
    pub(super) fn growth(&self, last: Option<CauseId>) -> Option<Growth> {
        let ancestors = std::iter::successors(last, |&id| self.causes.all[id].parent);
        let mut chain: Vec<&Cause> = ancestors.map(|id| &self.causes.all[id]).collect();
        chain.reverse();
        let size = |cause: &Cause| cause.types.iter().map(|&ty| u64::from(self.types.size(ty))).sum::<u64>();
        let mut visits: FxHashMap<&Subject, Vec<usize>> = FxHashMap::default();
        for (index, cause) in chain.iter().enumerate() {
            let visits = visits.entry(&cause.subject).or_default();
            if visits.last().is_none_or(|&before| size(chain[before]) < size(cause)) {
                visits.push(index);
            }
            if visits.len() > RETURNS {
                let links = &chain[visits[0]..=index];
                return Some(Growth {
                    is_recursion: links.iter().all(|link| matches!(link.subject, Subject::Value(_))),
                    span: chain[visits[1]].span,
                    lines: links.iter().take(MOST_LINKS_SHOWN).map(|link| self.show_link(link)).collect(),
                });
            }
        }
        None
    }

    fn show_link(&self, cause: &Cause) -> String {
        let show = |&ty: &Ty| {
            let text = self.tables.show_in(ty, Notation::ASCII);
            match text.char_indices().nth(LONGEST_TYPE_SHOWN) {
                Some((end, _)) => format!("{} ...", &text[..end]),
                None => text,
            }
        };
        let types = cause.types.iter().map(show).collect::<Vec<_>>().join(", ");
        let link = match &cause.subject {
            &Subject::Value(value) => {
                let info = &self.source.values[value];
                format!("`{}{}` is used at `{types}`", info.qualifier, info.name)
            }
            &Subject::Constructor(id) => format!("`{}` is built with `{types}`", self.source.constructors[id].name),
            Subject::Field(name) => format!("the field `{name}` is read at `{types}`"),
            Subject::Operation | Subject::Other => format!("an operation that gives `{types}` is performed"),
        };
        match cause.span {
            Some(span) => format!("{}: {link}", self.sources.place(span)),
            None => link,
        }
    }
}
