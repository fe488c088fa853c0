//! Gathers tokens into blocks.

use super::lexer::{Fault, Lexer, Token};
use super::syntax::{Code, CodeId, Term};
use crate::source::{Context, Diagnostic, Result, SourceFile, Span, limits};
use std::ops::Range;

/// A file with more errors than this is probably not SOF.
const MOST_ERRORS: usize = 50;

/// The block of a whole file. Reports every error that it can go on after.
pub fn parse(cx: &mut Context, code: &mut Code, file: &SourceFile) -> Result<CodeId> {
    let mut parser = Parser { code, file: Some(file), faults: Vec::new() };
    let body = parser.parse(file.text());
    for (fault, range) in parser.faults.into_iter().take(MOST_ERRORS) {
        cx.report(Diagnostic::error(file.span(range), format!("SyntaxError: {fault}")));
    }
    body
}

/// A block that has no place in any file, so that errors in it are blamed on its caller.
pub fn parse_built_in(code: &mut Code, text: &str) -> CodeId {
    let mut parser = Parser { code, file: None, faults: Vec::new() };
    let body = parser.parse(text).ok().filter(|_| parser.faults.is_empty());
    body.expect("built-in code is well formed")
}

struct Parser<'a> {
    code: &'a mut Code,
    file: Option<&'a SourceFile>,
    faults: Vec<(Fault, Range<usize>)>,
}

#[derive(Default)]
struct Unfinished {
    opener: Range<usize>,
    terms: Vec<Term>,
    spans: Vec<Span>,
}

impl Parser<'_> {
    fn parse(&mut self, text: &str) -> Result<CodeId> {
        let mut lexer = Lexer::new(text);
        let (mut outer, mut block) = (Vec::new(), Unfinished::default());
        while let Some((token, range)) = lexer.next(self.code) {
            match token {
                Ok(Token::Term(term)) => self.append(&mut block, term, range),
                Ok(Token::Open) => {
                    if let Some(file) = self.file {
                        limits::NESTING.check(outer.len() + 1, file.span(range.clone()))?;
                    }
                    let inner = Unfinished { opener: range, ..Unfinished::default() };
                    outer.push(std::mem::replace(&mut block, inner));
                }
                Ok(Token::Close) if let Some(enclosing) = outer.pop() => {
                    let inner = std::mem::replace(&mut block, enclosing);
                    let id = self.code.add(inner.terms, inner.spans);
                    self.append(&mut block, Term::Block(id), inner.opener);
                }
                Ok(Token::Close) => self.faults.push(("this `}` closes no block", range)),
                Err(fault) => self.faults.push((fault, range)),
            }
        }

        if !outer.is_empty() {
            self.faults.push(("this block is never closed", block.opener));
        }
        Ok(self.code.add(block.terms, block.spans))
    }

    fn append(&self, block: &mut Unfinished, term: Term, range: Range<usize>) {
        block.terms.push(term);
        block.spans.extend(self.file.map(|file| file.span(range)));
    }
}
