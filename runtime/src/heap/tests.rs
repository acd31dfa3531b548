//! Drives the heap as generated code would.

use alloc::vec::Vec;

use super::*;
use crate::abi::{FULL_BIT, REMEMBERED_BYTES, record_header};

const NIL: usize = 0;

/// A program with four roots, which allocates list cells: header, tail, number.
struct Mutator {
    heap: Heap,
    hp: usize,
    barrier: *mut usize,
    roots: [usize; 4],
}

// SAFETY (every block): the tests keep their pointers in `roots` across collections, as generated code does.
impl Mutator {
    fn new(limit: usize, stress: usize) -> Mutator {
        let heap = Heap::new(limit, stress, false).unwrap();
        Mutator { hp: heap.allocation_pointer(), barrier: heap.barrier_buffer(), heap, roots: [NIL; 4] }
    }

    fn collect(&mut self, full: bool) -> Result<(), OutOfHeap> {
        unsafe {
            self.barrier = self.heap.drain_barrier_buffer(self.barrier);
            self.hp = self.heap.collect(self.hp, [&mut self.roots, &mut []], full)?;
        }
        Ok(())
    }

    fn poll(&mut self) -> Result<(), OutOfHeap> {
        if self.hp >> FULL_BIT & 1 == 1 { self.collect(false) } else { Ok(()) }
    }

    fn allocate(&mut self, words: &[usize]) -> usize {
        let object = self.hp;
        unsafe { words.as_ptr().copy_to(object as *mut usize, words.len()) };
        self.hp += words.len() * WORD;
        object
    }

    fn push(&mut self, root: usize, number: usize) -> Result<(), OutOfHeap> {
        self.poll()?;
        self.roots[root] = self.allocate(&[record_header(1, 1, 1) as usize, self.roots[root], number]);
        Ok(())
    }

    /// An array filled with the root `fill`.
    fn array(&mut self, root: usize, length: usize, fill: usize) -> Result<(), OutOfHeap> {
        self.poll()?;
        let made = unsafe { self.heap.make_array(self.hp, length, self.roots[fill], true)? };
        (self.roots[root], self.hp) = (made.object as usize, made.hp);
        Ok(())
    }

    fn store(&mut self, object: usize, index: usize, value: usize) {
        let (slot, young) = (slot(object, index), self.heap.nursery.young());
        unsafe {
            if !young.contains(slot.replace(value)) && young.contains(value) && !young.contains(object) {
                *self.barrier = slot as usize;
                self.barrier = self.barrier.add(1);
                if (self.barrier as usize).is_multiple_of(REMEMBERED_BYTES) {
                    self.barrier = self.heap.drain_barrier_buffer(self.barrier);
                }
            }
        }
    }

    fn verify(&mut self) -> Result<(), &'static str> {
        let generation = self.heap.old_generation.as_ref().unwrap();
        unsafe {
            stress::verify(self.heap.nursery.young(), generation.old.objects(), &generation.large, &[&mut self.roots])
        }
    }
}

fn slot(object: usize, index: usize) -> *mut usize {
    (object + index * WORD) as *mut usize
}

fn word(object: usize, index: usize) -> usize {
    unsafe { *slot(object, index) }
}

fn numbers(list: usize) -> Vec<usize> {
    let cells = core::iter::successors(Some(list), |&cell| (cell != NIL).then(|| word(cell, 1)));
    cells.take_while(|&cell| cell != NIL).map(|cell| word(cell, 2)).collect()
}

fn limited(bytes: usize) -> Mutator {
    Mutator::new(bytes, 0)
}

#[test]
fn a_long_chain_survives_both_kinds_of_collection() {
    let mut program = limited(1 << 30);
    (0..3_000_000).for_each(|number| program.push(0, number).unwrap());
    let counters = program.heap.counters();
    assert!(counters.minor_collections > 0 && counters.major_collections > 0, "{counters:?}");
    assert!(numbers(program.roots[0]).into_iter().eq((0..3_000_000).rev()));
}

#[test]
fn compaction_closes_gaps_and_updates_every_kind_of_pointer() {
    let mut program = limited(1 << 30);
    for number in 0..1000 {
        // Two lists, interleaved in the old space.
        program.push(number % 2, number).unwrap();
        program.collect(false).unwrap();
    }
    program.array(2, 100_000, 1).unwrap();
    program.array(3, 100, 1).unwrap();
    program.roots[0] = NIL;
    program.collect(true).unwrap();
    assert_eq!(program.verify(), Ok(()));
    assert_eq!(program.heap.counters().live_bytes, (500 * 3 + 100_002 + 102) * WORD);
    assert!(numbers(program.roots[1]).into_iter().eq((1..1000).step_by(2).rev()));
    assert_eq!([word(program.roots[2], 99_999), word(program.roots[3], 101)], [program.roots[1]; 2]);
}

#[test]
fn sharing_and_cycles_are_kept() {
    let mut program = limited(1 << 30);
    program.push(0, 7).unwrap();
    program.store(program.roots[0], 1, program.roots[0]);
    program.roots[1] = program.roots[0];
    for full in [false, true] {
        program.collect(full).unwrap();
        assert_eq!([program.roots[1], word(program.roots[0], 1)], [program.roots[0]; 2]);
    }
}

#[test]
fn scalars_that_look_like_pointers_and_static_objects_are_left_alone() {
    static CELL: [usize; 3] = [record_header(1, 1, 1) as usize, NIL, 5];
    let mut program = limited(1 << 30);
    let lookalike = program.hp;
    program.roots[0] = CELL.as_ptr() as usize;
    program.push(0, lookalike).unwrap();
    program.collect(true).unwrap();
    assert_eq!(numbers(program.roots[0]), [lookalike, 5]);
    assert_eq!(word(program.roots[0], 1), CELL.as_ptr() as usize);
}

#[test]
fn records_of_every_size_are_copied_whole() {
    for fields in 1..200 {
        let mut program = limited(1 << 30);
        program.push(0, 42).unwrap();
        let mut words = if fields <= crate::abi::MAX_NARROW_FIELDS {
            alloc::vec![record_header(0, 1, fields - 1) as usize]
        } else {
            alloc::vec![extended_header(Extended::WideRecord, 0) as usize, 1 | (fields - 1) << 32]
        };
        let first = words.len();
        words.push(program.roots[0]);
        words.extend(1..fields);
        program.roots[0] = program.allocate(&words);
        program.collect(false).unwrap();
        assert_eq!(numbers(word(program.roots[0], first)), [42]);
        assert!((1..fields).all(|field| word(program.roots[0], first + field) == field));
        assert_eq!(program.heap.counters().promoted_bytes, (words.len() + 3) * WORD);
    }
}

#[test]
fn the_barrier_keeps_young_objects_alive() {
    let mut program = limited(1 << 30);
    program.array(0, 20_000, 3).unwrap();
    for index in 0..20_000 {
        program.roots[1] = NIL;
        program.push(1, index).unwrap();
        program.store(program.roots[0], 2 + index, program.roots[1]);
    }
    program.collect(false).unwrap();
    assert_eq!(program.verify(), Ok(()));
    assert!((0..20_000).all(|index| numbers(word(program.roots[0], 2 + index)) == [index]));
}

#[test]
fn a_young_fill_and_a_blit_are_remembered() {
    let mut program = limited(1 << 30);
    program.array(0, 100_000, 3).unwrap();
    program.push(1, 9).unwrap();
    program.array(2, 100_000, 1).unwrap();
    unsafe { program.heap.blit_pointers(slot(program.roots[2], 2), slot(program.roots[0], 12), 50) };
    program.roots[1] = NIL;
    program.collect(false).unwrap();
    assert_eq!(program.verify(), Ok(()));
    assert_eq!(numbers(word(program.roots[2], 100_001)), [9]);
    assert_eq!(numbers(word(program.roots[0], 61)), [9]);
    assert_eq!(word(program.roots[0], 62), NIL);
}

#[test]
fn stores_without_allocation_do_not_grow_the_remembered_set() {
    let mut program = limited(1 << 30);
    program.array(0, 100_000, 3).unwrap();
    program.push(1, 9).unwrap();
    for _ in 0..1_000_000 {
        program.store(program.roots[0], 2, NIL);
        program.store(program.roots[0], 2, program.roots[1]);
    }
    assert!(program.heap.remembered.slots().len() < 100_000);
    program.collect(false).unwrap();
    assert_eq!(numbers(word(program.roots[0], 2)), [9]);
}

#[test]
fn dead_large_objects_are_freed_and_their_memory_is_cleared_for_reuse() {
    let mut program = limited(32 << 20);
    for _ in 0..100 {
        program.poll().unwrap();
        let made = unsafe { program.heap.make_string(program.hp, 3 << 20).unwrap() };
        program.hp = made.hp;
        assert_eq!(unsafe { made.object.add(1000).replace(1) }, 0);
    }
    assert!(program.heap.counters().major_collections > 0);
}

#[test]
fn garbage_fits_in_a_small_heap() {
    let mut program = limited(1 << 20);
    for number in 0..5_000_000 {
        if number % 3000 == 0 {
            program.roots[0] = NIL;
        }
        program.push(0, number).unwrap();
    }
    assert_eq!(numbers(program.roots[0]).len(), 2000);
}

#[test]
fn live_data_may_fill_most_of_the_limit_and_no_more() {
    for limit in [4 << 20, 64 << 20] {
        let mut program = limited(limit);
        let cells = (0..).take_while(|&number| program.push(0, number).is_ok()).count();
        assert!((limit * 3 / 4..=limit).contains(&(cells * 3 * WORD)), "{cells} cells in {limit} bytes");
    }
}

#[test]
fn a_hopeless_size_is_out_of_heap() {
    for length in [1 << 20, usize::MAX / 8, usize::MAX] {
        assert_eq!(limited(4 << 20).array(0, length, 0), Err(OutOfHeap::Limit(4 << 20)));
    }
}

/// The share of allocation, in percent, that goes to a big nursery while lists of this length are built and dropped.
fn share_of_big_nursery(program: &mut Mutator, length: usize) -> usize {
    const CELLS: usize = 10_000_000;
    let in_big = (0..CELLS).filter(|&number| {
        if number % length == 0 {
            program.roots[0] = NIL;
        }
        program.push(0, number).unwrap();
        program.heap.nursery.size() > 1 << 20
    });
    in_big.count() * 100 / CELLS
}

#[test]
fn the_nursery_is_big_only_while_that_saves_copying() {
    let mut program = limited(4 << 30);
    assert!(share_of_big_nursery(&mut program, 50_000) > 80);
    assert!(share_of_big_nursery(&mut program, 100) < 30);
    assert_eq!(share_of_big_nursery(&mut program, 100), 0);
    assert!(share_of_big_nursery(&mut program, usize::MAX) < 50);
}

#[test]
fn stress_collects_at_every_nth_chance() {
    for period in [1, 10] {
        let mut program = Mutator::new(1 << 30, period);
        (0..10_000).for_each(|number| program.push(0, number).unwrap());
        let counters = program.heap.counters();
        assert!(counters.minor_collections.abs_diff(10_000 / period) < 20, "{counters:?}");
        assert!(counters.major_collections > 1);
        assert!(numbers(program.roots[0]).into_iter().eq((0..10_000).rev()));
    }
}

#[test]
fn verification_finds_a_missing_barrier_and_a_stray_pointer() {
    let mut program = limited(1 << 30);
    program.push(0, 1).unwrap();
    program.collect(false).unwrap();
    program.push(1, 2).unwrap();
    unsafe { *slot(program.roots[0], 1) = program.roots[1] };
    program.collect(false).unwrap();
    assert_eq!(program.verify(), Err("a pointer into the nursery has outlived a collection"));
    unsafe { *slot(program.roots[0], 1) = program.roots[1] + WORD };
    assert_eq!(program.verify(), Err("a pointer does not lead to an object"));
}
