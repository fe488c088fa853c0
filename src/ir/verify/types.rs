//! Checks the types in one sweep: each recorded type must follow from those before it, and each
//! operand must have the kinds that its operation needs.
//!
//! Types are proven by induction over loops and calls, so the sweep assumes the recorded type of
//! each parameter, global, capture and result, and checks everything that is passed to one. Across
//! functions it checks kinds alone. A range there may stem from an inference that widened in another
//! order, and that no later one need find again.

use super::{Location, Verdict, ensure};
use crate::ir::spelling::{Spelled, TypeText};
use crate::ir::typing::{self, World};
use crate::ir::{
    Block, BlockId, Edge, FuncId, Function, HIDDEN_PARAMS, IdVec, Inst, Op, Program, Terminator,
    Type, Value,
};
use tadka_abi::kinds::{self, Kinds};

pub fn check(function: &Function, program: &Program) -> Verdict {
    let mut checker = Checker {
        function,
        program,
        types: IdVec::filled(Type::NEVER, function.value_count),
        is_reached: IdVec::filled(false, function.blocks.len()),
    };
    for (index, &param) in function.params().iter().enumerate() {
        let passed = function.param_types.get(index).filter(|_| function.is_specialised);
        let passed = passed.unwrap_or(&Type::ANY).bounded(program.ints.range());
        checker.recorded(param, passed, Location::Block(BlockId::ENTRY))?;
    }

    checker.is_reached[BlockId::ENTRY] = true;
    function.blocks.iter().try_for_each(|(id, block)| checker.block(id, block))
}

struct Checker<'a> {
    function: &'a Function,
    program: &'a Program,
    /// What the sweep has derived, which may be more than is recorded.
    types: IdVec<Value, Type>,
    is_reached: IdVec<BlockId, bool>,
}

impl Checker<'_> {
    fn block(&mut self, id: BlockId, block: &Block) -> Verdict {
        for &param in &block.params {
            self.types[param] = self.function.type_of(param).bounded(self.program.ints.range());
        }
        if !self.is_reached[id] {
            return Ok(());
        }
        if let Some(handler) = &block.handler {
            self.take(&handler.edge, Location::Block(id))?;
        }

        for inst in &block.insts {
            self.operands(inst)?;
            let result = typing::result_of(inst, &self.types, block.frequency, &mut self.program);
            self.recorded(inst.result, result, Location::Inst(inst.result))?;
            self.types[inst.result] = result;
            if result.is_never() && !block.checks(inst) {
                return Ok(());
            }
        }
        self.terminator(block, Location::Terminator(id))
    }

    fn operands(&mut self, inst: &Inst) -> Verdict {
        if let Op::OwnField(key) = inst.op {
            let slot = self.program.shapes.slot(self.types[inst.args[0]].shapes, key);
            ensure(slot.is_some(), Location::Inst(inst.result), || {
                "the object is not proven to have a slot for the field".into()
            })?;
        }
        inst.args.iter().enumerate().try_for_each(|(index, &arg)| {
            let needed = inst.op.operand_kinds(index) & self.kinds_received(inst, index);
            self.operand(index, arg, needed, Location::Inst(inst.result))
        })
    }

    /// What is recorded about the place outside this function that an operand goes to.
    fn kinds_received(&mut self, inst: &Inst, index: usize) -> Kinds {
        match inst.op {
            Op::StoreGlobal(global) => self.program.global(global).kinds,
            Op::NewClosure(owner) => self.program.capture(owner, index as u32).kinds,
            Op::SetCapture(owner, capture) if index == 1 => {
                self.program.capture(owner, capture).kinds
            }
            Op::CallDirect { function, .. } => self.kinds_of_param(function, index),
            _ => kinds::ANY,
        }
    }

    fn kinds_of_param(&self, callee: FuncId, index: usize) -> Kinds {
        let callee = &self.program.functions[callee];
        // A caller passes null for a hidden parameter that the callee ignores.
        let ignored = if index < HIDDEN_PARAMS { kinds::NULL } else { kinds::NEVER };
        callee.param_types.get(index).map_or(kinds::ANY, |param| param.kinds | ignored)
    }

    fn terminator(&mut self, block: &Block, location: Location) -> Verdict {
        match block.terminator {
            Terminator::Switch(index, _) => self.operand(0, index, kinds::INT, location)?,
            Terminator::Return(value) => {
                self.operand(0, value, self.function.result.kinds, location)?
            }
            _ => {}
        }

        for (index, edge) in block.terminator.edges().iter().enumerate() {
            if typing::is_open(block, index, &self.types, self.program.ints) {
                self.take(edge, location)?;
            }
        }
        Ok(())
    }

    fn take(&mut self, edge: &Edge, location: Location) -> Verdict {
        self.is_reached[edge.target] = true;
        let mut passed = self.function.blocks[edge.target].params.iter().zip(&edge.args);
        passed.try_for_each(|(&param, &arg)| self.recorded(param, self.types[arg], location))
    }

    fn operand(&self, index: usize, value: Value, needed: Kinds, location: Location) -> Verdict {
        let found = self.types[value].kinds;
        ensure(found.within(needed), location, || {
            let (needed, found) = (needed.spelling(), found.spelling());
            format!("operand {} must be {needed}, but is only proven to be {found}", index + 1)
        })
    }

    fn recorded(&self, value: Value, derived: Type, location: Location) -> Verdict {
        let recorded = self.function.type_of(value);
        ensure(derived.within(recorded), location, || {
            let [recorded, derived] = [recorded, derived].map(|it| TypeText(it, self.program.ints));
            format!("a value is recorded as {recorded:#}, which does not follow from {derived:#}")
        })
    }
}
