//! The common cases of the hot opcodes, as small functions that the optimiser inlines.

use super::emitter::Emitter;
use super::operations::{arithmetic, comparison};
use super::round::Round;
use crate::front::mlmcr::opcodes::Opcode;
use crate::ir::{
    BlockId, Builder, Constant, Control, Datum, IntOp, Op, Relation, Sequence, Unary, Value,
};
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::{
    ARRAY, BOOL, FLOAT, FOREIGN, INT, Kind, Kinds, LIST, NULL, NUMBER, STRING, UNSET,
};
use tadka_abi::natives::Native;
use tadka_abi::natives::mlmcr::{
    self as rt, ERROR, PROCEDURE, SMALL_LOOP, SMALL_LOOP_LIMIT, procedure,
};

const SEQUENCES: [(Kinds, Sequence); 3] =
    [(LIST, Sequence::List), (ARRAY, Sequence::Values), (STRING, Sequence::Bytes)];

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Helper<'a> {
    Truth,
    Identical,
    /// Whether a value is this ASCII text.
    IsText(&'a str),
    /// The text of an ASCII code.
    Character,
    Absolute,
    Negative,
    Square,
    SquareRoot,
    ToInt,
    ToFloat,
    NewLoop,
    Length,
    Item,
    Replace,
    /// `is_last` if the index is known to be -1.
    Pop {
        is_last: bool,
    },
    Growable,
    /// `(caught, pending)`: the kind of the error that is pending now. Exits are thrown on.
    FirstError,
    /// Gives its argument, which must be a lambda.
    Lambda,
}

impl<'a> Emitter<'_, 'a> {
    pub fn helper(&mut self, helper: Helper<'a>, args: &[Value]) -> Value {
        self.round.call_helper(&mut self.b, helper, args)
    }
}

impl<'a> Round<'a> {
    fn call_helper(&mut self, caller: &mut Builder, helper: Helper<'a>, args: &[Value]) -> Value {
        let id = self.helpers.get(&helper).copied().unwrap_or_else(|| {
            let id = self.program.declare_helper(format!("{helper:?}"), args.len());
            self.helpers.insert(helper, id);

            let mut b = Builder::new(&self.program, id);
            self.define_helper(&mut b, helper);
            self.bodies.push(b);
            id
        });
        caller.call_helper(id, args)
    }

    fn define_helper(&mut self, b: &mut Builder, helper: Helper) {
        let first = b.param(0);
        match helper {
            Helper::Truth => truth(b, first),
            Helper::Identical => identical(b, first),
            Helper::IsText(text) => is_text(b, first, text),
            Helper::Character => self.character(b, first),
            Helper::Absolute => absolute(b, first),
            Helper::Negative => negative(b, first),
            Helper::Square => square(b, first),
            Helper::SquareRoot => square_root(b, first),
            Helper::ToInt => to_int(b, first),
            Helper::ToFloat => {
                b.return_for(first, INT, |b| b.unary(Unary::ToFloat, first));
                pass_on(b, &rt::to_float);
            }
            Helper::NewLoop => new_loop(b),
            Helper::Length => {
                for (kind, of) in SEQUENCES {
                    b.return_for(first, kind, |b| b.length(of, first));
                }
                pass_on(b, &rt::length);
            }
            Helper::Item => self.item(b, first),
            Helper::Replace => replace(b, first),
            Helper::Pop { is_last } => pop(b, first, is_last),
            Helper::FirstError => first_error(b, first),
            Helper::Growable => {
                b.return_for(first, LIST, |_| first);
                pass_on(b, &rt::growable);
            }
            Helper::Lambda => self.lambda(b, first),
        }
    }

    fn character(&mut self, b: &mut Builder, code: Value) {
        let texts = ('\0'..='\x7f').map(|c| self.text(&c.to_string())).collect();
        let table = b.constant(self.program.datum(Datum::Values(Kind::ARRAY, texts)));
        let code = b.assume(code, INT);
        let text = b.element(Sequence::Values, table, code);
        let text = b.assume(text, STRING);
        b.ret(text);
    }

    fn item(&mut self, b: &mut Builder, container: Value) {
        let unusual = b.cold_block();
        for (kind, of) in SEQUENCES {
            b.return_for(container, kind, |b| {
                let index = position(b, of, container, unusual);
                let element = b.element(of, container, index);
                if kind == STRING {
                    self.call_helper(b, Helper::Character, &[element])
                } else {
                    element
                }
            });
        }
        b.return_for(container, FOREIGN, |b| b.native(&rt::map_item, &b.params()));

        pass_on(b, &rt::item);

        b.enter(unusual);
        pass_on(b, &rt::item);
    }

    /// Every lambda has the one text of its type.
    fn lambda(&mut self, b: &mut Builder, value: Value) {
        let other = b.cold_block();
        b.require_kind(value, PROCEDURE, other);
        let name = b.slot(value, PROCEDURE, procedure::TYPE);
        let is_lambda = b.is_constant(name, self.text("PROC"));
        b.require(is_lambda, other);
        b.ret(value);

        b.enter(other);
        pass_on(b, &rt::lambda);
    }
}

/// Returns what a native makes of the helper's arguments.
fn pass_on(b: &mut Builder, native: &'static Native) {
    b.return_native(native, &b.params());
}

fn pass_on_rarely(b: &mut Builder, native: &'static Native) {
    b.continue_cold();
    pass_on(b, native);
}

fn require_float(
    b: &mut Builder,
    value: Value,
    relation: Relation,
    number: f64,
    otherwise: BlockId,
) {
    let number = b.float(number);
    let holds = b.compare(comparison(relation), value, number);
    b.require(holds, otherwise);
}

fn truth(b: &mut Builder, value: Value) {
    b.return_for(value, BOOL, |_| value);
    b.return_for(value, INT, |b| b.compare_int(value, Relation::NotEqual, 0));
    b.return_for(value, NULL, |b| b.bool(false));
    b.return_for(value, LIST, |b| {
        let length = b.length(Sequence::List, value);
        b.compare_int(length, Relation::NotEqual, 0)
    });
    pass_on(b, &rt::truth);
}

fn identical(b: &mut Builder, left: Value) {
    let right = b.param(1);
    for side in [right, left] {
        b.return_for(side, !NUMBER, |b| b.same(left, right));
    }
    pass_on(b, &rt::identical);
}

fn is_text(b: &mut Builder, value: Value, text: &str) {
    let differs = b.block();
    b.require_kind(value, STRING, differs);
    let length = b.length(Sequence::Bytes, value);
    let is_as_long = b.compare_int(length, Relation::Equal, text.len() as i64);
    b.require(is_as_long, differs);

    for (index, wanted) in (0..).zip(text.bytes()) {
        let index = b.int(index);
        let byte = b.element(Sequence::Bytes, value, index);
        let is_same = b.compare_int(byte, Relation::Equal, wanted.into());
        b.require(is_same, differs);
    }
    b.return_constant(Constant::Bool(true));

    b.enter(differs);
    b.return_constant(Constant::Bool(false));
}

/// Checked, since the opposite of the least int needs more than 64 bits.
fn negated_int(b: &mut Builder, number: Value) -> Value {
    let zero = b.int(0);
    b.arith(arithmetic(Opcode::Sub), zero, number)
}

fn absolute(b: &mut Builder, number: Value) {
    b.return_for(number, INT, |b| {
        let is_natural = b.compare_int(number, Relation::GreaterOrEqual, 0);
        b.return_if(is_natural, |_| number);
        negated_int(b, number)
    });
    b.return_for(number, FLOAT, |b| b.unary(Unary::Abs, number));
    pass_on_rarely(b, &rt::absolute);
}

fn negative(b: &mut Builder, number: Value) {
    b.return_for(number, INT, |b| negated_int(b, number));
    b.return_for(number, FLOAT, |b| b.unary(Unary::Negate, number));
    pass_on_rarely(b, &rt::negative);
}

fn finish_power(b: &mut Builder, unusual: BlockId, exponent: Constant) {
    b.jump_and_enter(unusual);
    let args = [b.param(0), b.constant(exponent)];
    b.return_native(&rt::power, &args);
}

fn square(b: &mut Builder, base: Value) {
    let unusual = b.cold_block();
    b.return_for(base, INT, |b| b.arith(arithmetic(Opcode::Mul), base, base));
    b.return_for(base, FLOAT, |b| {
        let square = b.arith(arithmetic(Opcode::Mul), base, base);
        require_float(b, square, Relation::Less, f64::INFINITY, unusual);
        square
    });
    finish_power(b, unusual, Constant::Int(2));
}

fn square_root(b: &mut Builder, base: Value) {
    let unusual = b.cold_block();
    b.return_for(base, NUMBER, |b| {
        let base = b.unary(Unary::ToFloat, base);
        require_float(b, base, Relation::GreaterOrEqual, 0.0, unusual);
        let unsigned = b.unary(Unary::Abs, base);
        b.unary(Unary::Sqrt, unsigned)
    });
    finish_power(b, unusual, Constant::float(0.5));
}

fn to_int(b: &mut Builder, value: Value) {
    let huge = b.cold_block();
    b.return_for(value, FLOAT, |b| {
        let size = b.unary(Unary::Abs, value);
        require_float(b, size, Relation::Less, i64::MAX as f64, huge);
        b.unary(Unary::ToInt, value)
    });
    pass_on(b, &rt::to_int);

    b.enter(huge);
    pass_on(b, &rt::to_int);
}

fn new_loop(b: &mut Builder) {
    let (parts, unusual) = (b.params(), b.cold_block());
    for &part in &parts {
        b.require_kind(part, INT, unusual);
        for (relation, limit) in [
            (Relation::LessOrEqual, SMALL_LOOP_LIMIT),
            (Relation::GreaterOrEqual, -SMALL_LOOP_LIMIT),
        ] {
            let is_small = b.compare_int(part, relation, limit);
            b.require(is_small, unusual);
        }
    }

    let has_step = b.compare_int(parts[2], Relation::NotEqual, 0);
    b.require(has_step, unusual);
    let range = b.emit(Op::New(SMALL_LOOP), &parts);
    b.ret(range);

    b.enter(unusual);
    pass_on(b, &rt::new_loop);
}

/// Where the helper's second argument points in a sequence, from the end if it is negative.
fn position(b: &mut Builder, of: Sequence, cell: Value, unusual: BlockId) -> Value {
    let index = b.param(1);
    let from_end = |b: &mut Builder| {
        // A negative int and a length cannot overflow.
        let is_negative = b.compare_int(index, Relation::Less, 0);
        b.require(is_negative, unusual);
        let length = b.length(of, cell);
        let position = b.int_op(IntOp::Add, index, length);
        b.require_index(of, cell, position, unusual);
        position
    };

    b.require_kind(index, INT, unusual);
    let length = b.length(of, cell);
    let is_from_start = b.in_bounds(index, length);
    b.choose(is_from_start, |_| index, from_end)
}

fn replace(b: &mut Builder, container: Value) {
    let unusual = b.cold_block();
    b.return_for(container, LIST, |b| {
        let index = position(b, Sequence::List, container, unusual);
        b.emit(Op::SetElement(Sequence::List), &[container, index, b.param(2)])
    });
    b.return_for(container, FOREIGN, |b| b.native(&rt::map_set, &b.params()));

    b.jump_and_enter(unusual);
    pass_on(b, &rt::replace);
}

fn pop(b: &mut Builder, container: Value, is_last: bool) {
    let (elsewhere, index) = (if is_last { b.cold_block() } else { b.block() }, b.param(1));
    b.require_kind(container, LIST, elsewhere);
    b.require_kind(index, INT, elsewhere);
    let is_last = b.compare_int(index, Relation::Equal, -1);
    b.require(is_last, elsewhere);

    // The index is -1 here, so the sum cannot overflow.
    let (empty, length) = (b.cold_block(), b.length(Sequence::List, container));
    let last = b.int_op(IntOp::Add, length, index);
    b.require_index(Sequence::List, container, last, empty);
    let item = b.element(Sequence::List, container, last);
    b.emit(Op::Pop, &[container]);
    b.ret(item);

    for block in [elsewhere, empty] {
        b.enter(block);
        pass_on(b, &rt::pop);
    }
}

fn first_error(b: &mut Builder, caught: Value) {
    let (pending, exit) = (b.param(1), b.block());
    b.require_kind(caught, ERROR, exit);
    b.return_for(pending, UNSET, |b| b.slot(caught, ERROR, 0));
    b.ret(pending);

    b.enter(exit);
    b.throw(caught, ThrowMode::Exit);
}
