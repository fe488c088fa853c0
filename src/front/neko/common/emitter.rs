//! Writes one Neko function: a builder that also knows `this`, and where some values came from.

use super::LinkedProgram;
use crate::ir::{BlockId, Builder, Constant, Control, FuncId, Op, Room, Value, Variable};
use rustc_hash::FxHashMap;
use tadka_abi::fields::{Key, MAX_SLOTS};
use tadka_abi::natives::{Native, neko};

/// Room for the fields that an object made empty is about to get.
const EMPTY_OBJECT_ROOM: u16 = 4;

/// What picks a better spelling for an operation on a value.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fact {
    Null,
    Int(i32),
    /// The `$typeof` of another value.
    TypeOf(Value),
    /// Probably a closure of this function.
    Function(FuncId),
    /// Probably the name of the primitive that this function implements.
    PrimitiveName(FuncId),
}

pub struct Emitter<'a> {
    pub linked: &'a mut LinkedProgram,
    pub b: Builder,
    pub this: Variable,
    facts: FxHashMap<Value, Fact>,
}

impl Control for Emitter<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a> Emitter<'a> {
    pub fn new(linked: &'a mut LinkedProgram, function: FuncId) -> Emitter<'a> {
        let mut b = Builder::new(&linked.program, function);
        let this = b.variable_with(b.context());
        Emitter { linked, b, this, facts: FxHashMap::default() }
    }

    pub fn finish(self) -> &'a mut LinkedProgram {
        self.b.finish(&mut self.linked.program);
        self.linked
    }

    pub fn this(&mut self) -> Value {
        self.b.get(self.this)
    }

    pub fn fact(&self, value: Value) -> Option<Fact> {
        self.facts.get(&value).copied()
    }

    /// Records a fact, if there is one, and gives the value back.
    pub fn noting(&mut self, value: Value, fact: impl Into<Option<Fact>>) -> Value {
        self.facts.extend(fact.into().map(|fact| (value, fact)));
        value
    }

    pub fn null(&mut self) -> Value {
        let value = self.b.null();
        self.noting(value, Fact::Null)
    }

    pub fn int(&mut self, number: i32) -> Value {
        let value = self.b.int(number.into());
        self.noting(value, Fact::Int(number))
    }

    /// A string constant that starts out as `text`.
    pub fn string(&mut self, constant: Constant, text: &[u8]) -> Value {
        let value = self.b.constant(constant);
        let primitive = self.linked.primitives.get(text).copied();
        self.noting(value, primitive.map(Fact::PrimitiveName))
    }

    /// A function that captures nothing is one constant value.
    pub fn closure(&mut self, function: FuncId, captures: &[Value]) -> Value {
        let value = match captures {
            [] => self.b.constant(Constant::Function(function)),
            _ => self.b.emit(Op::NewClosure(function), captures),
        };
        self.noting(value, Fact::Function(function))
    }

    pub fn empty_object(&mut self) -> Value {
        let null = self.b.null();
        self.b
            .emit(Op::NewObject { keys: [].into(), room: Room::Spare(EMPTY_OBJECT_ROOM) }, &[null])
    }

    /// An object whose shape depends only on the set of its keys. The last value of a key counts.
    pub fn object(&mut self, fields: &[(Key, Value)]) -> Value {
        let mut fields: Vec<_> = fields.iter().rev().copied().collect();
        fields.sort_by_key(|&(key, _)| key);
        fields.dedup_by_key(|&mut (key, _)| key);
        let (slots, overflow) = fields.split_at(fields.len().min(MAX_SLOTS));

        let mut args = vec![self.b.null()];
        args.extend(slots.iter().map(|&(_, value)| value));
        let keys = slots.iter().map(|&(key, _)| key).collect();
        let object = self.b.emit(Op::NewObject { keys, room: Room::Spare(0) }, &args);
        for &(key, value) in overflow {
            self.b.emit(Op::SetField(key), &[object, value]);
        }
        object
    }

    /// Goes on every way back to the top of a loop.
    pub fn poll(&mut self) {
        if self.linked.program.has_threads {
            self.b.emit(Op::Poll, &[]);
        }
    }

    /// Starts the block that catches for a `try`, and gives what was thrown.
    pub fn enter_catch(&mut self, block: BlockId, this_at_try: Variable) -> Value {
        self.b.enter(block);
        let exception = self.b.emit(Op::Caught, &[]);
        let this = self.b.get(this_at_try);
        self.b.set(self.this, this);
        exception
    }

    /// Writes a whole body: `usual` gives the result or leaves for a cold block, `unusual`.
    pub(super) fn guarded(
        &mut self,
        usual: impl FnOnce(&mut Self, &[Value], BlockId) -> Value,
        unusual: impl FnOnce(&mut Self, &[Value]),
    ) {
        let (params, cold) = (self.b.params(), self.b.cold_block());
        let result = usual(self, &params, cold);
        self.b.ret(result);

        self.b.enter(cold);
        unusual(self, &params);
    }

    /// Like [`Emitter::guarded`], where a runtime function takes the unusual arguments.
    pub(super) fn backed_by(
        &mut self,
        native: &'static Native,
        usual: impl FnOnce(&mut Self, &[Value], BlockId) -> Value,
    ) {
        self.guarded(usual, |e, args| e.b.return_native(native, args));
    }

    /// Throws a function's name, as it does for a bad argument.
    pub(super) fn refuse(&mut self, name: &str) {
        let name = self.linked.program.string(name);
        let name = self.b.constant(name);
        self.b.raise(&neko::refuse, &[name]);
    }
}
