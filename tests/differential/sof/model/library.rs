//! The built-in modules, written in SOF, and the native functions under them.

use super::value::Value;
use super::{Run, TYPE_ERROR, Unwind, format, syntax};

pub const NATIVE_ERROR: Unwind = Unwind::Error("NativeError");

/// Its names are ones that no generated predicate reads.
const LIST: &str = "
    { filter:items def filter:test def 0 filter:next def
      [ { filter:next . filter:items . idx ; swap pop filter:next 1 +
          dup filter:test : not { pop } swap if }
        { filter:items . length ; swap pop filter:next . > } while ]
      return } 2 function filter dexport";

const OP: &str = "
    { + } add dexport { - } subtract dexport { * } multiply dexport { / } divide dexport
    { % } mod dexport { << } shiftLeft dexport { >> } shiftRight dexport
    { and } land dexport { or } lor dexport { xor } lxor dexport { not } lnot dexport
    { < } less dexport { <= } lessEqual dexport { > } greater dexport { >= } greaterEqual dexport
    { = } equal dexport { /= } notEqual dexport
    { . } call dexport { : } doubleCall dexport { ; } methodCall dexport { , } fieldCall dexport
    { def } define dexport { globaldef } globalDefine dexport
    { pop } stackPop dexport { swap } stackSwap dexport { dup } stackDuplicate dexport";

pub fn source(name: &str) -> Option<String> {
    match name {
        "preamble" => Some(preamble("dexport")),
        "list" => Some(LIST.into()),
        "op" => Some(OP.into()),
        "math" => Some(format!(
            "{} abs dexport {} sqrt dexport {} PI dexport",
            builtin("abs"),
            builtin("sqrt"),
            std::f64::consts::PI
        )),
        _ => None,
    }
}

/// Each name is bound with the word `binder`.
pub fn preamble(binder: &str) -> String {
    let mut definitions = vec![
        "{ } id".to_owned(),
        "{ pop return } 2 function const".to_owned(),
        "{ b def a def [ a . b . ] return } 2 function pair".to_owned(),
        "{ not not return } 1 function convert:bool".to_owned(),
        builtin("convertInt") + " convert:int",
        builtin("convertFloat") + " convert:decimal",
        builtin("convertString") + " convert:string",
    ];
    for count in 0..10 {
        let signature = format!("Formatting#fmt(StringPrimitive{})", ",Stackable".repeat(count));
        definitions.push(format!("{} fmt'{count}", wrapper(&signature, count + 1)));
    }
    definitions.iter().map(|definition| format!("{definition} {binder}\n")).collect()
}

fn builtin(name: &str) -> String {
    wrapper(&format!("Builtins#{name}(Stackable)"), 1)
}

fn wrapper(signature: &str, arity: usize) -> String {
    format!("{{ \"klfr.sof.lib.{signature}\" nativecall return }} {arity} function")
}

/// Gives the native's name and how many arguments it takes.
pub fn parse_signature(signature: &str) -> Run<(&str, usize)> {
    let parts = signature.strip_prefix("klfr.sof.lib.").and_then(|rest| rest.split_once('('));
    let (name, parameters) = parts.ok_or(NATIVE_ERROR)?;
    Ok((name, parameters.split(',').count()))
}

pub fn native(name: &str, arguments: &[Value]) -> Run<Value> {
    Ok(match (name, arguments) {
        ("Builtins#convertInt", [value]) => match as_number(value)? {
            Value::Decimal(_) if matches!(value, Value::String(_)) => return Err(TYPE_ERROR),
            Value::Decimal(decimal) => Value::Integer(decimal.round() as i64),
            integer => integer,
        },
        ("Builtins#convertFloat", [value]) => Value::Decimal(as_number(value)?.decimal()?),
        ("Builtins#convertString", [value]) => Value::String(value.to_string().into()),
        ("Builtins#abs", [Value::Integer(integer)]) => Value::Integer(integer.wrapping_abs()),
        ("Builtins#abs", [number]) => Value::Decimal(number.decimal()?.abs()),
        ("Builtins#sqrt", [number]) => Value::Decimal(number.decimal()?.sqrt()),
        ("Formatting#fmt", [Value::String(pattern), values @ ..]) => {
            Value::String(format::format(pattern, values)?.into())
        }
        _ => return Err(NATIVE_ERROR),
    })
}

fn as_number(value: &Value) -> Run<Value> {
    match value {
        Value::Integer(_) | Value::Decimal(_) => Ok(value.clone()),
        &Value::Boolean(boolean) => Ok(Value::Integer(boolean.into())),
        Value::String(text) => syntax::number(text.trim()).ok_or(TYPE_ERROR),
        _ => Err(TYPE_ERROR),
    }
}
