//! A program's text, in which each part is marked with a smallest text of its type. That is all that shrinking needs.

const OPEN: char = '\u{1}';
const MIDDLE: char = '\u{2}';
const CLOSE: char = '\u{3}';

pub struct Sketch(pub String);

/// Marks `text` as a part that `smallest`, which has no marks, could replace.
pub fn part(smallest: &str, text: &str) -> String {
    format!("{OPEN}{smallest}{MIDDLE}{text}{CLOSE}")
}

impl Sketch {
    pub fn text(&self) -> String {
        let pieces = self.0.split(OPEN).map(|piece| piece.split_once(MIDDLE).map_or(piece, |(_, text)| text));
        pieces.collect::<String>().replace(CLOSE, "")
    }

    /// Replaces parts, later and outer ones first, as long as the text still `fails`.
    pub fn shrink(&mut self, fails: impl Fn(&str) -> bool) {
        let mut end = self.0.len();
        while let Some(close) = self.0[..end].rfind(CLOSE) {
            let open = self.opening(close);
            let (smallest, _) = self.0[open + 1..].split_once(MIDDLE).expect("a part has a middle");
            let smaller = Sketch(format!("{}{smallest}{}", &self.0[..open], &self.0[close + 1..]));
            end = close;
            if fails(&smaller.text()) {
                (*self, end) = (smaller, open);
            }
        }
    }

    fn opening(&self, close: usize) -> usize {
        let mut depth = 0;
        let closes_all = |&(_, mark): &(usize, char)| {
            depth += i32::from(mark == CLOSE) - i32::from(mark == OPEN);
            depth == 0
        };
        self.0[..=close].char_indices().rev().find(closes_all).expect("a part has an opening").0
    }
}

#[test]
fn shrinking_keeps_only_what_the_failure_needs() {
    let sum = |left: &str, right: &str| part("0", &format!("({left} + {right})"));
    let mut sketch = Sketch(sum(&sum(&part("0", "1"), &part("0", "13")), &sum("2", "3")));
    assert_eq!(sketch.text(), "((1 + 13) + (2 + 3))");
    sketch.shrink(|text| text.contains("13"));
    assert_eq!(sketch.text(), "((0 + 13) + 0)");
}
