//! The routines without a compiled program around them, for the steppers.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::transmute;

use crate::abi::{CONTENTS_OFFSET, Kind, LENGTH_OFFSET, Machine, Routine, WORD};
use crate::entry::{Ending, Outcome, State, enter, leave};
use crate::heap::Heap;
use crate::routines::{Streams, System};

/// The most memory that a host's text may take. Its heap is never used.
const LIMIT: usize = 1 << 30;

/// An argument of a routine, other than `()`.
pub enum Operand {
    /// An integer, a character or a boolean.
    Word(i64),
    Float(f64),
    String(Vec<u8>),
}

pub struct Host(State);

/// Both targets pass words and floats in separate registers, so one signature serves every routine.
type Uniform<R> = unsafe extern "C" fn(*mut Machine, i64, i64, i64, i64, i64, f64, f64, f64) -> R;

struct Call<'a> {
    routine: &'a Routine,
    machine: *mut Machine,
    words: [i64; 5],
    floats: [f64; 3],
    result: Option<u64>,
}

impl Host {
    /// `None` if there is no memory for one.
    pub fn new(arguments: Vec<Vec<u8>>, streams: Streams) -> Option<Host> {
        let (heap, system) = (Heap::new(0, 0, false).ok()?, System::new(arguments, streams, LIMIT));
        Some(Host(State { heap, system, ending: Ending::Exit(0), host_stack: 0 }))
    }

    /// Gives the bits of the result, or `None` if the routine ended the program. It may change its strings.
    ///
    /// # Safety
    /// `routine` is one of [`crate::ROUTINES`], and `operands` are of the kinds that it takes.
    pub unsafe fn call(&mut self, routine: &Routine, operands: &mut [Operand]) -> Option<u64> {
        let state = &raw mut self.0;
        let mut machine = Machine { remembered: core::ptr::null_mut(), state: state.cast(), pointer_globals: 0 };
        let mut call = Call { routine, machine: &raw mut machine, words: [0; 5], floats: [0.0; 3], result: None };
        let (mut words, mut floats) = (call.words.iter_mut(), call.floats.iter_mut());
        let mut objects = Vec::new();
        for operand in &*operands {
            const FIT: &str = "a routine's arguments fit in registers";
            match operand {
                Operand::Word(word) => *words.next().expect(FIT) = *word,
                Operand::Float(float) => *floats.next().expect(FIT) = *float,
                Operand::String(bytes) => {
                    objects.push(string_object(bytes));
                    *words.next().expect(FIT) = objects.last_mut().map_or(0, |object| object.as_mut_ptr() as i64);
                }
            }
        }
        // SAFETY: `perform` is given its `Call`, and `state` is reached only through the machine until it leaves.
        unsafe { enter(&raw mut call as usize, perform as *const u8, &raw mut (*state).host_stack) };
        let strings =
            operands.iter_mut().filter_map(|it| if let Operand::String(bytes) = it { Some(bytes) } else { None });
        for (bytes, object) in strings.zip(objects) {
            let contents = object[CONTENTS_OFFSET / WORD..].iter().flat_map(|word| word.to_ne_bytes());
            bytes.iter_mut().zip(contents).for_each(|(old, new)| *old = new);
        }
        call.result
    }

    /// What has been written to captured streams since the last time: the output, and the errors.
    pub fn take_output(&mut self) -> (Vec<u8>, Vec<u8>) {
        // A failure to flush is met again, and reported, when the run finishes.
        let _ = self.0.system.finish(0);
        self.0.system.take_captured()
    }

    /// Ends the run with this status, or else for the reason that a routine gave.
    pub fn finish(self, status: Option<i32>) -> Outcome {
        status.map_or(self.0.ending, Ending::Exit).conclude(self.0.system)
    }
}

fn string_object(bytes: &[u8]) -> Vec<u64> {
    let mut object = vec![0; CONTENTS_OFFSET / WORD];
    object[LENGTH_OFFSET / WORD] = bytes.len() as u64;
    object.extend(bytes.chunks(WORD).map(|chunk| {
        let mut word = [0; WORD];
        word[..chunk.len()].copy_from_slice(chunk);
        u64::from_ne_bytes(word)
    }));
    object
}

/// Stands where a program's entry would, so that a routine can end the run in its usual way.
unsafe extern "C" fn perform(call: *mut Call) -> ! {
    // SAFETY: `Host::call` passes a live `Call` whose operands suit its routine, and nothing here needs dropping.
    unsafe {
        let Call { routine, machine, words: [a, b, c, d, e], floats: [x, y, z], .. } = *call;
        (*call).result = Some(match routine.result {
            Kind::Float => {
                transmute::<*const (), Uniform<f64>>(routine.address)(machine, a, b, c, d, e, x, y, z).to_bits()
            }
            Kind::Unit => {
                transmute::<*const (), Uniform<()>>(routine.address)(machine, a, b, c, d, e, x, y, z);
                0
            }
            _ => transmute::<*const (), Uniform<u64>>(routine.address)(machine, a, b, c, d, e, x, y, z),
        });
        leave(machine, 0)
    }
}
