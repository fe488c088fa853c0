//! The typing rules: the type of an instruction's result, given the types of its operands.
//!
//! Inference applies them until nothing changes, and the verifier checks its outcome against them.

use super::{
    Arith, Arity, Block, Callee, Constant, DataId, FloatOp, Frequency, FuncId, GlobalId,
    HIDDEN_PARAMS, IdVec, Inst, IntModel, Known, Op, Program, Range, Relation, Room, Sequence,
    ShapeRange, Terminator, Type, Unary, Value,
};
use tadka_abi::kinds::{self, Kinds};

/// What lies outside a function. Inference over the whole program also listens here.
pub trait World {
    fn ints(&self) -> IntModel;

    /// The type and the length of a datum.
    fn datum(&self, id: DataId) -> (Type, usize);

    fn arity(&self, function: FuncId) -> Arity;

    fn global(&mut self, global: GlobalId) -> Type;

    fn capture(&mut self, function: FuncId, index: u32) -> Type;

    /// The result of calling a function through a closure.
    fn result(&mut self, function: FuncId) -> Type;

    fn direct_call(
        &mut self,
        _call: Value,
        function: FuncId,
        _args: &[Type],
        _frequency: Frequency,
    ) -> Type {
        self.result(function)
    }

    fn store_global(&mut self, _global: GlobalId, _stored: Type) {}

    fn store_capture(&mut self, _function: FuncId, _index: u32, _stored: Type) {}
}

impl World for &Program {
    fn ints(&self) -> IntModel {
        self.ints
    }

    fn datum(&self, id: DataId) -> (Type, usize) {
        (self.data[id].proven(), self.data[id].length())
    }

    fn arity(&self, function: FuncId) -> Arity {
        self.functions[function].arity
    }

    fn global(&mut self, global: GlobalId) -> Type {
        self.globals[global].proven
    }

    fn capture(&mut self, function: FuncId, index: u32) -> Type {
        self.functions[function].capture_types.get(index as usize).copied().unwrap_or(Type::ANY)
    }

    fn result(&mut self, function: FuncId) -> Type {
        self.functions[function].result
    }
}

/// Whether a terminator's edge can be taken.
pub fn is_open(block: &Block, index: usize, types: &IdVec<Value, Type>, ints: IntModel) -> bool {
    match block.terminator {
        Terminator::Branch(condition, _) => {
            types[condition].truth().is_none_or(|truth| truth == (index == 0))
        }
        Terminator::Switch(picker, _) if index + 1 < block.terminator.edges().len() => {
            types[picker].range.contains(index as i64)
        }
        Terminator::Switch(picker, _) => {
            !types[picker].range.within(Range::new(0, index as i64 - 1))
        }
        Terminator::Checked(value, _) if index == 0 => !types[value].is_never(),
        Terminator::Checked(..) => match block.insts.last() {
            Some(Inst { op: Op::Int(op), args, .. }) => {
                op.outcome(types[args[0]].range, types[args[1]].range, ints).can_fail()
            }
            _ => false,
        },
        _ => true,
    }
}

/// [`Type::NEVER`] means that the instruction does not finish.
pub fn result_of(
    inst: &Inst,
    types: &IdVec<Value, Type>,
    frequency: Frequency,
    world: &mut impl World,
) -> Type {
    let operand = |index: usize| types[inst.args[index]];
    let ints = world.ints();
    let result = match inst.op {
        Op::Const(constant) => Type::of_constant(constant, |id| world.datum(id).0),
        Op::Copy | Op::Expect(_) => operand(0),
        Op::Narrow(kinds) => operand(0).narrowed(kinds),
        Op::Bound(range) => operand(0).bounded(range),
        Op::NarrowShape(shapes) => operand(0).shaped(shapes),
        Op::Speculating => Type::bool(None),
        Op::HasShape(shapes) => Type::bool(has_shape(operand(0), shapes)),
        Op::Is(kinds) => Type::bool(is(operand(0), kinds)),
        Op::IsClosure(function) => Type::bool(match operand(0).function() {
            Some(known) => Some(known == function),
            None => is(operand(0), kinds::FUNCTION).filter(|is_function| !is_function),
        }),
        Op::Same => Type::bool(same(operand(0), operand(1))),
        Op::Not => Type::bool(operand(0).truth().map(|truth| !truth)),
        Op::Arith(arith) => {
            let inline = on_numbers(arith, operand(0), operand(1), ints).result;
            if both(operand(0), operand(1), kinds::NUMBER) {
                inline
            } else {
                inline.join(fallback(arith.fallback, world))
            }
        }
        Op::Compare(compare) if both(operand(0), operand(1), kinds::INT) => {
            Type::bool(relate(compare.relation, operand(0).range, operand(1).range))
        }
        Op::Compare(_) => Type::bool(None),
        Op::Int(op) => Type::int(op.outcome(operand(0).range, operand(1).range, ints).range),
        Op::CompareInts(relation) => {
            Type::bool(relate(relation, operand(0).range, operand(1).range))
        }
        Op::InBounds => Type::bool(in_bounds(operand(0).range, operand(1).range)),
        Op::Unary(op) => unary(op, operand(0)),
        Op::Math(_) => Type::of(kinds::FLOAT),
        Op::Symbol => Type::of(kinds::SYMBOL),
        Op::SymbolNumber => Type::int(match operand(0).constant() {
            Some(Constant::Symbol(number)) => Range::only(number.into()),
            _ => Range::new(0, u32::MAX.into()),
        }),
        Op::Length(of) => length(of, operand(0), world),
        Op::Element(Sequence::Bytes) => Type::int(Range::new(0, u8::MAX.into())),
        Op::Element(Sequence::Units) => Type::int(Range::new(0, u16::MAX.into())),
        Op::Caught | Op::Slot(..) | Op::Element(_) | Op::GetField(_) | Op::OwnField(_) => Type::ANY,
        Op::Link => Type::of(kinds::OBJECT | kinds::NULL),
        Op::New(kind) => Type::of(kind.only()),
        Op::NewObject { room: Room::Fixed(shape), .. } => {
            Type::of(kinds::OBJECT).shaped(ShapeRange::only(shape))
        }
        Op::NewObject { .. } => Type::of(kinds::OBJECT),
        Op::Native(native) => Type::of(native.result),
        _ => through_world(inst, types, frequency, world),
    };
    result.bounded(ints.range())
}

fn through_world(
    inst: &Inst,
    types: &IdVec<Value, Type>,
    frequency: Frequency,
    world: &mut impl World,
) -> Type {
    let operand = |index: usize| types[inst.args[index]];
    match inst.op {
        Op::LoadGlobal(global) => return world.global(global),
        Op::Capture(function, index) => return world.capture(function, index),
        Op::NewClosure(function) => {
            (0..inst.args.len())
                .for_each(|index| world.store_capture(function, index as u32, operand(index)));
            return Type::closure(function);
        }
        Op::Call { .. } => {
            let count = inst.args.len() - HIDDEN_PARAMS;
            let callee = operand(0).function().filter(|&callee| world.arity(callee).accepts(count));
            return callee.map_or(Type::ANY, |callee| world.result(callee));
        }
        Op::CallDirect { function, .. } => {
            let args: Vec<Type> = inst.args.iter().map(|&arg| types[arg]).collect();
            return world.direct_call(inst.result, function, &args, frequency);
        }
        Op::StoreGlobal(global) => world.store_global(global, operand(0)),
        Op::SetCapture(function, index) => world.store_capture(function, index, operand(1)),
        _ => {}
    }
    Type::of(kinds::NULL)
}

fn fallback(callee: Callee, world: &mut impl World) -> Type {
    match callee {
        Callee::Native(native) => Type::of(native.result),
        Callee::Function(function) => world.result(function),
    }
}

pub fn both(left: Type, right: Type, kinds: Kinds) -> bool {
    left.is(kinds) && right.is(kinds)
}

fn is(value: Type, kinds: Kinds) -> Option<bool> {
    if value.is(kinds) { Some(true) } else { (!value.may_be(kinds)).then_some(false) }
}

fn has_shape(value: Type, shapes: ShapeRange) -> Option<bool> {
    if value.has_shape(shapes) {
        Some(true)
    } else {
        value.shapes.meet(shapes).is_empty().then_some(false)
    }
}

fn same(left: Type, right: Type) -> Option<bool> {
    match (left.constant(), right.constant()) {
        (Some(left), Some(right)) => Some(left == right),
        _ if left.function().zip(right.function()).is_some_and(|(left, right)| left != right) => {
            Some(false)
        }
        _ => (!left.shaped(right.shapes).may_be(right.kinds)).then_some(false),
    }
}

fn relate(relation: Relation, left: Range, right: Range) -> Option<bool> {
    match relation {
        Relation::Equal if left.meet(right).is_empty() => Some(false),
        Relation::Equal => left.single().and(right.single()).map(|_| true),
        Relation::Less if left.high < right.low => Some(true),
        Relation::Less => (left.low >= right.high).then_some(false),
        Relation::Greater => relate(Relation::Less, right, left),
        _ => relate(relation.negated(), left, right).map(|holds| !holds),
    }
}

fn in_bounds(index: Range, length: Range) -> Option<bool> {
    if index.low >= 0 && index.high < length.low {
        return Some(true);
    }
    (index.high < 0 || index.low >= length.high).then_some(false)
}

fn length(of: Sequence, cell: Type, world: &impl World) -> Type {
    let length = match cell.constant() {
        Some(Constant::EmptyArray) => Some(0),
        Some(Constant::Data(id)) => Some(world.datum(id).1),
        _ => None,
    };
    let unit = if of == Sequence::Units { 2 } else { 1 };
    Type::int(length.map_or(Range::LENGTH, |length| Range::only(length as i64 / unit)))
}

fn float(number: Option<f64>) -> Type {
    // Processors differ in the NaN that they make, so that is left to them.
    let constant = number.filter(|number| !number.is_nan()).map(Constant::float);
    Type { known: constant.map_or(Known::Nothing, Known::Constant), ..Type::of(kinds::FLOAT) }
}

fn number(value: Type) -> Option<f64> {
    value.constant()?.as_number()
}

fn unary(op: Unary, operand: Type) -> Type {
    match op {
        Unary::ToInt => Type::of(kinds::INT),
        Unary::WrapInt32 => {
            Type::int(if operand.range.within(Range::I32) { operand.range } else { Range::I32 })
        }
        Unary::ToFloat => float(number(operand)),
        Unary::Negate => float(number(operand).map(|number| -number)),
        _ => float(None),
    }
}

/// What an operator does if both its operands turn out to be numbers.
pub struct OnNumbers {
    pub result: Type,
    pub may_fall_back: bool,
}

pub fn on_numbers(arith: Arith, left: Type, right: Type, ints: IntModel) -> OnNumbers {
    let (mut result, mut may_fall_back) = (Type::NEVER, false);
    let mut takes_floats = left.may_be(kinds::NUMBER)
        && right.may_be(kinds::NUMBER)
        && (arith.ints.is_none() || (left.kinds | right.kinds).meets(kinds::FLOAT));

    if let Some(op) = arith.ints.filter(|_| left.may_be(kinds::INT) && right.may_be(kinds::INT)) {
        let outcome = op.outcome(left.range, right.range, ints);
        result = Type::int(outcome.range);
        match ints {
            IntModel::Doubles if arith.floats.is_some() => takes_floats |= outcome.can_fail(),
            _ => may_fall_back = outcome.can_fail(),
        }
    }

    match arith.floats {
        Some(op) if takes_floats => {
            let may_be_rounded =
                arith.ints.is_none() && !left.range.join(right.range).within(Range::EXACT);
            may_fall_back |= may_be_rounded
                || (op.rejects_zero() && number(right).is_none_or(|divisor| divisor == 0.0));
            result = result.join(float(
                number(left).zip(number(right)).map(|(left, right)| apply(op, left, right)),
            ));
        }
        _ => may_fall_back |= takes_floats,
    }

    OnNumbers {
        result: if may_fall_back { result.join(Type::of(arith.rare)) } else { result },
        may_fall_back,
    }
}

fn apply(op: FloatOp, left: f64, right: f64) -> f64 {
    match op {
        FloatOp::Add => left + right,
        FloatOp::Sub => left - right,
        FloatOp::Mul => left * right,
        FloatOp::Div | FloatOp::CheckedDiv => left / right,
        FloatOp::Remainder | FloatOp::CheckedRemainder => left % right,
    }
}
