//! Expressions.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::tree::{Expr, Literal, Operator, Prefix};
use crate::ir::{Control, Op, Value};
use tadka_abi::kinds::{Kind, VALUE};
use tadka_abi::natives::wenyan::{self as native, NULLISH};

impl<'a> Lowering<'a, '_> {
    pub fn values(&mut self, exprs: &'a [Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn value(&mut self, expr: &'a Expr) -> Value {
        match expr {
            Expr::Literal(literal) => self.b.constant(self.whole.literal(literal)),
            Expr::Variable(variable) => self.read(*variable),
            Expr::Function(function) => self.closure(*function),
            Expr::Array(items) => {
                let items = self.values(items);
                self.b.emit(Op::New(Kind::LIST), &items)
            }
            Expr::Object(fields) => self.object(fields),
            Expr::Property(property) => self.load(property),
            Expr::Prefix(prefix, operand) => self.prefix(*prefix, operand),
            Expr::Binary(operator, operands) => self.binary(*operator, &operands[0], &operands[1]),
            Expr::Conditional(parts) => {
                let truth = self.truth(&parts[0]);
                self.choose(truth, |this| this.value(&parts[1]), |this| this.value(&parts[2]))
            }
            Expr::Apply(function, arguments) => self.apply(function, arguments),
            Expr::Call(function, arguments) => {
                let (callee, arguments) = (self.value(function), self.values(arguments));
                self.call(callee, &arguments)
            }
            Expr::Builtin(builtin, arguments) => {
                let arguments = self.values(arguments);
                self.builtin(builtin.code, arguments)
            }
            Expr::Forward(builtin) => self.forward(builtin.code),
            Expr::Method(method, receiver, arguments) => {
                let (receiver, arguments) = (self.value(receiver), self.values(arguments));
                self.method(method, receiver, &arguments)
            }
        }
    }

    /// Whether an expression is truthy, as a bool.
    pub fn truth(&mut self, expr: &'a Expr) -> Value {
        let value = self.value(expr);
        match expr {
            Expr::Binary(operator, _) if super::operators::gives_bool(*operator) => value,
            _ => self.helper(Helper::Truth, &[value]),
        }
    }

    fn prefix(&mut self, prefix: Prefix, operand: &'a Expr) -> Value {
        let mut with = |operator, number| {
            let (operand, number) = (self.value(operand), self.b.int(number));
            self.operate(operator, operand, number)
        };
        match prefix {
            Prefix::Plus => with(Operator::Multiply, 1),
            Prefix::Minus => with(Operator::Multiply, -1),
            Prefix::Complement => with(Operator::BitXor, -1),
            Prefix::Not => {
                let truth = self.truth(operand);
                self.b.not(truth)
            }
            Prefix::TypeOf => {
                let value = if let Expr::Variable(id) = *operand {
                    self.peek(id)
                } else {
                    self.value(operand)
                };
                let value = self.of_kind_or(value, VALUE, Self::undefined);
                self.b.native(&native::type_of, &[value])
            }
        }
    }

    fn binary(&mut self, operator: Operator, left: &'a Expr, right: &'a Expr) -> Value {
        use Operator::*;
        let first = self.value(left);
        if let And | Or | Default = operator {
            let test = if operator == Default {
                self.b.is(first, !NULLISH)
            } else {
                self.helper(Helper::Truth, &[first])
            };
            let is_decided = if operator == And { self.b.not(test) } else { test };
            return self.choose(is_decided, |_| first, |this| this.value(right));
        }

        let operands = [first, self.value(right)];
        let literals = [left, right].map(|operand| match self.constant_of(operand) {
            Some(Expr::Literal(literal)) => Some(literal),
            _ => None,
        });
        let has_text =
            [left, right].iter().any(|operand| operand.is_likely_text(&self.whole.tree.variables));

        // The operands' text may show a cheaper way than the general operator.
        let is_equal = match (operator, literals) {
            (Add, [Some(Literal::Text(_)), _] | [_, Some(Literal::Text(_))]) => {
                return self.b.native(&native::add_text, &operands);
            }
            (Equal | NotEqual, [_, Some(Literal::Undefined | Literal::Null)]) => {
                self.b.is(first, NULLISH)
            }
            (Equal | NotEqual, _) if has_text => self.helper(Helper::EqualTexts, &operands),
            _ => return self.operate(operator, operands[0], operands[1]),
        };
        if operator == Equal { is_equal } else { self.b.not(is_equal) }
    }
}
