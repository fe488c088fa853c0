//! The parser's state, and how it takes tokens.
//!
//! After an error it notes one diagnostic for the statement, makes up what was missing, and goes
//! on. It finds its feet again because a token that starts no statement is skipped anyway.

use super::ast::{Block, Import};
use super::keyword::Keyword;
use super::lexer::{Kind, Token};
use crate::source::{Diagnostic, Result, Span};

pub struct Parser<'a> {
    /// Those still to be read, ending with [`Kind::End`].
    tokens: &'a [Token],
    pub errors: Vec<Diagnostic>,
    pub imports: Vec<Import>,
    /// Whether the present statement has had its error.
    pub has_failed: bool,
    pub depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Parser<'a> {
        Parser { tokens, errors: Vec::new(), imports: Vec::new(), has_failed: false, depth: 0 }
    }

    pub fn file(&mut self) -> Result<Block> {
        let mut body = self.statements()?;
        while self.peek(0).kind != Kind::End {
            self.reject_stray();
            body.extend(self.statements()?);
        }
        Ok(body)
    }

    pub fn peek(&self, ahead: usize) -> &'a Token {
        &self.tokens[ahead.min(self.tokens.len() - 1)]
    }

    pub fn keyword(&self, ahead: usize) -> Option<Keyword> {
        if let Kind::Keyword(keyword) = self.peek(ahead).kind { Some(keyword) } else { None }
    }

    pub fn span(&self) -> Span {
        self.peek(0).span
    }

    pub fn advance(&mut self) -> &'a Token {
        let token = self.peek(0);
        self.tokens = &self.tokens[usize::from(token.kind != Kind::End)..];
        token
    }

    pub fn eat(&mut self, keyword: Keyword) -> bool {
        let is_next = self.keyword(0) == Some(keyword);
        if is_next {
            self.advance();
        }
        is_next
    }

    pub fn expect(&mut self, keyword: Keyword) {
        if !self.eat(keyword) {
            self.expected(&format!("`{}`", keyword.spelling()));
        }
    }

    /// Takes a keyword, or a bare word that stands in its place.
    pub fn expect_loosely(&mut self, keyword: Keyword) {
        match self.peek(0) {
            Token { kind: Kind::Word(_), .. } => _ = self.advance(),
            Token { follows_mark: true, .. } => _ = self.eat(keyword),
            _ => self.expect(keyword),
        }
    }

    /// Whatever follows each of a run of one keyword.
    pub fn each_after<T>(&mut self, keyword: Keyword, item: fn(&mut Self) -> T) -> Vec<T> {
        std::iter::from_fn(|| self.eat(keyword).then(|| item(self))).collect()
    }

    pub fn skip_comments(&mut self) {
        self.each_after(Keyword::Comment, Self::advance);
    }

    pub fn fail(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.has_failed, true) {
            self.errors.push(error);
        }
    }

    pub fn expected(&mut self, what: &str) {
        let found = match &self.peek(0).kind {
            Kind::Keyword(Keyword::End) => "the end of a block".into(),
            Kind::Keyword(keyword) => format!("`{}`", keyword.spelling()),
            Kind::Name(_) => "a name".into(),
            Kind::Word(_) => "a bare word".into(),
            Kind::Text(_) => "a string".into(),
            Kind::Numeral(_) => "a number".into(),
            Kind::End => "the end of the file".into(),
        };
        self.fail(Diagnostic::error(self.span(), format!("expected {what}, found {found}")));
    }
}
