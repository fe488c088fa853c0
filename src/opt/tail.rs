//! Turns a function's tail calls of itself into a loop.

use super::Context;
use crate::ir::{Block, BlockId, Edge, Function, Op, Terminator};

/// Gives whether there were any.
pub fn run(function: &mut Function, context: &Context) -> bool {
    let own_call = Op::CallDirect { function: context.id, tail: true };
    let repeats = |block: &Block| block.tail_call().is_some_and(|call| call.op == own_call);
    if !function.blocks.items().iter().any(repeats) {
        return false;
    }
    let header = function.split_block(BlockId::ENTRY, 0);
    let params: Vec<_> = (0..function.params().len()).map(|_| function.new_value()).collect();
    function.blocks[header].params =
        std::mem::replace(&mut function.blocks[BlockId::ENTRY].params, params.clone());
    function.blocks[BlockId::ENTRY].terminator =
        Terminator::Jump(Edge { target: header, args: params });
    for id in function.blocks.ids() {
        if repeats(&function.blocks[id])
            && let Some(call) = function.blocks[id].insts.pop()
        {
            if context.facts.has_threads {
                function.append(id, Op::Poll, &[], call.site);
            }
            function.blocks[id].terminator =
                Terminator::Jump(Edge { target: header, args: call.args.to_vec() });
        }
    }
    true
}
