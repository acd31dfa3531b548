//! Lowers one group of code blocks to a Cranelift function. Each code block becomes a basic block with parameters.

mod branch;
mod call;
mod divide;
mod emit;
mod heap;
mod prim;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, Function, InstBuilder, Type, Value};
use cranelift_frontend::FunctionBuilderContext;
use rustc_hash::FxHashMap;

use emit::machine_type;
pub use emit::{Emitter, signature};

use super::flow::Code;
use super::layout::Repr;
use super::module::Unit;
use super::stubs::Service;
use crate::cps::{Atom, Binding, End, Term};
use crate::ir::{ScopedMap, Var};

pub fn group(unit: &Unit, group: usize) -> Function {
    let mut function = Emitter::function(unit.group_ids[group], call::group_signature(unit, group));
    let mut context = FunctionBuilderContext::new();
    let (emit, params) = Emitter::new(unit, &mut function, &mut context);
    let mut lowering = Lowering {
        unit,
        emit,
        group,
        code: 0,
        blocks: FxHashMap::default(),
        dispatchers: call::Dispatchers::default(),
        locations: ScopedMap::default(),
        heap: heap::Allocation::default(),
    };
    let members = &unit.groups.groups[group].members;
    for &code in members {
        let block = lowering.emit.block();
        for ty in param_types(unit, code) {
            lowering.emit.builder.append_block_param(block, ty);
        }
        lowering.blocks.insert(code, block);
    }
    lowering.prologue(&params);
    members.iter().for_each(|&code| lowering.code(code));
    lowering.emit_dispatchers();
    lowering.emit.finish();
    function
}

fn repr_of(unit: &Unit, var: Var) -> Repr {
    unit.layouts.repr(unit.program.tables.ty(var))
}

fn param_types(unit: &Unit, code: Code) -> Vec<Type> {
    unit.program.functions[code].params.iter().filter_map(|&param| machine_type(repr_of(unit, param))).collect()
}

struct Lowering<'a> {
    unit: &'a Unit<'a>,
    emit: Emitter<'a>,
    group: usize,
    /// The code block being lowered.
    code: Code,
    blocks: FxHashMap<Code, Block>,
    dispatchers: call::Dispatchers,
    /// The variables in scope, but for those that take no room.
    locations: ScopedMap<Var, Location>,
    heap: heap::Allocation,
}

#[derive(Clone, Copy)]
enum Location {
    Value(Value),
    /// An immutable field, to be loaded if and where this path needs it.
    Field {
        object: Value,
        offset: i32,
    },
    /// A comparison, to be made where it is needed, and in the sense that suits a branch on it.
    Test(branch::Test),
    /// The code of a closure, likewise.
    Tag {
        closure: Value,
    },
}

/// What remains of a term, from the binding being lowered on.
#[derive(Clone, Copy)]
struct Rest<'a> {
    bindings: &'a [Binding],
    end: &'a End,
}

impl<'a> Lowering<'a> {
    fn code(&mut self, code: Code) {
        let function = &self.unit.program.functions[code];
        let block = self.blocks[&code];
        self.code = code;
        self.emit.enter(block);
        let params = function.params.iter().filter(|&&param| repr_of(self.unit, param) != Repr::Void);
        let bound: Vec<(Var, Value)> =
            params.copied().zip(self.emit.builder.block_params(block).iter().copied()).collect();
        self.scoped(|this| {
            bound.into_iter().for_each(|(param, value)| this.bind(param, Location::Value(value)));
            this.term(&function.body);
        });
    }

    /// Runs `lower`, and then forgets what it bound, loaded and allocated.
    fn scoped(&mut self, lower: impl FnOnce(&mut Self)) {
        let (scope, heap) = (self.locations.enter(), self.heap);
        lower(self);
        self.heap = heap;
        self.locations.leave(scope);
    }

    fn term(&mut self, term: &'a Term) {
        for (position, binding) in term.bindings.iter().enumerate() {
            let rest = Rest { bindings: &term.bindings[position..], end: &term.end };
            match binding {
                Binding::Let(binding) if let Some(test) = self.test(binding) => {
                    self.bind(binding.var, Location::Test(test))
                }
                Binding::Let(binding) => {
                    if let Some(value) = self.prim(binding, rest) {
                        self.bind(binding.var, Location::Value(value));
                    }
                }
                Binding::Knot(knot) => self.knot(knot, rest),
                Binding::Unpack { code, environment, closure } => {
                    let closure = self.word(*closure);
                    self.bind(*environment, Location::Value(closure));
                    self.bind(*code, Location::Tag { closure });
                }
                Binding::Functions(_) => unreachable!("a nested function after hoisting"),
            }
        }
        match &term.end {
            End::Call(callee, args, _) => self.call(*callee, args),
            End::If(test, yes, no) => self.conditional(*test, yes, no),
            End::Case { scrutinee, arms, default } => self.case(*scrutinee, arms, default.as_deref()),
            End::Switch { scrutinee, arms, default } => self.switch(*scrutinee, arms, default),
            End::Exit(status) => {
                let status = self.word(*status);
                self.emit.service(Service::Exit, &[status]);
                self.emit.unreachable();
            }
        }
    }

    fn bind(&mut self, var: Var, location: Location) {
        self.locations.insert(var, location);
    }

    fn repr(&self, atom: Atom) -> Repr {
        self.unit.layouts.repr(atom.ty(&self.unit.program.tables))
    }

    /// `None` for a value that takes no room.
    fn atom(&mut self, atom: Atom) -> Option<Value> {
        let repr = self.repr(atom);
        let var = match atom {
            Atom::Const(constant) => return Some(self.emit.word(self.unit.image.constant(constant)?, repr)),
            Atom::Var(var) => var,
        };
        let value = match self.locations.get(&var).copied() {
            None => return Some(self.emit.word(self.unit.image.statics[var]?, repr)),
            Some(Location::Value(value)) => return Some(value),
            Some(Location::Field { object, offset }) => self.emit.load(machine_type(repr)?, object, offset as usize),
            Some(Location::Test(test)) => {
                let holds = self.compare(test);
                self.emit.ins().uextend(I64, holds)
            }
            Some(Location::Tag { closure }) => {
                let tag = self.tag(closure);
                self.emit.ins().uextend(I64, tag)
            }
        };
        self.bind(var, Location::Value(value));
        Some(value)
    }

    fn word(&mut self, atom: Atom) -> Value {
        self.atom(atom).expect("an operand that takes a register")
    }

    fn tag(&mut self, object: Value) -> Value {
        self.emit.load(I32, object, cpsc_runtime::abi::TAG_OFFSET)
    }
}
