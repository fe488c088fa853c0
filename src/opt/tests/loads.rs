//! Forwarding of stores and loads to later loads.

use super::prelude::*;

const KEY: i32 = 1;

/// Whether a field that was set to 7 is known to hold it after `between`, which gets another object.
fn is_forwarded(program: Program, between: fn(&mut Builder, Value)) -> bool {
    let program = program.with_subject(|b, unknown| {
        let (other, seven) = (b.native(&natives::read, &[]), b.int(7));
        let [object, other] = [unknown, other].map(|value| b.assume(value, kinds::OBJECT));
        b.emit(Op::SetField(KEY), &[object, seven]);
        between(b, other);
        b.emit(Op::GetField(KEY), &[object])
    });
    Stages::of(program).after("escape").hot().result() == Some(Constant::Int(7))
}

#[test]
fn a_store_reaches_a_load_past_what_cannot_change_the_place() {
    assert!(is_forwarded(program(), |_, _| ()));
    assert!(is_forwarded(program(), |b, other| b.print(other)));
    assert!(is_forwarded(program(), |b, other| _ = b.native(&natives::fill, &[other])));
    assert!(is_forwarded(program(), |b, other| _ = b.emit(Op::SetField(KEY + 1), &[other, other])));
}

#[test]
fn a_store_to_what_may_be_the_same_object_stops_it() {
    assert!(!is_forwarded(program(), |b, other| _ = b.emit(Op::SetField(KEY), &[other, other])));
}

#[test]
fn a_call_or_a_native_that_writes_stops_it() {
    assert!(!is_forwarded(program(), |b, other| _ = b.native(&natives::call_back, &[other])));
    assert!(!is_forwarded(program(), |b, other| _ = b.native(&natives::mutate, &[other])));
}

#[test]
fn a_write_on_only_one_path_stops_it() {
    let perhaps = |b: &mut Builder, other| b.repeat(|b| _ = b.native(&natives::mutate, &[other]));
    assert!(!is_forwarded(program(), perhaps));
}

#[test]
fn fields_are_left_alone_where_reading_one_may_run_code() {
    assert!(!is_forwarded(Program { absent_field: None, ..program() }, |_, _| ()));
}

#[test]
fn a_global_outlasts_a_native_that_writes_but_not_one_that_calls() {
    let loads = |native| {
        let mut program = program();
        let global = program.global("global", Constant::Null);
        let program = program.with_subject(|b, unknown| {
            b.store_global(global, unknown);
            b.native(native, &[unknown]);
            b.load_global(global)
        });
        Stages::of(program).after("escape").hot().count_of(Op::LoadGlobal(global))
    };
    assert_eq!([loads(&natives::mutate), loads(&natives::call_back)], [0, 1]);
}
