//! Room in new objects for the fields that they will gain.

use super::prelude::*;

/// The spare room of an object that is made with the key 0, and then has these keys set.
fn spare(keys: &[i32]) -> u16 {
    let program = subject(|b, unknown| {
        let prototype = b.null();
        let object =
            b.emit(Op::NewObject { keys: [0].into(), room: Room::Spare(0) }, &[prototype, unknown]);
        keys.iter().for_each(|&key| _ = b.emit(Op::SetField(key), &[object, unknown]));
        object
    });
    let code = Stages::of(program).after("capacity");
    let spare = code.ops().find_map(|op| match *op {
        Op::NewObject { room: Room::Spare(spare), .. } => Some(spare),
        _ => None,
    });
    spare.unwrap()
}

#[test]
fn an_object_gets_room_for_each_key_that_it_gains() {
    assert_eq!(spare(&[1, 2, 3, 2]), 3);
}

#[test]
fn an_object_that_gains_none_gets_none() {
    assert_eq!(spare(&[0]), 0);
}
