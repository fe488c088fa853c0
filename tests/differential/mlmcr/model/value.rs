//! Values: their kinds, their truth and their items.

use super::syntax::Line;
use super::{CLASH, Run, fail, or_fail};
use num_bigint::{BigInt, Sign};
use std::cell::RefCell;
use std::rc::Rc;

pub type Shared<T> = Rc<RefCell<T>>;
/// In the order of their insertion.
pub type Entries = Vec<(Value, Value)>;

#[derive(Clone)]
pub enum Value {
    Null,
    Bool(bool),
    Int(BigInt),
    Flpt(f64),
    Str(Rc<str>),
    Seq(Shared<Vec<Value>>),
    Pseq(Shared<Vec<Value>>),
    Pack(Rc<[Value]>),
    Map(Shared<Entries>),
    Loop(Rc<Range>),
    Subr(Rc<Procedure>),
    Func(Rc<Procedure>),
    Proc(Rc<Procedure>),
    Lookback(String),
}

pub struct Range {
    pub start: BigInt,
    pub stop: BigInt,
    pub step: BigInt,
}

pub struct Procedure {
    pub parameters: Vec<String>,
    pub catch_all: Option<String>,
    /// SNAG and COOK add to a lambda's.
    pub lines: RefCell<Vec<Rc<Line>>>,
}

pub fn shared<T>(content: T) -> Shared<T> {
    Rc::new(RefCell::new(content))
}

impl Value {
    pub fn text(text: impl AsRef<str>) -> Value {
        Value::Str(text.as_ref().into())
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Value::Null => "NULL",
            Value::Bool(_) => "BOOL",
            Value::Int(_) => "INT",
            Value::Flpt(_) => "FLPT",
            Value::Str(_) => "STR",
            Value::Seq(_) => "SEQ",
            Value::Pseq(_) => "PSEQ",
            Value::Pack(_) => "PACK",
            Value::Map(_) => "MAP",
            Value::Loop(_) => "LOOP",
            Value::Subr(_) => "SUBR",
            Value::Func(_) => "FUNC",
            Value::Proc(_) => "PROC",
            Value::Lookback(_) => "LOOKBACK",
        }
    }

    pub fn is_true(&self) -> bool {
        match self {
            Value::Null => false,
            Value::Bool(boolean) => *boolean,
            Value::Int(integer) => integer.sign() != Sign::NoSign,
            Value::Flpt(float) => *float != 0.0,
            _ => self.items().is_none_or(|items| !items.is_empty()),
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Value::Bool(_) | Value::Int(_) | Value::Flpt(_))
    }

    /// A BOOL counts as one.
    pub fn integer(&self) -> Option<BigInt> {
        match self {
            Value::Bool(boolean) => Some(u8::from(*boolean).into()),
            Value::Int(integer) => Some(integer.clone()),
            _ => None,
        }
    }

    /// Of a variable, namespace, register or opcode.
    pub fn name(&self) -> Run<String> {
        if let Value::Str(name) = self { Ok(name.to_uppercase()) } else { fail(CLASH) }
    }

    /// What iterating over it gives now, if it is iterable.
    pub fn items(&self) -> Option<Vec<Value>> {
        Some(match self {
            Value::Str(text) => text.chars().map(|it| Value::text(it.to_string())).collect(),
            Value::Seq(items) | Value::Pseq(items) => items.borrow().clone(),
            Value::Pack(items) => items.to_vec(),
            Value::Map(entries) => entries.borrow().iter().map(|(key, _)| key.clone()).collect(),
            Value::Loop(range) => range.integers().map(Value::Int).collect(),
            _ => return None,
        })
    }

    pub fn items_or(&self, error: &str) -> Run<Vec<Value>> {
        or_fail(self.items(), error)
    }

    /// A STR, SEQ, PSEQ or PACK like this one, with other items.
    pub fn with_items(&self, items: Vec<Value>) -> Value {
        match self {
            Value::Str(_) => Value::text(items.iter().map(Value::to_string).collect::<String>()),
            Value::Seq(_) => Value::Seq(shared(items)),
            Value::Pseq(_) => Value::Pseq(shared(items)),
            _ => Value::Pack(items.into()),
        }
    }
}

impl Range {
    pub fn integers(&self) -> impl Iterator<Item = BigInt> {
        let endless = std::iter::successors(Some(self.start.clone()), |it| Some(it + &self.step));
        endless.take_while(|it| (&self.stop - it).sign() == self.step.sign())
    }
}
