//! An untyped program behaves alike in the stepper, with heap cells and with a store, up to and including a wrong tag.
//! If it has a type, it behaves so as a typed program too.

use fastrand::Rng;

use super::behaviour::{load, run, stepped};
use super::generate::generate_untyped;
use super::{Verdict, assert_rare, for_each_seed, require, shrinking};
use crate::core_passes::Strategy;
use crate::driver::session::Session;
use crate::driver::{Options, Source, Stage};

const STRATEGIES: [Strategy; 5] = [Strategy::Cbv, Strategy::CbvRtl, Strategy::Cbn, Strategy::Reynolds, Strategy::Mixed];
const TOO_LONG: &str = "too long to run";

#[test]
fn every_way_of_running_an_untyped_program_agrees() {
    let tally = for_each_seed(50, |seed, record| {
        let (sketch, has_type) = generate_untyped(&mut Rng::with_seed(seed));
        shrinking(sketch, |text| {
            record(text);
            examine(text, STRATEGIES[seed as usize % STRATEGIES.len()], has_type, seed % 2 == 0)
        })
    });
    assert_rare(&tally, TOO_LONG, 5);
}

fn examine(text: &str, strategy: Strategy, has_type: bool, optimise: bool) -> Verdict {
    let source = Source::text("case.src", text);
    let mut expected = None;
    for (untyped, store_passing) in [(true, false), (true, true)].into_iter().chain(has_type.then_some((false, false)))
    {
        let options = Options { strategy, untyped, store_passing, optimise, verify: true, ..Options::default() };
        let mut session = Session::new(&source, &options);
        let program = session.load().and_then(|main| session.elaborate(main, false));
        let mut program = program.map_err(|error| error.render(&session.sources, false))?;
        expected = expected.or_else(|| stepped(&program));
        let Some(expected) = &expected else { return Ok(TOO_LONG) };
        let term = session.convert(&mut program);
        let hoisted = session.advance(term, Stage::Hoist);
        let found = run(&load(&mut session, hoisted)?, 0);
        require!(
            found == *expected,
            "compiled code differs from the stepper ({strategy:?}, untyped: {untyped}, store: {store_passing})\n\
             compiled: {found:?}\nstepper:  {expected:?}"
        );
    }
    Ok(if expected.is_some_and(|it| it.status == 0) { "they agree" } else { "they agree, and stop in the same place" })
}
