//! Partial applications: functions that hold the first arguments of another.

use super::call;
use crate::heap::image::descriptor;
use crate::heap::{Arity, Array, Call, Function, Heap, NativeFn, Result, Span, Value};
use tadka_abi::image::PARTIAL_TAG;

impl Function {
    /// A function that waits for the rest of the target's arguments. Panics unless the target has
    /// an exact arity of at least the number held.
    pub fn partial(target: Function, held: &[Value]) -> Function {
        let remaining = match target.arity() {
            Arity::Exactly(count) if count >= held.len() => count - held.len(),
            _ => panic!("a partial application holds too many arguments"),
        };
        let arity = Arity::Exactly(remaining);

        Heap::read(|heap| {
            let alone = [target.value()];
            let is_partial = target.tag() == PARTIAL_TAG;
            let earlier = if is_partial { &heap[target.captures()] } else { &alone };

            let row = descriptor().partial_code.get(earlier.len() - 1 + held.len());
            let (code, body): (_, Option<NativeFn>) = match row.and_then(|row| row.get(remaining)) {
                Some(&code) if code != 0 => (code, None),
                _ => (arity.native_code(), Some(complete_partial)),
            };
            Function::new(arity, PARTIAL_TAG, code, &[earlier, held], body)
        })
    }

    /// The target of a partial application, and the arguments that it holds.
    pub fn as_partial(self) -> Option<(Function, Span<Value>)> {
        let target = self.captures().get(0).filter(|_| self.tag() == PARTIAL_TAG)?;
        Some((target.as_function()?, self.captures().slice(1..)))
    }
}

fn complete_partial(heap: &mut Heap, Call { function, context, args }: Call) -> Result<Value> {
    let captures = function.captures();
    let all = Array::concat(&[&heap[captures][1..], args]);
    all.values().with_copy(|all| call(heap, captures.at(0), context, all))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{catch, throw};

    #[test]
    fn partial_applications_gather_arguments_in_order() {
        let gather: NativeFn = |_, call| Ok(Array::new(call.args).value());
        let target = Function::native(Arity::Exactly(3), 7, gather, &[]);
        let [a, b, c] = [1, 2, 3].map(Value::int);
        let partial = Function::partial(Function::partial(target, &[a]), &[b]);
        assert_eq!((partial.arity(), target.tag()), (Arity::Exactly(1), 7));
        let (inner, held) = partial.as_partial().unwrap();
        assert_eq!((inner, &held.to_vec()[..]), (target, &[a, b][..]));
        let gathered = partial.call(&mut Heap::of_test(), Value::NULL, &[c]).unwrap();
        assert_eq!(gathered.as_array().unwrap().values().to_vec(), [a, b, c]);
    }

    #[test]
    fn a_throw_reaches_the_caller() {
        let thrower = Function::native(Arity::Variadic, 0, |_, call| Err(throw(call.context)), &[]);
        assert_eq!(
            thrower.call(&mut Heap::of_test(), Value::TRUE, &[]).map_err(catch),
            Err(Value::TRUE)
        );
    }
}
