//! The `cpsc` command.

/// A compiler makes and drops small objects all the time, and this allocator is much quicker at it than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    cpsc::command_line()
}
