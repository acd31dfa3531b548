//! What the generator knows of a module: its members, and which of its references and exceptions are the same ones.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::properties::generate::types::Type;

/// Stands for one evaluation of a `ref` or of an exception's declaration.
#[derive(Clone, Copy, PartialEq)]
pub struct Identity {
    pub number: usize,
    /// A member of a functor's parameter may turn out to be any other.
    pub is_parameter: bool,
}

#[derive(Clone)]
pub enum Member {
    Reference(Identity),
    Exception(Identity),
    Value(Type),
    Structure(Structure),
    Functor(Functor),
}

#[derive(Clone, Default)]
pub struct Structure {
    pub members: BTreeMap<String, Member>,
}

#[derive(Clone)]
pub struct Functor {
    /// A generative functor has none.
    pub parameter: Option<Structure>,
    pub result: Structure,
    /// The numbers of the identities that were made within it. Each application makes them anew.
    pub own: Range<usize>,
}

impl Identity {
    /// Whether the two are the same, if that is known.
    pub fn is_same(self, other: Identity) -> Option<bool> {
        let is_known = self == other || !self.is_parameter && !other.is_parameter;
        is_known.then_some(self == other)
    }
}

impl Structure {
    /// The members at every depth, each with its path.
    pub fn paths(&self) -> Vec<(String, &Member)> {
        let mut paths = Vec::new();
        for (name, member) in &self.members {
            paths.push((name.clone(), member));
            if let Member::Structure(inner) = member {
                paths.extend(inner.paths().into_iter().map(|(path, member)| (format!("{name}.{path}"), member)));
            }
        }
        paths
    }

    /// Whether it has every member of `wanted`. A name is only ever given to members of one kind and type.
    pub fn satisfies(&self, wanted: &Structure) -> bool {
        let paths = self.paths();
        wanted.paths().iter().all(|(path, _)| paths.iter().any(|(found, _)| found == path))
    }

    pub fn signature(&self) -> String {
        let mut text = String::from("sig");
        for (name, member) in &self.members {
            text += &match member {
                Member::Reference(_) => format!(" val {name} : int ref"),
                Member::Exception(_) => format!(" exception {name}"),
                Member::Value(ty) => format!(" val {name} : {}", ty.text()),
                Member::Structure(inner) => format!(" module {name} : {}", inner.signature()),
                Member::Functor(Functor { parameter, result, .. }) => {
                    let parameter = parameter.as_ref().map(|it| format!("_ : {}", it.signature())).unwrap_or_default();
                    format!(" module {name} : functor ({parameter}) -> {}", result.signature())
                }
            };
        }
        text + " end"
    }

    fn identities(&self) -> BTreeMap<String, Identity> {
        let mut identities = BTreeMap::new();
        for (path, member) in self.paths() {
            if let Member::Reference(identity) | Member::Exception(identity) = member {
                identities.insert(path, *identity);
            }
        }
        identities
    }
}

impl Functor {
    /// The result for `argument`. The functor's own identities are numbered again, from `first` on.
    pub fn apply(&self, argument: &Structure, first: usize) -> Structure {
        let (wanted, given) = (self.parameter.clone().unwrap_or_default().identities(), argument.identities());
        let arguments = wanted.iter().map(|(path, identity)| (identity.number, given[path])).collect();
        let mut result = self.result.clone();
        Application { arguments, own: self.own.clone(), first }.rename(&mut result);
        result
    }
}

struct Application {
    arguments: BTreeMap<usize, Identity>,
    own: Range<usize>,
    first: usize,
}

impl Application {
    fn rename(&self, structure: &mut Structure) {
        for member in structure.members.values_mut() {
            match member {
                Member::Reference(identity) | Member::Exception(identity) => match self.arguments.get(&identity.number)
                {
                    Some(argument) => *identity = *argument,
                    None => identity.number = self.renumber(identity.number),
                },
                Member::Value(_) => {}
                Member::Structure(inner) => self.rename(inner),
                Member::Functor(Functor { parameter, result, own }) => {
                    if let Some(parameter) = parameter {
                        self.rename(parameter);
                    }
                    self.rename(result);
                    let start = self.renumber(own.start);
                    *own = start..start + own.len();
                }
            }
        }
    }

    fn renumber(&self, number: usize) -> usize {
        if self.own.contains(&number) { self.first + (number - self.own.start) } else { number }
    }
}
