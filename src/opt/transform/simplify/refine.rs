//! Uses what the dominating code has shown: repeated computations, and the outcomes of tests.
//!
//! This is dominator-based value numbering (Briggs, Cooper and Simpson, 1997). After a test, the
//! tested value gets a narrowed alias that later code uses instead, like the π-nodes of ABCD (Bodík,
//! Gupta and Sarkar, 2000). So inference needs only one type for each value, and a guard goes only
//! where another one dominates it.
//!
//! ```text
//! b0: v3 = is.int v2             b0: v3 = is.int v2
//!     branch v3, b1, b2              branch v3, b1, b2
//! b1: v4 = is.int v2             b1: v5: int = narrow.int v2
//!                                    v4 = is.int v5
//! ```

use super::fold::Constants;
use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{
    BlockId, Constant, Frequency, Function, Id, IdVec, Inst, IntModel, Op, Range, Relation,
    Sequence, ShapeRange, Terminator, Tier, Type, Value,
};
use crate::opt::analysis::effects;
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::hash::Hash;
use tadka_abi::kinds::{self, Kind, Kinds};
use tadka_abi::natives::Effect;

pub fn run(function: &mut Function, facts: &Facts) {
    make_room_for_narrowing(function);
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut refiner = Refiner {
        roots: function.alias_roots(),
        function,
        facts,
        dominators: &dominators,
        definitions: FxHashMap::default(),
        best: Scoped::default(),
        computed: Scoped::default(),
        constants: Constants::default(),
    };
    for id in dominators.preorder(&cfg) {
        refiner.block(id, &cfg);
    }
    refiner.constants.install(function);
}

/// Code that is compiled for size gains nothing from a narrowing that it did not ask for.
fn is_hot(function: &Function, id: BlockId) -> bool {
    function.tier != Tier::Compact && function.blocks[id].frequency == Frequency::Hot
}

/// Gives a kind test's edge a block of its own where it leads into a loop, or passes the value on.
/// Blocks must be in reverse postorder.
fn make_room_for_narrowing(function: &mut Function) {
    let mut is_header = IdVec::filled(false, function.blocks.len());
    for (id, block) in function.blocks.iter() {
        block.edges().for_each(|edge| is_header[edge.target] |= edge.target <= id);
    }

    for id in is_header.ids() {
        let Some((tested, kinds)) = function.blocks[id].kind_test() else { continue };
        let possible = function.type_of(tested).kinds;
        for (index, left) in [possible & kinds, possible - kinds].into_iter().enumerate() {
            let edge = &function.blocks[id].terminator.edges()[index];
            let enters_loop = edge.target > id && is_header[edge.target];
            let is_hot = is_hot(function, edge.target);
            if is_hot && left.single().is_some() && (enters_loop || edge.args.contains(&tested)) {
                function.split_edge(id, index);
            }
        }
    }
}

/// A map whose entries hold in the code that their point dominates. Blocks must come in preorder.
struct Scoped<K, V>(FxHashMap<K, SmallVec<[(Point, V); 1]>>);

impl<K, V> Default for Scoped<K, V> {
    fn default() -> Self {
        Scoped(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V: Copy> Scoped<K, V> {
    fn insert(&mut self, key: K, point: Point, value: V) {
        self.0.entry(key).or_default().push((point, value));
    }

    fn get(&mut self, key: &K, point: Point, dominators: &Dominators) -> Option<V> {
        let stack = self.0.get_mut(key)?;
        while !dominators.dominates(stack.last()?.0, point) {
            stack.pop();
        }
        stack.last().map(|&(_, value)| value)
    }
}

struct Refiner<'a> {
    function: &'a mut Function,
    facts: &'a Facts,
    dominators: &'a Dominators,
    roots: IdVec<Value, Value>,
    /// Of the instructions passed so far that others may want to look into.
    definitions: FxHashMap<Value, Inst>,
    /// A form of a value about which more is known.
    best: Scoped<Value, Value>,
    computed: Scoped<(Op, SmallVec<[Value; 4]>), Value>,
    constants: Constants,
}

impl Refiner<'_> {
    fn best(&mut self, mut value: Value, point: Point) -> Value {
        while let Some(better) = self.best.get(&value, point, self.dominators) {
            value = better;
        }
        value
    }

    fn root(&self, value: Value) -> Value {
        self.roots.get(value).copied().unwrap_or(value)
    }

    fn definition(&self, value: Value) -> Option<&Inst> {
        self.definitions.get(&self.root(value))
    }

    fn block(&mut self, id: BlockId, cfg: &Cfg) {
        let end = Point::end(id);
        if let Some(mut handler) = self.function.blocks[id].handler.take() {
            handler.edge.args.iter_mut().for_each(|arg| *arg = self.best(*arg, Point::start(id)));
            self.function.blocks[id].handler = Some(handler);
        }

        let insts = std::mem::take(&mut self.function.blocks[id].insts);
        if let Some(incoming) = cfg.sole_predecessor(id)
            && let Terminator::Branch(condition, _) = self.function.blocks[incoming.from].terminator
        {
            self.learn(condition, incoming.index == 0, id);
        }
        for mut inst in insts {
            inst.args.iter_mut().for_each(|arg| *arg = self.best(*arg, end));
            match self.equivalent(&inst, id) {
                Some(earlier) => self.best.insert(inst.result, end, earlier),
                None => self.keep(inst, id),
            }
        }

        let mut terminator =
            std::mem::replace(&mut self.function.blocks[id].terminator, Terminator::Unreachable);
        terminator.map_uses(|value| self.best(value, end));
        if let Terminator::Branch(condition, edges) = &mut terminator {
            for (edge, truth) in edges.iter_mut().zip([true, false]) {
                for arg in edge.args.iter_mut().filter(|arg| *arg == condition) {
                    *arg = self.outcome(*condition, truth).unwrap_or(*arg);
                }
            }
        }
        self.function.blocks[id].terminator = terminator;
    }

    fn keep(&mut self, inst: Inst, id: BlockId) {
        if matches!(
            inst.op,
            Op::Const(_)
                | Op::Is(_)
                | Op::HasShape(_)
                | Op::Same
                | Op::Not
                | Op::CompareInts(_)
                | Op::New(_)
                | Op::NewClosure(_)
        ) {
            self.definitions.insert(inst.result, inst.clone());
        }

        let is_fast =
            self.function.tier != Tier::Compact && self.function.blocks[id].frequency.may_repeat();
        let (op, operand, result) = (inst.op.clone(), inst.args.first().copied(), inst.result);
        self.function.blocks[id].insts.push(inst);
        match (op, operand) {
            // Anything else would have thrown.
            (Op::GetField(_) | Op::SetField(_), Some(object)) if is_fast => {
                self.narrow(object, kinds::OBJECT, id)
            }
            // A promise holds for all that follows it.
            (Op::Narrow(_) | Op::NarrowShape(_), Some(value)) if !self.is_constant(value) => {
                self.best.insert(value, Point::end(id), result)
            }
            _ => {}
        }
    }

    fn is_constant(&self, value: Value) -> bool {
        self.constants.holds(value)
            || matches!(self.definitions.get(&value), Some(Inst { op: Op::Const(_), .. }))
    }

    /// The constant that a condition must be, after a branch on it went one way.
    fn outcome(&mut self, condition: Value, truth: bool) -> Option<Value> {
        let is_certain = truth || self.function.type_of(condition).is(kinds::BOOL);
        let is_constant = self.function.type_of(condition).constant().is_some();
        (is_certain && !is_constant && !self.constants.holds(condition))
            .then(|| self.constants.get(Constant::Bool(truth), self.function))
    }

    fn learn(&mut self, condition: Value, truth: bool, id: BlockId) {
        let end = Point::end(id);
        if let Some(constant) = self.outcome(condition, truth) {
            self.best.insert(condition, end, constant);
        }

        let Some(test) = self.definitions.get(&condition).cloned() else { return };
        match test.op {
            Op::Not => self.learn(test.args[0], !truth, id),
            Op::Is(kinds) => {
                self.narrow(test.args[0], if truth { kinds } else { !kinds }, id);
            }
            Op::HasShape(shapes) if truth => self.narrow_shape(test.args[0], shapes, id),
            Op::CompareInts(relation) => {
                let relation = if truth { relation } else { relation.negated() };
                self.bound(test.args[0], relation, test.args[1], id);
                self.bound(test.args[1], relation.mirrored(), test.args[0], id);
            }
            Op::Same if truth => {
                let (tested, constant) = (test.args[0], test.args[1]);
                if self.is_constant(constant) && !self.is_constant(tested) {
                    let tested = self.best(tested, end);
                    if tested != constant {
                        self.best.insert(tested, end, constant);
                    }
                }
            }
            _ => {}
        }
    }

    /// Gives the code from here on a form of the value that is known to be of these kinds.
    fn narrow(&mut self, value: Value, kinds: Kinds, id: BlockId) {
        let value = self.best(value, Point::end(id));
        let proven = self.function.type_of(value);
        if proven.is(kinds) {
            return;
        }
        self.alias(value, Op::Narrow(kinds), proven.narrowed(kinds), id);
    }

    fn narrow_shape(&mut self, value: Value, shapes: ShapeRange, id: BlockId) {
        self.narrow(value, kinds::OBJECT, id);
        let value = self.best(value, Point::end(id));
        let proven = self.function.type_of(value);
        if !proven.has_shape(shapes) && !self.is_constant(value) {
            self.alias(value, Op::NarrowShape(shapes), proven.shaped(shapes), id);
        }
    }

    /// Likewise for an int that stands in a relation to another. It saves checks for overflow,
    /// so it is not worth the trouble where 32-bit ints wrap.
    fn bound(&mut self, value: Value, relation: Relation, other: Value, id: BlockId) {
        let value = self.best(value, Point::end(id));
        let (proven, limit) = (
            self.function.type_of(value),
            self.function.type_of(other).range.meet(self.facts.ints.range()),
        );
        let range = match relation {
            _ if self.facts.ints == IntModel::Wrap32 || !is_hot(self.function, id) => {
                return;
            }
            Relation::Less => Range::new(i64::MIN, limit.high.saturating_sub(1)),
            Relation::LessOrEqual => Range::new(i64::MIN, limit.high),
            Relation::Greater => Range::new(limit.low.saturating_add(1), i64::MAX),
            Relation::GreaterOrEqual => Range::new(limit.low, i64::MAX),
            Relation::Equal | Relation::NotEqual => return,
        };
        if proven.is(kinds::INT) && !proven.range.within(range) && proven.constant().is_none() {
            self.alias(value, Op::Bound(range), proven.bounded(range), id);
        }
    }

    fn alias(&mut self, value: Value, op: Op, proven: Type, id: BlockId) {
        let narrowed = self.function.append(id, op, &[value], None);
        self.function.set_type(narrowed, proven);
        while self.roots.len() <= narrowed.index() {
            self.roots.push(Value::new(self.roots.len()));
        }
        self.roots[narrowed] = self.root(value);
        self.best.insert(value, Point::end(id), narrowed);
    }

    /// A value at hand that the instruction would compute again.
    fn equivalent(&mut self, inst: &Inst, id: BlockId) -> Option<Value> {
        let end = Point::end(id);
        match (&inst.op, inst.args.first().and_then(|&cell| self.definition(cell))) {
            (&Op::Capture(function, index), Some(Inst { op: Op::NewClosure(made), args, .. }))
                if *made == function && self.facts.is_capture_constant(function, index) =>
            {
                return args.get(index as usize).copied();
            }
            (Op::Length(Sequence::Values), Some(Inst { op: Op::New(kind), args, .. }))
                if *kind != Kind::LIST =>
            {
                let length = Constant::Int(args.len() as i64);
                return Some(self.constants.get(length, self.function));
            }
            _ if !self.is_repeatable(inst) || self.function.blocks[id].checks(inst) => return None,
            _ => {}
        }

        // An operator's type follows its operands', so one on less narrowed operands will not do.
        let is_operator = matches!(inst.op, Op::Arith(_));
        let args = inst.args.iter().map(|&arg| if is_operator { arg } else { self.root(arg) });
        let key = (inst.op.clone(), args.collect());
        let earlier = self.computed.get(&key, end, self.dominators);
        if earlier.is_none() {
            self.computed.insert(key, end, inst.result);
        }
        earlier
    }

    fn is_repeatable(&self, inst: &Inst) -> bool {
        match inst.op {
            Op::IsClosure(_) | Op::Same | Op::Not | Op::Int(_) | Op::CompareInts(_) => true,
            Op::Unary(_) | Op::Math(_) | Op::SymbolNumber | Op::Symbol | Op::InBounds => true,
            Op::Length(of) => of != Sequence::List,
            Op::Capture(function, index) => self.facts.is_capture_constant(function, index),
            Op::Arith(_) | Op::Compare(_) => {
                inst.args.iter().all(|&arg| self.function.type_of(arg).is(kinds::NUMBER))
                    && effects::of(inst, self.function, self.facts) == Effect::Reads
            }
            _ => false,
        }
    }
}
