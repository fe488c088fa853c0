//! `parse_xml`: tells an object of each part of a document in turn. Entities stay as they are.

use super::support::Text;
use crate::lang::neko::errors::failure;
use crate::lang::neko::objects::{field_named, field_or_null};
use crate::lang::neko::strings::find;
use crate::services::number::IntText;
use crate::{Heap, Key, Object, Result, Thrown, Value, call};
use alloc::vec::Vec;
use core::ops::Range;
use tadka_abi::natives::neko::field_id;

const OPEN: Key = field_id(b"xml");
const CLOSE: Key = field_id(b"done");
const TEXT: Key = field_id(b"pcdata");
const CDATA: Key = field_id(b"cdata");
const COMMENT: Key = field_id(b"comment");
const DOCTYPE: Key = field_id(b"doctype");

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
/// How much of the document an error quotes.
const EXCERPT: usize = 30;

struct Parser<'a> {
    heap: &'a mut Heap,
    text: &'a [u8],
    at: usize,
    listener: Object,
    /// The names of the elements that are open.
    open: Vec<Range<usize>>,
    /// Whether the innermost of them has had no text and no element. It then gets an empty text.
    is_bare: bool,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    #[cold]
    fn error(&self, problem: &[u8]) -> Thrown {
        // Lines count from zero, and a line break belongs to the line after it.
        let line =
            self.text.iter().take(self.at + 1).skip(1).filter(|&&byte| byte == b'\n').count();
        let (before, excerpt): (&[u8], _) = (if self.at > 0 { b"..." } else { b"" }, self.rest());
        let (excerpt, after): (_, &[u8]) = match excerpt.len() {
            0 => (excerpt, b"<eof>"),
            1..=EXCERPT => (excerpt, b""),
            _ => (&excerpt[..EXCERPT], b"..."),
        };
        let mut digits = IntText::new();
        let line = digits.format(line).as_bytes();
        failure(&[
            b"Xml parse error : ",
            problem,
            b" at line ",
            line,
            b" : ",
            before,
            excerpt,
            after,
        ])
    }

    fn unexpected_end(&mut self) -> Thrown {
        self.at = self.text.len();
        self.error(b"Unexpected end")
    }

    fn tell(&mut self, event: Key, arguments: &[Value]) -> Result<()> {
        self.is_bare &= matches!(event, COMMENT | DOCTYPE);
        let method = field_or_null(self.listener, event);
        call(self.heap, method, self.listener.into(), arguments).map(drop)
    }

    fn skip_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> Range<usize> {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| is_wanted(byte)).count();
        start..self.at
    }

    /// Skips spaces, and shows the byte after them.
    fn peek(&mut self) -> Result<u8> {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\n'));
        self.rest().first().copied().ok_or_else(|| self.unexpected_end())
    }

    fn expect(&mut self, wanted: u8) -> Result<()> {
        if self.peek()? != wanted {
            return Err(self.error(&[b"Expected ", &[wanted][..]].concat()));
        }
        self.at += 1;
        Ok(())
    }

    fn accept(&mut self, word: &[u8]) -> bool {
        let is_next =
            self.rest().get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    fn name(&mut self, problem: &[u8]) -> Result<Range<usize>> {
        let name = self.skip_while(|byte| byte.is_ascii_alphanumeric() || b":._-".contains(&byte));
        match self.rest() {
            [] => Err(self.unexpected_end()),
            _ if name.is_empty() => Err(self.error(problem)),
            _ => Ok(name),
        }
    }

    /// Takes the text before an ending, and skips that.
    fn until(&mut self, ending: &[u8]) -> Result<&'a [u8]> {
        let rest = self.rest();
        let length = find(rest, ending).ok_or_else(|| self.unexpected_end())?;
        self.at += length + ending.len();
        Ok(&rest[..length])
    }

    fn document(&mut self) -> Result<()> {
        loop {
            let text = &self.text[self.skip_while(|byte| byte != b'<')];
            let is_last = self.rest().is_empty();
            if is_last && !self.open.is_empty() {
                return Err(self.unexpected_end());
            }
            if !text.is_empty() || is_last && self.is_bare {
                self.tell(TEXT, &[text.into()])?;
            }
            if is_last {
                return Ok(());
            }
            self.at += 1;
            match self.peek()? {
                b'!' => self.declaration()?,
                b'?' => self.instruction()?,
                b'/' => self.end_tag()?,
                _ => self.start_tag()?,
            }
        }
    }

    fn declaration(&mut self) -> Result<()> {
        let (event, content) = if self.accept(b"![") {
            if !self.accept(b"CDATA[") {
                return Err(self.error(b"Expected <![CDATA["));
            }
            (CDATA, self.until(b"]]>")?)
        } else if self.accept(b"!DOCTYPE") {
            (DOCTYPE, self.doctype()?)
        } else if self.accept(b"!--") {
            (COMMENT, self.until(b"-->")?)
        } else if matches!(self.rest(), [_, b'D' | b'd', ..]) {
            return Err(self.error(b"Expected <!DOCTYPE"));
        } else {
            return Err(self.error(b"Expected <!--"));
        };
        self.tell(event, &[content.into()])
    }

    /// It ends at the first `>` outside brackets.
    fn doctype(&mut self) -> Result<&'a [u8]> {
        let (rest, mut depth) = (self.rest(), 0);
        let length = rest.iter().position(|&byte| {
            depth += i32::from(byte == b'[') - i32::from(byte == b']');
            byte == b'>' && depth == 0
        });
        let length = length.ok_or_else(|| self.unexpected_end())?;
        self.at += length + 1;
        Ok(&rest[..length])
    }

    /// It is told as a comment, with both its question marks.
    fn instruction(&mut self) -> Result<()> {
        let start = self.at;
        self.at += 1;
        self.until(b"?>")?;
        self.tell(COMMENT, &[self.text[start..self.at - 1].into()])
    }

    fn start_tag(&mut self) -> Result<()> {
        let (name, attributes) = (self.name(b"Expected node name")?, Object::new(None));
        while !matches!(self.peek()?, b'/' | b'>') {
            self.attribute(attributes)?;
        }
        self.tell(OPEN, &[self.text[name.clone()].into(), attributes.into()])?;
        if self.accept(b">") {
            self.open.push(name);
            self.is_bare = true;
            return Ok(());
        }
        self.at += 1;
        if !self.accept(b">") {
            return Err(if self.rest().is_empty() {
                self.unexpected_end()
            } else {
                self.error(b"Expected >")
            });
        }
        self.tell(CLOSE, &[])
    }

    fn attribute(&mut self, attributes: Object) -> Result<()> {
        let key = field_named(&self.text[self.name(b"Expected attribute name")?])?;
        if attributes.get_own(key).is_some() {
            return Err(self.error(b"Duplicate attribute"));
        }
        self.expect(b'=')?;
        let quote = if self.peek()? == b'\'' { b'\'' } else { b'"' };
        self.expect(quote)?;
        attributes.set(key, self.until(&[quote])?.into());
        Ok(())
    }

    fn end_tag(&mut self) -> Result<()> {
        let expected =
            &self.text[self.open.pop().ok_or_else(|| self.error(b"Expected node name"))?];
        self.at += 1;
        let start = self.at;
        self.peek()?;
        let name = self.name(b"Expected node name")?;
        if !self.text[start..name.end].eq_ignore_ascii_case(expected) {
            return Err(self.error(&[b"Expected </", expected, b">"].concat()));
        }
        self.expect(b'>')?;
        if self.is_bare {
            self.tell(TEXT, &["".into()])?;
        }
        self.tell(CLOSE, &[])
    }
}

fn parse_xml(heap: &mut Heap, Text(text): Text, listener: Object) -> Result<bool> {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&text);
    Parser { heap, text, at: 0, listener, open: Vec::new(), is_bare: true }
        .document()
        .map(|()| true)
}

primitives!("std": parse_xml(text, listener));
