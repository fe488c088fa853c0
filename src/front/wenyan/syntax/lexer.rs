//! Splits text into tokens, each with its place in the file as it was written.

use super::keyword::Keyword;
use super::numeral;
use crate::source::{Diagnostic, Result, SourceFile, Span};

const PAUSES: [char; 6] = ['。', '、', ' ', '\t', '\n', '\r'];
/// Skipped like pauses, except that one may stand for 是矣.
const MARKS: [char; 6] = ['，', '；', '：', '！', '？', '\u{3000}'];

/// A character, and the bytes of the file that it came from: for one that a macro wrote, the use
/// of that macro.
#[derive(Clone, Copy)]
pub struct Letter {
    pub char: char,
    pub start: u32,
    pub end: u32,
}

pub fn letters(file: &SourceFile) -> Vec<Letter> {
    let letter = |(start, char): (usize, char)| Letter {
        char,
        start: start as u32,
        end: (start + char.len_utf8()) as u32,
    };
    file.text().char_indices().map(letter).collect()
}

pub fn begins_with(letters: &[Letter], chars: &[char]) -> bool {
    letters.len() >= chars.len() && chars.iter().zip(letters).all(|(&c, letter)| c == letter.char)
}

#[derive(PartialEq, Debug)]
pub enum Kind {
    Keyword(Keyword),
    Name(String),
    /// Text that is nothing else. It is a name where a value is due.
    Word(String),
    /// With its escapes as they are written.
    Text(String),
    Numeral(String),
    End,
}

pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub follows_mark: bool,
}

/// The last token is [`Kind::End`].
pub fn tokens(file: &SourceFile, letters: &[Letter]) -> Result<Vec<Token>> {
    let (mut lexer, mut tokens) = (Lexer { file, letters, next: 0 }, Vec::<Token>::new());
    loop {
        let gap = lexer.gap();
        let follows_mark = gap.iter().any(|letter| MARKS.contains(&letter.char));
        lexer.next += gap.len();

        let start = lexer.next;
        if start == letters.len() {
            let span = tokens.last().map_or(file.span(0..0), |last| last.span);
            tokens.push(Token { kind: Kind::End, span, follows_mark });
            return Ok(tokens);
        }

        let kind = lexer.token()?;
        tokens.push(Token { kind, span: lexer.span(start, lexer.next), follows_mark });
    }
}

struct Lexer<'a> {
    file: &'a SourceFile,
    letters: &'a [Letter],
    next: usize,
}

impl<'a> Lexer<'a> {
    fn peek(&self, ahead: usize) -> Option<char> {
        self.letters.get(self.next + ahead).map(|letter| letter.char)
    }

    fn span(&self, start: usize, end: usize) -> Span {
        let of = |letter: Letter| self.file.span(letter.start as usize..letter.end as usize);
        of(self.letters[start]).to(of(self.letters[end - 1]))
    }

    fn text(&self, start: usize, end: usize) -> String {
        self.letters[start..end].iter().map(|letter| letter.char).collect()
    }

    /// The punctuation that comes next.
    fn gap(&self) -> &'a [Letter] {
        let rest = &self.letters[self.next..];
        let is_skipped =
            |letter: &&Letter| PAUSES.contains(&letter.char) || MARKS.contains(&letter.char);
        &rest[..rest.iter().take_while(is_skipped).count()]
    }

    fn keyword(&self) -> Option<(usize, Keyword)> {
        let rest = &self.letters[self.next..];
        let found =
            Keyword::starting_with(self.peek(0)?).iter().find(|row| begins_with(rest, &row.0));
        found.map(|(spelling, keyword)| (spelling.len(), *keyword))
    }

    fn token(&mut self) -> Result<Kind> {
        if self.opening_quote().is_some() {
            return self.string();
        }
        if let Some((length, keyword)) = self.keyword() {
            self.next += length;
            return Ok(Kind::Keyword(keyword));
        }
        match self.peek(0) {
            Some('「') => self.name(),
            Some(c) if numeral::is_numeral(c) => Ok(self.numeral()),
            _ => Ok(self.word()),
        }
    }

    /// The length of the quote that opens a string here.
    fn opening_quote(&self) -> Option<usize> {
        match self.peek(0)? {
            '『' => Some(1),
            '「' if self.peek(1) == Some('「') => Some(2),
            _ => None,
        }
    }

    /// Of exactly three 」 in a row, the first is text.
    fn closing_quote(&self) -> Option<usize> {
        let closes = |ahead| self.peek(ahead) == Some('」');
        match self.peek(0)? {
            '』' => Some(1),
            '」' if closes(1) && (!closes(2) || closes(3)) => Some(2),
            _ => None,
        }
    }

    fn string(&mut self) -> Result<Kind> {
        let (start, mut depth) = (self.next, 0);
        let content = start + self.opening_quote().unwrap_or_default();
        while self.next < self.letters.len() {
            if let Some(length) = self.opening_quote() {
                (self.next, depth) = (self.next + length, depth + 1);
            } else if let Some(length) = self.closing_quote() {
                (self.next, depth) = (self.next + length, depth - 1);
                if depth == 0 {
                    return Ok(Kind::Text(self.text(content, self.next - length)));
                }
            } else {
                self.next += 1;
            }
        }

        Err(Diagnostic::error(self.span(start, content), "this string is never closed")
            .note("Strings nest: each 「「 or 『 inside it needs a 」」 or 』 of its own."))
    }

    fn name(&mut self) -> Result<Kind> {
        let start = self.next + 1;
        let length =
            self.letters[start..].iter().position(|letter| matches!(letter.char, '「' | '」'));
        let Some(end) = length.map(|n| start + n).filter(|&end| self.letters[end].char == '」')
        else {
            return Err(Diagnostic::error(
                self.span(start - 1, start),
                "this name is never closed",
            ));
        };
        self.next = end + 1;
        Ok(Kind::Name(self.text(start, end).trim().into()))
    }

    fn numeral(&mut self) -> Kind {
        let mut text = String::new();
        loop {
            let gap = self.gap().len();
            let Some(c) = self.peek(gap).filter(|&c| numeral::is_numeral(c)) else {
                return Kind::Numeral(text);
            };
            text.push(c);
            self.next += gap + 1;
        }
    }

    /// A word may have spaces inside it, but not at its end.
    fn word(&mut self) -> Kind {
        let (start, mut end) = (self.next, self.next);
        let ends_word = |c| {
            matches!(c, '「' | '『' | '。' | '、') || MARKS.contains(&c) || numeral::is_numeral(c)
        };
        while let Some(c) = self.peek(0).filter(|&c| !ends_word(c) && self.keyword().is_none()) {
            self.next += 1;
            end = if PAUSES.contains(&c) { end } else { self.next };
        }
        self.next = end;
        Kind::Word(self.text(start, end))
    }
}
