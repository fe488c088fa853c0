//! Finds the globals that are certainly set before they are read.
//!
//! `main` runs once, so its instructions order all that the program does. A function cannot run
//! before `main` has mentioned it, or something that leads to it. A global is set before use if a
//! store in `main` dominates each read in `main`, and the mention of each other function that reads it.

use super::effects;
use super::facts::Facts;
use super::reach::Item;
use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{BlockId, Function, GlobalId, IdVec, Inst, Op, Program, Value};
use rustc_hash::FxHashMap;
use tadka_abi::natives::Effect;

pub fn globals(program: &Program, facts: &Facts) -> IdVec<GlobalId, bool> {
    Timeline::new(program, facts).set_before_use()
}

/// An instruction of `main`.
#[derive(Clone, Copy, PartialEq)]
struct Moment {
    point: Point,
    index: usize,
}

const START: Moment = Moment { point: Point::ENTRY, index: 0 };

/// The instructions by which a block may name an item, each with when that item can first be used.
///
/// A constant is let loose where it is used, and nothing runs before the next call.
fn mentions<'a>(
    main: &'a Function,
    id: BlockId,
    definitions: &IdVec<Value, Option<&'a Inst>>,
    facts: &Facts,
) -> Vec<(&'a Inst, Moment)> {
    let is_constant = |inst: &&Inst| matches!(inst.op, Op::Const(_));
    let constant = |value: Value| definitions[value].filter(is_constant);
    let block = &main.blocks[id];

    let mut next_call = Moment { point: Point::end(id), index: block.insts.len() };
    let passed_on = block.terminator.uses().filter_map(constant);
    let mut mentions: Vec<_> = passed_on.map(|inst| (inst, next_call)).collect();
    for (index, inst) in block.insts.iter().enumerate().rev().filter(|(_, inst)| !is_constant(inst))
    {
        if effects::of(inst, main, facts) == Effect::Calls {
            next_call.index = index;
        }
        let operands = inst.args.iter().copied().filter_map(constant);
        mentions.extend(operands.chain([inst]).map(|inst| (inst, next_call)));
    }

    // The handler may run before the block's later stores.
    if let Some(handler) = &block.handler {
        let start = Moment { point: Point::start(id), index: 0 };
        mentions.extend(handler.edge.args.iter().filter_map(|&arg| Some((constant(arg)?, start))));
        mentions.iter_mut().for_each(|(_, moment)| *moment = start);
    }
    mentions.reverse();
    mentions
}

/// Orders what the program does by the progress of `main`, which runs once.
struct Timeline<'a> {
    program: &'a Program,
    main: &'a Function,
    dominators: Dominators,
    /// A moment that has come whenever the function runs, or the datum is seen by one.
    released: FxHashMap<Item, Moment>,
}

impl<'a> Timeline<'a> {
    fn new(program: &'a Program, facts: &Facts) -> Timeline<'a> {
        let main = &program.functions[program.main];
        let dominators = Dominators::new(&Cfg::new(main));
        let mut timeline = Timeline { program, main, dominators, released: FxHashMap::default() };
        Item::roots(program).for_each(|item| timeline.release(item, START));

        let definitions = main.definitions();
        for id in main.blocks.ids() {
            for (inst, moment) in mentions(main, id, &definitions, facts) {
                Item::of_op(&inst.op).into_iter().for_each(|item| timeline.release(item, moment));
            }
        }
        timeline
    }

    fn release(&mut self, item: Item, moment: Moment) {
        let mut pending = vec![item];
        while let Some(item) = pending.pop() {
            let earlier = self.released.get(&item).copied();
            let common = earlier.map_or(moment, |earlier| self.common(earlier, moment));
            if earlier != Some(common) {
                self.released.insert(item, common);
                pending.extend(item.mentions(self.program));
            }
        }
    }

    /// The last moment that comes before both, or is one of them.
    fn common(&self, one: Moment, other: Moment) -> Moment {
        let point = self.dominators.common(one.point, other.point);
        let indexes = [one, other]
            .into_iter()
            .filter(|moment| moment.point == point)
            .map(|moment| moment.index);
        Moment { point, index: indexes.min().unwrap_or(usize::MAX) }
    }

    fn precedes(&self, earlier: Moment, later: Moment) -> bool {
        if earlier.point == later.point {
            earlier.index < later.index
        } else {
            self.dominators.dominates(earlier.point, later.point)
        }
    }

    fn set_before_use(&self) -> IdVec<GlobalId, bool> {
        let count = self.program.globals.len();
        let mut first_store = IdVec::filled(None, count);
        let mut reads = Vec::new();
        for (id, block) in self.main.blocks.iter() {
            for (index, inst) in block.insts.iter().enumerate() {
                let moment = Moment { point: Point::end(id), index };
                match inst.op {
                    Op::StoreGlobal(global) => _ = first_store[global].get_or_insert(moment),
                    Op::LoadGlobal(global) => reads.push((global, moment)),
                    _ => {}
                }
            }
        }

        for (id, function) in self.program.functions.iter() {
            let Some(&moment) = self.released.get(&Item::Function(id)) else { continue };
            reads.extend(function.insts().filter_map(|inst| match inst.op {
                Op::LoadGlobal(global) => Some((global, moment)),
                _ => None,
            }));
        }

        let mut is_set = IdVec::filled(true, count);
        for (global, read) in reads {
            is_set[global] &= first_store[global].is_some_and(|store| self.precedes(store, read));
        }
        is_set
    }
}
