//! Resolves a name where it is used: a variable, or else a JavaScript expression.

use super::Resolver;
use crate::front::wenyan::host::{self, Builtin};
use crate::front::wenyan::script::{self, Script, is_identifier};
use crate::front::wenyan::syntax::ast::{Name, Operand};
use crate::front::wenyan::tree::{Action, Expr, FirstIndex, Function, Literal, Prefix, Scope};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashSet;
use tadka_abi::cell::MAX_REGISTER_ARITY;

/// Only so many unknown names are compared with every known one.
const MAX_SUGGESTIONS: usize = 20;

/// Something about to be called. A method keeps its receiver.
pub enum Callee {
    Value(Expr),
    Builtin(&'static Builtin),
    Method(&'static Builtin, Expr),
}

impl Callee {
    /// `f(a, b)`.
    fn call(self, arguments: Vec<Expr>) -> Expr {
        match self {
            Callee::Value(function) if arguments.len() > 1 => {
                Expr::Call(function.into(), arguments)
            }
            Callee::Value(_) => self.apply(arguments),
            Callee::Builtin(builtin) => match builtin.result_without_arguments() {
                Some(result) if arguments.is_empty() => Expr::Literal(result),
                _ => Expr::Builtin(builtin, arguments),
            },
            Callee::Method(method, receiver) => Expr::Method(method, receiver.into(), arguments),
        }
    }

    /// `f(a)(b)`.
    pub fn apply(self, mut arguments: Vec<Expr>) -> Expr {
        if let Callee::Value(function) = self {
            arguments.extend(arguments.is_empty().then_some(Expr::UNDEFINED));
            return Expr::Apply(function.into(), arguments);
        }
        let later = arguments.split_off(arguments.len().min(1));
        let result = self.call(arguments);
        if later.is_empty() { result } else { Expr::Apply(result.into(), later) }
    }
}

impl Resolver<'_, '_> {
    fn parse(&mut self, name: &Name) -> Script {
        if is_identifier(&name.text) {
            return Script::Identifier(name.text.clone());
        }
        script::parse(&name.text).unwrap_or_else(|error| {
            self.cx.report(error.or_at(name.span));
            Script::Literal(Literal::Undefined)
        })
    }

    pub(super) fn name(&mut self, name: &Name) -> Expr {
        let script = self.parse(name);
        self.script(&script, name.span)
    }

    pub(super) fn callee(&mut self, function: &Operand) -> Callee {
        let Operand::Name(name) = function else { return Callee::Value(self.operand(function)) };
        let script = self.parse(name);
        self.script_callee(&script, name.span)
    }

    pub(super) fn assign_to_name(&mut self, name: &Name, value: Expr) {
        let script = self.parse(name);
        if let (Script::Identifier(name), None) = (&script, self.host_path(&script)) {
            let variable = self.scopes.find_or_undeclared(name);
            return self.assign(variable, value);
        }

        match self.script(&script, name.span) {
            Expr::Property(property) => self.emit(Action::Store(*property, value)),
            // JavaScript ignores an assignment to `undefined`.
            Expr::Literal(Literal::Undefined) => self.emit(Action::Evaluate(value)),
            _ => self.cx.report(Diagnostic::error(
                name.span,
                "only a variable or a member can be assigned to",
            )),
        }
    }

    /// The spelling of something that belongs to JavaScript itself, such as `Math.floor`.
    fn host_path(&self, script: &Script) -> Option<String> {
        let is_free = |name: &str| name.is_ascii() && self.scopes.find(name).is_none();
        // No namespace lies deeper than `process.stdout`, so a long chain is not followed.
        let is_shallow = |outer: &Script| match outer {
            Script::Member(next, _) => !matches!(**next, Script::Member(..)),
            _ => true,
        };

        match script {
            Script::Identifier(name) if is_free(name) => {
                let is_known = host::constant(name).is_some() || self.host_function(name).is_some();
                (is_known || host::is_namespace(name)).then(|| name.clone())
            }
            Script::Member(outer, name) if is_shallow(outer) => self
                .host_path(outer)
                .filter(|path| host::is_namespace(path))
                .map(|path| format!("{path}.{name}")),
            Script::Call(function, arguments) => match (&**function, &arguments[..]) {
                (Script::Identifier(name), [Script::Literal(Literal::Text(module))])
                    if name == "require" && is_free(name) =>
                {
                    let module = String::from_utf16_lossy(module);
                    Some(format!("require('{}')", module.trim_start_matches("node:")))
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn host_function(&self, path: &str) -> Option<&'static Builtin> {
        host::function(path, self.module.is_built_in)
    }

    fn host_value(&mut self, path: &str, span: Span) -> Expr {
        if let Some(builtin) = self.host_function(path) {
            return self.wrapper(builtin);
        }
        Expr::Literal(host::constant(path).unwrap_or_else(|| {
            let how = if host::is_namespace(path) { " as a value" } else { "" };
            let error =
                Diagnostic::error(span, format!("JavaScript's `{path}` is not supported{how}"));
            self.cx.report(error.suggest(path, host::paths()));
            Literal::Undefined
        }))
    }

    fn wrapper(&mut self, builtin: &'static Builtin) -> Expr {
        if let Some(&(_, function)) =
            self.wrappers.iter().find(|known| known.0.path == builtin.path)
        {
            return Expr::Function(function);
        }

        let (label, name) =
            (Some(builtin.path.into()), builtin.path.rsplit('.').next().map(String::from));
        let function = self.scopes.add_function(Function { label, name, ..Function::default() });
        self.inside(function, |this| this.emit(Action::Return(Expr::Forward(builtin))));
        self.scopes.function(function).is_remade = false;

        self.wrappers.push((builtin, function));
        Expr::Function(function)
    }

    fn script_callee(&mut self, script: &Script, span: Span) -> Callee {
        match (self.host_path(script), script) {
            (Some(path), _) if let Some(builtin) = self.host_function(&path) => {
                Callee::Builtin(builtin)
            }
            (None, Script::Member(receiver, name)) if let Some(method) = host::method(name) => {
                Callee::Method(method, self.script(receiver, span))
            }
            (None, Script::Index(parts))
                if let Script::Literal(Literal::Text(name)) = &parts[1]
                    && let Some(method) = host::method(&String::from_utf16_lossy(name)) =>
            {
                Callee::Method(method, self.script(&parts[0], span))
            }
            _ => Callee::Value(self.script(script, span)),
        }
    }

    fn scripts(&mut self, scripts: &[Script], span: Span) -> Vec<Expr> {
        scripts.iter().map(|script| self.script(script, span)).collect()
    }

    fn script(&mut self, script: &Script, span: Span) -> Expr {
        if let Some(path) = self.host_path(script) {
            return self.host_value(&path, span);
        }
        match script {
            Script::Literal(literal) => Expr::Literal(literal.clone()),
            Script::Identifier(name) => self.identifier(name, span),
            Script::Array(items) => Expr::Array(self.scripts(items, span)),
            Script::Member(container, name) => Expr::field(self.script(container, span), name),
            Script::Index(parts) => Expr::property(
                self.script(&parts[0], span),
                self.script(&parts[1], span),
                FirstIndex::Zero,
            ),
            Script::Call(function, arguments) => {
                self.script_callee(function, span).call(self.scripts(arguments, span))
            }
            Script::Arrow(parameters, body) => self.arrow(parameters, body, span),
            Script::Prefix(prefix, operand) => self.prefix(*prefix, operand, span),
            Script::Binary(operator, parts) => {
                Expr::Binary(*operator, parts.each_ref().map(|part| self.script(part, span)).into())
            }
            Script::Conditional(parts) => {
                Expr::Conditional(parts.each_ref().map(|part| self.script(part, span)).into())
            }
        }
    }

    fn identifier(&mut self, name: &str, span: Span) -> Expr {
        let variable = self.scopes.find_or_undeclared(name);
        if self.scopes.variable(variable).scope == Scope::Undeclared {
            self.free_reads.push((variable, span));
        }
        self.scopes.read(variable)
    }

    fn prefix(&mut self, prefix: Prefix, operand: &Script, span: Span) -> Expr {
        let reads = self.free_reads.len();
        match (prefix, self.script(operand, span)) {
            (Prefix::Minus, Expr::Literal(Literal::Number(number))) => {
                Expr::Literal(Literal::Number(-number))
            }
            (_, operand) => {
                // `typeof` is how JavaScript asks whether a name exists.
                if prefix == Prefix::TypeOf && matches!(operand, Expr::Variable(_)) {
                    self.free_reads.truncate(reads);
                }
                Expr::Prefix(prefix, operand.into())
            }
        }
    }

    /// `a => b => c` is one function of two curried parameters.
    fn arrow(&mut self, parameters: &[String], mut body: &Script, span: Span) -> Expr {
        let (mut curried, extra) =
            parameters.split_first().map_or((vec![], &[][..]), |(first, rest)| (vec![first], rest));
        while let Script::Arrow(inner, inner_body) = body
            && let ([_], [next]) = (parameters, &inner[..])
            && curried.len() < MAX_REGISTER_ARITY
        {
            curried.push(next);
            body = inner_body;
        }

        let function = self.scopes.add_function(Function::default());
        self.inside(function, |this| {
            let mut bind = |text: &String| this.bind(&Name { text: text.clone(), span });
            let bound =
                (curried.into_iter().map(&mut bind).collect(), extra.iter().map(bind).collect());
            let function = this.scopes.function(function);
            (function.parameters, function.extra_parameters) = bound;

            let result = this.script(body, span);
            this.emit(Action::Return(result));
        });
        Expr::Function(function)
    }

    /// Reports the first read of each name that is neither declared nor assigned anywhere.
    pub(super) fn check_free_reads(&mut self) {
        let (variables, mut seen) = (&self.scopes.tree.variables, FxHashSet::default());
        let unknown =
            self.free_reads.iter().filter(|&&(id, _)| variables[id].writes == 0 && seen.insert(id));

        for (count, &(id, span)) in unknown.enumerate() {
            let name = &variables[id].name;
            if host::is_unsupported(name) {
                let message = format!("JavaScript's `{name}` is not supported");
                self.cx.report(Diagnostic::error(span, message));
                continue;
            }

            let candidates = if count < MAX_SUGGESTIONS { variables.items() } else { &[] };
            let declared =
                candidates.iter().filter(|v| v.scope != Scope::Undeclared).map(|v| &v.name[..]);
            let known = declared.chain(host::paths().map(|path| path as &str));
            let message = format!("`{name}` is not declared, so reading it throws 虛指");
            self.cx.report(Diagnostic::warning(span, message).suggest(name, known));
        }
    }
}
