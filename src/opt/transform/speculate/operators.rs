//! Chooses the kinds that each operator should rely on.

use super::guard::{Guard, Rewrite, Speculation, Test};
use crate::ir::{Function, Hint, IdVec, Inst, IntModel, IntOp, Op, Value};
use crate::opt::analysis::guess::{ABSENT, Guess};
use rustc_hash::FxHashSet;
use tadka_abi::kinds::{self, Kinds};

type Guesses = IdVec<Value, Guess>;

pub struct Operators<'a> {
    function: &'a Function,
    ints: IntModel,
    used_as_numbers: FxHashSet<Value>,
    /// The values that a hint says may be ints.
    gives_ints: FxHashSet<Value>,
    /// If not, a number that could be either is taken for an int.
    has_floats: bool,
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

impl<'a> Operators<'a> {
    pub fn new(function: &'a Function, guesses: &Guesses, ints: IntModel) -> Operators<'a> {
        let is_float = |inst: &Inst| guesses[inst.result].kinds - ABSENT == kinds::FLOAT;
        let has_floats = function.insts().any(is_float);
        let hints = function
            .insts()
            .filter(|it| matches!(it.op, Op::Expect(Hint::Kinds(seen)) if seen.meets(kinds::INT)));
        let gives_ints = hints.map(|hint| hint.args[0]).collect();
        Operators {
            function,
            ints,
            used_as_numbers: used_as_numbers(function),
            gives_ints,
            has_floats,
        }
    }

    fn likely(&self, value: Value, guesses: &Guesses) -> Likely {
        let (proven, guess) = (self.function.type_of(value).kinds, guesses[value]);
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

    /// How to speculate on an operator. The guess for its result becomes what it then is.
    pub fn speculate(&self, inst: &Inst, guesses: &mut Guesses) -> Option<Speculation> {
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
        let likely = operands.map(|value| self.likely(value, guesses));
        let may_be_absent = |&value: &Value| {
            let guess = guesses[value];
            self.function.type_of(value).may_be(ABSENT) && guess.is_open
        };
        let is_equality = takes_anything && int_op.is_none();
        let takes_anything = takes_anything && !self.used_as_numbers.contains(&inst.result);
        let is_unsure = |side: &Likely| matches!(side, Likely::Unsure(_));

        if likely.contains(&Likely::Other) {
            return Some(Speculation::new(Vec::new(), Rewrite::Fallback(fallback)));
        }
        if (takes_anything && likely.iter().all(is_unsure))
            || (is_equality && operands.iter().any(may_be_absent))
        {
            return None;
        }

        let kinds = self.choose_kinds(likely, has_floats);
        let guards =
            (0..2).map(|side| Guard { value: operands[side], test: Test::Kinds(kinds[side]) });
        let mut guards: Vec<Guard> = guards
            .filter(|guard| !guard.test.holds_for(self.function.type_of(guard.value)))
            .collect();
        guards.dedup();

        // Two numbers that have both been seen as floats are seldom both ints, though each may start so.
        let is_float = self.ints == IntModel::Wrap32
            && self.has_floats
            && int_op.is_some()
            && kinds == [kinds::NUMBER; 2]
            && likely.iter().all(|&it| it == Likely::Number(kinds::NUMBER))
            && !self.gives_ints.contains(&inst.result);
        if is_float {
            guards.push(Guard { value: operands[0], test: Test::FloatOr(operands[1]) });
            guesses[inst.result] = Guess::of(kinds::FLOAT);
            return Some(Speculation::new(guards, Rewrite::AsFloats));
        }

        let are_ints = has_ints && kinds == [kinds::INT; 2];
        let overflows = guesses[inst.result].kinds == kinds::FLOAT;
        let rewrite = match int_op {
            Some(_) if are_ints && self.ints == IntModel::Doubles && overflows => Rewrite::AsFloats,
            Some(op) if are_ints && !self.ints.wraps() => Rewrite::Checked(op),
            _ if self.ints == IntModel::Doubles && kinds.contains(&kinds::NUMBER) => {
                Rewrite::AsFloats
            }
            // As its own instruction, the conversion is made once for all uses.
            _ if has_floats
                && matches!(inst.op, Op::Arith(arith) if arith.rare.is_empty())
                && kinds.contains(&kinds::NUMBER)
                && kinds.contains(&kinds::FLOAT)
                && self.ints == IntModel::Wrap32 =>
            {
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
        if let Some(kinds) = result {
            guesses[inst.result] = Guess::of(kinds);
        }
        Some(Speculation::new(guards, rewrite))
    }

    fn choose_kinds(&self, likely: [Likely; 2], has_float_path: bool) -> [Kinds; 2] {
        let [left, right] = likely.map(|side| match side {
            Likely::Number(kinds) | Likely::Unsure(kinds) => kinds,
            Likely::Other => kinds::NEVER,
        });
        let is_mixed = self.ints.wraps() && likely == [Likely::Number(kinds::NUMBER); 2];
        let choose = |own: Kinds, other: Kinds| match own {
            _ if !has_float_path => kinds::INT,
            kinds::INT | kinds::FLOAT => own,
            _ if other == kinds::FLOAT || is_mixed => kinds::NUMBER,
            kinds::NUMBER if self.ints == IntModel::Doubles && self.has_floats => kinds::NUMBER,
            _ if !self.has_floats || (own.is_empty() && other == kinds::INT) => kinds::INT,
            _ => kinds::NUMBER,
        };
        [choose(left, right), choose(right, left)]
    }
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
