//! How a format tells the routines to print a number: the conversion's letter in the low byte, with these flags.

/// `-`: pad on the right.
pub const LEFT: i64 = 1 << 8;
/// `0`: pad with zeros, after the sign.
pub const ZEROS: i64 = 1 << 9;
/// `+`: show the sign of a positive number.
pub const PLUS: i64 = 1 << 10;
/// A space in place of the sign of a positive number.
pub const SPACE: i64 = 1 << 11;
/// `#`: a prefix for the base, or underscores between thousands.
pub const ALTERNATE: i64 = 1 << 12;
/// The format gives a precision.
pub const PRECISE: i64 = 1 << 13;
/// The number is an `int32`.
pub const NARROW: i64 = 1 << 14;
