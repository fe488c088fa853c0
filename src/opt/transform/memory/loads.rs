//! Replaces a load by the value that an earlier load or store left in that location.
//!
//! It solves for available expressions, forwards over hot blocks. Locations are told apart by their
//! class alone, as in type-based alias analysis: a store to one field's name leaves the others known.
//!
//! ```text
//! set_field .x v2, v3            set_field .x v2, v3
//! set_field .y v4, 1             set_field .y v4, 1
//! v5 = get_field .x v2           return v3
//! return v5
//! ```

use crate::ir::cfg::Cfg;
use crate::ir::{
    BlockId, Frequency, FuncId, Function, GlobalId, IdVec, Inst, Op, Sequence, Value, ssa,
};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;
use tadka_abi::fields::Key;
use tadka_abi::kinds::Kind;
use tadka_abi::natives::Effect;

/// Holding more values than this would only spill them.
const MAX_HELD: usize = 48;

/// Locations of different classes never overlap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Global(GlobalId),
    Capture(FuncId, u32),
    Field(Key),
    /// The slot alone, which may be a hole.
    OwnField(Key),
    Link,
    Slot(Kind, u32),
    Element(Sequence),
    ListLength,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Location {
    class: Class,
    cell: Option<Value>,
    index: Option<Value>,
}

/// The locations whose content is at hand, by number.
type Held = BTreeSet<usize>;

#[derive(Clone, Copy)]
enum Access {
    Load(usize),
    Store(usize, Value),
}

/// Gives whether any load was replaced.
pub fn run(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let mut memory = Memory {
        roots: function.alias_roots(),
        function,
        facts,
        locations: Vec::new(),
        numbers: FxHashMap::default(),
    };
    let at_entry = memory.solve(&cfg);

    let mut redundant = Vec::new();
    let mut sources = Vec::new();
    for &id in cfg.order.iter().filter(|&&id| function.blocks[id].frequency == Frequency::Hot) {
        let mut held = at_entry[id].clone().unwrap_or_default();
        for (index, inst) in function.blocks[id].insts.iter().enumerate() {
            for access in memory.accesses(inst) {
                match access {
                    Access::Load(location) if held.contains(&location) => {
                        redundant.push((id, index, location))
                    }
                    Access::Load(location) => sources.push((id, index, location, inst.result)),
                    Access::Store(location, value) => sources.push((id, index, location, value)),
                }
            }
            memory.step(inst, &mut held);
        }
    }
    if redundant.is_empty() {
        return false;
    }

    // Each location becomes a variable, which its loads and stores assign.
    let mut variables = FxHashMap::default();
    for (id, index, location) in redundant {
        let variable = *variables.entry(location).or_insert_with(|| function.new_value());
        let load = &mut function.blocks[id].insts[index];
        *load = Inst::new(load.result, Op::Copy, &[variable], load.site);
    }
    for (id, index, location, value) in sources.into_iter().rev() {
        if let Some(&variable) = variables.get(&location) {
            function.blocks[id]
                .insts
                .insert(index + 1, Inst::new(variable, Op::Copy, &[value], None));
        }
    }
    ssa::construct(function, &variables.into_values().collect::<Vec<_>>());
    true
}

struct Memory<'a> {
    function: &'a Function,
    facts: &'a Facts,
    roots: IdVec<Value, Value>,
    locations: Vec<Location>,
    numbers: FxHashMap<Location, usize>,
}

impl Memory<'_> {
    /// What is held at the start of each hot block. Other blocks hold nothing.
    fn solve(&mut self, cfg: &Cfg) -> IdVec<BlockId, Option<Held>> {
        let function = self.function;
        let mut at_entry: IdVec<BlockId, Option<Held>> = IdVec::filled(None, function.blocks.len());
        at_entry[BlockId::ENTRY] = Some(Held::new());
        let mut must_repeat = true;
        while std::mem::take(&mut must_repeat) {
            for &id in &cfg.order {
                let block = &function.blocks[id];
                let mut held = Held::new();
                if block.frequency == Frequency::Hot {
                    held = at_entry[id].clone().unwrap_or_default();
                    block.insts.iter().for_each(|inst| self.step(inst, &mut held));
                }

                let nothing = Held::new();
                let edges = block.terminator.edges().iter().map(|edge| (edge, &held));
                for (edge, held) in
                    edges.chain(block.handler.iter().map(|handler| (&handler.edge, &nothing)))
                {
                    let kept = at_entry[edge.target].get_or_insert_with(|| held.clone());
                    let before = kept.len();
                    kept.retain(|location| held.contains(location));
                    must_repeat |= kept.len() < before && cfg.rank(edge.target) <= cfg.rank(id);
                }
            }
        }
        at_entry
    }

    fn accesses(&mut self, inst: &Inst) -> SmallVec<[Access; 2]> {
        let holds_values = |of| matches!(of, Sequence::Values | Sequence::List);
        let class = match inst.op {
            Op::LoadGlobal(global) | Op::StoreGlobal(global) => Class::Global(global),
            Op::Capture(function, index) | Op::SetCapture(function, index) => {
                Class::Capture(function, index)
            }
            Op::GetField(key) | Op::SetField(key) if self.facts.absent_field.is_some() => {
                Class::Field(key)
            }
            Op::OwnField(key) => Class::OwnField(key),
            Op::Link => Class::Link,
            Op::Slot(kind, index) | Op::SetSlot(kind, index) => Class::Slot(kind, index),
            Op::Element(of) | Op::SetElement(of) if holds_values(of) => Class::Element(of),
            Op::Length(Sequence::List) => Class::ListLength,
            _ => return SmallVec::new(),
        };

        let mut accesses = smallvec![self.access(inst, class)];
        if let Op::SetField(key) = inst.op
            && self.has_slot(inst, key)
        {
            accesses.push(self.access(inst, Class::OwnField(key)));
        }
        accesses
    }

    fn has_slot(&self, inst: &Inst, key: Key) -> bool {
        self.facts.shapes.slot(self.function.type_of(inst.args[0]).shapes, key).is_some()
    }

    fn access(&mut self, inst: &Inst, class: Class) -> Access {
        let (address, stored) = match inst.args.split_last() {
            Some((&stored, address)) if inst.op.is_statement() => (address, Some(stored)),
            _ => (&inst.args[..], None),
        };
        let [cell, index] = [0, 1].map(|index| address.get(index).map(|&value| self.roots[value]));
        let location = Location { class, cell, index };
        let number = *self.numbers.entry(location).or_insert_with(|| {
            self.locations.push(location);
            self.locations.len() - 1
        });
        stored.map_or(Access::Load(number), |value| Access::Store(number, value))
    }

    fn step(&mut self, inst: &Inst, held: &mut Held) {
        let effect = effects::of(inst, self.function, self.facts);
        if effect >= Effect::Edits {
            // A field that has no slot goes to a body, which takes the place of the prototype.
            let may_link = matches!(inst.op, Op::SetField(key) if !self.has_slot(inst, key));
            held.retain(|&location| match self.locations[location].class {
                Class::Link if may_link => false,
                class => !changes(&inst.op, effect, class),
            });
        }
        for Access::Load(location) | Access::Store(location, _) in self.accesses(inst) {
            if held.len() < MAX_HELD {
                held.insert(location);
            }
        }
    }
}

fn changes(op: &Op, effect: Effect, class: Class) -> bool {
    match (op, class) {
        _ if effect == Effect::Calls => true,
        (&Op::StoreGlobal(global), _) => class == Class::Global(global),
        (&Op::SetCapture(function, index), _) => class == Class::Capture(function, index),
        (&Op::SetField(key), _) => class == Class::Field(key) || class == Class::OwnField(key),
        (Op::SetPrototype, _) => matches!(class, Class::Field(_) | Class::Link),
        (&Op::SetSlot(kind, index), _) => {
            class == Class::Slot(kind, index) || class == Class::Element(Sequence::Values)
        }
        (Op::SetElement(Sequence::Values), _) => {
            matches!(class, Class::Slot(..) | Class::Element(Sequence::Values))
        }
        (&Op::SetElement(of), _) => class == Class::Element(of),
        (Op::Push, _) => class == Class::ListLength,
        (Op::Pop, _) => matches!(class, Class::ListLength | Class::Element(Sequence::List)),
        // The runtime changes cells, but sees no global.
        (_, Class::Global(_)) => false,
        (_, Class::Field(_) | Class::OwnField(_) | Class::Link) => effect == Effect::Writes,
        _ => true,
    }
}
