//! What a run of a program shows, and the ways to run one.

use cpsc_runtime::{Outcome, Settings, Streams};

use crate::backend::{self, Loaded};
use crate::driver::session::Session;
use crate::step::source as stepper;
use crate::{core, cps};

/// A program that takes more reductions than this is not run.
pub const STEPS: usize = 30_000;

#[derive(PartialEq, Debug)]
pub struct Behaviour {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

impl From<Outcome> for Behaviour {
    fn from(outcome: Outcome) -> Behaviour {
        let text = |bytes: Vec<u8>| bytes.escape_ascii().to_string();
        Behaviour { status: outcome.status, output: text(outcome.output), errors: text(outcome.errors) }
    }
}

pub fn stepped(program: &core::Program) -> Option<Behaviour> {
    let (outcome, interruption) = stepper::run(program, STEPS, Vec::new(), None);
    interruption.is_none().then(|| outcome.into())
}

pub fn load(session: &mut Session, hoisted: cps::Program) -> Result<Loaded, String> {
    session.generate_from(hoisted, true, backend::load).map_err(|error| error.message.clone())
}

/// Collects at every `stress`th chance, unless that is zero.
pub fn run(loaded: &Loaded, stress: usize) -> Behaviour {
    let settings = Settings { max_heap: Some(1 << 30), stress, ..Settings::default() };
    let streams = Streams::Captured { input: Vec::new() };
    // SAFETY: `loaded` is a compiled program, and outlives the run.
    unsafe { cpsc_runtime::run(loaded.machine(), loaded.entry(), settings, vec![b"case".into()], streams) }.into()
}

/// Runs code that may never end, briefly and in a process of its own. Gives the signal by which it crashed, if it did.
/// The collector is under stress, and so aborts if it finds the heap damaged.
pub fn crash_of(loaded: &Loaded) -> Option<i32> {
    const NEVER: libc::timeval = libc::timeval { tv_sec: 0, tv_usec: 0 };
    const ALLOWED: libc::timeval = libc::timeval { tv_sec: 0, tv_usec: 50_000 };
    let mut status = 0;
    // SAFETY: the child takes no lock but the C allocator's, which `fork` leaves free, and ends without returning.
    unsafe {
        let child = libc::fork();
        assert!(child >= 0, "cannot start a process");
        if child == 0 {
            let timer = libc::itimerval { it_interval: NEVER, it_value: ALLOWED };
            libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut());
            run(loaded, 1);
            libc::_exit(0);
        }
        assert_eq!(libc::waitpid(child, &mut status, 0), child);
    }
    libc::WIFSIGNALED(status).then(|| libc::WTERMSIG(status)).filter(|&signal| signal != libc::SIGPROF)
}
