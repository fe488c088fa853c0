//! Shorthands for common operations. [`Op`] says what each needs of its operands.

use super::Builder;
use crate::ir::{
    Arith, Compare, Constant, FuncId, GlobalId, Hint, IntOp, Op, Relation, Sequence, Unary, Value,
};
use tadka_abi::kinds::{Kind, Kinds};
use tadka_abi::natives::Native;

/// Constants and tests.
impl Builder {
    pub fn constant(&mut self, constant: Constant) -> Value {
        self.emit(Op::Const(constant), &[])
    }

    pub fn unset(&mut self) -> Value {
        self.constant(Constant::Unset)
    }

    pub fn null(&mut self) -> Value {
        self.constant(Constant::Null)
    }

    pub fn bool(&mut self, truth: bool) -> Value {
        self.constant(Constant::Bool(truth))
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.constant(Constant::Int(number))
    }

    pub fn float(&mut self, number: f64) -> Value {
        self.constant(Constant::float(number))
    }

    pub fn is(&mut self, value: Value, kinds: impl Into<Kinds>) -> Value {
        self.emit(Op::Is(kinds.into()), &[value])
    }

    /// Promises that a value is of one of these kinds.
    pub fn assume(&mut self, value: Value, kinds: impl Into<Kinds>) -> Value {
        self.emit(Op::Narrow(kinds.into()), &[value])
    }

    /// Says that a value is probably a closure of a function.
    pub fn expect_closure(&mut self, value: Value, function: FuncId) -> Value {
        self.emit(Op::Expect(Hint::Closure([function].into())), &[value])
    }

    /// Whether a value is a constant that is not a number.
    pub fn is_constant(&mut self, value: Value, constant: Constant) -> Value {
        let constant = self.constant(constant);
        self.same(value, constant)
    }

    pub fn same(&mut self, left: Value, right: Value) -> Value {
        self.emit(Op::Same, &[left, right])
    }

    pub fn not(&mut self, truth: Value) -> Value {
        self.emit(Op::Not, &[truth])
    }
}

/// Numbers.
impl Builder {
    pub fn unary(&mut self, op: Unary, number: Value) -> Value {
        self.emit(Op::Unary(op), &[number])
    }

    pub fn arith(&mut self, operator: Arith, left: Value, right: Value) -> Value {
        self.emit(Op::Arith(operator), &[left, right])
    }

    pub fn compare(&mut self, comparison: Compare, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(comparison), &[left, right])
    }

    /// Nothing checks the result. Unless the program's ints wrap, the caller must know that it is
    /// within their range: the optimiser takes one that is not as proof that the code never runs.
    pub fn int_op(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        self.emit(Op::Int(op), &[left, right])
    }

    /// Adds a constant, with no more checks than [`Builder::int_op`].
    pub fn offset(&mut self, int: Value, by: i64) -> Value {
        let by = self.int(by);
        self.int_op(IntOp::Add, int, by)
    }

    /// Subtracts from zero, with no more checks than [`Builder::int_op`].
    pub fn negate_int(&mut self, int: Value) -> Value {
        let zero = self.int(0);
        self.int_op(IntOp::Sub, zero, int)
    }

    pub fn compare_ints(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        self.emit(Op::CompareInts(relation), &[left, right])
    }

    pub fn compare_int(&mut self, int: Value, relation: Relation, constant: i64) -> Value {
        let constant = self.int(constant);
        self.compare_ints(relation, int, constant)
    }

    pub fn in_bounds(&mut self, index: Value, length: Value) -> Value {
        self.emit(Op::InBounds, &[index, length])
    }
}

/// Globals and cells.
impl Builder {
    pub fn load_global(&mut self, global: GlobalId) -> Value {
        self.emit(Op::LoadGlobal(global), &[])
    }

    pub fn store_global(&mut self, global: GlobalId, value: Value) {
        self.emit(Op::StoreGlobal(global), &[value]);
    }

    pub fn array(&mut self, items: &[Value]) -> Value {
        match items {
            [] => self.constant(Constant::EmptyArray),
            _ => self.emit(Op::New(Kind::ARRAY), items),
        }
    }

    pub fn length(&mut self, of: Sequence, cell: Value) -> Value {
        self.emit(Op::Length(of), &[cell])
    }

    pub fn element(&mut self, of: Sequence, cell: Value, index: Value) -> Value {
        self.emit(Op::Element(of), &[cell, index])
    }

    pub fn slot(&mut self, record: Value, kind: Kind, index: u32) -> Value {
        self.emit(Op::Slot(kind, index), &[record])
    }

    /// A slot that is known to hold one of these kinds.
    pub fn typed_slot(&mut self, record: Value, kind: Kind, index: u32, holds: Kinds) -> Value {
        let value = self.slot(record, kind, index);
        self.assume(value, holds)
    }

    /// One of the values that the running closure captured.
    pub fn capture(&mut self, index: usize) -> Value {
        self.emit(Op::Capture(self.id, index as u32), &[self.closure()])
    }
}

/// Calls.
impl Builder {
    pub fn native(&mut self, native: &'static Native, args: &[Value]) -> Value {
        self.emit(Op::Native(native), args)
    }

    pub fn call(&mut self, callee: Value, context: Value, args: &[Value]) -> Value {
        self.emit(Op::Call { tail: false }, &[&[callee, context], args].concat())
    }

    /// Calls, and returns the result without keeping this frame.
    pub fn tail_call(&mut self, callee: Value, context: Value, args: &[Value]) {
        self.forward(None, &[&[callee, context], args].concat());
    }

    /// A tail call of `callee, context, argument...`, which is direct if the function is known.
    pub fn forward(&mut self, function: Option<FuncId>, operands: &[Value]) {
        let call = match function {
            Some(function) => Op::CallDirect { function, tail: true },
            None => Op::Call { tail: true },
        };
        let result = self.emit(call, operands);
        self.ret(result);
    }

    pub fn call_direct(
        &mut self,
        function: FuncId,
        closure: Value,
        context: Value,
        args: &[Value],
    ) -> Value {
        self.emit(Op::CallDirect { function, tail: false }, &[&[closure, context], args].concat())
    }

    /// Calls a function that looks at neither its closure nor its context.
    pub fn call_helper(&mut self, function: FuncId, args: &[Value]) -> Value {
        let null = self.null();
        self.call_direct(function, null, null, args)
    }
}
