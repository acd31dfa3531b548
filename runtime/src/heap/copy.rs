//! The minor collection: Cheney's copying of the nursery.
//!
//! Assumes that every pointer slot it is given holds a constant constructor or the address of an object, and that the
//! target has room for everything it may copy; those are the reasons for the `unsafe` blocks here. The copies are
//! their own queue, so nothing recurses.

use core::ops::Range;

use super::nursery::Young;
use super::object::{is_header, narrow_pointers, narrow_words, prefetch, shape};
use super::remembered::Remembered;

/// How many pointers ahead objects are prefetched.
const LOOKAHEAD: usize = 16;

/// The program's own pointers: those it has in registers, and its globals.
pub type Roots<'a> = [&'a mut [usize]; 2];

/// Copies the young objects that are alive to `top`, and returns the new top.
pub unsafe fn minor(young: Young, roots: Roots, remembered: &Remembered, top: usize) -> usize {
    let mut copier = Copier { from: young, free: top as *mut usize };
    unsafe {
        copier.forward_roots(roots);
        let slots = remembered.slots();
        for (index, &slot) in slots.iter().enumerate() {
            if let Some(&far) = slots.get(index + LOOKAHEAD) {
                prefetch(far as usize);
                prefetch(*slots[index + LOOKAHEAD / 2]);
            }
            copier.forward(slot);
        }
        for &(first, count) in remembered.ranges() {
            copier.forward_many(first, 0..count);
        }
        copier.scan(top as *mut usize);
    }
    copier.free as usize
}

struct Copier {
    from: Young,
    free: *mut usize,
}

impl Copier {
    #[inline(always)]
    unsafe fn forward_roots(&mut self, roots: Roots) {
        for slots in roots {
            unsafe { self.forward_all(slots.as_mut_ptr(), 0..slots.len()) };
        }
    }

    #[inline(always)]
    unsafe fn forward_all(&mut self, base: *mut usize, indices: Range<usize>) {
        for index in indices {
            unsafe { self.forward(base.add(index)) };
        }
    }

    /// The same for the elements of an array, which are worth fetching ahead.
    #[inline(always)]
    unsafe fn forward_many(&mut self, base: *mut usize, indices: Range<usize>) {
        for index in indices.clone() {
            unsafe {
                if index + LOOKAHEAD < indices.end {
                    self.expect(*base.add(index + LOOKAHEAD));
                }
                self.forward(base.add(index));
            }
        }
    }

    /// Starts to fetch an object that will be copied soon. The word need not be a pointer.
    #[inline(always)]
    fn expect(&self, word: usize) {
        prefetch(core::hint::select_unpredictable(self.from.contains(word), word, self.free as usize));
    }

    /// Forwards the fields of the copies from `next` on, and of the copies that this makes.
    #[inline(always)]
    unsafe fn scan(&mut self, mut next: *mut usize) {
        unsafe {
            while next < self.free {
                let header = *next;
                if narrow_words(header) == 0 {
                    let shape = shape(next);
                    self.forward_many(next, shape.pointers);
                    next = next.add(shape.words);
                } else {
                    self.forward_all(next, 1..1 + narrow_pointers(header));
                    next = next.add(narrow_words(header));
                }
            }
        }
    }

    /// Makes a slot point to its object's copy, making the copy if there is none yet.
    #[inline(always)]
    unsafe fn forward(&mut self, slot: *mut usize) {
        unsafe {
            if !self.from.contains(*slot) {
                return;
            }
            let object = *slot as *mut usize;
            let header = *object;
            if !is_header(header) {
                *slot = header;
                return;
            }
            let copy = self.free;
            let mut words = narrow_words(header);
            if words == 0 {
                words = copy_extended(object, copy);
            } else {
                // Most records are tiny, and copying a little too much is cheaper than a branch on their size. Whole
                // words are moved singly, as a wider load would stall on a neighbour's fresh forwarding address.
                let move_word = |index| copy.add(index).write(object.add(index).read_volatile());
                copy.write(header);
                (1..4).for_each(move_word);
                let mut done = 4;
                while done < words {
                    (done..done + 2).for_each(move_word);
                    done += 2;
                }
            }
            self.free = copy.add(words);
            *object = copy as usize;
            *slot = copy as usize;
        }
    }
}

#[cold]
#[inline(never)]
unsafe fn copy_extended(object: *const usize, copy: *mut usize) -> usize {
    unsafe {
        let words = shape(object).words;
        object.copy_to_nonoverlapping(copy, words);
        words
    }
}
