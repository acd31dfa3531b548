//! What must hold of every well-typed `.cps` term, even one that keeps none of the conversion's conventions.

use fastrand::Rng;

use super::behaviour::{Behaviour, STEPS, load, run};
use super::generate::generate_term;
use super::programs::read_back;
use super::{Verdict, assert_rare, damage, for_each_seed, require, shrinking};
use crate::driver::session::Session;
use crate::driver::{Options, Source, Stage};
use crate::{cps, step};

const TOO_LONG: &str = "checked, but too long to run";

#[test]
fn terms_keep_their_types_and_their_meaning() {
    let tally = for_each_seed(60, |seed, record| {
        shrinking(generate_term(&mut Rng::with_seed(seed)), |text| {
            record(text);
            examine(text, &mut Rng::with_seed(seed))
        })
    });
    assert_rare(&tally, TOO_LONG, 5);
}

fn examine(text: &str, rng: &mut Rng) -> Verdict {
    let source = Source::text("case.cps", text);
    let mut expected = None;
    for optimise in [false, true] {
        let options = Options { optimise, verify: true, ..Options::default() };
        let mut session = Session::new(&source, &options);
        let term = session.load().and_then(|main| cps::text::read(&session.sources, main));
        let term = term.map_err(|error| error.render(&session.sources, false))?;
        if !optimise {
            damage::term_is_refused(&term, rng)?;
            expected = step::cps::run_unseen(&term, STEPS).map(Behaviour::from);
        }
        let stage = [Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist][rng.usize(..4)];
        let term = read_back(&session.advance(term, stage))?;
        let hoisted = session.advance(term, Stage::Hoist);
        let loaded = load(&mut session, hoisted)?;
        let Some(expected) = &expected else { continue };
        let found = run(&loaded, rng.usize(..2));
        require!(
            found == *expected,
            "compiled code differs from the stepper (optimise: {optimise})\ncompiled: {found:?}\nstepper:  {expected:?}"
        );
    }
    Ok(if expected.is_some() { "the stepper, -O0 and optimised code agree" } else { TOO_LONG })
}
