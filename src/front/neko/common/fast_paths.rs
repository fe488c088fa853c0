//! The usual cases of the builtins that hot code uses, in IR.
//!
//! Each gives the result, or leaves for a cold block that deals with any other arguments.

use super::Emitter;
use super::operators::PLAIN;
use crate::ir::{BlockId, Constant, Control, IntOp, Op, Relation, Sequence, Unary, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{ARRAY, BOOL, FLOAT, FUNCTION, INT, NULL, NUMBER, OBJECT, STRING};
use tadka_abi::natives::neko::TABLE;
use tadka_abi::natives::{Native, neko};

pub type FastPath = fn(&mut Emitter, &[Value], BlockId) -> Value;

pub fn asize(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    e.b.require_kind(args[0], ARRAY, unusual);
    e.b.emit(Op::Length(Sequence::Values), args)
}

pub fn ssize(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    e.b.require_kind(args[0], STRING, unusual);
    e.b.emit(Op::Length(Sequence::Bytes), args)
}

pub fn sget(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    require_byte(e, args[0], args[1], unusual);
    e.b.emit(Op::Element(Sequence::Bytes), args)
}

pub fn sset(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    require_byte(e, args[0], args[1], unusual);
    e.b.require_kind(args[2], INT, unusual);

    e.b.emit(Op::SetElement(Sequence::Bytes), args);
    let mask = e.b.int(u8::MAX.into());
    e.b.int_op(IntOp::And, args[2], mask)
}

fn require_byte(e: &mut Emitter, string: Value, index: Value, otherwise: BlockId) {
    e.b.require_kind(string, STRING, otherwise);
    e.b.require_kind(index, INT, otherwise);
    e.b.require_index(Sequence::Bytes, string, index, otherwise);
}

pub fn string(e: &mut Emitter, args: &[Value], _: BlockId) -> Value {
    e.return_for(args[0], PLAIN, |e| e.b.native(&neko::plain_string, args));
    return_for_own_text(e, args[0], |e, text| e.b.native(&neko::plain_string, &[text]));
    e.b.native(&neko::string, args)
}

pub fn buffer_add(e: &mut Emitter, args: &[Value], refused: BlockId) -> Value {
    let (buffer, value) = (args[0], args[1]);
    let add_plain = |e: &mut Emitter, text| e.b.native(&neko::plain_buffer_add, &[buffer, text]);

    e.b.require_kind(buffer, neko::BUFFER_KIND, refused);
    e.return_for(value, PLAIN, |e| add_plain(e, value));
    return_for_own_text(e, value, add_plain);
    e.b.native(&neko::buffer_add, args)
}

/// For an object with `__string`, such as a string of Haxe's, returns what `then` makes of its text.
/// For any other value it carries on, in a block that is cold if the program has such objects.
fn return_for_own_text(
    e: &mut Emitter,
    value: Value,
    then: impl FnOnce(&mut Emitter, Value) -> Value,
) {
    let Some(key) = e.linked.overload("__string") else { return };

    let other = e.b.cold_block();
    e.b.require_kind(value, OBJECT, other);
    let own = e.call_overload(value, key, &[], other);

    let is_string = e.b.is(own, STRING);
    let text = e.usually(is_string, |_| own, |e| e.b.native(&neko::fields_string, &[value]));
    let result = then(e, text);
    e.b.ret(result);

    e.b.enter(other);
}

pub fn istrue(e: &mut Emitter, args: &[Value], _: BlockId) -> Value {
    let value = args[0];
    e.return_for(value, BOOL, |_| value);
    e.return_for(value, INT, |e| e.b.compare_int(value, Relation::NotEqual, 0));
    e.b.is(value, !NULL)
}

pub fn int(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    /// Larger floats wrap.
    const LIMIT: f64 = (1 << 30) as f64;
    e.return_for(args[0], INT, |_| args[0]);
    e.b.require_kind(args[0], FLOAT, unusual);

    let magnitude = e.b.emit(Op::Unary(Unary::Abs), args);
    let fits = e.compare_numbers(Relation::Less, magnitude, LIMIT);
    e.return_if(fits, |e| e.b.emit(Op::Unary(Unary::ToInt), args));
    e.b.native(&neko::wrap_float, args)
}

pub fn float(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    e.b.require_kind(args[0], NUMBER, unusual);
    e.b.emit(Op::Unary(Unary::ToFloat), args)
}

pub fn isnan(e: &mut Emitter, args: &[Value], _: BlockId) -> Value {
    e.return_for(args[0], FLOAT, |e| {
        let is_ordered = e.compare_numbers(Relation::LessOrEqual, args[0], f64::INFINITY);
        e.b.not(is_ordered)
    });
    e.b.bool(false)
}

pub fn isinfinite(e: &mut Emitter, args: &[Value], _: BlockId) -> Value {
    e.return_for(args[0], FLOAT, |e| {
        let magnitude = e.b.emit(Op::Unary(Unary::Abs), args);
        e.compare_numbers(Relation::Equal, magnitude, f64::INFINITY)
    });
    e.b.bool(false)
}

pub fn nargs(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    e.b.require_kind(args[0], FUNCTION, unusual);
    e.b.native(&neko::arity, args)
}

pub fn compare(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    let (left, right) = (args[0], args[1]);
    e.return_for(left, STRING, |e| {
        e.b.require_kind(right, STRING, unusual);
        e.b.native(&neko::compare_strings, args)
    });
    if let Some(key) = e.linked.overload("__compare") {
        e.return_for(left, OBJECT, |e| order_of_objects(e, key, left, right, unusual));
    }

    e.b.require_kind(left, NUMBER, unusual);
    e.b.require_kind(right, NUMBER, unusual);
    for (relation, order) in [(Relation::Less, -1), (Relation::Greater, 1)] {
        let holds = e.compare_plain(relation, left, right);
        e.return_if(holds, |e| e.b.int(order));
    }

    // NaN is none of the three.
    let are_equal = e.compare_plain(Relation::Equal, left, right);
    e.b.require(are_equal, unusual);
    e.b.int(0)
}

/// Gives null for two objects that have no order.
fn order_of_objects(
    e: &mut Emitter,
    key: Key,
    left: Value,
    right: Value,
    unusual: BlockId,
) -> Value {
    e.b.require_kind(right, OBJECT, unusual);

    let unordered = e.b.cold_block();
    let order = e.call_compare(key, [left, right], Constant::Int(0), unusual, unordered);
    e.b.ret(order);

    e.b.enter(unordered);
    e.b.null()
}

pub fn hget(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    plain_lookup(e, &neko::plain_hget, args, unusual)
}

pub fn hmem(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    plain_lookup(e, &neko::plain_hmem, args, unusual)
}

pub fn hset(e: &mut Emitter, args: &[Value], unusual: BlockId) -> Value {
    plain_lookup(e, &neko::plain_hset, args, unusual)
}

/// A lookup that runs none of the program. The arguments are `this, table, key, ..., comparator`.
fn plain_lookup(
    e: &mut Emitter,
    native: &'static Native,
    args: &[Value],
    unusual: BlockId,
) -> Value {
    let last = args.len() - 1;
    e.b.require_kind(args[last], NULL, unusual);
    e.b.require_kind(args[1], TABLE, unusual);
    e.b.require_kind(args[2], INT | STRING, unusual);
    e.b.native(native, &args[1..last])
}
