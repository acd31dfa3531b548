//! Runs the passes in order, and does all the input and output that they do not: files, terminals and the linker.
//!
//! `pipeline` is the list of passes. `api` and `cli` are its two fronts.

pub mod api;
pub mod cli;
mod isolation;
mod link;
mod options;
mod output;
mod perf_map;
mod pipeline;
pub mod session;
mod source;
pub mod stack;

pub use options::{Options, Stage};
pub use source::Source;

use crate::diagnostic::Diagnostic;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Says what could not be done and why, in one line and without the error's number.
fn io_failure(what: std::fmt::Arguments, error: &std::io::Error) -> Diagnostic {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    Diagnostic::general(format!("cannot {what}: {reason}"))
}
