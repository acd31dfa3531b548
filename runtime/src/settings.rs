//! The settings of one run, and how the environment gives them.

use alloc::string::String;
use core::ffi::CStr;
use core::fmt;

use crate::os;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Settings {
    /// The most bytes that the heap may take; by default, half of what the process may use.
    pub max_heap: Option<usize>,
    /// Unless zero, collect at every so many chances, and verify the heap.
    pub stress: usize,
    /// Print the collector's counts on standard error at the end.
    pub statistics: bool,
}

impl Settings {
    /// Reads `CPSC_MAX_HEAP`, `CPSC_GC_STRESS` and `CPSC_GC_STATS`.
    pub fn from_environment() -> Result<Settings, BadSetting> {
        let count = |text: &str| text.parse::<usize>().ok();
        Ok(Settings {
            max_heap: setting(c"CPSC_MAX_HEAP", "a size such as 512M or 4G", parse_size)?,
            stress: setting(c"CPSC_GC_STRESS", "a whole number", count)?.unwrap_or(0),
            statistics: setting(c"CPSC_GC_STATS", "0 or 1", count)?.is_some_and(|level| level > 0),
        })
    }
}

/// An environment variable whose value makes no sense.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct BadSetting {
    name: &'static CStr,
    expected: &'static str,
    found: String,
}

impl fmt::Display for BadSetting {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} must be {}, not `{}`", self.name.to_string_lossy(), self.expected, self.found)
    }
}

fn setting(
    name: &'static CStr,
    expected: &'static str,
    parse: fn(&str) -> Option<usize>,
) -> Result<Option<usize>, BadSetting> {
    os::variable(name).map(|found| parse(&found).ok_or(BadSetting { name, expected, found })).transpose()
}

const UNITS: [(char, u32); 4] = [('T', 40), ('G', 30), ('M', 20), ('K', 10)];

/// A positive number of bytes, or of the binary units `K`, `M`, `G` or `T`, which `B` or `iB` may follow.
fn parse_size(text: &str) -> Option<usize> {
    let text = text.trim_ascii().to_ascii_uppercase();
    let (digits, unit) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    let shift = match unit {
        "" | "B" => 0,
        _ => UNITS.iter().find(|&&(letter, _)| matches!(unit.strip_prefix(letter), Some("" | "B" | "IB")))?.1,
    };
    let count = digits.bytes().fold(0usize, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into()));
    (count > 0).then_some(count.saturating_mul(1 << shift))
}

/// Shows a number of bytes as `CPSC_MAX_HEAP` would give it: exactly, or to four figures at least.
pub struct Size(pub usize);

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let fits = |shift: u32| self.0 >> shift >= 1000 || (self.0 > 0 && self.0.trailing_zeros() >= shift);
        match UNITS.iter().find(|&&(_, shift)| fits(shift)) {
            Some((letter, shift)) => write!(out, "{}{letter}", self.0 >> shift),
            None => write!(out, "{}", self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::ToString;

    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(parse_size("512M"), Some(512 << 20));
        assert_eq!(parse_size("4g"), Some(4 << 30));
        assert_eq!(parse_size("64KiB"), Some(64 << 10));
        assert_eq!(parse_size("1000000"), Some(1_000_000));
        assert_eq!(parse_size("99999999999T"), Some(usize::MAX));
    }

    #[test]
    fn nonsense_is_not_a_size() {
        for text in ["lots", "M", "0", "-1G", "1.5G", "4X", "4MM"] {
            assert_eq!(parse_size(text), None, "{text}");
        }
    }

    #[test]
    fn sizes_print_as_they_are_written() {
        for text in ["512M", "4G", "1536M", "100"] {
            assert_eq!(Size(parse_size(text).unwrap()).to_string(), text);
        }
        assert_eq!(Size((12_000 << 20) + 4096).to_string(), "12000M");
    }
}
