//! Numbers to text and back, with the same results as OCaml. The flags of a `style` are in [`crate::style`].

use alloc::vec::Vec;
use core::ffi::{CStr, c_int};

use super::failure::{Added, TooLong};
use super::text::Text;
use super::{System, libc};
use crate::style::{ALTERNATE, LEFT, NARROW, PLUS, PRECISE, SPACE, ZEROS};

routines! {
    effect fn text_add_decimal[system: &mut System](value: i64) -> Added {
        let mut digits = Digits::of::<10>(value.unsigned_abs(), LOWER_CASE, false);
        if value < 0 {
            digits.prepend(b'-');
        }
        system.text.add(digits.bytes())
    }

    /// `%d`, `%u`, `%x`, `%X` or `%o`.
    effect fn text_add_int[system: &mut System](style: i64, width: i64, precision: i64, value: i64) -> Added {
        add_int(&mut system.text, style, width, precision, value)
    }

    /// `%f`, `%e`, `%E`, `%g`, `%G`, `%F`, `%h` or `%H`.
    effect fn text_add_float[system: &mut System](style: i64, width: i64, precision: i64, value: f64) -> Added {
        add_float(&mut system.text, style, width, precision, value)
    }

    /// As `string_of_float` does.
    effect fn text_add_short_float[system: &mut System](value: f64) -> Added {
        add_float_literal(&mut system.text, 12, value)
    }

    /// As the top level does: with enough digits to read the same number back.
    effect fn text_add_exact_float[system: &mut System](value: f64) -> Added {
        let mut trial = Text::new(usize::MAX);
        let exact = |&precision: &i64| {
            trial.clear();
            add_float_literal(&mut trial, precision, value).is_ok() && read_float(trial.bytes()) == Some(value)
        };
        let precision = [12, 15].into_iter().find(exact).unwrap_or(18);
        add_float(&mut system.text, i64::from(b'F') | PRECISE, 0, precision, value)
    }

    /// Zero if the string is not an integer that has this many bits.
    pure fn parse_int(bits: i64, string: &[u8]) -> i64 {
        read_int(bits, string).unwrap_or(0)
    }

    pure fn is_int(bits: i64, string: &[u8]) -> bool {
        read_int(bits, string).is_some()
    }

    /// NaN if the string is not a float.
    pure fn parse_float(string: &[u8]) -> f64 {
        read_float(string).unwrap_or(f64::NAN)
    }

    pure fn is_float(string: &[u8]) -> bool {
        read_float(string).is_some()
    }
}

const LOWER_CASE: &[u8; 16] = b"0123456789abcdef";
const UPPER_CASE: &[u8; 16] = b"0123456789ABCDEF";

/// A numeral, written from its end.
struct Digits {
    buffer: [u8; 32],
    start: usize,
}

impl Digits {
    #[inline]
    fn of<const BASE: u64>(mut value: u64, alphabet: &[u8; 16], grouped: bool) -> Digits {
        let mut digits = Digits { buffer: [0; 32], start: 32 };
        loop {
            digits.prepend(alphabet[(value % BASE) as usize]);
            value /= BASE;
            if value == 0 {
                return digits;
            }
            if grouped && digits.bytes().len() % 4 == 3 {
                digits.prepend(b'_');
            }
        }
    }

    #[inline]
    fn prepend(&mut self, byte: u8) {
        self.start -= 1;
        self.buffer[self.start] = byte;
    }

    fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }
}

fn sign(style: i64, negative: bool) -> &'static [u8] {
    match style {
        _ if negative => b"-",
        _ if style & PLUS != 0 => b"+",
        _ if style & SPACE != 0 => b" ",
        _ => b"",
    }
}

/// Widens the number that starts at `start`. Zeros go after its sign, or after a leading `0x`.
fn pad_number(text: &mut Text, start: usize, style: i64, width: i64) -> Added {
    if style & LEFT != 0 || width < 0 {
        return text.pad(start, width.saturating_abs().wrapping_neg());
    }
    if style & ZEROS == 0 {
        return text.pad(start, width);
    }
    let number = &text.bytes()[start..];
    let prefix = match number {
        [b'+' | b'-' | b' ', ..] => 1,
        [b'0', b'x' | b'X', ..] => 2,
        _ => 0,
    };
    text.insert(start + prefix, b'0', (width as usize).saturating_sub(number.len()))
}

fn add_int(text: &mut Text, style: i64, width: i64, precision: i64, value: i64) -> Added {
    let alternate = style & ALTERNATE != 0;
    let unsigned = if style & NARROW != 0 { u64::from(value as u32) } else { value as u64 };
    let base_prefix = |prefix: &'static [u8]| if alternate && value != 0 { prefix } else { b"" };
    let (prefix, digits): (&[u8], _) = match style as u8 {
        b'x' => (base_prefix(b"0x"), Digits::of::<16>(unsigned, LOWER_CASE, false)),
        b'X' => (base_prefix(b"0X"), Digits::of::<16>(unsigned, UPPER_CASE, false)),
        b'o' => (base_prefix(b"0"), Digits::of::<8>(unsigned, LOWER_CASE, false)),
        b'u' => (b"", Digits::of::<10>(unsigned, LOWER_CASE, alternate)),
        _ => (sign(style, value < 0), Digits::of::<10>(value.unsigned_abs(), LOWER_CASE, alternate)),
    };
    let start = text.bytes().len();
    text.add(prefix)?;
    text.add(digits.bytes())?;
    if style & PRECISE != 0 {
        // The zero that marks an octal number counts as a digit.
        let shown = digits.bytes().len() + usize::from(prefix == b"0");
        text.insert(start + prefix.len(), b'0', (precision.unsigned_abs() as usize).saturating_sub(shown))?;
    }
    pad_number(text, start, style, width)
}

fn add_float(text: &mut Text, style: i64, width: i64, precision: i64, value: f64) -> Added {
    let given = (style & PRECISE != 0).then_some(precision);
    let decimals = given.map_or(6, i64::saturating_abs);
    let (letter, magnitude) = (style as u8, value.abs());
    let start = text.bytes().len();
    if letter != b'F' || value.is_finite() {
        text.add(sign(style, value.is_sign_negative()))?;
    }
    match letter {
        b'F' if value.is_nan() => text.add(b"nan"),
        b'F' if value.is_infinite() => text.add(if value < 0.0 { b"neg_infinity" } else { b"infinity" }),
        b'F' if style & ALTERNATE == 0 => add_float_literal(text, given.map_or(12, i64::saturating_abs), magnitude),
        b'h' if value.is_infinite() => text.add(b"infinity"),
        b'H' if value.is_infinite() => text.add(b"INFINITY"),
        b'h' | b'F' => add_c_float(text, c"%.*a", given.unwrap_or(-1), magnitude),
        b'H' => add_c_float(text, c"%.*A", given.unwrap_or(-1), magnitude),
        b'e' => add_c_float(text, c"%.*e", decimals, magnitude),
        b'E' => add_c_float(text, c"%.*E", decimals, magnitude),
        b'g' => add_c_float(text, c"%.*g", decimals, magnitude),
        b'G' => add_c_float(text, c"%.*G", decimals, magnitude),
        _ => add_c_float(text, c"%.*f", decimals, magnitude),
    }?;
    pad_number(text, start, style, width)
}

/// `%g`, and a dot if the result would otherwise read as an integer.
fn add_float_literal(text: &mut Text, precision: i64, value: f64) -> Added {
    let start = text.bytes().len();
    add_c_float(text, c"%.*g", precision, value)?;
    let whole = text.bytes()[start..].iter().all(|&byte| byte.is_ascii_digit() || byte == b'-');
    if whole { text.add(b".") } else { Ok(()) }
}

/// `format` takes a precision and a float. A negative precision is the same as none.
fn add_c_float(text: &mut Text, format: &CStr, precision: i64, value: f64) -> Added {
    // More than the digits before the point of the greatest float, with a sign, a point, an exponent and a zero byte.
    const OVERHEAD: usize = 330;
    let precision = c_int::try_from(precision.max(-1)).map_err(|_| TooLong::ForTheHeap)?;
    let size = precision.max(0) as usize + OVERHEAD;
    let bytes = text.room(size)?;
    let end = bytes.len();
    // SAFETY: there is room for `size` bytes after `end`, and `snprintf` says how many of them it wrote.
    unsafe {
        let count = libc::snprintf(bytes.as_mut_ptr().add(end).cast(), size, format.as_ptr(), precision, value);
        bytes.set_len(end + usize::try_from(count).map_err(|_| TooLong::ForTheSystem)?.min(size - 1));
    }
    Ok(())
}

/// Decimal numbers must be in the signed range. Those with a prefix may use the sign bit, and wrap.
fn read_int(bits: i64, string: &[u8]) -> Option<i64> {
    let (negative, rest) = match string {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, string),
    };
    let (base, digits) = match rest {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'o' | b'O', digits @ ..] => (8, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        [b'0', b'u' | b'U', digits @ ..] => (10, digits),
        _ => (10, rest),
    };
    if matches!(digits, [] | [b'_', ..]) {
        return None;
    }
    let magnitude = digits.iter().filter(|&&byte| byte != b'_').try_fold(0u64, |sum, &byte| {
        sum.checked_mul(base.into())?.checked_add(char::from(byte).to_digit(base)?.into())
    })?;
    let spare = 64 - bits.clamp(1, 64);
    let greatest = u64::MAX >> spare;
    let limit = if digits.len() < rest.len() { greatest } else { greatest / 2 + u64::from(negative) };
    let value = if negative { magnitude.wrapping_neg() } else { magnitude } as i64;
    (magnitude <= limit).then_some(value << spare >> spare)
}

fn read_float(string: &[u8]) -> Option<f64> {
    let mut plain = Vec::with_capacity(string.len() + 1);
    plain.extend(string.iter().filter(|&&byte| byte != b'_'));
    let length = plain.len();
    plain.push(0u8);
    let mut end = core::ptr::null();
    // SAFETY: `plain` ends with a zero byte.
    let value = unsafe { libc::strtod(plain.as_ptr().cast(), &mut end) };
    (length > 0 && end.addr() - plain.as_ptr().addr() == length).then_some(value)
}
