//! Damages the test programs at random. Each result must be compiled to machine code or refused, and never
//! make cpsc panic.
//!
//! `CPSC_FUZZ=first..last` picks other seeds than the few that are tried by default.

use std::fs;
use std::ops::Range;

use cpsc::{Options, Severity, Source, Stage};
use fastrand::Rng;

use crate::support::repository;

const FRAGMENTS: &str = "( ) [ ] { } [| |] (* *) \" ' \\ λ {| |} [@ ;; ; , . .. : :: := -> <- | _ ~ ? ~x: ?x: # ` - * / ! = \
    let rec and in fun function match with when try effect exception if then else for do done begin end lazy assert as \
    type of mutable private nonrec module struct sig functor open include val let* 'a 0x 1e 9223372036854775808 \
    () [] None \"%d\" shift reset callcc perform raise ref \u{a0} “ é \r \0";

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("CPSC_FUZZ") else { return 0..150 };
    let (first, last) = range.split_once("..").expect("CPSC_FUZZ is first..last");
    first.parse().unwrap()..last.parse().unwrap()
}

/// Cuts a text into words and single other characters.
fn pieces(text: &str) -> Vec<&[u8]> {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.as_bytes().chunk_by(|a, b| in_word(a) && in_word(b)).collect()
}

fn damage(text: &str, random: &mut Rng) -> Vec<u8> {
    let mut pieces = pieces(text);
    let fragments: Vec<&[u8]> = FRAGMENTS.split(' ').map(str::as_bytes).collect();
    for _ in 0..random.usize(1..3) {
        let at = random.usize(..pieces.len());
        let end = (at + random.usize(1..12)).min(pieces.len());
        match random.u8(..8) {
            0 => drop(pieces.splice(at..end, [&b" "[..]])),
            1 => drop(pieces.splice(at..at, [b" ", *random.choice(&fragments).unwrap(), b" "])),
            2 => drop(pieces.splice(at..at, pieces[at..end].to_vec())),
            3 => pieces.truncate(at + 1),
            // Swapping a word for a like one mostly keeps the syntax, and so reaches the later passes.
            _ => {
                let class = |piece: &[u8]| {
                    [u8::is_ascii_lowercase, u8::is_ascii_uppercase, u8::is_ascii_digit].map(|is| is(&piece[0]))
                };
                let is_name = |piece: &[u8]| class(piece).contains(&true) && !fragments.contains(&piece);
                let Some(at) = (at..pieces.len()).find(|&index| is_name(pieces[index])) else { continue };
                let nearby = &pieces[at.saturating_sub(60)..(at + 60).min(pieces.len())];
                let alike: Vec<_> = nearby.iter().filter(|it| is_name(it) && class(it) == class(pieces[at])).collect();
                pieces[at] = random.choice(alike).unwrap();
            }
        }
    }
    pieces.concat()
}

#[test]
fn damaged_programs_are_compiled_or_refused() {
    let mut paths = Vec::new();
    for folder in ["answer-types", "control", "core", "effects", "language", "reject", "styles"] {
        let entries = fs::read_dir(repository("tests/programs").join(folder)).unwrap();
        paths
            .extend(entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("src".as_ref())));
    }
    paths.sort();
    let (mut compiled, mut refused, mut faults) = (0, 0, Vec::new());
    for seed in seeds() {
        let mut random = Rng::with_seed(seed);
        let path = random.choice(&paths).unwrap();
        let text = damage(&fs::read_to_string(path).unwrap(), &mut random);
        let mut options = Options::default();
        options.untyped = random.u8(..16) == 0;
        match cpsc::emit(&Source::text("test.src", text.clone()), Stage::Obj, &options) {
            Ok(_) => compiled += 1,
            Err(error) if error.severity == Severity::Error && (error.location.is_some() || text.contains(&0)) => {
                refused += 1
            }
            Err(error) => {
                let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz_{seed}.src"));
                fs::write(&kept, text).unwrap();
                faults.push(format!("{}: {error}", kept.display()));
            }
        }
    }
    println!("{compiled} compiled, {refused} refused");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(compiled > 0 && refused > 0);
}
