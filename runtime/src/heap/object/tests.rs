//! Tests of objects and their shapes.

use super::*;
use alloc::vec;
use tadka_abi::fields::{ABSENT, FIRST_SLOT_WORD, SHAPE_LIMIT, UNKNOWN};

fn numbered(keys: impl IntoIterator<Item = Key>) -> Vec<(Key, Value)> {
    keys.into_iter().map(|key| (key, Value::int32(key))).collect()
}

#[test]
fn the_same_keys_in_the_same_order_share_a_shape() {
    let shape = |keys: [Key; 2]| Object::with_fields(None, &numbered(keys)).shape();
    assert_eq!(shape([1, 2]), shape([1, 2]));
    assert_ne!(shape([1, 2]), shape([2, 1]));
}

#[test]
fn growth_keeps_the_fields_their_order_and_the_prototype() {
    let prototype = Object::with_fields(None, &numbered([-1]));
    let object = Object::with_capacity(Some(prototype), 1);
    for count in 1..200 {
        object.set(1000 - count, Value::int32(1000 - count));
        assert_ne!(object.body().shape(), FORWARDED);
        for object in [object, object.copy()] {
            assert_eq!(object.fields(), numbered((1000 - count..1000).rev()));
            assert_eq!((object.len(), object.prototype()), (count as usize, Some(prototype)));
            assert_eq!((object.get(-1), object.get_own(-1)), (Some(Value::int32(-1)), None));
        }
    }
    assert_eq!(object.shape(), DICTIONARY);
}

#[test]
fn removal_keeps_the_order_and_leaves_a_copy_alone() {
    for count in [3, 10, 100] {
        let object = Object::new(None);
        numbered(0..count).into_iter().for_each(|(key, value)| object.set(key, value));
        let copy = object.copy();
        assert_eq!((object.remove(1), object.remove(1)), (Some(Value::int32(1)), None));
        object.set(1, Value::int32(1));
        assert_eq!(object.fields(), numbered([0].into_iter().chain(2..count).chain([1])));
        assert_eq!(copy.fields(), numbered(0..count));
    }
}

#[test]
fn computed_keys_leave_shapes_for_keys_in_the_source() {
    let last = (0..SHAPE_LIMIT as Key)
        .fold(None, |_, key| Some(Object::with_fields(None, &numbered([key]))));
    assert_eq!(last.unwrap().shape(), DICTIONARY);
    let instance = Object::new(None);
    instance.set_named(-1, Value::TRUE, Column::NONE);
    assert!(instance.shape() > EMPTY_SHAPE);
}

#[test]
fn a_column_learns_slots_absences_and_transitions() {
    let mut entries = vec![UNKNOWN; SHAPE_LIMIT];
    let column = Column(entries.as_mut_ptr());
    let prototype = Object::with_capacity(None, 1);
    prototype.set(1, Value::NULL);
    let before = prototype.shape();
    prototype.set_named(2, Value::TRUE, column);
    let after = prototype.body().shape();
    assert_eq!(Object::new(Some(prototype)).lookup(2, column), Some(Value::TRUE));
    assert_eq!(Object::with_fields(None, &numbered([1])).lookup(2, column), None);

    let learnt = [EMPTY_SHAPE, FORWARDED, before, after].map(|shape| entries[usize::from(shape)]);
    assert_eq!(learnt, [ABSENT, ABSENT, after, FIRST_SLOT_WORD + 1]);
}
