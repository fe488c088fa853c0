//! Checks that a program is well formed. A failure is a fault in tadka, never in its input.

use super::cfg::{Cfg, Dominators, Point};
use super::{Block, BlockId, Function, HIDDEN_PARAMS, IdVec, Inst, Op, Program, Terminator, Value};
use std::ops::RangeInclusive;

pub fn program(program: &Program) -> Result<(), String> {
    program.functions.iter().try_for_each(|(id, body)| {
        function(body, program).map_err(|fault| format!("in {} ({id:?}), {fault}", body.name))
    })
}

pub fn function(function: &Function, program: &Program) -> Result<(), String> {
    let cfg = Cfg::new(function);
    ensure(cfg.incoming[BlockId::ENTRY].is_empty(), || "an edge leads to the entry".into())?;
    let expected = HIDDEN_PARAMS + function.arity.param_count();
    ensure(function.params().len() == expected, || "the parameters do not fit the arity".into())?;

    let mut checker = Checker {
        function,
        program,
        dominators: Dominators::new(&cfg),
        defined_at: IdVec::filled(None, function.value_count),
    };
    // In this order a definition comes before every use that it dominates.
    cfg.order.iter().try_for_each(|&id| {
        let handler_edges = cfg.incoming[id].iter().filter(|edge| edge.is_handler).count();
        ensure(handler_edges == 0 || handler_edges == cfg.incoming[id].len(), || {
            "a jump leads to a handler".into()
        })
        .and_then(|()| checker.block(id))
        .map_err(|fault| format!("{id:?}: {fault}"))
    })
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

struct Checker<'a> {
    function: &'a Function,
    program: &'a Program,
    dominators: Dominators,
    defined_at: IdVec<Value, Option<Point>>,
}

impl Checker<'_> {
    fn block(&mut self, id: BlockId) -> Result<(), String> {
        let block = &self.function.blocks[id];
        let (start, end) = (Point::start(id), Point::end(id));
        block.params.iter().try_for_each(|&param| self.define(param, start))?;
        let mut handler_args = block.handler.iter().flat_map(|handler| &handler.edge.args);
        handler_args.try_for_each(|&arg| self.available(arg, start))?;
        for inst in &block.insts {
            inst.args.iter().try_for_each(|&arg| self.available(arg, end))?;
            ensure(inst.op != Op::Copy, || format!("{:?} is a copy", inst.result))?;
            ensure(self.operand_count(inst).contains(&inst.args.len()), || {
                format!("{:?} has the wrong number of operands for {:?}", inst.result, inst.op)
            })?;
            self.define(inst.result, end)?;
        }
        block.terminator.uses().try_for_each(|value| self.available(value, end))?;
        self.exits(block)
    }

    fn exits(&self, block: &Block) -> Result<(), String> {
        if let Terminator::Checked(value, _) = block.terminator {
            let is_checked = |last: &Inst| last.result == value && matches!(last.op, Op::Int(_));
            ensure(block.insts.last().is_some_and(is_checked), || {
                format!("{value:?} is checked, but is not the last instruction")
            })?;
        }
        block.edges().try_for_each(|edge| {
            ensure(edge.args.len() == self.function.blocks[edge.target].params.len(), || {
                format!("the edge to {:?} has the wrong number of arguments", edge.target)
            })
        })
    }

    fn define(&mut self, value: Value, point: Point) -> Result<(), String> {
        let earlier = self.defined_at[value].replace(point);
        ensure(earlier.is_none(), || format!("{value:?} is defined twice"))
    }

    fn available(&self, value: Value, point: Point) -> Result<(), String> {
        let dominates = |definition| self.dominators.dominates(definition, point);
        ensure(self.defined_at[value].is_some_and(dominates), || {
            format!("{value:?} is used where it may not be defined")
        })
    }

    fn operand_count(&self, inst: &Inst) -> RangeInclusive<usize> {
        use Op::*;
        let exact = match &inst.op {
            New(_) | NewClosure(_) => return 0..=usize::MAX,
            Call { .. } => return HIDDEN_PARAMS..=usize::MAX,
            Native(native) if native.variadic => return native.arity..=usize::MAX,
            Native(native) => native.arity,
            CallDirect { function, .. } => {
                HIDDEN_PARAMS + self.program.functions[*function].arity.param_count()
            }
            NewObject { keys, .. } => 1 + keys.len(),
            Math(math) => math.arity(),
            Const(_) | Caught | Poll | LoadGlobal(_) => 0,
            Copy | Narrow(_) | Bound(_) | Expect(_) | Is(_) | IsClosure(_) | Not | Unary(_)
            | SymbolNumber | Symbol | StoreGlobal(_) | Slot(..) | Length(_) | Pop | GetField(_)
            | Capture(..) => 1,
            Same | Arith(_) | Compare(_) | Int(_) | CompareInts(_) | SetSlot(..) | InBounds
            | Element(_) | Push | SetField(_) | SetPrototype | SetCapture(..) => 2,
            SetElement(_) => 3,
        };
        exact..=exact
    }
}
