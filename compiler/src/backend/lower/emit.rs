//! A thin layer over Cranelift's builder: constants, memory, branches and calls out of the function.

use cpsc_runtime::abi::Fault;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, BlockCall, ExtFuncData, ExternalName, FuncRef, Function, GlobalValue, GlobalValueData,
    InstBuilder, JumpTableData, MemFlagsData, Signature, TrapCode, Type, UserExternalName, UserFuncName, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;

use crate::backend::image::Word;
use crate::backend::layout::Repr;
use crate::backend::module::{Linking, Unit};
use crate::backend::stubs::{Service, Stub};

/// Up to this many keys are tested in turn, which predicts better than a jump table does.
const LONGEST_CHAIN: usize = 4;

pub fn signature(
    convention: CallConv,
    params: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    Signature {
        params: params.into_iter().map(AbiParam::new).collect(),
        returns: results.into_iter().map(AbiParam::new).collect(),
        call_conv: convention,
    }
}

pub fn machine_type(repr: Repr) -> Option<Type> {
    match repr {
        Repr::Void => None,
        Repr::Word | Repr::Pointer => Some(I64),
        Repr::Float => Some(F64),
    }
}

pub struct Emitter<'a> {
    pub unit: &'a Unit<'a>,
    pub builder: FunctionBuilder<'a>,
    imports: FxHashMap<(FuncId, Signature), FuncRef>,
    symbols: FxHashMap<usize, GlobalValue>,
}

impl<'a> Emitter<'a> {
    pub fn function(id: FuncId, signature: Signature) -> Function {
        Function::with_name_signature(UserFuncName::user(0, id.as_u32()), signature)
    }

    /// Starts in the entry block, and gives its parameters.
    pub fn new(
        unit: &'a Unit<'a>,
        function: &'a mut Function,
        context: &'a mut FunctionBuilderContext,
    ) -> (Emitter<'a>, Vec<Value>) {
        let mut builder = FunctionBuilder::new(function, context);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let params = builder.block_params(entry).to_vec();
        (Emitter { unit, builder, imports: FxHashMap::default(), symbols: FxHashMap::default() }, params)
    }

    pub fn finish(mut self) {
        self.builder.seal_all_blocks();
        self.builder.finalize(self.unit.isa.frontend_config());
    }

    pub fn ins(&mut self) -> FuncInstBuilder<'_, 'a> {
        self.builder.ins()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.ins().iconst(I64, value)
    }

    /// The address of an offset in the program's data.
    pub fn address(&mut self, offset: usize) -> Value {
        let function = &mut *self.builder.func;
        let symbol = *self.symbols.entry(offset).or_insert_with(|| {
            let name = function.declare_imported_user_function(UserExternalName::new(1, self.unit.data.as_u32()));
            let (name, offset) = (ExternalName::user(name), (offset as i64).into());
            function.create_global_value(GlobalValueData::Symbol { name, offset, colocated: true, tls: false })
        });
        self.ins().symbol_value(I64, symbol)
    }

    pub fn word(&mut self, word: Word, repr: Repr) -> Value {
        match word {
            Word::Bits(bits) if repr == Repr::Float => self.ins().f64const(f64::from_bits(bits)),
            Word::Bits(bits) => self.int(bits as i64),
            Word::Address(offset) => self.address(offset),
        }
    }

    pub fn load(&mut self, ty: Type, object: Value, offset: usize) -> Value {
        self.ins().load(ty, MemFlagsData::new().with_notrap(), object, offset as i32)
    }

    pub fn store(&mut self, value: Value, object: Value, offset: usize) {
        self.ins().store(MemFlagsData::new().with_notrap(), value, object, offset as i32);
    }

    pub fn block(&mut self) -> Block {
        self.builder.create_block()
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        self.ins().jump(block, &block_args(args));
    }

    pub fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.ins().brif(condition, yes, &[], no, &[]);
    }

    /// Goes to `target` if `condition` is not zero, and otherwise carries on.
    pub fn leave_if(&mut self, condition: Value, target: Block, args: &[Value]) {
        let next = self.block();
        self.ins().brif(condition, target, &block_args(args), next, &[]);
        self.enter(next);
    }

    /// Ends the block with a branch on `value`. Without a `default`, the value must be one of the keys.
    /// A few cases are tested in the order given.
    pub fn switch(&mut self, value: Value, cases: &[(i64, Block)], default: Option<Block>) {
        if cases.len() > LONGEST_CHAIN {
            let mut sorted = cases.to_vec();
            sorted.sort_unstable_by_key(|&(key, _)| key);
            return self.search(value, &sorted, default);
        }
        let (tested, last) = match (default, cases.split_last()) {
            (Some(default), _) => (cases, default),
            (None, Some((&(_, last), tested))) => (tested, last),
            (None, None) => return self.unreachable(),
        };
        for &(key, block) in tested {
            let equal = self.ins().icmp_imm_s(IntCC::Equal, value, key);
            self.leave_if(equal, block, &[]);
        }
        self.jump(last, &[]);
    }

    fn search(&mut self, value: Value, sorted: &[(i64, Block)], default: Option<Block>) {
        if sorted.len() <= LONGEST_CHAIN {
            return self.switch(value, sorted, default);
        }
        let (low, high) = (sorted[0].0, sorted[sorted.len() - 1].0);
        if high.abs_diff(low) < 4 * sorted.len() as u64 {
            return self.jump_table(value, sorted, default);
        }
        let (below, above) = sorted.split_at(sorted.len() / 2);
        let (left, right) = (self.block(), self.block());
        let is_below = self.ins().icmp_imm_s(IntCC::SignedLessThan, value, above[0].0);
        self.branch(is_below, left, right);
        for (block, cases) in [(left, below), (right, above)] {
            self.enter(block);
            self.search(value, cases, default);
        }
    }

    fn jump_table(&mut self, value: Value, sorted: &[(i64, Block)], default: Option<Block>) {
        let (low, (high, last)) = (sorted[0].0, sorted[sorted.len() - 1]);
        let mut index = self.ins().iadd_imm_s(value, low.wrapping_neg());
        if self.type_of(index) == I64 {
            if let Some(default) = default {
                let outside = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, index, high - low);
                self.leave_if(outside, default, &[]);
            }
            index = self.ins().ireduce(I32, index);
        }
        let default = default.unwrap_or(last);
        let mut targets = vec![default; (high - low) as usize + 1];
        sorted.iter().for_each(|&(key, block)| targets[(key - low) as usize] = block);
        let pool = &mut self.builder.func.dfg.value_lists;
        let targets: Vec<BlockCall> = targets.into_iter().map(|block| BlockCall::new(block, [], pool)).collect();
        let table = JumpTableData::new(BlockCall::new(default, [], pool), &targets);
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }

    pub fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Stops the program unless `condition` holds.
    pub fn guard(&mut self, condition: Value, fault: Fault) {
        let (holds, fails) = (self.block(), self.cold_block());
        self.branch(condition, holds, fails);
        self.enter(fails);
        let fault = self.int(fault as i64);
        self.service(Service::Fault, &[fault]);
        self.unreachable();
        self.enter(holds);
    }

    pub fn import(&mut self, id: FuncId, signature: Signature, colocated: bool) -> FuncRef {
        let function = self.builder.cursor().func;
        *self.imports.entry((id, signature)).or_insert_with_key(|(_, signature)| {
            let name = function.declare_imported_user_function(UserExternalName::new(0, id.as_u32()));
            let signature = function.import_signature(signature.clone());
            function.import_function(ExtFuncData {
                name: ExternalName::user(name),
                signature,
                colocated,
                patchable: false,
            })
        })
    }

    pub fn signature_for(&self, convention: CallConv, args: &[Value], results: &[Type]) -> Signature {
        signature(convention, args.iter().map(|&arg| self.type_of(arg)), results.iter().copied())
    }

    /// Calls a function of the runtime with the `Machine` and `args`.
    pub fn call_runtime(&mut self, id: FuncId, args: &[Value], results: &[Type]) -> Vec<Value> {
        let args = [&[self.address(0)], args].concat();
        let signature = self.signature_for(self.unit.isa.default_call_conv(), &args, results);
        let callee = self.import(id, signature, self.unit.linking == Linking::Object);
        let call = self.ins().call(callee, &args);
        self.builder.inst_results(call).to_vec()
    }

    pub fn service(&mut self, service: Service, args: &[Value]) -> Vec<Value> {
        self.call_runtime(self.unit.service_ids[&service], args, &[I64; 2][..service.results()])
    }

    pub fn call_stub(&mut self, stub: Stub, args: &[Value]) {
        let signature = self.signature_for(CallConv::PreserveAll, args, &[]);
        let callee = self.import(self.unit.stub_ids[&stub], signature, true);
        self.ins().call(callee, args);
    }

    /// Collects, with the `count` words at `roots` as roots.
    pub fn collect(&mut self, roots: Value, count: Value, full: Value) {
        let pointer = self.ins().get_pinned_reg(I64);
        let pointer = self.service(Service::Collect, &[pointer, roots, count, full])[0];
        self.ins().set_pinned_reg(pointer);
    }

    /// The one ordinary call of a group, which gives the program its native frame.
    pub fn start_program(&mut self) {
        let unit = self.unit;
        let main = unit.groups.placements[unit.flow.code_of[unit.program.main].expect("main is code")];
        let halt = unit.image.statics[unit.program.halt].expect("halt is static");
        let args = [self.int(main.tag.into()), self.word(halt, Repr::Pointer)];
        let signature = self.signature_for(CallConv::Tail, &args, &[]);
        let callee = self.import(unit.group_ids[main.group], signature, true);
        self.ins().call(callee, &args);
    }
}

pub fn block_args(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}
