//! Turns the bytes of a source file into UTF-8 with `\n` line ends and no byte-order mark.

/// Spans hold 32-bit offsets, and decoding can double a text.
const MAX_FILE_BYTES: usize = 1 << 30;

pub struct Decoded {
    pub text: String,
    /// The offsets in `text` of the characters that were single bytes above 127, so that strings keep those bytes.
    pub latin1: Vec<u32>,
}

/// Reads UTF-8, UTF-16 of either byte order, and Latin-1. An error completes a sentence about the file.
pub fn decode(bytes: &[u8]) -> Result<Decoded, &'static str> {
    const BINARY: &str = "is a binary file, not source text";
    if bytes.len() > MAX_FILE_BYTES {
        return Err("is larger than the limit of 1 GiB for a source file");
    }
    let converted;
    let bytes = match utf16_unit_reader(bytes) {
        Some(read_unit) => {
            let (pairs, []) = bytes.as_chunks::<2>() else { return Err(BINARY) };
            let units: Vec<u16> = pairs.iter().copied().map(read_unit).collect();
            converted = String::from_utf16(&units).map_err(|_| BINARY)?;
            converted.as_bytes()
        }
        None => bytes,
    };
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if looks_binary(bytes) {
        return Err(BINARY);
    }
    // A file with no line feed at all may end its lines with carriage returns alone.
    let line_end = if bytes.contains(&b'\n') { "\r\n" } else { "\r" };
    let mut decoded = Decoded { text: String::with_capacity(bytes.len()), latin1: Vec::new() };
    for chunk in bytes.utf8_chunks() {
        decoded.text.push_str(&chunk.valid().replace(line_end, "\n"));
        for &byte in chunk.invalid() {
            decoded.latin1.push(decoded.text.len() as u32);
            decoded.text.push(char::from(byte));
        }
    }
    Ok(decoded)
}

/// UTF-16 shows itself by its mark, or by the zero half of a first character that is ASCII.
fn utf16_unit_reader(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [9..=126, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 9..=126, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn looks_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(4096)];
    let controls = sample.iter().filter(|&&byte| byte < 32 && byte != 0x1b && !byte.is_ascii_whitespace()).count();
    bytes.contains(&0) || (controls > 4 && controls * 20 > sample.len())
}
