//! From the text of one file to its statements.

pub mod ast;
mod blocks;
mod keyword;
mod lexer;
mod macros;
mod numeral;
mod parser;
mod statements;
mod values;

pub use macros::Macro;

use crate::source::{Context, Diagnostic, Result, SourceFile, Span};
use ast::{Import, Statement};
use keyword::Keyword;
use lexer::{Kind, Letter, Token};
use parser::Parser;
use std::rc::Rc;

/// A file as it is written, before its macros and those of its imports are known.
pub struct Scanned<'a> {
    file: &'a SourceFile,
    tokens: Vec<Token>,
}

impl<'a> Scanned<'a> {
    pub fn new(file: &'a SourceFile) -> Result<Scanned<'a>> {
        Ok(Scanned { file, tokens: lexer::tokens(file, &lexer::letters(file))? })
    }

    /// The tokens from each use of a keyword on.
    fn starting_with(&self, keyword: Keyword) -> impl Iterator<Item = &[Token]> {
        let tails = (0..self.tokens.len()).map(|index| &self.tokens[index..]);
        tails.filter(move |tail| tail[0].kind == Kind::Keyword(keyword))
    }

    fn definitions(&self) -> impl Iterator<Item = Result<(Span, &str, &str)>> {
        self.starting_with(Keyword::Macro).map(|tokens| match tokens {
            [start, from, becomes, to, ..]
                if let (Kind::Text(pattern), Kind::Text(replacement)) = (&from.kind, &to.kind)
                    && becomes.kind == Kind::Keyword(Keyword::Means) =>
            {
                Ok((start.span.to(to.span), &pattern[..], &replacement[..]))
            }
            _ => Err(Diagnostic::error(
                tokens[0].span,
                "a macro is written 或云「「…」」蓋謂「「…」」",
            )),
        })
    }

    pub fn macros_and_imports(&self) -> Result<(Vec<Rc<Macro>>, Vec<Import>)> {
        let define =
            |(span, pattern, replacement)| Macro::new(span, pattern, replacement).map(Rc::new);
        let macros = self.definitions().map(|parts| define(parts?)).collect::<Result<_>>()?;
        let imports = self.starting_with(Keyword::Import).filter_map(|tail| {
            let mut parser = Parser::new(&tail[1..]);
            Some(parser.module_path()).filter(|_| parser.errors.is_empty())
        });
        Ok((macros, imports.collect()))
    }

    /// The statements, and every import among them.
    pub fn parse(
        mut self,
        cx: &mut Context,
        macros: &[Rc<Macro>],
    ) -> Result<(Vec<Statement>, Vec<Import>)> {
        if !macros.is_empty() {
            let letters = macros::expand(self.file.id, self.without_definitions()?, macros)?;
            self.tokens = lexer::tokens(self.file, &letters)?;
        }
        let mut parser = Parser::new(&self.tokens);
        let body = parser.file();
        parser.errors.into_iter().for_each(|error| cx.report(error));
        Ok((body?, parser.imports))
    }

    /// The text that macros rewrite. Definitions are blanked with full stops.
    fn without_definitions(&self) -> Result<Vec<Letter>> {
        let mut letters = lexer::letters(self.file);
        for definition in self.definitions() {
            let (span, ..) = definition?;
            let start = letters.partition_point(|letter| letter.start < span.start);
            let inside = letters[start..].iter_mut().take_while(|letter| letter.start < span.end);
            inside.for_each(|letter| letter.char = '。');
        }
        Ok(letters)
    }
}
