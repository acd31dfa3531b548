//! Random programs must behave alike with heap cells, with a store, in the stepper and, being well typed, as typed ones.

use super::{Options, elaborate};
use crate::diagnostic::Sources;
use crate::step::source as stepper;
use crate::{Launch, Source, Strategy};

const PROGRAMS: u64 = 8;

/// Writes terms of type `int` that print as they go, and that always end.
struct Generator {
    random: fastrand::Rng,
    /// Terms of type `int` that the variables in scope allow, with `#` for any other such term.
    uses: Vec<String>,
    names: usize,
}

impl Generator {
    fn term(&mut self, depth: u32) -> String {
        // Each is a shape, and what its variable `$` allows in the place marked `@`.
        const SHAPES: &[(&str, &str)] = &[
            ("# + #", ""),
            ("print_int #; #", ""),
            ("if # < # then # else #", ""),
            ("fst (#, #)", ""),
            ("(fun $ -> @) #", "$"),
            ("(fun $ _ -> @) # #", "$"),
            ("let $ = # in @", "$"),
            ("let $ x = print_int x; x + # in @", "$ #"),
            ("let $ = ref # in @ + !$", "$ := !$ + #; !$"),
            ("callcc (fun $ -> @)", "$ #"),
            (
                "let ($, _) = (Prompt.make (), ()) in Prompt.reset $ (fun () -> # + Prompt.shift $ (fun k -> k (k #)))",
                "",
            ),
        ];
        if depth == 0 {
            return self.random.i32(1..10).to_string();
        }
        let (shape, allowed) = match self.random.choice(&self.uses).filter(|_| self.random.bool()) {
            Some(usage) => (usage.clone(), ""),
            None => self.random.choice(SHAPES).map(|&(shape, allowed)| (shape.to_string(), allowed)).unwrap(),
        };
        self.names += 1;
        let name = format!("v{}", self.names);
        let mut text = String::from("(");
        for character in shape.replace('$', &name).chars() {
            match character {
                '#' => text += &self.term(depth - 1),
                '@' => {
                    self.uses.push(allowed.replace('$', &name));
                    text += &self.term(depth - 1);
                    self.uses.pop();
                }
                other => text.push(other),
            }
        }
        text + ")"
    }
}

fn compiled(text: &str, strategy: Strategy, untyped: bool, store_passing: bool) -> (i32, String) {
    let mut options = crate::Options::default();
    (options.strategy, options.untyped, options.store_passing) = (strategy, untyped, store_passing);
    let run = crate::run(&Source::text("test.src", text), &options, &Launch::default());
    let finished = run.unwrap_or_else(|error| panic!("{error}"));
    (finished.status, String::from_utf8(finished.stdout).unwrap())
}

fn stepped(text: &str, strategy: Strategy) -> Option<(i32, String)> {
    let mut sources = Sources::new();
    let file = sources.add("test.src", text.to_string());
    let items = crate::syntax::parse_structure(&sources, file).unwrap();
    let program = elaborate(&items, &sources, Options { strategy, store_passing: false, open: false }).unwrap();
    let (outcome, interruption) =
        stepper::run(&program, stepper::Options { strategy, untyped: true, limit: 100_000 }, Vec::new(), None);
    interruption.is_none().then(|| (outcome.status, String::from_utf8(outcome.output).unwrap()))
}

#[test]
fn every_way_of_running_a_program_agrees() {
    let mut compared = 0;
    for seed in 0..PROGRAMS {
        let text = Generator { random: fastrand::Rng::with_seed(seed), uses: Vec::new(), names: 0 }.term(4);
        for strategy in [Strategy::Cbv, Strategy::CbvRtl, Strategy::Cbn, Strategy::Reynolds, Strategy::Mixed] {
            let Some(expected) = stepped(&text, strategy) else { continue };
            for (untyped, store_passing) in [(true, false), (true, true), (false, false)] {
                let found = compiled(&text, strategy, untyped, store_passing);
                assert_eq!(found, expected, "{strategy:?}, untyped {untyped}, store {store_passing}: {text}");
            }
            compared += 1;
        }
    }
    assert!(compared >= 4 * PROGRAMS);
}
