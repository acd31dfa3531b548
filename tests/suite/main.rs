//! Tests of cpsc from outside, through its command and its Rust interface. They share one binary, as linking is slow.

mod answer_types;
mod answers;
mod api;
mod big_programs;
mod calls;
mod command_line;
mod files;
mod formats;
mod heap;
mod interfaces;
mod leniency;
mod matching;
mod operators;
mod optimiser;
mod places;
mod signatures;
mod source_fuzz;
mod space;
mod step;
mod strategies;
mod support;
mod system;
mod textbook;
mod type_errors;
mod untyped;
mod walkthrough;
