//! Parses runs of statements, and the statements that hold them.

use super::ast::{Arm, Block, Clause, Expr, Kind, Name, Operand, Statement, Type};
use super::keyword::Keyword;
use super::lexer;
use super::parser::Parser;
use crate::source::limits::NESTING;
use crate::source::{Diagnostic, Result, Span};
use tadka_abi::cell::MAX_ARITY;

/// The twin of a stateful function takes one more.
const MAX_PARAMETERS: usize = MAX_ARITY - 1;

/// What is wrong with a keyword that ends a run of statements, where nothing expects it.
fn stray_fault(keyword: Keyword) -> Option<&'static str> {
    use Keyword::*;
    match keyword {
        End | SoCalled => Some("there is no block for this to close"),
        Else | ElseIf => Some("this does not belong to an open 若"),
        Catch | Clause | AnyError | EndOfTry => Some("this does not belong to an open 姑妄行此"),
        Field => Some("this does not belong to an open 其物如是"),
        _ => None,
    }
}

impl Parser<'_> {
    /// Up to the end of the file, or to a keyword that closes or divides a block.
    pub fn statements(&mut self) -> Result<Block> {
        self.depth += 1;
        NESTING.check(self.depth, self.span())?;

        let mut block = Vec::new();
        loop {
            self.has_failed = false;
            self.skip_comments();
            let (keyword, span) = (self.keyword(0), self.span());
            if keyword.and_then(stray_fault).is_some() || self.advance().kind == lexer::Kind::End {
                self.depth -= 1;
                return Ok(block);
            }

            if let Some(keyword) = keyword {
                block.extend(self.statement(keyword, span)?.map(|kind| Statement { span, kind }));
            }
        }
    }

    pub fn reject_stray(&mut self) {
        let fault = self.keyword(0).and_then(stray_fault).unwrap_or_default();
        let span = self.advance().span;
        self.errors.push(Diagnostic::error(span, fault));
    }

    fn statement(&mut self, keyword: Keyword, start: Span) -> Result<Option<Kind>> {
        Ok(Some(match keyword {
            Keyword::If => self.test().and_then(|test| self.conditional(test, start))?,
            Keyword::IfIt(true) => self.conditional(Expr::Operand(Operand::It), start)?,
            Keyword::IfIt(false) => self.conditional(Expr::Not(Operand::It), start)?,
            Keyword::Forever => Kind::Forever(self.block(start)?),
            Keyword::Repeat => {
                let count = self.operand();
                self.expect(Keyword::Times);
                Kind::Repeat(count, self.block(start)?)
            }
            Keyword::Each if self.keyword(1) == Some(Keyword::Element) => {
                let container = self.operand();
                self.advance();
                Kind::Each(container, self.name(), self.block(start)?)
            }
            Keyword::Signature => Kind::Function(self.parameters(), self.block(start)?),
            Keyword::Body => Kind::Function(Vec::new(), self.block(start)?),
            Keyword::Fields => self.fields(start)?,
            Keyword::Try => self.try_statement(start)?,
            _ => return Ok(self.simple_statement(keyword)),
        }))
    }

    fn block(&mut self, start: Span) -> Result<Block> {
        let block = self.statements()?;
        self.close(start).map(|()| block)
    }

    /// Any of the endings closes any block.
    fn close(&mut self, start: Span) -> Result<()> {
        if self.eat(Keyword::SoCalled) {
            self.name();
            if !self.eat(Keyword::EndOfFunction) && !self.eat(Keyword::EndOfObject) {
                self.expected("`之術也` or `之物也`");
            }
            return Ok(());
        }
        self.close_with(Keyword::End, start)
    }

    fn close_with(&mut self, keyword: Keyword, start: Span) -> Result<()> {
        if self.eat(keyword) {
            return Ok(());
        }
        let message = format!("this block is missing its `{}`", keyword.spelling());
        let error = Diagnostic::error(start, message);
        let is_at_end = self.peek(0).kind == lexer::Kind::End;
        Err(if is_at_end { error } else { error.label(self.span(), "it is still open here") })
    }

    fn conditional(&mut self, test: Expr, start: Span) -> Result<Kind> {
        let mut arms = vec![Arm { span: start, test, body: self.statements()? }];
        while self.keyword(0) == Some(Keyword::ElseIf) {
            arms.push(Arm {
                span: self.advance().span,
                test: self.test()?,
                body: self.statements()?,
            });
        }
        let otherwise = if self.eat(Keyword::Else) { self.statements()? } else { Vec::new() };
        self.close(start).map(|()| Kind::If { arms, otherwise })
    }

    /// From after 欲行是術 to 是術曰.
    fn parameters(&mut self) -> Vec<(Type, Name)> {
        let mut parameters = Vec::new();
        let has_any = self.eat(Keyword::Parameters);
        while has_any && !self.has_failed && self.keyword(0) != Some(Keyword::Body) {
            let (count, declared) = (self.count(), self.declared_type());
            for _ in 0..count {
                self.expect(Keyword::Say);
                parameters.push((declared, self.name()));
            }
        }

        if let Some((_, extra)) = parameters.get(MAX_PARAMETERS) {
            let message = format!("a function has at most {MAX_PARAMETERS} parameters");
            self.fail(Diagnostic::error(extra.span, message));
        }

        // After an error, go on from where the body starts or ends.
        while self.has_failed && !matches!(self.keyword(0), Some(Keyword::Body | Keyword::SoCalled))
        {
            if self.advance().kind == lexer::Kind::End {
                break;
            }
        }

        self.skip_comments();
        self.eat(Keyword::Body);
        parameters
    }

    fn fields(&mut self, start: Span) -> Result<Kind> {
        let (mut fields, mut others) = (Vec::new(), self.statements()?);
        while self.eat(Keyword::Field) {
            if !matches!(self.peek(0).kind, lexer::Kind::Text(_)) {
                self.expected("a string");
            }
            let key = self.operand();

            self.expect_loosely(Keyword::Then);
            self.declared_type();
            self.expect(Keyword::Say);
            if let (Operand::Literal(key), value) = (key, self.operand()) {
                fields.push((key, value));
            }
            others.extend(self.statements()?);
        }

        if let Some(other) = others.first() {
            let error = Diagnostic::error(other.span, "only 物之 may stand inside an object");
            self.errors.push(error.label(start, "the object starts here"));
        }
        self.close(start).map(|()| Kind::Fields(fields))
    }

    fn try_statement(&mut self, start: Span) -> Result<Kind> {
        let body = self.statements()?;
        self.close_with(Keyword::Catch, start)?;

        let (always, mut clauses) = (self.statements()?, Vec::new());
        while let Some(keyword @ (Keyword::Clause | Keyword::AnyError)) = self.keyword(0) {
            let span = self.advance().span;
            let error = (keyword == Keyword::Clause).then(|| {
                let error = self.operand();
                self.expect(Keyword::EndOfClause);
                error
            });
            let binding = self.eat(Keyword::Name).then(|| self.name());
            clauses.push(Clause { span, error, binding, body: self.statements()? });
        }

        self.close_with(Keyword::EndOfTry, start).map(|()| Kind::Try { body, always, clauses })
    }
}
