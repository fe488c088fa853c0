//! Reads the words, names and strings of one line.

use super::names::bare_name_length;
use crate::ir::spelling::Spelled;
use std::ops::Range;
use std::str::FromStr;

#[derive(Debug)]
pub struct SyntaxError {
    /// In bytes, from the start of the text.
    pub range: Range<usize>,
    pub message: String,
}

pub type Parsed<T> = Result<T, SyntaxError>;

#[derive(Clone)]
pub struct Cursor<'a> {
    rest: &'a str,
    /// Where the line ends in the text.
    end: usize,
    /// Where the last thing that was read or sought starts.
    start: usize,
}

/// The lines that are not blank.
pub fn lines(text: &str) -> impl Iterator<Item = Cursor<'_>> {
    let mut next = 0;
    let lines = text.split_inclusive('\n').map(move |line| {
        let (start, rest) = (next, line.trim_end());
        next += line.len();
        Cursor { rest, end: start + rest.len(), start }
    });
    lines.filter(|line| !line.rest.is_empty())
}

impl<'a> Cursor<'a> {
    fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    fn skip_space(&mut self) {
        self.rest = self.rest.trim_start();
        self.start = self.offset();
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// The rest of the line.
    pub fn range(&self) -> Range<usize> {
        self.end - self.rest.trim_start().len()..self.end
    }

    /// Of the last thing that was read or sought.
    pub fn last_range(&self) -> Range<usize> {
        self.start..self.offset()
    }

    /// An error about the last thing that was read or sought.
    pub fn error(&self, message: impl Into<String>) -> SyntaxError {
        SyntaxError { range: self.last_range(), message: message.into() }
    }

    pub fn starts_with(&self, text: &str) -> bool {
        self.rest.trim_start().starts_with(text)
    }

    /// Whether nothing but a comment remains.
    pub fn is_done(&self) -> bool {
        self.rest.is_empty() || self.starts_with(";")
    }

    /// Whether two spaces come next, as they do before the source in a line marker.
    pub fn is_at_gap(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with("  ")
    }

    pub fn finish(&mut self) -> Parsed<()> {
        self.skip_space();
        if self.is_done() { Ok(()) } else { Err(self.error("expected the end of the line")) }
    }

    pub fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.starts_with(mark);
        if is_there {
            self.skip_space();
            self.take(mark.len());
        }
        is_there
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        self.skip_space();
        if self.eat(mark) { Ok(()) } else { Err(self.error(format!("expected `{mark}`"))) }
    }

    /// A keyword, a number, a range or a set of kinds. It may be empty.
    pub fn word(&mut self) -> &'a str {
        self.skip_space();
        let mut previous = ' ';
        let end = self.rest.find(|letter: char| {
            let is_range = letter == '=' && previous == '.';
            previous = letter;
            !(letter.is_ascii_alphanumeric() || "_.|-+".contains(letter) || is_range)
        });
        self.take(end.unwrap_or(self.rest.len()))
    }

    pub fn peek_word(&self) -> &'a str {
        self.clone().word()
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat(word)
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.word().parse().map_err(|_| self.error("expected a number that fits here"))
    }

    /// `what` says what is expected, as in "a kind".
    pub fn spelled<T: Spelled>(&mut self, what: &str) -> Parsed<T> {
        T::from_spelling(self.word()).ok_or_else(|| self.error(format!("expected {what}")))
    }

    pub fn eat_spelled<T: Spelled>(&mut self) -> Option<T> {
        T::from_spelling(self.peek_word()).inspect(|_| _ = self.word())
    }

    /// With quotes or without.
    pub fn name_bytes(&mut self) -> Parsed<Vec<u8>> {
        self.skip_space();
        match bare_name_length(self.rest) {
            0 if self.starts_with("\"") => self.string(),
            0 => Err(self.error("expected a name")),
            length => Ok(self.take(length).into()),
        }
    }

    pub fn name(&mut self) -> Parsed<String> {
        String::from_utf8(self.name_bytes()?).map_err(|_| self.error("this name must be UTF-8"))
    }

    pub fn string(&mut self) -> Parsed<Vec<u8>> {
        self.expect("\"")?;
        let mut bytes = Vec::new();
        loop {
            let Some(plain) = self.rest.find(['"', '\\']) else {
                return Err(self.error("the string does not end on its line"));
            };
            bytes.extend(self.take(plain).bytes());
            if self.take(1) == "\"" {
                return Ok(bytes);
            }
            bytes
                .push(self.escape().ok_or_else(|| self.error("the string has an unknown escape"))?);
        }
    }

    fn escape(&mut self) -> Option<u8> {
        let (byte, length) = match *self.rest.as_bytes().first()? {
            b'n' => (b'\n', 1),
            b'r' => (b'\r', 1),
            b't' => (b'\t', 1),
            b'x' => (u8::from_str_radix(self.rest.get(1..3)?, 16).ok()?, 3),
            byte @ (b'"' | b'\\') => (byte, 1),
            _ => return None,
        };
        self.take(length);
        Some(byte)
    }

    /// Items with commas between them, up to and including the closing mark.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
