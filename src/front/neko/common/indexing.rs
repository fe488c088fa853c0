//! Fields, and indexing: of arrays, and of objects with `__get` and `__set`.

use super::Emitter;
use crate::ir::{BlockId, Control, Op, Sequence, Value};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{ARRAY, INT, NULL, OBJECT};
use tadka_abi::natives::{Native, neko};

/// Where an array of Haxe's keeps its items.
const ITEMS: Key = neko::field_id(b"__a");

impl Emitter<'_> {
    pub fn get_field(&mut self, object: Value, key: Key) -> Value {
        let value = self.field(object, key);
        if key == ITEMS { self.expect_array(value) } else { value }
    }

    /// Says what the optimiser cannot guess, since Haxe's start-up code seems to put objects there.
    fn expect_array(&mut self, value: Value) -> Value {
        let is_array = self.b.is(value, ARRAY);
        self.b.usually(is_array, |b| b.assume(value, ARRAY), |_| value)
    }

    fn field(&mut self, object: Value, key: Key) -> Value {
        let value = self.b.emit(Op::GetField(key), &[object]);
        if !self.linked.has_resolver {
            return value;
        }

        // Only a field that reads as null can be absent.
        let (this, key) = (self.this(), self.int(key));
        self.call_helper("resolve", &[value, this, object, key], |e| {
            let args = e.b.params();
            e.return_for(args[0], !NULL, |_| args[0]);
            e.b.return_native(&neko::resolve, &args[1..]);
        })
    }

    pub fn set_field(&mut self, object: Value, key: Key, value: Value) {
        self.b.emit(Op::SetField(key), &[object, value]);
    }

    pub fn index(&mut self, container: Value, index: Value) -> Value {
        let element = Op::Element(Sequence::Values);
        self.access("index", "__get", element, &neko::index, &[container, index])
    }

    pub fn set_index(&mut self, container: Value, index: Value, value: Value) {
        let element = Op::SetElement(Sequence::Values);
        self.access("set_index", "__set", element, &neko::set_index, &[container, index, value]);
    }

    fn access(
        &mut self,
        name: &str,
        method: &str,
        element: Op,
        native: &'static Native,
        args: &[Value],
    ) -> Value {
        let overload = self.linked.overload(method);
        let usual = |e: &mut Emitter, args: &[Value], unusual: BlockId| {
            let (container, index) = (args[0], args[1]);
            let not_array = if overload.is_some() { e.b.block() } else { unusual };
            e.b.require_kind(container, ARRAY, not_array);
            e.b.require_kind(index, INT, unusual);
            e.b.require_index(Sequence::Values, container, index, unusual);

            let result = e.b.emit(element, args);
            let Some(key) = overload else { return result };
            e.b.ret(result);

            e.b.enter(not_array);
            e.b.require_kind(container, OBJECT, unusual);
            e.call_overload(container, key, &args[1..], unusual)
        };
        self.call_helper(name, args, |e| e.backed_by(native, usual))
    }
}
