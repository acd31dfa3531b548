//! Which modules and types are the same.
//!
//! Functors are applicative. Everything that an application declares is identified by the functor, the argument and
//! its place in order, so applying a functor to the same module again gives the same types, with new values.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::typed::DeclId;
use crate::typing::checker::{Checker, Checking};
use crate::typing::scope::Identity;
use crate::typing::types::Level;

/// The most applications of functors and uses of signatures in one program, since they can multiply.
const MAX_EXPANSIONS: u32 = 200_000;

/// The *n*th thing that the body of a functor makes when it is applied to one argument.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PlaceInApplication {
    application: u32,
    position: u32,
}

#[derive(Default)]
pub(super) struct Identities {
    count: u32,
    expansions: u32,
    /// By the numbers of the functor and of the argument.
    applications: FxHashMap<(u32, u32), u32>,
    modules: FxHashMap<PlaceInApplication, u32>,
    decls: FxHashMap<PlaceInApplication, DeclId>,
}

impl Checker<'_> {
    pub(super) fn new_identity(&mut self) -> Identity {
        let place = self.next_place();
        let identities = &mut self.modules.identities;
        identities.count += 1;
        let number = match place {
            Some(place) => *identities.modules.entry(place).or_insert(identities.count),
            None => identities.count,
        };
        Identity { number, level: self.context.type_level }
    }

    pub(super) fn identity_of_application(&mut self, functor: Identity, argument: Identity) -> Identity {
        let identities = &mut self.modules.identities;
        identities.count += 1;
        let number = *identities.applications.entry((functor.number, argument.number)).or_insert(identities.count);
        Identity { number, level: functor.level.max(argument.level) }
    }

    /// The id for the next type that is declared: a new one, unless this application has been made before.
    pub fn id_for_declaration(&mut self) -> DeclId {
        let unused = self.decls.next_key();
        match self.next_place() {
            Some(place) => *self.modules.identities.decls.entry(place).or_insert(unused),
            None => unused,
        }
    }

    fn next_place(&mut self) -> Option<PlaceInApplication> {
        let place = self.context.modules.place.as_mut()?;
        place.position += 1;
        Some(*place)
    }

    /// What `work` makes belongs to the application with this identity.
    pub(super) fn in_application<T>(
        &mut self,
        identity: Identity,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let start = PlaceInApplication { application: identity.number, position: 0 };
        self.making_from(Some(start), identity.level, work)
    }

    /// What `work` makes is new each time, even in the body of a functor.
    pub(super) fn outside_applications<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        self.making_from(None, self.context.type_level, work)
    }

    /// The types that `work` declares are new each time, and cannot leave it.
    pub fn with_local_types<T>(&mut self, work: impl FnOnce(&mut Self) -> Checking<T>) -> Checking<T> {
        let local = |this: &mut Self| this.making_from(None, this.context.level, work);
        self.deeper(|this| this.with(|context| &mut context.modules.in_applicative_functor, false, local))
    }

    fn making_from<T>(
        &mut self,
        place: Option<PlaceInApplication>,
        type_level: Level,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        let outer_place = std::mem::replace(&mut self.context.modules.place, place);
        let outer_level = std::mem::replace(&mut self.context.type_level, type_level);
        let outcome = work(self);
        self.context.modules.place = outer_place;
        self.context.type_level = outer_level;
        outcome
    }

    pub(super) fn count_expansion(&mut self, span: Span) -> Checking<()> {
        self.modules.identities.expansions += 1;
        if self.modules.identities.expansions <= MAX_EXPANSIONS {
            return Ok(());
        }
        let error = Diagnostic::error(span, "the program's modules expand too far");
        Err(error.label(format!("the limit is {MAX_EXPANSIONS} uses of functors and signatures")))
    }
}
