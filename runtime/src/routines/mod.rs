//! The leaf routines that the library calls.

use alloc::vec::Vec;

/// Every routine that the library may call.
pub static ROUTINES: &[crate::abi::Routine] = &[];

pub enum Streams {
    Inherited,
    Captured { input: Vec<u8> },
}

pub struct System;

impl System {
    pub fn new(_: Vec<Vec<u8>>, _: Streams, _: usize) -> System {
        System
    }

    pub fn report(&mut self, _: &[u8]) {}

    pub fn finish(&mut self, status: i32) -> i32 {
        status
    }

    pub fn take_captured(&mut self) -> (Vec<u8>, Vec<u8>) {
        Default::default()
    }
}
