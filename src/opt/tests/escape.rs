//! Allocations that are removed or delayed.

use super::prelude::*;

const BOX: Kind = Kind::record(0);

/// Puts 7 in a record, lets `between` have it, and returns what it then holds.
fn boxing(between: fn(&mut Builder, Value)) -> Code {
    let program = subject(|b, _| {
        let seven = b.int(7);
        let record = b.emit(Op::New(BOX), &[seven]);
        between(b, record);
        b.emit(Op::Slot(BOX, 0), &[record])
    });
    Stages::of(program).after("escape")
}

#[test]
fn a_record_that_does_not_escape_is_not_made() {
    let code = boxing(|_, _| ());
    assert_eq!((code.allocations(), code.result()), (0, Some(Constant::Int(7))));
}

#[test]
fn a_record_that_a_loop_changes_is_a_variable() {
    let code = boxing(|b, record| {
        b.repeat(|b| {
            let input = b.read_int();
            b.emit(Op::SetSlot(BOX, 0), &[record, input]);
        });
    });
    assert_eq!((code.allocations(), code.result()), (0, None));
}

#[test]
fn a_record_that_escapes_is_made_and_read_again() {
    let code = boxing(|b, record| _ = b.native(&natives::mutate, &[record]));
    assert_eq!((code.allocations(), code.count_of(Op::Slot(BOX, 0))), (1, 1));
}

#[test]
fn a_record_that_escapes_on_a_cold_path_is_made_there() {
    let escape_rarely = |b: &mut Builder, record| {
        let (condition, cold, join) = (b.read_bool(), b.cold_block(), b.block());
        b.branch(condition, cold, join);
        b.enter(cold);
        b.native(&natives::mutate, &[record]);
        b.jump_and_enter(join);
    };
    assert_eq!(boxing(escape_rarely).allocations(), 1);
    assert_eq!(boxing(escape_rarely).hot().allocations(), 0);
}

#[test]
fn a_record_that_escapes_in_a_loop_is_made_once() {
    let code = boxing(|b, record| b.repeat(|b| _ = b.native(&natives::mutate, &[record])));
    assert_eq!(code.allocations(), 1);
    assert_eq!(code.in_loops().allocations(), 0);
}

#[test]
fn an_object_that_is_filled_in_is_made_with_its_final_keys() {
    let program = subject(|b, unknown| {
        let prototype = b.null();
        let object = b.emit(Op::NewObject { keys: [].into(), room: Room::Spare(0) }, &[prototype]);
        [5, 3].into_iter().for_each(|key| _ = b.emit(Op::SetField(key), &[object, unknown]));
        object
    });
    let code = Stages::of(program).after("escape");
    assert_eq!(code.count(|op| matches!(op, Op::NewObject { keys, .. } if **keys == [5, 3])), 1);
    assert_eq!(code.count(|op| matches!(op, Op::SetField(_))), 0);
}

#[test]
fn a_saturated_curried_call_allocates_nothing() {
    let mut program = program();
    let subtract =
        program.function("subtract", 2, |b| b.operate(IntOp::Sub, b.param(0), b.param(1)));
    let partial = program.partial_of(subtract, 1);
    let program = program.with_subject(|b, _| {
        let (captures, last) = ([b.closure_of(subtract), b.int(9)], b.int(2));
        let closure = b.emit(Op::NewClosure(partial), &captures);
        b.apply(closure, &[last])
    });
    let code = Stages::of(program).finally();
    assert_eq!((code.allocations(), code.result()), (0, Some(Constant::Int(7))));
}
