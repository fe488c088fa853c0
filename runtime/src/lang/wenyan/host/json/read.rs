//! `JSON.parse`.

use crate::lang::wenyan::convert::{from_number, units};
use crate::lang::wenyan::decimal;
use crate::lang::wenyan::error::syntax_error;
use crate::lang::wenyan::inspect::SHORT_ESCAPES;
use crate::lang::wenyan::property::{self, Name};
use crate::lang::wenyan::text::Draft;
use crate::{Heap, List, Object, Result, Source, Thrown, Value, check_stack};
use alloc::{format, vec::Vec};

pub fn parse_json(heap: &Heap, text: Value) -> Result {
    let text = units(text)?;
    let mut reader = Reader { text: text.items(heap), position: 0 };
    let value = reader.value()?;
    reader.skip_space();
    if reader.position < reader.text.len() { Err(reader.unexpected()) } else { Ok(value) }
}

struct Reader<'a> {
    text: &'a [u16],
    position: usize,
}

impl Reader<'_> {
    fn unexpected(&self) -> Thrown {
        let what = if self.position < self.text.len() { "token" } else { "end" };
        syntax_error(&format!("Unexpected {what} in JSON at position {}", self.position))
    }

    /// Takes the next unit if it is a character that gives something.
    fn take<T>(&mut self, read: impl FnOnce(char) -> Option<T>) -> Option<T> {
        let taken = read(char::from_u32((*self.text.get(self.position)?).into())?)?;
        self.position += 1;
        Some(taken)
    }

    fn eat(&mut self, choices: &str) -> bool {
        self.take(|c| choices.find(c)).is_some()
    }

    fn expect(&mut self, choices: &str) -> Result<()> {
        if self.eat(choices) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn skip_space(&mut self) {
        while self.eat(" \t\r\n") {}
    }

    fn value(&mut self) -> Result {
        check_stack()?;
        self.skip_space();
        if self.eat("[") {
            let mut items = Vec::new();
            self.each_until("]", |reader| reader.value().map(|item| items.push(item)))?;
            return Ok(List::new(&items).value());
        }
        if self.eat("{") {
            let object = Object::new(None);
            self.each_until("}", |reader| reader.property(object))?;
            return Ok(object.value());
        }
        for (word, value) in [("true", Value::TRUE), ("false", Value::FALSE), ("null", Value::NULL)]
        {
            if self.eat(&word[..1]) {
                return (1..word.len())
                    .try_for_each(|at| self.expect(&word[at..=at]))
                    .map(|()| value);
            }
        }
        if self.eat("\"") { self.rest_of_string() } else { self.number() }
    }

    fn each_until(
        &mut self,
        close: &str,
        mut read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.skip_space();
        if self.eat(close) {
            return Ok(());
        }
        loop {
            read(self)?;
            self.skip_space();
            if !self.eat(",") {
                return self.expect(close);
            }
        }
    }

    fn property(&mut self, object: Object) -> Result<()> {
        self.skip_space();
        self.expect("\"")?;
        let name = Name::of(self.rest_of_string()?)?;
        self.skip_space();
        self.expect(":")?;
        self.value().map(|value| property::set(object, name, value))
    }

    fn rest_of_string(&mut self) -> Result {
        let mut out = Draft::default();
        while !self.eat("\"") {
            let unit = if self.eat("\\") { self.escape() } else { self.plain_unit() };
            out.push(unit.ok_or_else(|| self.unexpected())?);
        }
        out.finish()
    }

    fn plain_unit(&mut self) -> Option<u16> {
        let unit = self.text.get(self.position).filter(|&&unit| unit >= b' '.into())?;
        self.position += 1;
        Some(*unit)
    }

    fn escape(&mut self) -> Option<u16> {
        if self.eat("u") {
            return (0..4)
                .try_fold(0, |unit, _| Some(unit * 16 + self.take(|c| c.to_digit(16))? as u16));
        }
        let escapes = SHORT_ESCAPES.into_iter().chain([('"', '"'), ('/', '/')]);
        self.take(|letter| escapes.clone().find(|pair| pair.1 == letter)).map(|pair| pair.0 as u16)
    }

    fn number(&mut self) -> Result {
        let start = self.position;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("eE") {
            self.eat("+-");
            self.digits()?;
        }
        Ok(from_number(decimal::read(&self.text[start..self.position])))
    }

    fn digits(&mut self) -> Result<()> {
        const DIGITS: &str = "0123456789";
        self.expect(DIGITS)?;
        while self.eat(DIGITS) {}
        Ok(())
    }
}
