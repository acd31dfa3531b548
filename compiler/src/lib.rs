//! A typed CPS compiler from ML with first-class control to native code.
#![allow(dead_code)]

mod core;

mod cps;

mod ir;
