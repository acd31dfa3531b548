//! From a hoisted program to machine code, through Cranelift.
//!
//! ```text
//! fun sum(n, k) { .. sum(n - 1, pack(sum_k, Env(n, k))) }         sum:    .. build a frame; jump sum
//! cont sum_k(env, v) { .. unpack code, e = env.k; code(e, w) }    sum_k:  .. if k's header is sum_k, jump sum_k
//!                                                           ==>           else tail-call the code that it names
//! ```
//!
//! Code blocks that call one another are fused into one Cranelift function ([`groups`]), where a call is a branch
//! and a return is a comparison against the few frames that can be on top ([`flow`]). Between groups, calls are
//! tail calls.

mod flow;
mod frequency;
mod groups;
mod image;
mod jit;
mod layout;
mod lower;
mod module;
mod stubs;
mod target;

use cranelift_module::default_libcall_names;
use cranelift_object::{ObjectBuilder, ObjectModule};
use target_lexicon::Triple;

pub use jit::{Loaded, load};

use crate::cps::Program;
use module::{Linking, Unit};

#[derive(Clone, Default)]
pub struct Options {
    /// `None` is the host.
    pub target: Option<Triple>,
    /// Use all of the host's instructions, and not just the target's baseline.
    pub native_cpu: bool,
    /// Test the preconditions of primitives, as a program that was read from text needs.
    pub guarded: bool,
    /// Run Cranelift's verifier.
    pub verify: bool,
}

/// The Cranelift IR of the program.
pub fn clif(program: &Program, options: &Options) -> Result<String, String> {
    let (_, unit) = object_unit(program, options)?;
    let functions = unit.pieces().into_iter().map(|piece| format!("; {}\n{}", piece.name, unit.lower(&piece)));
    Ok(std::iter::once(unit.legend()).chain(functions).collect::<Vec<String>>().join("\n"))
}

/// The program's machine code, as Cranelift prints it.
pub fn assembly(program: &Program, options: &Options) -> Result<String, String> {
    let (_, unit) = object_unit(program, options)?;
    let functions = unit.compile(true)?.into_iter().map(|code| format!("{}:\n{}", code.piece.name, code.listing));
    Ok(std::iter::once(unit.legend()).chain(functions).collect::<Vec<String>>().join("\n"))
}

/// An object file that defines `cpsc_machine` and `cpsc_entry`, to be linked with the runtime.
pub fn object(program: &Program, options: &Options) -> Result<Vec<u8>, String> {
    let (mut module, unit) = object_unit(program, options)?;
    unit.define(&mut module)?;
    module.finish().emit().map_err(|error| error.to_string())
}

fn object_unit<'p>(program: &'p Program, options: &Options) -> Result<(ObjectModule, Unit<'p>), String> {
    let isa = target::isa(options, Linking::Object)?;
    let builder = ObjectBuilder::new(isa.clone(), "program", default_libcall_names());
    let mut module = ObjectModule::new(builder.map_err(|error| error.to_string())?);
    let unit = Unit::declare(program, options, isa, Linking::Object, &mut module)?;
    Ok((module, unit))
}
