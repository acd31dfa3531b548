//! Expressions.

mod applications;
mod bindings;
mod cases;
mod coercions;
mod construction;
mod formats;
mod forms;
mod functions;
mod patterns;
mod records;
mod recursion;
mod variables;
