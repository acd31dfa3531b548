//! A typed CPS compiler from ML with first-class control to native code.
//!
//! Four functions take a [`Source`]: [`check`], [`emit`], [`run`] and [`build`]. Errors and warnings are values.
//!
//! ```
//! use cpsc::{Launch, Options, Source};
//!
//! let source = Source::text("answer.src", "100 + callcc (fun k -> 10 + k 1)");
//! let finished = cpsc::run(&source, &Options::default(), &Launch::default())?;
//! assert_eq!(finished.stdout, b"101\n");
//!
//! let error = cpsc::check(&Source::text("typo.src", "1 + true"), &Options::default()).unwrap_err();
//! assert_eq!(error.location.unwrap().column, 5);
//! # Ok::<(), cpsc::Diagnostic>(())
//! ```
#![warn(missing_docs)]

mod backend;
mod closure;
mod convert;
mod core;
mod core_passes;
mod coverage;
mod cps;
mod diagnostic;
mod driver;
mod ir;
mod library;
mod opt;
#[cfg(test)]
mod properties;
mod specialise;
mod step;
mod syntax;
mod textbook;
mod typed;
mod typing;
mod untyped;

pub use core_passes::Strategy;
pub use driver::api::{
    Built, Checked, Diagnostic, Emitted, Finished, Launch, Location, Severity, build, check, emit, run,
};
#[doc(hidden)]
pub use driver::cli::command_line;
pub use driver::{Options, Source, Stage};
