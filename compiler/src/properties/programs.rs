//! What must hold of every well-typed program.

use fastrand::Rng;

use super::behaviour::{Behaviour, STEPS, load, run, stepped};
use super::generate::generate;
use super::{Verdict, assert_rare, damage, for_each_seed, require, shrinking};
use crate::core_passes::Strategy;
use crate::diagnostic::Sources;
use crate::driver::session::Session;
use crate::driver::{Options, Source, Stage};
use crate::ir::{Notation, Ty, Type, Types};
use crate::textbook::{Translation, keeps_promise};
use crate::{core, cps, step};

const TOO_LONG: &str = "checked, but too long to run";

const AGREE: &str = "the stepper, -O0 and optimised code agree";

#[test]
fn programs_keep_their_types_and_their_meaning() {
    let tally = for_each_seed(36, |seed, record| {
        let (sketch, is_pure) = generate(&mut Rng::with_seed(seed));
        shrinking(sketch, |text| {
            record(&format!("(* seed {seed} *)\n{text}"));
            examine(text, is_pure, &mut Rng::with_seed(seed))
        })
    });
    assert_rare(&tally, TOO_LONG, 10);
}

fn examine(text: &str, is_pure: bool, rng: &mut Rng) -> Verdict {
    let (source, optimised) = (Source::text("case.src", text), Options { verify: true, ..Options::default() });
    let program = elaborate(&source, &optimised)?;
    damage::core_is_refused(&program, rng)?;

    let by_value = stepped(&program);
    if let Some(number) = by_value.as_ref().and_then(false_claim) {
        return Err(format!("claim {number} is false"));
    }
    agrees(&source, &program, &Options { optimise: false, ..optimised.clone() }, by_value.as_ref(), rng)?;
    agrees(&source, &program, &optimised, by_value.as_ref(), rng)?;
    if by_value.is_none() {
        return Ok(TOO_LONG);
    }
    let strategy = rng.choice([Strategy::Cbn, Strategy::Cbn, Strategy::Reynolds, Strategy::Mixed, Strategy::CbvRtl]);
    let strategy = strategy.filter(|_| is_pure || rng.u8(..8) == 0);
    let Some(strategy) = strategy else { return Ok(AGREE) };
    let other = Options { strategy, naive: rng.u8(..4) == 0, ..optimised.clone() };
    let program = elaborate(&source, &other)?;
    let Some(expected) = stepped(&program) else { return Ok(AGREE) };
    // Reynolds's strategy differs only in its types.
    require!(
        Some(&expected) == by_value.as_ref() || !is_pure && strategy != Strategy::Reynolds,
        "{strategy:?} differs from call by value\n{expected:?}\nby value: {by_value:?}"
    );
    agrees(&source, &program, &other, Some(&expected), rng)?;
    Ok(if is_pure { "they agree, and with another strategy too" } else { "they agree, under two strategies" })
}

pub fn elaborate(source: &Source, options: &Options) -> Result<core::Program, String> {
    let mut session = Session::new(source, options);
    let program = session.load().and_then(|main| session.elaborate(main, false));
    program.map_err(|error| error.render(&session.sources, false))
}

/// The number of the first claim that a program found false.
fn false_claim(behaviour: &Behaviour) -> Option<&str> {
    let (_, rest) = behaviour.output.split_once("<claim ")?;
    rest.split(' ').next()
}

/// Compiles a program, and runs it if there is a behaviour to expect.
fn agrees(
    source: &Source,
    program: &core::Program,
    options: &Options,
    expected: Option<&Behaviour>,
    rng: &mut Rng,
) -> Result<(), String> {
    let mut session = Session::new(source, options);
    let (hoisted, stress) = (lower(&mut session, program, rng)?, rng.choice([0, 1, 7]).unwrap_or_default());
    let Some(expected) = expected else { return Ok(()) };
    if options.optimise && rng.u8(..4) == 0 {
        textbook_agrees(program, options, expected)?;
    }
    // Cranelift's verifier is slow.
    let options = &Options { verify: rng.u8(..16) == 0, ..options.clone() };
    let found = run(&load(&mut Session::new(source, options), hoisted)?, stress);
    let Options { optimise, strategy, naive, .. } = options;
    require!(
        found == *expected,
        "compiled code differs from the stepper (optimise: {optimise}, {strategy:?})\n\
         naive: {naive}, stress: {stress}\ncompiled: {found:?}\nstepper:  {expected:?}"
    );
    Ok(())
}

/// The term that `cpsc cps` prints can be printed, and its reductions have the program's effects.
fn textbook_agrees(program: &core::Program, options: &Options, expected: &Behaviour) -> Result<(), String> {
    let translation = Translation::with_endings(program.clone(), options.naive);
    let listing = translation.listing(Notation::ASCII);
    let Some(found) = step::cps::run_unseen(&translation.program, 10 * STEPS).map(Behaviour::from) else {
        return Ok(());
    };
    require!(found == *expected, "the textbook's term differs from the stepper\n{found:?}\n{expected:?}\n{listing}");
    Ok(())
}

/// Takes a program through the four CPS stages. The session checks it after every pass.
fn lower(session: &mut Session, source: &core::Program, rng: &mut Rng) -> Result<cps::Program, String> {
    let mut uncurried = source.clone();
    let mut program = session.convert(&mut uncurried);
    let promised = (program.tables.types.clone(), program.tables.ty(program.main));
    require!(
        keeps_promise(&uncurried, &promised.0, promised.1),
        "the translation has the type\n{}",
        program.tables.show(promised.1)
    );
    let stages = [Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist];
    let inspected = rng.choice(stages);
    for stage in stages {
        program = session.advance(program, stage);
        let found = program.tables.ty(program.main);
        let kept = same_shape((&promised.0, promised.1), (&program.tables.types, found), stage >= Stage::Closure, true);
        require!(kept, "{stage:?} has the type\n{}", program.tables.show(found));
        if Some(stage) == inspected {
            damage::term_is_refused(&program, rng)?;
            let back = read_back(&program)?;
            if rng.bool() {
                program = back;
            }
        }
    }
    Ok(program)
}

/// Whether a later stage's type is an earlier one's, with closures for functions if they have been `converted`.
/// Data is known by its constructors' number only, as reading a text gives it another id.
fn same_shape((old, before): (&Types, Ty), (new, after): (&Types, Ty), converted: bool, is_main: bool) -> bool {
    let all = |left: &[Ty], right: &[Ty]| {
        left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| same_shape((old, a), (new, b), converted, false))
    };
    match (&old[before], &new[after]) {
        (Type::Not(left), Type::Not(right)) => (is_main || !converted) && all(left, right),
        (Type::Not(left), Type::Closure(right)) => converted && !is_main && all(left, right),
        (Type::Tuple(left), Type::Tuple(right)) => all(left, right),
        (Type::Array(left), Type::Array(right)) => all(&[*left], &[*right]),
        (Type::Data(_), Type::Data(_)) => old.constructor_count(before) == new.constructor_count(after),
        (Type::Opaque(_), Type::Opaque(_)) => true,
        (left, right) => left == right,
    }
}

/// Checks that printing a program and reading it back changes nothing.
pub fn read_back(program: &cps::Program) -> Result<cps::Program, String> {
    let (text, mut sources) = (cps::text::print(program), Sources::new());
    let file = sources.add("printed.cps", text.clone());
    let back = cps::text::read(&sources, file);
    let back = back.map_err(|error| format!("a printed term is refused\n{}", error.render(&sources, false)))?;
    let again = cps::text::print(&back);
    let difference = text.lines().zip(again.lines()).find(|(old, new)| old != new);
    require!(again == text, "a term changes when it is read back\n{difference:?}");
    Ok(back)
}
