//! Loads a program into this process's memory.

use std::ptr;

use cpsc_runtime::abi::Machine;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;

use super::module::{Compiled, Linking, Unit};
use super::stubs::Stub;
use super::{Options, target};
use crate::cps::Program;

const NO_ADDRESS_SPACE: &str = "there is no address space left for the compiled program: see `ulimit -v`";

/// A program that is ready to be run, once.
pub struct Loaded {
    module: Option<JITModule>,
    machine: *mut Machine,
    entry: *const u8,
    functions: Vec<Function>,
}

// SAFETY: the module and the pointers into it belong to this value, and nothing in them is tied to a thread.
unsafe impl Send for Loaded {}

/// Where a function's code is, for profilers.
pub struct Function {
    pub name: String,
    pub address: usize,
    pub size: usize,
}

impl Loaded {
    pub fn machine(&self) -> *mut Machine {
        self.machine
    }

    pub fn entry(&self) -> *const u8 {
        self.entry
    }

    pub fn functions(&self) -> &[Function] {
        &self.functions
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointers into the module are this value's, and a run is over before it is dropped.
            unsafe { module.free_memory() }
        }
    }
}

pub fn load(program: &Program, options: &Options) -> Result<Loaded, String> {
    require_executable_memory()?;
    let isa = target::isa(options, Linking::Jit)?;
    let mut builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
    builder.symbols(cpsc_runtime::services().map(|(name, address)| (name, address.cast())));
    builder.symbol_lookup_fn(Box::new(|name| {
        let name = name.strip_prefix("cpsc_")?;
        cpsc_runtime::ROUTINES.iter().find(|routine| routine.name == name).map(|routine| routine.address.cast())
    }));
    // One arena keeps code and data within reach of 32-bit offsets.
    let arena = ArenaMemoryProvider::new_with_size(arena_size(program)).map_err(|_| NO_ADDRESS_SPACE)?;
    builder.memory_provider(Box::new(arena));
    let mut module = JITModule::new(builder);
    let unit = Unit::declare(program, options, isa, Linking::Jit, &mut module)?;
    let compiled = unit.define(&mut module)?;
    module.finalize_definitions().map_err(|error| error.to_string())?;
    let locate = |Compiled { piece, bytes, .. }| Function {
        name: piece.name,
        address: module.get_finalized_function(piece.id).addr(),
        size: bytes.len(),
    };
    let functions = compiled.into_iter().map(locate).collect();
    let machine = module.get_finalized_data(unit.data).0.cast_mut().cast();
    let entry = module.get_finalized_function(unit.stub_ids[&Stub::Entry]);
    Ok(Loaded { module: Some(module), machine, entry, functions })
}

/// A generous bound. The arena is address space only, until it is used.
fn arena_size(program: &Program) -> usize {
    const BYTES_PER_VARIABLE: usize = 2048;
    let bound = (16 << 20) + program.tables.symbols.total_bytes() * 4 + program.tables.vars.len() * BYTES_PER_VARIABLE;
    bound.min(1 << 30).min(cpsc_runtime::address_space_limit() / 8)
}

/// Tries on one page what loading does to the code, since Cranelift panics if the system forbids it.
fn require_executable_memory() -> Result<(), String> {
    let (private, writable) = (libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, libc::PROT_READ | libc::PROT_WRITE);
    // SAFETY: the page is new, and nothing uses it.
    let is_refused = unsafe {
        let page = libc::mmap(ptr::null_mut(), 1, writable, private, -1, 0);
        if page == libc::MAP_FAILED {
            return Err(NO_ADDRESS_SPACE.into());
        }
        let is_refused = libc::mprotect(page, 1, libc::PROT_READ | libc::PROT_EXEC) != 0;
        libc::munmap(page, 1);
        is_refused
    };
    if is_refused {
        return Err("cannot run the program in memory, as this process is forbidden to make memory executable: \
                    use `cpsc build`, and run the executable"
            .into());
    }
    Ok(())
}
