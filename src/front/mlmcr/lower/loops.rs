//! FOR, FORI, ALA and DALA.

use super::calls::Invocation;
use super::emitter::Emitter;
use super::facts::Group;
use super::helpers::Helper;
use super::names::Name;
use super::operands::Arg;
use super::variables::Holder;
use crate::front::mlmcr::syntax::Operand;
use crate::ir::{BlockId, Control, IntOp, Relation, Sequence, Value, Variable};
use tadka_abi::fields::Key;
use tadka_abi::kinds::{ARRAY, INT, LIST, STRING};
use tadka_abi::natives::mlmcr::{self as rt, LARGE_LOOP, LOOKBACK, LOOP, SMALL_LOOP};

/// How far a FOR has come. The tests of the source's kind fold away where that is known.
///
/// None of its arithmetic can overflow: the parts of a small LOOP are within
/// [`rt::SMALL_LOOP_LIMIT`] of zero, the cursor goes at most one step past them, and for any other
/// source it counts the items one by one.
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
        self.in_loop(|e, targets| {
            e.loops.push(targets);
            round(e, targets.exit);
            e.loops.pop();
        });
    }

    /// ALA and DALA. A condition that is a variable or a register is read at each test.
    pub fn repeat_while(&mut self, written: &'a Operand, operands: &[Arg<'a>], tests_first: bool) {
        let must_test = self.b.bool(tests_first);
        let must_test = self.b.variable_with(must_test);
        self.repeat(|e, done| {
            let test = e.b.get(must_test);
            e.if_then(test, |e| {
                let is_live = matches!(written, Operand::Variable(_) | Operand::Register(_));
                let condition = if is_live { e.operand(written) } else { operands[0] };
                let condition = e.unnoted_value(condition);
                let goes_on = e.truth(condition);
                e.b.require(goes_on, done);
            });

            if !tests_first {
                e.set_to(must_test, |e| e.b.bool(true));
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

        let zero = self.b.int(0);
        let count = self.b.variable_with(zero);
        self.repeat(|e, done| {
            let value = e.advance(&walk, done);
            if let Some(index) = index {
                let number = e.b.get(count);
                e.set_to(count, |e| e.b.offset(number, 1));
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

        // A lookback may also have been stored, and come here as any value does.
        let value = self.value(arg);
        let keys = self.round.facts.list(Group::Lookbacks).to_vec();
        if keys.is_empty() || !matches!(arg, Arg::Value(..)) {
            return value;
        }

        let (result, is_lookback) = (self.b.variable_with(value), self.b.is(value, LOOKBACK));
        self.if_then(is_lookback, |e| {
            let key = e.b.typed_slot(value, LOOKBACK, 0, INT);
            e.select(key, &keys, |e, key| match key {
                Some(key) => e.set_to(result, |e| current(e, Name::Literal(key as Key))),
                None => e.b.unreachable(),
            });
        });
        self.b.get(result)
    }

    fn start_walk(&mut self, iterable: Value) -> Walk {
        let simple = LOOP | LIST | ARRAY | STRING;
        let source = self.b.of_kind_or(iterable, simple, |b| b.native(&rt::walk, &[iterable]));

        let (zero, one) = (self.b.int(0), self.b.int(1));
        let [cursor, step, lowest, span] = [zero, one, zero, zero].map(|n| self.b.variable_with(n));
        let is_loop = self.b.is(source, SMALL_LOOP);
        self.if_then(is_loop, |e| {
            let [start, stop, by] =
                [0, 1, 2].map(|slot| e.b.typed_slot(source, SMALL_LOOP, slot, INT));

            // Either way the numbers lie in `low..high`, so one test finds the end.
            let ascends = e.b.compare_ints(Relation::Greater, by, zero);
            let after = |number| move |e: &mut Self| e.b.int_op(IntOp::Add, number, one);
            let low = e.choose(ascends, |_| start, after(stop));
            let high = e.choose(ascends, |_| stop, after(start));
            let has_numbers = e.b.compare_ints(Relation::Less, low, high);
            e.if_then(has_numbers, |e| e.set_to(span, |e| e.b.int_op(IntOp::Sub, high, low)));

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
        let (found, position) = (self.b.continuation(), self.b.get(cursor));
        let position = self.b.assume(position, INT);

        let element = |e: &mut Self, of| {
            e.b.require_index(of, source, position, done);
            e.b.element(of, source, position)
        };
        let mut case = |kinds, fetch: &dyn Fn(&mut Self) -> Value| {
            let other = self.b.block();
            self.b.require_kind(source, kinds, other);
            let item = fetch(self);
            self.b.jump_with(found, item);
            self.b.enter(other);
        };

        case(SMALL_LOOP.only(), &|e| {
            let offset = e.b.int_op(IntOp::Sub, position, lowest);
            e.b.require_in_bounds(offset, span, done);
            position
        });
        case(LIST, &|e| element(e, Sequence::List));
        case(ARRAY, &|e| element(e, Sequence::Values));
        case(STRING, &|e| {
            let byte = element(e, Sequence::Bytes);
            e.helper(Helper::Character, &[byte])
        });

        // The runtime steps through the rest, and gives unset at the end.
        let unless_unset = |e: &mut Self, next| {
            let has_next = e.is_set(next);
            e.b.require(has_next, done);
            next
        };
        case(LARGE_LOOP.only(), &|e| {
            e.b.continue_cold();
            let next = e.b.native(&rt::loop_item, &[source, position]);
            unless_unset(e, next)
        });
        let next = self.b.native(&rt::advance, &[source]);
        let next = unless_unset(self, next);
        self.b.jump_with(found, next);

        let item = self.b.resume(found);
        self.set_to(cursor, |e| e.b.int_op(IntOp::Add, position, step));
        item
    }
}
