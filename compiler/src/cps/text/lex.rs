//! The tokens of `.cps` text, and the values of its literals.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, PartialEq, Eq, Debug)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token {
    #[token("#", comment)]
    Comment,
    #[regex("[a-z_]", word)]
    Word,
    #[regex("[A-Z]", word)]
    Constructor,
    #[regex("[0-9+-]", number)]
    Number,
    #[token("\"", |lexer| quoted(lexer, b'"'))]
    String,
    #[token("'", |lexer| quoted(lexer, b'\''))]
    Char,
    #[regex("[(){},:=|.@]|<-")]
    Sign,
    /// What is no token.
    Unknown,
    End,
}

pub fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '\''
}

fn comment(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

fn word(lexer: &mut Lexer<Token>) {
    lexer.bump(lexer.remainder().find(|next| !is_word_character(next)).unwrap_or(lexer.remainder().len()));
}

/// Takes all that could belong to a number, so that a malformed one is reported whole.
fn number(lexer: &mut Lexer<Token>) {
    let mut previous = b'0';
    let length = lexer.remainder().bytes().take_while(|&next| {
        let is_exponent_sign = matches!((std::mem::replace(&mut previous, next), next), (b'e' | b'E', b'+' | b'-'));
        next.is_ascii_alphanumeric() || next == b'_' || next == b'.' || is_exponent_sign
    });
    lexer.bump(length.count());
}

/// Whether the literal is closed on its line.
fn quoted(lexer: &mut Lexer<Token>, mark: u8) -> bool {
    let mut escaped = false;
    for (index, byte) in lexer.remainder().bytes().enumerate() {
        match byte {
            b'\n' => break,
            _ if byte == mark && !escaped => {
                lexer.bump(index + 1);
                return true;
            }
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    false
}

/// The bytes that a quoted literal stands for, unless it has a bad escape.
pub fn unquote(literal: &str) -> Option<Vec<u8>> {
    let mut rest = &literal.as_bytes()[1..literal.len() - 1];
    let mut bytes = Vec::with_capacity(rest.len());
    loop {
        let (byte, length) = match *rest {
            [] => return Some(bytes),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', byte @ (b'\\' | b'"' | b'\''), ..] => (byte, 2),
            [b'\\', b'0'..=b'9', _, _, ..] => (str::from_utf8(&rest[1..4]).ok()?.parse().ok()?, 4),
            [b'\\', ..] => return None,
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

const QUIET_NAN: u64 = 0x7ff8_0000_0000_0000;

/// A literal that gives back exactly these bits.
pub fn float_literal(bits: u64) -> String {
    match f64::from_bits(bits) {
        f64::INFINITY => "+inf".into(),
        f64::NEG_INFINITY => "-inf".into(),
        _ if bits == QUIET_NAN => "+nan".into(),
        value if value.is_nan() => format!("+nan_{bits:016x}"),
        value => format!("{value:?}"),
    }
}

pub fn float_bits(literal: &str) -> Option<u64> {
    match (literal, literal.strip_prefix("+nan_")) {
        ("+inf", _) => Some(f64::INFINITY.to_bits()),
        ("-inf", _) => Some(f64::NEG_INFINITY.to_bits()),
        ("+nan", _) => Some(QUIET_NAN),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok().filter(|&bits| f64::from_bits(bits).is_nan()),
        _ if !literal.contains(['.', 'e', 'E']) => None,
        _ => literal.parse().ok().filter(|value: &f64| value.is_finite()).map(f64::to_bits),
    }
}
