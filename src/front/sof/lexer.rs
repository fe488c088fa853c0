//! Splits source text into tokens.

use super::syntax::{Code, Term, Word};
use std::ops::Range;
use tadka_abi::natives::sof::Numeral;

pub enum Token {
    Open,
    Close,
    Term(Term),
}

/// Why some text is no token.
pub type Fault = &'static str;

const UNICODE_ESCAPE_DIGITS: usize = 4;

pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, offset: 0 }
    }

    /// The next token or fault, and its place.
    pub fn next(&mut self, code: &mut Code) -> Option<(Result<Token, Fault>, Range<usize>)> {
        loop {
            self.take_while(char::is_whitespace);
            let (start, rest) = (self.offset, self.rest());

            let token = if let Some(comment) = rest.strip_prefix("#*") {
                let Some((_, after)) = comment.split_once("*#") else {
                    return Some(self.give_up("#*", "this comment is never closed"));
                };
                self.offset = self.text.len() - after.len();
                continue;
            } else if rest.starts_with('#') {
                self.take_while(|c| c != '\n');
                continue;
            } else if rest.starts_with('"') {
                let Some(content) = self.take_string() else {
                    return Some(self.give_up("\"", "this string is never closed"));
                };
                match self.take_word() {
                    "" => unescape(content).map(|text| Term::Text(code.texts.intern(text))),
                    _ => Err("white space must follow a string"),
                }
                .map(Token::Term)
            } else if rest.is_empty() {
                return None;
            } else {
                classify(self.take_word(), code)
            };
            return Some((token, start..self.offset));
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    fn take_word(&mut self) -> &'a str {
        self.take_while(|c| !c.is_whitespace() && c != '#')
    }

    /// What lies between the quotes.
    fn take_string(&mut self) -> Option<&'a str> {
        let content = &self.rest()[1..];
        let mut is_escaped = false;
        let length = content.bytes().position(|byte| {
            let ends = byte == b'"' && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            ends
        })?;
        self.offset += length + "\"\"".len();
        Some(&content[..length])
    }

    /// Blames an opener for swallowing the rest of the file.
    fn give_up(&mut self, opener: &str, fault: Fault) -> (Result<Token, Fault>, Range<usize>) {
        let start = std::mem::replace(&mut self.offset, self.text.len());
        (Err(fault), start..start + opener.len())
    }
}

fn classify(text: &str, code: &mut Code) -> Result<Token, Fault> {
    Ok(Token::Term(match text {
        "{" => return Ok(Token::Open),
        "}" => return Ok(Token::Close),
        "true" | "True" => Term::Boolean(true),
        "false" | "False" => Term::Boolean(false),
        _ if let Some(word) = Word::spelled(text) => Term::Word(word),
        _ if is_identifier(text) => Term::Name(code.names.intern(text.into())),
        _ => match Numeral::parse(text) {
            Some(Numeral::Integer(number)) => Term::Integer(number),
            Some(Numeral::Decimal(number)) => Term::Decimal(number.to_bits()),
            Some(Numeral::OutOfRange) => return Err("this Integer does not fit in 64 bits"),
            None => return Err("this is not a token, or lacks white space between tokens"),
        },
    }))
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\'' | ':'))
}

/// Goes through UTF-16, since two `\u` escapes may be the halves of one character.
fn unescape(content: &str) -> Result<String, Fault> {
    let (mut units, mut rest) = (Vec::new(), content);
    while let Some((plain, escape)) = rest.split_once('\\') {
        units.extend(plain.encode_utf16());
        let (unit, after) = split_escape(escape)?;
        units.push(unit);
        rest = after;
    }

    units.extend(rest.encode_utf16());
    String::from_utf16(&units).map_err(|_| "this string has half of a surrogate pair")
}

fn split_escape(escape: &str) -> Result<(u16, &str), Fault> {
    let byte = match escape.split_at_checked(1) {
        Some(("n", _)) => b'\n',
        Some(("t", _)) => b'\t',
        Some(("r", _)) => b'\r',
        Some(("f", _)) => b'\x0C',
        Some(("\"", _)) => b'"',
        Some(("\\", _)) => b'\\',
        Some(("u", rest)) => {
            let split = rest.split_at_checked(UNICODE_ESCAPE_DIGITS);
            let unsigned = split.filter(|(digits, _)| !digits.starts_with('+'));
            return unsigned
                .and_then(|(digits, after)| Some((u16::from_str_radix(digits, 16).ok()?, after)))
                .ok_or("`\\u` needs four hexadecimal digits");
        }
        _ => return Err("this string has an unknown escape"),
    };
    Ok((byte.into(), &escape[1..]))
}
