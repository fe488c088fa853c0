//! Turns the statements of every module into one [`Tree`].
//!
//! The stack exists only here. It follows the text, and each entry is a variable.

mod blocks;
mod declarations;
mod hoist;
mod imports;
mod names;
mod scopes;
mod stack;
mod statements;

use super::host::Builtin;
use super::modules::Module;
use super::tree::{Action, Block, FunctionId, Scope, Statement, Tree, VariableId};
use crate::ir::Position;
use crate::source::{Context, Diagnostic, Span};
use imports::Exports;
use rustc_hash::FxHashMap;
use scopes::Scopes;
use stack::Stack;

pub fn resolve(cx: &mut Context, main: &Module) -> Tree {
    let span = main.file.span(0..0);
    let mut resolver = Resolver {
        cx,
        scopes: Scopes::new(),
        module: ModuleState::default(),
        out: Vec::new(),
        span,
        free_reads: Vec::new(),
        wrappers: Vec::new(),
    };
    resolver.module(main);
    resolver.check_free_reads();
    let mut tree = resolver.scopes.tree;
    tree.functions[FunctionId::TOP_LEVEL].body = resolver.out;
    tree
}

struct Resolver<'a, 'b> {
    cx: &'a mut Context<'b>,
    scopes: Scopes,
    module: ModuleState,
    /// The block that is being written.
    out: Block,
    /// Of the statement that is being resolved.
    span: Span,
    /// Each read of a name that nothing declares.
    free_reads: Vec<(VariableId, Span)>,
    /// The function that stands for each builtin that is used as a value.
    wrappers: Vec<(&'static Builtin, FunctionId)>,
}

/// What each module has to itself.
#[derive(Default)]
struct ModuleState {
    is_built_in: bool,
    stack: Stack,
    /// The latest 術 and 物 that were declared without a value.
    pending_function: Option<declarations::Pending>,
    pending_object: Option<declarations::Pending>,
    exports: Exports,
    /// The exports of each module that it imports, by path.
    imported: FxHashMap<String, Exports>,
}

impl Resolver<'_, '_> {
    fn position(&self) -> Position {
        self.cx.sources.position(self.span)
    }

    fn emit(&mut self, action: Action) {
        self.out.push(Statement { position: self.position(), action });
    }

    fn error(&mut self, message: &str) {
        self.cx.report(Diagnostic::error(self.span, message));
    }

    /// What `write` emits, as a block of its own.
    fn gather(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let (outer, span) = (std::mem::take(&mut self.out), self.span);
        write(self);
        self.span = span;
        std::mem::replace(&mut self.out, outer)
    }

    fn bound(&mut self, name: &str) -> VariableId {
        self.scopes.add(name, Scope::Bound)
    }
}
