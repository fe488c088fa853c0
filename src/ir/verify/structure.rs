//! The rules that need no types: SSA form, the order of blocks, edges and handlers.

use super::{Location, Verdict, ensure};
use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{
    Arith, Arity, Block, BlockId, Callee, Compare, Constant, FuncId, Function, HIDDEN_PARAMS, Id,
    IdVec, Inst, Op, Program, Room, Sequence, Terminator, Value,
};
use tadka_abi::kinds::Kind;

pub fn check(function: &Function, program: &Program) -> Verdict {
    let (cfg, entry) = (Cfg::new(function), Location::Block(BlockId::ENTRY));
    ensure(cfg.incoming[BlockId::ENTRY].is_empty(), entry, || "an edge leads to the entry".into())?;
    let expected = HIDDEN_PARAMS + function.arity.param_count();
    ensure(function.params().len() == expected, entry, || {
        "the parameters do not fit the arity".into()
    })?;

    // Passes sweep the blocks by number, and count on meeting definitions before their uses.
    for id in function.blocks.ids() {
        ensure(cfg.rank(id) as usize == id.index(), Location::Block(id), || {
            "the block is unreachable, or out of reverse postorder".into()
        })?;
    }

    let mut checker = Checker {
        function,
        program,
        dominators: Dominators::new(&cfg),
        defined_at: IdVec::filled(None, function.value_count),
    };
    function.blocks.iter().try_for_each(|(id, block)| {
        check_handler(id, block, &cfg)?;
        checker.block(id, block)
    })
}

/// Whatever runs before a handler reads what was thrown might throw something else.
fn check_handler(id: BlockId, block: &Block, cfg: &Cfg) -> Verdict {
    let thrown = cfg.incoming[id].iter().filter(|edge| edge.is_handler).count();
    ensure(thrown == 0 || thrown == cfg.incoming[id].len(), Location::Block(id), || {
        "a jump leads to a handler".into()
    })?;

    let mut others = block.insts.iter().skip(usize::from(thrown > 0));
    match others.find(|inst| inst.op == Op::Caught) {
        Some(inst) => {
            Err((Location::Inst(inst.result), "`caught` is not first in a handler".into()))
        }
        None => Ok(()),
    }
}

/// Why no code could be made for an operation, whatever its operands.
fn impossibility(op: &Op, program: &Program) -> Option<&'static str> {
    let has_slots = |kind: Kind| Sequence::Values.kinds().has(kind);
    let is_binary = |id: FuncId| {
        program.functions[id].arity == Arity::Exactly(2) && !program.functions[id].is_specialised
    };
    match *op {
        Op::New(kind) if kind != Kind::LIST && !has_slots(kind) => {
            Some("a cell of that kind has no slots")
        }
        Op::Slot(kind, _) | Op::SetSlot(kind, _) if !has_slots(kind) => {
            Some("a cell of that kind has no slots")
        }
        Op::NewObject { ref keys, room: Room::Fixed(shape) }
            if !keys.iter().all(|key| program.shapes[shape].keys.contains(key)) =>
        {
            Some("the shape has no slot for one of the keys")
        }
        Op::Const(Constant::Int(number)) if !program.ints.range().contains(number) => {
            Some("the number is beyond the program's ints")
        }
        Op::Const(Constant::Function(id)) | Op::NewClosure(id)
            if program.functions[id].is_specialised =>
        {
            Some("a specialised function has no closures")
        }
        Op::Arith(Arith { fallback: Callee::Function(id), .. })
        | Op::Compare(Compare { fallback: Callee::Function(id), .. })
            if !is_binary(id) =>
        {
            Some("the fallback does not take any two values")
        }
        _ => None,
    }
}

struct Checker<'a> {
    function: &'a Function,
    program: &'a Program,
    dominators: Dominators,
    defined_at: IdVec<Value, Option<Point>>,
}

impl Checker<'_> {
    fn block(&mut self, id: BlockId, block: &Block) -> Verdict {
        let (start, heading) = (Point::start(id), Location::Block(id));
        block.params.iter().try_for_each(|&param| self.define(param, start, heading))?;
        let handler_args = block.handler.iter().flat_map(|handler| &handler.edge.args);
        self.available(handler_args.copied(), start, heading)?;

        block.insts.iter().try_for_each(|inst| self.inst(inst, Point::end(id)))?;
        self.terminator(id, block)
    }

    fn inst(&mut self, inst: &Inst, point: Point) -> Verdict {
        let here = Location::Inst(inst.result);
        self.available(inst.args.iter().copied(), point, here)?;
        ensure(inst.op != Op::Copy, here, || "the instruction is a copy".into())?;
        ensure(inst.op.operand_count(self.program).contains(&inst.args.len()), here, || {
            "the operation has the wrong number of operands".into()
        })?;

        if let Some(fault) = impossibility(&inst.op, self.program) {
            return Err((here, fault.into()));
        }
        self.define(inst.result, point, here)
    }

    fn terminator(&self, id: BlockId, block: &Block) -> Verdict {
        let here = Location::Terminator(id);
        self.available(block.terminator.uses(), Point::end(id), here)?;
        if let Terminator::Checked(value, _) = block.terminator {
            let is_checked = |last: &Inst| last.result == value && matches!(last.op, Op::Int(_));
            ensure(block.insts.last().is_some_and(is_checked), here, || {
                "what is checked is not the last instruction, an operation on ints".into()
            })?;
        }

        block.edges().try_for_each(|edge| {
            ensure(edge.args.len() == self.function.blocks[edge.target].params.len(), here, || {
                "an edge has the wrong number of arguments".into()
            })
        })
    }

    fn define(&mut self, value: Value, point: Point, location: Location) -> Verdict {
        let earlier = self.defined_at[value].replace(point);
        ensure(earlier.is_none(), location, || "a value is defined twice".into())
    }

    fn available(
        &self,
        mut values: impl Iterator<Item = Value>,
        point: Point,
        location: Location,
    ) -> Verdict {
        let dominates = |definition| self.dominators.dominates(definition, point);
        let are_defined = values.all(|value| self.defined_at[value].is_some_and(dominates));
        ensure(are_defined, location, || "a value is used where it may not be defined".into())
    }
}
