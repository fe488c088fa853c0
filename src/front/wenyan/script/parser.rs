//! Parses a JavaScript expression, and names whatever in it is outside the subset.

use super::lexer::{Token, tokens};
use super::{Script, unsupported};
use crate::front::wenyan::tree::{Operator, Prefix};
use crate::source::limits::NESTING;
use crate::source::{Diagnostic, Result};

#[rustfmt::skip]
const OPERATORS: [(&str, Operator); 23] = {
    use Operator::*;
    [
        ("??", Default), ("||", Or), ("&&", And), ("|", BitOr), ("^", BitXor), ("&", BitAnd),
        ("==", Equal), ("!=", NotEqual), ("===", StrictlyEqual), ("!==", NotStrictlyEqual),
        ("<", Less), ("<=", LessOrEqual), (">", Greater), (">=", GreaterOrEqual),
        ("<<", ShiftLeft), (">>", ShiftRight), (">>>", ShiftRightUnsigned),
        ("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide), ("%", Remainder), ("**", Power),
    ]
};

const PREFIXES: [(&str, Prefix); 5] = [
    ("!", Prefix::Not),
    ("+", Prefix::Plus),
    ("-", Prefix::Minus),
    ("~", Prefix::Complement),
    ("typeof", Prefix::TypeOf),
];

/// Words that start a construct outside the subset, unless they stand alone as a name.
const UNSUPPORTED_WORDS: [&str; 12] = [
    "new", "function", "class", "async", "await", "yield", "delete", "void", "import", "var",
    "let", "const",
];

/// An error has no place, since the caller knows where the name is.
pub fn parse(text: &str) -> Result<Script> {
    let mut parser = Parser { tokens: &tokens(text), depth: 0 };
    let script = parser.expression()?;
    if matches!(parser.tokens[0], Token::End) { Ok(script) } else { Err(parser.unexpected()) }
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    /// At least the depth of the tree above what is being parsed.
    depth: usize,
}

fn is(token: &Token, spelling: &str) -> bool {
    matches!(*token, Token::Symbol(text) | Token::Word(text) if text == spelling)
}

impl Parser<'_> {
    fn advance(&mut self) {
        self.tokens = &self.tokens[1..];
    }

    fn eat(&mut self, spelling: &str) -> bool {
        is(&self.tokens[0], spelling).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Diagnostic {
        Diagnostic::unplaced(match self.tokens[0] {
            Token::Fault(ref fault) => fault.clone(),
            Token::End => "the JavaScript in this name ends too soon".into(),
            Token::Symbol("{") => unsupported("a block or an object literal"),
            Token::Symbol("/" | "/=") => unsupported("a regular expression"),
            Token::Symbol("`") => unsupported("a template string"),
            Token::Symbol(".") => unsupported("optional chaining"),
            Token::Symbol("...") => unsupported("spreading"),
            Token::Symbol(";") => unsupported("a statement"),
            Token::Symbol(",") => unsupported("the comma operator"),
            Token::Symbol(symbol) if is_assignment(symbol) => {
                unsupported(&format!("assignment with `{symbol}`"))
            }
            Token::Word(word @ ("in" | "instanceof")) => unsupported(&format!("`{word}`")),
            Token::Symbol(text) | Token::Word(text) => {
                format!("unexpected `{text}` in the JavaScript in this name")
            }
            Token::Literal(_) => "unexpected literal in the JavaScript in this name".into(),
        })
    }

    /// Counts one more level. A chain counts one for each link, and keeps them to its end.
    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > NESTING.most { Err(NESTING.exceeded()) } else { Ok(()) }
    }

    fn expression(&mut self) -> Result<Script> {
        self.deepen()?;
        if let Some(parameters) = self.arrow_head() {
            return Ok(Script::Arrow(parameters, self.expression()?.into()));
        }

        let test = self.binary(0)?;
        if !self.eat("?") {
            return Ok(test);
        }

        let then = self.expression()?;
        self.expect(":")?;
        Ok(Script::Conditional([test, then, self.expression()?].into()))
    }

    /// Takes `x =>` or `(x, y) =>`, if that comes next.
    fn arrow_head(&mut self) -> Option<Vec<String>> {
        let head = if is(&self.tokens[0], "(") {
            let is_inside = |token: &&Token| matches!(token, Token::Word(_) | Token::Symbol(","));
            let end = 1 + self.tokens[1..].iter().take_while(is_inside).count();
            is(&self.tokens[end], ")").then(|| &self.tokens[..=end])?
        } else {
            matches!(self.tokens[0], Token::Word(_)).then(|| &self.tokens[..1])?
        };

        self.tokens = is(&self.tokens[head.len()], "=>").then(|| &self.tokens[head.len() + 1..])?;
        let word =
            |token: &Token| if let Token::Word(word) = *token { Some(word.into()) } else { None };
        Some(head.iter().filter_map(word).collect())
    }

    /// Takes the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Script> {
        let mut left = self.prefixed()?;
        while let Some(&(_, operator)) = OPERATORS.iter().find(|row| is(&self.tokens[0], row.0))
            && operator.precedence() > floor
        {
            self.advance();
            self.deepen()?;
            let right =
                self.binary(operator.precedence() - u8::from(operator == Operator::Power))?;
            left = Script::Binary(operator, [left, right].into());
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Result<Script> {
        let Some(&(_, prefix)) = PREFIXES.iter().find(|row| self.eat(row.0)) else {
            return self.postfixed();
        };
        self.deepen()?;
        Ok(Script::Prefix(prefix, self.prefixed()?.into()))
    }

    fn postfixed(&mut self) -> Result<Script> {
        let mut script = self.primary()?;
        loop {
            script = if self.eat(".") {
                let Token::Word(name) = self.tokens[0] else { return Err(self.unexpected()) };
                self.advance();
                Script::Member(script.into(), name.into())
            } else if self.eat("[") {
                let key = self.expression()?;
                self.expect("]")?;
                Script::Index([script, key].into())
            } else if self.eat("(") {
                Script::Call(script.into(), self.list(")")?)
            } else {
                return Ok(script);
            };
            self.deepen()?;
        }
    }

    fn primary(&mut self) -> Result<Script> {
        let script = match self.tokens[0] {
            Token::Literal(ref literal) => Script::Literal(literal.clone()),
            Token::Word(word) if UNSUPPORTED_WORDS.contains(&word) && self.starts_operand(1) => {
                return Err(Diagnostic::unplaced(unsupported(&format!("`{word}`"))));
            }
            Token::Word(word) => Script::Identifier(word.into()),
            Token::Symbol("[") => {
                self.advance();
                return self.list("]").map(Script::Array);
            }
            _ => {
                self.expect("(")?;
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
        };
        self.advance();
        Ok(script)
    }

    fn starts_operand(&self, ahead: usize) -> bool {
        matches!(self.tokens[ahead], Token::Word(_) | Token::Literal(_) | Token::Symbol("(" | "{"))
    }

    /// Items do not nest in one another, so only the deepest counts.
    fn list(&mut self, close: &str) -> Result<Vec<Script>> {
        let (mut items, outer, mut deepest) = (Vec::new(), self.depth, self.depth);
        while !self.eat(close) {
            if close == "]" && is(&self.tokens[0], ",") {
                return Err(Diagnostic::unplaced(unsupported("a hole in an array literal")));
            }

            self.depth = outer;
            items.push(self.expression()?);
            deepest = deepest.max(self.depth);
            if !is(&self.tokens[0], close) {
                self.expect(",")?;
            }
        }
        self.depth = deepest;
        Ok(items)
    }
}

fn is_assignment(symbol: &str) -> bool {
    let is_operator = OPERATORS.iter().any(|row| row.0 == symbol);
    symbol.ends_with('=') && !is_operator || symbol == "++" || symbol == "--"
}
