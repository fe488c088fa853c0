//! Acts on guesses about control flow: tests for a call's likely targets, calls the fallbacks of
//! operators, and marks unlikely outcomes of kind tests as cold.
//!
//! The first is guarded devirtualisation (Hölzle and Ungar, 1994), with guesses in place of feedback:
//!
//! ```text
//! v4 = call v2, null                 v6 = speculating
//!                                    branch v6, b1, b3
//!                                b1: v3 = same v2, @f
//!                                    branch v3, b2, b3
//!                                b2: v4 = call_direct @f v2, null
//!                                b3 cold: v5 = call v2, null
//! ```
//!
//! Inlining sharpens guesses, so it repeats this on the code that it brings in.

use super::simplify::{self, clean};
use crate::ir::cfg::Cfg;
use crate::ir::{
    Arith, Arity, Block, BlockId, Callee, Compare, Constant, Edge, Frequency, FuncId, Function,
    HIDDEN_PARAMS, IdVec, Inst, Op, Terminator, Value,
};
use crate::opt::analysis::guess::Guess;
use crate::opt::optimiser::{Context, Optimiser};
use rustc_hash::FxHashSet;

/// Past this many likely targets, one indirect call beats the tests.
const MAX_TARGETS: usize = 3;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.guesses();
    optimiser.each_optimised_function(|function, context| {
        if self::function(function, context) {
            clean::spread_cold(function);
            simplify::function(function, context.facts);
        }
    });
}

/// Gives whether anything changed.
pub fn function(function: &mut Function, context: &Context) -> bool {
    let guesses = context.guess(function).values;
    let mut changed = predict_kind_tests(function, &guesses);
    let is_never_set =
        |inst: &&Inst| matches!(inst.op, Op::GetField(key) if !context.guesses().is_ever_set(key));
    let missing_methods: FxHashSet<Value> =
        function.insts().filter(is_never_set).map(|inst| inst.result).collect();

    for id in function.blocks.ids() {
        if function.blocks[id].frequency != Frequency::Hot {
            continue;
        }
        // From the end, so that splitting the block moves no call that is still to come.
        for index in (0..function.blocks[id].insts.len()).rev() {
            let call = &function.blocks[id].insts[index];
            if let Some(fallback) = likely_fallback(call, function, &guesses) {
                call_fallback(function, id, index, fallback);
                changed = true;
                continue;
            }

            if !matches!(call.op, Op::Call { .. }) {
                continue;
            }
            let targets =
                likely_targets(guesses[call.args[0]], call.args.len() - HIDDEN_PARAMS, context);
            if !targets.is_empty() {
                test_for_targets(function, id, index, &targets, context);
                changed = true;
            }
        }
    }
    changed | avoid_missing_methods(function, &missing_methods)
}

/// An operator's fallback, if that could be inlined and an operand is probably no number.
fn likely_fallback(
    inst: &Inst,
    function: &Function,
    guesses: &IdVec<Value, Guess>,
) -> Option<Callee> {
    let (Op::Arith(Arith { fallback, .. }) | Op::Compare(Compare { fallback, .. })) = inst.op
    else {
        return None;
    };
    let is_other = |&arg: &Value| {
        guesses.get(arg).copied().unwrap_or_default().is_no_number(function.type_of(arg))
    };
    (matches!(fallback, Callee::Function(_)) && inst.args.iter().any(is_other)).then_some(fallback)
}

/// Replaces an operator by a call of its fallback, which is right for any operands.
pub fn call_fallback(function: &mut Function, id: BlockId, index: usize, fallback: Callee) {
    let null = function.new_value();
    let insts = &mut function.blocks[id].insts;
    insts[index].op = match fallback {
        Callee::Native(native) => Op::Native(native),
        Callee::Function(function) => {
            insts[index].args.insert_many(0, [null; HIDDEN_PARAMS]);
            Op::CallDirect { function, tail: false }
        }
    };
    insts.insert(index, Inst::new(null, Op::Const(Constant::Null), &[], None));
}

/// A way that only leads to a method that nothing defines, such as an overloaded operator's, is cold.
fn avoid_missing_methods(function: &mut Function, missing: &FxHashSet<Value>) -> bool {
    let called =
        function.insts().filter(|inst| matches!(inst.op, Op::Call { .. })).map(|call| call.args[0]);
    let roots = function.alias_roots();
    let called: FxHashSet<Value> =
        called.map(|callee| roots[callee]).filter(|callee| missing.contains(callee)).collect();

    let cfg = Cfg::new(function);
    let mut changed = false;
    for id in function.blocks.ids() {
        let block = &function.blocks[id];
        let starts_with_look_up = block
            .insts
            .iter()
            .find(|inst| !matches!(inst.op, Op::Narrow(_)))
            .is_some_and(|first| called.contains(&first.result));
        let is_optional = cfg.sole_predecessor(id).is_some_and(|edge| {
            matches!(function.blocks[edge.from].terminator, Terminator::Branch(..))
        });
        if block.frequency == Frequency::Hot && starts_with_look_up && is_optional {
            function.blocks[id].frequency = Frequency::Cold;
            changed = true;
        }
    }
    changed
}

fn predict_kind_tests(function: &mut Function, guesses: &IdVec<Value, Guess>) -> bool {
    let roots = function.alias_roots();
    let mut changed = false;
    for id in function.blocks.ids() {
        let block = &function.blocks[id];
        let Some((tested, kinds)) = block.kind_test().filter(|_| block.frequency == Frequency::Hot)
        else {
            continue;
        };

        let (guess, possible) = (guesses[roots[tested]], function.type_of(tested).kinds);
        let is_hot = |edge: &Edge| function.blocks[edge.target].frequency == Frequency::Hot;
        let unlikely = [possible & kinds, possible - kinds]
            .into_iter()
            .position(|kinds| guess.rules_out(kinds));
        // Both ways may be unlikely after an earlier test, which took the likely kinds.
        let is_later = tested != roots[tested] && block.only_tests_kinds();
        let edges = block.terminator.edges();
        let is_news =
            |&index: &usize| is_hot(&edges[index]) && (is_later || is_hot(&edges[1 - index]));
        if let Some(index) = unlikely.filter(is_news) {
            let middle = function.split_edge(id, index);
            function.blocks[middle].frequency = Frequency::Cold;
            changed = true;
        }
    }
    changed
}

fn likely_targets(callee: Guess, argument_count: usize, context: &Context) -> Vec<FuncId> {
    let targets: Vec<FuncId> = callee.callees().collect();
    let fits = |&id: &FuncId| context.facts.functions[id].arity == Arity::Exactly(argument_count);
    let fitting: Vec<FuncId> = targets.iter().copied().filter(fits).collect();
    if callee.is_open || fitting.len() > MAX_TARGETS { Vec::new() } else { fitting }
}

/// Replaces a call by a direct call for each target, behind a test, and a cold call for the rest.
fn test_for_targets(
    function: &mut Function,
    id: BlockId,
    index: usize,
    targets: &[FuncId],
    context: &Context,
) {
    let call = OpenCall::new(function, id, index);
    let general = call.arm(function, call.inst.op.clone(), Frequency::Cold);
    let (callee, site) = (call.inst.args[0], call.inst.site);

    let mut otherwise = general;
    for &target in targets.iter().rev() {
        let direct = call.arm(
            function,
            Op::CallDirect { function: target, tail: call.is_tail },
            Frequency::Hot,
        );
        let test = function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable));
        let matches = if context.facts.functions[target].is_allocated {
            function.append(test, Op::IsClosure(target), &[callee], site)
        } else {
            let closure = function.append(test, Op::Const(Constant::Function(target)), &[], site);
            function.append(test, Op::Same, &[callee, closure], site)
        };
        function.blocks[test].terminator =
            Terminator::Branch(matches, [direct.into(), otherwise.into()]);
        otherwise = test;
    }
    call.close(function, otherwise, general);
}

/// Gives the general version a copy of a call that is about to be inlined. Gives the block in which
/// the call itself now stands alone.
pub fn keep_for_general_version(function: &mut Function, id: BlockId, index: usize) -> BlockId {
    let call = OpenCall::new(function, id, index);
    let [fast, general] =
        [Frequency::Hot, Frequency::Cold].map(|it| call.arm(function, call.inst.op.clone(), it));
    call.close(function, fast, general);
    fast
}

/// A call that has been taken out of its block, to be made in several ways.
struct OpenCall {
    inst: Inst,
    before: BlockId,
    /// It takes the result.
    after: BlockId,
    is_tail: bool,
}

impl OpenCall {
    fn new(function: &mut Function, id: BlockId, index: usize) -> OpenCall {
        let block = &function.blocks[id];
        let is_tail = block.tail_call().is_some() && index + 1 == block.insts.len();
        let after = function.split_block(id, index + 1);
        let inst = function.blocks[id].insts.pop().expect("the block was split after the call");
        function.blocks[after].params.push(inst.result);
        OpenCall { inst, before: id, after, is_tail }
    }

    /// A block that makes the call by this operation.
    fn arm(&self, function: &mut Function, op: Op, frequency: Frequency) -> BlockId {
        let handler = function.blocks[self.before].handler.clone();
        let arm = function
            .blocks
            .push(Block { handler, ..Block::new(frequency, Terminator::Unreachable) });
        let result = function.append(arm, op, &self.inst.args, self.inst.site);
        function.blocks[arm].terminator = match self.is_tail {
            true => Terminator::Return(result),
            false => Terminator::Jump(Edge { target: self.after, args: vec![result] }),
        };
        arm
    }

    fn close(&self, function: &mut Function, fast: BlockId, general: BlockId) {
        let is_fast = function.append(self.before, Op::Speculating, &[], None);
        function.blocks[self.before].terminator =
            Terminator::Branch(is_fast, [fast.into(), general.into()]);
    }
}
