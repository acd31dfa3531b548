//! The parts of the C library that the runtime uses, apart from memory and mathematics, as 64-bit Linux has them.
//! The runtime is compiled without Cargo for `cpsc build`, so it cannot use the `libc` crate.

use core::ffi::{c_char, c_int, c_short, c_uint, c_void};

pub const ENOENT: c_int = 2;
pub const ESRCH: c_int = 3;
pub const EINTR: c_int = 4;
pub const EBADF: c_int = 9;
pub const ECHILD: c_int = 10;
pub const EAGAIN: c_int = 11;
pub const ENOMEM: c_int = 12;
pub const EINVAL: c_int = 22;
pub const ESPIPE: c_int = 29;
pub const EPIPE: c_int = 32;
pub const ERANGE: c_int = 34;

pub const O_WRONLY: c_int = 0o1;
pub const O_RDWR: c_int = 0o2;
pub const O_CREAT: c_int = 0o100;
pub const O_EXCL: c_int = 0o200;
pub const O_NOCTTY: c_int = 0o400;
pub const O_TRUNC: c_int = 0o1000;
pub const O_APPEND: c_int = 0o2000;
pub const O_NONBLOCK: c_int = 0o4000;
pub const O_DSYNC: c_int = 0o10000;
pub const O_SYNC: c_int = 0o4010000;
pub const O_DIRECTORY: c_int = if cfg!(target_arch = "x86_64") { 0o200000 } else { 0o40000 };
pub const O_CLOEXEC: c_int = 0o2000000;
pub const O_PATH: c_int = 0o10000000;

pub const AT_FDCWD: c_int = -100;
pub const AT_REMOVEDIR: c_int = 0x200;

pub const SEEK_SET: c_int = 0;
pub const SEEK_CUR: c_int = 1;
pub const SEEK_END: c_int = 2;

pub const F_DUPFD: c_int = 0;
pub const F_DUPFD_CLOEXEC: c_int = 1030;

pub const WNOHANG: c_int = 1;

pub const CLOCK_REALTIME: c_int = 0;

pub const PATH_MAX: usize = 4096;

/// Room for a `struct stat`, in 32-bit words.
#[repr(C, align(8))]
pub struct Stat(pub [u32; 64]);
/// Which of those words is `st_mode`.
pub const STAT_MODE: usize = if cfg!(target_arch = "x86_64") { 6 } else { 4 };
/// Where a `struct dirent` keeps its name.
pub const DIRENT_NAME_OFFSET: usize = 19;

#[repr(C)]
#[derive(Default)]
pub struct Timespec {
    pub seconds: i64,
    pub nanoseconds: i64,
}

#[repr(C)]
pub struct Poll {
    /// A negative one is ignored.
    pub descriptor: c_int,
    pub wanted: c_short,
    pub found: c_short,
}

unsafe extern "C" {
    safe fn __errno_location() -> *mut c_int;
    pub safe fn strerror(errno: c_int) -> *const c_char;

    pub fn openat(directory: c_int, path: *const c_char, flags: c_int, ...) -> c_int;
    pub fn close(descriptor: c_int) -> c_int;
    pub fn read(descriptor: c_int, buffer: *mut c_void, count: usize) -> isize;
    pub fn write(descriptor: c_int, buffer: *const c_void, count: usize) -> isize;
    pub fn fcntl(descriptor: c_int, request: c_int, ...) -> c_int;
    pub safe fn lseek(descriptor: c_int, offset: i64, whence: c_int) -> i64;
    pub safe fn isatty(descriptor: c_int) -> c_int;

    pub fn fstatat(directory: c_int, path: *const c_char, status: &mut Stat, flags: c_int) -> c_int;
    pub fn unlinkat(directory: c_int, path: *const c_char, flags: c_int) -> c_int;
    pub fn renameat(old_directory: c_int, old: *const c_char, new_directory: c_int, new: *const c_char) -> c_int;
    pub fn mkdirat(directory: c_int, path: *const c_char, mode: c_uint) -> c_int;
    pub fn chdir(path: *const c_char) -> c_int;
    pub fn getcwd(buffer: *mut c_char, size: usize) -> *mut c_char;
    pub fn fdopendir(descriptor: c_int) -> *mut c_void;
    pub fn readdir(directory: *mut c_void) -> *const c_char;
    pub fn closedir(directory: *mut c_void) -> c_int;

    pub fn getenv(name: *const c_char) -> *const c_char;
    pub fn system(command: *const c_char) -> c_int;
    pub safe fn waitpid(process: c_int, status: &mut c_int, options: c_int) -> c_int;
    pub safe fn clock_gettime(clock: c_int, time: &mut Timespec) -> c_int;
    pub fn getrandom(buffer: *mut c_void, count: usize, flags: c_uint) -> isize;

    pub fn memchr(start: *const c_void, byte: c_int, count: usize) -> *const c_void;
    pub fn snprintf(buffer: *mut c_char, size: usize, format: *const c_char, ...) -> c_int;
    pub fn strtod(text: *const c_char, end: *mut *const c_char) -> f64;
}

pub fn errno() -> c_int {
    // SAFETY: the address is that of this thread's `errno`.
    unsafe { *__errno_location() }
}
