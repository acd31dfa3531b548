//! Loads a program into this process's memory.

use std::fmt::Write;

use cpsc_runtime::abi::Machine;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::default_libcall_names;

use super::module::{Compiled, Linking, Unit};
use super::stubs::Stub;
use super::{Options, target};
use crate::cps::Program;

/// A program that is ready to be run, once.
pub struct Loaded {
    module: Option<JITModule>,
    machine: *mut Machine,
    entry: *const u8,
}

impl Loaded {
    pub fn machine(&self) -> *mut Machine {
        self.machine
    }

    pub fn entry(&self) -> *const u8 {
        self.entry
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
    let isa = target::isa(options, Linking::Jit)?;
    let mut builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
    builder.symbols(cpsc_runtime::services().map(|(name, address)| (name, address.cast())));
    builder.symbol_lookup_fn(Box::new(|name| {
        let name = name.strip_prefix("cpsc_")?;
        cpsc_runtime::ROUTINES.iter().find(|routine| routine.name == name).map(|routine| routine.address.cast())
    }));
    // One arena keeps code and data within reach of 32-bit offsets.
    let arena = ArenaMemoryProvider::new_with_size(arena_size(program))
        .map_err(|_| "there is no address space left for the compiled program")?;
    builder.memory_provider(Box::new(arena));
    let mut module = JITModule::new(builder);
    let unit = Unit::declare(program, options, isa, Linking::Jit, &mut module)?;
    let compiled = unit.define(&mut module)?;
    module.finalize_definitions().map_err(|error| error.to_string())?;
    if options.perf_map {
        write_perf_map(&compiled, &module)?;
    }
    let machine = module.get_finalized_data(unit.data).0.cast_mut().cast();
    let entry = module.get_finalized_function(unit.stub_ids[&Stub::Entry]);
    Ok(Loaded { module: Some(module), machine, entry })
}

/// A generous bound. The arena is address space only, until it is used.
fn arena_size(program: &Program) -> usize {
    const BYTES_PER_VARIABLE: usize = 2048;
    ((16 << 20) + program.tables.symbols.total_bytes() * 4 + program.tables.vars.len() * BYTES_PER_VARIABLE)
        .min(1 << 30)
}

/// Writes the file in which `perf` looks for the names of code that was generated at run time.
fn write_perf_map(compiled: &[Compiled], module: &JITModule) -> Result<(), String> {
    let mut text = String::new();
    for Compiled { piece, bytes, .. } in compiled {
        let _ = writeln!(text, "{:x} {:x} {}", module.get_finalized_function(piece.id).addr(), bytes.len(), piece.name);
    }
    let path = format!("/tmp/perf-{}.map", std::process::id());
    std::fs::write(&path, text).map_err(|error| format!("cannot write {path}: {error}"))
}
