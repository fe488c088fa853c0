//! Turns a non-local exit into a jump when its handler is in the same function, as it is once the
//! closure that exits has been inlined.
//!
//! ```text
//! b1 catch b2: throw.exit v3     b1 catch b2: jump b3(v3)
//! b2: v4 = caught; return v4     b2: v4 = caught; jump b3(v4)
//!                                b3(v5): return v5
//! ```

use crate::ir::{BlockId, Edge, Function, Inst, Op, Terminator, ssa};
use rustc_hash::FxHashMap;
use tadka_abi::entry::ThrowMode;

/// Gives whether there were any.
pub fn run(function: &mut Function) -> bool {
    let mut past_catch: FxHashMap<BlockId, BlockId> = FxHashMap::default();
    for id in function.blocks.ids() {
        let block = &function.blocks[id];
        let (&Terminator::Throw { value, mode: ThrowMode::Exit, .. }, Some(handler)) =
            (&block.terminator, &block.handler)
        else {
            continue;
        };

        let Edge { target, mut args } = handler.edge.clone();
        let body = *past_catch.entry(target).or_insert_with(|| open_handler(function, target));
        args.extend(function.blocks[target].insts.iter().map(|_| value));
        // A handler that is its own thrower was just split.
        let thrower = if id == target { body } else { id };
        function.blocks[thrower].terminator = Terminator::Jump(Edge { target: body, args });
    }
    if !past_catch.is_empty() {
        ssa::repair(function);
    }
    !past_catch.is_empty()
}

/// Moves a handler's code to a block that takes its parameters, and then what it caught if it asks.
fn open_handler(function: &mut Function, handler: BlockId) -> BlockId {
    let body = function.split_block(handler, 0);
    let insts = std::mem::take(&mut function.blocks[body].insts);
    let (caught, rest): (Vec<Inst>, Vec<Inst>) =
        insts.into_iter().partition(|inst| inst.op == Op::Caught);
    let mut params = function.blocks[handler].params.clone();
    params.extend(caught.iter().map(|inst| inst.result));

    function.blocks[handler].insts = caught;
    function.blocks[handler].handler = None;
    function.blocks[handler].terminator =
        Terminator::Jump(Edge { target: body, args: params.clone() });
    function.blocks[body].params = params;
    function.blocks[body].insts = rest;
    body
}
