//! Functions as values.

use crate::{Array, Heap, Span, Value};
use tadka_abi::natives::sof::{INTERNAL, PROCEDURE, procedure, signature};

/// A function or a constructor, curried or not.
#[derive(Clone, Copy)]
pub struct Procedure(Array);

impl Procedure {
    pub fn of(value: Value) -> Option<Procedure> {
        value.as_record(PROCEDURE).map(Procedure)
    }

    fn signature(self, slot: u32) -> Value {
        let signature = self.0.at(procedure::SIGNATURE as usize).as_record(INTERNAL);
        signature.expect("a function has a signature").at(slot as usize)
    }

    fn arity(self) -> usize {
        self.signature(signature::ARITY).as_int().expect("an arity is an integer") as usize
    }

    /// The arguments that it holds, starting with the one that lay on top.
    pub fn stored(self) -> Span<Value> {
        let arguments = self.0.values().slice(procedure::STORED as usize..);
        if arguments.read(|arguments| arguments == [Value::NULL]) { Span::EMPTY } else { arguments }
    }

    pub fn is_curried(self) -> bool {
        self.0.values().len() > procedure::STORED as usize
    }

    pub fn missing(self) -> usize {
        self.arity() - self.stored().len()
    }

    pub fn storing(self, more: &[Value]) -> Value {
        let (header, stored) = (self.0.values().slice(..procedure::STORED as usize), self.stored());
        let more = if stored.is_empty() && more.is_empty() { &[Value::NULL] } else { more };
        Heap::read(|heap| Array::record(PROCEDURE, &[&heap[header], &heap[stored], more].concat()))
            .value()
    }

    /// Whether the two differ in nothing but their modules and stored arguments.
    pub fn is_spelled_like(self, other: Procedure) -> bool {
        let agree = |slot| self.signature(slot) == other.signature(slot);
        agree(signature::SPELLING)
            && agree(signature::IS_CONSTRUCTOR)
            && self.arity() == other.arity()
    }
}
