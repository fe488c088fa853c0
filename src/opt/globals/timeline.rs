//! Finds the globals that are certainly set before they are read.

use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{Function, GlobalId, IdVec, Inst, Op, Program, Value};
use crate::opt::effects;
use crate::opt::facts::Facts;
use crate::opt::prune::Item;
use rustc_hash::FxHashMap;
use tadka_abi::natives::Effect;

pub fn set_before_use(program: &Program, facts: &Facts) -> IdVec<GlobalId, bool> {
    Timeline::new(program, facts).set_before_use()
}

/// An instruction of `main`.
#[derive(Clone, Copy, PartialEq)]
struct Moment {
    point: Point,
    index: usize,
}

const START: Moment = Moment { point: Point::ENTRY, index: 0 };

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

        // A constant is let loose where it is used, and nothing runs before the next call.
        let definitions = main.definitions();
        let constant =
            |value: Value| definitions[value].filter(|inst| matches!(inst.op, Op::Const(_)));
        for (id, block) in main.blocks.iter() {
            let mut next_call = Moment { point: Point::end(id), index: block.insts.len() };
            let mut mentions: Vec<(&Inst, Moment)> = block
                .terminator
                .uses()
                .filter_map(constant)
                .map(|inst| (inst, next_call))
                .collect();
            for (index, inst) in block
                .insts
                .iter()
                .enumerate()
                .rev()
                .filter(|(_, inst)| !matches!(inst.op, Op::Const(_)))
            {
                if effects::of(inst, main, facts) == Effect::Calls {
                    next_call.index = index;
                }
                let operands = inst.args.iter().copied().filter_map(constant);
                mentions.extend(operands.chain([inst]).map(|inst| (inst, next_call)));
            }
            let start = Moment { point: Point::start(id), index: 0 };
            let handler_args = block.handler.iter().flat_map(|handler| &handler.edge.args);
            mentions.extend(handler_args.filter_map(|&arg| Some((constant(arg)?, start))));
            for (inst, moment) in mentions.into_iter().rev() {
                // The handler may run before the block's later stores.
                let moment = if block.handler.is_some() { start } else { moment };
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
