//! The runtime's services, and the three small functions through which generated code is entered and reaches the
//! collector.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilderContext;

use super::lower::{Emitter, signature};
use super::module::Unit;

/// Each takes the `Machine` first.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Service {
    Collect,
    DrainRemembered,
    MakeArray,
    MakeString,
    BlitPointers,
    MoveBytes,
    Exit,
    Fault,
}

impl Service {
    pub const ALL: [Service; 8] = [
        Service::Collect,
        Service::DrainRemembered,
        Service::MakeArray,
        Service::MakeString,
        Service::BlitPointers,
        Service::MoveBytes,
        Service::Exit,
        Service::Fault,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Service::Collect => "cpsc_collect",
            Service::DrainRemembered => "cpsc_drain_remembered",
            Service::MakeArray => "cpsc_make_array",
            Service::MakeString => "cpsc_make_string",
            Service::BlitPointers => "cpsc_blit_pointers",
            Service::MoveBytes => "cpsc_move_bytes",
            Service::Exit => "cpsc_exit",
            Service::Fault => "cpsc_fault",
        }
    }

    /// How many words it returns.
    pub fn results(self) -> usize {
        match self {
            Service::MakeArray | Service::MakeString => 2,
            Service::Collect => 1,
            Service::DrainRemembered | Service::BlitPointers | Service::MoveBytes | Service::Exit | Service::Fault => 0,
        }
    }
}

/// `Collect` and `Drain` preserve every register, so that a rare call does not make the code around it spill.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Stub {
    /// Takes the first allocation pointer and runs `main(halt)`.
    Entry,
    /// Takes the number of roots stored at the allocation pointer, and updates them and it.
    Collect,
    Drain,
}

impl Stub {
    pub const ALL: [Stub; 3] = [Stub::Entry, Stub::Collect, Stub::Drain];

    pub fn name(self) -> &'static str {
        match self {
            Stub::Entry => "cpsc_entry",
            Stub::Collect => "cpsc_collect_stub",
            Stub::Drain => "cpsc_drain_stub",
        }
    }
}

pub fn lower(unit: &Unit, stub: Stub) -> Function {
    let (convention, params) = match stub {
        Stub::Entry => (unit.isa.default_call_conv(), &[I64][..]),
        Stub::Collect => (CallConv::PreserveAll, &[I64][..]),
        Stub::Drain => (CallConv::PreserveAll, &[][..]),
    };
    let mut function = Emitter::function(unit.stub_ids[&stub], signature(convention, params.iter().copied(), []));
    let mut context = FunctionBuilderContext::new();
    let (mut emit, params) = Emitter::new(unit, &mut function, &mut context);
    match stub {
        Stub::Entry => {
            emit.ins().set_pinned_reg(params[0]);
            emit.start_program();
        }
        Stub::Collect => {
            let (roots, full) = (emit.ins().get_pinned_reg(I64), emit.int(0));
            emit.collect(roots, params[0], full);
        }
        Stub::Drain => {
            emit.service(Service::DrainRemembered, &[]);
        }
    }
    emit.ins().return_(&[]);
    emit.finish();
    function
}
