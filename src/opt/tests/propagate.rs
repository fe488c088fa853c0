//! Proofs about globals, captures and results, over the whole program.

use super::prelude::*;
use crate::ir::GlobalId;

/// What a function that returns a global is proven to give, under some `main`.
fn proven(main: impl FnOnce(&mut Builder, GlobalId, FuncId)) -> Option<Constant> {
    let mut program = program();
    let global = program.global("global", Constant::Unset);
    let subject = program.function(SUBJECT, 0, |b| b.load_global(global));
    Stages::of(program.with_main(|b| main(b, global, subject))).after("propagate").result()
}

fn store(b: &mut Builder, global: GlobalId, number: i64) {
    let number = b.int(number);
    b.store_global(global, number);
}

#[test]
fn a_global_that_is_set_once_before_use_is_a_constant() {
    let result = proven(|b, global, subject| {
        store(b, global, 7);
        b.call_back(subject);
    });
    assert_eq!(result, Some(Constant::Int(7)));
}

#[test]
fn a_global_that_may_be_read_before_it_is_set_is_not() {
    let set_late = proven(|b, global, subject| {
        b.call_back(subject);
        store(b, global, 7);
    });
    let set_perhaps = proven(|b, global, subject| {
        let condition = b.read_bool();
        b.when(condition, |b| store(b, global, 7));
        b.call_back(subject);
    });
    let set_unless_thrown = proven(|b, global, subject| {
        b.catch(|b| {
            let input = b.read_int();
            store(b, global, 7);
            input
        });
        b.call_back(subject);
    });
    assert_eq!([set_late, set_perhaps, set_unless_thrown], [None; 3]);
}

#[test]
fn a_global_that_is_set_again_is_not() {
    let result = proven(|b, global, subject| {
        for number in [7, 8] {
            store(b, global, number);
            b.call_back(subject);
        }
    });
    assert_eq!(result, None);
}

#[test]
fn a_capture_is_a_constant_if_every_closure_agrees() {
    let proven = |captures: [i64; 2]| {
        let mut program = program();
        let subject = program.function(SUBJECT, 0, |b| b.capture(0));
        let program = program.with_main(|b| {
            for number in captures {
                let captured = b.int(number);
                let closure = b.emit(Op::NewClosure(subject), &[captured]);
                b.native(&natives::call_back, &[closure]);
            }
        });
        Stages::of(program).after("propagate").result()
    };
    assert_eq!([proven([7, 7]), proven([7, 8])], [Some(Constant::Int(7)), None]);
}

#[test]
fn a_returned_function_is_called_directly() {
    let mut program = program();
    let inner = program.function("inner", 0, Builder::read_int);
    let outer = program.function("outer", 0, |b| b.closure_of(inner));
    let stages = Stages::of(program.with_subject(|b, _| {
        let callee = b.invoke(outer, &[]);
        b.apply(callee, &[])
    }));
    assert_eq!(stages.before("propagate").indirect_calls(), 1);
    assert_eq!(stages.after("propagate").indirect_calls(), 0);
}
