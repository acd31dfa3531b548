//! Seeded property tests, over generated programs, typed and untyped, and generated and mutated `.cps` texts.
//!
//! | Variable | Meaning |
//! | --- | --- |
//! | `CPSC_CASES` | how many cases each test tries |
//! | `CPSC_SEED` | the first case's seed; the others count up from it |
//!
//! ```text
//! CPSC_CASES=100000 cargo test --release -p cpsc --lib properties::programs -- --nocapture
//! ```
//!
//! Compiled code runs in this process. If it crashes or hangs, its case is left in a file `cpsc-case-*` in the
//! temporary directory.

mod behaviour;
mod damage;
mod generate;
mod mutants;
mod programs;
mod sketch;
mod space;
mod terms;
mod untyped;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, fs, thread};

use self::sketch::Sketch;
use crate::driver::stack::on_large_stack;

/// A run stops once it has this many failures.
const MOST_FAILURES: usize = 5;

/// What a case showed, for the tally, or else why it failed.
type Verdict = Result<&'static str, String>;

/// Tries each seed, on all cores. A case writes its text with the function that it is given before it runs any code.
/// Gives how many cases showed each thing.
fn for_each_seed(usual_count: u64, case: impl Fn(u64, &dyn Fn(&str)) -> Verdict + Sync) -> BTreeMap<&'static str, u64> {
    let setting = |name, usual| env::var(name).map_or(usual, |text| text.parse().expect("a whole number"));
    let first = setting("CPSC_SEED", 0);
    let (next, end) = (AtomicU64::new(first), first + setting("CPSC_CASES", usual_count));
    let (tally, failures) = (Mutex::new(BTreeMap::new()), Mutex::new(Vec::new()));
    let work = || {
        let file = tempfile::NamedTempFile::with_prefix("cpsc-case-").unwrap();
        while let seed = next.fetch_add(1, Ordering::Relaxed)
            && seed < end
            && failures.lock().unwrap().len() < MOST_FAILURES
        {
            match case(seed, &|text| fs::write(&file, text).unwrap()) {
                Ok(shown) => *tally.lock().unwrap().entry(shown).or_insert(0) += 1,
                Err(failure) => failures.lock().unwrap().push(format!("=== CPSC_SEED={seed} CPSC_CASES=1\n{failure}")),
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| on_large_stack(work).unwrap());
        }
    });
    let (tally, failures) = (tally.into_inner().unwrap(), failures.into_inner().unwrap());
    println!("{tally:#?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    tally
}

/// Examines a generated text. If that fails, the failure is that of the smallest text that fails in the same way.
fn shrinking(mut sketch: Sketch, examine: impl Fn(&str) -> Verdict) -> Verdict {
    let verdict = |text: &str| without_panic(|| examine(text));
    verdict(&sketch.text()).map_err(|failure| {
        let heading = |failure: &str| failure.split(['\n', '`']).next().map(String::from);
        sketch.shrink(|text| verdict(text).is_err_and(|other| heading(&other) == heading(&failure)));
        format!("{}\n{}", verdict(&sketch.text()).err().unwrap_or(failure), sketch.text())
    })
}

/// Fails if a test of some length showed `skipped` for more than one case in `share`.
fn assert_rare(tally: &BTreeMap<&'static str, u64>, skipped: &str, share: u64) {
    let total: u64 = tally.values().sum();
    assert!(total < 50 || tally.get(skipped).is_none_or(|&count| count * share < total), "too many were {skipped}");
}

/// Turns a panic into a failure.
fn without_panic<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("panic: {}", text.unwrap_or_default()))
    })
}

/// Fails with a message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}
use require;
