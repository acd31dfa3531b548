//! Open files and pipes, by descriptor.

use alloc::vec::Vec;
use core::ffi::{c_int, c_uint, c_ulong, c_void};

use super::define::span;
use super::numbering::narrow;
use super::{Answer, System, add_words, c_string, call, libc, timespec};
use crate::routines::channel::{Channel, Direction};
use crate::routines::device::Device;
use crate::routines::failure::{Failure, Result, retry};

/// For the constructors of `Unix.open_flag` up to `O_SHARE_DELETE`, in their order.
const OPEN_FLAGS: [c_int; 13] = [
    0,
    libc::O_WRONLY,
    libc::O_RDWR,
    libc::O_NONBLOCK,
    libc::O_APPEND,
    libc::O_CREAT,
    libc::O_TRUNC,
    libc::O_EXCL,
    libc::O_NOCTTY,
    libc::O_DSYNC,
    libc::O_SYNC,
    libc::O_SYNC,
    0,
];

const F_SETFD: c_int = 2;
const F_GETFL: c_int = 3;
const F_SETFL: c_int = 4;
/// No process can have it open, so `poll` calls it invalid, where it would pass over a negative one.
const NEVER_OPEN: c_int = c_int::MAX;

unsafe extern "C" {
    fn dup3(descriptor: c_int, copy: c_int, flags: c_int) -> c_int;
    safe fn pipe2(ends: &mut [c_int; 2], flags: c_int) -> c_int;
    safe fn fsync(descriptor: c_int) -> c_int;
    safe fn ftruncate(descriptor: c_int, length: i64) -> c_int;
    safe fn fchmod(descriptor: c_int, mode: c_uint) -> c_int;
    safe fn fchown(descriptor: c_int, user: c_uint, group: c_uint) -> c_int;
    fn getdents64(descriptor: c_int, buffer: *mut c_void, size: usize) -> isize;
    fn ppoll(requests: *mut libc::Poll, count: c_ulong, timeout: Option<&libc::Timespec>, mask: *const c_void)
    -> c_int;
}

routines! {
    /// Bit `n` of `flags` stands for constructor `n` of `Unix.open_flag`.
    effect fn descriptor_open[system: &mut System](
        path: &[u8], flags: i64, permissions: i64, close_on_exec: bool
    ) -> Answer {
        #[cfg(not(standalone))]
        if let Some(number) = system.hosted.as_ref().and(crate::routines::hosted::standard_named(path)) {
            return duplicate(system, number as i64, true);
        }
        let chosen = OPEN_FLAGS.iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1);
        let flags = chosen.fold(system.exec_flag(close_on_exec), |all, (_, flag)| all | flag);
        open(system, path, flags, permissions as c_uint)
    }

    effect fn descriptor_open_directory[system: &mut System](path: &[u8]) -> Answer {
        open(system, path, libc::O_DIRECTORY | libc::O_CLOEXEC, 0)
    }

    /// Adds some more of a directory's entries to the text, as `getdents64` gives them. There are none at its end.
    effect fn descriptor_entries[system: &mut System](number: i64) -> Answer {
        let (descriptor, mut buffer) = (system.descriptor(number)?, [0u8; 4096]);
        // SAFETY: the call stays within the buffer.
        let filled = retry(|| unsafe { getdents64(descriptor, buffer.as_mut_ptr().cast(), buffer.len()) })?;
        system.text.add(&buffer[..filled as usize])?;
        Ok(0)
    }

    effect fn descriptor_close[system: &mut System](number: i64) -> Answer {
        Channel::new(system.device_for(narrow(number))?, Direction::In).close()?;
        Ok(0)
    }

    effect fn descriptor_read[system: &mut System](number: i64, target: &mut [u8], start: i64, count: i64) -> Answer {
        let (descriptor, range) = (system.descriptor(number)?, span(start, count, target.len()));
        let target = &mut target[range];
        // SAFETY: `read` writes only to the slice.
        call(|| unsafe { libc::read(descriptor, target.as_mut_ptr().cast(), target.len()) } as i64)
    }

    effect fn descriptor_write[system: &mut System](number: i64, string: &[u8], start: i64, count: i64) -> Answer {
        let device = Device::File(system.descriptor(number)?);
        Ok(device.write(&string[span(start, count, string.len())])? as i64)
    }

    /// Counts from the start, the present position or the end, for an `origin` of 0, 1 or 2.
    effect fn descriptor_seek[system: &mut System](number: i64, offset: i64, origin: i64) -> Answer {
        Ok(Device::File(system.descriptor(number)?).seek(offset, narrow(origin))?)
    }

    effect fn descriptor_sync[system: &mut System](number: i64) -> Answer {
        let descriptor = system.descriptor(number)?;
        call(|| fsync(descriptor))
    }

    effect fn descriptor_truncate[system: &mut System](number: i64, length: i64) -> Answer {
        let descriptor = system.descriptor(number)?;
        call(|| ftruncate(descriptor, length))
    }

    effect fn descriptor_set_permissions[system: &mut System](number: i64, permissions: i64) -> Answer {
        let descriptor = system.descriptor(number)?;
        call(|| fchmod(descriptor, permissions as c_uint))
    }

    effect fn descriptor_set_owner[system: &mut System](number: i64, user: i64, group: i64) -> Answer {
        let descriptor = system.descriptor(number)?;
        call(|| fchown(descriptor, user as c_uint, group as c_uint))
    }

    effect fn descriptor_is_terminal[system: &mut System](number: i64) -> bool {
        system.descriptor(number).is_ok_and(|descriptor| libc::isatty(descriptor) == 1)
    }

    effect fn descriptor_duplicate[system: &mut System](number: i64, close_on_exec: bool) -> Answer {
        duplicate(system, number, close_on_exec)
    }

    /// Makes `copy`, which is another number, stand for the same file as `number`.
    effect fn descriptor_redirect[system: &mut System](number: i64, copy: i64, close_on_exec: bool) -> Answer {
        let descriptor = system.descriptor(number)?;
        #[cfg(not(standalone))]
        if let Some(table) = system.own_descriptors()? {
            table.redirect(narrow(number), narrow(copy))?;
            return Ok(copy);
        }
        // SAFETY: the process's descriptors are the program's.
        call(|| unsafe { dup3(descriptor, narrow(copy), system.exec_flag(close_on_exec)) })
    }

    /// Adds the end for reading and the end for writing to the text.
    effect fn descriptor_pipe[system: &mut System](close_on_exec: bool) -> Answer {
        let mut ends = [0; 2];
        retry(|| pipe2(&mut ends, system.exec_flag(close_on_exec)))?;
        adopt_pair(system, ends)
    }

    effect fn descriptor_set_blocking[system: &mut System](number: i64, blocking: bool) -> Answer {
        let descriptor = system.descriptor(number)?;
        // SAFETY: these requests take a number at most.
        unsafe {
            let others = retry(|| libc::fcntl(descriptor, F_GETFL))? & !libc::O_NONBLOCK;
            call(|| libc::fcntl(descriptor, F_SETFL, if blocking { others } else { others | libc::O_NONBLOCK }))
        }
    }

    effect fn descriptor_set_close_on_exec[system: &mut System](number: i64, close_on_exec: bool) -> Answer {
        let (descriptor, closes) = (system.descriptor(number)?, system.exec_flag(close_on_exec) != 0);
        // SAFETY: this request takes a number.
        call(|| unsafe { libc::fcntl(descriptor, F_SETFD, c_int::from(closes)) })
    }

    /// Waits for an event, for ever if `seconds` is negative. Each request is a `struct pollfd`, and is filled in.
    effect fn descriptor_poll[system: &mut System](requests: &mut [u8], seconds: f64) -> Answer {
        let requests = requests.as_chunks_mut::<8>().0;
        let mut polls = Vec::new();
        for &[a, b, c, d, low, high, _, _] in &*requests {
            let number = c_int::from_le_bytes([a, b, c, d]);
            let descriptor = match system.descriptor(number.into())? {
                -1 if number >= 0 => NEVER_OPEN,
                descriptor => descriptor,
            };
            polls.push(libc::Poll { descriptor, wanted: i16::from_le_bytes([low, high]), found: 0 });
        }
        let timeout = (seconds >= 0.0).then(|| timespec(seconds));
        // SAFETY: the count is that of the requests.
        let ready = unsafe { ppoll(polls.as_mut_ptr(), polls.len() as c_ulong, timeout.as_ref(), core::ptr::null()) };
        if ready < 0 {
            return Err(Failure::last().into());
        }
        for (request, poll) in requests.iter_mut().zip(polls) {
            request[6..].copy_from_slice(&poll.found.to_le_bytes());
        }
        Ok(ready.into())
    }

    /// Gives the handle of a new channel, which closes the descriptor when it is closed.
    effect fn descriptor_channel[system: &mut System](number: i64, output: bool) -> Answer {
        let device = system.device_for(narrow(number))?;
        Ok(system.add_channel(Channel::new(device, if output { Direction::Out } else { Direction::In })))
    }

    /// Fails as the other routines of channels do.
    effect fn channel_descriptor[system: &mut System](handle: i64) -> Result<i64> {
        number_of_channel(system, handle).map_err(|errno| errno.0)
    }
}

fn open(system: &mut System, path: &[u8], flags: c_int, permissions: c_uint) -> Answer {
    let path = c_string(path, libc::ENOENT)?;
    // SAFETY: the path is a C string.
    let descriptor = retry(|| unsafe { libc::openat(system.directory(), path.as_ptr(), flags, permissions) })?;
    system.adopt(descriptor)
}

fn duplicate(system: &mut System, number: i64, close_on_exec: bool) -> Answer {
    let descriptor = system.descriptor(number)?;
    let request = if system.exec_flag(close_on_exec) == 0 { libc::F_DUPFD } else { libc::F_DUPFD_CLOEXEC };
    // SAFETY: these requests take a number.
    system.adopt(retry(|| unsafe { libc::fcntl(descriptor, request, 0) })?)
}

pub(super) fn adopt_pair(system: &mut System, [first, second]: [c_int; 2]) -> Answer {
    let numbers = [system.adopt(first)?, system.adopt(second)?];
    add_words(system, &numbers)
}

fn number_of_channel(system: &mut System, handle: i64) -> Answer {
    #[cfg(not(standalone))]
    system.own_descriptors()?;
    match system.any_channel(handle)?.device {
        Device::File(descriptor) => {
            let number = system.number_for(descriptor)?;
            system.any_channel(handle)?.device = system.device_for(number)?;
            Ok(number.into())
        }
        Device::Standard(number) => Ok(number.into()),
        #[cfg(not(standalone))]
        Device::Numbered { number, .. } => Ok(number.into()),
        #[cfg(not(standalone))]
        Device::Memory(_) => Err(Failure::System(libc::EBADF).into()),
    }
}
