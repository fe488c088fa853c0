//! A tiny language to write test programs in, with no front end and no runtime.

use crate::ir::{
    Arith, Arity, Builder, Callee, Compare, Constant, FileId, FloatOp, FuncId, Id, IntModel, IntOp,
    Op, Position, Program, Relation, Value,
};
use tadka_abi::kinds;

pub mod natives {
    use tadka_abi::kinds::{BOOL, FLOAT, INT, NULL, VALUE};

    tadka_abi::declare_natives! { test:
        calls fn operate(left, right) -> VALUE;
        calls fn compare(left, right) -> BOOL;
        /// Calls a function any number of times, with anything.
        calls fn call_back(function) -> NULL;
        writes fn mutate(cell) -> NULL;
        edits fn fill(array) -> NULL;
        throws fn print(value) -> NULL;
        throws fn read() -> VALUE;
        throws fn read_bool() -> BOOL;
        throws fn read_int() -> INT;
        throws fn read_float() -> FLOAT;
        reads fn peek(cell) -> VALUE;
    }
}

/// The name of the function under test.
pub const SUBJECT: &str = "subject";

pub fn program() -> Program {
    let mut program = Program::new("test", IntModel::Wrap32);
    program.absent_field = Some(Constant::Null);
    program.files.push("test".into());
    program
}

/// A program of one hot function, whose one argument may be anything.
pub fn subject(body: impl FnOnce(&mut Builder, Value) -> Value) -> Program {
    program().with_subject(body)
}

pub trait Define: Sized {
    /// Adds a function, on a line of its own.
    fn function(
        &mut self,
        name: &str,
        arity: usize,
        body: impl FnOnce(&mut Builder) -> Value,
    ) -> FuncId;

    fn with_main(self, body: impl FnOnce(&mut Builder)) -> Self;

    /// Adds [`SUBJECT`], and hands it to the runtime so that it is hot and has no known caller.
    fn with_subject(mut self, body: impl FnOnce(&mut Builder, Value) -> Value) -> Self {
        let subject = self.function(SUBJECT, 1, |b| body(b, b.param(0)));
        self.with_main(|b| b.call_back(subject))
    }
}

impl Define for Program {
    fn function(
        &mut self,
        name: &str,
        arity: usize,
        body: impl FnOnce(&mut Builder) -> Value,
    ) -> FuncId {
        let id = self.declare(name, Arity::Exactly(arity));
        define(self, id, body);
        id
    }

    fn with_main(mut self, body: impl FnOnce(&mut Builder)) -> Program {
        let main = self.main;
        define(&mut self, main, |b| {
            body(b);
            b.null()
        });
        self
    }
}

fn define(program: &mut Program, id: FuncId, body: impl FnOnce(&mut Builder) -> Value) {
    let mut b = Builder::new(program, id);
    b.at(Position { file: FileId::new(0), line: id.index() as u32 + 1 });
    let result = body(&mut b);
    b.ret(result);
    b.finish(program);
}

/// The language's expressions and statements.
pub trait Syntax {
    fn operate(&mut self, op: IntOp, left: Value, right: Value) -> Value;
    fn add_constant(&mut self, value: Value, number: i64) -> Value;
    fn less(&mut self, left: Value, right: Value) -> Value;
    fn print(&mut self, value: Value);
    fn read_int(&mut self) -> Value;
    fn read_bool(&mut self) -> Value;
    fn closure_of(&mut self, function: FuncId) -> Value;
    fn call_back(&mut self, function: FuncId);
    fn apply(&mut self, callee: Value, args: &[Value]) -> Value;
    fn invoke(&mut self, function: FuncId, args: &[Value]) -> Value;
    fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Builder) -> Value,
        otherwise: impl FnOnce(&mut Builder) -> Value,
    ) -> Value;
    fn when(&mut self, condition: Value, then: impl FnOnce(&mut Builder));
    /// Runs the body for as long as the input says.
    fn repeat(&mut self, body: impl FnOnce(&mut Builder));
    /// Replaces a value by what the body makes of it, for as long as the input says.
    fn iterate(&mut self, first: Value, body: impl FnOnce(&mut Builder, Value) -> Value) -> Value;
    /// Gives what the body gives, or what it throws.
    fn catch(&mut self, body: impl FnOnce(&mut Builder) -> Value) -> Value;
}

impl Syntax for Builder {
    fn operate(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        let floats = (op == IntOp::Add).then_some(FloatOp::Add);
        let fallback = Callee::Native(&natives::operate);
        self.arith(Arith { ints: Some(op), floats, fallback, rare: kinds::FLOAT }, left, right)
    }

    fn add_constant(&mut self, value: Value, number: i64) -> Value {
        let number = self.int(number);
        self.operate(IntOp::Add, value, number)
    }

    fn less(&mut self, left: Value, right: Value) -> Value {
        let (relation, fallback) = (Relation::Less, Callee::Native(&natives::compare));
        self.compare(Compare { relation, fallback, by_identity: kinds::NEVER }, left, right)
    }

    fn print(&mut self, value: Value) {
        self.native(&natives::print, &[value]);
    }

    fn read_int(&mut self) -> Value {
        self.native(&natives::read_int, &[])
    }

    fn read_bool(&mut self) -> Value {
        self.native(&natives::read_bool, &[])
    }

    fn closure_of(&mut self, function: FuncId) -> Value {
        self.constant(Constant::Function(function))
    }

    fn call_back(&mut self, function: FuncId) {
        let closure = self.closure_of(function);
        self.native(&natives::call_back, &[closure]);
    }

    fn apply(&mut self, callee: Value, args: &[Value]) -> Value {
        let context = self.null();
        self.call(callee, context, args)
    }

    fn invoke(&mut self, function: FuncId, args: &[Value]) -> Value {
        let callee = self.closure_of(function);
        self.apply(callee, args)
    }

    fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Builder) -> Value,
        otherwise: impl FnOnce(&mut Builder) -> Value,
    ) -> Value {
        let (result, second, join) = (self.variable(), self.block(), self.block());
        self.require(condition, second);
        let value = then(self);
        self.set(result, value);
        self.jump(join);
        self.enter(second);
        let value = otherwise(self);
        self.set(result, value);
        self.jump_and_enter(join);
        self.get(result)
    }

    fn when(&mut self, condition: Value, then: impl FnOnce(&mut Builder)) {
        let join = self.block();
        self.require(condition, join);
        then(self);
        self.jump_and_enter(join);
    }

    fn repeat(&mut self, body: impl FnOnce(&mut Builder)) {
        let (header, exit) = (self.block(), self.block());
        self.jump_and_enter(header);
        let goes_on = self.read_bool();
        self.require(goes_on, exit);
        body(self);
        self.jump(header);
        self.enter(exit);
    }

    fn iterate(&mut self, first: Value, body: impl FnOnce(&mut Builder, Value) -> Value) -> Value {
        let state = self.variable_with(first);
        self.repeat(|b| {
            let old = b.get(state);
            let new = body(b, old);
            b.set(state, new);
        });
        self.get(state)
    }

    fn catch(&mut self, body: impl FnOnce(&mut Builder) -> Value) -> Value {
        let (result, outer) = (self.variable(), self.handler());
        let (handler, join) = (self.block(), self.block());
        self.set_handler(Some(handler));
        let value = body(self);
        self.set(result, value);
        self.set_handler(outer);
        self.jump(join);
        self.enter(handler);
        let caught = self.emit(Op::Caught, &[]);
        self.set(result, caught);
        self.jump_and_enter(join);
        self.get(result)
    }
}
