//! Values as Node's `console.log` shows them.

mod layout;

use super::convert::units;
use super::property::Name;
use super::text::{self, Text};
use super::{access, apply, array, error};
use crate::{List, Result, Value, View};
use alloc::{format, string::String, vec::Vec};
use core::fmt::Write;
use layout::{INDENT, LINE_WIDTH};

/// Containers inside this many others are only named.
const MAX_DEPTH: usize = 3;
const MAX_ITEMS: usize = 100;

pub fn inspect(value: Value) -> Result<String> {
    Inspector::default().value(value)
}

#[derive(Default)]
struct Inspector {
    path: Vec<Value>,
    /// The containers that were found inside themselves, numbered from one.
    circular: Vec<Value>,
}

impl Inspector {
    fn indent(&self) -> usize {
        self.path.len() * INDENT
    }

    fn value(&mut self, value: Value) -> Result<String> {
        let plain = |value| units(value).map(Text::to_utf8);
        Ok(match value.view() {
            View::Float(zero) if zero == 0.0 && zero.is_sign_negative() => "-0".into(),
            View::Object(object) if error::is_error(object) => format!("[{}]", plain(value)?),
            View::Object(_) | View::List(_) => self.container(value)?,
            View::Function(function) => match apply::name_of(function) {
                Some(name) => format!("[Function: {}]", plain(name)?),
                None => "[Function (anonymous)]".into(),
            },
            _ => Text::of(value)
                .map_or_else(|| plain(value), |text| Ok(text.read(|units| self.string(units))))?,
        })
    }

    /// A long string is broken after each line end.
    fn string(&self, text: &[u16]) -> String {
        const PUNCTUATION: usize = "'' +".len();
        if text.len() + self.indent() + PUNCTUATION <= LINE_WIDTH {
            return quoted(text);
        }
        let lines: Vec<_> =
            text.split_inclusive(|&unit| unit == b'\n'.into()).map(quoted).collect();
        lines.join(&format!(" +\n{:1$}", "", self.indent() + INDENT))
    }

    fn reference(&self, container: Value) -> Option<usize> {
        self.circular.iter().position(|&other| other == container).map(|index| index + 1)
    }

    fn container(&mut self, container: Value) -> Result<String> {
        if self.path.contains(&container) {
            self.circular.extend(self.reference(container).is_none().then_some(container));
            return Ok(format!("[Circular *{}]", self.reference(container).unwrap_or_default()));
        }
        let (list, properties) = (container.as_list(), access::properties(container)?);
        let (brackets, name) =
            if list.is_some() { (['[', ']'], "[Array]") } else { (['{', '}'], "[Object]") };
        if properties.is_empty() && list.is_none_or(|list| array::length(list) == 0) {
            return Ok(String::from_iter(brackets));
        }
        if self.path.len() == MAX_DEPTH {
            return Ok(name.into());
        }
        let item_count = properties.partition_point(|p| list.is_some() && p.0.index().is_some());
        let (items, named) = properties.split_at(item_count);
        self.path.push(container);
        let (mut entries, is_cut) =
            list.map_or(Ok(Default::default()), |l| self.items(l, items))?;
        for &(name, value) in named {
            entries.push(format!("{}: {}", key(name)?, self.value(value)?));
        }
        self.path.pop();

        let prefix = self.reference(container).map(|number| format!("<ref *{number}>"));
        let is_number = |index| list.and_then(|l| l.get(index)?.as_number()).is_some();
        let are_numbers = (0..entries.len()).all(is_number);
        let rows = list.and_then(|_| layout::rows(&entries, is_cut, are_numbers, self.indent()));
        Ok(layout::enclose(prefix, brackets, rows.ok_or(entries), self.indent()))
    }

    /// An entry for each item or run of holes, and whether the last one stands for all the rest.
    fn items(&mut self, list: List, items: &[(Name, Value)]) -> Result<(Vec<String>, bool)> {
        let counted = |count, adjective| {
            format!("{count} {adjective} item{}", if count == 1 { "" } else { "s" })
        };
        let (mut entries, mut items) = (Vec::new(), items.iter().peekable());
        let (mut next, length) = (0, array::length(list));
        while next < length && entries.len() < MAX_ITEMS {
            if let Some(&(_, item)) = items.next_if(|item| item.0.index() == Some(next)) {
                entries.push(self.value(item)?);
                next += 1;
            } else {
                let end = items.peek().and_then(|item| item.0.index()).unwrap_or(length);
                entries.push(format!("<{}>", counted(end - next, "empty")));
                next = end;
            }
        }
        entries.extend((next < length).then(|| format!("... {}", counted(length - next, "more"))));
        Ok((entries, next < length))
    }
}

fn key(name: Name) -> Result<String> {
    let text = units(name.to_text()?)?;
    let bare = text.to_utf8();
    let is_identifier = bare.starts_with(|c: char| !c.is_ascii_digit())
        && bare.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    Ok(if is_identifier { bare } else { text.read(quoted) })
}

/// Between the first kind of quotes that the text does not have.
fn quoted(text: &[u16]) -> String {
    let plain = text::to_utf8(text);
    let is_free =
        |&quote: &char| !(plain.contains(quote) || (quote == '`' && plain.contains("${")));
    let quote = ['\'', '"', '`'].into_iter().find(is_free).unwrap_or('\'');
    let mut out = String::from(quote);
    for decoded in char::decode_utf16(text.iter().copied()) {
        let _ = match decoded.map(|c| (c, short_escape(c))) {
            Ok((_, Some(letter))) => write!(out, "\\{letter}"),
            Ok((c, _)) if c == quote => write!(out, "\\{c}"),
            Ok((c, _)) if c.is_control() => write!(out, "\\x{:02X}", u32::from(c)),
            Ok((c, _)) => out.write_char(c),
            Err(lone) => write!(out, "\\u{:04x}", lone.unpaired_surrogate()),
        };
    }
    out.push(quote);
    out
}

/// Each character that a backslash and one letter stand for, with that letter.
pub const SHORT_ESCAPES: [(char, char); 6] =
    [('\\', '\\'), ('\n', 'n'), ('\t', 't'), ('\r', 'r'), ('\u{8}', 'b'), ('\u{c}', 'f')];

pub fn short_escape(c: char) -> Option<char> {
    SHORT_ESCAPES.iter().find(|pair| pair.0 == c).map(|pair| pair.1)
}
