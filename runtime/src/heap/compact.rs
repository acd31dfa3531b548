//! The major collection: marks what is alive, then slides it to the start of the old space.
//!
//! It needs no second space and keeps objects in order. The marks are a bit for each live word, from which an
//! object's new address is counted, as in Kermany and Petrank's Compressor (2006).
//!
//! Assumes an empty nursery, and that every pointer slot holds a constant constructor or the address of an object;
//! those are the reasons for the `unsafe` blocks here.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::copy::Roots;
use super::large::LargeObjects;
use super::object::{LARGE, MARKED, Shape, prefetch, shape};
use crate::abi::{IMMEDIATE_LIMIT, WORD};

/// How many objects are being fetched while one is marked.
const IN_FLIGHT: usize = 8;
/// An object this close to the one just read needs no fetching.
const NEAR: usize = 4096;
/// How many elements of an array are queued at a time, so that the queue stays short.
const BATCH: usize = 64;

/// Leaves the large objects that are alive marked, and returns the new top of the old space.
pub unsafe fn major(old: Range<usize>, large: &LargeObjects, roots: Roots) -> usize {
    let mut marks = Marks { start: old.start, bytes: old.len(), chunks: vec![[0; 2]; old.len() / WORD / 64 + 2] };
    let mut marker = Marker { marks: &mut marks, objects: Vec::new(), slots: Vec::new() };
    marker.slots.extend(roots.iter().map(|slots| slots.as_ptr_range()));
    unsafe { marker.trace() };
    let top = old.start + marks.count() * WORD;
    // The objects before the first gap stay where they are.
    let moving = marks.next(0, false) * WORD + old.start..old.end;
    if moving.start == top {
        return top;
    }
    let update = |slot: *mut usize| unsafe {
        if (*slot).wrapping_sub(moving.start) < moving.len() {
            *slot = marks.destination(*slot);
        }
    };
    roots.into_iter().flatten().for_each(|slot| update(slot));
    for object in large.objects().filter(|&object| unsafe { *object } & MARKED != 0) {
        unsafe { shape(object).pointers.for_each(|index| update(object.add(index))) };
    }
    let (base, words) = (old.start as *mut usize, old.len() / WORD);
    let (mut run, mut free) = (marks.next(0, true), base);
    while run < words {
        let end = marks.next(run, false);
        unsafe {
            let (first, bytes, distance) =
                (base.add(run) as usize, (end - run) * WORD, base.add(run) as usize - free as usize);
            let mut object = base.add(run);
            while object < base.add(end) {
                let shape = shape(object);
                for slot in shape.pointers.map(|index| object.add(index)) {
                    // Most pointers stay within their run, which moves as one.
                    if (*slot).wrapping_sub(first) < bytes { *slot -= distance } else { update(slot) }
                }
                object = object.add(shape.words);
            }
            if free != base.add(run) {
                base.add(run).copy_to(free, end - run);
            }
            free = free.add(end - run);
        }
        run = marks.next(end, true);
    }
    top
}

struct Marks {
    start: usize,
    bytes: usize,
    /// For each 64 words of the old space: which are alive, and how many before them are. The last is empty.
    chunks: Vec<[usize; 2]>,
}

impl Marks {
    /// Marks the words of an object, unless they are marked.
    #[inline(always)]
    fn mark(&mut self, address: usize, words: usize) -> bool {
        let index = (address - self.start) / WORD;
        let (mut chunk, mut bit) = (index / 64, index % 64);
        if self.chunks[chunk][0] >> bit & 1 == 1 {
            return false;
        }
        let mut left = words;
        while bit + left >= 64 {
            self.chunks[chunk][0] |= usize::MAX << bit;
            (left, chunk, bit) = (left - (64 - bit), chunk + 1, 0);
        }
        self.chunks[chunk][0] |= ((1 << left) - 1) << bit;
        true
    }

    /// Fills in the running counts, and gives the number of live words.
    fn count(&mut self) -> usize {
        self.chunks.iter_mut().fold(0, |before, chunk| {
            chunk[1] = before;
            before + chunk[0].count_ones() as usize
        })
    }

    #[inline(always)]
    fn destination(&self, address: usize) -> usize {
        let index = (address - self.start) / WORD;
        let [alive, before] = self.chunks[index / 64];
        self.start + (before + (alive & ((1 << (index % 64)) - 1)).count_ones() as usize) * WORD
    }

    /// The first word from `index` on that is, or is not, alive. Past the old space if there is none.
    #[inline(always)]
    fn next(&self, mut index: usize, alive: bool) -> usize {
        while let Some(&[bits, _]) = self.chunks.get(index / 64) {
            let wanted = (if alive { bits } else { !bits }) >> (index % 64);
            if wanted != 0 {
                return index + wanted.trailing_zeros() as usize;
            }
            index = (index / 64 + 1) * 64;
        }
        index
    }
}

struct Marker<'a> {
    marks: &'a mut Marks,
    /// Objects that have been reached and perhaps not yet marked.
    objects: Vec<usize>,
    /// Elements of arrays, and roots, that are still to be followed.
    slots: Vec<Range<*const usize>>,
}

impl Marker<'_> {
    unsafe fn trace(&mut self) {
        let mut fetching = [0; IN_FLIGHT];
        let (mut oldest, mut newest) = (0, 0);
        loop {
            while newest - oldest < IN_FLIGHT
                && let Some(object) = self.objects.pop()
            {
                prefetch(object);
                fetching[newest % IN_FLIGHT] = object;
                newest += 1;
            }
            if oldest < newest {
                unsafe { self.visit(fetching[oldest % IN_FLIGHT]) };
                oldest += 1;
            } else if let Some(slots) = self.slots.pop() {
                unsafe { self.follow(slots.start, slots.end.offset_from_unsigned(slots.start)) };
            } else {
                return;
            }
        }
    }

    /// Marks an object, and goes straight on to a child that is near enough to be in the cache.
    #[inline(always)]
    unsafe fn visit(&mut self, mut address: usize) {
        while address != 0 {
            let object = address as *mut usize;
            // SAFETY: see the module's header.
            unsafe {
                let Shape { words, pointers } = shape(object);
                if address.wrapping_sub(self.marks.start) < self.marks.bytes {
                    if !self.marks.mark(address, words) {
                        return;
                    }
                } else if *object & (LARGE | MARKED) == LARGE {
                    *object |= MARKED;
                } else {
                    return;
                }
                if pointers.is_empty() {
                    return;
                }
                let first = *object.add(pointers.start);
                let is_near = first.abs_diff(address) < NEAR;
                let queued = pointers.start + if is_near { 1 } else { 0 }..pointers.end;
                self.follow(object.add(queued.start), queued.len());
                address = if is_near { first } else { 0 };
            }
        }
    }

    /// Queues the first field last, so that a list's elements are done before its tail is.
    #[inline(always)]
    unsafe fn follow(&mut self, first: *const usize, count: usize) {
        unsafe {
            if count > BATCH {
                self.slots.push(first.add(BATCH)..first.add(count));
            }
            for index in (0..count.min(BATCH)).rev() {
                if *first.add(index) >= IMMEDIATE_LIMIT {
                    self.objects.push(*first.add(index));
                }
            }
        }
    }
}
