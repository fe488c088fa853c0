//! Partial applications: functions that hold the first arguments of another.

use super::call;
use crate::heap::image::descriptor;
use crate::heap::{Arity, Array, Call, Function, NativeFn, Result, Value};
use tadka_abi::image::PARTIAL_TAG;

impl Function {
    /// A function that waits for the rest of the target's arguments. Panics unless the target has
    /// an exact arity of at least the number held.
    pub fn partial(target: Function, held: &[Value]) -> Function {
        let remaining = match target.arity() {
            Arity::Exactly(count) if count >= held.len() => count - held.len(),
            _ => panic!("a partial application holds too many arguments"),
        };
        let alone = [target.value()];
        let earlier = if target.tag() == PARTIAL_TAG { target.captures() } else { &alone };
        let codes = descriptor().partial_code.get(earlier.len() - 1 + held.len());
        let arity = Arity::Exactly(remaining);
        let (code, body): (_, Option<NativeFn>) = match codes.and_then(|row| row.get(remaining)) {
            Some(&code) if code != 0 => (code, None),
            _ => (arity.native_code(), Some(complete_partial)),
        };
        Function::new(arity, PARTIAL_TAG, code, &[earlier, held], body)
    }

    /// The target of a partial application, and the arguments that it holds.
    pub fn as_partial<'a>(self) -> Option<(Function, &'a [Value])> {
        let (target, held) = self.captures().split_first().filter(|_| self.tag() == PARTIAL_TAG)?;
        Some((target.as_function()?, held))
    }
}

fn complete_partial(Call { function, context, args }: Call) -> Result<Value> {
    let captures = function.captures();
    call(captures[0], context, Array::concat(&[&captures[1..], args]).values())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{catch, throw};

    #[test]
    fn partial_applications_gather_arguments_in_order() {
        let gather: NativeFn = |call| Ok(Array::new(call.args).value());
        let target = Function::native(Arity::Exactly(3), 7, gather, &[]);
        let [a, b, c] = [1, 2, 3].map(Value::int);
        let partial = Function::partial(Function::partial(target, &[a]), &[b]);
        assert_eq!((partial.arity(), target.tag()), (Arity::Exactly(1), 7));
        assert_eq!(partial.as_partial(), Some((target, &[a, b][..])));
        let gathered = partial.call(Value::NULL, &[c]).unwrap();
        assert_eq!(gathered.as_array().unwrap().values(), [a, b, c]);
    }

    #[test]
    fn a_throw_reaches_the_caller() {
        let thrower = Function::native(Arity::Variadic, 0, |call| Err(throw(call.context)), &[]);
        assert_eq!(thrower.call(Value::TRUE, &[]).map_err(catch), Err(Value::TRUE));
    }
}
