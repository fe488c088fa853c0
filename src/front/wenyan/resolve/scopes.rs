//! Which variable each name means, and what is known about how each is used.

use crate::front::wenyan::tree::{Expr, Function, FunctionId, Scope, Tree, Variable, VariableId};
use crate::ir::{Id, IdVec};
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables that each name has meant, innermost last.
pub type Meanings = FxHashMap<String, Vec<VariableId>>;

pub struct Scopes {
    pub tree: Tree,
    pub meanings: Meanings,
    /// The variables that are in `meanings`, oldest first.
    visible: Vec<VariableId>,
    undeclared: FxHashMap<String, VariableId>,
    /// The functions that are open, outermost first.
    frames: Vec<Frame>,
    captures: FxHashSet<(FunctionId, VariableId)>,
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub function: FunctionId,
    /// How many blocks are open in it, and how many of those are loops.
    pub blocks: usize,
    pub loops: usize,
}

impl Scopes {
    pub fn new() -> Scopes {
        let mut scopes = Scopes {
            tree: Tree { variables: IdVec::default(), functions: IdVec::default() },
            meanings: Meanings::default(),
            visible: Vec::new(),
            undeclared: FxHashMap::default(),
            frames: Vec::new(),
            captures: FxHashSet::default(),
        };
        let top_level = scopes.add_function(Function::default());
        scopes.enter_function(top_level);
        scopes
    }

    pub fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the top level is always open")
    }

    pub fn variable(&mut self, id: VariableId) -> &mut Variable {
        &mut self.tree.variables[id]
    }

    pub fn function(&mut self, id: FunctionId) -> &mut Function {
        &mut self.tree.functions[id]
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        let is_remade = self.frames.len() > 1 || self.frames.iter().any(|frame| frame.loops > 0);
        self.tree.functions.push(Function { is_remade, ..function })
    }

    pub fn enter_function(&mut self, function: FunctionId) {
        self.frames.push(Frame { function, blocks: 0, loops: 0 });
    }

    pub fn leave_function(&mut self) {
        self.frames.pop();
    }

    /// The variable that will be made next. Those before it are older than what starts here.
    pub fn next_variable(&self) -> VariableId {
        VariableId::new(self.tree.variables.len())
    }

    /// A variable that no name means yet.
    pub fn add(&mut self, name: &str, scope: Scope) -> VariableId {
        let is_local = matches!(scope, Scope::Local | Scope::Bound);
        let owner = if is_local { self.frame().function } else { FunctionId::TOP_LEVEL };
        let id = self.tree.variables.push(Variable {
            name: name.into(),
            scope,
            owner,
            writes: 0,
            is_read: false,
            is_captured: false,
            is_volatile: false,
            is_irregular: false,
            is_conditional: false,
            function: None,
            is_text: false,
        });
        self.function(owner).locals.extend((scope == Scope::Local).then_some(id));
        id
    }

    /// A variable that lasts as long as the function that is open.
    pub fn add_hoisted(&mut self, name: &str) -> VariableId {
        self.add(name, if self.frames.len() == 1 { Scope::Global } else { Scope::Local })
    }

    /// Makes the variable's name mean it, until [`Scopes::forget`].
    pub fn reveal(&mut self, id: VariableId) {
        self.meanings.entry(self.tree.variables[id].name.clone()).or_default().push(id);
        self.visible.push(id);
    }

    pub fn mark(&self) -> usize {
        self.visible.len()
    }

    /// Ends the scope of every name that was revealed since a mark.
    pub fn forget(&mut self, mark: usize) {
        for id in self.visible.drain(mark..) {
            self.meanings.get_mut(&self.tree.variables[id].name).and_then(Vec::pop);
        }
    }

    pub fn find(&self, name: &str) -> Option<VariableId> {
        self.meanings.get(name)?.last().copied()
    }

    pub fn find_or_undeclared(&mut self, name: &str) -> VariableId {
        self.find(name).or_else(|| self.undeclared.get(name).copied()).unwrap_or_else(|| {
            let id = self.add(name, Scope::Undeclared);
            self.undeclared.insert(name.into(), id);
            id
        })
    }

    pub fn read(&mut self, id: VariableId) -> Expr {
        self.capture(id);
        let variable = self.variable(id);
        variable.is_read = true;
        variable.is_irregular |= variable.writes == 0;
        Expr::Variable(id)
    }

    /// Notes that a value is about to be assigned to a variable.
    pub fn write(&mut self, id: VariableId, value: &Expr) {
        self.capture(id);
        self.guess(id, value);

        let Frame { function, blocks, loops } = *self.frame();
        let variable = self.variable(id);
        variable.writes += 1;
        variable.is_volatile |= variable.owner != function;
        variable.is_irregular |= loops > 0;
        variable.is_conditional |= blocks > 0;
    }

    /// Guesses from one of a variable's values what it holds.
    pub fn guess(&mut self, id: VariableId, value: &Expr) {
        let variables = &self.tree.variables;
        let (function, is_text) =
            (value.likely_function(variables), value.is_likely_text(variables));
        let variable = self.variable(id);
        variable.function = variable.function.or(function);
        variable.is_text |= is_text && variable.writes == 0;
    }

    fn capture(&mut self, id: VariableId) {
        let variable = &mut self.tree.variables[id];
        if matches!(variable.scope, Scope::Global | Scope::Undeclared) {
            return;
        }

        // Every function between here and the owner must pass it on.
        let inner = self.frames.iter().rev().map(|frame| frame.function);
        for function in inner.take_while(|&f| f != variable.owner && self.captures.insert((f, id)))
        {
            self.tree.functions[function].captures.push(id);
            variable.is_captured = true;
        }
    }

    /// Whether the variable belongs to a function that is still open.
    pub fn is_reachable(&self, id: VariableId) -> bool {
        self.frames.iter().any(|frame| frame.function == self.tree.variables[id].owner)
    }
}
