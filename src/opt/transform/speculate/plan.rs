//! Chooses what each instruction should rely on, and where to test that.

use super::fields;
use super::guard::{Guard, Rewrite, Speculation, Test};
use super::operators::Operators;
use super::resume::Position;
use crate::ir::cfg::{Cfg, Dominators, Incoming, Point};
use crate::ir::loops::Loops;
use crate::ir::{
    Block, BlockId, Constant, Edge, Frequency, Function, IdVec, Inst, Op, Terminator, Value,
};
use crate::opt::analysis::facts::Facts;
use crate::opt::analysis::guess::{ABSENT, Guess};
use crate::opt::optimiser::Context;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use tadka_abi::kinds::Kinds;

#[derive(Default)]
pub struct Plan {
    pub at_insts: BTreeMap<Position, Speculation>,
    /// For the header of every hot outermost loop.
    pub at_entries: Vec<(BlockId, Vec<Guard>)>,
    /// On the way to a loop's variables, so that they can stay unboxed.
    pub at_edges: Vec<(Incoming, Vec<Guard>)>,
}

pub fn make(
    function: &Function,
    context: &Context,
    cfg: &Cfg,
    dominators: &Dominators,
    loops: &Loops,
) -> Plan {
    let guesses = context.guess(function).values;
    let mut homes = IdVec::filled(BlockId::ENTRY, function.value_count);
    for (id, block) in function.blocks.iter() {
        block.definitions().for_each(|value| homes[value] = id);
    }

    let entries = cfg.order.iter().filter(|&&id| {
        loops.is_header(id)
            && loops.depth(id) == 1
            && function.blocks[id].frequency == Frequency::Hot
    });
    let mut planner = Planner {
        operators: Operators::new(function, &guesses, context.facts.ints),
        definitions: function.definitions(),
        roots: function.alias_roots(),
        plan: Plan {
            at_entries: entries.map(|&header| (header, Vec::new())).collect(),
            ..Plan::default()
        },

        pushed_back: FxHashSet::default(),
        slot_reads: FxHashMap::default(),
        stretches: stretches(function, cfg),
        facts: context.facts,
        function,
        cfg,
        dominators,
        loops,
        guesses,
        homes,
    };

    for id in dominators
        .preorder(cfg)
        .into_iter()
        .filter(|&id| function.blocks[id].frequency == Frequency::Hot)
    {
        planner.block(id);
    }
    planner.plan
}

/// For each block, the first of the hot blocks that lead straight to it, by no other hot way.
fn stretches(function: &Function, cfg: &Cfg) -> IdVec<BlockId, BlockId> {
    let is_hot = |id: BlockId| function.blocks[id].frequency == Frequency::Hot;
    let mut firsts: IdVec<BlockId, BlockId> = function.blocks.ids().collect();
    for &id in &cfg.order {
        let mut ways_in = cfg.incoming[id].iter().filter(|edge| is_hot(edge.from));
        if let (Some(only), None) = (ways_in.next(), ways_in.next())
            && !only.is_handler
            && function.blocks[only.from]
                .terminator
                .edges()
                .iter()
                .filter(|it| is_hot(it.target))
                .count()
                == 1
        {
            firsts[id] = firsts[only.from];
        }
    }
    firsts
}

struct Planner<'a> {
    function: &'a Function,
    facts: &'a Facts,
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    loops: &'a Loops,
    guesses: IdVec<Value, Guess>,
    definitions: IdVec<Value, Option<&'a Inst>>,
    roots: IdVec<Value, Value>,
    homes: IdVec<Value, BlockId>,
    operators: Operators<'a>,
    stretches: IdVec<BlockId, BlockId>,
    /// Where each field is read that will be taken from a known slot.
    slot_reads: FxHashMap<Value, Position>,
    /// The values that each outermost loop already tests early.
    pushed_back: FxHashSet<(Value, BlockId)>,
    plan: Plan,
}

impl Planner<'_> {
    fn block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        for (index, inst) in block.insts.iter().enumerate() {
            let speculation = match inst.op {
                Op::GetField(_) | Op::SetField(_) => self.field(inst, (id, index)),
                _ => self.operators.speculate(inst, &mut self.guesses),
            };
            if let Some(speculation) = speculation {
                speculation.guards.iter().for_each(|&guard| self.test_early(guard, id));
                self.plan.at_insts.insert((id, index), speculation);
            }
        }

        if let Some(guard) = self.closing_guard(block) {
            self.test_early(guard, id);
        }
    }

    fn field(&mut self, inst: &Inst, position: Position) -> Option<Speculation> {
        let (proven, guess) = (self.function.type_of(inst.args[0]), self.guesses[inst.args[0]]);
        let speculation = fields::speculate(inst, proven, guess, self.facts)?;
        if matches!(inst.op, Op::GetField(_)) && !matches!(speculation.rewrite, Rewrite::Absent(_))
        {
            self.slot_reads.insert(inst.result, position);
        }
        Some(speculation)
    }

    /// The test that a block ends with, if failing it leads to cold code.
    fn closing_guard(&self, block: &Block) -> Option<Guard> {
        let is_cold = |edge: &Edge| self.function.blocks[edge.target].frequency == Frequency::Cold;
        let Terminator::Branch(condition, edges) = &block.terminator else { return None };
        let test = self.definitions[*condition]?;
        let constant = || self.function.type_of(test.args[1]).constant();

        let passing = match (&test.op, edges.each_ref().map(is_cold)) {
            (&Op::Is(kinds), [false, true]) => Test::Kinds(kinds),
            (Op::Same, [false, true]) if let Some(it @ Constant::Function(_)) = constant() => {
                Test::Same(it)
            }
            _ => return None,
        };
        Some(Guard { value: test.args[0], test: passing })
    }

    /// Also makes a test where that is cheaper, so that the one in `user` is proven needless.
    fn test_early(&mut self, guard: Guard, user: BlockId) {
        if let Some(&(home, index)) = self.slot_reads.get(&self.roots[guard.value])
            && self.stretches[home] == self.stretches[user]
            && guard.test.suits_slot()
            && let Some(read) = self.plan.at_insts.get_mut(&(home, index))
        {
            read.result.get_or_insert(guard.test);
        }

        match guard.test {
            Test::Kinds(kinds) if kinds.single().is_some() => {
                self.push_back(guard.value, kinds, user)
            }
            Test::Kinds(_) | Test::FloatOr(_) => {}
            Test::Shapes(_) | Test::Same(_) => self.guard_invariant(guard, user),
        }
    }

    /// Tests an object as a loop is entered, if it is the same all through.
    fn guard_invariant(&mut self, guard: Guard, user: BlockId) {
        let Some(outer_loop) = self.loops.outermost(user) else { return };
        let source =
            |&alias: &Value| Some(self.definitions[alias].filter(|it| it.op.is_alias())?.args[0]);
        let mut forms = std::iter::successors(Some(guard.value), source);
        if let Some(value) = forms.find(|&it| !self.loops.contains(outer_loop, self.homes[it]))
            && (self.is_certain_use(user, outer_loop)
                || self.roots[value] == self.function.params()[1])
            && self.pushed_back.insert((value, outer_loop))
        {
            self.guard_entry(outer_loop, Guard { value, ..guard });
        }
    }

    /// Whether each round of the innermost loop around a block runs it.
    fn is_certain_use(&self, user: BlockId, outer_loop: BlockId) -> bool {
        self.cfg.incoming[self.loops.innermost(user).unwrap_or(outer_loop)].iter().all(|edge| {
            !self.loops.contains(outer_loop, edge.from)
                || self.cfg.rank(edge.from) < self.cfg.rank(user)
                || self.dominators.dominates(Point::start(user), edge.source())
        })
    }

    /// Tests a value that a loop relies on before it gets into the loop, or round it.
    fn push_back(&mut self, tested: Value, kinds: Kinds, user: BlockId) {
        let Some(outer_loop) = self.loops.outermost(user) else { return };
        let is_certain_use = self.is_certain_use(user, outer_loop);

        let mut pending = vec![tested];
        while let Some(value) = pending.pop().map(|value| self.roots[value]) {
            let (guess, home) = (self.guesses[value], self.homes[value]);
            let is_likely = (guess.kinds - ABSENT).within(kinds)
                && !guess.is_open
                && !guess.kinds.meets(ABSENT);
            let is_possible = guess.kinds.meets(kinds) || guess.is_open || guess.kinds.is_empty();
            if !(is_likely || (is_certain_use && is_possible))
                || !self.pushed_back.insert((value, outer_loop))
            {
                continue;
            }

            let is_param = self.definitions[value].is_none();
            if !self.loops.contains(outer_loop, home) || (home == outer_loop && is_param) {
                self.guard_entry(outer_loop, Guard { value, test: Test::Kinds(kinds) });
            }
            let is_steady = self.loops.is_header(home) || is_likely || value != self.roots[tested];
            if is_param && self.loops.contains(outer_loop, home) && is_steady {
                self.guard_arrivals(home, (value, kinds), outer_loop, &mut pending);
            }
        }
    }

    fn guard_entry(&mut self, outer_loop: BlockId, guard: Guard) {
        if let Some((_, guards)) =
            self.plan.at_entries.iter_mut().find(|(header, _)| *header == outer_loop)
        {
            let proven = self.function.type_of(guard.value);
            let is_hopeless = matches!(guard.test, Test::Kinds(kinds) if !proven.may_be(kinds));
            guards.extend((!is_hopeless).then_some(guard));
        }
    }

    /// Guards the loads and calls that feed a parameter, and queues the other values that do.
    fn guard_arrivals(
        &mut self,
        home: BlockId,
        (param, kinds): (Value, Kinds),
        outer_loop: BlockId,
        pending: &mut Vec<Value>,
    ) {
        let Some(index) =
            self.function.blocks[home].params.iter().position(|&value| value == param)
        else {
            return;
        };
        let is_hot = |edge: &&Incoming| {
            !edge.is_handler
                && self.function.blocks[edge.from].frequency == Frequency::Hot
                && self.loops.contains(outer_loop, edge.from)
        };

        for &incoming in self.cfg.incoming[home].iter().filter(is_hot) {
            let arg = self.function.edge(incoming).args[index];
            let (root, proven) = (self.roots[arg], self.function.type_of(arg));
            if proven.is(kinds) || !proven.may_be(kinds) {
                continue;
            }
            match self.definitions[root]
                .filter(|_| self.loops.contains(outer_loop, self.homes[root]))
            {
                None => pending.push(arg),
                Some(Inst { op: Op::Arith(_), .. }) => {}
                Some(_) => self
                    .plan
                    .at_edges
                    .push((incoming, vec![Guard { value: arg, test: Test::Kinds(kinds) }])),
            }
        }
    }
}
