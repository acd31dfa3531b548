//! Tests of cpsc from outside, through its command and its Rust interface. They share one binary, as linking is slow.

mod api;

mod calls;

mod command_line;

mod files;

mod heap;

mod support;
