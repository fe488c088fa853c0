//! Lowers variants, again and again, until none has relied on a fact that has since grown.

use super::lower_variant;
use crate::front::sof::world::{Run, Table, Task, Variant, VariantId, World};
use crate::ir::Program;

/// How deep lowering goes, into blocks and into callees, before it leaves the rest for later.
const MOST_DEPTH: usize = 1000;
/// A variant that keeps going stale waits its turn, so that one lowering covers many changes.
const MOST_EAGER_LOWERINGS: usize = 12;

impl World<'_> {
    pub fn compile(mut self) -> Program {
        let task = Task::Module(self.modules.body(self.main));
        let run = self.runs.intern(Run::Main);
        self.variant(Variant { task, table: Table::Globals, run });

        // The newest first, which tends to settle callees before their callers.
        while let Some(variant) = self.facts.stale.pop_last() {
            self.lower(variant);
        }

        for body in self.progress.into_items().into_iter().filter_map(|variant| variant.latest) {
            body.finish(&mut self.program);
        }
        self.program
    }

    /// Lowers a callee now if it can, so that its caller need not be lowered again for it.
    pub(super) fn settle(&mut self, variant: VariantId) {
        while self.can_go_deeper()
            && !self.progress[variant].is_active
            && self.progress[variant].lowerings < MOST_EAGER_LOWERINGS
            && self.facts.stale.remove(&variant)
        {
            self.lower(variant);
        }
    }

    pub(super) fn can_go_deeper(&self) -> bool {
        self.depth < MOST_DEPTH
    }

    fn lower(&mut self, variant: VariantId) {
        let caller = self.facts.reader.replace(variant);
        self.progress[variant].is_active = true;

        self.depth += 1;
        let body = lower_variant(self, variant);
        self.depth -= 1;

        let progress = &mut self.progress[variant];
        progress.latest = Some(body);
        progress.lowerings += 1;
        progress.is_active = false;

        self.facts.pool_items();
        self.facts.reader = caller;
    }
}
