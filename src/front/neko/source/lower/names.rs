//! Locals, captures and globals, and the functions that capture.
//!
//! A function copies the locals that it mentions when it is made, so no variable is ever shared.

use super::{Lowering, Usage};
use crate::front::neko::common::{
    Builtin, Emitter, Environment, Fact, builtin_names, type_constant,
};
use crate::front::neko::source::ast::{Expr, ExprKind, Name};
use crate::front::neko::source::survey::{self, Assignments};
use crate::ir::{Arity, Constant, FuncId, GlobalId, Op, Value, Variable};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use tadka_abi::cell::MAX_ARITY;

const MAX_CAPTURES: usize = u16::MAX as usize;

/// Where the value of a name is kept.
#[derive(Clone, Copy)]
pub enum Storage {
    Local(Variable),
    Capture(u32),
    Global(GlobalId),
}

#[derive(Clone, Copy)]
struct Local {
    variable: Variable,
    /// That of the function that declares it.
    depth: usize,
    /// The function that it probably starts out as.
    function: Option<FuncId>,
}

pub struct ModuleNames<'tree> {
    environment: Environment,
    assignments: FxHashMap<&'tree str, Assignments<'tree>>,
    /// For each name, the locals in scope, innermost last.
    locals: FxHashMap<&'tree str, Vec<Local>>,
    /// The names of all locals in scope, in the order of their declarations.
    declared: Vec<&'tree str>,
    globals: FxHashMap<&'tree str, GlobalId>,
    strings: FxHashMap<&'tree [u8], Constant>,
    /// By the span of each literal.
    functions: FxHashMap<Span, FuncId>,
}

/// The names that a function captures, in the order of their places in its closure.
#[derive(Default)]
pub struct Captures<'tree> {
    names: Vec<&'tree str>,
    places: FxHashMap<&'tree str, u32>,
}

impl<'tree> ModuleNames<'tree> {
    pub fn new(tree: &'tree Expr, environment: Environment) -> Self {
        let mut assignments = FxHashMap::default();
        survey::assignments(tree, &mut assignments);
        ModuleNames {
            environment,
            assignments,
            locals: FxHashMap::default(),
            declared: Vec::new(),
            globals: FxHashMap::default(),
            strings: FxHashMap::default(),
            functions: FxHashMap::default(),
        }
    }

    pub fn open_scope(&self) -> usize {
        self.declared.len()
    }

    pub fn close_scope(&mut self, scope: usize) {
        for name in self.declared.drain(scope..) {
            self.locals.entry(name).or_default().pop();
        }
    }

    fn local(&self, name: &str) -> Option<Local> {
        self.locals.get(name)?.last().copied()
    }

    /// Whether a name is only ever given the one value.
    pub fn is_settled(&self, name: &str) -> bool {
        let count = self.assignments.get(name).map_or(0, |assignments| assignments.count);
        count == usize::from(self.local(name).is_none())
    }
}

impl<'tree> Lowering<'_, '_, 'tree> {
    pub(super) fn declare(&mut self, name: &'tree Name, value: Value) {
        let function = match self.e.fact(value) {
            Some(Fact::Function(function)) => Some(function),
            _ => None,
        };
        let local = Local { variable: self.new_variable(value), depth: self.depth, function };
        self.names.locals.entry(&name.text).or_default().push(local);
        self.names.declared.push(&name.text);
    }

    pub(super) fn storage(&mut self, name: &'tree str) -> Storage {
        match self.names.local(name) {
            Some(local) if local.depth == self.depth => Storage::Local(local.variable),
            Some(_) => {
                let Captures { names, places } = &mut self.captures;
                Storage::Capture(*places.entry(name).or_insert_with(|| {
                    names.push(name);
                    names.len() as u32 - 1
                }))
            }
            None => {
                let new_global = || self.e.linked.program.global(name, Constant::Null);
                Storage::Global(*self.names.globals.entry(name).or_insert_with(new_global))
            }
        }
    }

    pub(super) fn load(&mut self, storage: Storage) -> Value {
        match storage {
            Storage::Local(variable) => self.e.b.get(variable),
            Storage::Capture(index) => self.e.b.capture(index as usize),
            Storage::Global(global) => self.e.b.load_global(global),
        }
    }

    pub(super) fn store(&mut self, storage: Storage, value: Value) {
        let b = &mut self.e.b;
        match storage {
            Storage::Local(variable) => b.set(variable, value),
            Storage::Capture(index) => {
                _ = b.emit(Op::SetCapture(b.id(), index), &[b.closure(), value])
            }
            Storage::Global(global) => b.store_global(global, value),
        }
    }

    pub(super) fn read_name(&mut self, name: &'tree str) -> Value {
        let storage = self.storage(name);
        let (value, function) = (self.load(storage), self.likely_function(name));
        self.e.noting(value, function.map(Fact::Function))
    }

    pub(super) fn likely_function(&mut self, name: &str) -> Option<FuncId> {
        match self.names.local(name) {
            Some(local) => local.function,
            None => self.function_id(self.names.assignments.get(name)?.function?),
        }
    }

    /// Equal literals in a module are one string.
    pub(super) fn string(&mut self, text: &'tree [u8]) -> Value {
        let new_string = || self.e.linked.program.string(text);
        let constant = *self.names.strings.entry(text).or_insert_with(new_string);
        self.e.string(constant, text)
    }

    pub(super) fn builtin(&mut self, name: &str, span: Span) -> Value {
        if let Some(builtin) = Builtin::named(name) {
            return self.e.builtin_value(builtin);
        }
        match (name, type_constant(name)) {
            (_, Some(code)) => self.e.int(code),
            ("loader", _) => self.e.b.load_global(self.names.environment.loader),
            ("exports", _) => self.e.b.load_global(self.names.environment.exports),
            ("goto", _) => {
                self.fail(Diagnostic::error(span, "`$goto` takes the name of one label"))
            }
            _ => {
                let known = builtin_names().map(|known| format!("${known}"));
                let error = Diagnostic::error(span, format!("unknown builtin `${name}`"));
                self.fail(error.suggest(&format!("${name}"), known))
            }
        }
    }

    /// The function of an expression that is a function literal, declared when first asked for.
    fn function_id(&mut self, expr: &Expr) -> Option<FuncId> {
        let ExprKind::Function(params, _) = &expr.kind else { return None };
        Some(*self.names.functions.entry(expr.span).or_insert_with(|| {
            let name = format!("line{}", self.cx.sources.position(expr.span).line);
            self.e.linked.program.declare(name, Arity::Exactly(params.len()))
        }))
    }

    /// Names an expression after where it is stored, if it is a function literal.
    pub(super) fn name_function(&mut self, expr: &Expr, name: impl FnOnce() -> String) {
        if let Some(function) = self.function_id(expr) {
            self.e.linked.program.functions[function].name = name();
        }
    }

    pub(super) fn function(
        &mut self,
        expr: &Expr,
        params: &'tree [Name],
        body: &'tree Expr,
    ) -> Value {
        let function = self.function_id(expr).expect("this is a function literal");

        let scope = self.names.open_scope();
        let emitter = Emitter::new(self.e.linked, function);
        let mut inner = Lowering::new(emitter, self.cx, self.names, self.depth + 1);
        for (param, value) in params.iter().zip(inner.e.b.params()) {
            inner.declare(param, value);
        }

        let result = inner.expression(body, Usage::Returned);
        let captured = inner.finish(result).names;
        self.names.close_scope(scope);

        for (count, most, what) in [
            (params.len(), MAX_ARITY, "parameters"),
            (captured.len(), MAX_CAPTURES, "captured variables"),
        ] {
            if count > most {
                let message = format!("a function can have at most {most} {what}");
                self.cx.report(Diagnostic::error(expr.span, message));
            }
        }

        let captures: Vec<_> = captured.into_iter().map(|name| self.read_name(name)).collect();
        self.e.closure(function, &captures)
    }
}
