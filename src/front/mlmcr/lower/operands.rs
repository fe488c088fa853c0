//! Reads a line's operands.

use super::emitter::Emitter;
use super::facts::{Fact, Group, Slot};
use super::names::{Class, Name};
use super::variables::Holder;
use crate::front::mlmcr::syntax::{GLOBAL_PREFIX, LOCAL_PREFIX, Operand};
use crate::ir::{Constant, Op, Value};
use tadka_abi::natives::mlmcr::{self as rt, LOOKBACK, error};

/// An operand that has been read. Text and lookbacks become values only if they are used as such.
#[derive(Clone, Copy)]
pub enum Arg<'a> {
    Text(&'a str),
    Lookback(&'a str),
    Constant(Value, Constant),
    /// With where it was read from.
    Value(Value, Option<Slot>),
}

impl Arg<'_> {
    pub fn slot(self) -> Option<Slot> {
        if let Arg::Value(_, slot) = self { slot } else { None }
    }
}

impl From<Value> for Arg<'_> {
    fn from(value: Value) -> Self {
        Arg::Value(value, None)
    }
}

impl<'a> Emitter<'_, 'a> {
    pub fn operand(&mut self, operand: &'a Operand) -> Arg<'a> {
        let mut constant = |constant| Arg::Constant(self.b.constant(constant), constant);
        match operand {
            &Operand::Int(number) => constant(Constant::Int(number)),
            &Operand::Float(number) => constant(Constant::float(number)),
            &Operand::Bool(truth) => constant(Constant::Bool(truth)),
            Operand::Big(digits) => self.big_integer(digits).into(),
            Operand::Malformed(text) => {
                self.fail(error::NUMBER, &format!("{text} is not a number"));
                self.b.null().into()
            }
            Operand::Text(text) | Operand::CatchAll(text) => Arg::Text(text),
            Operand::Lookback(name) => Arg::Lookback(name),
            Operand::Register(name) => {
                let key = self.round.keys.of_register(name);
                self.read(Holder::Top, Name::Literal(key))
            }
            Operand::Variable(reference) | Operand::Application(reference) => {
                let path = self.literal_path(reference, Class::Variable);
                let is_local = path.namespace.literal() == Some(rt::key::DEFAULT)
                    && reference.name.starts_with(LOCAL_PREFIX);
                let holder = if is_local { Holder::Scope } else { Holder::named(path.namespace) };
                self.read(holder, path.member)
            }
        }
    }

    /// Converts the digits when they are first needed.
    fn big_integer(&mut self, digits: &str) -> Value {
        let global = self.round.program.global("literal", Constant::Unset);
        let known = self.b.load_global(global);
        self.or_else(known, |e| {
            let digits = e.text(digits);
            let number = e.b.native(&rt::to_int, &[digits]);
            e.b.store_global(global, number);
            number
        })
    }

    /// The value of an operand, for a use that may keep it.
    pub fn value(&mut self, arg: Arg) -> Value {
        match arg {
            Arg::Value(_, Some(slot)) => self.note_copied(slot),
            Arg::Text(text)
                if text.starts_with(GLOBAL_PREFIX) || text.starts_with(LOCAL_PREFIX) =>
            {
                self.round.facts.note(Fact::NamesAreValues);
            }
            Arg::Lookback(name) => {
                let key = self.round.keys.of(name);
                self.round.facts.add(Group::Lookbacks, key as usize);
            }
            _ => {}
        }
        self.unnoted_value(arg)
    }

    pub fn values(&mut self, args: &[Arg]) -> Vec<Value> {
        args.iter().map(|&arg| self.value(arg)).collect()
    }

    /// The value of an operand, for a use that only looks at it.
    pub fn unnoted_value(&mut self, arg: Arg) -> Value {
        match arg {
            Arg::Text(text) => self.text(text),
            Arg::Lookback(name) => {
                let key = self.round.keys.of(name);
                let key = self.b.int(key.into());
                self.b.emit(Op::New(LOOKBACK), &[key])
            }
            Arg::Constant(value, _) | Arg::Value(value, _) => value,
        }
    }
}
