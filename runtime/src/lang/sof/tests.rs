//! The edges that whole programs seldom reach.

use super::*;
use crate::{Array, Heap, Result, Str, catch};
use alloc::string::{String, ToString};

fn outcome(result: Result<Str>) -> String {
    result.map_or_else(|thrown| plain(catch(thrown)), |text| text.to_string())
}

#[test]
fn integers_and_decimals_compare_exactly() {
    let (integer, decimal) = (Value::int(i64::MAX), Value::float(i64::MAX as f64));
    assert_eq!((less(integer, decimal), equal(integer, decimal)), (Ok(true), Ok(false)));
    assert_eq!(equal(Value::int(i64::MIN), Value::float(i64::MIN as f64)), Ok(true));
}

#[test]
fn formats_round_and_pad() {
    for (pattern, value, expected) in [
        ("%.2f", Value::float(0.125), "0.13"),
        ("%.2f", Value::float(-0.001), "0.00"),
        ("%f", Value::float(1e20), "100000000000000000000"),
        ("%5f", Value::float(f64::NAN), "  NaN"),
        ("%.4d", Value::int(-19), "-019"),
        ("%#x", Value::int(i64::MIN), "-0x8000000000000000"),
        ("%d", Value::float(1.5), "NativeError: `%d` cannot format the Decimal 1.5"),
        ("%d%d", Value::int(1), "NativeError: no value is left for `%d`"),
        ("%99999999999999999999s", Value::TRUE, "NativeError: a width or precision is over 65535"),
    ] {
        assert_eq!(outcome(format(&Heap::of_test(), pattern.into(), &[value])), expected);
    }
}

#[test]
fn slices_clamp_at_both_ends() {
    let list = Array::new(&[1, 2, 3].map(Value::int)).value();
    let shown = |list: Array| outcome(to_text(&Heap::of_test(), list.value()));
    let rest = after(Value::int(1), list).value();
    assert_eq!(shown(take(Value::int(i64::MAX), rest)), "[ 2 3 ]");
    assert_eq!(shown(after(Value::int(i64::MIN), rest)), "[ 2 3 ]");
    assert_eq!(shown(push_to_copy(&mut Heap::of_test(), Value::int(9), rest)), "[ 2 3 9 ]");
    assert_eq!(shown(reverse(&mut Heap::of_test(), rest)), "[ 3 2 ]");
}

#[test]
fn a_random_integer_may_span_the_whole_range() {
    assert!(random_integer(Value::int(i64::MIN), Value::int(i64::MAX)).is_ok());
    assert_eq!(random_integer(Value::int(-3), Value::int(-3)), Ok(-3));
    assert!(random_integer(Value::int(2), Value::int(1)).is_err());
}
