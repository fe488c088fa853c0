//! Turns a function's tail calls of itself into a loop. Like every loop, it lets other threads run.
//!
//! ```text
//! function spin {                            function spin {
//! b0(v0, v1, v2):                            b0(v0, v1, v2): jump b1(v2)
//!     v3 = not v2                            b1(v4): v3 = not v4
//!     v4 = tail_call_direct @spin v0, v1, v3     poll
//!     return v4                                  jump b1(v3)
//! ```

use super::simplify;
use crate::ir::{Block, BlockId, Edge, Function, Op, Terminator};
use crate::opt::optimiser::{Context, Optimiser};

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_function(|function, context| {
        if make_loop(function, context) {
            simplify::function(function, context.facts);
        }
    });
}

/// Gives whether there were any such calls.
fn make_loop(function: &mut Function, context: &Context) -> bool {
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
