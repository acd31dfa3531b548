//! Declares a program's functions and data in a Cranelift module, compiles them side by side and defines them.

use std::fmt::Write;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Function, Signature};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, Module, ModuleReloc};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::flow::{self, Flow};
use super::groups::{self, Groups};
use super::image::Image;
use super::layout::Layouts;
use super::stubs::{self, Service, Stub};
use super::{Options, lower};
use crate::cps::{FunctionKind, Program};
use crate::ir::{Prim, RoutineId};

/// Below this much code, starting threads costs more than it saves.
const SMALLEST_PARALLEL: usize = 300;
/// Lowering recurses over branches, which a term read from text may nest very deeply. Only what is used takes memory.
const WORKER_STACK: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linking {
    Jit,
    Object,
}

/// Everything that is known about a program before its functions are lowered.
pub struct Unit<'p> {
    pub program: &'p Program,
    pub guarded: bool,
    pub linking: Linking,
    pub isa: OwnedTargetIsa,
    pub layouts: Layouts,
    pub flow: Flow,
    pub groups: Groups,
    pub image: Image,
    pub data: DataId,
    pub group_ids: Vec<FuncId>,
    pub stub_ids: FxHashMap<Stub, FuncId>,
    pub service_ids: FxHashMap<Service, FuncId>,
    pub routine_ids: FxHashMap<RoutineId, FuncId>,
    /// By the index of their ids.
    names: Vec<String>,
}

/// One Cranelift function.
#[derive(Clone)]
pub struct Piece {
    pub id: FuncId,
    pub name: String,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Group(usize),
    Stub(Stub),
}

pub struct Compiled {
    pub piece: Piece,
    pub bytes: Vec<u8>,
    alignment: u64,
    relocations: Vec<ModuleReloc>,
    pub listing: String,
}

impl<'p> Unit<'p> {
    pub fn declare(
        program: &'p Program,
        options: &Options,
        isa: OwnedTargetIsa,
        linking: Linking,
        module: &mut dyn Module,
    ) -> Result<Unit<'p>, String> {
        let layouts = Layouts::new(program);
        let flow = flow::analyse(program);
        let groups = groups::partition(program, &flow);
        let image = Image::new(program, &layouts, &flow, &groups);
        let data = module.declare_data("cpsc_machine", Linkage::Export, true, false).map_err(|e| e.to_string())?;
        let mut names = Vec::new();
        // Each call states the signature that it uses, so the module's is not consulted.
        let mut declare = |name: String, linkage| {
            let id = module.declare_function(&name, linkage, &Signature::new(CallConv::Tail));
            names.push(name);
            id.map_err(|error| error.to_string())
        };
        let mut group_ids = Vec::new();
        for (index, group) in groups.groups.iter().enumerate() {
            group_ids.push(declare(format!("{}.{index}", group_name(program, &group.members)), Linkage::Local)?);
        }
        let mut stub_ids = FxHashMap::default();
        for stub in Stub::ALL {
            let linkage = if stub == Stub::Entry { Linkage::Export } else { Linkage::Local };
            stub_ids.insert(stub, declare(stub.name().to_owned(), linkage)?);
        }
        let mut service_ids = FxHashMap::default();
        for service in Service::ALL {
            service_ids.insert(service, declare(service.name().to_owned(), Linkage::Import)?);
        }
        let mut routines = Vec::new();
        program.each_term(&mut |term| {
            routines.extend(term.lets().filter_map(|l| if let Prim::Routine(id) = l.prim { Some(id) } else { None }));
        });
        let mut routine_ids = FxHashMap::default();
        for id in routines {
            if let std::collections::hash_map::Entry::Vacant(entry) = routine_ids.entry(id) {
                entry.insert(declare(format!("cpsc_{}", id.routine().name), Linkage::Import)?);
            }
        }
        let guarded = options.guarded;
        Ok(Unit {
            program,
            guarded,
            linking,
            isa,
            layouts,
            flow,
            groups,
            image,
            data,
            group_ids,
            stub_ids,
            service_ids,
            routine_ids,
            names,
        })
    }

    /// A comment that says which function each of Cranelift's numbers stands for.
    pub fn legend(&self) -> String {
        self.names.iter().enumerate().fold("; u1:0 = cpsc_machine\n".to_owned(), |mut text, (index, name)| {
            let _ = writeln!(text, "; u0:{index} = {name}");
            text
        })
    }

    pub fn pieces(&self) -> Vec<Piece> {
        let groups = self.group_ids.iter().enumerate().map(|(index, &id)| (id, Source::Group(index)));
        let stubs = Stub::ALL.into_iter().map(|stub| (self.stub_ids[&stub], Source::Stub(stub)));
        let piece =
            |(id, source): (FuncId, Source)| Piece { id, name: self.names[id.as_u32() as usize].clone(), source };
        groups.chain(stubs).map(piece).collect()
    }

    pub fn lower(&self, piece: &Piece) -> Function {
        match piece.source {
            Source::Group(group) => lower::group(self, group),
            Source::Stub(stub) => stubs::lower(self, stub),
        }
    }

    /// Compiles every piece, largest first so that the threads finish together.
    pub fn compile(&self, listing: bool) -> Result<Vec<Compiled>, String> {
        let size = |piece: &Piece| match piece.source {
            Source::Group(group) => {
                self.groups.groups[group].members.iter().map(|&code| self.program.functions[code].body.size()).sum()
            }
            Source::Stub(_) => 0,
        };
        let mut pieces: Vec<(usize, Piece)> = self.pieces().into_iter().map(|piece| (size(&piece), piece)).collect();
        pieces.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
        let parallel = pieces.iter().map(|(size, _)| size).sum::<usize>() >= SMALLEST_PARALLEL && workers_fit();
        let pool = parallel.then(|| rayon::ThreadPoolBuilder::new().stack_size(WORKER_STACK).build().ok()).flatten();
        let compile = |context: &mut Context, (_, piece): (usize, Piece)| self.compile_piece(piece, context, listing);
        let mut compiled: Vec<Compiled> = match pool {
            Some(pool) => pool.install(|| {
                pieces.into_iter().par_bridge().map_init(Context::new, compile).collect::<Result<_, String>>()
            })?,
            None => {
                let mut context = Context::new();
                pieces.into_iter().map(|piece| compile(&mut context, piece)).collect::<Result<_, String>>()?
            }
        };
        compiled.sort_by_key(|code| code.piece.id);
        Ok(compiled)
    }

    fn compile_piece(&self, piece: Piece, context: &mut Context, listing: bool) -> Result<Compiled, String> {
        let hot = matches!(piece.source, Source::Group(group) if self.groups.groups[group].hot);
        context.clear();
        context.func = self.lower(&piece);
        context.set_disasm(listing);
        if let Err(error) = context.compile(&*self.isa, &mut ControlPlane::default()) {
            return Err(format!("Cranelift refused `{}`: {:?}", piece.name, error.inner));
        }
        let code = context.compiled_code().expect("it has just been compiled");
        let relocations = code.buffer.relocs().iter();
        Ok(Compiled {
            bytes: code.code_buffer().to_vec(),
            alignment: code.buffer.alignment.max(if hot { 64 } else { 16 }).into(),
            relocations: relocations
                .map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, piece.id))
                .collect(),
            listing: code.vcode.clone().unwrap_or_default(),
            piece,
        })
    }

    pub fn define(&self, module: &mut dyn Module) -> Result<Vec<Compiled>, String> {
        let compiled = self.compile(false)?;
        self.define_compiled(&compiled, module)?;
        Ok(compiled)
    }

    fn define_compiled(&self, compiled: &[Compiled], module: &mut dyn Module) -> Result<(), String> {
        for code in compiled {
            let defined = module.define_function_bytes(code.piece.id, code.alignment, &code.bytes, &code.relocations);
            defined.map_err(|error| error.to_string())?;
        }
        let mut data = DataDescription::new();
        data.define(self.image.bytes.clone().into());
        data.set_align(64);
        let itself = module.declare_data_in_data(self.data, &mut data);
        for &(offset, target) in &self.image.data_addresses {
            data.write_data_addr(offset as u32, itself, target as i64);
        }
        let functions: Vec<_> = self.group_ids.iter().map(|&id| module.declare_func_in_data(id, &mut data)).collect();
        for &(offset, group) in &self.image.code_addresses {
            data.write_function_addr(offset as u32, functions[group]);
        }
        module.define_data(self.data, &data).map_err(|error| error.to_string())
    }
}

/// Whether the workers' stacks leave most of a limited address space to the rest.
fn workers_fit() -> bool {
    let room = cpsc_runtime::address_space_limit();
    room == usize::MAX || std::thread::available_parallelism().is_ok_and(|count| count.get() * WORKER_STACK <= room / 4)
}

/// The names of a group's first few source functions, for profilers and debuggers.
fn group_name(program: &Program, members: &[usize]) -> String {
    let functions = members.iter().map(|&code| &program.functions[code]);
    let (named, others): (Vec<_>, Vec<_>) = functions.partition(|function| function.kind == FunctionKind::Function);
    let mut names: Vec<String> = Vec::new();
    for function in if named.is_empty() { others } else { named } {
        let name: String =
            program.tables.name(function.name).chars().filter(|c| c.is_ascii_graphic()).take(40).collect();
        if names.len() < 4 && !names.contains(&name) {
            names.push(name);
        }
    }
    names.join("+")
}
