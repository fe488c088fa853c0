//! The stack of unnamed values.

use crate::front::wenyan::tree::{Scope, Tree, VariableId};

/// Its variables are in the order that they were made.
#[derive(Default)]
pub struct Stack {
    entries: Vec<VariableId>,
    /// What 取 set aside for the next 以施.
    pub taken: usize,
}

impl Stack {
    pub fn push(&mut self, entry: VariableId) {
        self.entries.push(entry);
    }

    /// 其: the top entry. The others are discarded.
    pub fn it(&mut self) -> Option<VariableId> {
        self.take_all().pop()
    }

    pub fn take_all(&mut self) -> Vec<VariableId> {
        std::mem::take(&mut self.entries)
    }

    /// The top entries, deepest first, after a gap for each that is missing.
    pub fn take(&mut self, count: usize) -> Vec<Option<VariableId>> {
        let present = self.entries.split_off(self.entries.len().saturating_sub(count));
        std::iter::repeat_n(None, count - present.len())
            .chain(present.into_iter().map(Some))
            .collect()
    }

    /// Drops what a function left, given its first variable.
    pub fn end_function(&mut self, first: VariableId) {
        self.entries.truncate(self.entries.partition_point(|&entry| entry < first));
    }

    /// Likewise for a block, whose unnamed declarations outlive it.
    pub fn end_block(&mut self, first: VariableId, tree: &Tree) {
        let newer = self.entries.split_off(self.entries.partition_point(|&entry| entry < first));
        self.entries
            .extend(newer.iter().filter(|&&entry| tree.variables[entry].scope != Scope::Bound));
    }
}
