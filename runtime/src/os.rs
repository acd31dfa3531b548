//! What the heap needs from Linux: memory, limits, the environment and a clock.

use alloc::string::String;
use core::ffi::{CStr, c_int, c_long, c_void};
use core::time::Duration;

use crate::libc::{AT_FDCWD, O_CLOEXEC, Timespec, clock_gettime, close, getenv, openat, read};

unsafe extern "C" {
    fn mmap(address: *mut c_void, length: usize, access: c_int, flags: c_int, file: c_int, at: i64) -> *mut c_void;
    fn munmap(address: *mut c_void, length: usize) -> c_int;
    fn mremap(address: *mut c_void, length: usize, new_length: usize, flags: c_int, ...) -> *mut c_void;
    fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    fn getrlimit(resource: c_int, limits: *mut [u64; 2]) -> c_int;
    safe fn sysconf(name: c_int) -> c_long;
    pub fn malloc(size: usize) -> *mut c_void;
    pub fn free(block: *mut c_void);
}

const PROT_READ_WRITE: c_int = 3;
const MAP_PRIVATE_ANONYMOUS_NORESERVE: c_int = 0x4022;
const MAP_FIXED: c_int = 0x10;
const MADV_DONTNEED: c_int = 4;
const MADV_HUGEPAGE: c_int = 14;
const RLIMIT_DATA: c_int = 2;
const RLIMIT_AS: c_int = 9;
const SC_PAGESIZE: c_int = 30;
const SC_PHYS_PAGES: c_int = 85;
const CLOCK_THREAD_CPUTIME_ID: c_int = 3;

/// A multiple of every size of ordinary page.
pub const PAGE: usize = 64 << 10;
/// The size of a huge page.
pub const HUGE_PAGE: usize = 2 << 20;

/// Zeroed address space, which takes up memory only where it is touched.
pub struct Mapping {
    start: usize,
    length: usize,
}

impl Mapping {
    /// Maps at least `length` bytes of whole huge pages, at a multiple of `alignment`, itself one of [`HUGE_PAGE`].
    pub fn aligned(length: usize, alignment: usize) -> Option<Mapping> {
        let length = length.checked_next_multiple_of(HUGE_PAGE)?;
        let padded = Mapping::anywhere(length.checked_add(alignment)?)?;
        let padded = core::mem::ManuallyDrop::new(padded);
        let start = padded.start.next_multiple_of(alignment);
        drop(Mapping { start: padded.start, length: start - padded.start });
        drop(Mapping { start: start + length, length: padded.start + padded.length - (start + length) });
        Some(Mapping { start, length })
    }

    pub fn anywhere(length: usize) -> Option<Mapping> {
        Mapping::near(0, length)
    }

    /// Fails if something else is there.
    pub fn at(start: usize, length: usize) -> Option<Mapping> {
        Mapping::near(start, length).filter(|mapping| mapping.start == start)
    }

    /// Maps `length` bytes at `hint` if that is free, and otherwise anywhere.
    fn near(hint: usize, length: usize) -> Option<Mapping> {
        // SAFETY: an anonymous mapping at an address that is not fixed disturbs nothing.
        let start =
            unsafe { mmap(hint as *mut c_void, length, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS_NORESERVE, -1, 0) };
        (start as isize != -1).then(|| Mapping { start: start as usize, length })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Moves the end, and says whether the system allowed it.
    pub fn resize(&mut self, length: usize) -> bool {
        // SAFETY: the range is this value's own, and without flags it neither moves nor displaces anything.
        let resized = unsafe { mremap(self.start as *mut c_void, self.length, length, 0) } as isize != -1;
        if resized {
            self.length = length;
        }
        resized
    }

    /// Asks for huge pages in this range of offsets: one fault then does the work of 512.
    pub fn prefer_huge_pages(&self, from: usize, to: usize) {
        self.advise(from, to, MADV_HUGEPAGE);
    }

    /// Gives back the memory of the whole huge pages in this range of offsets. They read as zeros afterwards.
    pub fn release(&mut self, from: usize, to: usize) {
        self.advise(from.next_multiple_of(HUGE_PAGE), to - to % HUGE_PAGE, MADV_DONTNEED);
    }

    /// Discards the [`HUGE_PAGE`] bytes at this offset, so that a huge page can take the place of their small ones.
    pub fn renew_as_huge_page(&mut self, offset: usize) {
        assert!(offset + HUGE_PAGE <= self.length);
        let flags = MAP_PRIVATE_ANONYMOUS_NORESERVE | MAP_FIXED;
        // SAFETY: the range lies in this mapping. Were this refused, the old pages would stay.
        unsafe { mmap((self.start + offset) as *mut c_void, HUGE_PAGE, PROT_READ_WRITE, flags, -1, 0) };
        self.prefer_huge_pages(offset, offset + HUGE_PAGE);
    }

    fn advise(&self, from: usize, to: usize, advice: c_int) {
        let to = to.min(self.length);
        if from < to {
            // SAFETY: the range lies in this mapping. Advice that is refused costs only speed or memory.
            unsafe { madvise((self.start + from) as *mut c_void, to - from, advice) };
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if self.length > 0 {
            // SAFETY: the range is this value's own.
            unsafe { munmap(self.start as *mut c_void, self.length) };
        }
    }
}

/// The least of the machine's memory, the limits of the process's control groups and its resource limits, in bytes.
pub fn usable_memory() -> usize {
    physical_memory().min(address_space_limit()).min(control_group_limit().unwrap_or(usize::MAX))
}

pub fn physical_memory() -> usize {
    (sysconf(SC_PHYS_PAGES).max(1) as usize).saturating_mul(sysconf(SC_PAGESIZE).max(1) as usize)
}

/// The lesser of `ulimit -v` and `ulimit -d`, in bytes. They count what is mapped, whether or not it is touched.
pub fn address_space_limit() -> usize {
    resource_limit(RLIMIT_AS).min(resource_limit(RLIMIT_DATA))
}

/// The greatest number stands for no limit.
fn resource_limit(resource: c_int) -> usize {
    let mut limits = [u64::MAX; 2];
    // SAFETY: `limits` has the layout of `struct rlimit`.
    unsafe { getrlimit(resource, &mut limits) };
    limits[0] as usize
}

/// A group is bound by the limits of the groups above it too, in both versions of the interface.
fn control_group_limit() -> Option<usize> {
    let mut least = None;
    for line in read_small_file(&["/proc/self/cgroup"])?.split('\n') {
        let mut fields = line.splitn(3, ':').skip(1);
        let (root, file) = match fields.next() {
            Some("") => ("/sys/fs/cgroup", "/memory.max"),
            Some("memory") => ("/sys/fs/cgroup/memory", "/memory.limit_in_bytes"),
            _ => continue,
        };
        let mut group = fields.next();
        while let Some(path) = group {
            let limit = read_small_file(&[root, path, file]).and_then(|text| text.trim_ascii().parse().ok());
            least = least.into_iter().chain(limit).min();
            group = path.rsplit_once('/').map(|(parent, _)| parent);
        }
    }
    least
}

fn read_small_file(path_parts: &[&str]) -> Option<String> {
    let path = path_parts.concat() + "\0";
    let mut buffer = [0u8; 4096];
    // SAFETY: the path ends in a NUL, and `read` is given the buffer's own length.
    let count = unsafe {
        let file = openat(AT_FDCWD, path.as_ptr().cast(), O_CLOEXEC);
        if file < 0 {
            return None;
        }
        let count = read(file, buffer.as_mut_ptr().cast(), buffer.len());
        close(file);
        count
    };
    Some(str::from_utf8(&buffer[..usize::try_from(count).ok()?]).ok()?.into())
}

/// The value of an environment variable, unless it is unset or empty.
pub fn variable(name: &CStr) -> Option<String> {
    // SAFETY: `getenv` returns null or a C string, which is copied at once.
    let value = unsafe { getenv(name.as_ptr()).as_ref().map(|first| CStr::from_ptr(first)) }?;
    (!value.is_empty()).then(|| value.to_string_lossy().into_owned())
}

/// The processor time that this thread has used.
pub fn now() -> Duration {
    let mut time = Timespec::default();
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &mut time);
    Duration::new(time.seconds as u64, time.nanoseconds as u32)
}

/// Writes to the process's standard error. If that fails there is nowhere left to say so.
#[cfg(standalone)]
pub fn write_error(text: &str) {
    // SAFETY: the pointer and the length are those of `text`.
    unsafe { crate::libc::write(2, text.as_ptr().cast(), text.len()) };
}
