//! Chooses the kinds that each operator should rely on, and where to test them.

use crate::ir::cfg::{Cfg, Dominators, Incoming, Point};
use crate::ir::loops::Loops;
use crate::ir::{
    BlockId, Callee, Edge, Frequency, Function, IdVec, Inst, IntModel, IntOp, Op, Value,
};
use crate::opt::analysis::guess::{ABSENT, Guess};
use crate::opt::optimiser::Context;
use rustc_hash::FxHashSet;
use tadka_abi::kinds::{self, Kinds};

#[derive(Clone, Copy, PartialEq)]
pub struct Guard {
    pub value: Value,
    pub kinds: Kinds,
}

/// How an operator changes in the fast version.
#[derive(Clone, Copy, PartialEq)]
pub enum Rewrite {
    None,
    /// Its int path alone, with overflow as a failed guard.
    Checked(IntOp),
    /// Its float path alone, where ints stand for doubles.
    AsFloats,
    /// Its fallback alone.
    Fallback(Callee),
}

pub struct Speculation {
    pub guards: Vec<Guard>,
    pub rewrite: Rewrite,
}

#[derive(Default)]
pub struct Plan {
    /// In order within each block.
    pub at_insts: Vec<(BlockId, usize, Speculation)>,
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
        has_floats: function
            .insts()
            .any(|inst| guesses[inst.result].kinds - ABSENT == kinds::FLOAT),
        used_as_numbers: used_as_numbers(function),
        definitions: function.definitions(),
        roots: function.alias_roots(),
        plan: Plan {
            at_entries: entries.map(|&header| (header, Vec::new())).collect(),
            ..Plan::default()
        },

        pushed_back: FxHashSet::default(),
        ints: context.facts.ints,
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

/// The operands of operators that seldom take anything but numbers, and the sums that lead to them.
fn used_as_numbers(function: &Function) -> FxHashSet<Value> {
    let mut numbers = FxHashSet::default();
    for inst in function.blocks.items().iter().rev().flat_map(|block| block.insts.iter().rev()) {
        match inst.op {
            Op::Arith(arith)
                if arith.ints != Some(IntOp::Add) || numbers.contains(&inst.result) =>
            {
                numbers.extend(&inst.args)
            }
            _ => {}
        }
    }
    numbers
}

struct Planner<'a> {
    function: &'a Function,
    ints: IntModel,
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    loops: &'a Loops,
    guesses: IdVec<Value, Guess>,
    definitions: IdVec<Value, Option<&'a Inst>>,
    roots: IdVec<Value, Value>,
    homes: IdVec<Value, BlockId>,
    used_as_numbers: FxHashSet<Value>,
    /// If not, a number that could be either is taken for an int.
    has_floats: bool,
    /// The values that each outermost loop already tests early.
    pushed_back: FxHashSet<(Value, BlockId)>,
    plan: Plan,
}

/// What an operand of an operator is likely to be.
#[derive(Clone, Copy, PartialEq)]
enum Likely {
    /// An int, a float, or either.
    Number(Kinds),
    /// Perhaps a number of these kinds, and perhaps not.
    Unsure(Kinds),
    Other,
}

impl Planner<'_> {
    fn block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        for (index, inst) in block.insts.iter().enumerate() {
            let Some((speculation, result)) = self.speculate_on(inst) else { continue };
            speculation.guards.iter().for_each(|&guard| self.push_back(guard, id));
            if let Some(kinds) = result {
                self.guesses[inst.result] = Guess::of(kinds);
            }
            if !speculation.guards.is_empty() || speculation.rewrite != Rewrite::None {
                self.plan.at_insts.push((id, index, speculation));
            }
        }

        let is_cold = |edge: &Edge| self.function.blocks[edge.target].frequency == Frequency::Cold;
        if let Some((value, kinds)) =
            block.kind_test().filter(|(_, kinds)| kinds.single().is_some())
            && matches!(block.terminator.edges(), [passed, failed] if !is_cold(passed) && is_cold(failed))
        {
            self.push_back(Guard { value, kinds }, id);
        }
    }

    fn likely(&self, value: Value) -> Likely {
        let (proven, guess) = (self.function.type_of(value).kinds, self.guesses[value]);
        let (numbers, others) = (guess.kinds & kinds::NUMBER, guess.kinds - kinds::NUMBER - ABSENT);
        // Whatever holds only absent values is most likely a variable that is yet to get its number.
        let is_telling = !others.is_empty() || !proven.meets(kinds::NUMBER);
        let is_other = is_telling && guess.is_no_number(self.function.type_of(value));
        match () {
            () if proven == kinds::INT || proven == kinds::FLOAT => Likely::Number(proven),
            () if proven.meets(kinds::NUMBER) && !numbers.is_empty() && others.is_empty() => {
                Likely::Number(numbers)
            }
            () if is_other => Likely::Other,
            () => Likely::Unsure(numbers),
        }
    }

    /// How to speculate on an operator, and what its result then probably is.
    fn speculate_on(&self, inst: &Inst) -> Option<(Speculation, Option<Kinds>)> {
        let (int_op, has_ints, has_floats, fallback, takes_anything) = match inst.op {
            Op::Arith(arith) => (
                arith.ints,
                arith.ints.is_some(),
                arith.floats.is_some(),
                arith.fallback,
                arith.ints == Some(IntOp::Add),
            ),
            Op::Compare(compare) => {
                (None, true, true, compare.fallback, compare.relation.is_equality())
            }
            _ => return None,
        };

        let operands = [inst.args[0], inst.args[1]];
        let likely = operands.map(|value| self.likely(value));
        let may_be_absent = |&value: &Value| {
            let guess = self.guesses[value];
            self.function.type_of(value).may_be(ABSENT) && guess.is_open
        };
        let is_equality = takes_anything && int_op.is_none();
        let takes_anything = takes_anything && !self.used_as_numbers.contains(&inst.result);
        let is_unsure = |side: &Likely| matches!(side, Likely::Unsure(_));

        if likely.contains(&Likely::Other) {
            return Some((
                Speculation { guards: Vec::new(), rewrite: Rewrite::Fallback(fallback) },
                None,
            ));
        }
        if (takes_anything && likely.iter().all(is_unsure))
            || (is_equality && operands.iter().any(may_be_absent))
        {
            return None;
        }

        let kinds = self.choose_kinds(likely, has_floats);
        let guards = (0..2).map(|side| Guard { value: operands[side], kinds: kinds[side] });
        let mut guards: Vec<Guard> =
            guards.filter(|guard| !self.function.type_of(guard.value).is(guard.kinds)).collect();
        guards.dedup();

        let are_ints = has_ints && kinds == [kinds::INT; 2];
        let overflows = self.guesses[inst.result].kinds == kinds::FLOAT;
        let rewrite = match int_op {
            Some(_) if are_ints && self.ints == IntModel::Doubles && overflows => Rewrite::AsFloats,
            Some(op) if are_ints && !self.ints.wraps() => Rewrite::Checked(op),
            _ if self.ints == IntModel::Doubles && kinds.contains(&kinds::NUMBER) => {
                Rewrite::AsFloats
            }
            _ => Rewrite::None,
        };
        let result = match () {
            () if matches!(inst.op, Op::Compare(_)) => None,
            () if rewrite == Rewrite::AsFloats || !has_ints || kinds.contains(&kinds::FLOAT) => {
                Some(kinds::FLOAT)
            }
            () => are_ints.then_some(kinds::INT),
        };
        Some((Speculation { guards, rewrite }, result))
    }

    fn choose_kinds(&self, likely: [Likely; 2], has_float_path: bool) -> [Kinds; 2] {
        let [left, right] = likely.map(|side| match side {
            Likely::Number(kinds) | Likely::Unsure(kinds) => kinds,
            Likely::Other => kinds::NEVER,
        });
        let choose = |own: Kinds, other: Kinds| match own {
            _ if !has_float_path => kinds::INT,
            kinds::INT | kinds::FLOAT => own,
            _ if other == kinds::FLOAT => kinds::NUMBER,
            kinds::NUMBER if self.ints == IntModel::Doubles && self.has_floats => kinds::NUMBER,
            _ if !self.has_floats || (own.is_empty() && other == kinds::INT) => kinds::INT,
            _ => kinds::NUMBER,
        };
        [choose(left, right), choose(right, left)]
    }

    /// Tests a value that a loop relies on before it gets into the loop, or round it.
    fn push_back(&mut self, guard: Guard, user: BlockId) {
        let Some(outer_loop) = self.loops.outermost(user).filter(|_| guard.kinds != kinds::NUMBER)
        else {
            return;
        };
        let is_certain_use = self.cfg.incoming[self.loops.innermost(user).unwrap_or(outer_loop)]
            .iter()
            .all(|edge| {
                !self.loops.contains(outer_loop, edge.from)
                    || self.cfg.rank(edge.from) < self.cfg.rank(user)
                    || self.dominators.dominates(Point::start(user), edge.source())
            });

        let mut pending = vec![guard.value];
        while let Some(value) = pending.pop().map(|value| self.roots[value]) {
            let (guess, home) = (self.guesses[value], self.homes[value]);
            let is_likely = (guess.kinds - ABSENT).within(guard.kinds)
                && !guess.is_open
                && !guess.kinds.meets(ABSENT);
            let is_possible =
                guess.kinds.meets(guard.kinds) || guess.is_open || guess.kinds.is_empty();
            if !(is_likely || (is_certain_use && is_possible))
                || !self.pushed_back.insert((value, outer_loop))
            {
                continue;
            }

            let is_param = self.definitions[value].is_none();
            if !self.loops.contains(outer_loop, home) || (home == outer_loop && is_param) {
                self.guard_entry(outer_loop, Guard { value, ..guard });
            }
            let is_steady =
                self.loops.is_header(home) || is_likely || value != self.roots[guard.value];
            if is_param && self.loops.contains(outer_loop, home) && is_steady {
                self.guard_arrivals(home, Guard { value, ..guard }, outer_loop, &mut pending);
            }
        }
    }

    fn guard_entry(&mut self, outer_loop: BlockId, guard: Guard) {
        if let Some((_, guards)) =
            self.plan.at_entries.iter_mut().find(|(header, _)| *header == outer_loop)
        {
            guards.extend(self.function.type_of(guard.value).may_be(guard.kinds).then_some(guard));
        }
    }

    /// Guards the loads and calls that feed a parameter, and queues the other values that do.
    fn guard_arrivals(
        &mut self,
        home: BlockId,
        param: Guard,
        outer_loop: BlockId,
        pending: &mut Vec<Value>,
    ) {
        let Some(index) =
            self.function.blocks[home].params.iter().position(|&value| value == param.value)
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
            if proven.is(param.kinds) || !proven.may_be(param.kinds) {
                continue;
            }
            match self.definitions[root]
                .filter(|_| self.loops.contains(outer_loop, self.homes[root]))
            {
                None => pending.push(arg),
                Some(Inst { op: Op::Arith(_), .. }) => {}
                Some(_) => self.plan.at_edges.push((incoming, vec![Guard { value: arg, ..param }])),
            }
        }
    }
}
