//! Tidying of the control-flow graph.

use super::prelude::*;

fn is_protected(body: fn(&mut Builder, Value) -> Value) -> bool {
    let program = subject(|b, unknown| b.catch(|b| body(b, unknown)));
    Stages::of(program).after("simplify").blocks().any(|block| block.handler.is_some())
}

#[test]
fn a_handler_goes_only_if_nothing_can_throw() {
    assert!(!is_protected(|b, unknown| b.array(&[unknown])));
    assert!(is_protected(|b, unknown| b.add_constant(unknown, 1)));
    assert!(is_protected(|b, unknown| b.emit(Op::GetField(1), &[unknown])));
}

#[test]
fn a_chain_of_blocks_becomes_one() {
    let program = subject(|b, unknown| {
        for _ in 0..3 {
            let next = b.block();
            b.jump_and_enter(next);
            b.print(unknown);
        }
        unknown
    });
    let code = Stages::of(program).after("simplify");
    assert_eq!((code.blocks().count(), code.calls_of(&natives::print)), (1, 3));
}

#[test]
fn code_around_a_protected_block_is_not_merged_into_it() {
    let program = subject(|b, unknown| {
        b.print(unknown);
        b.catch(Builder::read_int);
        b.print(unknown);
        unknown
    });
    let code = Stages::of(program).after("simplify");
    let protected = code.blocks().filter(|block| block.handler.is_some());
    let ops: Vec<_> = protected.flat_map(|block| &block.insts).map(|inst| &inst.op).collect();
    assert_eq!(ops, [&Op::Native(&natives::read_int)]);
}
