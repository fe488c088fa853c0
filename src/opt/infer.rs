//! Infers the types in one function, optimistically: a block counts only once something reaches it.

use super::transfer::{self, World};
use crate::ir::cfg::Cfg;
use crate::ir::{
    Block, BlockId, Edge, Function, IdVec, IntModel, Op, Range, Terminator, Type, Value,
};

pub struct Inferred {
    /// [`Type::NEVER`] for a value that is never computed.
    pub types: IdVec<Value, Type>,
    pub result: Type,
}

/// Parameters beyond `params` may be anything.
pub fn infer(function: &Function, params: &[Type], world: &mut impl World) -> Inferred {
    let ints = world.facts().ints;
    let mut state = State {
        function,
        ints,
        cfg: Cfg::new(function),
        types: IdVec::filled(Type::NEVER, function.value_count),
        is_reached: IdVec::filled(false, function.blocks.len()),
        result: Type::NEVER,
        must_repeat: true,
    };
    for (index, &param) in function.params().iter().enumerate() {
        state.types[param] = params.get(index).unwrap_or(&Type::ANY).bounded(ints.range());
    }
    state.is_reached[BlockId::ENTRY] = true;
    let order = state.cfg.order.clone();
    while std::mem::take(&mut state.must_repeat) {
        for &id in &order {
            if state.is_reached[id] {
                state.visit(id, world);
            }
        }
    }
    Inferred { types: state.types, result: state.result }
}

/// The join of two types, with any bound that moved pushed far out, so that loops settle quickly.
pub fn widen(old: Type, new: Type, ints: IntModel) -> Type {
    let joined = old.join(new);
    if old.range.is_empty() {
        return joined;
    }
    let Range { mut low, mut high } = joined.range;
    if low < old.range.low {
        low = [0, Range::SMALL.low].into_iter().find(|&stop| stop <= low).unwrap_or(i64::MIN);
    }
    if high > old.range.high {
        high = [Range::I32.high, Range::SMALL.high]
            .into_iter()
            .find(|&stop| stop >= high)
            .unwrap_or(i64::MAX);
    }
    Type { range: Range::new(low, high).meet(ints.range()), ..joined }
}

/// Whether a terminator's edge can be taken.
pub fn is_open(block: &Block, index: usize, types: &IdVec<Value, Type>, ints: IntModel) -> bool {
    match block.terminator {
        Terminator::Branch(condition, _) => types[condition].truth().is_none_or(|truth| truth == (index == 0)),
        Terminator::Switch(picker, ref edges) => {
            let (picked, cases) = (types[picker].range, edges.len() - 1);
            if index < cases { picked.contains(index as i64) } else { !picked.within(Range::new(0, cases as i64 - 1)) }
        }
        Terminator::Checked(value, _) if index == 0 => !types[value].is_never(),
        Terminator::Checked(..) => block.insts.last().is_some_and(|inst| {
            matches!(inst.op, Op::Int(op) if op.outcome(types[inst.args[0]].range, types[inst.args[1]].range, ints).can_fail())
        }),
        _ => true,
    }
}

struct State<'a> {
    function: &'a Function,
    ints: IntModel,
    cfg: Cfg,
    types: IdVec<Value, Type>,
    is_reached: IdVec<BlockId, bool>,
    result: Type,
    must_repeat: bool,
}

impl State<'_> {
    fn visit(&mut self, id: BlockId, world: &mut impl World) {
        let block = &self.function.blocks[id];
        if let Some(handler) = &block.handler {
            self.take(id, &handler.edge);
        }
        for inst in &block.insts {
            let result = self.types[inst.result].join(transfer::result_of(
                inst,
                &self.types,
                block.heat,
                world,
            ));
            self.types[inst.result] = result;
            if result.is_never() && !block.checks(inst) {
                return;
            }
        }
        if let Terminator::Return(value) = block.terminator {
            self.result = self.result.join(self.types[value]);
        }
        for (index, edge) in block.terminator.edges().iter().enumerate() {
            if is_open(block, index, &self.types, self.ints) {
                self.take(id, edge);
            }
        }
    }

    fn take(&mut self, from: BlockId, edge: &Edge) {
        let goes_back = self.cfg.rank(edge.target) <= self.cfg.rank(from);
        let mut changed = !std::mem::replace(&mut self.is_reached[edge.target], true);
        for (&param, &arg) in self.function.blocks[edge.target].params.iter().zip(&edge.args) {
            let (old, new) = (self.types[param], self.types[arg]);
            self.types[param] = if goes_back { widen(old, new, self.ints) } else { old.join(new) };
            changed |= self.types[param] != old;
        }
        self.must_repeat |= changed && goes_back;
    }
}
