//! Construction and repair of SSA form.

use crate::ir::{
    BlockId, Builder, Constant, Function, IntModel, Op, Program, Terminator, Value, Variable, ssa,
    verify,
};
use std::collections::BTreeSet;

/// A function that returns what a variable holds after `body`.
fn returning(body: impl FnOnce(&mut Builder, Variable)) -> Function {
    let mut program = Program::new("test", IntModel::Wrap32);
    let mut b = Builder::new(&program, program.main);
    let variable = b.variable();
    body(&mut b, variable);
    let result = b.get(variable);
    b.ret(result);
    b.finish(&mut program);
    assert_eq!(verify::program(&program), Ok(()));
    program.functions[program.main].clone()
}

fn assign(b: &mut Builder, variable: Variable, number: i64) {
    let number = b.int(number);
    b.set(variable, number);
}

/// Runs `body` or not; then, if `repeats`, decides again.
fn perhaps(b: &mut Builder, repeats: bool, body: impl FnOnce(&mut Builder)) {
    let (test, join) = (b.block(), b.block());
    b.jump_and_enter(test);
    b.require(b.context(), join);
    body(b);
    b.jump(if repeats { test } else { join });
    b.enter(join);
}

/// The constants that can flow to a return, and the number of block parameters.
fn summary(function: &Function) -> (Vec<Constant>, usize) {
    let blocks = function.blocks.items();
    let returned = blocks.iter().filter_map(|block| match block.terminator {
        Terminator::Return(value) => Some(value),
        _ => None,
    });
    let (mut pending, mut seen): (Vec<Value>, _) = (returned.collect(), BTreeSet::new());
    while let Some(value) = pending.pop() {
        if seen.insert(value) {
            let edges = blocks.iter().flat_map(|block| block.edges());
            let pairs = edges.flat_map(|it| function.blocks[it.target].params.iter().zip(&it.args));
            pending.extend(pairs.filter(|&(&param, _)| param == value).map(|(_, &arg)| arg));
        }
    }
    let constants = function.insts().filter_map(|inst| match inst.op {
        Op::Const(constant) if seen.contains(&inst.result) => Some(constant),
        _ => None,
    });
    let params = blocks[1..].iter().map(|block| block.params.len()).sum();
    (constants.collect::<BTreeSet<_>>().into_iter().collect(), params)
}

fn ints<const N: usize>(numbers: [i64; N]) -> Vec<Constant> {
    numbers.map(Constant::Int).into()
}

#[test]
fn the_last_assignment_wins() {
    let function = returning(|b, variable| (1..=3).for_each(|number| assign(b, variable, number)));
    assert_eq!(summary(&function), (ints([3]), 0));
}

#[test]
fn assignments_meet_in_one_parameter_at_a_join_or_a_loop() {
    for repeats in [false, true] {
        let function = returning(|b, variable| {
            assign(b, variable, 1);
            perhaps(b, repeats, |b| assign(b, variable, 2));
        });
        assert_eq!(summary(&function), (ints([1, 2]), 1));
    }
}

#[test]
fn a_variable_that_is_unchanged_or_dead_needs_no_parameter() {
    let function = returning(|b, variable| {
        let dead = b.variable();
        assign(b, variable, 1);
        perhaps(b, true, |b| perhaps(b, false, |b| assign(b, dead, 2)));
    });
    assert_eq!(summary(&function), (ints([1]), 0));
}

#[test]
fn a_variable_is_unset_until_it_is_assigned() {
    let function = returning(|b, variable| perhaps(b, false, |b| assign(b, variable, 1)));
    assert_eq!(summary(&function).0, [Constant::Unset, Constant::Int(1)]);
}

#[test]
fn a_handler_sees_each_value_that_a_variable_had_under_it() {
    let function = returning(|b, variable| {
        let handler = b.block();
        (0..=1).for_each(|number| assign(b, variable, number));
        b.set_handler(Some(handler));
        assign(b, variable, 2);
        b.emit(Op::Poll, &[]);
        b.set_handler(None);
        assign(b, variable, 3);
        b.unreachable();
        b.enter(handler);
        b.emit(Op::Caught, &[]);
    });
    assert_eq!(summary(&function), (ints([1, 2]), 1));
}

#[test]
fn an_assignment_that_nothing_reaches_is_dropped() {
    let function = returning(|b, variable| {
        let join = b.block();
        assign(b, variable, 1);
        b.jump(join);
        assign(b, variable, 2);
        b.jump_and_enter(join);
    });
    assert_eq!((summary(&function), function.blocks.len()), ((ints([1]), 0), 2));
}

#[test]
fn repair_joins_the_values_of_a_copied_block() {
    let mut function = returning(|b, variable| {
        let [first, second] = [b.block(), b.block()];
        b.jump_and_enter(first);
        assign(b, variable, 1);
        b.jump_and_enter(second);
    });
    let original = function.blocks[BlockId::ENTRY].terminator.edges()[0].clone();
    let copy = function.blocks.push(function.blocks[original.target].clone());
    function.blocks[copy].insts[0].op = Op::Const(Constant::Int(2));
    function.blocks[BlockId::ENTRY].terminator =
        Terminator::Branch(function.params()[0], [original, copy.into()]);
    ssa::repair(&mut function);
    assert_eq!(summary(&function), (ints([1, 2]), 1));

    let mut program = Program::new("test", IntModel::Wrap32);
    program.functions[program.main] = function;
    assert_eq!(verify::program(&program), Ok(()));
}
