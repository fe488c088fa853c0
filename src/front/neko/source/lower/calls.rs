//! Calls, and the order in which their parts are evaluated.

use super::{Lowering, Usage};
use crate::front::neko::common::Builtin;
use crate::front::neko::source::ast::{Expr, ExprKind};
use crate::ir::{Arity, Value};
use crate::source::{Diagnostic, Span};
use tadka_abi::natives::neko::BOUND_TAG;

/// A call with more arguments behaves as `$call` with an `$array` of them.
const MAX_PLAIN_ARGUMENTS: usize = 5;

impl<'tree> Lowering<'_, '_, 'tree> {
    pub(super) fn call(
        &mut self,
        callee: &'tree Expr,
        args: &'tree [Expr],
        span: Span,
        usage: Usage,
    ) -> Value {
        self.check_argument_count(callee, args.len(), span);

        if let ExprKind::Builtin(name) = &callee.kind {
            if let ("goto", [Expr { kind: ExprKind::Name(label), span, .. }]) =
                (name.as_str(), args)
            {
                return self.goto(label, *span);
            }
            if let Some(builtin) = Builtin::named(name) {
                return self.call_builtin(builtin, args, span);
            }
        }
        if args.len() > MAX_PLAIN_ARGUMENTS {
            return self.long_call(callee, args, span);
        }

        // The arguments are evaluated before the callee, as in the Neko VM.
        let args = self.operands(args);
        if let ExprKind::Field(receiver, name) = &callee.kind {
            let (receiver, key) = (self.operand(receiver), self.key(name));
            self.at(name.span);
            let method = self.e.get_field(receiver, key);
            return self.e.call_method(method, key, receiver, &args);
        }

        let function = self.operand(callee);
        self.at(span);
        if usage == Usage::Returned {
            self.e.tail_call(function, &args);
            return self.e.null();
        }
        self.e.call(function, &args)
    }

    fn long_call(&mut self, callee: &'tree Expr, args: &'tree [Expr], span: Span) -> Value {
        let (function, this) = match &callee.kind {
            ExprKind::Field(receiver, name) => {
                let (receiver, key) = (self.operand(receiver), self.key(name));
                (self.e.get_field(receiver, key), receiver)
            }
            _ => (self.operand(callee), self.e.this()),
        };

        let args = self.first_last(args);
        self.at(span);
        self.e.call_with(function, this, &args)
    }

    fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        args: &'tree [Expr],
        span: Span,
    ) -> Value {
        if builtin.spreads_array()
            && let [first, second, array] = args
            && let Some(items) = array.arguments_to("array")
        {
            let first = [self.operand(first), self.operand(second)];
            let items = self.first_last(items);
            self.at(span);
            return self.e.call_spread(builtin, first, &items);
        }

        let args = if matches!(builtin.name, "array" | "apply") || args.len() > MAX_PLAIN_ARGUMENTS
        {
            self.first_last(args)
        } else {
            self.operands(args)
        };
        self.at(span);
        self.e.call_builtin(builtin, &args)
    }

    fn operands(&mut self, exprs: &'tree [Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.operand(expr)).collect()
    }

    /// The values in order, though the first is evaluated last.
    fn first_last(&mut self, exprs: &'tree [Expr]) -> Vec<Value> {
        let Some((first, rest)) = exprs.split_first() else { return Vec::new() };
        let mut values = self.operands(rest);
        values.insert(0, self.operand(first));
        values
    }

    fn check_argument_count(&mut self, callee: &Expr, count: usize, span: Span) {
        let Some((name, Arity::Exactly(arity))) = self.known_callee(callee) else { return };
        if arity != count {
            let plural = if arity == 1 { "" } else { "s" };
            let message = format!("`{name}` takes {arity} argument{plural}, but is given {count}");
            self.cx.report(Diagnostic::warning(span, message).note("The call will throw."));
        }
    }

    fn known_callee(&mut self, callee: &Expr) -> Option<(String, Arity)> {
        match &callee.kind {
            ExprKind::Builtin(name) => Some((format!("${name}"), Builtin::named(name)?.arity)),
            ExprKind::Name(name) if self.names.is_settled(name) => {
                let function = self.likely_function(name)?;
                let function = &self.e.linked.program.functions[function];
                (function.tag != BOUND_TAG).then(|| (name.clone(), function.arity))
            }
            _ => None,
        }
    }
}
