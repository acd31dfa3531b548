//! Comparing, hashing, filling and searching strings.

use core::cmp::Ordering;

use super::define::{Words, span};
use super::libc;

/// Up to this many words, a loop is quicker than a call to `memcmp`.
const SHORT: usize = 8;

routines! {
    pure fn string_equal(left: Words, right: Words) -> bool {
        if left.length != right.length {
            return false;
        }
        if left.words.len() > SHORT {
            return left.words == right.words;
        }
        left.words.iter().zip(right.words).all(|(a, b)| a == b)
    }

    /// Gives -1, 0 or 1. Padding is zero, so it sorts before any byte that differs from it.
    pure fn string_compare(left: Words, right: Words) -> i64 {
        let order: Ordering = match left.words.iter().zip(right.words).find(|(a, b)| a != b) {
            Some((a, b)) => u64::from_be(*a).cmp(&u64::from_be(*b)),
            None => left.length.cmp(&right.length),
        };
        order as i64
    }

    /// Thirty bits that depend on every byte.
    pure fn string_hash(seed: i64, string: Words) -> i64 {
        let start = mix(seed as u64 ^ (string.length as u64).rotate_right(16) ^ 0x243f_6a88_85a3_08d3);
        (mix(string.words.iter().fold(start, |hash, word| mix(hash ^ word))) >> 34) as i64
    }

    effect fn string_fill(target: &mut [u8], start: i64, count: i64, byte: u8) -> () {
        let range = span(start, count, target.len());
        target[range].fill(byte);
    }

    /// The first place of `byte` at or after `start`, or -1.
    pure fn string_index(string: &[u8], start: i64, byte: u8) -> i64 {
        string.get(start as usize..).and_then(|rest| find(rest, byte)).map_or(-1, |found| start + found as i64)
    }
}

/// Folds the two halves of a product, so that each bit of `word` reaches all of the result.
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

pub fn find(bytes: &[u8], byte: u8) -> Option<usize> {
    if bytes.is_empty() {
        return None;
    }
    // SAFETY: `memchr` reads only the slice.
    let found = unsafe { libc::memchr(bytes.as_ptr().cast(), byte.into(), bytes.len()) };
    (!found.is_null()).then(|| found.addr() - bytes.as_ptr().addr())
}
