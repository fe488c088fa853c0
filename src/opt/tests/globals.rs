//! Globals that become variables of `main`.

use super::prelude::*;

/// The loads and stores that are left in `main` of a global that it counts in.
fn accesses(is_shared: bool) -> usize {
    let mut program = program();
    let count = program.global("count", Constant::Int(0));
    let reader = program.function("reader", 0, |b| b.load_global(count));
    let program = program.with_main(|b| {
        b.repeat(|b| {
            let old = b.load_global(count);
            let new = b.add_constant(old, 1);
            b.store_global(count, new);
            b.print(new);
            if is_shared {
                b.call_back(reader);
            }
        });
    });
    let main = Stages::of(program).function_after("globals", "main");
    main.count(|op| matches!(op, Op::LoadGlobal(_) | Op::StoreGlobal(_)))
}

#[test]
fn a_global_that_only_main_uses_is_a_variable() {
    assert_eq!(accesses(false), 0);
}

#[test]
fn a_global_that_another_function_reads_stays_in_memory() {
    assert_eq!(accesses(true), 2);
}

#[test]
fn a_handler_sees_a_store_made_before_the_throw() {
    let mut program = program();
    let stage = program.global("stage", Constant::Int(0));
    let program = program.with_main(|b| {
        b.repeat(|b| {
            b.catch(|b| {
                let one = b.int(1);
                b.store_global(stage, one);
                b.read_int()
            });
            let seen = b.load_global(stage);
            b.print(seen);
        });
    });
    let main = Stages::of(program).function_after("globals", "main").function;
    let print = main.insts().find(|inst| inst.op == Op::Native(&natives::print)).unwrap();
    assert_eq!(main.type_of(print.args[0]).constant(), Some(Constant::Int(1)));
}

/// The stores that are left of two in a row to one global, with this between them.
fn stores_around(between: fn(&mut Builder, FuncId)) -> usize {
    let mut program = program();
    let global = program.global("global", Constant::Null);
    let reader = program.function("reader", 0, |b| b.load_global(global));
    let program = program.with_main(|b| {
        let first = b.read_bool();
        b.store_global(global, first);
        between(b, reader);
        let second = b.read_int();
        b.store_global(global, second);
        b.call_back(reader);
    });
    Stages::of(program).function_after("globals", "main").count_of(Op::StoreGlobal(global))
}

#[test]
fn a_store_that_nothing_can_see_is_dropped() {
    assert_eq!(stores_around(|b, _| _ = b.read_int()), 1);
}

#[test]
fn a_store_that_a_callee_may_see_stays() {
    assert_eq!(stores_around(Builder::call_back), 2);
    assert_eq!(stores_around(|b, reader| _ = b.invoke(reader, &[])), 2);
}
