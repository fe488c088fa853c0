//! Estimates the share of a run that each function's own code takes.
//!
//! All the time starts at `main`. Each function keeps a part, and hands the rest to its callees by
//! what they are thought to cost. Since time is only ever divided, a large library behind one call
//! shares what that call gets, and cannot crowd out a small loop beside it. Costs are damped at each
//! level of calls, which makes recursion converge, and keeps guessed loops from compounding.

use super::call_graph::{CallGraph, Node};
use crate::ir::{FuncId, IdVec};

/// The power to which a callee's cost is raised.
const DAMPING: f64 = 0.7;
const ROUNDS_FOR_COSTS: usize = 12;
/// Time that has been handed on so often is left out.
const ROUNDS_FOR_SHARES: usize = 60;

/// A call that cannot be guessed goes to any of `escaped`, and so may the runtime's.
pub fn estimate(graph: &CallGraph, main: FuncId, escaped: &[FuncId]) -> IdVec<FuncId, f64> {
    let costs = Costs::new(graph, escaped);
    let mut kept = IdVec::filled(0.0, graph.len());
    let mut arriving = kept.clone();
    arriving[main] = 1.0;

    for _ in 0..ROUNDS_FOR_SHARES {
        let (mut onward, mut unknown) = (IdVec::filled(0.0, graph.len()), 0.0);
        for (id, node) in graph.iter().filter(|&(id, _)| arriving[id] > 0.0) {
            let rate = arriving[id] / costs.total(node);
            kept[id] += rate * node.work;
            unknown += rate * node.unknown_calls * costs.of_unknown;
            for call in &node.calls {
                onward[call.callee] += rate * call.count * costs.damped[call.callee];
            }
        }

        let rate = unknown / (costs.of_unknown * escaped.len() as f64);
        escaped.iter().for_each(|&id| onward[id] += rate * costs.damped[id]);
        arriving = onward;
    }
    kept
}

struct Costs {
    damped: IdVec<FuncId, f64>,
    of_unknown: f64,
}

impl Costs {
    fn new(graph: &CallGraph, escaped: &[FuncId]) -> Costs {
        let mut costs = Costs { damped: IdVec::filled(0.0, graph.len()), of_unknown: 0.0 };
        for _ in 0..ROUNDS_FOR_COSTS {
            costs.damped =
                graph.items().iter().map(|node| costs.total(node).powf(DAMPING)).collect();
            let sum: f64 = escaped.iter().map(|&id| costs.damped[id]).sum();
            costs.of_unknown = sum / escaped.len().max(1) as f64;
        }
        costs
    }

    /// Of one call, with all that it calls.
    fn total(&self, node: &Node) -> f64 {
        let calls = node.calls.iter().map(|call| call.count * self.damped[call.callee]);
        1.0 + node.work + node.unknown_calls * self.of_unknown + calls.sum::<f64>()
    }
}
