//! Tests of cpsc from outside, through its command and its Rust interface. They share one binary, as linking is slow.

mod answers;

mod api;

mod big_programs;

mod calls;

mod command_line;

mod files;

mod heap;

mod matching;

mod operators;

mod space;

mod strategies;

mod support;

mod formats;

mod answer_types;
mod signatures;
mod system;

mod textbook;

mod type_errors;
mod walkthrough;
