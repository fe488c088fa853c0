//! Parses the statements that have no block.

use super::ast::{Declaration, Expr, Kind, Name, Operand};
use super::keyword::Keyword;
use super::parser::Parser;
use crate::front::wenyan::tree::Operator;

impl Parser<'_> {
    /// What follows a keyword, if that starts such a statement.
    pub fn simple_statement(&mut self, keyword: Keyword) -> Option<Kind> {
        Some(match keyword {
            Keyword::Declare | Keyword::Export => self.declaration(keyword == Keyword::Export),
            Keyword::DeclareOne => self.single_declaration(),
            Keyword::Name => Kind::Name(self.names()),
            Keyword::Print => Kind::Print,
            Keyword::Discard => Kind::Discard,
            Keyword::Take => Kind::Take(self.count()),
            Keyword::Push => Kind::Push(self.pushed()),
            Keyword::Arithmetic(operator) => Kind::Push(self.arithmetic(operator)),
            Keyword::Not => Kind::Push(Expr::Not(self.operand())),
            Keyword::Concat => Kind::Push(Expr::Concat(
                self.operand(),
                self.each_after(Keyword::With, Self::operand),
            )),
            Keyword::Call => {
                Kind::Push(Expr::Call(self.operand(), self.each_after(Keyword::To, Self::operand)))
            }
            Keyword::CallWithTaken => Kind::Push(Expr::CallWithTaken(self.operand())),
            Keyword::Append => self.append(),
            Keyword::Formerly => self.assignment(),
            Keyword::Break => Kind::Break,
            Keyword::Continue => Kind::Continue,
            Keyword::Return => Kind::Return(Some(self.operand())),
            Keyword::ReturnIt => Kind::Return(Some(Operand::It)),
            Keyword::ReturnNothing => Kind::Return(None),
            Keyword::Throw => {
                let name = self.operand();
                self.expect(Keyword::EndOfThrow);
                Kind::Throw(name, self.eat(Keyword::Say).then(|| self.operand()))
            }
            Keyword::Import => self.import(),
            _ => return None,
        })
    }

    /// From after 名之曰.
    fn names(&mut self) -> Vec<Name> {
        [vec![self.name()], self.each_after(Keyword::Say, Self::name)].concat()
    }

    fn declaration(&mut self, is_exported: bool) -> Kind {
        let (count, of) = (self.count(), self.declared_type());
        let mut values = self.each_after(Keyword::Say, Self::operand);
        let mut names = if self.eat(Keyword::Name) { self.names() } else { Vec::new() };
        values.truncate(count);
        names.truncate(count);
        Kind::Declare(Declaration { is_exported, count, of, values, names })
    }

    fn single_declaration(&mut self) -> Kind {
        let (of, values) = (self.declared_type(), vec![self.operand()]);
        let names = Vec::from_iter(self.eat(Keyword::Name).then(|| self.name()));
        Kind::Declare(Declaration { is_exported: false, count: 1, of, values, names })
    }

    /// From after 夫.
    fn pushed(&mut self) -> Expr {
        let first = Box::new(Expr::Operand(self.operand()));
        if let Some(selector) = self.selector() {
            return Expr::Select(first, selector);
        }

        let Some(Keyword::Logic(operator)) = self.keyword(1).filter(|_| self.is_operand(0)) else {
            return *first;
        };
        let second = Expr::Operand(self.operand());
        self.advance();
        Expr::Binary(operator, first, second.into())
    }

    fn arithmetic(&mut self, operator: Operator) -> Expr {
        let first = Box::new(Expr::Operand(self.operand()));
        let is_reversed = self.eat(Keyword::To);
        if !is_reversed && !self.eat(Keyword::With) {
            self.expected("`以` or `於`");
        }

        let second = Box::new(Expr::Operand(self.operand()));
        let is_remainder = operator == Operator::Divide && self.eat(Keyword::Remainder);
        let operator = if is_remainder { Operator::Remainder } else { operator };
        if is_reversed {
            Expr::Binary(operator, second, first)
        } else {
            Expr::Binary(operator, first, second)
        }
    }

    fn append(&mut self) -> Kind {
        let (array, items) = (self.operand(), self.each_after(Keyword::With, Self::operand));
        if items.is_empty() {
            self.expect(Keyword::With);
        }
        Kind::Append(array, items)
    }

    fn assignment(&mut self) -> Kind {
        let (target, index) = (self.operand(), self.eat(Keyword::Of).then(|| self.operand()));
        self.expect(Keyword::Then);
        self.expect_loosely(Keyword::Now);
        match index {
            Some(index) if self.eat(Keyword::IsGone) => Kind::Delete { target, index },
            index => Kind::Assign { target, index, value: self.assigned() },
        }
    }

    /// From after 今 to 是矣, for which any one token or mark may stand.
    fn assigned(&mut self) -> Expr {
        let mut value = Expr::Operand(self.operand());
        if let Some(selector) = self.element() {
            value = Expr::Select(value.into(), selector);
        }
        if !self.peek(0).follows_mark {
            self.advance();
        }
        value
    }

    fn import(&mut self) -> Kind {
        let (import, mut names) = (self.module_path(), Vec::new());
        if self.eat(Keyword::Learn) {
            while !self.has_failed && !self.eat(Keyword::EndOfNames) {
                names.push(self.name());
            }
        }
        self.imports.extend((!self.has_failed).then(|| import.clone()));
        Kind::Import(import, names)
    }
}
