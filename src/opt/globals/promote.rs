//! Makes variables of the globals that only `main` uses.

use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{BlockId, Function, GlobalId, IdVec, Inst, Op, Program, Value, ssa};
use crate::opt::facts::Facts;
use crate::opt::simplify;
use std::collections::BTreeMap;

/// Each variable may live through all of `main`, so a great many would cost quadratic time.
const MAX_PROMOTED: usize = 200;

/// Makes a variable of each global that a loop in `main` uses, and no other function does.
pub fn promote(program: &mut Program, facts: &Facts) {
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
            variables.entry(global).or_insert_with(|| main.new_value());
        }
    }
    if variables.is_empty() {
        return;
    }
    cfg.order.iter().for_each(|&id| rewrite(main, id, &variables));
    let initial = variables.iter().map(|(&global, &variable)| {
        Inst::new(variable, Op::Const(program.globals[global].initial), &[], None)
    });
    main.blocks[BlockId::ENTRY].insts.splice(0..0, initial);
    ssa::construct(main, &variables.into_values().collect::<Vec<_>>());
    simplify::run(main, facts);
}

pub(super) fn global_of(inst: &Inst) -> Option<GlobalId> {
    match inst.op {
        Op::LoadGlobal(global) | Op::StoreGlobal(global) => Some(global),
        _ => None,
    }
}

fn rewrite(main: &mut Function, id: BlockId, variables: &BTreeMap<GlobalId, Value>) {
    for index in (0..main.blocks[id].insts.len()).rev() {
        let inst = &mut main.blocks[id].insts[index];
        let Some(&variable) = global_of(inst).and_then(|global| variables.get(&global)) else {
            continue;
        };
        if inst.args.is_empty() {
            *inst = Inst::new(inst.result, Op::Copy, &[variable], inst.site);
        } else {
            *inst = Inst::new(variable, Op::Copy, &inst.args, inst.site);
            if main.blocks[id].handler.is_some() {
                main.split_block(id, index + 1);
            }
        }
    }
}
