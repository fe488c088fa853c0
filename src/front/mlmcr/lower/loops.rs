//! FOR, FORI, ALA and DALA.

use super::calls::Invocation;
use super::emitter::Emitter;
use super::exits::LoopExits;
use super::facts::Group;
use super::helpers::Helper;
use super::names::Name;
use super::operands::Arg;
use super::variables::Holder;
use crate::front::mlmcr::syntax::Operand;
use crate::ir::{BlockId, IntOp, Op, Relation, Sequence, Value, Variable};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{ARRAY, INT, LIST, STRING};
use tadka_abi::natives::mlmcr::{self as rt, LARGE_LOOP, LOOKBACK, LOOP, SMALL_LOOP};

/// How far a FOR has come. The tests of the source's kind fold away where that is known.
struct Walk {
    source: Value,
    /// An index, or the next number of a LOOP.
    cursor: Variable,
    step: Value,
    /// Of a LOOP: the lower end of its numbers, and how far they stretch from there.
    lowest: Value,
    span: Value,
}

impl<'a> Emitter<'_, 'a> {
    /// Emits a loop whose round may leave for the block that it is given.
    fn repeat(&mut self, round: impl FnOnce(&mut Self, BlockId)) {
        let exits = LoopExits { next: self.b.block(), skip: self.b.block() };
        self.b.jump_and_enter(exits.next);
        self.loops.push(exits);
        self.perhaps(|e| round(e, exits.skip));
        self.loops.pop();
        self.b.jump(exits.next);
        self.b.enter(exits.skip);
    }

    /// ALA and DALA. A condition that is a variable or a register is read at each test.
    pub fn repeat_while(&mut self, written: &'a Operand, operands: &[Arg<'a>], tests_first: bool) {
        let must_test = self.b.bool(tests_first);
        let must_test = self.b.variable_with(must_test);
        self.repeat(|e, done| {
            let test = e.b.get(must_test);
            e.when(test, |e| {
                let is_live = matches!(written, Operand::Variable(_) | Operand::Register(_));
                let condition = if is_live { e.operand(written) } else { operands[0] };
                let condition = e.unnoted_value(condition);
                let goes_on = e.truth(condition);
                e.b.require(goes_on, done);
            });
            if !tests_first {
                e.assign(must_test, |e| e.b.bool(true));
            }
            e.call_and_store(&operands[1..]);
        });
    }

    /// FOR, and with an index FORI.
    pub fn repeat_for(
        &mut self,
        index: Option<Arg>,
        item: Arg,
        iterable: Arg,
        operands: &[Arg<'a>],
    ) {
        let call = Invocation::of(operands);
        let iterable = self.unnoted_value(iterable);
        let walk = self.start_walk(iterable);
        let (zero, one) = (self.b.int(0), self.b.int(1));
        let count = self.b.variable_with(zero);
        self.repeat(|e, done| {
            let value = e.advance(&walk, done);
            if let Some(index) = index {
                let number = e.b.get(count);
                e.assign(count, |e| e.b.int_op(IntOp::Add, number, one));
                e.put(index, number);
            }
            e.put(item, value);
            let args: Vec<_> = call.args.iter().map(|&arg| e.look_back(arg)).collect();
            let result = e.call(call.callee, &args, true);
            e.store_result(call.result, result);
        });
    }

    fn look_back(&mut self, arg: Arg) -> Value {
        let current = |e: &mut Self, name| {
            let variable = e.read(Holder::Scope, name);
            e.value(variable)
        };
        if let Arg::Lookback(name) = arg {
            let name = self.literal_name(name);
            return current(self, name);
        }
        let value = self.value(arg);
        let keys = self.round.facts.list(Group::Lookbacks).to_vec();
        if keys.is_empty() || !matches!(arg, Arg::Value(..)) {
            return value;
        }
        let (result, is_lookback) = (self.b.variable_with(value), self.b.is(value, LOOKBACK));
        self.when(is_lookback, |e| {
            let key = e.int_slot(LOOKBACK, 0, value);
            e.select(key, &keys, |e, key| match key {
                Some(key) => e.assign(result, |e| current(e, Name::Literal(key as Key))),
                None => e.b.unreachable(),
            });
        });
        self.b.get(result)
    }

    fn start_walk(&mut self, iterable: Value) -> Walk {
        let is_simple = self.b.is(iterable, LOOP | LIST | ARRAY | STRING);
        let source = self.choose(is_simple, |_| iterable, |e| e.b.native(&rt::walk, &[iterable]));
        let (zero, one) = (self.b.int(0), self.b.int(1));
        let [cursor, step, lowest, span] = [zero, one, zero, zero].map(|n| self.b.variable_with(n));
        let is_loop = self.b.is(source, SMALL_LOOP);
        self.when(is_loop, |e| {
            let [start, stop, by] = [0, 1, 2].map(|slot| e.int_slot(SMALL_LOOP, slot, source));
            let ascends = e.b.compare_ints(Relation::Greater, by, zero);
            let after = |number| move |e: &mut Self| e.b.int_op(IntOp::Add, number, one);
            let low = e.choose(ascends, |_| start, after(stop));
            let high = e.choose(ascends, |_| stop, after(start));
            let has_numbers = e.b.compare_ints(Relation::Less, low, high);
            e.when(has_numbers, |e| e.assign(span, |e| e.b.int_op(IntOp::Sub, high, low)));
            e.b.set(cursor, start);
            e.b.set(step, by);
            e.b.set(lowest, low);
        });
        let [step, lowest, span] = [step, lowest, span].map(|variable| self.b.get(variable));
        Walk { source, cursor, step, lowest, span }
    }

    /// The next item, unless the walk leaves for `done`.
    fn advance(&mut self, walk: &Walk, done: BlockId) -> Value {
        let &Walk { source, cursor, step, lowest, span } = walk;
        let (item, found, position) = (self.b.variable(), self.b.block(), self.b.get(cursor));
        let position = self.b.assume(position, INT);
        let element = |e: &mut Self, of| {
            e.b.require_index(of, source, position, done);
            e.b.emit(Op::Element(of), &[source, position])
        };
        let mut case = |kinds, fetch: &dyn Fn(&mut Self) -> Value| {
            let other = self.b.block();
            self.b.require_kind(source, kinds, other);
            self.assign(item, fetch);
            self.b.jump(found);
            self.b.enter(other);
        };
        case(SMALL_LOOP.only(), &|e| {
            let offset = e.b.int_op(IntOp::Sub, position, lowest);
            let is_inside = e.b.emit(Op::InBounds, &[offset, span]);
            e.b.require(is_inside, done);
            position
        });
        case(LIST, &|e| element(e, Sequence::List));
        case(ARRAY, &|e| element(e, Sequence::Values));
        case(STRING, &|e| {
            let byte = element(e, Sequence::Bytes);
            e.helper(Helper::Character, &[byte])
        });
        let unless_unset = |e: &mut Self, next| {
            let has_next = e.is_set(next);
            e.b.require(has_next, done);
            next
        };
        case(LARGE_LOOP.only(), &|e| {
            let rare = e.b.cold_block();
            e.b.jump_and_enter(rare);
            let next = e.b.native(&rt::loop_item, &[source, position]);
            unless_unset(e, next)
        });
        let next = self.b.native(&rt::advance, &[source]);
        self.assign(item, |e| unless_unset(e, next));
        self.b.jump_and_enter(found);
        self.assign(cursor, |e| e.b.int_op(IntOp::Add, position, step));
        self.b.get(item)
    }
}
