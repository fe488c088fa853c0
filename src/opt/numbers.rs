//! In a language of doubles, makes a variable that is sometimes an int and sometimes a float
//! always a float, so that it needs no box.

use crate::ir::cfg::Cfg;
use crate::ir::{Function, Heat, Op, Terminator, Unary};
use tadka_abi::kinds;

/// `function.types` must be fresh, and the program's ints must stand for doubles.
pub fn run(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &id in &cfg.order {
        let block = &function.blocks[id];
        let is_mixed =
            |&index: &usize| function.type_of(block.params[index]).kinds == kinds::NUMBER;
        let mixed: Vec<usize> = (0..block.params.len()).filter(is_mixed).collect();
        // What comes from slower code says little about what usually comes.
        let is_usual = |from| {
            function.blocks[from].heat <= block.heat || function.blocks[from].heat == Heat::Once
        };
        let usual_float = |&index: &usize| {
            let mut usual = cfg.incoming[id].iter().filter(|incoming| is_usual(incoming.from));
            usual.any(|&incoming| {
                function.type_of(function.edge(incoming).args[index]).kinds == kinds::FLOAT
            })
        };
        let mixed: Vec<usize> = mixed.into_iter().filter(usual_float).collect();
        if mixed.is_empty()
            || block.heat != Heat::Hot
            || cfg.incoming[id].iter().any(|incoming| incoming.is_handler)
        {
            continue;
        }
        for incoming in &cfg.incoming[id] {
            let middle = function.split_edge(incoming.from, incoming.index);
            let mut edge = function.blocks[middle].terminator.edges()[0].clone();
            for &index in &mixed {
                edge.args[index] =
                    function.append(middle, Op::Unary(Unary::ToFloat), &[edge.args[index]], None);
            }
            function.blocks[middle].terminator = Terminator::Jump(edge);
        }
    }
}
