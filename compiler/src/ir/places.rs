//! Where in the source a piece of a term comes from, and through which inlined calls.
//!
//! A core expression has a place. In a CPS term a call has one, and a primitive or a function has its variable's.

use cranelift_entity::{PrimaryMap, entity_impl};

use super::{Symbol, Tables};
use crate::diagnostic::{Sources, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place(u32);
entity_impl!(Place, "place");

#[derive(Clone, Copy)]
enum Entry {
    Written(Written),
    /// A copy of what is at `place`, in the body that has replaced `call`. Either may be a copy itself.
    Inlined {
        place: Place,
        call: Place,
    },
}

/// A stretch of source text.
#[derive(Clone, Copy)]
pub struct Written {
    pub span: Span,
    /// The innermost named function around it, if there is one.
    pub function: Option<Symbol>,
}

#[derive(Clone, Default)]
pub struct Places(PrimaryMap<Place, Entry>);

impl Places {
    pub fn written(&mut self, span: Span, function: Option<Symbol>) -> Place {
        self.0.push(Entry::Written(Written { span, function }))
    }

    /// What `place` becomes when its function is inlined at `call`. Code with no place takes that of the call.
    pub fn inlined(&mut self, place: Option<Place>, call: Place) -> Place {
        match place {
            Some(place) => self.0.push(Entry::Inlined { place, call }),
            None => call,
        }
    }

    /// Where the code was written, and then each call that it was inlined through, innermost first.
    pub fn chain(&self, place: Place) -> Vec<Written> {
        let mut chain = Vec::new();
        let mut pending = vec![place];
        while let Some(place) = pending.pop() {
            match self.0[place] {
                Entry::Written(written) => chain.push(written),
                Entry::Inlined { place, call } => pending.extend([call, place]),
            }
        }
        chain
    }
}

impl Tables {
    /// `list.ml:9:3 in List.map, inlined at a.src:2:5 in f`
    pub fn show_place(&self, place: Place, sources: &Sources) -> String {
        let show = |Written { span, function }| match function {
            Some(function) => format!("{} in {}", sources.place(span), self.symbols.text(function)),
            None => sources.place(span),
        };
        self.places.chain(place).into_iter().map(show).collect::<Vec<_>>().join(", inlined at ")
    }
}
