//! Values: their kinds, their equality and how they print.

use super::{Run, TYPE_ERROR};
use crate::digits::{positional, shortest};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

pub type Code = Rc<[Token]>;
/// Globals, a frame's names, or an object's fields.
pub type Table = Rc<RefCell<BTreeMap<Rc<str>, Value>>>;

#[derive(PartialEq)]
pub enum Token {
    Push(Value),
    Word(&'static str),
}

#[derive(Clone)]
pub enum Value {
    Integer(i64),
    Decimal(f64),
    Boolean(bool),
    String(Rc<str>),
    Identifier(Rc<str>),
    List(Rc<[Value]>),
    Block(Code),
    Function(Rc<Function>),
    Object(Table),
}

#[derive(Clone)]
pub struct Function {
    pub code: Code,
    /// How many arguments it still needs.
    pub missing: usize,
    /// `None` until it is curried.
    pub stored: Option<Vec<Value>>,
    pub is_constructor: bool,
    pub globals: Table,
}

impl Value {
    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Boolean(false) | Value::Integer(0) | Value::Decimal(0.0))
    }

    pub fn integer(&self) -> Run<i64> {
        if let Value::Integer(integer) = *self { Ok(integer) } else { Err(TYPE_ERROR) }
    }

    pub fn decimal(&self) -> Run<f64> {
        match *self {
            Value::Integer(integer) => Ok(integer as f64),
            Value::Decimal(decimal) => Ok(decimal),
            _ => Err(TYPE_ERROR),
        }
    }

    /// `None` if either is NaN.
    pub fn order(&self, other: &Value) -> Run<Option<Ordering>> {
        use Value::*;
        Ok(match (self, other) {
            (String(a), String(b)) => a.partial_cmp(b),
            (Integer(a), Integer(b)) => a.partial_cmp(b),
            (Decimal(a), Decimal(b)) => a.partial_cmp(b),
            // If rounding the Integer makes them equal, the Decimal is whole and fits in 128 bits.
            (&Integer(a), &Decimal(b)) => (a as f64, i128::from(a)).partial_cmp(&(b, b as i128)),
            (Decimal(_), Integer(_)) => other.order(self)?.map(Ordering::reverse),
            _ => return Err(TYPE_ERROR),
        })
    }

    pub fn string(self) -> Run<Rc<str>> {
        if let Value::String(string) = self { Ok(string) } else { Err(TYPE_ERROR) }
    }

    pub fn identifier(self) -> Run<Rc<str>> {
        if let Value::Identifier(name) = self { Ok(name) } else { Err(TYPE_ERROR) }
    }

    pub fn object(self) -> Run<Table> {
        if let Value::Object(fields) = self { Ok(fields) } else { Err(TYPE_ERROR) }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        use Value::*;
        match (self, other) {
            (Integer(_) | Decimal(_), _) => matches!(self.order(other), Ok(Some(Ordering::Equal))),
            (Boolean(a), Boolean(b)) => a == b,
            (String(a), String(b)) | (Identifier(a), Identifier(b)) => a == b,
            (List(a), List(b)) => a == b,
            (Block(a), Block(b)) => a == b,
            (Object(a), Object(b)) => a == b,
            (Function(a), Function(b)) => {
                let have_same_arguments = a.stored.iter().flatten().eq(b.stored.iter().flatten());
                (&a.code, a.missing, a.is_constructor) == (&b.code, b.missing, b.is_constructor)
                    && have_same_arguments
            }
            _ => false,
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Value::Integer(integer) => write!(out, "{integer}"),
            Value::Decimal(decimal) => out.write_str(&decimal_text(*decimal)),
            Value::Boolean(boolean) => write!(out, "{boolean}"),
            Value::String(text) | Value::Identifier(text) => out.write_str(text),
            Value::List(items) => {
                let items: Vec<_> = items.iter().map(Value::to_string).collect();
                write!(out, "[ {} ]", items.join(" "))
            }
            Value::Block(_) => out.write_str("{ Codeblock }"),
            Value::Function(function) => {
                write!(out, "{{ {} argument Function ", function.missing)?;
                if let Some(stored) = &function.stored {
                    write!(out, "curried @ {} ", stored.len())?;
                }
                out.write_str("}")
            }
            Value::Object(_) => out.write_str("[Object]"),
        }
    }
}

fn decimal_text(decimal: f64) -> String {
    if !decimal.is_finite() {
        return decimal.to_string().replace("inf", "Infinity");
    }
    let sign = if decimal.is_sign_negative() { "-" } else { "" };
    let (digits, exponent) = shortest(decimal);
    match exponent {
        ..-3 => format!("{sign}{}E{exponent}", positional(&digits, 0)),
        -3..7 => format!("{sign}{}", positional(&digits, exponent)),
        7.. => format!("{sign}{}e+{exponent}", positional(&digits, 0)),
    }
}
