//! `JSON.stringify`.

use crate::lang::wenyan::apply::call_back;
use crate::lang::wenyan::convert::{Path, to_text, units};
use crate::lang::wenyan::error::type_error;
use crate::lang::wenyan::inspect::short_escape;
use crate::lang::wenyan::text::{self, Draft, Text};
use crate::lang::wenyan::{access, array};
use crate::{Heap, List, Result, Source, Value, View};
use alloc::{vec, vec::Vec};
use core::fmt::Write;

const MAX_INDENT: usize = 10;

pub fn stringify(heap: &mut Heap, value: Value, replacer: Value, indent: Value) -> Result {
    let indent = match Text::of(indent) {
        Some(text) => text.read(|units| units[..units.len().min(MAX_INDENT)].to_vec()),
        None => vec![b' '.into(); (indent.as_number().unwrap_or(0.0) as usize).min(MAX_INDENT)],
    };
    let mut writer =
        Writer { heap, out: Draft::default(), replacer, indent, path: Path::default() };
    match writer.replaced(text::new(&[]), value)? {
        Some(value) => writer.value(value).and_then(|()| writer.out.finish()),
        None => Ok(Value::UNDEFINED),
    }
}

struct Writer<'a> {
    heap: &'a mut Heap,
    out: Draft,
    replacer: Value,
    indent: Vec<u16>,
    path: Path,
}

impl Writer<'_> {
    /// What to write for a property, if anything.
    fn replaced(&mut self, key: Value, mut value: Value) -> Result<Option<Value>> {
        if let Some(function) = self.replacer.as_function() {
            value = call_back(self.heap, function, to_text(key)?, &[value])?;
        }
        Ok((value != Value::UNDEFINED && value.as_function().is_none()).then_some(value))
    }

    fn value(&mut self, value: Value) -> Result<()> {
        match (value.view(), Text::of(value)) {
            (_, Some(text)) => self.string(text),
            (View::Float(number), _) if !number.is_finite() => self.out.push_str("null"),
            (View::List(list), _) => {
                self.enclosed(value, ["[", "]"], |writer| writer.items(list))?
            }
            (View::Object(_), _) => {
                self.enclosed(value, ["{", "}"], |writer| writer.properties(value))?
            }
            _ => self.out.push_text(units(value)?)?,
        }
        Ok(())
    }

    /// `content` says how many entries it wrote.
    fn enclosed(
        &mut self,
        container: Value,
        [open, close]: [&str; 2],
        content: impl FnOnce(&mut Self) -> Result<usize>,
    ) -> Result<()> {
        if !self.path.enter(container)? {
            return Err(type_error("Converting circular structure to JSON"));
        }
        self.out.push_str(open);
        let count = content(self)?;
        self.path.leave();
        if count > 0 {
            self.new_line()?;
        }
        self.out.push_str(close);
        Ok(())
    }

    fn new_line(&mut self) -> Result<()> {
        if self.indent.is_empty() {
            return text::check_length(self.out.len());
        }
        self.out.push_str("\n");
        (0..self.path.depth()).try_for_each(|_| self.out.push_units(&self.indent))
    }

    fn start_entry(&mut self, earlier: usize) -> Result<()> {
        self.out.push_str(if earlier == 0 { "" } else { "," });
        self.new_line()
    }

    fn items(&mut self, list: List) -> Result<usize> {
        let length = array::length(list);
        array::check_length(length)?;
        for index in 0..length {
            self.start_entry(index)?;
            let item = self.replaced(index.into(), access::get(list.value(), index.into())?)?;
            self.value(item.unwrap_or(Value::NULL))?;
        }
        Ok(length)
    }

    fn properties(&mut self, object: Value) -> Result<usize> {
        let mut count = 0;
        for key in self.replacer.as_list().map_or_else(|| access::keys(object), Ok)?.iter() {
            let Some(key) = array::unless_hole(key) else { continue };
            let Some(value) = self.replaced(key, access::get(object, key)?)? else { continue };
            self.start_entry(count)?;
            self.string(units(key)?);
            self.out.push_str(if self.indent.is_empty() { ":" } else { ": " });
            self.value(value)?;
            count += 1;
        }
        Ok(count)
    }

    fn string(&mut self, text: Text) {
        self.out.push_str("\"");
        for decoded in char::decode_utf16(text.items(self.heap).iter().copied()) {
            let _ = match decoded.map(|c| (c, short_escape(c))) {
                Ok((_, Some(letter)) | (letter @ '"', _)) => write!(self.out, "\\{letter}"),
                Ok((c @ ' '.., _)) => self.out.write_char(c),
                Ok((control, _)) => write!(self.out, "\\u{:04x}", u32::from(control)),
                Err(lone) => write!(self.out, "\\u{:04x}", lone.unpaired_surrogate()),
            };
        }
        self.out.push_str("\"");
    }
}
