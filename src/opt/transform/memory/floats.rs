//! In a language of doubles, makes a variable that is sometimes an int and sometimes a float
//! always a float, so that it needs no box.
//!
//! ```text
//! b1: jump b3(v2)                b1: v5: float = to_float v2
//! b2: jump b3(0.5)                   jump b3(v5)
//! b3(v4: float|int):             b2: jump b3(0.5)
//!                                b3(v4: float):
//! ```

use crate::ir::cfg::{Cfg, Incoming};
use crate::ir::{BlockId, Frequency, Function, IntModel, Op, Terminator, Unary};
use crate::opt::analysis::facts::Facts;
use tadka_abi::kinds;

/// `function.types` must be fresh. Gives whether anything changed.
pub fn run(function: &mut Function, facts: &Facts) -> bool {
    if facts.ints != IntModel::Doubles {
        return false;
    }

    let (cfg, mut has_changed) = (Cfg::new(function), false);
    for &id in &cfg.order {
        let mixed = mixed_params(function, id, &cfg.incoming[id]);
        if !mixed.is_empty() {
            cfg.incoming[id].iter().for_each(|&incoming| convert(function, incoming, &mixed));
            has_changed = true;
        }
    }
    has_changed
}

/// The parameters that may be either kind of number, and get a float on some usual way in.
fn mixed_params(function: &Function, id: BlockId, incoming: &[Incoming]) -> Vec<usize> {
    let block = &function.blocks[id];
    if block.frequency != Frequency::Hot || incoming.iter().any(|edge| edge.is_handler) {
        return Vec::new();
    }

    let usual =
        || incoming.iter().filter(|edge| !function.blocks[edge.from].frequency.is_unusual());
    let kinds_of = |value| function.type_of(value).kinds;
    let is_mixed = |&index: &usize| {
        kinds_of(block.params[index]) == kinds::NUMBER
            && usual().any(|&edge| kinds_of(function.edge(edge).args[index]) == kinds::FLOAT)
    };
    (0..block.params.len()).filter(is_mixed).collect()
}

fn convert(function: &mut Function, incoming: Incoming, params: &[usize]) {
    let middle = function.split_edge(incoming.from, incoming.index);
    let mut edge = function.blocks[middle].terminator.edges()[0].clone();
    for &index in params {
        edge.args[index] =
            function.append(middle, Op::Unary(Unary::ToFloat), &[edge.args[index]], None);
    }
    function.blocks[middle].terminator = Terminator::Jump(edge);
}
