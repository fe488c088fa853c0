//! Functions: compiled closures, and functions written in Rust.

use super::cell::{CellPtr, handle};
use super::image::{self, descriptor};
use super::{Heap, Kind, Span, Value};
use core::mem::offset_of;
use tadka_abi::cell::{FunctionCell, Header, MAX_REGISTER_ARITY, VARIADIC_CODE, WORD, arity_code};

const CODE: usize = offset_of!(FunctionCell, code);
const CAPTURES: usize = size_of::<FunctionCell>();

pub type NativeFn = fn(&mut Heap, Call) -> Result<Value>;

/// What a function written in Rust receives.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub function: Function,
    pub context: Value,
    /// As many as the function's arity says.
    pub args: &'a [Value],
}

impl Call<'_> {
    #[inline(always)]
    pub fn capture(&self, index: usize) -> Value {
        self.function.captures().at(index)
    }
}

/// Stands for the exception in flight. Pass it on with `?`, or [`catch`](crate::catch) it.
#[must_use]
#[derive(Debug, PartialEq, Eq)]
pub struct Thrown(());

impl Thrown {
    pub(crate) const IN_FLIGHT: Thrown = Thrown(());
}

pub type Result<T = Value, E = Thrown> = core::result::Result<T, E>;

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
    pub(crate) fn native_code(self) -> u64 {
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
    pub(crate) fn new(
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

    #[inline(always)]
    pub fn captures(self) -> Span<Value> {
        // SAFETY: the header counts the captures.
        unsafe { Span::new(self.0.field(CAPTURES), self.0.header().count().into()) }
    }

    #[inline(always)]
    pub(crate) fn code(self) -> u64 {
        // SAFETY: every function has this field.
        unsafe { self.0.field::<u64>(CODE).read() }
    }

    /// What the function runs, if it is written in Rust.
    #[inline(always)]
    pub fn body(self) -> Option<NativeFn> {
        let place = self.0.field::<NativeFn>(CAPTURES + self.captures().len() * WORD);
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
}
