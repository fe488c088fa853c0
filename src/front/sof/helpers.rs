//! The primitives that are spelled out in IR: the value stack, lists and truth.

use super::world::World;
use crate::ir::{
    Builder, Callee, Compare, Constant, FuncId, IntOp, Op, Relation, Sequence, Unary, Value,
};
use tadka_abi::kinds::{self, Kind, Kinds};
use tadka_abi::natives::Native;
use tadka_abi::natives::sof::{self, INTERNAL, SLICE, slice, stack};

pub const EMPTY_STACK: &str = "StackAccessError: the stack has too few values";

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Helper {
    /// `value`.
    Push,
    /// `base`: discards these markers on the way.
    Pop { skipped: Kinds },
    /// `base`: the value or marker on top, or unset.
    Peek,
    /// `value`.
    Truth,
    /// `list`.
    Length,
    /// `int, list`.
    Item,
    /// `value, list`.
    Append,
    /// `number`.
    Abs,
}

pub fn comparison(relation: Relation) -> Compare {
    let fallback = Callee::Native(match relation {
        Relation::Equal => &sof::equal,
        Relation::NotEqual => &sof::not_equal,
        Relation::Less => &sof::less,
        Relation::LessOrEqual => &sof::less_or_equal,
        Relation::Greater => &sof::greater,
        Relation::GreaterOrEqual => &sof::greater_or_equal,
    });
    Compare { relation, fallback, by_identity: kinds::BOOL | kinds::SYMBOL }
}

/// A slot of a record, which is known to hold these kinds.
pub fn slot(b: &mut Builder, record: Value, (kind, index): (Kind, u32), holds: Kinds) -> Value {
    let value = b.emit(Op::Slot(kind, index), &[record]);
    b.assume(value, holds)
}

pub fn height(b: &mut Builder, value_stack: Value) -> Value {
    slot(b, value_stack, (INTERNAL, stack::HEIGHT), kinds::INT)
}

pub fn set_height(b: &mut Builder, value_stack: Value, height: Value) {
    b.emit(Op::SetSlot(INTERNAL, stack::HEIGHT), &[value_stack, height]);
}

/// Calls a native that always throws, unless a condition holds.
pub fn ensure(b: &mut Builder, condition: Value, failure: &'static Native, args: &[Value]) {
    let (next, failed) = (b.block(), b.cold_block());
    b.branch(condition, next, failed);
    b.enter(failed);
    b.native(failure, args);
    b.unreachable();
    b.enter(next);
}

/// Writes code for when a condition holds, which must not reach its end, and carries on otherwise.
pub fn when(b: &mut Builder, condition: Value, leave: impl FnOnce(&mut Builder)) {
    let (then, otherwise) = (b.block(), b.block());
    b.branch(condition, then, otherwise);
    b.enter(then);
    leave(b);
    b.enter(otherwise);
}

pub fn offset(b: &mut Builder, number: Value, by: i64) -> Value {
    let by = b.int(by);
    b.int_op(IntOp::Add, number, by)
}

impl World<'_> {
    pub fn helper(&mut self, helper: Helper) -> FuncId {
        if let Some(&id) = self.helpers.get(&helper) {
            return id;
        }
        let arity = if matches!(helper, Helper::Item | Helper::Append) { 2 } else { 1 };
        let title: String =
            format!("{helper:?}").chars().take_while(char::is_ascii_alphabetic).collect();
        let id = self.program.declare_helper(format!("sof.{title}"), arity);
        let mut b = Builder::new(&self.program, id);
        match helper {
            Helper::Push => push(&mut b, self.value_stack()),
            Helper::Pop { skipped } => {
                pop(&mut b, self.value_stack(), skipped, self.text(EMPTY_STACK))
            }
            Helper::Peek => peek(&mut b, self.value_stack()),
            Helper::Truth => truth(&mut b),
            Helper::Length => length(&mut b),
            Helper::Item => item(&mut b),
            Helper::Append => append(&mut b),
            Helper::Abs => abs(&mut b),
        }
        b.finish(&mut self.program);
        self.helpers.insert(helper, id);
        id
    }
}

fn stack_values(b: &mut Builder, value_stack: Value) -> Value {
    slot(b, value_stack, (INTERNAL, stack::VALUES), kinds::ARRAY)
}

fn push(b: &mut Builder, value_stack: Constant) {
    let value_stack = b.constant(value_stack);
    let (has_room, is_full) = (b.block(), b.block());
    let (top, values) = (height(b, value_stack), stack_values(b, value_stack));
    b.require_index(Sequence::Values, values, top, is_full);
    b.jump(has_room);
    b.enter(is_full);
    b.native(&sof::grow_stack, &[value_stack]);
    b.jump_and_enter(has_room);
    let values = stack_values(b, value_stack);
    let done = b.emit(Op::SetElement(Sequence::Values), &[values, top, b.param(0)]);
    let above = offset(b, top, 1);
    set_height(b, value_stack, above);
    b.ret(done);
}

fn pop(b: &mut Builder, value_stack: Constant, skipped: Kinds, complaint: Constant) {
    let (value_stack, complaint, again) =
        (b.constant(value_stack), b.constant(complaint), b.block());
    let base = b.assume(b.param(0), kinds::INT);
    b.jump_and_enter(again);
    let above = height(b, value_stack);
    let has_any = b.compare_ints(Relation::Greater, above, base);
    ensure(b, has_any, &sof::fail, &[complaint]);
    let (top, values) = (offset(b, above, -1), stack_values(b, value_stack));
    let value = b.emit(Op::Element(Sequence::Values), &[values, top]);
    set_height(b, value_stack, top);
    if !skipped.is_empty() {
        b.require_kind(value, !skipped, again);
    }
    b.ret(value);
}

fn peek(b: &mut Builder, value_stack: Constant) {
    let (value_stack, base) = (b.constant(value_stack), b.assume(b.param(0), kinds::INT));
    let above = height(b, value_stack);
    let has_any = b.compare_ints(Relation::Greater, above, base);
    when(b, has_any, |b| {
        let (top, values) = (offset(b, above, -1), stack_values(b, value_stack));
        let value = b.emit(Op::Element(Sequence::Values), &[values, top]);
        b.ret(value);
    });
    let nothing = b.constant(Constant::Unset);
    b.ret(nothing);
}

/// Returns what `answer` makes of a value if it is of these kinds, and carries on otherwise.
fn answer_for(
    b: &mut Builder,
    value: Value,
    kinds: Kinds,
    answer: impl FnOnce(&mut Builder, Value) -> Value,
) {
    let is = b.is(value, kinds);
    when(b, is, |b| {
        let value = b.assume(value, kinds);
        let result = answer(b, value);
        b.ret(result);
    });
}

fn truth(b: &mut Builder) {
    answer_for(b, b.param(0), kinds::BOOL, |_, truth| truth);
    answer_for(b, b.param(0), kinds::NUMBER, |b, number| {
        let zero = b.int(0);
        b.compare(comparison(Relation::NotEqual), number, zero)
    });
    let yes = b.bool(true);
    b.ret(yes);
}

fn abs(b: &mut Builder) {
    answer_for(b, b.param(0), kinds::FLOAT, |b, x| b.emit(Op::Unary(Unary::Abs), &[x]));
    let (number, zero) = (b.assume(b.param(0), kinds::INT), b.int(0));
    let is_natural = b.compare_ints(Relation::GreaterOrEqual, number, zero);
    when(b, is_natural, |b| b.ret(number));
    let negated = b.int_op(IntOp::Sub, zero, number);
    b.ret(negated);
}

/// A slice's buffer, start and end.
fn slice_parts(b: &mut Builder, list: Value) -> [Value; 3] {
    let list = b.assume(list, SLICE);
    [(slice::BUFFER, kinds::ARRAY), (slice::START, kinds::INT), (slice::END, kinds::INT)]
        .map(|(index, holds)| slot(b, list, (SLICE, index), holds))
}

fn length(b: &mut Builder) {
    answer_for(b, b.param(0), kinds::ARRAY, |b, list| {
        b.emit(Op::Length(Sequence::Values), &[list])
    });
    let [_, start, end] = slice_parts(b, b.param(0));
    let length = b.int_op(IntOp::Sub, end, start);
    b.ret(length);
}

fn item(b: &mut Builder) {
    answer_for(b, b.param(1), kinds::ARRAY, |b, list| {
        let (start, length) = (b.int(0), b.emit(Op::Length(Sequence::Values), &[list]));
        item_among(b, list, start, length)
    });
    let [buffer, start, end] = slice_parts(b, b.param(1));
    let length = b.int_op(IntOp::Sub, end, start);
    let item = item_among(b, buffer, start, length);
    b.ret(item);
}

fn item_among(b: &mut Builder, buffer: Value, start: Value, length: Value) -> Value {
    let (given, found) = (b.assume(b.param(0), kinds::INT), b.block());
    let index = b.variable_with(given);
    let is_from_start = b.emit(Op::InBounds, &[given, length]);
    when(b, is_from_start, |b| b.jump(found));
    let from_end = b.int_op(IntOp::Add, given, length);
    let is_from_end = b.emit(Op::InBounds, &[from_end, length]);
    ensure(b, is_from_end, &sof::bad_index, &b.params());
    b.set(index, from_end);
    b.jump_and_enter(found);
    let index = b.get(index);
    let place = b.int_op(IntOp::Add, start, index);
    b.emit(Op::Element(Sequence::Values), &[buffer, place])
}

fn append(b: &mut Builder) {
    let (value, list, must_copy) = (b.param(0), b.param(1), b.block());
    b.require_kind(list, SLICE, must_copy);
    let [buffer, start, end] = slice_parts(b, list);
    b.require_index(Sequence::Values, buffer, end, must_copy);
    let next = b.emit(Op::Element(Sequence::Values), &[buffer, end]);
    b.require_kind(next, kinds::UNSET, must_copy);
    b.emit(Op::SetElement(Sequence::Values), &[buffer, end, value]);
    let end = offset(b, end, 1);
    let longer = b.emit(Op::New(SLICE), &[buffer, start, end]);
    b.ret(longer);
    b.enter(must_copy);
    let copy = b.native(&sof::push_to_copy, &[value, list]);
    b.ret(copy);
}
