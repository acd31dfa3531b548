//! The text: a scratch string outside the heap. Routines add to its end, and the library takes all of it.

use alloc::vec::Vec;

use super::System;
use super::failure::{Added, TooLong};

/// A text that grew beyond this gives its memory back once it is taken.
const KEPT_CAPACITY: usize = 1 << 20;

pub struct Text {
    bytes: Vec<u8>,
    pub limit: usize,
}

impl Text {
    pub fn new(limit: usize) -> Text {
        Text { bytes: Vec::new(), limit }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        if self.bytes.capacity() > KEPT_CAPACITY {
            self.bytes = Vec::new();
        }
    }

    pub fn replace(&mut self, parts: &[&[u8]]) {
        self.clear();
        parts.iter().for_each(|part| self.bytes.extend_from_slice(part));
    }

    /// The bytes, with room for `count` more.
    #[inline]
    pub fn room(&mut self, count: usize) -> Added<&mut Vec<u8>> {
        if count > self.bytes.capacity() - self.bytes.len() {
            self.grow(count)?;
        }
        Ok(&mut self.bytes)
    }

    #[cold]
    fn grow(&mut self, count: usize) -> Added {
        if count > self.limit.saturating_sub(self.bytes.len()) {
            return Err(TooLong::ForTheHeap);
        }
        self.bytes.try_reserve(count).map_err(|_| TooLong::ForTheSystem)
    }

    #[inline]
    pub fn add(&mut self, bytes: &[u8]) -> Added {
        self.room(bytes.len())?.extend_from_slice(bytes);
        Ok(())
    }

    /// Inserts `count` copies of `byte` before place `at`.
    pub fn insert(&mut self, at: usize, byte: u8, count: usize) -> Added {
        if count > 0 {
            let bytes = self.room(count)?;
            let end = bytes.len();
            bytes.resize(end + count, byte);
            bytes.copy_within(at..end, at + count);
            bytes[at..at + count].fill(byte);
        }
        Ok(())
    }

    /// Widens what was added since `start` with spaces: on its left, or on its right if `width` is negative.
    pub fn pad(&mut self, start: usize, width: i64) -> Added {
        let end = self.bytes.len();
        let missing = (width.unsigned_abs() as usize).saturating_sub(end - start);
        self.insert(if width < 0 { end } else { start }, b' ', missing)
    }

    /// Adds a literal of the source language, between two of `quote`.
    fn add_quoted(&mut self, bytes: &[u8], quote: u8) -> Added {
        self.add(&[quote])?;
        for &byte in bytes {
            match byte {
                b'\n' => self.add(b"\\n"),
                b'\t' => self.add(b"\\t"),
                b'\r' => self.add(b"\\r"),
                0x08 => self.add(b"\\b"),
                _ if byte == quote || byte == b'\\' => self.add(&[b'\\', byte]),
                b' '..=b'~' => self.add(&[byte]),
                _ => self.add(&[b'\\', b'0' + byte / 100, b'0' + byte / 10 % 10, b'0' + byte % 10]),
            }?;
        }
        self.add(&[quote])
    }
}

routines! {
    effect fn text_length[system: &mut System]() -> i64 {
        system.text.bytes.len() as i64
    }

    /// Moves as much of the text as fits into `target` from `start`, and drops the rest.
    effect fn text_take[system: &mut System](target: &mut [u8], start: i64) -> () {
        let target = target.get_mut(start as usize..).unwrap_or_default();
        let count = target.len().min(system.text.bytes.len());
        target[..count].copy_from_slice(&system.text.bytes[..count]);
        system.text.clear();
    }

    /// A negative `width` pads on the right.
    effect fn text_add_string[system: &mut System](width: i64, string: &[u8]) -> Added {
        let start = system.text.bytes.len();
        system.text.add(string)?;
        system.text.pad(start, width)
    }

    effect fn text_add_char[system: &mut System](byte: u8) -> Added {
        system.text.add(&[byte])
    }

    effect fn text_quote_string[system: &mut System](string: &[u8]) -> Added {
        system.text.add_quoted(string, b'"')
    }

    effect fn text_quote_char[system: &mut System](byte: u8) -> Added {
        system.text.add_quoted(&[byte], b'\'')
    }
}
