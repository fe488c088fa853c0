//! Puts a function into SSA form.
//!
//! Whoever writes or rewrites a function may define a value many times, as if it were a variable,
//! and then call this. That one tool serves front ends, and every pass that copies code.

use super::cfg::{Cfg, Incoming};
use super::{BlockId, Constant, Function, Id, IdVec, Inst, Op, Value};
use rustc_hash::FxHashMap;

/// Restores SSA form after some values came to be defined more than once.
pub fn repair(function: &mut Function) {
    construct(function, &[]);
}

/// Gives each definition of a variable a value of its own, and removes copies and unreachable
/// blocks. Variables are those listed, and any value with several definitions.
pub fn construct(function: &mut Function, variables: &[Value]) {
    let mut is_variable = IdVec::filled(false, function.value_count);
    let mut is_defined = IdVec::filled(false, function.value_count);
    for value in function.blocks.items().iter().flat_map(|block| block.definitions()) {
        is_variable[value] |= std::mem::replace(&mut is_defined[value], true);
    }
    for &variable in variables {
        is_variable[variable] = true;
    }
    remove_unreachable_blocks(function);

    let cfg = Cfg::new(function);
    let unset = function.new_value();
    let mut renaming = Renaming { is_variable, ..Renaming::default() };
    for &block in &cfg.order {
        renaming.rename_within(function, block);
    }
    let mut variables: Vec<_> = std::mem::take(&mut renaming.entry_reads).into_iter().collect();
    variables.sort_by_key(|&(variable, _)| variable);
    let mut scratch = IdVec::filled(AtEntry::Dead, function.blocks.len());
    for (variable, reads) in variables {
        let mut flow =
            Flow { renaming: &renaming, cfg: &cfg, variable, unset, at_entry: &mut scratch };
        let resolved = flow.resolve(function, &reads);
        renaming.aliases.extend(resolved);
    }

    let entry = &mut function.blocks[BlockId::ENTRY].insts;
    entry.insert(0, Inst::new(unset, Op::Const(Constant::Unset), &[], None));
    replace_values(function, renaming.aliases);
}

/// Makes each use of the first value of a pair a use of the second, following chains.
pub fn replace_values(function: &mut Function, pairs: impl IntoIterator<Item = (Value, Value)>) {
    let mut replacement: IdVec<Value, Value> = (0..function.value_count).map(Value::new).collect();
    for (old, new) in pairs {
        replacement[old] = new;
    }
    function.map_uses(|mut value| {
        while replacement[value] != value {
            // Halving the path keeps long chains cheap.
            replacement[value] = replacement[replacement[value]];
            value = replacement[value];
        }
        value
    });
}

/// Drops the blocks that nothing reaches, and numbers the rest in reverse postorder.
pub fn remove_unreachable_blocks(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut old: Vec<_> =
        std::mem::take(&mut function.blocks).into_items().into_iter().map(Some).collect();
    function.blocks = cfg.order.iter().filter_map(|block| old[block.index()].take()).collect();
    for edge in function.blocks.items_mut().iter_mut().flat_map(|block| block.edges_mut()) {
        edge.target = BlockId::new(cfg.rank(edge.target) as usize);
    }
}

#[derive(Default)]
struct Renaming {
    is_variable: IdVec<Value, bool>,
    /// What a block's parameters make of a variable: all that its handler sees of the block.
    at_start: FxHashMap<(BlockId, Value), Value>,
    at_end: FxHashMap<(BlockId, Value), Value>,
    /// For each variable, the blocks that read it before they define it, and a stand-in for each.
    entry_reads: FxHashMap<Value, Vec<(BlockId, Value)>>,
    aliases: Vec<(Value, Value)>,
}

impl Renaming {
    fn rename_within(&mut self, function: &mut Function, id: BlockId) {
        let Function { blocks, value_count, .. } = function;
        let mut fresh = || {
            *value_count += 1;
            Value::new(*value_count - 1)
        };
        let block = &mut blocks[id];
        let mut latest = FxHashMap::default();
        let mut stand_ins = FxHashMap::default();
        let mut read =
            |value: Value, latest: &FxHashMap<_, _>, fresh: &mut dyn FnMut() -> Value| {
                if !self.is_variable[value] {
                    return value;
                }
                latest
                    .get(&value)
                    .copied()
                    .unwrap_or_else(|| *stand_ins.entry(value).or_insert_with(fresh))
            };

        for param in block.params.iter_mut().filter(|param| self.is_variable[**param]) {
            let variable = std::mem::replace(param, fresh());
            latest.insert(variable, *param);
            self.at_start.insert((id, variable), *param);
        }
        for arg in block.handler.iter_mut().flat_map(|handler| &mut handler.edge.args) {
            *arg = read(*arg, &latest, &mut fresh);
        }
        block.insts.retain_mut(|inst| {
            for arg in &mut inst.args {
                *arg = read(*arg, &latest, &mut fresh);
            }
            let defined = inst.result;
            match (&inst.op, self.is_variable[defined]) {
                (Op::Copy, true) => _ = latest.insert(defined, inst.args[0]),
                (Op::Copy, false) => self.aliases.push((defined, inst.args[0])),
                (_, true) => {
                    inst.result = fresh();
                    latest.insert(defined, inst.result);
                }
                (_, false) => {}
            }
            inst.op != Op::Copy
        });
        block.terminator.map_uses(|value| read(value, &latest, &mut fresh));

        self.at_end.extend(latest.into_iter().map(|(variable, value)| ((id, variable), value)));
        for (variable, stand_in) in stand_ins {
            self.entry_reads.entry(variable).or_default().push((id, stand_in));
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum AtEntry {
    Dead,
    /// Live, but no definition is known to arrive yet.
    Pending,
    Inherited(Value),
    Param(Value),
}

/// Finds what one variable holds at the start of each block where it is live.
struct Flow<'a> {
    renaming: &'a Renaming,
    cfg: &'a Cfg,
    variable: Value,
    unset: Value,
    at_entry: &'a mut IdVec<BlockId, AtEntry>,
}

impl Flow<'_> {
    /// Adds parameters where definitions meet, and pairs each stand-in with its real value.
    fn resolve(
        &mut self,
        function: &mut Function,
        reads: &[(BlockId, Value)],
    ) -> Vec<(Value, Value)> {
        let live = self.mark_live(reads);
        self.propagate(function, &live);
        for &block in &live {
            if let AtEntry::Param(param) = self.at_entry[block] {
                function.blocks[block].params.push(param);
                for &edge in &self.cfg.incoming[block] {
                    let arg = self.along(edge).unwrap_or(self.unset);
                    let mut edges = function.blocks[edge.from].edges_mut();
                    edges.nth(edge.index).expect("the graph is current").args.push(arg);
                }
            }
        }
        let real = |&(block, stand_in)| (stand_in, self.entering(block).unwrap_or(self.unset));
        let resolved = reads.iter().map(real).collect();
        for block in live {
            self.at_entry[block] = AtEntry::Dead;
        }
        resolved
    }

    fn mark_live(&mut self, reads: &[(BlockId, Value)]) -> Vec<BlockId> {
        let mut live = Vec::new();
        let mut pending: Vec<BlockId> = reads.iter().map(|&(block, _)| block).collect();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut self.at_entry[block], AtEntry::Pending) == AtEntry::Dead {
                live.push(block);
                let open = self.cfg.incoming[block]
                    .iter()
                    .filter(|&&edge| self.defined_on(edge).is_none());
                pending.extend(open.map(|edge| edge.from));
            }
        }
        live.sort_unstable_by_key(|&block| self.cfg.rank(block));
        live
    }

    fn propagate(&mut self, function: &mut Function, live: &[BlockId]) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in live {
                if matches!(self.at_entry[block], AtEntry::Param(_)) {
                    continue;
                }
                let mut arriving =
                    self.cfg.incoming[block].iter().filter_map(|&edge| self.along(edge));
                let state = match arriving.next() {
                    Some(first) if arriving.all(|value| value == first) => {
                        AtEntry::Inherited(first)
                    }
                    Some(_) => AtEntry::Param(function.new_value()),
                    None if block == BlockId::ENTRY => AtEntry::Inherited(self.unset),
                    None => AtEntry::Pending,
                };
                changed |= std::mem::replace(&mut self.at_entry[block], state) != state;
            }
        }
    }

    fn defined_on(&self, edge: Incoming) -> Option<Value> {
        let definitions =
            if edge.is_handler { &self.renaming.at_start } else { &self.renaming.at_end };
        definitions.get(&(edge.from, self.variable)).copied()
    }

    fn along(&self, edge: Incoming) -> Option<Value> {
        self.defined_on(edge).or_else(|| self.entering(edge.from))
    }

    fn entering(&self, block: BlockId) -> Option<Value> {
        match self.at_entry[block] {
            AtEntry::Inherited(value) | AtEntry::Param(value) => Some(value),
            AtEntry::Dead | AtEntry::Pending => None,
        }
    }
}
