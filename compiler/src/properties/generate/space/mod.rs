//! Programs that probe their live heap. A probe writes `dead 7 120;` or `any 7 120;` to the standard error: whether
//! nothing large may be alive there, its number, and how many words are alive.
//!
//! The programs that drop large values are composed from templates, in which a word in capitals is a hole:
//!
//! | Hole | Is filled with |
//! | --- | --- |
//! | `USE` | an integer expression that uses the large value `x`, then has done with it and goes on |
//! | `REST` | an integer expression that does not use `x`: a probe, or the life of another large value |
//! | `ONE`, `NO` | 1 and `false`, which the optimiser may or may not know |
//! | `HIDE[f]` | the function `f`, known or unknown |
//! | `WITHIN[e]` | the integer `e`, under frames and delimiters that let every jump pass |
//! | `TAIL[e]` | the integer `e`, in tail position |

mod calls;
mod contexts;
mod control;
mod data;
mod loops;
mod phrases;

use fastrand::Rng;

use super::prelude::{self, Declaration};
use super::types::Type;
use super::{Features, Generator};
use crate::properties::sketch::{Sketch, part};

/// A large value has at least this many words, and so has anything that grows with each turn of a loop.
pub const LARGE_WORDS: usize = 4000;

const ARRAY: &str = "type large = int array let enlarge () = Array.make words 1 let size (x : large) = Array.length x";

/// Each defines the type `large`, with `enlarge` to make one and `size` to get an integer from it.
const LARGE_TYPES: &[&str] = &[
    ARRAY,
    "type large = bytes let enlarge () = Bytes.make (8 * words) 'a' let size x = Bytes.length x",
    "type large = int list let enlarge () = upto 1 (words / 2) let size x = folded (+) 0 x",
    "type large = int list let enlarge () = upto 1 (words / 2) let size = function [] -> 0 | first :: _ -> first",
    "type large = int * int array let enlarge () = (hide 1, Array.make words 1) let size (x : large) = fst x",
    "type large = { length : int; cells : int array } \
     let enlarge () = hide { length = 1; cells = Array.make words 1 } let size x = x.length + 1",
    "type large = int -> int let enlarge () = let cells = Array.make words 1 in fun i -> cells.(i) \
     let size x = x 0 + 0",
    // A stream grows as it is walked, if something holds its head.
    "type large = Cell of int * large Lazy.t let enlarge () = let rec from i = Cell (i, lazy (from (i + 1))) in from 0 \
     let rec size (Cell (i, rest)) = if i = words / 2 then i else size (Lazy.force rest)",
];

/// Declarations for the templates, beside those for any program.
const DECLARATIONS: &[Declaration] = &[
    (
        &["Start", "Give", "Take"],
        "type _ Effect.t += Start : int Effect.t | Give : large -> int Effect.t | Take : large Effect.t",
    ),
    (&["Aside"], "type _ Effect.t += Aside : int Effect.t"),
    (&["Thrown"], "exception Thrown of large * int"),
    (&["mark"], "let mark : int Prompt.t = Prompt.make ()"),
    (&["cache"], "let cache : large option ref = ref None"),
    (&["deep"], control::DEEP),
    (&["shallow", "resume"], control::SHALLOW),
];

const PROBE: &str = "let hide x = Sys.opaque_identity x\n\
     let probe name = let live = (Gc.stat ()).live_words in prerr_string name; prerr_int live; prerr_char ';'; 1";

/// A program in which large values die at known places, while small ones that came from them live on.
pub fn generate_dropping(rng: &mut Rng) -> Sketch {
    let features = Features { shift: false, ..Features::choose(rng, false) };
    let mut composer = Composer { generator: Generator::new(rng, features), is_dead: true };
    let large = composer.generator.pick(LARGE_TYPES);
    complete(large, prelude::declare(DECLARATIONS, composer.program()))
}

/// An ordinary random expression, with large values and probes anywhere. Nothing is known of what is alive at them.
pub fn generate_probed(rng: &mut Rng) -> Sketch {
    let features = Features { probes: true, identity: false, ..Features::choose(rng, false) };
    let mut generator = Generator::new(rng, features);
    generator.scope.push(("given".into(), Type::Large));
    complete(ARRAY, format!("let given = hide (enlarge ()) in {}", generator.guarded(&Type::Int, 80)))
}

fn complete(large: &str, text: String) -> Sketch {
    Sketch(prelude::declare(prelude::DECLARATIONS, format!("{PROBE}\nlet words = {LARGE_WORDS}\n{large};;\n{text}\n")))
}

impl Generator<'_> {
    /// A probe, to go before an expression.
    pub(super) fn probe(&mut self) -> String {
        part("", &format!("ignore (probe \"any {} \"); ", self.name("")))
    }
}

struct Composer<'r> {
    generator: Generator<'r>,
    /// Whether the text around the hole being filled holds nothing large.
    is_dead: bool,
}

impl Composer<'_> {
    fn program(&mut self) -> String {
        let (mut phrases, mut result) = (String::new(), String::new());
        for _ in 0..self.generator.rng.u8(..3) {
            let (name, template) = (self.generator.name("small"), self.generator.pick(phrases::PHRASES));
            phrases += &part(&format!("let {name} () = 0"), &self.fill(&template.replace("NAME", &name), 1));
            phrases += ";;\n";
            result += &part("", &format!(" + {name} ()"));
        }
        // Some programs have one life, since the optimiser does more where the whole program uses few features.
        let mut lives = String::new();
        for _ in 0..self.generator.pick(&[1, 3, 4]) {
            let depth = self.generator.rng.usize(1..5);
            lives += &format!("{}\n+ ", self.life(depth));
        }
        format!("{phrases}{lives}{}{result}", self.probe())
    }

    fn probe(&mut self) -> String {
        format!("probe \"{} {} \"", if self.is_dead { "dead" } else { "any" }, self.generator.name(""))
    }

    /// An expression in which something large or growing comes and goes.
    fn life(&mut self, depth: usize) -> String {
        let template = match self.generator.rng.u8(..6) {
            0 => self.generator.pick(loops::GROWING),
            _ => self.generator.pick(contexts::BIRTHS),
        };
        let text = self.fill(template, depth);
        part(&format!("({})", self.probe()), &format!("({text})"))
    }

    fn rest(&mut self, depth: usize) -> String {
        if depth > 0 && self.generator.rng.u8(..4) == 0 {
            return self.life(depth - 1);
        }
        format!("({})", self.probe())
    }

    fn last_use(&mut self, depth: usize) -> String {
        let simplest = format!("(let n = size x in {} + n)", self.probe());
        if depth == 0 {
            return simplest;
        }
        let was_dead = self.is_dead;
        let template = match self.generator.rng.u8(..19) {
            0 => format!("let x = {} in USE", self.generator.journey("x", "large", &[])),
            1..3 => self.curried(),
            3..6 => self.generator.pick(calls::CALLS).into(),
            6..9 => self.generator.pick(data::DATA).into(),
            9..11 => self.generator.pick(loops::LOOPS).into(),
            11..14 => self.handled(),
            14..18 => self.generator.pick(control::CONTROL).into(),
            _ => {
                self.is_dead = false;
                self.generator.pick(contexts::HOLDING).into()
            }
        };
        let text = self.fill(&template, depth - 1);
        self.is_dead = was_dead;
        part(&simplest, &format!("({text})"))
    }

    fn fill(&mut self, mut template: &str, depth: usize) -> String {
        const HOLES: [&str; 7] = ["USE", "REST", "ONE", "NO", "HIDE", "WITHIN", "TAIL"];
        let mut text = String::new();
        while let Some((start, hole)) = HOLES.iter().filter_map(|&hole| Some((template.find(hole)?, hole))).min() {
            text += &template[..start];
            template = &template[start + hole.len()..];
            let (filling, contexts) = match hole {
                "USE" => (self.last_use(depth), contexts::POSITIONS),
                "REST" => (self.rest(depth), contexts::POSITIONS),
                "ONE" => ("1".into(), contexts::UNKNOWN),
                "NO" => ("false".into(), contexts::UNKNOWN),
                "HIDE" => (self.bracketed(&mut template, depth), contexts::DISGUISES),
                "WITHIN" => (self.bracketed(&mut template, depth), contexts::FRAMES),
                _ => (self.bracketed(&mut template, depth), contexts::TAILS),
            };
            text += &self.surround(filling, contexts);
        }
        text + template
    }

    /// Takes the bracketed text from the front of `template`, and fills it.
    fn bracketed(&mut self, template: &mut &str, depth: usize) -> String {
        let end = closing_bracket(template);
        let text = self.fill(&template[1..end], depth);
        *template = &template[end + 1..];
        format!("({text})")
    }

    /// Puts `text` in up to two contexts.
    fn surround(&mut self, mut text: String, contexts: &[&str]) -> String {
        for _ in 0..self.generator.pick(&[0, 0, 1, 1, 1, 2]) {
            let (before, after) = self.generator.pick(contexts).split_once("HOLE").expect("a context has a hole");
            text = format!("({}{text}{})", self.fill(before, 0), self.fill(after, 0));
        }
        text
    }
}

/// Where the bracket that starts `text` is closed.
fn closing_bracket(text: &str) -> usize {
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        depth += i32::from(character == '[') - i32::from(character == ']');
        if depth == 0 {
            return index;
        }
    }
    unreachable!("a template's brackets are balanced")
}
