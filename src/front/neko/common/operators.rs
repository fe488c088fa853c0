//! The binary operators.

use super::{Emitter, Fact, LinkedProgram};
use crate::ir::{
    Arith, BlockId, Callee, Compare, Constant, Control, FloatOp, IntOp, Op, Relation, Value,
};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{ARRAY, BOOL, FUNCTION, INT, Kinds, NEVER, NULL, NUMBER, OBJECT, STRING};
use tadka_abi::natives::neko::{ABSTRACT, TYPES};
use tadka_abi::natives::{Native, neko};

/// The kinds whose text is made without running any of the program.
pub(super) const PLAIN: Kinds = NULL.with(BOOL).with(NUMBER).with(STRING);
const BY_IDENTITY: Kinds = NULL.with(ARRAY).with(FUNCTION).with(ABSTRACT);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Or,
    And,
    Xor,
    Compare(Relation),
}

impl Emitter<'_> {
    pub fn binary(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        use Operator::*;
        let (ints, floats, native) = match operator {
            Compare(relation) => return self.comparison(relation, left, right),
            Add => (Some(IntOp::Add), Some(FloatOp::Add), &neko::add),
            Subtract => (Some(IntOp::Sub), Some(FloatOp::Sub), &neko::subtract),
            Multiply => (Some(IntOp::Mul), Some(FloatOp::Mul), &neko::multiply),
            Divide => (None, Some(FloatOp::Div), &neko::divide),
            Remainder => (Some(IntOp::Remainder), Some(FloatOp::Remainder), &neko::remainder),
            ShiftLeft => (Some(IntOp::ShiftLeft), None, &neko::shift_left),
            ShiftRight => (Some(IntOp::ShiftRight), None, &neko::shift_right),
            ShiftRightUnsigned => {
                (Some(IntOp::ShiftRightUnsigned), None, &neko::shift_right_unsigned)
            }
            Or => (Some(IntOp::Or), None, &neko::bit_or),
            And => (Some(IntOp::And), None, &neko::bit_and),
            Xor => (Some(IntOp::Xor), None, &neko::bit_xor),
        };

        let fallback =
            if operator == Add { self.linked.addition() } else { Callee::Native(native) };
        let result = self.b.arith(Arith { ints, floats, fallback, rare: NEVER }, left, right);

        // As in `"std@" + "math_sqrt"`.
        let name = self.fact(right).filter(|fact| matches!(fact, Fact::PrimitiveName(_)));
        self.noting(result, name)
    }

    fn comparison(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        if relation.is_equality()
            && let Some((value, kinds)) =
                self.kind_test(left, right).or(self.kind_test(right, left))
        {
            let is = self.b.is(value, kinds);
            return if relation == Relation::Equal { is } else { self.b.not(is) };
        }

        let fallback = self.linked.comparison(relation);
        self.b.compare(Compare { relation, fallback, by_identity: BY_IDENTITY }, left, right)
    }

    /// The value whose kind decides whether two others are equal.
    fn kind_test(&self, value: Value, constant: Value) -> Option<(Value, Kinds)> {
        match (self.fact(value), self.fact(constant)?) {
            (_, Fact::Null) => Some((value, NULL)),
            (Some(Fact::TypeOf(subject)), Fact::Int(code)) => {
                Some((subject, TYPES.get(usize::try_from(code).ok()?)?.1))
            }
            _ => None,
        }
    }

    /// Compares what are known to be numbers.
    pub(super) fn compare_numbers(&mut self, relation: Relation, left: Value, right: f64) -> Value {
        let right = self.b.float(right);
        self.compare_plain(relation, left, right)
    }

    /// Compares what are known not to be objects.
    pub(super) fn compare_plain(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        let fallback = Callee::Native(comparison_native(relation));
        self.b.compare(Compare { relation, fallback, by_identity: BY_IDENTITY }, left, right)
    }

    /// Goes to the target that a value picks if it is an int.
    pub fn jump_table(&mut self, value: Value, targets: &[BlockId], otherwise: BlockId) {
        if let Some(Fact::TypeOf(subject)) = self.fact(value) {
            for (&target, (_, kinds)) in targets.iter().zip(TYPES) {
                let is = self.b.is(subject, kinds);
                self.b.jump_if(is, target);
            }
            return self.b.jump(otherwise);
        }

        self.b.require_kind(value, INT, otherwise);
        self.b.switch(value, targets, otherwise);
    }

    /// Calls an object's overloading method, or leaves for a block if it has none.
    pub(super) fn call_overload(
        &mut self,
        object: Value,
        key: Key,
        args: &[Value],
        otherwise: BlockId,
    ) -> Value {
        let method = self.b.emit(Op::GetField(key), &[object]);
        self.b.require_kind(method, !NULL, otherwise);
        self.b.call(method, object, args)
    }

    /// Carries on with the int that the `__compare` of one object gives for another. If they are
    /// the same object, it returns a constant instead.
    pub(super) fn call_compare(
        &mut self,
        key: Key,
        [left, right]: [Value; 2],
        if_same: Constant,
        no_method: BlockId,
        no_int: BlockId,
    ) -> Value {
        let same = self.b.same(left, right);
        self.return_if(same, |e| e.b.constant(if_same));

        let order = self.call_overload(left, key, &[right], no_method);
        self.b.require_kind(order, INT, no_int);
        order
    }
}

/// The fallbacks of operators. In IR, they show the optimiser which method an object will run.
impl LinkedProgram {
    fn addition(&mut self) -> Callee {
        let overload = self.overload("__add");

        let usual = |e: &mut Emitter, args: &[Value], unusual| {
            let (left, right) = (args[0], args[1]);
            if let Some(key) = overload {
                e.return_for(left, OBJECT, |e| e.call_overload(left, key, &[right], unusual));
            }
            // Baseline code adds its floats here, and a number may come before an object.
            e.return_for(left, NUMBER, |e| e.b.native(&neko::add, args));
            e.b.require_kind(left, STRING, unusual);
            e.b.require_kind(right, PLAIN, unusual);
            e.b.native(&neko::concatenate, args)
        };
        Callee::Function(self.helper("neko.add", 2, |e| e.backed_by(&neko::add, usual)))
    }

    fn comparison(&mut self, relation: Relation) -> Callee {
        let native = comparison_native(relation);
        let Some(key) = self.overload("__compare") else { return Callee::Native(native) };
        let usual = |e: &mut Emitter, args: &[Value], unusual| {
            compare_objects(e, relation, key, [args[0], args[1]], unusual)
        };
        let name = native.name.replacen('_', ".", 1);
        Callee::Function(self.helper(&name, 2, |e| e.backed_by(native, usual)))
    }
}

fn compare_objects(
    e: &mut Emitter,
    relation: Relation,
    key: Key,
    [left, right]: [Value; 2],
    unusual: BlockId,
) -> Value {
    let (unordered, plain, objects) = (e.b.block(), e.b.block(), e.b.block());
    let is_object = e.b.is(left, OBJECT);
    e.b.branch(is_object, objects, plain);
    e.b.enter(plain);
    compare_plain_values(e, relation, [left, right], unusual);

    e.b.enter(objects);
    e.b.require_kind(right, OBJECT, unordered);

    let is_reflexive =
        matches!(relation, Relation::Equal | Relation::LessOrEqual | Relation::GreaterOrEqual);
    let order =
        e.call_compare(key, [left, right], Constant::Bool(is_reflexive), unordered, unordered);
    let holds = e.b.compare_int(order, relation, 0);
    e.b.ret(holds);

    e.b.enter(unordered);
    e.b.bool(relation == Relation::NotEqual)
}

/// Returns how something other than an object compares, where that is usual in a program that has
/// objects with `__compare`.
fn compare_plain_values(
    e: &mut Emitter,
    relation: Relation,
    [left, right]: [Value; 2],
    unusual: BlockId,
) {
    if relation.is_equality() {
        let by_identity = |e: &mut Emitter| {
            let same = e.b.same(left, right);
            if relation == Relation::Equal { same } else { e.b.not(same) }
        };
        e.return_for(left, BY_IDENTITY, by_identity);
        e.return_for(left, BOOL, |e| {
            e.b.require_kind(right, BOOL | NULL, unusual);
            by_identity(e)
        });
    }
    e.b.require_kind(left, NUMBER | STRING, unusual);
    e.b.return_native(comparison_native(relation), &[left, right]);
}

fn comparison_native(relation: Relation) -> &'static Native {
    match relation {
        Relation::Equal => &neko::equal,
        Relation::NotEqual => &neko::not_equal,
        Relation::Less => &neko::less,
        Relation::LessOrEqual => &neko::less_or_equal,
        Relation::Greater => &neko::greater,
        Relation::GreaterOrEqual => &neko::greater_or_equal,
    }
}
