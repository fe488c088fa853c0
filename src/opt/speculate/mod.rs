//! Splits a function into a fast version, which bets on its guesses, and a general one.
//!
//! The fast version tests each bet, and on losing one jumps to the same place in the general
//! version. So does every way into a cold block. Since nothing comes back, nothing unusual spoils
//! the types of the fast version, which inference then proves.
//!
//! The general version gets another chance at each outermost loop. A *gate* before the loop tests
//! what the loop bets on, and is entered at the start and after each general iteration.

mod bets;

use super::{Context, Optimiser, clean, copy, devirtualise, simplify};
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Edge, Function, Heat, IdVec, Inst, Op, Terminator, Unary, Value, ssa,
};
use bets::{Bet, Bets, Guard, Rewrite};

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_hot_function(speculate);
}

fn speculate(function: &mut Function, context: &Context) {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let loops = Loops::new(&cfg, &dominators);
    let has_handler_header = cfg
        .order
        .iter()
        .any(|&id| loops.is_header(id) && cfg.incoming[id].iter().any(|edge| edge.is_handler));
    if loops.is_irreducible || has_handler_header {
        return;
    }
    let Bets { at_insts, at_gates, at_edges } =
        bets::place(function, context, &cfg, &dominators, &loops);

    // Each bet gets a block that starts with it, so that the general version has a way in there.
    let mut starts: Vec<(BlockId, Bet)> = Vec::new();
    for (incoming, guards) in at_edges {
        let middle = function.split_edge(incoming.from, incoming.index);
        starts.push((function.split_block(middle, 0), Bet { guards, rewrite: Rewrite::None }));
    }
    for (id, index, bet) in at_insts.into_iter().rev() {
        starts.push((function.split_block(id, index), bet));
    }
    let general = split(function, at_gates);
    for (id, bet) in starts {
        stake(function, id, general[id].expect("hot blocks are copied"), bet);
    }
    ssa::repair(function);
    simplify::run(function, context.facts);
    clean::spread_cold(function);
}

/// Makes the general version and the gates. Gives the copy of each block that has one.
fn split(
    function: &mut Function,
    gates: Vec<(BlockId, Vec<Guard>)>,
) -> IdVec<BlockId, Option<BlockId>> {
    let cfg = Cfg::new(function);
    let originals: Vec<BlockId> = function.blocks.ids().collect();
    let copied: Vec<BlockId> =
        originals.iter().copied().filter(|&id| function.blocks[id].heat != Heat::Once).collect();
    let general = copy::blocks(function, &copied);
    for &copy in general.items().iter().flatten() {
        function.blocks[copy].heat = function.blocks[copy].heat.max(Heat::Fallback);
    }
    let mut redirect: IdVec<BlockId, Option<BlockId>> = IdVec::filled(None, function.blocks.len());
    for &id in copied.iter().filter(|&&id| function.blocks[id].heat == Heat::Cold) {
        redirect[id] = general[id];
    }

    let mut gate_of = Vec::new();
    for (header, guards) in gates {
        let general_header = general[header].expect("hot blocks are copied");
        let params = function.blocks[header].params.clone();
        let [won, lost] =
            [header, general_header].map(|target| Edge { target, args: params.clone() });
        let tests = test_all(function, &guards, won, &lost);
        let gate = function
            .blocks
            .push(Block { params, ..Block::new(Heat::Hot, Terminator::Jump(tests)) });
        redirect[general_header] = Some(gate);
        gate_of.push((header, gate));
    }
    for id in redirect.ids() {
        for edge in function.blocks[id].edges_mut() {
            edge.target = redirect[edge.target].unwrap_or(edge.target);
        }
    }
    for (header, gate) in gate_of {
        for entry in
            cfg.incoming[header].iter().filter(|edge| cfg.rank(edge.from) < cfg.rank(header))
        {
            function.blocks[entry.from].terminator.edges_mut()[entry.index].target = gate;
        }
    }
    general
}

/// A way to `won` if every guard holds, and otherwise to `lost`.
fn test_all(function: &mut Function, guards: &[Guard], won: Edge, lost: &Edge) -> Edge {
    guards.iter().rev().fold(won, |next, guard| {
        let test = function.blocks.push(Block::new(Heat::Hot, Terminator::Unreachable));
        let holds = function.append(test, Op::Is(guard.kinds), &[guard.value], None);
        function.blocks[test].terminator = Terminator::Branch(holds, [next, lost.clone()]);
        test.into()
    })
}

/// Puts a bet on the first instruction of a block of the fast version.
fn stake(function: &mut Function, id: BlockId, general: BlockId, bet: Bet) {
    let body = function.split_block(id, 0);
    match bet.rewrite {
        Rewrite::None => {}
        Rewrite::Checked(op) => {
            let rest = function.split_block(body, 1);
            let inst = &mut function.blocks[body].insts[0];
            inst.op = Op::Int(op);
            function.blocks[body].terminator =
                Terminator::Checked(inst.result, [rest.into(), general.into()]);
        }
        Rewrite::AsFloats => {
            let mut inst = function.blocks[body].insts[0].clone();
            let floats: Vec<Value> = inst.args.iter().map(|_| function.new_value()).collect();
            let conversions: Vec<Inst> = inst
                .args
                .iter()
                .zip(&floats)
                .map(|(&arg, &float)| {
                    Inst::new(float, Op::Unary(Unary::ToFloat), &[arg], inst.site)
                })
                .collect();
            inst.args = floats.into();
            function.blocks[body].insts.splice(0..1, conversions.into_iter().chain([inst]));
        }
        Rewrite::Fallback(callee) => devirtualise::call_fallback(function, body, 0, callee),
    }
    let tests = test_all(function, &bet.guards, body.into(), &general.into());
    function.blocks[id].terminator = Terminator::Jump(tests);
}
