//! Calls of JavaScript's functions and methods.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::host::{Builtin, Code};
use crate::ir::{Control, Op, Value};
use tadka_abi::kinds::{LIST, OBJECT};
use tadka_abi::natives::wenyan as native;

impl Lowering<'_, '_> {
    pub fn builtin(&mut self, code: Code, mut arguments: Vec<Value>) -> Value {
        if let Some(arity) = code.arity() {
            arguments.resize_with(arity, || self.undefined());
        }
        if let Code::Numeric(_) | Code::Float(_) | Code::Whole(_) | Code::Abs = code {
            for argument in &mut arguments {
                *argument = self.helper(Helper::ToNumber, &[*argument]);
            }
        }

        match code {
            Code::Plain(native) | Code::Numeric(native) => self.b.native(native, &arguments),
            Code::Extreme { is_max } if arguments.len() == 2 => {
                self.helper(Helper::Extreme { is_max }, &arguments)
            }
            Code::Gathered(_) | Code::Extreme { .. } | Code::Print => {
                let array = self.b.array(&arguments);
                self.gathered(code, array)
            }
            Code::Float(op) => self.b.emit(Op::Unary(op), &arguments),
            Code::Whole(op) => self.helper(Helper::Whole(op), &arguments),
            Code::Abs => self.helper(Helper::Abs, &arguments),
            Code::ToNumber => self.b.native(&native::to_number, &arguments),
            Code::ToBool => self.helper(Helper::Truth, &arguments),
            Code::IsArray => self.b.is(arguments[0], LIST),
            Code::Push => {
                let pushes = arguments[1..]
                    .iter()
                    .map(|&item| self.helper(Helper::Push, &[arguments[0], item]));
                pushes.last().unwrap_or_else(|| self.b.native(&native::push, &arguments))
            }
        }
    }

    /// Calls a builtin that takes any number of arguments, with an array of them.
    pub fn gathered(&mut self, code: Code, array: Value) -> Value {
        let native = match code {
            Code::Gathered(native) => native,
            Code::Extreme { is_max: true } => &native::max,
            Code::Extreme { is_max: false } => &native::min,
            _ => self.whole.print,
        };
        self.b.native(native, &[array])
    }

    /// Calls a builtin with the arguments of the running function.
    pub fn forward(&mut self, code: Code) -> Value {
        let first = self.b.param(0);
        let Some(arity) = code.arity() else {
            let array = self.b.native(&native::gather, &[first, self.b.context()]);
            return self.gathered(code, array);
        };

        let others = (1..arity).map(|index| self.extra_argument(index - 1));
        let arguments = std::iter::once(first).chain(others).collect();
        self.builtin(code, arguments)
    }

    /// An object's own field comes before the builtin of the same name.
    pub fn method(&mut self, method: &Builtin, receiver: Value, arguments: &[Value]) -> Value {
        let (key, is_object) = (self.whole.key(method.path), self.b.is(receiver, OBJECT));
        let own = self.choose(
            is_object,
            |this| this.b.emit(Op::GetField(key), &[receiver]),
            Self::undefined,
        );

        let is_built_in = self.b.is(own, native::NULLISH);
        let built_in =
            |this: &mut Self| this.builtin(method.code, [&[receiver], arguments].concat());
        self.usually(is_built_in, built_in, |this| this.call(own, arguments))
    }
}
