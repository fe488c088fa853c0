//! Compiled bodies for the primitives that hot code uses, so that the optimiser can inline them.
//!
//! `loadprim` gives these in place of the runtime's own, to a program that spells out their names.

use super::{Emitter, LinkedProgram, fast_paths};
use crate::ir::{
    Arith, BlockId, Callee, Constant, Control, FloatOp, IntOp, Op, Relation, Unary, Value,
};
use Body::{Abs, BufferAdd, Call, Float, Function, RoundToFloat, RoundToInt};
use tadka_abi::entry::Math;
use tadka_abi::kinds::{FLOAT, INT, NEVER, NUMBER};
use tadka_abi::natives::{Native, neko};

#[derive(Clone, Copy)]
enum Body {
    Float(Unary),
    Function(Math),
    Abs,
    RoundToFloat(Rounding),
    RoundToInt(Rounding),
    BufferAdd,
    Call(&'static Native),
}

#[derive(Clone, Copy)]
enum Rounding {
    By(Unary),
    HalfUp,
}

static PRIMITIVES: &[(&str, Body)] = &[
    ("math_sqrt", Float(Unary::Sqrt)),
    ("math_sin", Function(Math::Sin)),
    ("math_cos", Function(Math::Cos)),
    ("math_tan", Function(Math::Tan)),
    ("math_asin", Function(Math::Asin)),
    ("math_acos", Function(Math::Acos)),
    ("math_atan", Function(Math::Atan)),
    ("math_exp", Function(Math::Exp)),
    ("math_log", Function(Math::Log)),
    ("math_atan2", Function(Math::Atan2)),
    ("math_pow", Function(Math::Pow)),
    ("math_abs", Abs),
    ("math_ffloor", RoundToFloat(Rounding::By(Unary::Floor))),
    ("math_fceil", RoundToFloat(Rounding::By(Unary::Ceil))),
    ("math_fround", RoundToFloat(Rounding::HalfUp)),
    ("math_floor", RoundToInt(Rounding::By(Unary::Floor))),
    ("math_ceil", RoundToInt(Rounding::By(Unary::Ceil))),
    ("math_int", RoundToInt(Rounding::By(Unary::Truncate))),
    ("math_round", RoundToInt(Rounding::HalfUp)),
    ("buffer_add", BufferAdd),
    ("buffer_add_char", Call(&neko::buffer_add_char)),
];

impl LinkedProgram {
    /// Compiles the primitives that the program names. Gives their names and functions in turn.
    pub(super) fn compile_primitives(&mut self) -> Vec<Constant> {
        let mut table = Vec::new();
        for &(name, body) in PRIMITIVES {
            let full_name = format!("std@{name}");
            if !self.mentions.has_string(name) && !self.mentions.has_string(&full_name) {
                continue;
            }

            let write = |e: &mut Emitter| {
                e.guarded(
                    |e, args, refused| body.emit(e, args, refused),
                    |e, _| e.refuse(&full_name),
                )
            };
            let function = self.helper(&full_name, body.arity(), write);

            self.primitives.extend([name, &full_name].map(|name| (name.into(), function)));
            table.extend([self.program.string(full_name), Constant::Function(function)]);
        }
        table
    }
}

impl Body {
    fn arity(self) -> usize {
        match self {
            Function(math) => math.arity(),
            Call(native) => native.arity,
            BufferAdd => neko::buffer_add.arity,
            _ => 1,
        }
    }

    fn emit(self, e: &mut Emitter, args: &[Value], refused: BlockId) -> Value {
        match self {
            Call(native) => e.b.native(native, args),
            BufferAdd => fast_paths::buffer_add(e, args, refused),
            Float(unary) => on_numbers(e, Op::Unary(unary), args, refused),
            Function(math) => on_numbers(e, Op::Math(math), args, refused),
            Abs => {
                e.return_for(args[0], INT, |e| absolute_int(e, args[0]));
                on_numbers(e, Op::Unary(Unary::Abs), args, refused)
            }
            RoundToFloat(rounding) => round(e, rounding, args[0], refused),
            RoundToInt(rounding) => {
                let rounded = round(e, rounding, args[0], refused);
                to_int(e, rounded)
            }
        }
    }
}

fn on_numbers(e: &mut Emitter, op: Op, args: &[Value], refused: BlockId) -> Value {
    for &arg in args {
        e.b.require_kind(arg, NUMBER, refused);
    }
    e.b.emit(op, args)
}

/// The least int wraps to itself, as it does in the Neko VM.
fn absolute_int(e: &mut Emitter, number: Value) -> Value {
    let is_negative = e.b.compare_int(number, Relation::Less, 0);
    e.return_if(is_negative, |e| e.b.negate_int(number));
    number
}

/// Rounds a float. An int is returned as it is.
fn round(e: &mut Emitter, rounding: Rounding, number: Value, refused: BlockId) -> Value {
    e.return_for(number, INT, |_| number);
    e.b.require_kind(number, FLOAT, refused);
    match rounding {
        Rounding::By(unary) => e.b.unary(unary, number),
        Rounding::HalfUp => {
            let fallback = Callee::Native(&neko::add);
            let add =
                Arith { ints: Some(IntOp::Add), floats: Some(FloatOp::Add), fallback, rare: NEVER };
            let half = e.b.float(0.5);
            let raised = e.b.arith(add, number, half);
            e.b.unary(Unary::Floor, raised)
        }
    }
}

/// As on x86-64, NaN and whatever is out of range give the smallest int.
fn to_int(e: &mut Emitter, number: Value) -> Value {
    let fits = e.compare_numbers(Relation::LessOrEqual, number, i32::MAX.into());
    e.return_if(fits, |e| e.b.unary(Unary::ToInt, number));
    e.int(i32::MIN)
}
