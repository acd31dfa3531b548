//! Optimisation is safe for space: it keeps alive little more than the unoptimised program does. Where a large value is
//! known to be dead, neither keeps it.

use fastrand::Rng;

use super::behaviour::{Behaviour, run, stepped};
use super::generate::{LARGE_WORDS, generate_dropping, generate_probed};
use super::programs::elaborate;
use super::{Verdict, assert_rare, for_each_seed, require, shrinking};
use crate::driver::session::Session;
use crate::driver::{Options, Source};

/// The optimised heap may have this many times the words of the unoptimised one, and `SMALL_WORDS` more.
const FACTOR: usize = 2;
const SMALL_WORDS: usize = LARGE_WORDS / 4;

const TOO_LONG: &str = "too long to run";
const UNPROBED: &str = "ended before any probe";
const SAW_LARGE: &str = "the heaps agree, and one probe saw something large";

#[test]
fn dead_values_are_freed_and_optimisation_keeps_no_more() {
    let tally = for_each_seed(36, |seed, record| {
        let (rng, may_loop) = (&mut Rng::with_seed(seed), seed % 4 == 3);
        let sketch = if may_loop { generate_probed(rng) } else { generate_dropping(rng) };
        shrinking(sketch, |text| {
            record(&format!("(* seed {seed} *)\n{text}"));
            examine(&Source::text("case.src", text), may_loop)
        })
    });
    assert_rare(&tally, TOO_LONG, 10);
    assert_rare(&tally, UNPROBED, 10);
    assert!(tally.values().sum::<u64>() < 30 || tally.contains_key(SAW_LARGE), "the probes see nothing");
}

fn examine(source: &Source, may_loop: bool) -> Verdict {
    if may_loop && stepped(&elaborate(source, &Options::default())?).is_none() {
        return Ok(TOO_LONG);
    }
    let (plain, optimised) = (behaviour(source, false)?, behaviour(source, true)?);
    require!(may_loop || plain.status == 0, "the program fails\n{plain:?}");
    let (before, after) = (probes(&plain), probes(&optimised));
    require!(
        plain.status == optimised.status && plain.output == optimised.output && before.len() == after.len(),
        "optimisation changes the behaviour\n-O0:       {plain:?}\noptimised: {optimised:?}"
    );
    for (before, after) in before.iter().zip(&after) {
        let sizes = format!("probe {}: {} words with -O0, and {} optimised", before.number, before.words, after.words);
        require!(after.words <= FACTOR * before.words + SMALL_WORDS, "optimisation keeps more alive\n{sizes}");
        require!(!before.is_dead || before.words.max(after.words) <= SMALL_WORDS, "a dead value is kept\n{sizes}");
    }
    Ok(match before.iter().map(|probe| probe.words).max() {
        None => UNPROBED,
        Some(LARGE_WORDS..) => SAW_LARGE,
        Some(_) => "the heaps agree, and are small",
    })
}

fn behaviour(source: &Source, optimise: bool) -> Result<Behaviour, String> {
    // Checking each pass takes most of the time, and is the job of `programs`.
    let options = Options { optimise, verify: false, ..Options::default() };
    let mut session = Session::new(source, &options);
    let loaded = session.prepare().map_err(|error| error.render(&session.sources, false))?;
    Ok(run(&loaded, 0))
}

struct Probe<'b> {
    is_dead: bool,
    number: &'b str,
    words: usize,
}

fn probes(behaviour: &Behaviour) -> Vec<Probe<'_>> {
    // What follows the last probe is the report of an uncaught exception, if anything.
    let (reports, _) = behaviour.errors.rsplit_once(';').unwrap_or_default();
    let mut probes = Vec::new();
    for report in reports.split_terminator(';') {
        let [liveness, number, words] = report.split(' ').collect::<Vec<_>>()[..] else {
            panic!("a probe wrote {report}")
        };
        probes.push(Probe { is_dead: liveness == "dead", number, words: words.parse().expect("a count of words") });
    }
    probes
}
