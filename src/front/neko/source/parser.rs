//! Builds the syntax tree from tokens.

use super::ast::{Binary, Expr, ExprKind, Name};
use super::lexer::{Token, tokenise};
use crate::front::neko::common::Operator;
use crate::ir::Relation;
use crate::source::limits::NESTING;
use crate::source::{Context, Diagnostic, Result, SourceFile, Span};

/// How tightly an operator binds. All of them associate to the left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Assignment,
    PostUpdate,
    Logic,
    Comparison,
    Sum,
    Product,
    Bits,
    Shift,
}

fn arithmetic(text: &str) -> Option<(Operator, Precedence)> {
    Some(match text {
        "+" => (Operator::Add, Precedence::Sum),
        "-" => (Operator::Subtract, Precedence::Sum),
        "*" => (Operator::Multiply, Precedence::Product),
        "/" => (Operator::Divide, Precedence::Product),
        "|" => (Operator::Or, Precedence::Bits),
        "&" => (Operator::And, Precedence::Bits),
        "^" => (Operator::Xor, Precedence::Bits),
        "%" => (Operator::Remainder, Precedence::Shift),
        "<<" => (Operator::ShiftLeft, Precedence::Shift),
        ">>" => (Operator::ShiftRight, Precedence::Shift),
        ">>>" => (Operator::ShiftRightUnsigned, Precedence::Shift),
        _ => return None,
    })
}

fn binary(text: &str) -> Option<(Binary, Precedence)> {
    let comparison =
        |relation| (Binary::Plain(Operator::Compare(relation)), Precedence::Comparison);
    Some(match text {
        "=" => (Binary::Assign, Precedence::Assignment),
        "++=" => (Binary::PostUpdate(Operator::Add), Precedence::PostUpdate),
        "--=" => (Binary::PostUpdate(Operator::Subtract), Precedence::PostUpdate),
        "&&" => (Binary::And, Precedence::Logic),
        "||" => (Binary::Or, Precedence::Logic),
        "==" => comparison(Relation::Equal),
        "!=" => comparison(Relation::NotEqual),
        "<" => comparison(Relation::Less),
        "<=" => comparison(Relation::LessOrEqual),
        ">" => comparison(Relation::Greater),
        ">=" => comparison(Relation::GreaterOrEqual),
        _ => match text.strip_suffix('=') {
            Some(updated) => (Binary::Update(arithmetic(updated)?.0), Precedence::Assignment),
            None => arithmetic(text).map(|(operator, level)| (Binary::Plain(operator), level))?,
        },
    })
}

/// Gives the whole file as a block.
pub fn parse(cx: &mut Context, file: &SourceFile) -> Result<Expr> {
    let tokens = tokenise(cx, file)?;
    let mut parser = Parser { cx, file, tokens, next: 0, depth: 0 };
    let items = parser.statements()?;
    if *parser.peek() != Token::End {
        return Err(parser.unexpected("an expression"));
    }
    Ok(Expr::new(ExprKind::Block(items), file.span(0..file.bytes().len())))
}

struct Parser<'a, 'cx> {
    cx: &'a mut Context<'cx>,
    file: &'a SourceFile,
    tokens: Vec<(Token<'a>, Span)>,
    next: usize,
    depth: usize,
}

/// Tokens.
impl<'a> Parser<'a, '_> {
    fn peek(&self) -> &Token<'a> {
        &self.tokens[self.next].0
    }

    fn peek_second(&self) -> &Token<'a> {
        self.tokens.get(self.next + 1).map_or(&Token::End, |(token, _)| token)
    }

    fn span(&self) -> Span {
        self.tokens[self.next].1
    }

    fn eat(&mut self, fixed: &str) -> bool {
        self.eat_token(&Token::Fixed(fixed))
    }

    fn eat_token(&mut self, token: &Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, fixed: &str) -> Result<()> {
        if self.eat(fixed) { Ok(()) } else { Err(self.unexpected(&format!("`{fixed}`"))) }
    }

    fn close(&mut self, bracket: &str, opened: Span) -> Result<()> {
        self.expect(bracket).map_err(|error| error.label(opened, "to close this"))
    }

    fn name(&mut self) -> Result<Name> {
        let Token::Name(text) = *self.peek() else { return Err(self.unexpected("a name")) };
        self.next += 1;
        Ok(Name { text: text.into(), span: self.tokens[self.next - 1].1 })
    }

    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => "the end of the file".into(),
            Token::String(_) => "a string".into(),
            _ => format!("`{}`", String::from_utf8_lossy(&self.file.bytes()[self.span().range()])),
        };
        let error = Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"));
        match self.peek() {
            Token::Operator("!") => error.note("Neko writes `!x` as `$not(x)`."),
            _ => error,
        }
    }

    /// An expression that ends with the last token read.
    fn node(&self, kind: ExprKind, start: Span) -> Result<Expr> {
        let expr = Expr::new(kind, start.to(self.tokens[self.next - 1].1));
        NESTING.check(expr.height, start)?;
        Ok(expr)
    }
}

/// Operators.
impl Parser<'_, '_> {
    fn expression(&mut self) -> Result<Expr> {
        let first = self.operand()?;
        self.operators(first, None)
    }

    fn boxed(&mut self) -> Result<Box<Expr>> {
        self.expression().map(Box::new)
    }

    /// Extends an expression with the operators that bind more tightly than `outer`.
    fn operators(&mut self, mut left: Expr, outer: Option<Precedence>) -> Result<Expr> {
        while let Token::Operator(text) = *self.peek()
            && !matches!(left.kind, ExprKind::Label(_))
        {
            let (operator, level) = binary(text).unwrap_or_else(|| self.unknown_operator(text));
            if Some(level) <= outer {
                break;
            }
            self.next += 1;
            let right = self.operand()?;
            let (start, right) = (left.span, self.operators(right, Some(level))?);
            left = self.node(ExprKind::Binary(operator, left.into(), right.into()), start)?;
        }
        Ok(left)
    }

    /// Reports the operator, and gives one with which to go on.
    fn unknown_operator(&mut self, text: &str) -> (Binary, Precedence) {
        let mut error = Diagnostic::error(self.span(), format!("unknown operator `{text}`"));
        if let Some(first) = text.strip_suffix('-').filter(|first| binary(first).is_some()) {
            error = error.note(format!("Operator characters run together: write `{first} -`."));
        }
        self.cx.report(error);
        (Binary::Plain(Operator::Add), Precedence::Shift)
    }

    fn operand(&mut self) -> Result<Expr> {
        let start = self.span();
        self.depth += 1;
        NESTING.check(self.depth, start)?;

        let kind = self.primary()?;
        let mut expr = self.node(kind, start)?;
        while !matches!(expr.kind, ExprKind::Label(_)) {
            let opened = self.span();
            let kind = if self.eat(".") {
                ExprKind::Field(expr.into(), self.name()?)
            } else if self.eat("(") {
                ExprKind::Call(expr.into(), self.arguments(opened)?)
            } else if self.eat("[") {
                ExprKind::Index(expr.into(), self.bracketed("]", opened)?)
            } else {
                break;
            };
            expr = self.node(kind, start)?;
        }

        self.depth -= 1;
        Ok(expr)
    }

    fn bracketed(&mut self, bracket: &str, opened: Span) -> Result<Box<Expr>> {
        let inner = self.boxed()?;
        self.close(bracket, opened)?;
        Ok(inner)
    }

    fn arguments(&mut self, opened: Span) -> Result<Vec<Expr>> {
        let mut args = Vec::new();
        while self.starts_expression() {
            args.push(self.expression()?);
            if !self.eat(",") {
                break;
            }
        }
        self.close(")", opened)?;
        Ok(args)
    }
}

/// Everything else.
impl Parser<'_, '_> {
    fn starts_expression(&self) -> bool {
        !matches!(
            self.peek(),
            Token::End | Token::Fixed(";" | "," | "}" | ")" | "]" | "else" | "catch" | "default")
        )
    }

    fn primary(&mut self) -> Result<ExprKind> {
        let start = self.span();
        if *self.peek() == Token::Operator("-") {
            // `-e` is `0 - e`, and takes in all that follows it.
            let zero = Expr::new(ExprKind::Int(0), start);
            return Ok(ExprKind::Parenthesised(self.operators(zero, None)?.into()));
        }

        let token = self.peek().clone();
        self.next += 1;
        Ok(match token {
            Token::Int(number) => ExprKind::Int(number),
            Token::Float(number) => ExprKind::Float(number),
            Token::String(bytes) => ExprKind::String(bytes),
            Token::Builtin(name) => ExprKind::Builtin(name.into()),
            Token::Name(name) if self.eat_token(&Token::Operator(":")) => {
                ExprKind::Label(name.into())
            }
            Token::Name(name) => ExprKind::Name(name.into()),
            Token::Fixed("null") => ExprKind::Null,
            Token::Fixed("this") => ExprKind::This,
            Token::Fixed("true") => ExprKind::Bool(true),
            Token::Fixed("false") => ExprKind::Bool(false),
            Token::Fixed("(") => ExprKind::Parenthesised(self.bracketed(")", start)?),
            Token::Fixed("{") => self.braces(start)?,
            Token::Fixed("var") => self.variables()?,
            Token::Fixed("function") => self.function()?,
            Token::Fixed("if") => self.conditional()?,
            Token::Fixed("while") => {
                ExprKind::While { condition: self.boxed()?, body: self.boxed()?, tests_first: true }
            }
            Token::Fixed("do") => {
                let body = self.boxed()?;
                self.expect("while")?;
                ExprKind::While { condition: self.boxed()?, body, tests_first: false }
            }
            Token::Fixed("switch") => self.switch()?,
            Token::Fixed("try") => {
                let body = self.boxed()?;
                self.expect("catch")?;
                ExprKind::Try { body, exception: self.name()?, handler: self.boxed()? }
            }
            Token::Fixed("return") => ExprKind::Return(self.optional_value()?),
            Token::Fixed("break") => ExprKind::Break(self.optional_value()?),
            Token::Fixed("continue") => ExprKind::Continue,
            _ => {
                self.next -= 1;
                return Err(self.unexpected("an expression"));
            }
        })
    }

    fn statements(&mut self) -> Result<Vec<Expr>> {
        let mut items = Vec::new();
        loop {
            if self.starts_expression() {
                items.push(self.expression()?);
            } else if !self.eat(";") {
                return Ok(items);
            }
        }
    }

    /// A block or an object.
    fn braces(&mut self, opened: Span) -> Result<ExprKind> {
        let kind = match (self.peek(), self.peek_second()) {
            (Token::Name(_), Token::Fixed("=>")) => ExprKind::Object(self.names(|parser| {
                let name = parser.name()?;
                parser.expect("=>")?;
                Ok((name, parser.expression()?))
            })?),
            _ => ExprKind::Block(self.statements()?),
        };
        self.close("}", opened)?;
        Ok(kind)
    }

    /// Items that each start with a name, among any number of commas.
    fn names<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        loop {
            if matches!(self.peek(), Token::Name(_)) {
                items.push(item(self)?);
            } else if !self.eat(",") {
                return Ok(items);
            }
        }
    }

    fn variables(&mut self) -> Result<ExprKind> {
        let mut variables = Vec::new();
        while variables.is_empty() || self.eat(",") {
            let name = self.name()?;
            let has_value = self.eat_token(&Token::Operator("="));
            variables.push((name, has_value.then(|| self.expression()).transpose()?));
        }
        Ok(ExprKind::Var(variables))
    }

    fn function(&mut self) -> Result<ExprKind> {
        let opened = self.span();
        self.expect("(")
            .map_err(|error| error.note("A function is named by `name = function(...)`."))?;
        let params = self.names(Self::name)?;
        self.close(")", opened)?;
        Ok(ExprKind::Function(params, self.boxed()?))
    }

    fn conditional(&mut self) -> Result<ExprKind> {
        let (condition, then) = (self.boxed()?, self.boxed()?);
        while self.eat(";") {}
        let otherwise = self.eat("else").then(|| self.boxed()).transpose()?;
        Ok(ExprKind::If { condition, then, otherwise })
    }

    fn switch(&mut self) -> Result<ExprKind> {
        let (subject, opened) = (self.boxed()?, self.span());
        self.expect("{")?;

        let (mut cases, mut default) = (Vec::new(), None);
        loop {
            if self.starts_expression() {
                let label = self.expression()?;
                self.expect("=>")?;
                cases.push((label, self.expression()?));
            } else if default.is_none() && self.eat("default") {
                self.expect("=>")?;
                default = Some(self.boxed()?);
            } else {
                self.close("}", opened)?;
                return Ok(ExprKind::Switch { subject, cases, default });
            }
        }
    }

    fn optional_value(&mut self) -> Result<Option<Box<Expr>>> {
        if self.starts_expression() {
            return self.boxed().map(Some);
        }
        if self.eat(";") { Ok(None) } else { Err(self.unexpected("a value or `;`")) }
    }
}
