//! Infers the types in one function.
//!
//! This is conditional constant propagation (Wegman and Zadeck, 1991) over [`Type`]s. It is
//! optimistic: every value starts as never computed, and a block counts only once something reaches
//! it. Types then grow until a sweep changes nothing, with ranges widened at loops so that it ends.

use crate::ir::cfg::Cfg;
use crate::ir::typing::{self, World, is_open};
use crate::ir::{BlockId, Edge, Function, IdVec, IntModel, Range, Terminator, Type, Value};

pub struct Inferred {
    /// [`Type::NEVER`] for a value that is never computed.
    pub types: IdVec<Value, Type>,
    pub result: Type,
}

/// Parameters beyond `params` may be anything.
pub fn infer(function: &Function, params: &[Type], world: &mut impl World) -> Inferred {
    let ints = world.ints();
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
            let latest = typing::result_of(inst, &self.types, block.frequency, world);
            let result = self.types[inst.result].join(latest);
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
