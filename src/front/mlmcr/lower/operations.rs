//! The opcodes that compute a value from their operands.

use super::emitter::Emitter;
use super::facts::Fact;
use super::helpers::Helper;
use super::operands::Arg;
use super::variables::Holder;
use crate::front::mlmcr::opcodes::Opcode::{self, *};
use crate::ir::{Arith, Callee, Compare, Constant, Control, FloatOp, IntOp, Relation, Value};
use tadka_abi::kinds::{FLOAT, INT, Kinds, NEVER, NULL};
use tadka_abi::natives::Native;
use tadka_abi::natives::mlmcr::{self as rt, DOUBLE_INT, LOOKBACK, PROCEDURE, TEXT};

/// Equality with a literal of up to so many characters is tested without a call.
const LONGEST_INLINE_TEXT: usize = 4;

/// What two integers of 64 bits can give.
const OVERFLOW: Kinds = DOUBLE_INT.only();

/// The operator of ADD, SUB, MUL, DIV, FDIV or MOD.
pub fn arithmetic(opcode: Opcode) -> Arith {
    let (ints, floats, fallback, rare) = match opcode {
        Add => (Some(IntOp::Add), Some(FloatOp::Add), &rt::add, OVERFLOW),
        Sub => (Some(IntOp::Sub), Some(FloatOp::Sub), &rt::subtract, OVERFLOW),
        Mul => (Some(IntOp::Mul), Some(FloatOp::Mul), &rt::multiply, OVERFLOW),
        Div => (None, Some(FloatOp::CheckedDiv), &rt::divide, FLOAT),
        Fdiv => (Some(IntOp::FloorQuotient), None, &rt::floor_divide, OVERFLOW | FLOAT),
        _ => (Some(IntOp::Modulo), None, &rt::modulo, INT | FLOAT),
    };
    Arith { ints, floats, fallback: Callee::Native(fallback), rare }
}

pub fn comparison(relation: Relation) -> Compare {
    let fallback = match relation {
        Relation::Equal => &rt::equal,
        Relation::NotEqual => &rt::not_equal,
        Relation::Less => &rt::less,
        Relation::LessOrEqual => &rt::less_or_equal,
        Relation::Greater => &rt::greater,
        Relation::GreaterOrEqual => &rt::greater_or_equal,
    };
    let unique = NULL | PROCEDURE.only() | LOOKBACK.only();
    let by_identity = if relation.is_equality() { unique } else { NEVER };
    Compare { relation, fallback: Callee::Native(fallback), by_identity }
}

fn relation(opcode: Opcode) -> Option<Relation> {
    Some(match opcode {
        Eq => Relation::Equal,
        Ne => Relation::NotEqual,
        Lt => Relation::Less,
        Le => Relation::LessOrEqual,
        Gt => Relation::Greater,
        Ge => Relation::GreaterOrEqual,
        _ => return None,
    })
}

/// The opcodes that are no more than a call of the runtime.
fn native(opcode: Opcode) -> Option<&'static Native> {
    Some(match opcode {
        Pos => &rt::positive,
        In => &rt::contains,
        Any => &rt::any,
        All => &rt::all,
        Str => &rt::to_text,
        Type => &rt::type_name,
        Geti => &rt::index_of,
        Count => &rt::count,
        Copy => &rt::copy,
        Grab => &rt::map_pairs,
        Keys => &rt::map_keys,
        Vals => &rt::map_values,
        _ => return None,
    })
}

fn helper(opcode: Opcode) -> Option<Helper<'static>> {
    Some(match opcode {
        Abs => Helper::Absolute,
        Neg => Helper::Negative,
        Is => Helper::Identical,
        Int => Helper::ToInt,
        Flpt => Helper::ToFloat,
        Bool => Helper::Truth,
        Get | Mget => Helper::Item,
        Len => Helper::Length,
        _ => return None,
    })
}

impl<'a> Emitter<'_, 'a> {
    pub fn truth(&mut self, value: Value) -> Value {
        self.helper(Helper::Truth, &[value])
    }

    pub fn compare(&mut self, relation: Relation, left: Arg<'a>, right: Arg<'a>) -> Value {
        if let (Arg::Text(text), other) | (other, Arg::Text(text)) = (left, right)
            && relation.is_equality()
            && text.is_ascii()
            && text.len() <= LONGEST_INLINE_TEXT
        {
            let other = self.unnoted_value(other);
            let is_equal = self.helper(Helper::IsText(text), &[other]);
            return if relation == Relation::Equal { is_equal } else { self.b.not(is_equal) };
        }

        let [left, right] = [left, right].map(|operand| self.unnoted_value(operand));
        self.b.compare(comparison(relation), left, right)
    }

    /// INC, DEC, IMUL, IDIV and FLIP.
    pub fn update(&mut self, opcode: Opcode, old: Arg<'a>, step: Option<Arg<'a>>) -> Value {
        let step = step.unwrap_or_else(|| self.b.int(1).into());
        match opcode {
            Inc => self.compute(Add, &[old, step]),
            Dec => self.compute(Sub, &[old, step]),
            Imul => self.compute(Mul, &[old, step]),
            Idiv => self.compute(Div, &[old, step]),
            _ => self.compute(Not, &[old]),
        }
    }

    pub fn compute(&mut self, opcode: Opcode, operands: &[Arg<'a>]) -> Value {
        if let Some(relation) = relation(opcode) {
            return self.compare(relation, operands[0], operands[1]);
        }

        let mut operands = operands.to_vec();
        if matches!(opcode, Mget | Grab | Keys | Vals) {
            operands[0] = self.map_or_name(operands[0]);
        }

        let values = self.values(&operands);
        match (opcode, values.as_slice()) {
            _ if let Some(native) = native(opcode) => self.b.native(native, &values),
            _ if let Some(helper) = helper(opcode) => self.helper(helper, &values),
            (Put, &[value]) => value,
            (Add | Sub | Mul | Div | Fdiv | Mod, &[first, ref rest @ ..]) => rest
                .iter()
                .fold(first, |left, &right| self.b.arith(arithmetic(opcode), left, right)),
            (Pow, &[first, ..]) => {
                operands[1..].iter().fold(first, |base, &to| self.power(base, to))
            }
            (Not | Isnt | Innt, _) => {
                let opposite = match opcode {
                    Not => Bool,
                    Isnt => Is,
                    _ => In,
                };
                let truth = self.compute(opposite, &operands);
                self.b.not(truth)
            }
            (And | Or, &[left, right]) => {
                let (if_true, if_false) = if opcode == And { (right, left) } else { (left, right) };
                let truth = self.truth(left);
                self.choose(truth, |_| if_true, |_| if_false)
            }
            (Min, _) => self.extreme(&values, Relation::Less, &rt::least),
            (Max, _) => self.extreme(&values, Relation::Greater, &rt::greatest),
            (Bin | Oct | Hex, &[number]) => {
                let radix = self.b.int(match opcode {
                    Bin => 2,
                    Oct => 8,
                    _ => 16,
                });
                self.b.native(&rt::to_radix, &[number, radix])
            }
            (Loop, _) => self.new_loop(&values),
            _ => self.slice(opcode, values[0], &values[1..]),
        }
    }

    /// Text in place of a map is the name of the variable that holds it.
    fn map_or_name(&mut self, operand: Arg<'a>) -> Arg<'a> {
        let named = |e: &mut Self| {
            let name = e.source(operand);
            let map = e.read(Holder::Scope, name);
            e.unnoted_value(map)
        };
        match operand {
            Arg::Text(_) => named(self).into(),
            Arg::Value(value, _) if self.round.facts.holds(Fact::NamesAreValues) => {
                let is_name = self.b.is(value, TEXT);
                self.choose(is_name, named, |_| value).into()
            }
            _ => operand,
        }
    }

    fn power(&mut self, base: Value, exponent: Arg) -> Value {
        if let Arg::Constant(_, Constant::Int(2)) = exponent {
            return self.helper(Helper::Square, &[base]);
        }
        if matches!(exponent, Arg::Constant(_, half) if half == Constant::float(0.5)) {
            return self.helper(Helper::SquareRoot, &[base]);
        }

        let exponent = self.unnoted_value(exponent);
        self.b.native(&rt::power, &[base, exponent])
    }

    fn extreme(&mut self, values: &[Value], beats: Relation, of_items: &'static Native) -> Value {
        if values.len() == 1 {
            return self.b.native(of_items, values);
        }
        values[1..].iter().fold(values[0], |best, &value| {
            let is_better = self.b.compare(comparison(beats), value, best);
            self.choose(is_better, |_| value, |_| best)
        })
    }

    fn new_loop(&mut self, values: &[Value]) -> Value {
        let parts = match *values {
            [stop] => [self.b.int(0), stop, self.b.int(1)],
            [start, stop] => [start, stop, self.b.int(1)],
            _ => [values[0], values[1], values[2]],
        };
        self.helper(Helper::NewLoop, &parts)
    }

    /// REST and the `slice` library.
    fn slice(&mut self, opcode: Opcode, sequence: Value, bounds: &[Value]) -> Value {
        let [start, stop, step] = [1, 2, 3];
        let places: &[usize] = match opcode {
            To | ToStep => &[stop, step],
            Step => &[step],
            FromStep => &[start, step],
            _ => &[start, stop, step],
        };

        let omitted = self.b.null();
        let mut args = [sequence, omitted, omitted, omitted];
        places.iter().zip(bounds).for_each(|(&place, &bound)| args[place] = bound);
        self.b.native(&rt::slice, &args)
    }
}
