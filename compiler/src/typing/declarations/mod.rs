//! Written types, and the declarations of types, constructors and primitives.
//!
//! `type 'a tree = Leaf | Node of 'a tree * 'a` is read in two steps. First each type of the group gets an id and a
//! name in scope, as an abstract type, so that the definitions can mention one another. Then each definition fills that
//! in, with what the checker may know of it and with how its values are represented: a signature can hide the first.
//!
//! This room never looks at an expression or a pattern. Of modules, it asks only what a path means, and which id a new
//! type gets.

mod annotations;
mod builtins;
mod constructors;
mod definitions;
mod equality;
mod extensions;
mod externals;
mod parameters;
mod recursion;
mod rows;
mod variance;

pub use annotations::TypeVars;
