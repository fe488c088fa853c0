//! A thin layer over Cranelift's function builder, for both functions and stubs.

use super::environment::Environment;
use super::signature::WORD;
use super::symbol::Symbol;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{
    self as clif, Block, BlockArg, ExceptionTableData, ExceptionTableItem, ExceptionTag,
    ExtFuncData, ExternalName, FuncRef, InstBuilder, InstructionData, MemFlagsData, Opcode, SigRef,
    Signature, StackSlot, StackSlotData, StackSlotKind, TrapCode, UserExternalName, UserFuncName,
    Value, types,
};
use cranelift_frontend::{FuncInstBuilder, FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::mem::offset_of;
use tadka_abi::cell::{self, Header};
use tadka_abi::value::NOT_CELL_MASK;

/// A function in Cranelift's IR.
pub struct Clif {
    pub function: clif::Function,
    /// What it refers to, by the index of each external name.
    pub symbols: Vec<Symbol>,
}

/// A block that is made only if something jumps to it.
pub struct Label {
    block: Option<Block>,
    is_cold: bool,
}

impl Label {
    pub fn new(is_cold: bool) -> Label {
        Label { block: None, is_cold }
    }

    pub fn cold() -> Label {
        Label::new(true)
    }

    pub fn is_used(&self) -> bool {
        self.block.is_some()
    }
}

impl From<Block> for Label {
    fn from(block: Block) -> Label {
        Label { block: Some(block), is_cold: false }
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    Direct(Symbol),
    Indirect(Value, SigRef),
}

/// Where a call goes if it throws.
#[derive(Clone, Copy)]
pub struct Landing {
    pub block: Block,
    /// Travels to the handler table as the exception's tag.
    pub outer_frames: u32,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub env: &'a Environment<'a>,
    symbols: &'a mut Vec<Symbol>,
    imported: FxHashMap<Symbol, FuncRef>,
    /// Holds arguments that are passed in memory. No two calls need it at once.
    spill_area: Option<StackSlot>,
    /// A block that a branch should jump to, rather than fall into.
    pub unlikely: Option<Block>,
    /// Whether the current block is out of line, as are then the blocks that continue it.
    is_cold: bool,
}

/// Builds a function; `body` starts in its entry block, and gets its parameters.
pub fn build(env: &Environment, symbol: Symbol, body: impl FnOnce(Emitter, &[Value])) -> Clif {
    let name = UserFuncName::testcase(env.name(symbol));
    let mut function = clif::Function::with_name_signature(name, env.signature(symbol));
    let (mut context, mut symbols) = (FunctionBuilderContext::new(), Vec::new());
    let mut builder = FunctionBuilder::new(&mut function, &mut context);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let params = builder.block_params(entry).to_vec();
    let imported = FxHashMap::default();
    // No variables are used, so there is nothing to seal or finalise.
    body(
        Emitter {
            builder,
            env,
            symbols: &mut symbols,
            imported,
            spill_area: None,
            unlikely: None,
            is_cold: false,
        },
        &params,
    );
    Clif { function, symbols }
}

/// Control flow.
impl<'a> Emitter<'a> {
    pub fn ins<'short>(&'short mut self) -> FuncInstBuilder<'short, 'a> {
        self.builder.ins()
    }

    pub fn new_block(&mut self, is_cold: bool) -> Block {
        let block = self.builder.create_block();
        if is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// A block that is as cold as the current one.
    pub fn next_block(&mut self) -> Block {
        self.new_block(self.is_cold)
    }

    pub fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.is_cold = self.builder.func.layout.is_cold(block);
    }

    pub fn block_of(&mut self, label: &mut Label) -> Block {
        *label.block.get_or_insert_with(|| self.new_block(label.is_cold || self.is_cold))
    }

    /// Enters the label's block, if anything jumps there.
    pub fn enter_label(&mut self, label: Label) -> bool {
        label.block.map(|block| self.enter(block)).is_some()
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        let args: Vec<BlockArg> = args.iter().map(|&arg| arg.into()).collect();
        self.ins().jump(block, &args);
    }

    /// Unless one is cold or [`Emitter::unlikely`], `then` follows without a jump.
    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        let layout = &self.builder.func.layout;
        let is_settled =
            self.unlikely == Some(then) || layout.is_cold(then) || layout.is_cold(otherwise);
        // Cranelift lays out a branch's second target first.
        match (!is_settled).then(|| self.opposite(condition)).flatten() {
            Some(opposite) => self.ins().brif(opposite, otherwise, &[], then, &[]),
            None => self.ins().brif(condition, then, &[], otherwise, &[]),
        };
    }

    /// The negation of a comparison of integers.
    fn opposite(&mut self, condition: Value) -> Option<Value> {
        let dfg = &self.builder.func.dfg;
        match dfg.insts[dfg.value_def(condition).inst()?] {
            InstructionData::IntCompare { cond, args: [a, b], .. } => {
                Some(self.ins().icmp(cond.complement(), a, b))
            }
            _ => None,
        }
    }

    /// Leaves for the label if the condition is not zero, and otherwise carries on.
    pub fn leave_if(&mut self, condition: Value, label: &mut Label) {
        let (next, away) = (self.next_block(), self.block_of(label));
        self.ins().brif(condition, away, &[], next, &[]);
        self.enter(next);
    }

    pub fn leave_unless(&mut self, condition: Value, label: &mut Label) {
        let (next, away) = (self.next_block(), self.block_of(label));
        self.branch(condition, next, away);
        self.enter(next);
    }

    /// A block with one parameter, where several ways of computing a value meet.
    pub fn join(&mut self, machine_type: clif::Type) -> Block {
        let block = self.next_block();
        self.builder.append_block_param(block, machine_type);
        block
    }

    pub fn enter_join(&mut self, join: Block) -> Value {
        self.enter(join);
        self.builder.block_params(join)[0]
    }

    pub fn unreachable(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }
}

/// Words and memory.
impl Emitter<'_> {
    pub fn word(&mut self, bits: u64) -> Value {
        self.ins().iconst(WORD, bits as i64)
    }

    pub fn type_of(&self, value: Value) -> clif::Type {
        self.builder.func.dfg.value_type(value)
    }

    pub fn compare(&mut self, code: IntCC, value: Value, constant: u64) -> Value {
        self.ins().icmp_imm_s(code, value, constant as i64)
    }

    pub fn add(&mut self, value: Value, constant: u64) -> Value {
        self.ins().iadd_imm_s(value, constant as i64)
    }

    pub fn is_constant(&self, value: Value) -> bool {
        let dfg = &self.builder.func.dfg;
        let opcode = dfg.value_def(value).inst().map(|inst| dfg.insts[inst].opcode());
        matches!(opcode, Some(Opcode::Iconst | Opcode::F64const))
    }

    /// The same value, which the register allocator does not know to be the same.
    pub fn detach(&mut self, value: Value) -> Value {
        let is_free = self.type_of(value).is_float() || self.is_constant(value);
        if is_free { value } else { self.add(value, 0) }
    }

    /// Widens an integer with zeros, or cuts it short.
    pub fn resize(&mut self, value: Value, to: clif::Type) -> Value {
        match self.type_of(value).bits().cmp(&to.bits()) {
            Ordering::Less => self.ins().uextend(to, value),
            Ordering::Equal => value,
            Ordering::Greater => self.ins().ireduce(to, value),
        }
    }

    pub fn load(&mut self, machine_type: clif::Type, base: Value, offset: usize) -> Value {
        self.ins().load(machine_type, MemFlagsData::trusted(), base, offset as i32)
    }

    pub fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    /// Splits an address so that its neighbours share a base, with an offset that ARM can encode.
    fn base_and_offset(&mut self, address: u64) -> (Value, usize) {
        const REACH: u64 = 1 << 15;
        (self.word(address - address % REACH), (address % REACH) as usize)
    }

    pub fn load_at(&mut self, address: u64) -> Value {
        let (base, offset) = self.base_and_offset(address);
        self.load(WORD, base, offset)
    }

    pub fn store_at(&mut self, value: Value, address: u64) {
        let (base, offset) = self.base_and_offset(address);
        self.store(value, base, offset);
    }

    /// `base + index * size`, for an index that is not negative.
    pub fn indexed(&mut self, base: Value, index: Value, size: usize) -> Value {
        let index = self.resize(index, WORD);
        let offset = if size == 1 {
            index
        } else {
            self.ins().ishl_imm_u(index, i64::from(size.trailing_zeros()))
        };
        self.ins().iadd(base, offset)
    }

    /// Zero exactly if a boxed value is a pointer.
    pub fn non_cell_bits(&mut self, boxed: Value) -> Value {
        self.ins().band_imm_s(boxed, NOT_CELL_MASK as i64)
    }

    pub fn aux(&mut self, cell: Value) -> Value {
        self.load_u16(cell, offset_of!(Header, aux))
    }

    pub fn load_u16(&mut self, base: Value, offset: usize) -> Value {
        self.ins().uload16(WORD, MemFlagsData::trusted(), base, offset as i32)
    }

    /// Copies words to the stack, and gives their address and their count.
    pub fn spill(&mut self, words: &[Value]) -> [Value; 2] {
        let empty =
            StackSlotData::new(StackSlotKind::ExplicitSlot, 0, cell::WORD.trailing_zeros() as u8);
        let area =
            *self.spill_area.get_or_insert_with(|| self.builder.create_sized_stack_slot(empty));
        let size = &mut self.builder.func.sized_stack_slots[area].size;
        *size = (*size).max((cell::WORD * words.len().max(1)) as u32);
        let address = self.ins().stack_addr(WORD, area, 0);
        for (index, &word) in words.iter().enumerate() {
            self.store(word, address, cell::WORD * index);
        }
        [address, self.word(words.len() as u64)]
    }
}

/// Calls.
impl Emitter<'_> {
    fn import(&mut self, symbol: Symbol) -> FuncRef {
        *self.imported.entry(symbol).or_insert_with(|| {
            let name = UserExternalName::new(0, self.symbols.len() as u32);
            self.symbols.push(symbol);
            let name = ExternalName::user(self.builder.func.declare_imported_user_function(name));
            let signature = self.builder.import_signature(self.env.signature(symbol));
            self.builder.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    pub fn address_of(&mut self, symbol: Symbol) -> Value {
        let function = self.import(symbol);
        self.ins().func_addr(WORD, function)
    }

    pub fn indirect(&mut self, code: Value, signature: Signature) -> Target {
        Target::Indirect(code, self.builder.import_signature(signature))
    }

    /// Calls something that takes and returns nothing.
    pub fn call_for_effect(&mut self, symbol: Symbol) {
        let function = self.import(symbol);
        self.ins().call(function, &[]);
    }

    pub fn call(&mut self, target: Target, args: &[Value], landing: Option<Landing>) -> Value {
        if let Some(landing) = landing {
            return self.try_call(target, args, landing);
        }
        let call = match target {
            Target::Direct(symbol) => {
                let function = self.import(symbol);
                self.ins().call(function, args)
            }
            Target::Indirect(code, signature) => self.ins().call_indirect(signature, code, args),
        };
        self.builder.inst_results(call)[0]
    }

    fn try_call(&mut self, target: Target, args: &[Value], landing: Landing) -> Value {
        let signature = match target {
            Target::Direct(symbol) => {
                let function = self.import(symbol);
                self.builder.func.dfg.ext_funcs[function].signature
            }
            Target::Indirect(_, signature) => signature,
        };
        let returned = self.join(self.builder.func.dfg.signatures[signature].returns[0].value_type);
        let dfg = &mut self.builder.func.dfg;
        let normal = dfg.block_call(returned, &[BlockArg::TryCallRet(0)]);
        let tag = ExceptionTag::from_u32(landing.outer_frames);
        let catch = ExceptionTableItem::Tag(tag, dfg.block_call(landing.block, &[]));
        let table = dfg.exception_tables.push(ExceptionTableData::new(signature, normal, [catch]));
        match target {
            Target::Direct(symbol) => {
                let function = self.import(symbol);
                self.ins().try_call(function, args, table)
            }
            Target::Indirect(code, _) => self.ins().try_call_indirect(code, args, table),
        };
        self.enter_join(returned)
    }

    pub fn tail_call(&mut self, target: Target, args: &[Value]) {
        match target {
            Target::Direct(symbol) => {
                let function = self.import(symbol);
                self.ins().return_call(function, args)
            }
            Target::Indirect(code, signature) => {
                self.ins().return_call_indirect(signature, code, args)
            }
        };
    }

    /// Jumps to the block that an index picks.
    pub fn switch(&mut self, index: Value, targets: &[Block], otherwise: Block) {
        if self.type_of(index) == WORD {
            let beyond =
                self.compare(IntCC::UnsignedGreaterThanOrEqual, index, targets.len() as u64);
            self.leave_if(beyond, &mut otherwise.into());
        }
        let index = self.resize(index, types::I32);
        let dfg = &mut self.builder.func.dfg;
        let targets: Vec<_> = targets.iter().map(|&block| dfg.block_call(block, &[])).collect();
        let table = clif::JumpTableData::new(dfg.block_call(otherwise, &[]), &targets);
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }
}
