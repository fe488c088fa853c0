//! Functions: compiled closures, functions written in Rust, and partial applications.

use crate::cell::{CellPtr, handle};
use crate::image::{self, descriptor};
use crate::{Array, Call, Kind, Result, Value, call};
use core::{mem::offset_of, slice};
use tadka_abi::cell::{FunctionCell, Header, MAX_REGISTER_ARITY, VARIADIC_CODE, WORD, arity_code};
use tadka_abi::image::PARTIAL_TAG;

const CODE: usize = offset_of!(FunctionCell, code);
const CAPTURES: usize = size_of::<FunctionCell>();

pub type NativeFn = fn(Call) -> Result<Value>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arity {
    /// At most [`MAX_ARITY`](tadka_abi::cell::MAX_ARITY).
    Exactly(usize),
    Variadic,
}

impl Arity {
    #[inline(always)]
    pub fn accepts(self, count: usize) -> bool {
        self == Arity::Exactly(count) || self == Arity::Variadic
    }

    /// The compiled code that passes a call on to a function written in Rust.
    #[inline(always)]
    fn native_code(self) -> u64 {
        match self {
            Arity::Exactly(count @ ..=MAX_REGISTER_ARITY) => descriptor().native_code[count],
            _ => descriptor().native_code[MAX_REGISTER_ARITY + 1],
        }
    }
}

handle! {
    /// A function. One written in Rust keeps its [`NativeFn`] after its captures.
    Function
}

impl Function {
    #[inline]
    fn new(
        arity: Arity,
        tag: u16,
        code: u64,
        captures: &[&[Value]],
        body: Option<NativeFn>,
    ) -> Function {
        let count: usize = captures.iter().map(|part| part.len()).sum();
        let aux = match arity {
            Arity::Exactly(count) => arity_code(count),
            Arity::Variadic => VARIADIC_CODE,
        };
        let length = Header::split_length(u16::try_from(count).expect("too many captures"), tag);
        let size = CAPTURES + (count + usize::from(body.is_some())) * WORD;
        let cell = CellPtr::allocate(Header::new(Kind::FUNCTION, aux, length), size);
        // SAFETY: the size covers the code, the captures and the body.
        unsafe {
            cell.field::<u64>(CODE).write(code);
            let mut place = cell.field::<Value>(CAPTURES);
            for &capture in captures.iter().copied().flatten() {
                place.write(capture);
                place = place.add(1);
            }
            if let Some(body) = body {
                place.cast::<NativeFn>().write(body);
            }
        }
        Function(cell)
    }

    /// A function written in Rust. It has at most 65,535 captures.
    pub fn native(arity: Arity, tag: u16, body: NativeFn, captures: &[Value]) -> Function {
        Function::new(arity, tag, arity.native_code(), &[captures], Some(body))
    }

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

    #[inline(always)]
    pub fn arity(self) -> Arity {
        match self.0.header().aux {
            VARIADIC_CODE => Arity::Variadic,
            code => Arity::Exactly(usize::from(code - arity_code(0))),
        }
    }

    #[inline(always)]
    pub fn tag(self) -> u16 {
        self.0.header().extra()
    }

    /// The captured values, under the rule of [`Array::values`].
    #[inline(always)]
    pub fn captures<'a>(self) -> &'a [Value] {
        // SAFETY: the header counts the captures.
        unsafe { slice::from_raw_parts(self.0.field(CAPTURES), self.0.header().count().into()) }
    }

    /// Only for functions written in Rust: compiled code makes assumptions about its captures.
    pub fn set_capture(self, index: usize, value: Value) {
        assert!(self.body().is_some() && index < self.captures().len());
        // SAFETY: the index is in bounds.
        unsafe { self.0.store(CAPTURES + index * WORD, value) }
    }

    #[inline(always)]
    fn code(self) -> u64 {
        // SAFETY: every function has this field.
        unsafe { self.0.field::<u64>(CODE).read() }
    }

    /// What the function runs, if it is written in Rust.
    #[inline(always)]
    pub fn body(self) -> Option<NativeFn> {
        let place = self.0.field::<NativeFn>(CAPTURES + size_of_val(self.captures()));
        // SAFETY: only `Function::new` makes functions with this code, and it gives them a body.
        (self.code() == self.arity().native_code()).then(|| unsafe { place.read() })
    }

    /// A number shared by the closures of one function.
    pub fn code_identity(self) -> u64 {
        self.body().map_or(self.code(), |body| body as usize as u64)
    }

    /// The constant that the front end attached to the function's code.
    pub fn info(self) -> Option<Value> {
        let offset = u64::from(image::code_offset(self.code() as usize)?);
        let index = image::functions().binary_search_by_key(&offset, |info| info.code_offset);
        // SAFETY: the table holds constants.
        Some(unsafe { Value::from_bits(image::functions()[index.ok()?].info) })
    }

    #[inline(always)]
    pub fn call(self, context: Value, args: &[Value]) -> Result<Value> {
        call(self.value(), context, args)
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
