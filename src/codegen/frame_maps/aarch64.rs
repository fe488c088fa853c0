//! What aarch64 instructions read and overwrite.

use super::step::{Flow, Processor, Step};
use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::{InstDecoder, Instruction, Opcode, Operand, SIMDSizeCode, SizeCode};

const FRAME_POINTER: u16 = 29;
const STACK_POINTER: u16 = 31;

pub const PROCESSOR: Processor = Processor {
    decode,
    // x0 to x15, and x19 to x28.
    allocatable: 0x1FF8_FFFF,
    callee_saved: 0x1FF8_0000,
    system_arguments: &[0, 1, 2, 3, 4, 5, 6, 7],
    system_result: 0,
    tail_arguments: &[2, 3, 4, 5, 6, 7],
    tail_result: 2,
};

fn decode(bytes: &[u8]) -> Option<Step> {
    let mut step = Step { length: 4, ..Step::default() };
    if let [_, _, 0, 0, ..] = bytes {
        return Some(Step { flow: Flow::Trap, ..step });
    }
    let inst = InstDecoder::default().decode(&mut U8Reader::new(bytes)).ok()?;
    step.flow = flow(&inst);

    let results = result_count(inst.opcode);
    for (index, &operand) in inst.operands.iter().enumerate() {
        match operand {
            // With write-back, it pushes or pops a saved register.
            Operand::RegPreIndex(STACK_POINTER, offset, false) => {
                let is_store = matches!(inst.opcode, Opcode::STR | Opcode::STUR | Opcode::STP);
                step.touch_frame(offset, index * size(inst.operands[0]), is_store);
            }
            Operand::Register(_, number) | Operand::RegisterOrSP(_, number) if index < results => {
                step.overwrites |= 1 << number;
            }
            _ => step.reads |= registers_in(operand),
        }
    }
    Some(step)
}

fn flow(inst: &Instruction) -> Flow {
    let distance = inst.operands.iter().find_map(|operand| match operand {
        Operand::PCOffset(distance) => Some(*distance),
        _ => None,
    });
    match (inst.opcode, distance) {
        (Opcode::B, Some(distance)) => Flow::Jump(distance),
        (
            Opcode::Bcc(_) | Opcode::CBZ | Opcode::CBNZ | Opcode::TBZ | Opcode::TBNZ,
            Some(distance),
        ) => Flow::Branch(distance),
        (Opcode::BR, _) => Flow::JumpToRegister,
        (Opcode::BL | Opcode::BLR, _) => Flow::Call,
        (Opcode::RET, _) => Flow::Return,
        (Opcode::LDP, _) if matches!(inst.operands[0], Operand::Register(_, FRAME_POINTER)) => {
            Flow::LeaveFrame
        }
        _ => Flow::Next,
    }
}

/// How many of the first operands are written without being read.
fn result_count(opcode: Opcode) -> usize {
    use Opcode::*;
    match opcode {
        LDP => 2,
        LDR | LDRB | LDRH | LDRSB | LDRSH | LDRSW | LDUR | LDURB | LDURH | LDURSW => 1,
        MOVZ | MOVN | ADR | ADRP | FMOV | UMOV | FCVTZS | CSEL | CSINC | CSINV | CSNEG => 1,
        ADD | ADDS | SUB | SUBS | MADD | MSUB | SMULH | UMULH | SDIV | UDIV => 1,
        AND | ANDS | ORR | ORN | EOR | BIC | LSLV | LSRV | ASRV | UBFM | SBFM => 1,
        _ => 0,
    }
}

/// In bytes, of a register that is loaded or stored. A narrow store counts as part of a word.
fn size(register: Operand) -> usize {
    match register {
        Operand::Register(SizeCode::X, _) | Operand::SIMDRegister(SIMDSizeCode::D, _) => 8,
        Operand::SIMDRegister(SIMDSizeCode::Q, _) => 16,
        _ => 4,
    }
}

fn registers_in(operand: Operand) -> u32 {
    use Operand::*;
    match operand {
        Register(_, number) | RegisterOrSP(_, number) | RegShift(_, _, _, number) => 1 << number,
        RegPreIndex(base, ..) | RegPostIndex(base, _) => 1 << base,
        RegRegOffset(base, index, ..) | RegPostIndexReg(base, index) => 1 << base | 1 << index,
        RegisterPair(_, first) => 3 << first,
        _ => 0,
    }
}
