//! Labels and `$goto`.
//!
//! A jump may enter a block, a loop or a `try`. The variables whose declarations it passes are
//! null at first, and a `try` that it enters catches nothing.

use super::Lowering;
use crate::front::neko::common::Emitter;
use crate::ir::{BlockId, Continuation, Control, Value, Variable};
use crate::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use tadka_abi::entry::ThrowMode;

/// The labels of one function, and what jumps to them need.
pub struct Labels<'tree> {
    /// The innermost operand around the code being lowered.
    pub operand: Option<Span>,
    defined: FxHashMap<&'tree str, Label>,
    jumps: Vec<Jump<'tree>>,
    /// The `try`s around the code being lowered, outermost first.
    guards: Vec<Guard>,
    variables: Vec<Variable>,
    /// Runs before `start`, and is filled in last.
    prologue: BlockId,
    start: BlockId,
}

struct Label {
    span: Span,
    /// It is brought the value that the label yields.
    target: Continuation,
    operand: Option<Span>,
    guards: Vec<Guard>,
}

struct Jump<'tree> {
    label: &'tree str,
    span: Span,
    /// Left empty until the label is known.
    block: BlockId,
    value: Value,
}

#[derive(Clone, Copy)]
struct Guard {
    body: Span,
    /// False after a jump into the body.
    catches: Variable,
}

impl Labels<'_> {
    pub fn new(e: &mut Emitter) -> Self {
        let (prologue, start) = (e.b.block(), e.b.block());
        e.b.jump(prologue);
        e.b.enter(start);
        Labels {
            operand: None,
            defined: FxHashMap::default(),
            jumps: Vec::new(),
            guards: Vec::new(),
            variables: Vec::new(),
            prologue,
            start,
        }
    }
}

fn encloses(outer: Span, inner: Span) -> bool {
    outer.to(inner) == outer
}

impl<'tree> Lowering<'_, '_, 'tree> {
    /// A variable that a jump may bring into scope without this first value.
    pub(super) fn new_variable(&mut self, value: Value) -> Variable {
        let variable = self.e.b.variable_with(value);
        self.labels.variables.push(variable);
        variable
    }

    /// Goes before the body of a `try`. Gives what [`Lowering::close_guard`] needs.
    pub(super) fn open_guard(&mut self, body: Span) -> usize {
        let truth = self.e.b.bool(true);
        self.labels.guards.push(Guard { body, catches: self.e.b.variable_with(truth) });
        self.labels.defined.len()
    }

    /// Goes at the start of a `catch`.
    pub(super) fn close_guard(&mut self, labels_before: usize, exception: Value) {
        let guard = self.labels.guards.pop().expect("a guard is open");
        if self.labels.defined.len() > labels_before {
            let b = &mut self.e.b;
            let catches = b.get(guard.catches);
            b.if_else(catches, |_| {}, |b| b.throw(exception, ThrowMode::Again));
        }
    }

    pub(super) fn label(&mut self, name: &'tree str, span: Span) -> Value {
        let target = self.e.b.continuation();
        let Labels { operand, guards, defined, .. } = &mut self.labels;
        let label = Label { span, target, operand: *operand, guards: guards.clone() };
        if let Some(first) = defined.insert(name, label) {
            let error = Diagnostic::error(span, format!("the label `{name}` is defined twice"));
            self.cx.report(error.label(first.span, "first here"));
        }

        self.e.b.jump_with(target, self.latest);
        self.e.b.resume(target)
    }

    pub(super) fn goto(&mut self, label: &'tree str, span: Span) -> Value {
        if self.labels.defined.contains_key(label) {
            self.e.poll();
        }

        let block = self.e.b.block();
        self.labels.jumps.push(Jump { label, span, block, value: self.latest });
        self.e.b.jump(block);
        self.e.null()
    }

    pub(super) fn resolve_labels(&mut self) {
        let (b, labels) = (&mut self.e.b, &self.labels);
        b.enter(labels.prologue);
        if !labels.jumps.is_empty() {
            let null = b.null();
            labels.variables.iter().for_each(|&variable| b.set(variable, null));
        }
        b.jump(labels.start);

        for jump in &labels.jumps {
            let label = match labels.target(jump) {
                Ok(label) => label,
                Err(error) => {
                    self.cx.report(error);
                    continue;
                }
            };

            b.enter(jump.block);
            for guard in label.guards.iter().filter(|guard| !encloses(guard.body, jump.span)) {
                let untruth = b.bool(false);
                b.set(guard.catches, untruth);
            }
            b.jump_with(label.target, jump.value);
        }
    }
}

impl Labels<'_> {
    fn target(&self, &Jump { label: name, span, .. }: &Jump) -> Result<&Label, Diagnostic> {
        match self.defined.get(name) {
            None => Err(Diagnostic::error(span, format!("this function has no label `{name}`"))
                .suggest(name, self.defined.keys())),
            Some(label) if label.operand.is_some_and(|operand| !encloses(operand, span)) => {
                Err(Diagnostic::error(span, "`$goto` cannot enter an operand or an argument")
                    .label(label.span, "the label is here"))
            }
            Some(label) => Ok(label),
        }
    }
}
