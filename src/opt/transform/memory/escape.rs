//! Keeps the content of a new cell in variables, and allocates the cell only where it escapes.
//!
//! This is partial escape analysis (Stadler, Würthinger and Mössenböck, 2014). A cell is *virtual*
//! until some use needs it in memory, and is *materialised* there. One that never escapes is never
//! allocated. One that escapes on a slow path is allocated there, and one that is filled in step by
//! step is allocated in one go, with its final shape.
//!
//! ```text
//! b0: v3 = new.array v2, 1       b0: branch v2, b1, b2
//!     branch v2, b1, b2          b1: return 1
//! b1: v4 = slot.array #1 v3      b2 cold: v3 = new.array v2, 1
//!     return v4                      return v3
//! b2 cold: return v3
//! ```

use crate::opt::analysis::facts::Facts;

use crate::ir::cfg::Cfg;
use crate::ir::{
    BlockId, Constant, Edge, Frequency, Function, Id, Inst, Op, Room, Sequence, Value, ssa,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use tadka_abi::fields::Key;
use tadka_abi::kinds::{self, Kind, Kinds};

/// A larger cell would only trade its slots for spills.
const MAX_SLOTS: usize = 24;

/// What a virtual cell would look like.
#[derive(Clone, PartialEq)]
struct Virtual {
    /// An object's keys so far. Its slots are its prototype, then their values.
    keys: Vec<Key>,
    prototype: Kinds,
}

/// None once the cell is materialised.
type State = Option<Virtual>;

/// What an instruction that mentions a virtual cell does.
enum Use {
    Read(usize),
    Write(usize, Value),
    Constant(Constant),
    /// Reads a field that the object does not have.
    Inherit(Key),
}

/// Changes to a function, recorded against its present form.
#[derive(Default)]
struct Edits {
    before: BTreeMap<(BlockId, usize), Vec<Inst>>,
    instead: BTreeMap<(BlockId, usize), Vec<Inst>>,
    on_edge: BTreeMap<(BlockId, usize), Vec<Inst>>,
    variables: Vec<Value>,
}

fn is_allocation(inst: &Inst) -> bool {
    let is_plain = matches!(inst.op, Op::New(kind) if kind != Kind::LIST)
        || matches!(inst.op, Op::NewObject { .. } | Op::NewClosure(_));
    is_plain && inst.args.len() <= MAX_SLOTS
}

/// Gives whether anything changed.
pub fn run(function: &mut Function, facts: &Facts) -> bool {
    let cfg = Cfg::new(function);
    let mut users: FxHashMap<Value, Vec<BlockId>> = FxHashMap::default();
    let hot =
        || cfg.order.iter().copied().filter(|&id| function.blocks[id].frequency == Frequency::Hot);
    let made_in = |id: BlockId| {
        function.blocks[id]
            .insts
            .iter()
            .filter(|inst| is_allocation(inst))
            .map(move |inst| (id, inst))
    };
    let allocations: Vec<(BlockId, &Inst)> = hot().flat_map(made_in).collect();
    users.extend(allocations.iter().map(|(_, inst)| (inst.result, Vec::new())));
    for &id in &cfg.order {
        function.blocks[id]
            .uses()
            .for_each(|value| users.get_mut(&value).into_iter().for_each(|users| users.push(id)));
    }

    let (mut edits, mut value_count) = (Edits::default(), function.value_count);
    for &(home, allocation) in &allocations {
        let live = live_blocks(&cfg, home, &users[&allocation.result]);
        let mut cell = Cell {
            function,
            facts,
            home,
            allocation,
            live,
            first_slot: value_count,
            edits: Edits::default(),
            gains: false,
            hot_allocations: 0,
        };
        cell.plan(&cfg);
        if cell.gains || cell.hot_allocations == 0 {
            value_count += MAX_SLOTS + 1;
            edits.absorb(cell.edits);
        }
    }

    let changed = !edits.instead.is_empty();
    if changed {
        function.value_count = value_count;
        edits.apply(function);
    }
    changed
}

/// The blocks at whose start a value that is defined in `home` is still needed.
fn live_blocks(cfg: &Cfg, home: BlockId, users: &[BlockId]) -> FxHashSet<BlockId> {
    let (mut live, mut pending) = (FxHashSet::default(), users.to_vec());
    while let Some(id) = pending.pop() {
        if id != home && live.insert(id) {
            pending.extend(cfg.incoming[id].iter().map(|edge| edge.from));
        }
    }
    live
}

struct Cell<'a> {
    function: &'a Function,
    facts: &'a Facts,
    home: BlockId,
    allocation: &'a Inst,
    live: FxHashSet<BlockId>,
    /// The number of the variable for the first slot.
    first_slot: usize,
    edits: Edits,
    /// Whether any use needs no cell.
    gains: bool,
    hot_allocations: usize,
}

impl Cell<'_> {
    fn plan(&mut self, cfg: &Cfg) {
        let mut blocks: Vec<BlockId> = self.live.iter().copied().chain([self.home]).collect();
        blocks.sort_by_key(|&id| cfg.rank(id));
        let mut at_entry: FxHashMap<BlockId, State> = FxHashMap::default();

        // The last sweep changes nothing, and its edits are the ones that stay.
        let mut must_repeat = true;
        while std::mem::take(&mut must_repeat) {
            (self.edits, self.gains, self.hot_allocations) = (Edits::default(), false, 0);
            for &id in &blocks {
                let state = self.walk(id, at_entry.get(&id).cloned().flatten());
                must_repeat |= self.leave(id, state, &mut at_entry);
            }
        }
    }

    /// Carries the cell along a block's edges. Gives whether a block that had it virtual lost it.
    fn leave(
        &mut self,
        id: BlockId,
        state: State,
        at_entry: &mut FxHashMap<BlockId, State>,
    ) -> bool {
        let blocks = &self.function.blocks;
        let mut has_changed = false;
        for (index, edge) in blocks[id].edges().enumerate() {
            if !self.live.contains(&edge.target) {
                continue;
            }
            let is_handler = index == blocks[id].terminator.edges().len();
            let is_passed = is_handler || edge.args.contains(&self.allocation.result);
            let arriving =
                state.clone().filter(|_| !is_passed && self.may_stay_virtual(edge.target));

            // Where edges disagree, the cell is materialised on all of them.
            let settled = at_entry.entry(edge.target).or_insert_with(|| arriving.clone());
            if *settled != arriving {
                has_changed |= settled.take().is_some();
            }
            if let Some(form) = state.as_ref().filter(|_| settled.is_none() && !is_handler) {
                let frequency = blocks[id].frequency.max(blocks[edge.target].frequency);
                let allocation = self.materialise(form, frequency);
                self.edits.on_edge.entry((id, index)).or_default().push(allocation);
            }
        }
        has_changed
    }

    /// A handler cannot be given a cell on its way, so it must find it materialised.
    fn may_stay_virtual(&self, id: BlockId) -> bool {
        let block = &self.function.blocks[id];
        let needs_cell = |edge: &Edge| {
            self.live.contains(&edge.target) || edge.args.contains(&self.allocation.result)
        };
        block.frequency == Frequency::Hot
            && !block.handler.as_ref().is_some_and(|handler| needs_cell(&handler.edge))
    }

    fn slot(&self, index: usize) -> Value {
        Value::new(self.first_slot + index)
    }

    fn assign(&self, index: usize, value: Value) -> Inst {
        Inst::new(self.slot(index), Op::Copy, &[value], None)
    }

    fn slot_count(&self, form: &Virtual) -> usize {
        match self.allocation.op {
            Op::NewObject { .. } => 1 + form.keys.len(),
            _ => self.allocation.args.len(),
        }
    }

    fn materialise(&mut self, form: &Virtual, frequency: Frequency) -> Inst {
        self.hot_allocations += usize::from(frequency == Frequency::Hot);
        let op = match &self.allocation.op {
            Op::NewObject { keys, room } => {
                let gained = (form.keys.len() - keys.len()) as u16;
                let room = match *room {
                    Room::Spare(count) => Room::Spare(count.saturating_sub(gained)),
                    fixed => fixed,
                };
                Op::NewObject { keys: form.keys.as_slice().into(), room }
            }
            op => op.clone(),
        };
        Inst {
            op,
            args: (0..self.slot_count(form)).map(|index| self.slot(index)).collect(),
            ..*self.allocation
        }
    }

    /// Follows the cell through a block, and gives its state at the end.
    fn walk(&mut self, id: BlockId, mut state: State) -> State {
        let (block, cell) = (&self.function.blocks[id], self.allocation.result);
        for (index, inst) in block.insts.iter().enumerate() {
            if inst.result == cell {
                state = Some(self.begin(id, index));
            } else if let Some(form) = state.as_mut().filter(|_| inst.args.contains(&cell)) {
                match self.classify(inst, form) {
                    Some(used) => self.replace(inst, used, (id, index)),
                    None => {
                        let allocation = self.materialise(form, block.frequency);
                        self.edits.before.entry((id, index)).or_default().push(allocation);
                        state = None;
                    }
                }
            }
        }

        let Some(form) =
            state.as_ref().filter(|_| block.terminator.uses().any(|value| value == cell))
        else {
            return state;
        };
        if block.terminator.operand() == Some(cell) {
            let allocation = self.materialise(form, block.frequency);
            self.edits.before.entry((id, block.insts.len())).or_default().push(allocation);
            return None;
        }

        // As an argument it escapes on that edge alone, and must arrive materialised.
        for (index, edge) in block.terminator.edges().iter().enumerate() {
            if edge.args.contains(&cell) && !self.live.contains(&edge.target) {
                let allocation = self.materialise(
                    form,
                    block.frequency.max(self.function.blocks[edge.target].frequency),
                );
                self.edits.on_edge.entry((id, index)).or_default().push(allocation);
            }
        }
        state
    }

    fn begin(&mut self, id: BlockId, index: usize) -> Virtual {
        let args = &self.allocation.args;
        self.edits.instead.insert(
            (id, index),
            args.iter().enumerate().map(|(slot, &arg)| self.assign(slot, arg)).collect(),
        );
        self.edits.variables =
            (0..=MAX_SLOTS).map(|index| self.slot(index)).chain([self.allocation.result]).collect();
        match &self.allocation.op {
            Op::NewObject { keys, .. } => {
                Virtual { keys: keys.to_vec(), prototype: self.function.type_of(args[0]).kinds }
            }
            _ => Virtual { keys: Vec::new(), prototype: kinds::NEVER },
        }
    }

    /// None if the cell escapes here.
    fn classify(&self, inst: &Inst, form: &mut Virtual) -> Option<Use> {
        let cell = self.allocation.result;
        if inst.args[0] != cell || inst.args[1..].contains(&cell) {
            return None;
        }
        let slot = match (&inst.op, &self.allocation.op) {
            (&(Op::Slot(_, index) | Op::SetSlot(_, index)), Op::New(_)) => index as usize,
            (&(Op::Capture(_, index) | Op::SetCapture(_, index)), Op::NewClosure(_)) => {
                index as usize
            }
            (Op::Element(Sequence::Values) | Op::SetElement(Sequence::Values), Op::New(_)) => {
                usize::try_from(self.function.type_of(inst.args[1]).range.single()?).ok()?
            }
            (Op::SetPrototype, Op::NewObject { .. }) => {
                form.prototype = self.function.type_of(inst.args[1]).kinds;
                0
            }
            (Op::Link, Op::NewObject { room: Room::Fixed(_), .. }) => 0,
            (
                &(Op::GetField(key) | Op::OwnField(key) | Op::SetField(key)),
                &Op::NewObject { room, .. },
            ) => match form.keys.iter().position(|&own| own == key) {
                Some(index) => 1 + index,
                None if inst.op == Op::OwnField(key) => {
                    return Some(Use::Constant(Constant::Unset));
                }
                None if inst.op == Op::GetField(key) => {
                    let absent = self.facts.absent_field?;
                    return match form.prototype {
                        kinds::OBJECT => Some(Use::Inherit(key)),
                        kinds::NULL => Some(Use::Constant(absent)),
                        _ => None,
                    };
                }
                None if form.keys.len() < MAX_SLOTS && self.has_room_for(key, room) => {
                    form.keys.push(key);
                    form.keys.len()
                }
                None => return None,
            },
            _ => return None,
        };

        let stored = inst.args.last().filter(|_| inst.op.is_statement());
        (slot < self.slot_count(form))
            .then(|| stored.map_or(Use::Read(slot), |&value| Use::Write(slot, value)))
    }

    fn has_room_for(&self, key: Key, room: Room) -> bool {
        match room {
            Room::Spare(_) => true,
            Room::Fixed(shape) => self.facts.shapes[shape].keys.contains(&key),
        }
    }

    fn replace(&mut self, inst: &Inst, used: Use, position: (BlockId, usize)) {
        let result = |op, args: &[Value]| Inst::new(inst.result, op, args, inst.site);
        let replacement = match used {
            Use::Read(slot) => result(Op::Copy, &[self.slot(slot)]),
            Use::Write(slot, value) => self.assign(slot, value),
            Use::Constant(constant) => result(Op::Const(constant), &[]),
            Use::Inherit(key) => result(Op::GetField(key), &[self.slot(0)]),
        };
        self.edits.instead.insert(position, vec![replacement]);
        self.gains = true;
    }
}

impl Edits {
    fn absorb(&mut self, other: Edits) {
        other
            .before
            .into_iter()
            .for_each(|(position, insts)| self.before.entry(position).or_default().extend(insts));
        other
            .on_edge
            .into_iter()
            .for_each(|(position, insts)| self.on_edge.entry(position).or_default().extend(insts));
        self.instead.extend(other.instead);
        self.variables.extend(other.variables);
    }

    fn apply(mut self, function: &mut Function) {
        for id in function.blocks.ids() {
            let old = std::mem::take(&mut function.blocks[id].insts);
            let (count, insts) = (old.len(), &mut function.blocks[id].insts);
            for (index, inst) in old.into_iter().enumerate() {
                insts.extend(self.before.remove(&(id, index)).unwrap_or_default());
                match self.instead.remove(&(id, index)) {
                    Some(replacement) => insts.extend(replacement),
                    None => insts.push(inst),
                }
            }
            insts.extend(self.before.remove(&(id, count)).unwrap_or_default());
        }

        for ((from, index), insts) in self.on_edge {
            let middle = function.split_edge(from, index);
            function.blocks[middle].insts = insts;
        }
        ssa::construct(function, &self.variables);
    }
}
