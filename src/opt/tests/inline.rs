//! Inlining.

use super::prelude::*;

/// Far more instructions than any limit on a callee allows.
const HUGE: usize = 1000;

/// A program with a function that prints its argument so many times.
fn with_printer(count: usize) -> (Program, FuncId) {
    let mut program = program();
    let printer = program.function("printer", 1, |b| {
        (0..count).for_each(|_| b.print(b.param(0)));
        b.param(0)
    });
    (program, printer)
}

fn calling(program: Program, callee: FuncId) -> Program {
    program.with_subject(|b, unknown| b.invoke(callee, &[unknown]))
}

#[test]
fn a_small_callee_is_inlined_and_a_huge_one_is_not() {
    let outcome = |count| {
        let (program, printer) = with_printer(count);
        let code = Stages::of(calling(program, printer)).after("inline");
        (code.direct_calls(), code.calls_of(&natives::print))
    };
    assert_eq!([outcome(2), outcome(HUGE)], [(0, 2), (1, 0)]);
}

#[test]
fn nothing_is_inlined_below_the_full_level() {
    let (program, printer) = with_printer(1);
    assert_eq!(Stages::at(Level::Basic, calling(program, printer)).finally().direct_calls(), 1);
}

#[test]
fn a_cold_call_is_not_inlined() {
    let (program, printer) = with_printer(1);
    let program = program.with_subject(|b, unknown| {
        let (condition, cold) = (b.read_bool(), b.cold_block());
        b.require(condition, cold);
        b.ret(unknown);
        b.enter(cold);
        b.invoke(printer, &[unknown])
    });
    assert_eq!(Stages::of(program).after("inline").direct_calls(), 1);
}

#[test]
fn recursion_is_unrolled_only_so_far() {
    let program = subject(|b, unknown| {
        let (condition, itself) = (b.read_bool(), b.id());
        b.when(condition, |b| (0..2).for_each(|_| _ = b.invoke(itself, &[unknown])));
        unknown
    });
    let copies = Stages::of(program).after("inline").calls_of(&natives::read_bool);
    assert!((2..50).contains(&copies), "{copies}");
}

#[test]
fn inlined_code_throws_to_the_handler_of_its_call() {
    let (program, printer) = with_printer(1);
    let program = program.with_subject(|b, unknown| b.catch(|b| b.invoke(printer, &[unknown])));
    let code = Stages::of(program).after("inline");
    let protected = code.blocks().filter(|block| block.handler.is_some());
    let mut insts = protected.flat_map(|block| &block.insts);
    assert!(insts.any(|inst| inst.op == Op::Native(&natives::print)));
}

#[test]
fn inlined_code_remembers_its_function_and_its_callers() {
    let (mut program, printer) = with_printer(1);
    let middle = program.function("middle", 1, |b| b.invoke(printer, &[b.param(0)]));
    let function = Stages::of(calling(program, middle)).after("inline").function;
    let print = function.insts().find(|inst| inst.op == Op::Native(&natives::print)).unwrap();
    let names =
        function.site_chain(print.site).map(|id| function.sites[id].inlined_from.as_deref());
    assert_eq!(names.collect::<Vec<_>>(), [Some("printer"), Some("middle"), None]);
}

#[test]
fn a_callee_s_tail_call_does_not_end_its_caller() {
    let mut program = program();
    let forward = program.function("forward", 1, |b| {
        b.tail_call(b.param(0), b.context(), &[]);
        b.null()
    });
    let program = program.with_subject(|b, unknown| {
        let result = b.invoke(forward, &[unknown]);
        b.array(&[result])
    });
    let code = Stages::of(program).after("inline");
    assert_eq!((code.count_of(Op::Call { tail: false }), code.count(Op::is_tail_call)), (1, 0));
    assert_eq!(code.allocations(), 1);
}
