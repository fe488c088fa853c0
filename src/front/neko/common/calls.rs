//! Calls of function values.

use super::{Emitter, Fact};
use crate::ir::{Builder, Control, FuncId, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::OBJECT;
use tadka_abi::natives::neko::{self, field_id};

/// Haxe wraps each string literal with `String.new`.
const CONSTRUCTOR: Key = field_id(b"new");

impl Emitter<'_> {
    /// A call that inherits `this`.
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Value {
        let this = self.this();
        self.call_with(callee, this, args)
    }

    pub fn tail_call(&mut self, callee: Value, args: &[Value]) {
        let this = self.this();
        self.b.tail_call(callee, this, args);
    }

    /// A call that is given the name of a primitive probably loads it.
    pub fn call_with(&mut self, callee: Value, this: Value, args: &[Value]) -> Value {
        let result = self.b.call(callee, this, args);
        match self.primitive_named(args) {
            Some(primitive) => self.b.expect_closure(result, primitive),
            None => result,
        }
    }

    /// Calls what was read from a field of the receiver.
    pub fn call_method(
        &mut self,
        method: Value,
        key: Key,
        receiver: Value,
        args: &[Value],
    ) -> Value {
        if key != CONSTRUCTOR {
            return self.call_with(method, receiver, args);
        }
        let result = self.b.call(method, receiver, args);
        self.noting(result, self.primitive_named(args).map(Fact::PrimitiveName))
    }

    fn primitive_named(&self, args: &[Value]) -> Option<FuncId> {
        args.iter().find_map(|&arg| match self.fact(arg)? {
            Fact::PrimitiveName(primitive) => Some(primitive),
            _ => None,
        })
    }

    /// Calls the helper for an operation, which `body` writes when it is first called.
    pub(super) fn call_helper(
        &mut self,
        operation: &str,
        args: &[Value],
        body: impl FnOnce(&mut Emitter),
    ) -> Value {
        let helper = self.linked.helper(&format!("neko.{operation}"), args.len(), body);
        self.b.call_helper(helper, args)
    }

    /// `$objcall`, with its arguments at hand.
    pub(super) fn call_by_id(&mut self, object: Value, id: Value, args: &[Value]) -> Value {
        let (null, is_object) = (self.b.null(), self.b.is(object, OBJECT));
        let call = |b: &mut Builder| {
            let method = b.native(&neko::objcall_method, &[object, id]);
            b.call(method, object, args)
        };
        self.b.choose(is_object, call, |_| null)
    }
}
