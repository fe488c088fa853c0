//! What an instruction may do besides giving its result.

use super::facts::Facts;
use crate::ir::typing;
use crate::ir::{Block, Callee, Function, Inst, Op, Terminator};
use tadka_abi::kinds;
use tadka_abi::natives::Effect;

/// The effect of an instruction, on the scale that runtime functions are rated on. A store counts
/// as [`Effect::Writes`], though it changes one place only.
pub fn of(inst: &Inst, function: &Function, facts: &Facts) -> Effect {
    let operand = |index: usize| function.type_of(inst.args[index]);
    let are_numbers = || operand(0).is(kinds::NUMBER) && operand(1).is(kinds::NUMBER);
    match inst.op {
        Op::Arith(arith) if are_numbers() => {
            let may_fall_back =
                typing::on_numbers(arith, operand(0), operand(1), facts.ints).may_fall_back;
            if may_fall_back {
                of_callee(arith.fallback).min(Effect::Throws)
            } else {
                Effect::Reads
            }
        }
        Op::Compare(_) if are_numbers() => Effect::Reads,
        Op::Arith(arith) => of_callee(arith.fallback),
        Op::Compare(compare) => of_callee(compare.fallback),
        Op::GetField(_) if facts.absent_field.is_none() => Effect::Calls,
        Op::GetField(_) if !operand(0).is(kinds::OBJECT) => Effect::Throws,
        Op::Call { .. } | Op::CallDirect { .. } | Op::Poll => Effect::Calls,
        Op::Native(native) => native.effect,
        ref op if op.is_statement() => Effect::Writes,
        _ => Effect::Reads,
    }
}

fn of_callee(callee: Callee) -> Effect {
    match callee {
        Callee::Native(native) => native.effect,
        Callee::Function(_) => Effect::Calls,
    }
}

pub fn can_throw(inst: &Inst, function: &Function, facts: &Facts) -> bool {
    match inst.op {
        Op::SetField(_) => !function.type_of(inst.args[0]).is(kinds::OBJECT),
        Op::Poll => true,
        ref op => !op.is_statement() && of(inst, function, facts) > Effect::Reads,
    }
}

pub fn block_can_throw(block: &Block, function: &Function, facts: &Facts) -> bool {
    matches!(block.terminator, Terminator::Throw { .. })
        || block.insts.iter().any(|inst| can_throw(inst, function, facts))
}
