//! What JavaScript offers to a name: its global functions, constants and methods.

use super::tree::Literal;
use crate::ir::Unary;
use tadka_abi::natives::{Native, wenyan as native};

pub struct Builtin {
    /// As a program spells it.
    pub path: &'static str,
    pub code: Code,
}

impl Builtin {
    /// For the few that tell a missing argument from an undefined one.
    pub fn result_without_arguments(&self) -> Option<Literal> {
        match self.path {
            "Number" => Some(Literal::Number(0.0)),
            "String" => Some(Literal::text("")),
            _ => None,
        }
    }
}

/// How a builtin is carried out.
#[derive(Clone, Copy)]
pub enum Code {
    /// By a runtime function, whose first argument is the receiver if it is a method.
    Plain(&'static Native),
    /// Likewise, with each argument converted to a number first.
    Numeric(&'static Native),
    /// By a runtime function that takes one array of all the arguments.
    Gathered(&'static Native),
    /// `Math.min` and `Math.max`: gathered, unless there are two numbers.
    Extreme {
        is_max: bool,
    },
    Float(Unary),
    /// Gives an int where it can.
    Whole(Unary),
    Abs,
    ToNumber,
    ToBool,
    IsArray,
    Push,
    Print,
}

impl Code {
    /// How many arguments it looks at, unless it looks at all.
    pub fn arity(self) -> Option<usize> {
        match self {
            Code::Plain(native) | Code::Numeric(native) => {
                (!native.variadic).then_some(native.arity)
            }
            Code::Gathered(_) | Code::Extreme { .. } | Code::Push | Code::Print => None,
            _ => Some(1),
        }
    }
}

macro_rules! builtins {
    ($($path:literal $code:expr,)*) => {{
        #[allow(unused_imports)]
        use {Code::*, native::*};
        &[$(Builtin { path: $path, code: $code },)*]
    }};
}

pub static PRINT: Builtin = Builtin { path: "console.log", code: Code::Print };
pub static PUSH: Builtin = Builtin { path: "push", code: Code::Push };
pub static CONCAT: Builtin = Builtin { path: "concat", code: Code::Plain(&native::concat) };
pub static SLICE: Builtin = Builtin { path: "slice", code: Code::Plain(&native::slice) };

static FUNCTIONS: &[Builtin] = builtins! {
    "parseInt" Plain(&parse_int), "parseFloat" Plain(&parse_float),
    "isNaN" Numeric(&is_nan), "isFinite" Numeric(&is_finite),
    "Number" ToNumber, "String" Plain(&to_text), "Boolean" ToBool,

    "Math.abs" Abs, "Math.sqrt" Float(Unary::Sqrt), "Math.sign" Numeric(&sign),
    "Math.floor" Whole(Unary::Floor), "Math.ceil" Whole(Unary::Ceil),
    "Math.trunc" Whole(Unary::Truncate), "Math.round" Numeric(&round),
    "Math.min" Extreme { is_max: false }, "Math.max" Extreme { is_max: true },
    "Math.hypot" Gathered(&hypot), "Math.pow" Numeric(&pow), "Math.exp" Numeric(&exp),
    "Math.log" Numeric(&log), "Math.log2" Numeric(&log2), "Math.log10" Numeric(&log10),
    "Math.sin" Numeric(&sin), "Math.cos" Numeric(&cos), "Math.tan" Numeric(&tan),
    "Math.asin" Numeric(&asin), "Math.acos" Numeric(&acos), "Math.atan" Numeric(&atan),
    "Math.atan2" Numeric(&atan2), "Math.random" Plain(&random),

    "Number.isInteger" Plain(&is_integer), "Number.isNaN" Plain(&is_nan),
    "Number.isFinite" Plain(&is_finite),
    "String.fromCharCode" Gathered(&from_char_code),
    "String.fromCodePoint" Gathered(&from_code_point),
    "Array.isArray" IsArray, "Object.keys" Plain(&keys), "Object.values" Plain(&values),
    "JSON.stringify" Plain(&stringify), "JSON.parse" Plain(&parse_json), "Date.now" Plain(&now),

    "process.stdout.write" Plain(&write), "process.exit" Plain(&exit),
    "require('fs').readFileSync" Plain(&read_file),
};

/// Only the standard library sees these.
static PRIVATE_FUNCTIONS: &[Builtin] = builtins! {
    "$scale" Numeric(&scale_by_power_of_two), "$exponent" Numeric(&binary_exponent),
    "$pack" Plain(&pack_wonton), "$unpack" Plain(&unpack_wonton),
    "$zoneOffset" Plain(&zone_offset), "$lunarDate" Plain(&lunar_date),
    "$monthFigures" Plain(&month_figures), "$leapFigures" Plain(&leap_figures),
};

static METHODS: &[Builtin] = builtins! {
    "charAt" Plain(&char_at), "charCodeAt" Plain(&char_code_at), "codePointAt" Plain(&code_point_at),
    "startsWith" Plain(&starts_with), "endsWith" Plain(&ends_with), "substring" Plain(&substring),
    "split" Plain(&split), "trim" Plain(&trim), "repeat" Plain(&repeat), "replace" Plain(&replace),
    "padStart" Plain(&pad_start), "padEnd" Plain(&pad_end),
    "toUpperCase" Plain(&to_upper_case), "toLowerCase" Plain(&to_lower_case),

    "indexOf" Plain(&index_of), "includes" Plain(&includes),
    "toString" Plain(&to_string), "toFixed" Plain(&to_fixed),

    "pop" Plain(&pop), "shift" Plain(&shift), "unshift" Plain(&unshift), "splice" Plain(&splice),
    "join" Plain(&join), "reverse" Plain(&reverse), "fill" Plain(&fill),
    "sort" Plain(&sort), "map" Plain(&map), "filter" Plain(&filter),
};

static CONSTANTS: [(&str, Literal); 9] = [
    ("undefined", Literal::Undefined),
    ("null", Literal::Null),
    ("true", Literal::Bool(true)),
    ("false", Literal::Bool(false)),
    ("NaN", Literal::Number(f64::NAN)),
    ("Infinity", Literal::Number(f64::INFINITY)),
    ("Math.PI", Literal::Number(std::f64::consts::PI)),
    ("Math.E", Literal::Number(std::f64::consts::E)),
    ("Number.MAX_SAFE_INTEGER", Literal::Number(((1_u64 << f64::MANTISSA_DIGITS) - 1) as f64)),
];

/// The globals of JavaScript, Node and browsers that tadka does not have.
const UNSUPPORTED: &str = "\
    AbortController AggregateError ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Blob \
    Buffer DataView Error EvalError Event EventTarget FinalizationRegistry Float32Array \
    Float64Array Function Image Int16Array Int32Array Int8Array Intl Map Promise Proxy RangeError \
    ReferenceError Reflect RegExp Set SharedArrayBuffer Symbol SyntaxError TextDecoder TextEncoder \
    TypeError URIError URL URLSearchParams Uint16Array Uint32Array Uint8Array Uint8ClampedArray \
    WeakMap WeakRef WeakSet WebAssembly WebSocket Worker XMLHttpRequest __dirname __filename alert \
    arguments atob btoa clearImmediate clearInterval clearTimeout confirm crypto decodeURI \
    decodeURIComponent document encodeURI encodeURIComponent escape eval exports fetch global \
    globalThis localStorage location module navigator performance prompt queueMicrotask \
    requestAnimationFrame require self sessionStorage setImmediate setInterval setTimeout \
    structuredClone this unescape window";

pub fn function(path: &str, is_library: bool) -> Option<&'static Builtin> {
    let private = if is_library { PRIVATE_FUNCTIONS } else { &[] };
    FUNCTIONS.iter().chain(private).chain([&PRINT]).find(|builtin| builtin.path == path)
}

pub fn method(name: &str) -> Option<&'static Builtin> {
    METHODS.iter().chain([&PUSH, &CONCAT, &SLICE]).find(|builtin| builtin.path == name)
}

pub fn constant(path: &str) -> Option<Literal> {
    CONSTANTS.iter().find(|constant| constant.0 == path).map(|constant| constant.1.clone())
}

/// Every global function and constant.
pub fn paths() -> impl Iterator<Item = &'static str> {
    let functions = FUNCTIONS.iter().chain([&PRINT]).map(|builtin| builtin.path);
    functions.chain(CONSTANTS.iter().map(|constant| constant.0))
}

/// Whether something, such as `Math`, holds functions or constants.
pub fn is_namespace(path: &str) -> bool {
    paths().any(|inner| inner.strip_prefix(path).is_some_and(|rest| rest.starts_with('.')))
}

pub fn is_unsupported(name: &str) -> bool {
    UNSUPPORTED.split(' ').any(|global| global == name)
}
