//! Cuts Neko source into tokens.

use crate::source::{Context, Diagnostic, Result, SourceFile, Span};

const KEYWORDS: [&str; 17] = [
    "var", "while", "do", "if", "else", "function", "return", "break", "continue", "try", "catch",
    "switch", "default", "true", "false", "null", "this",
];
const PUNCTUATION: &[u8] = b";.,{}()[]";
const OPERATOR_CHARACTERS: &[u8] = b"-!=*/<>&|^%+:";

#[derive(Clone, PartialEq, Debug)]
pub enum Token<'a> {
    Int(i32),
    Float(f64),
    String(Vec<u8>),
    Name(&'a str),
    /// Without its `$`.
    Builtin(&'a str),
    /// A keyword, a punctuation mark or `=>`.
    Fixed(&'a str),
    /// Any run of operator characters that is read as one, whether or not it means anything.
    Operator(&'a str),
    End,
}

/// The tokens of a file, with [`Token::End`] last.
pub fn tokenise<'a>(cx: &mut Context, file: &'a SourceFile) -> Result<Vec<(Token<'a>, Span)>> {
    let mut lexer = Lexer { file, text: file.bytes(), at: 0 };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks()?;
        let start = lexer.at;
        if lexer.rest().is_empty() {
            let last = tokens.last().map_or(0, |(_, span): &(_, Span)| span.end as usize);
            tokens.push((Token::End, file.span(last..last)));
            return Ok(tokens);
        }
        tokens.push((lexer.token(cx)?, file.span(start..lexer.at)));
    }
}

struct Lexer<'a> {
    file: &'a SourceFile,
    text: &'a [u8],
    at: usize,
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte == b'@'
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// Passes some ASCII characters.
    fn take(&mut self, count: usize) -> &'a str {
        let taken = &self.rest()[..count];
        self.at += count;
        str::from_utf8(taken).unwrap_or_default()
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest().iter().take_while(|&&byte| wanted(byte)).count())
    }

    fn error(&self, start: usize, length: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.file.span(start..start + length), message)
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\r' | b'\n', ..] => self.at += 1,
                [b'/', b'/', ..] => _ = self.take_while(|byte| !matches!(byte, b'\n' | b'\r')),
                [b'/', b'*', inside @ ..] => {
                    let length = inside.windows(2).position(|pair| pair == b"*/");
                    let unclosed = || self.error(self.at, 2, "this comment is never closed");
                    self.at += length.ok_or_else(unclosed)? + "/**/".len();
                }
                _ => return Ok(()),
            }
        }
    }

    fn token(&mut self, cx: &mut Context) -> Result<Token<'a>> {
        Ok(match *self.rest() {
            [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => self.hexadecimal(),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.decimal(),
            [b'"', ..] => self.string(cx)?,
            [b'$', first, ..] if starts_name(first) => {
                self.at += 1;
                Token::Builtin(self.name())
            }
            [first, ..] if starts_name(first) => match self.name() {
                keyword if KEYWORDS.contains(&keyword) => Token::Fixed(keyword),
                name => Token::Name(name),
            },
            [first, ..] if PUNCTUATION.contains(&first) => Token::Fixed(self.take(1)),
            [first, ..] if OPERATOR_CHARACTERS.contains(&first) => self.operator(),
            _ => return Err(self.stray_character()),
        })
    }

    fn name(&mut self) -> &'a str {
        self.take_while(|byte| starts_name(byte) || byte.is_ascii_digit())
    }

    fn hexadecimal(&mut self) -> Token<'a> {
        self.at += "0x".len();
        let digits = self.take_while(|byte| byte.is_ascii_hexdigit());
        let values = digits.chars().filter_map(|digit| digit.to_digit(16));
        Token::Int(values.fold(0, |number, digit| number << 4 | digit as i32))
    }

    fn decimal(&mut self) -> Token<'a> {
        let whole = self.take_while(|byte| byte.is_ascii_digit());
        if !self.rest().starts_with(b".") {
            // As C's `strtol` and a cast would have it.
            return Token::Int(whole.parse().unwrap_or(i64::MAX) as i32);
        }
        self.at += 1;
        let fraction = self.take_while(|byte| byte.is_ascii_digit());
        Token::Float(format!("{whole}.{fraction}").parse().expect("there is a digit on one side"))
    }

    fn operator(&mut self) -> Token<'a> {
        let length = match *self.rest() {
            [b'>', b'>', b'>', b'=', ..] => 4,
            [b'>', b'>', b'>', ..] => 3,
            [_, second, b'=', ..] if OPERATOR_CHARACTERS.contains(&second) => 3,
            [_, second, ..] if OPERATOR_CHARACTERS.contains(&second) => 2,
            _ => 1,
        };
        match self.take(length) {
            "=>" => Token::Fixed("=>"),
            operator => Token::Operator(operator),
        }
    }

    fn string(&mut self, cx: &mut Context) -> Result<Token<'a>> {
        let (start, mut bytes) = (self.at, Vec::new());
        self.at += 1;
        loop {
            match *self.rest() {
                [] => return Err(self.error(start, 1, "this string is never closed")),
                [b'"', ..] => {
                    self.at += 1;
                    return Ok(Token::String(bytes));
                }
                [b'\\', ..] => match self.escape() {
                    Ok(byte) => bytes.push(byte),
                    Err(error) => cx.report(error),
                },
                [byte, ..] => {
                    bytes.push(byte);
                    self.at += 1;
                }
            }
        }
    }

    fn escape(&mut self) -> Result<u8> {
        let start = self.at;
        self.at += 1;
        let byte = match *self.rest() {
            [byte @ (b'"' | b'\\'), ..] => byte,
            [b'n', ..] => b'\n',
            [b'r', ..] => b'\r',
            [b't', ..] => b'\t',
            [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => {
                let code = self.take(3).parse();
                return code.map_err(|_| self.error(start, 4, "a byte cannot be more than 255"));
            }
            _ => {
                let advice =
                    r#"The escapes are \" \\ \n \r \t, and three decimal digits as in \027."#;
                return Err(self.error(start, 1, "unknown escape sequence").note(advice));
            }
        };
        self.at += 1;
        Ok(byte)
    }

    fn stray_character(&self) -> Diagnostic {
        let character =
            self.rest().utf8_chunks().next().and_then(|text| text.valid().chars().next());
        match character {
            Some(shown) if !shown.is_control() => {
                self.error(self.at, shown.len_utf8(), format!("unexpected character `{shown}`"))
            }
            _ => self.error(self.at, 1, format!("unexpected byte {:#04x}", self.text[self.at])),
        }
    }
}
