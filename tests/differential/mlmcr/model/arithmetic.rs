//! Python's arithmetic, and the joining and repeating of arrays.

use super::conversion::{finite, to_float};
use super::value::{Value, shared};
use super::{CLASH, OPERAND_COUNT, Run, UNSUPPORTED, fail, or_fail};
use num_bigint::{BigInt, Sign};

pub const OPCODES: &str = "ADD SUB MUL DIV FDIV MOD POW ABS POS NEG";

pub fn compute(opcode: &str, operands: &[Value]) -> Run<Value> {
    match (matches!(opcode, "ABS" | "POS" | "NEG"), operands) {
        (true, [operand]) => unary(opcode, operand),
        (false, [first, rest @ ..]) if !rest.is_empty() => {
            rest.iter().try_fold(first.clone(), |a, b| binary(opcode, &a, b))
        }
        _ => fail(OPERAND_COUNT),
    }
}

fn unary(opcode: &str, operand: &Value) -> Run<Value> {
    Ok(match (opcode, operand, operand.integer()) {
        ("ABS", _, Some(integer)) => Value::Int(integer.magnitude().clone().into()),
        ("NEG", _, Some(integer)) => Value::Int(-integer),
        (_, _, Some(integer)) => Value::Int(integer),
        ("ABS", Value::Flpt(float), _) => Value::Flpt(float.abs()),
        ("NEG", Value::Flpt(float), _) => Value::Flpt(-float),
        (_, Value::Flpt(_), _) => operand.clone(),
        ("ABS", ..) => return fail(UNSUPPORTED),
        _ => return fail("Type error"),
    })
}

pub fn binary(opcode: &str, a: &Value, b: &Value) -> Run<Value> {
    if a.is_number() && b.is_number() {
        if matches!(opcode, "DIV" | "FDIV" | "MOD") && !b.is_true() {
            return fail("Number error");
        }
        return match (a.integer(), b.integer()) {
            (Some(a), Some(b)) if opcode != "POW" || b.sign() != Sign::Minus => ints(opcode, a, b),
            _ => floats(opcode, to_float(a)?, to_float(b)?).map(Value::Flpt),
        };
    }

    let is_array =
        |it: &Value| matches!(it, Value::Str(_) | Value::Seq(_) | Value::Pseq(_) | Value::Pack(_));
    match opcode {
        _ if [a, b].iter().any(|it| !it.is_number() && !is_array(it)) => fail(UNSUPPORTED),
        "ADD" => join(a, b),
        "MUL" if is_array(a) => repeat(a, b),
        "MUL" => repeat(b, a),
        _ => fail(UNSUPPORTED),
    }
}

fn join(a: &Value, b: &Value) -> Run<Value> {
    let takes_any_array = matches!(a, Value::Seq(_) | Value::Pseq(_));
    if !takes_any_array && a.type_name() != b.type_name() {
        return fail(CLASH);
    }
    Ok(new_array(a, [a.items_or(CLASH)?, b.items_or(CLASH)?].concat()))
}

fn repeat(array: &Value, count: &Value) -> Run<Value> {
    let count = usize::try_from(or_fail(count.integer(), CLASH)?).unwrap_or(0);
    Ok(new_array(array, vec![array.items_or(CLASH)?; count].concat()))
}

fn new_array(first_operand: &Value, items: Vec<Value>) -> Value {
    match first_operand {
        Value::Pseq(_) => Value::Seq(shared(items)),
        _ => first_operand.with_items(items),
    }
}

fn ints(opcode: &str, a: BigInt, b: BigInt) -> Run<Value> {
    let floored_remainder = || (&a % &b + &b) % &b;
    Ok(Value::Int(match opcode {
        "ADD" => a + b,
        "SUB" => a - b,
        "MUL" => a * b,
        "DIV" => return true_quotient(&a, &b).map(Value::Flpt),
        "FDIV" => (&a - floored_remainder()) / &b,
        "MOD" => floored_remainder(),
        _ => a.pow(b.try_into().expect("the generators keep exponents small")),
    }))
}

/// Every tie between two floats ends within these places, so one more digit settles the rounding.
fn true_quotient(a: &BigInt, b: &BigInt) -> Run<f64> {
    const PLACES: u32 = 1075;
    let scaled = a.magnitude() * BigInt::from(10).pow(PLACES).magnitude();
    let is_inexact = (&scaled % b.magnitude()).bits() > 0;
    let sign = if (a.sign() == Sign::Minus) == (b.sign() == Sign::Minus) { "" } else { "-" };
    finite(&format!("{sign}{}.{}e-{PLACES}", scaled / b.magnitude(), u8::from(is_inexact)))
}

fn floats(opcode: &str, a: f64, b: f64) -> Run<f64> {
    Ok(match opcode {
        "ADD" => a + b,
        "SUB" => a - b,
        "MUL" => a * b,
        "DIV" => a / b,
        "FDIV" => floored_division(a, b).0,
        "MOD" => floored_division(a, b).1,
        _ if a.is_finite() && b.is_finite() && !a.powf(b).is_finite() => {
            return fail("Number error");
        }
        _ => a.powf(b),
    })
}

/// Gives the quotient and the remainder.
fn floored_division(a: f64, b: f64) -> (f64, f64) {
    let mut remainder = a % b;
    let mut quotient = (a - remainder) / b;
    if remainder == 0.0 {
        remainder = remainder.copysign(b);
    } else if (remainder < 0.0) != (b < 0.0) {
        remainder += b;
        quotient -= 1.0;
    }

    // The quotient is whole but for its rounding error.
    let floor = quotient.floor();
    let whole = if quotient - floor > 0.5 { floor + 1.0 } else { floor };
    (if quotient == 0.0 { quotient.copysign(a / b) } else { whole }, remainder)
}
