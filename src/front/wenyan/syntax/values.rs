//! Parses operands, names and the tests of 若.

use super::ast::{Expr, Import, Name, Operand, Selector, Type};
use super::keyword::Keyword;
use super::lexer::Kind;
use super::numeral;
use super::parser::Parser;
use crate::front::wenyan::escape::unescape;
use crate::front::wenyan::tree::{Literal, Operator};
use crate::source::limits::NESTING;
use crate::source::{Diagnostic, Result};

/// The most that one statement declares or takes.
const MAX_COUNT: usize = 10_000;

impl Parser<'_> {
    pub fn is_operand(&self, ahead: usize) -> bool {
        match self.peek(ahead).kind {
            Kind::Keyword(keyword) => matches!(keyword, Keyword::It | Keyword::Bool(_)),
            ref other => *other != Kind::End,
        }
    }

    pub fn operand(&mut self) -> Operand {
        if !self.is_operand(0) {
            self.expected("a value");
            return Operand::It;
        }

        let token = self.advance();
        let literal = match &token.kind {
            Kind::Name(text) | Kind::Word(text) => {
                return Operand::Name(Name { text: text.clone(), span: token.span });
            }
            Kind::Numeral(text) => {
                numeral::value(text).map(Literal::Number).ok_or("this numeral is malformed")
            }
            Kind::Text(text) => unescape(text).map(Literal::Text),
            Kind::Keyword(Keyword::Bool(truth)) => Ok(Literal::Bool(*truth)),
            _ => return Operand::It,
        };
        Operand::Literal(literal.unwrap_or_else(|message| {
            self.fail(Diagnostic::error(token.span, message));
            Literal::Undefined
        }))
    }

    pub fn name(&mut self) -> Name {
        let span = self.span();
        let (Kind::Name(text) | Kind::Word(text)) = &self.peek(0).kind else {
            self.expected("a name");
            return Name { text: String::new(), span };
        };
        self.advance();
        Name { text: text.clone(), span }
    }

    pub fn count(&mut self) -> usize {
        let Kind::Numeral(text) = &self.peek(0).kind else {
            self.expected("a count");
            return 1;
        };

        let span = self.advance().span;
        let is_count =
            |count: &f64| count.fract() == 0.0 && (1.0..=MAX_COUNT as f64).contains(count);
        numeral::value(text).filter(is_count).map(|count| count as usize).unwrap_or_else(|| {
            self.fail(Diagnostic::error(
                span,
                format!("a count is a whole number from 1 to {MAX_COUNT}"),
            ));
            1
        })
    }

    pub fn declared_type(&mut self) -> Type {
        let Some(Keyword::Type(declared)) = self.keyword(0) else {
            self.expected("a type (數, 言, 爻, 列, 物, 術 or 元)");
            return Type::Any;
        };
        self.advance();
        declared
    }

    /// From after 吾嘗觀 to 之書.
    pub fn module_path(&mut self) -> Import {
        let (mut span, mut segments) = (self.span(), Vec::new());
        while segments.is_empty() || self.eat(Keyword::Within) {
            let (Kind::Text(segment) | Kind::Name(segment) | Kind::Word(segment)) =
                &self.peek(0).kind
            else {
                self.expected("the name of a module");
                break;
            };
            span = span.to(self.advance().span);
            segments.push(&segment[..]);
        }

        self.expect(Keyword::EndOfPath);
        Import { path: segments.join("/"), span }
    }

    /// 之 and an index, or 之其餘.
    pub fn element(&mut self) -> Option<Selector> {
        let is_next = self.eat(Keyword::Of);
        is_next.then(|| {
            if self.eat(Keyword::Rest) { Selector::Rest } else { Selector::Index(self.operand()) }
        })
    }

    pub fn selector(&mut self) -> Option<Selector> {
        if self.eat(Keyword::Length) { Some(Selector::Length) } else { self.element() }
    }

    /// From after 若 to 者.
    pub fn test(&mut self) -> Result<Expr> {
        let test = self.infix(0, &mut 0)?;
        self.expect(Keyword::Then);
        Ok(test)
    }

    fn infix_operator(&self) -> Option<Operator> {
        use Keyword::{Arithmetic, Comparison, Logic};
        let (Arithmetic(operator) | Comparison(operator) | Logic(operator)) = self.keyword(0)?
        else {
            return None;
        };
        Some(operator)
    }

    /// Takes the operators that bind more tightly than `floor`, and counts them in `size`.
    fn infix(&mut self, floor: u8, size: &mut usize) -> Result<Expr> {
        let mut left = Expr::Operand(self.operand());
        loop {
            NESTING.check(*size, self.span())?;
            if let Some(selector) = self.selector() {
                *size += 1;
                left = Expr::Select(left.into(), selector);
            } else if let Some(operator) = self.infix_operator().filter(|o| o.precedence() > floor)
            {
                *size += 1;
                self.advance();
                left = Expr::Binary(
                    operator,
                    left.into(),
                    self.infix(operator.precedence(), size)?.into(),
                );
            } else {
                return Ok(left);
            }
        }
    }
}
