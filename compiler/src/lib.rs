//! A typed CPS compiler from ML with first-class control to native code.
#![allow(dead_code)]

mod backend;

mod closure;

mod convert;

mod core;

mod cps;

mod diagnostic;

mod ir;

mod opt;

mod library;

mod syntax;

mod typing;
