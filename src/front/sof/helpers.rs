//! The primitives that are spelled out in IR: the value stack, lists and truth.

use super::world::World;
use crate::ir::{
    Builder, Callee, Compare, Constant, Control, FuncId, IntOp, Op, Relation, Sequence, Unary,
    Value,
};
use tadka_abi::kinds::{self, Kinds};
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

pub fn height(b: &mut Builder, value_stack: Value) -> Value {
    b.typed_slot(value_stack, INTERNAL, stack::HEIGHT, kinds::INT)
}

pub fn set_height(b: &mut Builder, value_stack: Value, height: Value) {
    b.emit(Op::SetSlot(INTERNAL, stack::HEIGHT), &[value_stack, height]);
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
    b.typed_slot(value_stack, INTERNAL, stack::VALUES, kinds::ARRAY)
}

fn push(b: &mut Builder, value_stack: Constant) {
    let value_stack = b.constant(value_stack);
    let (top, values) = (height(b, value_stack), stack_values(b, value_stack));

    let capacity = b.length(Sequence::Values, values);
    let has_room = b.in_bounds(top, capacity);
    b.if_else(has_room, |_| {}, |b| _ = b.native(&sof::grow_stack, &[value_stack]));

    // Growing replaces the array.
    let values = stack_values(b, value_stack);
    let done = b.emit(Op::SetElement(Sequence::Values), &[values, top, b.param(0)]);
    let above = b.offset(top, 1);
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
    b.ensure(has_any, |b| b.raise(&sof::fail, &[complaint]));

    let (top, values) = (b.offset(above, -1), stack_values(b, value_stack));
    let value = b.element(Sequence::Values, values, top);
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
    b.return_if(has_any, |b| {
        let (top, values) = (b.offset(above, -1), stack_values(b, value_stack));
        b.element(Sequence::Values, values, top)
    });
    b.return_constant(Constant::Unset);
}

fn truth(b: &mut Builder) {
    let value = b.param(0);
    b.return_for(value, kinds::BOOL, |b| b.assume(value, kinds::BOOL));
    b.return_for(value, kinds::NUMBER, |b| {
        let (number, zero) = (b.assume(value, kinds::NUMBER), b.int(0));
        b.compare(comparison(Relation::NotEqual), number, zero)
    });
    b.return_constant(Constant::Bool(true));
}

fn abs(b: &mut Builder) {
    let number = b.param(0);
    b.return_for(number, kinds::FLOAT, |b| b.unary(Unary::Abs, number));

    let int = b.assume(number, kinds::INT);
    let is_natural = b.compare_int(int, Relation::GreaterOrEqual, 0);
    b.return_if(is_natural, |_| int);

    // The least Integer wraps to itself.
    let negated = b.negate_int(int);
    b.ret(negated);
}

/// A slice's buffer, start and end.
fn slice_parts(b: &mut Builder, list: Value) -> [Value; 3] {
    let list = b.assume(list, SLICE);
    [(slice::BUFFER, kinds::ARRAY), (slice::START, kinds::INT), (slice::END, kinds::INT)]
        .map(|(index, holds)| b.typed_slot(list, SLICE, index, holds))
}

fn length(b: &mut Builder) {
    let list = b.param(0);
    b.return_for(list, kinds::ARRAY, |b| b.length(Sequence::Values, list));

    let [_, start, end] = slice_parts(b, list);
    let length = b.int_op(IntOp::Sub, end, start);
    b.ret(length);
}

fn item(b: &mut Builder) {
    let list = b.param(1);
    b.return_for(list, kinds::ARRAY, |b| {
        let (start, length) = (b.int(0), b.length(Sequence::Values, list));
        item_among(b, list, start, length)
    });

    let [buffer, start, end] = slice_parts(b, list);
    let length = b.int_op(IntOp::Sub, end, start);
    let item = item_among(b, buffer, start, length);
    b.ret(item);
}

fn item_among(b: &mut Builder, buffer: Value, start: Value, length: Value) -> Value {
    let given = b.assume(b.param(0), kinds::INT);
    let from_end = |b: &mut Builder| {
        // A sum that wraps is negative, and so out of bounds too.
        let index = b.int_op(IntOp::Add, given, length);
        let is_inside = b.in_bounds(index, length);
        b.ensure(is_inside, |b| b.raise(&sof::bad_index, &b.params()));
        index
    };

    let is_from_start = b.in_bounds(given, length);
    let index = b.choose(is_from_start, |_| given, from_end);
    let place = b.int_op(IntOp::Add, start, index);
    b.element(Sequence::Values, buffer, place)
}

fn append(b: &mut Builder) {
    let (value, list, must_copy) = (b.param(0), b.param(1), b.block());
    b.require_kind(list, SLICE, must_copy);
    let [buffer, start, end] = slice_parts(b, list);

    // The buffer can be shared if no other list has claimed the item after this one's last.
    b.require_index(Sequence::Values, buffer, end, must_copy);
    let next = b.element(Sequence::Values, buffer, end);
    b.require_kind(next, kinds::UNSET, must_copy);

    b.emit(Op::SetElement(Sequence::Values), &[buffer, end, value]);
    let end = b.offset(end, 1);
    let longer = b.emit(Op::New(SLICE), &[buffer, start, end]);
    b.ret(longer);

    b.enter(must_copy);
    b.return_native(&sof::push_to_copy, &[value, list]);
}
