//! The runtime of programs that cpsc compiles. Its interface is internal to cpsc and may change in any release.
#![no_std]

pub mod abi;

/// Every routine that the library may call.
pub static ROUTINES: &[abi::Routine] = &[];
