//! Scope.

mod env;

pub use env::{
    Component, ConstructorEntry, ConstructorKind, Entry, Env, Namespace, Structure, Tag, Target, ValueEntry,
};
