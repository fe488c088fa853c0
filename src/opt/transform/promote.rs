//! Makes variables of the globals that only `main` uses, which is LLVM's mem2reg for a script's
//! top level. It runs early, and again once inlining has brought more of their uses into `main`.
//!
//! ```text
//! b1: v2 = load_global $n        b1(v2):
//!     v3 = int.add v2, 1             v3 = int.add v2, 1
//!     store_global $n v3             jump b1(v3)
//!     jump b1
//! ```

use super::simplify;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Function, GlobalId, IdVec, Inst, Op, Value, ssa};
use crate::opt::optimiser::Optimiser;
use std::collections::BTreeMap;
use tadka_abi::kinds::Kinds;

/// Each variable may live through all of `main`, so a great many would cost quadratic time.
const MAX_PROMOTED: usize = 200;

/// Makes a variable of each global that a loop in `main` uses, and no other function does.
pub fn run(Optimiser { program, facts, .. }: &mut Optimiser) {
    let mut is_shared = IdVec::filled(false, program.globals.len());
    let others = program.functions.iter().filter(|&(id, _)| id != program.main);
    others
        .flat_map(|(_, function)| function.insts())
        .filter_map(global_of)
        .for_each(|global| is_shared[global] = true);

    let main = &mut program.functions[program.main];
    let cfg = Cfg::new(main);
    let loops = Loops::new(&cfg, &Dominators::new(&cfg));
    let in_loops =
        cfg.order.iter().filter(|&&id| loops.depth(id) > 0).flat_map(|&id| &main.blocks[id].insts);
    let chosen: Vec<GlobalId> =
        in_loops.filter_map(global_of).filter(|&global| !is_shared[global]).collect();

    let mut variables = BTreeMap::new();
    for global in chosen {
        if variables.len() < MAX_PROMOTED {
            let kinds = program.globals[global].proven.kinds;
            variables.entry(global).or_insert_with(|| (main.new_value(), kinds));
        }
    }
    if variables.is_empty() {
        return;
    }

    cfg.order.iter().for_each(|&id| rewrite(main, id, &variables));
    let initial = variables.iter().map(|(&global, &(variable, _))| {
        Inst::new(variable, Op::Const(program.globals[global].initial), &[], None)
    });
    main.blocks[BlockId::ENTRY].insts.splice(0..0, initial);
    ssa::construct(
        main,
        &variables.into_values().map(|(variable, _)| variable).collect::<Vec<_>>(),
    );
    simplify::function(main, facts);
}

pub(super) fn global_of(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::LoadGlobal(global) | Op::StoreGlobal(global) => Some(global),
        _ => None,
    }
}

fn rewrite(main: &mut Function, id: BlockId, variables: &BTreeMap<GlobalId, (Value, Kinds)>) {
    for index in (0..main.blocks[id].insts.len()).rev() {
        let inst = &mut main.blocks[id].insts[index];
        let Some(&(variable, proven)) = global_of(inst).and_then(|global| variables.get(&global))
        else {
            continue;
        };
        if inst.args.is_empty() {
            // That a read never sees the initial value may not show in `main` alone.
            *inst = Inst::new(inst.result, Op::Narrow(proven), &[variable], inst.site);
        } else {
            *inst = Inst::new(variable, Op::Copy, &inst.args, inst.site);
            if main.blocks[id].handler.is_some() {
                main.split_block(id, index + 1);
            }
        }
    }
}
