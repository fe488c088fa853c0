//! Drops the stores of `main` that it overwrites before other code can look. A global that first
//! holds a line of input, and then the number in it, thus only ever holds a number.
//!
//! ```text
//! store_global $n v2
//! v3 = load_global $n
//! v4 = runtime neko_int v3       v4 = runtime neko_int v2
//! store_global $n v4             store_global $n v4
//! ```

use crate::ir::{Block, FuncId, Function, GlobalId, IdVec, Inst, Op, Terminator, ssa};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;
use crate::opt::optimiser::Optimiser;
use crate::opt::transform::promote::global_of;
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::natives::Effect;

pub fn drop_overwritten_stores(Optimiser { program, facts, .. }: &mut Optimiser) {
    let is_blind: IdVec<FuncId, bool> =
        program.functions.items().iter().map(|function| sees_no_global(function, facts)).collect();

    let main = &mut program.functions[program.main];
    let (mut forwarded, mut dropped) = (Vec::new(), FxHashSet::default());
    for block in main.blocks.items().iter().filter(|block| block.handler.is_none()) {
        let mut stores: FxHashMap<GlobalId, &Inst> = FxHashMap::default();
        for inst in &block.insts {
            match inst.op {
                Op::StoreGlobal(global) => {
                    dropped.extend(stores.insert(global, inst).map(|earlier| earlier.result));
                }
                Op::LoadGlobal(global) if let Some(store) = stores.get(&global) => {
                    forwarded.push((inst.result, store.args[0]));
                    dropped.insert(inst.result);
                }
                Op::CallDirect { function, .. } if is_blind[function] => {}
                _ if effects::of(inst, main, facts) == Effect::Calls => stores = Default::default(),
                _ => {}
            }
        }
    }

    let is_kept = |inst: &Inst| !dropped.contains(&inst.result);
    main.blocks.items_mut().iter_mut().for_each(|block| block.insts.retain(is_kept));
    ssa::replace_values(main, forwarded);
}

/// What a function throws counts as a look, since reporting it may run the program's code.
fn sees_no_global(function: &Function, facts: &Facts) -> bool {
    let throws = |block: &Block| matches!(block.terminator, Terminator::Throw { .. });
    let looks = |inst: &Inst| {
        global_of(inst).is_some() || effects::of(inst, function, facts) == Effect::Calls
    };
    !function.blocks.items().iter().any(throws) && !function.insts().any(looks)
}
