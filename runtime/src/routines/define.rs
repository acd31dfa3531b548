//! Turns safe Rust functions into routines: the C entry point and the table's row come from one definition.

use core::slice;

use super::System;
use crate::abi::{CONTENTS_OFFSET, Kind, LENGTH_OFFSET, Machine, Routine, WORD};

/// Defines routines and a `TABLE` of them. Each starts with `pure`, if an unused call may be dropped, or `effect`.
/// A body reaches the run's state through a [`Context`] named in brackets.
macro_rules! routines {
    ($(
        $(#[$doc:meta])*
        $purity:ident fn $name:ident $([$context:ident: $context_type:ty])? ($($param:ident: $type:ty),*) -> $result:ty
        $body:block
    )*) => {
        $(
            $(#[$doc])*
            #[cfg_attr(standalone, unsafe(export_name = concat!("cpsc_", stringify!($name))))]
            unsafe extern "C" fn $name(
                machine: *mut $crate::abi::Machine,
                $($param: <$type as super::define::Argument>::Word),*
            ) -> <$result as super::define::Outcome>::Word {
                #[inline(always)]
                fn body($($context: $context_type,)? $($param: $type),*) -> $result $body
                // SAFETY: generated code passes its own machine, and words of the kinds that the table gives.
                unsafe {
                    let result = body(
                        $(<$context_type as super::define::Context>::of(machine),)?
                        $(<$type as super::define::Argument>::from_word($param)),*
                    );
                    super::define::Outcome::into_word(result, machine)
                }
            }
        )*

        pub(super) const TABLE: &[$crate::abi::Routine] = &[$($crate::abi::Routine {
            name: stringify!($name),
            params: super::define::or_unit(&[$(<$type as super::define::Argument>::KIND),*]),
            result: <$result as super::define::Outcome>::KIND,
            removable: routines!(@removable $purity),
            address: $name as *const (),
        }),*];
    };
    (@removable pure) => { true };
    (@removable effect) => { false };
}

/// A routine with no parameters takes `()`.
pub const fn or_unit(params: &'static [Kind]) -> &'static [Kind] {
    if params.is_empty() { &[Kind::Unit] } else { params }
}

pub const fn count(tables: &[&[Routine]]) -> usize {
    match tables {
        [] => 0,
        [first, rest @ ..] => first.len() + count(rest),
    }
}

pub const fn join<const COUNT: usize>(tables: &[&[Routine]]) -> [Routine; COUNT] {
    let mut all = [tables[0][0]; COUNT];
    let mut table = 0;
    while table < tables.len() {
        let (before, after) = tables.split_at(table);
        all.split_at_mut(count(before)).1.split_at_mut(after[0].len()).0.copy_from_slice(after[0]);
        table += 1;
    }
    all
}

/// A part of the run's state.
pub trait Context {
    /// # Safety
    /// `machine` is that of a running program, and nothing else uses its state while the result lives.
    unsafe fn of(machine: *mut Machine) -> Self;
}

impl Context for &mut System {
    unsafe fn of(machine: *mut Machine) -> Self {
        // SAFETY: the caller's promise.
        unsafe { &mut crate::state(machine).system }
    }
}

impl Context for crate::heap::Counters {
    unsafe fn of(machine: *mut Machine) -> Self {
        // SAFETY: the caller's promise.
        unsafe { crate::state(machine).heap.counters() }
    }
}

pub trait Argument {
    const KIND: Kind;
    type Word;

    /// # Safety
    /// A word of kind `String` is the address of a string object that stays put while the result lives.
    /// A routine that writes to a string takes no other, so that the two cannot be the same.
    unsafe fn from_word(word: Self::Word) -> Self;
}

pub trait Outcome {
    const KIND: Kind;
    type Word;

    /// # Safety
    /// As for [`Context::of`].
    unsafe fn into_word(self, machine: *mut Machine) -> Self::Word;
}

macro_rules! scalars {
    ($($type:ty, $kind:ident, $word:ty, $from_word:expr;)*) => {$(
        impl Argument for $type {
            const KIND: Kind = Kind::$kind;
            type Word = $word;

            unsafe fn from_word(word: $word) -> Self {
                $from_word(word)
            }
        }

        impl Outcome for $type {
            const KIND: Kind = Kind::$kind;
            type Word = $word;

            unsafe fn into_word(self, _: *mut Machine) -> $word {
                self.into()
            }
        }
    )*};
}

scalars! {
    i64, Int, i64, core::convert::identity;
    f64, Float, f64, core::convert::identity;
    bool, Bool, u64, |word| word != 0;
    u8, Char, u64, |word| word as u8;
}

impl Outcome for () {
    const KIND: Kind = Kind::Unit;
    type Word = ();

    unsafe fn into_word(self, _: *mut Machine) {}
}

/// # Safety
/// `string` is the address of a string object.
unsafe fn contents(string: *mut u8) -> (*mut u8, usize) {
    // SAFETY: such an object has a length, followed by that many bytes.
    unsafe { (string.add(CONTENTS_OFFSET), string.add(LENGTH_OFFSET).cast::<usize>().read()) }
}

impl Argument for &[u8] {
    const KIND: Kind = Kind::String;
    type Word = *mut u8;

    unsafe fn from_word(word: *mut u8) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let (start, length) = contents(word);
            slice::from_raw_parts(start, length)
        }
    }
}

impl Argument for &mut [u8] {
    const KIND: Kind = Kind::String;
    type Word = *mut u8;

    unsafe fn from_word(word: *mut u8) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let (start, length) = contents(word);
            slice::from_raw_parts_mut(start, length)
        }
    }
}

/// A string as whole words, the zeros that pad it included.
pub struct Words<'a> {
    pub length: usize,
    pub words: &'a [u64],
}

impl Argument for Words<'_> {
    const KIND: Kind = Kind::String;
    type Word = *mut u8;

    unsafe fn from_word(word: *mut u8) -> Self {
        // SAFETY: the caller's promise; a string object is aligned, and padded to a whole word.
        unsafe {
            let (start, length) = contents(word);
            Words { length, words: slice::from_raw_parts(start.cast(), length.div_ceil(WORD)) }
        }
    }
}

/// The `count` places from `start`, or none if those are not all among the first `length`.
pub fn span(start: i64, count: i64, length: usize) -> core::ops::Range<usize> {
    let (start, count) = (start as usize, count as usize);
    if start <= length && count <= length - start { start..start + count } else { 0..0 }
}
