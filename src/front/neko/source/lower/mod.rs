//! Turns the syntax tree into IR, one function at a time.

mod assignment;
mod calls;
mod control;
mod labels;
mod names;

use super::ast::{Binary, Expr, ExprKind, Name};
use crate::front::neko::common::{Emitter, Environment};
use crate::ir::{Constant, Value};
use crate::source::{Context, Diagnostic, Span};
use control::Loop;
use labels::Labels;
use names::{Captures, ModuleNames};
use tadka_abi::fields::Key;

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    Dropped,
    Kept,
    /// So a plain call is a tail call.
    Returned,
}

/// The state of one function. That of an inner function borrows from it.
struct Lowering<'a, 'cx, 'tree> {
    e: Emitter<'a>,
    cx: &'a mut Context<'cx>,
    names: &'a mut ModuleNames<'tree>,
    /// How many functions enclose the code.
    depth: usize,
    captures: Captures<'tree>,
    innermost_loop: Option<Loop>,
    labels: Labels<'tree>,
    /// The value computed last, which a bare `break` or a label yields.
    latest: Value,
}

pub fn module(tree: &Expr, cx: &mut Context, top: Emitter, environment: Environment) {
    let mut names = ModuleNames::new(tree, environment);
    let mut lowering = Lowering::new(top, cx, &mut names, 0);
    lowering.expression(tree, Usage::Dropped);
    let null = lowering.e.null();
    lowering.finish(null);
}

impl<'a, 'cx, 'tree> Lowering<'a, 'cx, 'tree> {
    fn new(
        mut e: Emitter<'a>,
        cx: &'a mut Context<'cx>,
        names: &'a mut ModuleNames<'tree>,
        depth: usize,
    ) -> Self {
        let (labels, latest) = (Labels::new(&mut e), e.null());
        let captures = Captures::default();
        Lowering { e, cx, names, depth, captures, innermost_loop: None, labels, latest }
    }

    fn finish(mut self, result: Value) -> Captures<'tree> {
        self.e.b.ret(result);
        self.resolve_labels();
        self.e.finish();
        self.captures
    }

    fn at(&mut self, span: Span) {
        self.e.b.at(self.cx.sources.position(span));
    }

    /// Reports an error, and gives a value with which to go on.
    fn fail(&mut self, error: Diagnostic) -> Value {
        self.cx.report(error);
        self.e.null()
    }

    /// The value of an expression that other values may be waiting for.
    fn operand(&mut self, expr: &'tree Expr) -> Value {
        let outer = self.labels.operand.replace(expr.span);
        let value = self.expression(expr, Usage::Kept);
        self.labels.operand = outer;
        value
    }

    fn expression(&mut self, expr: &'tree Expr, usage: Usage) -> Value {
        self.at(expr.span);
        self.latest = self.evaluate(expr, usage);
        self.latest
    }

    fn evaluate(&mut self, expr: &'tree Expr, usage: Usage) -> Value {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Null => self.e.null(),
            ExprKind::Bool(truth) => self.e.b.bool(*truth),
            ExprKind::Int(number) => self.e.int(*number),
            ExprKind::Float(number) => self.e.b.constant(Constant::float(*number)),
            ExprKind::String(text) => self.string(text),
            ExprKind::Builtin(name) => self.builtin(name, span),
            ExprKind::This => self.e.this(),
            ExprKind::Name(name) => self.read_name(name),
            ExprKind::Field(object, name) => {
                let (object, key) = (self.operand(object), self.key(name));
                self.at(name.span);
                self.e.get_field(object, key)
            }
            ExprKind::Index(container, index) => {
                let (container, index) = (self.operand(container), self.operand(index));
                self.e.index(container, index)
            }
            ExprKind::Block(items) => self.block(items, usage),
            ExprKind::Parenthesised(inner) => self.expression(inner, usage),
            ExprKind::Object(fields) => self.object(fields),
            ExprKind::Function(params, body) => self.function(expr, params, body),
            ExprKind::Call(callee, args) => self.call(callee, args, span, usage),
            ExprKind::Binary(operator, left, right) => match *operator {
                Binary::Plain(operator) => {
                    let (left, right) = (self.operand(left), self.operand(right));
                    self.e.binary(operator, left, right)
                }
                Binary::And | Binary::Or => self.logic(*operator, left, right, usage),
                _ => self.assign(*operator, left, right),
            },
            ExprKind::Var(_) => {
                self.fail(Diagnostic::error(span, "`var` must be directly inside a block"))
            }
            ExprKind::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref(), usage)
            }
            ExprKind::While { condition, body, tests_first } => {
                self.repeat(condition, body, *tests_first, usage)
            }
            ExprKind::Switch { subject, cases, default } => {
                self.switch(subject, cases, default.as_deref(), usage)
            }
            ExprKind::Try { body, exception, handler } => {
                self.attempt(body, exception, handler, usage)
            }
            ExprKind::Return(value) => self.leave_function(value.as_deref(), span),
            ExprKind::Break(value) => self.leave_loop(value.as_deref(), span),
            ExprKind::Continue => self.continue_loop(span),
            ExprKind::Label(name) => self.label(name, span),
        }
    }

    fn block(&mut self, items: &'tree [Expr], usage: Usage) -> Value {
        let scope = self.names.open_scope();
        for (index, item) in items.iter().enumerate() {
            if let ExprKind::Var(variables) = &item.kind {
                self.variables(variables);
                continue;
            }

            // A label and a bare `break` yield the value before them.
            let usage = match &items[index + 1..] {
                [] | [Expr { kind: ExprKind::Label(_), .. }] => usage,
                [Expr { kind: ExprKind::Break(None), .. }, ..] => Usage::Kept,
                _ => Usage::Dropped,
            };
            self.expression(item, usage);
        }

        self.names.close_scope(scope);
        if items.is_empty() { self.e.null() } else { self.latest }
    }

    fn variables(&mut self, variables: &'tree [(Name, Option<Expr>)]) {
        for (name, initial) in variables {
            self.latest = match initial {
                Some(initial) => {
                    self.name_function(initial, || name.text.clone());
                    self.expression(initial, Usage::Kept)
                }
                None => self.e.null(),
            };
            self.declare(name, self.latest);
        }
    }

    fn object(&mut self, fields: &'tree [(Name, Expr)]) -> Value {
        let field = |(name, value): &'tree (Name, Expr)| {
            self.name_function(value, || name.text.clone());
            (self.key(name), self.operand(value))
        };
        let fields: Vec<_> = fields.iter().map(field).collect();
        self.e.object(&fields)
    }

    fn key(&mut self, name: &Name) -> Key {
        let key = self.e.linked.key(name.text.as_bytes());
        key.map_err(|error| self.cx.report(error.or_at(name.span))).unwrap_or_default()
    }
}
