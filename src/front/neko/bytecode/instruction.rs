//! The instructions of a machine with one accumulator and a stack, and how they are encoded.

use super::cursor::{Cursor, Parsed};
use crate::front::neko::common::Operator;
use crate::ir::Relation;
use tadka_abi::fields::Key;

/// `AccStack` and `AccIndex` store their operand less this, as 0 and 1 have opcodes of their own.
const SHORT_FORMS: i32 = 2;
const MAX_ARGUMENTS: usize = 5;
const TAIL_CALL_COUNT_BITS: u32 = 3;

/// A jump's target is a slot when it is decoded, and the index of an instruction afterwards.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Instruction {
    AccNull,
    AccBool(bool),
    AccThis,
    AccInt(i32),
    /// Counts down from the top of the stack.
    AccStack(usize),
    AccGlobal(usize),
    AccEnv(usize),
    AccField(Key),
    AccArray,
    AccIndex(i32),
    AccBuiltin(Key),
    SetStack(usize),
    SetGlobal(usize),
    SetEnv(usize),
    SetField(Key),
    SetArray,
    SetIndex(i32),
    SetThis,
    Push,
    Pop(usize),
    Call(usize),
    ObjCall(usize),
    TailCall {
        count: usize,
        depth: usize,
    },
    Apply(usize),
    Jump(usize),
    /// Jumps if whether the accumulator is `true` is as given.
    JumpIf(bool, usize),
    /// So many jumps follow.
    JumpTable(usize),
    Trap(usize),
    EndTrap,
    /// With the depth of the stack.
    Ret(usize),
    MakeEnv(usize),
    /// Takes so many items from the stack, and one from the accumulator.
    MakeArray {
        pushed: usize,
        accumulator_last: bool,
    },
    New,
    /// Compares the accumulator with null.
    TestNull(Relation),
    Binary(Operator),
    /// A builtin of the accumulator.
    Builtin1(&'static str),
    /// A builtin of the top of the stack and the accumulator.
    Builtin2(&'static str),
    Nothing,
}

impl Instruction {
    /// Reads the instruction at a slot, and says how many slots it takes.
    pub fn read(cursor: &mut Cursor, slot: usize, version: u8) -> Parsed<(Instruction, usize)> {
        let byte = cursor.u8()?;
        let (opcode, operand) = match (byte >> 2, byte & 0b11) {
            (opcode, 0) => (opcode, None),
            (bits, 1) => (bits >> 1, Some(i32::from(bits & 1))),
            (0, 2) => (cursor.u8()?, None),
            (opcode, 2) => (opcode, Some(cursor.u8()?.into())),
            (opcode, _) => (opcode, Some(cursor.u32()? as i32)),
        };
        let decoded = match operand {
            None => Instruction::bare(opcode).map(|instruction| (instruction, 1)),
            Some(operand) => {
                Instruction::with_operand(opcode, operand, slot, version).map(|it| (it, 2))
            }
        };
        decoded.ok_or_else(|| format!("The instruction at slot {slot} is not a valid one"))
    }

    fn bare(opcode: u8) -> Option<Instruction> {
        use Instruction::*;
        Some(match opcode {
            0 => AccNull,
            1 => AccBool(true),
            2 => AccBool(false),
            3 => AccThis,
            9 => AccArray,
            16 => SetArray,
            18 => SetThis,
            19 => Push,
            27 => EndTrap,
            31 => Builtin1("istrue"),
            32 => TestNull(Relation::Equal),
            33 => TestNull(Relation::NotEqual),
            34 => Binary(Operator::Add),
            35 => Binary(Operator::Subtract),
            36 => Binary(Operator::Multiply),
            37 => Binary(Operator::Divide),
            38 => Binary(Operator::Remainder),
            39 => Binary(Operator::ShiftLeft),
            40 => Binary(Operator::ShiftRight),
            41 => Binary(Operator::ShiftRightUnsigned),
            42 => Binary(Operator::Or),
            43 => Binary(Operator::And),
            44 => Binary(Operator::Xor),
            45 => Binary(Operator::Compare(Relation::Equal)),
            46 => Binary(Operator::Compare(Relation::NotEqual)),
            47 => Binary(Operator::Compare(Relation::Greater)),
            48 => Binary(Operator::Compare(Relation::GreaterOrEqual)),
            49 => Binary(Operator::Compare(Relation::Less)),
            50 => Binary(Operator::Compare(Relation::LessOrEqual)),
            51 => Builtin1("not"),
            52 => Builtin1("typeof"),
            53 => Builtin2("compare"),
            54 => Builtin1("hash"),
            55 => New,
            58 => AccStack(0),
            59 => AccStack(1),
            60 => AccIndex(0),
            61 => AccIndex(1),
            62 => Builtin2("pcompare"),
            64 => Nothing,
            _ => return None,
        })
    }

    fn with_operand(opcode: u8, operand: i32, slot: usize, version: u8) -> Option<Instruction> {
        use Instruction::*;
        let count = usize::try_from(operand).ok();
        let arguments = |count: usize| (count <= MAX_ARGUMENTS).then_some(count);
        let target = slot.checked_add_signed(operand as isize);
        Some(match opcode {
            4 => AccInt(operand),
            5 => AccStack(operand.checked_add(SHORT_FORMS)?.try_into().ok()?),
            6 => AccGlobal(count?),
            7 => AccEnv(count?),
            8 => AccField(operand),
            10 => AccIndex(operand.wrapping_add(SHORT_FORMS)),
            11 => AccBuiltin(operand),
            12 => SetStack(count?),
            13 => SetGlobal(count?),
            14 => SetEnv(count?),
            15 => SetField(operand),
            17 => SetIndex(operand),
            20 => Pop(count?),
            21 => Call(arguments(count?)?),
            22 => ObjCall(arguments(count?)?),
            23 => Jump(target?),
            24 => JumpIf(true, target?),
            25 => JumpIf(false, target?),
            26 => Trap(target?),
            28 => Ret(count?),
            29 => MakeEnv(count?),
            30 => MakeArray { pushed: count?, accumulator_last: version >= 2 },
            56 => JumpTable(count?),
            57 => Apply(arguments(count?)?),
            63 => TailCall {
                count: arguments(count? % (1 << TAIL_CALL_COUNT_BITS))?,
                depth: count? >> TAIL_CALL_COUNT_BITS,
            },
            _ => return None,
        })
    }

    pub fn target_mut(&mut self) -> Option<&mut usize> {
        match self {
            Self::Jump(target) | Self::JumpIf(_, target) | Self::Trap(target) => Some(target),
            _ => None,
        }
    }

    /// How many values it pops, unless it pushes or can leave its straight line.
    pub fn pops(self) -> Option<usize> {
        use Instruction::*;
        match self {
            Push
            | Jump(_)
            | JumpIf(..)
            | JumpTable(_)
            | Trap(_)
            | EndTrap
            | Ret(_)
            | TailCall { .. } => None,
            AccArray | SetField(_) | SetIndex(_) | Binary(_) | Builtin2(_) => Some(1),
            SetArray => Some(2),
            Pop(count) | Call(count) | Apply(count) | MakeEnv(count) => Some(count),
            MakeArray { pushed, .. } => Some(pushed),
            ObjCall(count) => Some(count + 1),
            _ => Some(0),
        }
    }
}
