//! Reading and writing channels, which the program names by handle: 0, 1 and 2 are the standard ones.

use super::channel::Channel;
use super::channel::Direction::{In, Out};
use super::define::span;
use super::failure::{Failure, Result};
use super::{System, libc, strings};

routines! {
    effect fn channel_write[system: &mut System](handle: i64, string: &[u8], start: i64, count: i64) -> Result {
        system.channel(handle, Out)?.write(&string[span(start, count, string.len())])
    }

    effect fn channel_write_string[system: &mut System](handle: i64, string: &[u8]) -> Result {
        system.channel(handle, Out)?.write(string)
    }

    effect fn channel_write_char[system: &mut System](handle: i64, byte: u8) -> Result {
        system.channel(handle, Out)?.write(&[byte])
    }

    /// Writes a string and a newline, and flushes.
    effect fn channel_write_line[system: &mut System](handle: i64, string: &[u8]) -> Result {
        let channel = system.channel(handle, Out)?;
        channel.write(string)?;
        channel.write(b"\n")?;
        channel.flush()
    }

    /// Writes the text, and empties it.
    effect fn channel_write_text[system: &mut System](handle: i64) -> Result {
        let (channel, text) = system.channel_and_text(handle, Out)?;
        let written = channel.write(text.bytes());
        text.clear();
        written
    }

    /// Does nothing to a closed channel, as does `channel_close`.
    effect fn channel_flush[system: &mut System](handle: i64) -> Result {
        system.any_channel(handle).map_or(Ok(()), Channel::flush)
    }

    effect fn channel_flush_all[system: &mut System]() -> Result {
        system.flush_all()
    }

    effect fn channel_close[system: &mut System](handle: i64) -> Result {
        system.any_channel(handle).map_or(Ok(()), Channel::close)
    }

    effect fn channel_read_byte[system: &mut System](handle: i64) -> Result<i64> {
        let channel = system.channel(handle, In)?;
        let byte = *channel.available()?.first().ok_or(Failure::End)?;
        channel.consume(1);
        Ok(byte.into())
    }

    /// Gives how many bytes were read, which is zero only at the end of the file or if none were asked for.
    effect fn channel_read[system: &mut System](handle: i64, target: &mut [u8], start: i64, count: i64) -> Result<i64> {
        let channel = system.channel(handle, In)?;
        let range = span(start, count, target.len());
        if range.is_empty() {
            return Ok(0);
        }
        let available = channel.available()?;
        let count = range.len().min(available.len());
        target[range][..count].copy_from_slice(&available[..count]);
        channel.consume(count);
        Ok(count as i64)
    }

    /// Adds a line to the text, without its end.
    effect fn channel_read_line[system: &mut System](handle: i64) -> Result {
        let (channel, text) = system.channel_and_text(handle, In)?;
        loop {
            let available = channel.available()?;
            if available.is_empty() {
                return if text.bytes().is_empty() { Err(Failure::End) } else { Ok(()) };
            }
            let end = strings::find(available, b'\n');
            let count = end.unwrap_or(available.len());
            text.add(&available[..count])?;
            channel.consume(count + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(());
            }
        }
    }

    /// Adds the rest of the file to the text.
    effect fn channel_read_all[system: &mut System](handle: i64) -> Result {
        let (channel, text) = system.channel_and_text(handle, In)?;
        channel.read_to_end(|bytes| Ok(text.add(bytes)?))
    }

    effect fn channel_position[system: &mut System](handle: i64) -> Result<i64> {
        Ok(system.any_channel(handle)?.position())
    }

    effect fn channel_seek[system: &mut System](handle: i64, position: i64) -> Result {
        system.any_channel(handle)?.seek(position)
    }

    effect fn channel_length[system: &mut System](handle: i64) -> Result<i64> {
        system.any_channel(handle)?.length()
    }

    effect fn channel_is_terminal[system: &mut System](handle: i64) -> bool {
        system.any_channel(handle).ok().and_then(|channel| channel.descriptor()).is_some_and(|d| libc::isatty(d) == 1)
    }

    effect fn channel_is_buffered[system: &mut System](handle: i64) -> bool {
        system.any_channel(handle).map_or(true, |channel| channel.buffered)
    }

    effect fn channel_set_buffered[system: &mut System](handle: i64, buffered: bool) -> Result {
        let Ok(channel) = system.any_channel(handle) else { return Ok(()) };
        channel.buffered = buffered;
        if buffered { Ok(()) } else { channel.flush() }
    }
}
