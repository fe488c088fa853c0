//! Tells mlmcr's types apart.

use super::loops::Loop;
use super::maps::Map;
use super::numbers::Number;
use super::text::Text;
use crate::{Array, Foreign, Kind, List, Span, Value};
use tadka_abi::natives::mlmcr::{
    GROWN_TEXT, LARGE_LOOP, LOOKBACK, PROCEDURE, PSEQ, SMALL_LOOP, WIDE_TEXT, procedure,
};

/// A value taken apart.
#[derive(Clone, Copy)]
pub enum Typed {
    Null,
    Number(Number),
    Text(Text),
    Seq(List),
    Pseq(List),
    Pack(Array),
    Map(Foreign<Map>),
    Loop(Loop),
    Procedure(Array),
    Lookback,
}

impl Typed {
    #[inline]
    pub fn of(value: Value) -> Typed {
        let typed = match value.kind() {
            Kind::STRING | WIDE_TEXT | GROWN_TEXT => Text::of(value).map(Typed::Text),
            Kind::LIST => value.as_list().map(Typed::Seq),
            Kind::ARRAY => value.as_array().map(Typed::Pack),
            Kind::FOREIGN if let Some(map) = value.as_foreign() => Some(Typed::Map(map)),
            PSEQ => value.as_record(PSEQ).and_then(|pseq| pseq.at(0).as_list()).map(Typed::Pseq),
            SMALL_LOOP | LARGE_LOOP => Loop::of(value).map(Typed::Loop),
            PROCEDURE => value.as_record(PROCEDURE).map(Typed::Procedure),
            LOOKBACK => Some(Typed::Lookback),
            _ => Number::of(value).map(Typed::Number),
        };
        typed.unwrap_or(Typed::Null)
    }

    /// The items of a SEQ, PSEQ or PACK.
    #[inline]
    pub fn values(self) -> Option<Span<Value>> {
        match self {
            Typed::Seq(list) | Typed::Pseq(list) => Some(list.values()),
            Typed::Pack(array) => Some(array.values()),
            _ => None,
        }
    }
}

pub fn new_pseq(list: List) -> Value {
    Array::record(PSEQ, &[list.value()]).value()
}

pub fn type_name(value: Value) -> Value {
    Value::string(match Typed::of(value) {
        Typed::Null => "NULL",
        Typed::Number(_) if value.as_bool().is_some() => "BOOL",
        Typed::Number(Number::Float(_)) => "FLPT",
        Typed::Number(_) => "INT",
        Typed::Text(_) => "STR",
        Typed::Seq(_) => "SEQ",
        Typed::Pseq(_) => "PSEQ",
        Typed::Pack(_) => "PACK",
        Typed::Map(_) => "MAP",
        Typed::Loop(_) => "LOOP",
        Typed::Procedure(record) => return record.at(procedure::TYPE as usize),
        Typed::Lookback => "LOOKBACK",
    })
}

pub fn truth(value: Value) -> bool {
    match Typed::of(value) {
        Typed::Null => false,
        Typed::Number(number) => !number.is_zero(),
        Typed::Text(text) => text.len() > 0,
        Typed::Seq(list) | Typed::Pseq(list) => !list.is_empty(),
        Typed::Pack(array) => !array.is_empty(),
        Typed::Map(map) => !map.borrow().is_empty(),
        Typed::Loop(range) => range.reaches(range.start),
        Typed::Procedure(_) | Typed::Lookback => true,
    }
}
