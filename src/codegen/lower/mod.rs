//! Lowers one function to Cranelift IR.
//!
//! Each operation is expanded by what is proven about its operands and by the [`Style`] of its block:
//! bare instructions where types are known, a guarded fast path in hot code, and a plain call in
//! code that seldom runs.

mod arith;
mod calls;
mod cells;
mod checks;
mod compare;
mod control;
mod divide;
mod fields;
mod floats;
mod ints;
mod kind_tests;
mod operand;

use super::emitter::{self, Clif, Emitter, Landing};
use super::environment::Environment;
use super::signature::{Repr, WORD};
use super::stubs;
use super::symbol::Symbol;
use crate::codegen::policy::{Style, is_out_of_line};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Constant, FuncId, Function, Id, IdVec, Inst, IntModel, Op, SiteId, Value,
};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, SourceLoc};
use operand::Operand;
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::offset_of;
use tadka_abi::entry::Entry;
use tadka_abi::value::{SYMBOL_SHIFT, SYMBOL_TAG};
use tadka_abi::vm::{VM_ADDRESS, Vm};

pub fn function(env: &Environment, id: FuncId) -> Clif {
    emitter::build(env, Symbol::Function(id), |e, params| {
        let function = &e.env.program.functions[id];
        let mut use_counts = IdVec::filled(0, function.value_count);
        function
            .blocks
            .items()
            .iter()
            .flat_map(Block::uses)
            .for_each(|value| use_counts[value] += 1);
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let lowering = Lowering {
            ints: e.env.program.ints,
            e,
            id,
            function,
            operands: IdVec::filled(Operand::Constant(Constant::Null), function.value_count),
            use_counts,

            growing: function
                .insts()
                .filter(|inst| inst.op == Op::Push)
                .map(|push| push.args[0])
                .collect(),
            blocks: IdVec::default(),
            loop_depths: function.blocks.ids().map(|id| loops.depth(id)).collect(),
            dominators,
            float_bits: FxHashMap::default(),
            current: BlockId::ENTRY,
            style: Style::Fastest,

            is_protected: false,
            landing: None,
        };
        lowering.run(params, &cfg.order);
    })
}

struct Lowering<'a> {
    e: Emitter<'a>,
    id: FuncId,
    function: &'a Function,
    ints: IntModel,
    operands: IdVec<Value, Operand>,
    use_counts: IdVec<Value, u32>,

    /// The lists that the function pushes onto.
    growing: FxHashSet<Value>,
    blocks: IdVec<BlockId, clif::Block>,

    dominators: Dominators,
    loop_depths: IdVec<BlockId, u32>,
    /// The bits of boxed values that were tested for floats, each with the block that did so.
    float_bits: FxHashMap<clif::Value, (BlockId, clif::Value)>,
    /// The block being lowered.
    current: BlockId,
    /// Of that block.
    style: Style,
    /// Whether that block has a handler.
    is_protected: bool,
    /// The way to that handler, once a call needs it.
    landing: Option<Landing>,
}

impl<'a> Lowering<'a> {
    fn run(mut self, params: &[clif::Value], order: &[BlockId]) {
        let function = self.function;
        // Locations are kept relative to this base, and one less than it would mean none.
        self.e.builder.func.params.ensure_base_srcloc(SourceLoc::new(0));
        self.blocks = function
            .blocks
            .items()
            .iter()
            .map(|block| self.e.new_block(is_out_of_line(block)))
            .collect();

        let mut passed = params.iter();
        for (&param, repr) in function.params().iter().zip(&self.e.env.conventions[self.id].params)
        {
            if let Some((repr, &register)) = repr.and_then(|repr| Some((repr, passed.next()?))) {
                self.operands[param] = Operand::Register(register, repr);
            }
        }
        self.set_site(
            function
                .insts()
                .find_map(|inst| inst.site)
                .and_then(|site| function.site_chain(Some(site)).last()),
        );
        self.check_stack_on_entry();
        self.check_values(function.params());
        self.e.jump(self.blocks[BlockId::ENTRY], &[]);

        for &id in &order[1..] {
            for &param in &function.blocks[id].params {
                let repr = self.repr_for(param);
                let register = self
                    .e
                    .builder
                    .append_block_param(self.blocks[id], repr.machine_type(self.ints));
                self.operands[param] = Operand::Register(register, repr);
            }
        }
        for &id in order {
            self.block(id, &function.blocks[id]);
        }
    }

    fn block(&mut self, id: BlockId, block: &'a Block) {
        self.e.enter(self.blocks[id]);
        (self.current, self.style) = (id, Style::of(self.function, block));

        self.is_protected = block.handler.is_some();
        self.landing = block.handler.as_ref().map(|handler| Landing {
            block: self.e.new_block(true),
            outer_frames: handler.outer_frames,
        });

        let fused = self.inst_fused_with_terminator(block);
        for inst in &block.insts[..block.insts.len() - usize::from(fused.is_some())] {
            self.set_site(inst.site);
            self.check_operands(inst);
            self.operands[inst.result] = self.inst(inst);
            self.check_values(&[inst.result]);
        }
        self.terminator(block, fused);

        if let Some((handler, landing)) = block.handler.as_ref().zip(self.landing.take()) {
            self.is_protected = false;
            // A throw skips the end of the block.
            self.float_bits.clear();
            self.e.enter(landing.block);
            stubs::check_catch(&mut self.e);
            self.follow(&handler.edge);
        }
    }

    fn set_site(&mut self, site: Option<SiteId>) {
        self.e.builder.set_srcloc(
            site.map_or_else(SourceLoc::default, |site| SourceLoc::new(site.index() as u32)),
        );
    }

    /// Whether size matters more than speed here.
    fn is_compact(&self) -> bool {
        self.style == Style::Small
    }

    fn inst(&mut self, inst: &Inst) -> Operand {
        let args = &inst.args[..];
        match inst.op {
            Op::Const(constant) => Operand::Constant(constant),
            Op::Copy | Op::Bound(_) | Op::NarrowShape(_) | Op::Expect(_) => self.operands[args[0]],
            Op::Speculating => Operand::Constant(Constant::Bool(true)),
            Op::Narrow(_) => self.narrow(args[0], inst.result),
            Op::Caught => {
                Operand::boxed(self.e.load_at(VM_ADDRESS + offset_of!(Vm, exception) as u64))
            }
            Op::Is(kinds) => Operand::KindTest(args[0], kinds),
            Op::IsClosure(function) => Operand::ClosureTest(args[0], function),
            Op::HasShape(shapes) => Operand::ShapeTest(args[0], shapes),
            Op::Same => self.same(args[0], args[1]),
            Op::Not => {
                let truth = self.truth(args[0]);
                Operand::bool(self.e.compare(IntCC::Equal, truth, 0))
            }
            Op::Arith(arith) => self.arith(arith, args[0], args[1], inst.result),
            Op::Compare(compare) => self.compare(compare, args[0], args[1]),
            Op::Int(op) => self.trusted_int_op(op, args[0], args[1]),
            Op::CompareInts(relation) => {
                Operand::bool(self.compare_ints(relation, args[0], args[1]))
            }
            Op::Unary(op) => self.unary(op, args[0]),
            Op::Math(math) => self.math(math, args),
            Op::Symbol => {
                let number = self.int(args[0]);
                let number = self.e.resize(number, WORD);
                let shifted = self.e.ins().ishl_imm_u(number, i64::from(SYMBOL_SHIFT));
                Operand::boxed(self.e.add(shifted, SYMBOL_TAG))
            }
            Op::SymbolNumber => {
                let symbol = self.boxed(args[0]);
                let number = self.e.ins().ushr_imm_u(symbol, i64::from(SYMBOL_SHIFT));
                self.unsigned_int(number)
            }
            Op::LoadGlobal(global) => {
                Operand::boxed(self.e.load_at(self.e.env.layout.global(global)))
            }
            Op::New(kind) => self.new_sequence(kind, args, self.growing.contains(&inst.result)),
            Op::Slot(_, index) => self.slot(args[0], index),
            Op::Length(of) => self.length(of, args[0]),
            Op::InBounds => {
                let (index, length) = (self.int(args[0]), self.int(args[1]));
                Operand::bool(self.e.ins().icmp(IntCC::UnsignedLessThan, index, length))
            }
            Op::Element(of) => self.element(of, args[0], args[1]),
            Op::NewObject { ref keys, room } => self.new_object(keys, room, args[0], &args[1..]),
            Op::GetField(key) => self.get_field(args[0], key),
            Op::OwnField(key) => self.own_field(args[0], key),
            Op::Link => self.link(args[0]),
            Op::NewClosure(function) => self.new_closure(function, args),
            Op::Capture(_, index) => self.capture(args[0], index),
            Op::Call { .. } | Op::CallDirect { .. } => self.call(inst),
            Op::Native(native) => self.native(native, args),
            Op::Poll
            | Op::Probe(_)
            | Op::StoreGlobal(_)
            | Op::SetSlot(..)
            | Op::SetElement(_)
            | Op::Push
            | Op::Pop
            | Op::SetField(_)
            | Op::SetPrototype
            | Op::SetCapture(..) => {
                self.statement(&inst.op, args);
                Operand::Constant(Constant::Null)
            }
        }
    }

    fn statement(&mut self, op: &Op, args: &[Value]) {
        match *op {
            Op::Poll => self.check_stack(),
            Op::Probe(site) => {
                let number = self.e.env.probes.partition_point(|&other| other < site);
                let args = [self.e.word(number as u64), self.boxed(args[0])];
                self.call_entry(Entry::Probe, &args);
            }
            Op::StoreGlobal(global) => {
                let boxed = self.boxed(args[0]);
                self.e.store_at(boxed, self.e.env.layout.global(global));
            }
            Op::SetSlot(_, index) => self.set_slot(args[0], index, args[1]),
            Op::SetElement(of) => self.set_element(of, args[0], args[1], args[2]),
            Op::Push => self.push(args[0], args[1]),
            Op::Pop => self.pop(args[0]),
            Op::SetField(key) => self.set_field(args[0], key, args[1]),
            Op::SetPrototype => self.set_prototype(args[0], args[1]),
            Op::SetCapture(_, index) => self.set_capture(args[0], index, args[1]),
            _ => unreachable!("{op:?} is no statement"),
        }
    }

    fn repr_for(&self, value: Value) -> Repr {
        Repr::of(self.function.type_of(value))
    }
}
