//! Mutated `.cps` texts: each is refused at a place, or else compiles, and runs without a crash.

use fastrand::Rng;

use super::behaviour::{crash_of, load};
use super::generate::{generate, generate_term};
use super::programs::read_back;
use super::{Verdict, for_each_seed, require, without_panic};
use crate::cps;
use crate::driver::session::Session;
use crate::driver::{Options, Source, Stage};

/// How many mutants are made of each text.
const BROOD: usize = 40;

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "(", ")", "{", "}", ",", ":", "=", "|", ".", "@", "<-", "#", "\"", "'", "\\", "_", "é", "\n", "()", "0", "-1", "1.5", "+nan",
    "9223372036854775807", "4294967296", "'a'", "\"\"", "true", "fun", "cont", "and", "let", "do", "knot", "unpack", "if", "else",
    "case", "switch", "exit", "fill", "data", "type", "static", "global", "mutable", "free", "opaque", "for", "main", "halt",
    "int", "float", "unit", "not", "closure", "array", "hidden", "pack", "same", "div", "ordinal", "array_of", "array_make",
    "cps", "opt", "hoist",
];

#[test]
fn mutants_are_refused_or_safe() {
    let tally = for_each_seed(12, |seed, record| {
        let rng = &mut Rng::with_seed(seed);
        let parent = without_panic(|| Ok(parent(rng)))?;
        let mut verdict = "broods that were all refused";
        for _ in 0..BROOD {
            let mutant = (0..rng.u8(1..3)).fold(parent.clone(), |text, _| mutate(&text, rng));
            record(&mutant);
            if without_panic(|| compiles(&mutant, rng.bool())).map_err(|failure| format!("{failure}\n{mutant}"))? {
                verdict = ACCEPTED;
            }
        }
        Verdict::Ok(verdict)
    });
    assert!(tally.values().sum::<u64>() < 10 || tally.contains_key(ACCEPTED), "no mutant reached the back end");
}

const ACCEPTED: &str = "broods with a mutant that compiled";

fn parent(rng: &mut Rng) -> String {
    let stage = rng.usize(..4);
    let source = match rng.u8(..3) {
        0 => return cps::text::tests::FROZEN[stage].into(),
        1 => Source::text("parent.src", generate(rng).0.text()),
        _ => Source::text("parent.cps", generate_term(rng).text()),
    };
    let options = Options { optimise: rng.bool(), ..Options::default() };
    let text = Session::new(&source, &options).emit([Stage::Cps, Stage::Opt, Stage::Closure, Stage::Hoist][stage]);
    String::from_utf8(text.expect("a generated program compiles")).expect("a listing is text")
}

fn compiles(text: &str, optimise: bool) -> Result<bool, String> {
    let (source, options) =
        (Source::text("mutant.cps", text), Options { optimise, verify: true, ..Options::default() });
    let mut session = Session::new(&source, &options);
    let file = session.sources.add("mutant.cps", text.to_owned());
    let program = match cps::text::read(&session.sources, file) {
        Ok(program) => program,
        Err(error) => {
            require!(error.render(&session.sources, false).contains("mutant.cps:"), "a refusal has no place");
            return Ok(false);
        }
    };
    read_back(&program)?;
    session.is_term = true;
    let hoisted = session.advance(program, Stage::Hoist);
    if hoisted.free.is_empty() {
        let signal = crash_of(&load(&mut session, hoisted)?);
        require!(signal.is_none(), "an accepted term crashed (optimise: {optimise}, signal: {signal:?})");
    }
    Ok(true)
}

/// Most changes put one of the text's own words or lines in another place, so that many mutants are well formed.
fn mutate(text: &str, rng: &mut Rng) -> String {
    let by_line = rng.u8(..4) == 0;
    let mut pieces = if by_line { text.split_inclusive('\n').collect() } else { words(text) };
    if pieces.is_empty() {
        return String::new();
    }
    let at = rng.usize(..pieces.len());
    let near = rng.usize(at.saturating_sub(40)..pieces.len().min(at + 40));
    let kind =
        |word: &str| word.chars().next().map(|first| (first.is_lowercase(), first.is_uppercase(), first.is_numeric()));
    match rng.u8(..12) {
        0 => _ = pieces.remove(at),
        1 => pieces.insert(at, pieces[near]),
        2 => pieces.swap(at, near),
        3 if rng.u8(..8) == 0 => pieces.truncate(at),
        3 | 4 => pieces[at] = WORDS[rng.usize(..WORDS.len())],
        _ if by_line => {
            let line = pieces.remove(at);
            pieces.insert(near.min(pieces.len()), line);
        }
        _ => {
            let is_word = |piece: &&str| piece.starts_with(char::is_alphanumeric);
            let at = pieces[at..].iter().position(is_word).map_or(at, |offset| at + offset);
            pieces[at] = pieces[near..].iter().find(|piece| kind(piece) == kind(pieces[at])).unwrap_or(&"x");
        }
    }
    pieces.concat()
}

/// The words of a text, and each character between them.
fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = text.find(|next: char| !next.is_ascii_alphanumeric() && next != '_').unwrap_or(text.len());
        let (word, rest) = text.split_at(length.max(first.len_utf8()));
        words.push(word);
        text = rest;
    }
    words
}
