//! Sockets. An address is the bytes of a `struct sockaddr`; it and the constants are the same on both processors.

use alloc::vec::Vec;
use core::ffi::{CStr, c_char, c_int, c_void};

use super::define::span;
use super::descriptors::adopt_pair;
use super::numbering::narrow;
use super::{Answer, System, c_string, call, error, libc};
use crate::routines::failure::retry;

const AF_UNIX: [u8; 2] = 1u16.to_le_bytes();
const AF_INET: c_int = 2;
const AF_INET6: c_int = 10;
/// `MSG_OOB`, `MSG_PEEK` and `MSG_DONTROUTE`.
const MESSAGE_FLAGS: i64 = 7;
const MSG_NOSIGNAL: c_int = 0x4000;

/// The level and the name of each constructor of `Unix`'s four types of options, in their order. Some other options
/// hold addresses in memory, so a program cannot choose its own.
#[rustfmt::skip]
const OPTIONS: [(c_int, c_int); 19] = [
    (1, 1), (1, 6), (1, 2), (1, 9), (1, 5), (1, 10), (1, 30), (6, 1), (41, 26), (1, 15),
    (1, 7), (1, 8), (1, 4), (1, 3), (1, 18), (1, 19),
    (1, 13),
    (1, 20), (1, 21),
];

unsafe extern "C" {
    safe fn socket(domain: c_int, kind: c_int, protocol: c_int) -> c_int;
    safe fn socketpair(domain: c_int, kind: c_int, protocol: c_int, ends: &mut [c_int; 2]) -> c_int;
    safe fn listen(socket: c_int, backlog: c_int) -> c_int;
    safe fn shutdown(socket: c_int, how: c_int) -> c_int;
    fn bind(socket: c_int, address: *const u8, length: u32) -> c_int;
    fn connect(socket: c_int, address: *const u8, length: u32) -> c_int;
    fn accept4(socket: c_int, address: *mut u8, length: &mut u32, flags: c_int) -> c_int;
    fn getsockname(socket: c_int, address: *mut u8, length: &mut u32) -> c_int;
    fn getpeername(socket: c_int, address: *mut u8, length: &mut u32) -> c_int;
    fn recvfrom(socket: c_int, bytes: *mut u8, count: usize, flags: c_int, from: *mut u8, length: &mut u32) -> i64;
    fn sendto(socket: c_int, bytes: *const u8, count: usize, flags: c_int, to: *const u8, length: u32) -> i64;
    fn getsockopt(socket: c_int, level: c_int, name: c_int, value: *mut u8, length: &mut u32) -> c_int;
    fn setsockopt(socket: c_int, level: c_int, name: c_int, value: *const u8, length: u32) -> c_int;
    fn inet_pton(family: c_int, text: *const c_char, address: &mut [u8; 16]) -> c_int;
    fn inet_ntop(family: c_int, address: *const c_void, text: *mut c_char, size: u32) -> *const c_char;
}

routines! {
    effect fn socket_open[system: &mut System](domain: i64, kind: i64, protocol: i64, close_on_exec: bool) -> Answer {
        let kind = narrow(kind) | system.exec_flag(close_on_exec);
        system.adopt(retry(|| socket(narrow(domain), kind, narrow(protocol)))?)
    }

    /// Adds the two descriptors to the text.
    effect fn socket_pair[system: &mut System](domain: i64, kind: i64, protocol: i64, close_on_exec: bool) -> Answer {
        let (kind, mut ends) = (narrow(kind) | system.exec_flag(close_on_exec), [0; 2]);
        retry(|| socketpair(narrow(domain), kind, narrow(protocol), &mut ends))?;
        adopt_pair(system, ends)
    }

    effect fn socket_bind[system: &mut System](number: i64, address: &[u8]) -> Answer {
        let (socket, address) = (system.descriptor(number)?, located(system, address));
        // SAFETY: the call reads only the address.
        call(|| unsafe { bind(socket, address.as_ptr(), address.len() as u32) })
    }

    effect fn socket_connect[system: &mut System](number: i64, address: &[u8]) -> Answer {
        let (socket, address) = (system.descriptor(number)?, located(system, address));
        // SAFETY: the call reads only the address.
        call(|| unsafe { connect(socket, address.as_ptr(), address.len() as u32) })
    }

    effect fn socket_listen[system: &mut System](number: i64, backlog: i64) -> Answer {
        let socket = system.descriptor(number)?;
        call(|| listen(socket, narrow(backlog)))
    }

    /// Gives the connection's descriptor, and adds the peer's address to the text.
    effect fn socket_accept[system: &mut System](number: i64, close_on_exec: bool) -> Answer {
        let (socket, flags) = (system.descriptor(number)?, system.exec_flag(close_on_exec));
        // SAFETY: `fetch` gives the room that it says.
        let accepted = fetch(system, |address, length| unsafe { accept4(socket, address, length, flags) }.into())?;
        system.adopt(accepted as c_int).inspect_err(|_| system.text.clear())
    }

    /// Ends receiving, sending or both, for a `how` of 0, 1 or 2.
    effect fn socket_shutdown[system: &mut System](number: i64, how: i64) -> Answer {
        let socket = system.descriptor(number)?;
        call(|| shutdown(socket, narrow(how)))
    }

    /// Adds the socket's own address, or its peer's, to the text.
    effect fn socket_address[system: &mut System](number: i64, of_peer: bool) -> Answer {
        let (socket, get) = (system.descriptor(number)?, if of_peer { getpeername } else { getsockname });
        // SAFETY: `fetch` gives the room that it says.
        fetch(system, |address, length| unsafe { get(socket, address, length) }.into())
    }

    /// Gives how many bytes came, and adds the sender's address to the text.
    effect fn socket_receive[system: &mut System](
        number: i64, target: &mut [u8], start: i64, count: i64, flags: i64
    ) -> Answer {
        let (socket, range) = (system.descriptor(number)?, span(start, count, target.len()));
        let (target, flags) = (&mut target[range], (flags & MESSAGE_FLAGS) as c_int);
        // SAFETY: the call writes only to the slice, and to the room that `fetch` gives.
        fetch(system, |from, size| unsafe { recvfrom(socket, target.as_mut_ptr(), target.len(), flags, from, size) })
    }

    /// An empty address stands for the peer. It never raises `SIGPIPE`, which a program has no way to ignore.
    effect fn socket_send[system: &mut System](number: i64, message: &[u8], flags: i64, address: &[u8]) -> Answer {
        let (socket, address) = (system.descriptor(number)?, located(system, address));
        let to = if address.is_empty() { core::ptr::null() } else { address.as_ptr() };
        let flags = (flags & MESSAGE_FLAGS) as c_int | MSG_NOSIGNAL;
        // SAFETY: the call reads only the message and the address.
        call(|| unsafe { sendto(socket, message.as_ptr(), message.len(), flags, to, address.len() as u32) })
    }

    /// Adds the value of one of the `OPTIONS` to the text.
    effect fn socket_option[system: &mut System](number: i64, option: i64) -> Answer {
        let (socket, (level, name)) = (system.descriptor(number)?, option_numbered(option)?);
        // SAFETY: `fetch` gives the room that it says.
        fetch(system, |value, length| unsafe { getsockopt(socket, level, name, value, length) }.into())
    }

    effect fn socket_set_option[system: &mut System](number: i64, option: i64, value: &[u8]) -> Answer {
        let (socket, (level, name)) = (system.descriptor(number)?, option_numbered(option)?);
        // SAFETY: the call reads only the value.
        call(|| unsafe { setsockopt(socket, level, name, value.as_ptr(), value.len() as u32) })
    }

    /// Adds the 4 or 16 bytes of an internet address that is written in numbers to the text.
    effect fn internet_address_parse[system: &mut System](written: &[u8]) -> Answer {
        let (written, mut address) = (c_string(written, libc::EINVAL)?, [0; 16]);
        for (family, length) in [(AF_INET, 4), (AF_INET6, 16)] {
            // SAFETY: the text is a C string.
            if unsafe { inet_pton(family, written.as_ptr(), &mut address) } == 1 {
                system.text.add(&address[..length])?;
                return Ok(0);
            }
        }
        Err(error(libc::EINVAL))
    }

    /// The reverse of `internet_address_parse`.
    effect fn internet_address_print[system: &mut System](address: &[u8]) -> Answer {
        let family = match address.len() {
            4 => AF_INET,
            16 => AF_INET6,
            _ => return Err(error(libc::EINVAL)),
        };
        let mut written = [0u8; 64];
        // SAFETY: the address has its family's length, and the call stays within the buffer.
        unsafe { inet_ntop(family, address.as_ptr().cast(), written.as_mut_ptr().cast(), written.len() as u32) };
        system.text.add(CStr::from_bytes_until_nul(&written).unwrap_or_default().to_bytes())?;
        Ok(0)
    }
}

fn option_numbered(option: i64) -> Answer<(c_int, c_int)> {
    OPTIONS.get(option as usize).copied().ok_or(error(libc::EINVAL))
}

/// Makes a call that fills a buffer and says how much of it, and adds that to the text.
fn fetch(system: &mut System, mut system_call: impl FnMut(*mut u8, &mut u32) -> i64) -> Answer {
    let mut buffer = [0; 128];
    let mut length = buffer.len() as u32;
    let result = call(|| system_call(buffer.as_mut_ptr(), &mut length))?;
    system.text.add(&buffer[..buffer.len().min(length as usize)])?;
    Ok(result)
}

/// The address, with a file's name taken from the run's working directory.
fn located(system: &System, address: &[u8]) -> Vec<u8> {
    match address.strip_prefix(&AF_UNIX) {
        Some(path) => [&AF_UNIX, &system.located(path)[..]].concat(),
        None => address.to_vec(),
    }
}
