//! The values of number, character and string tokens.

use std::num::IntErrorKind;

use super::ast::Constant;
use super::token::{Kind, Token};
use crate::diagnostic::{Diagnostic, Sources, Span};

/// `after_minus` lets an `int` be one past the greatest, which is how the least is written.
pub fn constant(sources: &Sources, token: Token, after_minus: bool) -> Result<Constant, Diagnostic> {
    let Token { kind, span, .. } = token;
    let text = sources.snippet(span);
    let inside = |quote: usize| Span { start: span.start + quote as u32, end: span.end - quote as u32, ..span };
    match kind {
        Kind::Number => number(text, span, after_minus),
        Kind::String => Ok(Constant::String(unescape(sources, inside(1))?.into())),
        Kind::QuotedString => {
            let mut bytes = Vec::new();
            push_verbatim(&mut bytes, sources, inside(text.find('|').map_or(1, |bar| bar + 1)));
            Ok(Constant::String(bytes.into()))
        }
        _ => match unescape(sources, inside(1))?[..] {
            [byte] => Ok(Constant::Char(byte)),
            _ if text.starts_with("'\\") => Err(Diagnostic::error(span, "unknown escape in a character")
                .hint(r#"the escapes are \n \t \r \b \\ \' \" \065 \x41 and \o101"#)),
            _ => Err(Diagnostic::error(span, "a `char` is one byte, and this character takes more")
                .hint(format!("write it as a string: \"{}\"", sources.snippet(inside(1))))),
        },
    }
}

/// The constant that `sign constant` stands for, where the sign is `-`, `+`, `-.` or `+.`.
pub fn signed(sign: &str, constant: &Constant) -> Option<Constant> {
    Some(match (sign, constant) {
        ("-", Constant::Int(n)) => Constant::Int(n.wrapping_neg()),
        ("-", Constant::Int32(n)) => Constant::Int32(n.wrapping_neg()),
        ("-", Constant::Int64(n)) => Constant::Int64(n.wrapping_neg()),
        ("-" | "-.", Constant::Float(x)) => Constant::Float(-x),
        ("+", Constant::Int(_) | Constant::Int32(_) | Constant::Int64(_)) | ("+" | "+.", Constant::Float(_)) => {
            constant.clone()
        }
        _ => return None,
    })
}

fn number(text: &str, span: Span, after_minus: bool) -> Result<Constant, Diagnostic> {
    let malformed = || Diagnostic::error(span, "this is not a valid number").hint("if a name follows it, add a space");
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let digits = digits.replace('_', "");
    let (whole, suffix) = digits.split_at(digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len()));
    let (type_name, bits) = match (suffix, radix) {
        _ if whole.is_empty() => return Err(malformed()),
        ("", _) => ("int", 64),
        ("L", _) => ("int64", 64),
        ("l", _) => ("int32", 32),
        ("n", _) => return Err(Diagnostic::outside_language(span, "`nativeint` is").hint("an `int` has 64 bits")),
        (_, 10) => return digits.parse().map(Constant::Float).map_err(|_| malformed()),
        (_, 16) => return hex_float(&digits).map(Constant::Float).ok_or_else(malformed),
        _ => return Err(malformed()),
    };
    // Other bases than ten may set the sign bit.
    let greatest = match radix {
        10 => (1 << (bits - 1)) - u64::from(suffix.is_empty() && !after_minus),
        _ => u64::MAX >> (64 - bits),
    };
    let magnitude = u64::from_str_radix(whole, radix).ok().filter(|&magnitude| magnitude <= greatest);
    let value = magnitude.ok_or_else(|| {
        Diagnostic::error(span, format!("this number is too big for an `{type_name}`"))
            .note(format!("the greatest `{type_name}` is {}", (1u64 << (bits - 1)) - 1))
    })?;
    Ok(match suffix {
        "" => Constant::Int(value as i64),
        "L" => Constant::Int64(value as i64),
        _ => Constant::Int32(value as i32),
    })
}

/// Reads the `1.8p-3` of `0x1.8p-3`.
fn hex_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = match exponent.parse::<i32>() {
        Ok(exponent) => exponent,
        Err(error) if *error.kind() == IntErrorKind::PosOverflow => i32::MAX,
        Err(error) if *error.kind() == IntErrorKind::NegOverflow => i32::MIN,
        Err(_) => return None,
    };
    let mut exponent = i64::from(exponent) - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // A digit that does not fit can still decide the rounding.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // In three steps, since the whole power of two may not be a float although the result is.
    let exponent = exponent.clamp(-1500, 1500) as i32;
    let third = 2f64.powi(exponent / 3);
    Some(mantissa as f64 * third * third * 2f64.powi(exponent - exponent / 3 * 2))
}

/// Copies source text, giving back the bytes of a file that was in Latin-1.
fn push_verbatim(bytes: &mut Vec<u8>, sources: &Sources, span: Span) {
    let text = sources.snippet(span);
    let latin1 = sources.latin1_offsets(span.file);
    if latin1.is_empty() {
        return bytes.extend_from_slice(text.as_bytes());
    }
    for (offset, character) in text.char_indices() {
        match latin1.binary_search(&(span.start + offset as u32)) {
            Ok(_) => bytes.push(character as u8),
            Err(_) => bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
}

fn unescape(sources: &Sources, mut span: Span) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    while let Some(plain) = sources.snippet(span).find('\\') {
        push_verbatim(&mut bytes, sources, Span { end: span.start + plain as u32, ..span });
        span.start += plain as u32;
        span.start += push_escape(&mut bytes, sources.snippet(span), span)? as u32;
    }
    push_verbatim(&mut bytes, sources, span);
    Ok(bytes)
}

/// Decodes the escape that starts `text` and gives its length. As in OCaml, an unknown one stands for itself.
fn push_escape(bytes: &mut Vec<u8>, text: &str, span: Span) -> Result<usize, Diagnostic> {
    let code = |digits: std::ops::Range<usize>, radix: u32| {
        let text = text.get(digits.clone()).filter(|text| text.chars().all(|c| c.is_digit(radix)))?;
        Some((u32::from_str_radix(text, radix).unwrap_or(u32::MAX), digits.end))
    };
    let refuse = |length: usize, message| Diagnostic::error(Span { end: span.start + length as u32, ..span }, message);
    let decoded = match text.as_bytes()[1..] {
        [b'n', ..] => Some((10, 2)),
        [b't', ..] => Some((9, 2)),
        [b'r', ..] => Some((13, 2)),
        [b'b', ..] => Some((8, 2)),
        [same @ (b'\\' | b'"' | b'\'' | b' '), ..] => Some((u32::from(same), 2)),
        [b'\n', ..] => return Ok(text.len() - text[2..].trim_start_matches([' ', '\t']).len()),
        [b'x', ..] => code(2..4, 16),
        [b'o', ..] => code(2..5, 8),
        [b'u', b'{', ref rest @ ..] => {
            let digits = rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
            if let (Some((code, end)), Some(b'}')) = (code(3..3 + digits, 16), rest.get(digits)) {
                let character =
                    char::from_u32(code).ok_or_else(|| refuse(end + 1, "this is not a Unicode character"))?;
                bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                return Ok(end + 1);
            }
            None
        }
        _ => code(1..4, 10),
    };
    let (code, length) = decoded.unwrap_or((u32::from(b'\\'), 1));
    bytes.push(u8::try_from(code).map_err(|_| refuse(length, "this escape is above 255, the greatest byte"))?);
    Ok(length)
}
