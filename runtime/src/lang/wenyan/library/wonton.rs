//! 渾沌經: data as text, with a type before each value.

use crate::lang::wenyan::convert::{Path, from_number, units};
use crate::lang::wenyan::error::{syntax_error, type_error};
use crate::lang::wenyan::property::{self, Name};
use crate::lang::wenyan::text::{self, Draft, Text};
use crate::lang::wenyan::{access, array, decimal};
use crate::services::number::Decimal;
use crate::{Heap, List, Object, Result, Source, Thrown, Value, View, check_stack};
use alloc::{string::String, vec::Vec};

/// Each character of a number, and how it is written.
const NUMERALS: [(char, char); 12] = [
    ('0', '〇'),
    ('1', '一'),
    ('2', '二'),
    ('3', '三'),
    ('4', '四'),
    ('5', '五'),
    ('6', '六'),
    ('7', '七'),
    ('8', '八'),
    ('9', '九'),
    ('-', '負'),
    ('.', '·'),
];
const INDENT: u16 = '\u{3000}' as u16;

/// Packs the properties of any value, or else the items of an array or a string.
pub fn pack_wonton(value: Value, as_array: Value) -> Result {
    let mut packer = Packer::default();
    if as_array == Value::TRUE {
        packer.items(value, iterated(value)?)?;
    } else {
        packer.properties(value)?;
    }
    packer.out.finish()
}

/// What a loop over a value gives.
fn iterated(value: Value) -> Result<List> {
    if let Some(list) = value.as_list() {
        return array::items(list);
    }
    let (mut characters, mut index) = (Vec::new(), 0);
    while let Some(character) = array::unless_hole(access::item_at(value, index.into())?) {
        characters.push(character);
        index += units(character)?.len();
    }
    Ok(List::new(&characters))
}

#[derive(Default)]
struct Packer {
    out: Draft,
    path: Path,
}

impl Packer {
    fn value(&mut self, value: Value) -> Result<()> {
        match value.view() {
            View::Int(number) => self.number(number as f64),
            View::Float(number) => self.number(number),
            View::Bool(truth) => {
                self.out.push_str(if truth { "爻「陽」" } else { "爻「陰」" })
            }
            View::List(list) => self.items(value, array::items(list)?)?,
            View::Object(_) => self.properties(value)?,
            _ => match Text::of(value) {
                Some(text) => self.quoted("言", text)?,
                None => self.out.push_str("元"),
            },
        }
        Ok(())
    }

    fn items(&mut self, container: Value, items: List) -> Result<()> {
        self.nested(container, "列", items.iter().map(|item| (None, item)))
    }

    fn properties(&mut self, container: Value) -> Result<()> {
        let properties = access::properties(container)?.into_iter();
        self.nested(container, "物", properties.map(|(name, value)| (Some(name), value)))
    }

    fn nested(
        &mut self,
        container: Value,
        mark: &str,
        entries: impl Iterator<Item = (Option<Name>, Value)>,
    ) -> Result<()> {
        self.path.descend(container)?;
        self.out.push_str(mark);
        for (name, value) in entries {
            self.new_line()?;
            if let Some(name) = name {
                self.quoted("之", units(name.to_text()?)?)?;
            }
            self.value(value)?;
        }
        self.path.leave();
        self.new_line()?;
        self.out.push_str("也");
        Ok(())
    }

    fn new_line(&mut self) -> Result<()> {
        self.out.push_str("\n");
        (0..self.path.depth()).try_for_each(|_| self.out.push_units(&[INDENT]))
    }

    fn quoted(&mut self, mark: &str, text: Text) -> Result<()> {
        self.out.push_str(mark);
        self.out.push_str("「");
        self.out.push_text(text)?;
        self.out.push_str("」");
        Ok(())
    }

    /// Digit by digit, of which zero has none.
    fn number(&mut self, number: f64) {
        let mut plain = String::from(if number < 0.0 { "-" } else { "" });
        if !number.is_finite() {
            plain = decimal::shortest(number);
        } else if number != 0.0 {
            let shortest = Decimal::shortest(number);
            let (whole, fraction) = decimal::around_point(shortest.digits(), shortest.exponent);
            plain.extend(whole.is_empty().then_some('0'));
            let point = fraction.first().map(|_| b'.');
            plain.extend(whole.into_iter().chain(point).chain(fraction).map(char::from));
        }
        let written = |c| NUMERALS.iter().find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
        self.out.push_str("數「");
        self.out.extend(plain.chars().map(|c| written(c) as u16));
        self.out.push_str("」");
    }
}

/// Gives an object or an array, which is empty if the text does not start as one.
pub fn unpack_wonton(heap: &Heap, text: Value, as_array: Value) -> Result {
    let text = Text::of(text).ok_or_else(|| type_error("渾沌 text must be a string"))?;
    let mut unpacker = Unpacker(text.items(heap));
    match (unpacker.mark(), as_array == Value::TRUE) {
        (Some(mark @ '列'), true) | (Some(mark @ '物'), false) => unpacker.value(mark),
        (_, true) => Ok(List::new(&[]).value()),
        (_, false) => Ok(Object::new(None).value()),
    }
}

fn malformed() -> Thrown {
    syntax_error("Malformed 渾沌 text")
}

/// The text that is still to read.
struct Unpacker<'a>(&'a [u16]);

impl<'a> Unpacker<'a> {
    /// The next character that means something. Any others are passed over.
    fn mark(&mut self) -> Option<char> {
        loop {
            let unit = *self.0.split_off_first()?;
            if let Some(mark) = "物列言數爻元之也「".chars().find(|&mark| mark as u16 == unit)
            {
                return Some(mark);
            }
        }
    }

    /// The mark that starts the next entry of a container, unless that has ended.
    fn entry(&mut self) -> Option<char> {
        self.mark().filter(|&mark| mark != '也')
    }

    fn quoted(&mut self) -> Result<&'a [u16]> {
        self.mark().filter(|&mark| mark == '「').ok_or_else(malformed)?;
        let mut depth = 1;
        let end = self.0.iter().position(|&unit| {
            depth += i32::from(unit == '「' as u16) - i32::from(unit == '」' as u16);
            depth == 0
        });
        let (content, rest) = self.0.split_at(end.ok_or_else(malformed)?);
        self.0 = &rest[1..];
        Ok(content)
    }

    fn value(&mut self, mark: char) -> Result {
        check_stack()?;
        match mark {
            '言' => self.quoted().map(text::new),
            '爻' => Ok((self.quoted()? != ['陰' as u16]).into()),
            '數' => {
                let plain = |&unit: &u16| {
                    NUMERALS
                        .iter()
                        .find(|pair| pair.1 as u16 == unit)
                        .map_or(unit, |pair| pair.0 as u16)
                };
                let digits: Vec<u16> = self.quoted()?.iter().map(plain).collect();
                Ok(from_number(decimal::read(&digits)))
            }
            '元' => Ok(Value::UNDEFINED),
            '列' => self.list().map(List::value),
            '物' => self.object().map(Object::value),
            _ => Err(malformed()),
        }
    }

    fn list(&mut self) -> Result<List> {
        let mut items = Vec::new();
        while let Some(mark) = self.entry() {
            items.push(self.value(mark)?);
        }
        Ok(List::new(&items))
    }

    fn object(&mut self) -> Result<Object> {
        let object = Object::new(None);
        while self.entry().is_some() {
            let name = Name::of(text::new(self.quoted()?))?;
            let mark = self.mark().ok_or_else(malformed)?;
            property::set(object, name, self.value(mark)?);
        }
        Ok(object)
    }
}
