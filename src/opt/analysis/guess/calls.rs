//! Guesses about what calls and operators give.

use super::evaluate::{Evaluator, LikelyCall, Store};
use super::lattice::{ABSENT, Guess};
use super::{Holder, Member};
use crate::ir::{Arith, Arity, Callee, FuncId, HIDDEN_PARAMS, IntModel, IntOp, Type};
use tadka_abi::kinds::{self, Kind, Kinds};
use tadka_abi::natives::Native;

const SEQUENCES: Kinds = kinds::ARRAY.with(kinds::LIST);
/// A result that may be of more kinds than this says nothing.
const MAX_TELLING_KINDS: u32 = 4;
/// Where doubles are the only numbers, a factor this large soon leaves the small ints.
const LARGE_FACTOR: i64 = 1 << 22;

impl<S: Store> Evaluator<'_, S> {
    pub(super) fn call_any(&mut self, args: &[Guess]) -> Guess {
        let callee = args[0];
        let is_unknown = callee.is_open || callee.functions.is_many();
        let mut result = if is_unknown { Guess::open() } else { Guess::default() };
        for function in callee.callees() {
            match self.facts.functions[function].arity {
                Arity::Exactly(arity) if arity + HIDDEN_PARAMS == args.len() => {
                    result = result.join(self.call(function, args))
                }
                Arity::Exactly(arity) => {
                    // The language may curry, and the arguments that are given go to the same places.
                    self.call(function, &args[..args.len().min(arity + HIDDEN_PARAMS)]);
                    self.store.escape(Guess::closure(function));
                    result.is_open = true;
                }
                Arity::Variadic => {
                    let all = self.make(
                        Kind::ARRAY,
                        args[HIDDEN_PARAMS..].iter().map(|&arg| (Member::Element, arg)),
                    );
                    result = result.join(self.call(function, &[args[0], args[1], all]));
                }
            }
        }
        if is_unknown {
            self.calls.push(LikelyCall {
                block: self.block,
                callee: None,
                is_implicit: self.is_in_helper,
            });
            args[HIDDEN_PARAMS..].iter().for_each(|&arg| self.store.escape(arg));
        }
        result
    }

    pub(super) fn call(&mut self, function: FuncId, args: &[Guess]) -> Guess {
        let is_implicit = self.is_in_helper;
        self.calls.push(LikelyCall { block: self.block, callee: Some(function), is_implicit });
        if let Some(helper) = self.helpers.get(&function) {
            self.is_in_helper = true;
            let (_, result) = self.body(helper, args, false);
            self.is_in_helper = is_implicit;
            return result;
        }
        self.store.reach(function);
        args.iter()
            .enumerate()
            .skip(1)
            .for_each(|(index, &arg)| self.store.add(Holder::Param(function, index), arg));
        self.store.get(Holder::Result(function))
    }

    pub(super) fn native(&mut self, native: &Native, args: &[Guess]) -> Guess {
        args.iter().for_each(|&arg| self.store.escape(arg));
        let result = self.likely_result(native, args);
        if result.0.count_ones() > MAX_TELLING_KINDS {
            return Guess::open();
        }
        let Some(kind) = (result & (SEQUENCES | kinds::OBJECT)).single() else {
            return Guess::of(result);
        };
        // A cell made from others of its kind probably holds what they do.
        let fresh = Guess::cell(result, self.origin(kind));
        args.iter()
            .map(|arg| Guess { is_open: false, ..arg.narrowed(kind.only()) })
            .fold(fresh, Guess::join)
    }

    fn likely_result(&self, native: &Native, args: &[Guess]) -> Kinds {
        let result = native.result;
        // It is probably there to report the absence.
        if args.first().is_some_and(|first| first.is_filtered_out()) {
            return kinds::NEVER;
        }

        // Where a number may come in a cell too, that is for huge ones.
        if result.meets(kinds::INT) && (result - kinds::NUMBER).within(kinds::OPAQUE) {
            return result & kinds::NUMBER;
        }

        // What gives either a sequence or a text, as slicing does, gives the like of what it gets.
        let is_alike =
            result.meets(SEQUENCES) && result.meets(kinds::STRING) && !result.meets(kinds::NUMBER);
        match args
            .first()
            .filter(|first| is_alike && !first.is_open)
            .map(|first| first.kinds - ABSENT)
        {
            Some(kinds::NEVER) if !self.store.falls_back() => kinds::NEVER,
            Some(kinds::NEVER) | None => result,
            Some(given) if given.within(SEQUENCES) => result & given,
            Some(given) if !given.meets(SEQUENCES) => result - SEQUENCES,
            Some(_) => result,
        }
    }

    pub(super) fn arith(&mut self, arith: Arith, operands: [Guess; 2], proven: [Type; 2]) -> Guess {
        let [left, right] = operands.map(|operand| operand.kinds & kinds::NUMBER);
        let all = left | right;
        let is_large = |factor: &Type| {
            factor.range.single().is_some_and(|factor| factor.abs() >= LARGE_FACTOR)
        };
        let overflows = self.facts.ints == IntModel::Doubles
            && arith.ints == Some(IntOp::Mul)
            && proven.iter().any(is_large);

        let numeric = match (arith.ints, arith.floats) {
            _ if all.is_empty() => kinds::NEVER,
            (_, None) => kinds::INT,
            (None, _) => kinds::FLOAT,
            _ if overflows || left == kinds::FLOAT || right == kinds::FLOAT => kinds::FLOAT,
            _ => all,
        };

        let others = operands.map(|operand| operand.kinds - kinds::NUMBER - ABSENT);
        let other = match arith.fallback {
            Callee::Function(function) if !(others[0] | others[1]).is_empty() => {
                self.call(function, &[Guess::default(), Guess::default(), operands[0], operands[1]])
            }
            // Addition commonly applies to other things, and gives the like of what it gets.
            _ if arith.ints == Some(IntOp::Add) => {
                let joined = operands[0].join(operands[1]).narrowed(others[0] | others[1]);
                Guess { is_open: joined.is_open && all.is_empty(), ..joined }
            }
            // Multiplication may repeat a sequence.
            Callee::Native(native) if arith.ints == Some(IntOp::Mul) => {
                let repeated = operands[0].join(operands[1]).narrowed(native.result & SEQUENCES);
                Guess { is_open: false, is_filtered: false, ..repeated }
            }
            _ => Guess::default(),
        };

        let is_never_numeric = (0..2).any(|side| {
            !others[side].is_empty()
                && !operands[side].kinds.meets(kinds::NUMBER)
                && !operands[side].is_open
        });
        if is_never_numeric { other } else { other.join(Guess::of(numeric)) }
    }
}
