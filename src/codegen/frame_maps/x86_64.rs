//! What x86-64 instructions read and overwrite.

use super::step::{Flow, Processor, Step};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use yaxpeax_arch::LengthedInstruction;
use yaxpeax_x86::amd64::{InstDecoder, Instruction, Opcode, Operand, RegSpec, register_class};

const RAX: u32 = 1 << 0;
const RDX: u32 = 1 << 2;
const RSP: u32 = 1 << 4;
const RBP: u32 = 1 << 5;

pub const PROCESSOR: Processor = Processor {
    decode,
    allocatable: 0xFFFF & !(RSP | RBP),
    // rbx, and r12 to r15.
    callee_saved: 0xF008,
    system_arguments: &[7, 6, 2, 1, 8, 9],
    system_result: 0,
    tail_arguments: &[7, 6, 2, 1, 8, 9],
    tail_result: 0,
};

/// Cranelift's longest usual instruction moves a 64-bit constant.
const LONGEST_REMEMBERED: usize = 10;

thread_local! {
    /// The decoder is slow, and a program is mostly the same few thousand instructions.
    static DECODED: RefCell<FxHashMap<Box<[u8]>, Step>> = RefCell::default();
}

/// No instruction is the start of another, so any that the bytes start with is the one.
fn decode(bytes: &[u8]) -> Option<Step> {
    DECODED.with_borrow_mut(|decoded| {
        let mut starts = (1..=LONGEST_REMEMBERED).filter_map(|length| bytes.get(..length));
        if let Some(step) = starts.find_map(|start| decoded.get(start)) {
            return Some(step.clone());
        }
        let step = decode_anew(bytes)?;
        decoded.insert(bytes[..step.length].into(), step.clone());
        Some(step)
    })
}

fn decode_anew(bytes: &[u8]) -> Option<Step> {
    let inst = InstDecoder::default().decode_slice(bytes).ok()?;
    let length = inst.len().to_const() as usize;
    let mut step =
        Step { length, flow: flow(&inst, length), reads: implicit_reads(&inst), ..Step::default() };

    if let Some(register) = zeroed_register(&inst) {
        step.overwrites = mask(register);
        return Some(step);
    }
    for index in 0..inst.operand_count() {
        let is_overwritten = index == 0 && overwrites_first_operand(&inst);
        let mut touch_frame = |offset| {
            let size = inst.mem_size().map(|size| size.bytes_size().map(usize::from));
            size.map_or(Some(()), |size| {
                size.map(|size| step.touch_frame(offset, size, is_overwritten))
            })
        };
        match inst.operand(index) {
            Operand::MemDeref { base } if mask(base) == RSP => touch_frame(0)?,
            Operand::Disp { base, disp } if mask(base) == RSP => touch_frame(disp)?,
            Operand::Register { reg } if is_overwritten => step.overwrites = mask(reg),
            other => step.reads |= registers_in(other)?,
        }
    }
    Some(step)
}

fn flow(inst: &Instruction, length: usize) -> Flow {
    let distance = || match inst.operand(0) {
        Operand::ImmediateI8 { imm } => Some(length as i64 + i64::from(imm)),
        Operand::ImmediateI32 { imm } => Some(length as i64 + i64::from(imm)),
        _ => None,
    };
    match inst.opcode() {
        Opcode::JMP => distance().map_or(Flow::JumpToRegister, Flow::Jump),
        opcode
            if opcode.is_jcc()
                && let Some(distance) = distance() =>
        {
            Flow::Branch(distance)
        }
        Opcode::CALL => Flow::Call,
        Opcode::RETURN => Flow::Return,
        Opcode::UD2 => Flow::Trap,
        // Cranelift pops nothing but the frame pointer.
        Opcode::POP => Flow::LeaveFrame,
        _ => Flow::Next,
    }
}

fn implicit_reads(inst: &Instruction) -> u32 {
    match inst.opcode() {
        Opcode::DIV | Opcode::IDIV => RAX | RDX,
        Opcode::IMUL if inst.operand_count() > 1 => 0,
        Opcode::MUL | Opcode::IMUL | Opcode::CMPXCHG => RAX,
        Opcode::CBW | Opcode::CWDE | Opcode::CDQE | Opcode::CWD | Opcode::CDQ | Opcode::CQO => RAX,
        Opcode::MULX => RDX,
        _ => 0,
    }
}

fn zeroed_register(inst: &Instruction) -> Option<RegSpec> {
    match (inst.opcode() == Opcode::XOR).then(|| (inst.operand(0), inst.operand(1)))? {
        (Operand::Register { reg }, Operand::Register { reg: other }) if reg == other => Some(reg),
        _ => None,
    }
}

/// Cranelift never relies on the rest of a register whose low part it writes.
fn overwrites_first_operand(inst: &Instruction) -> bool {
    use Opcode::*;
    match inst.opcode() {
        MOV | MOVZX | MOVSX | MOVSXD | LEA | MOVD | MOVQ | MOVSD | MOVDQU | MOVUPS | CVTTSD2SI => {
            true
        }
        VMOVD | VMOVQ | VMOVSD | VMOVDQU | VMOVUPS | VCVTTSD2SI | SHLX | SHRX | SARX | ANDN => true,
        IMUL => inst.operand_count() == 3,
        opcode => opcode.is_setcc(),
    }
}

/// None for a form that Cranelift is not known to use.
fn registers_in(operand: Operand) -> Option<u32> {
    use Operand::*;
    Some(match operand {
        Register { reg } | MemDeref { base: reg } | Disp { base: reg, .. } => mask(reg),
        MemIndexScale { index, .. } | MemIndexScaleDisp { index, .. } => mask(index),
        MemBaseIndexScale { base, index, .. } | MemBaseIndexScaleDisp { base, index, .. } => {
            mask(base) | mask(index)
        }
        ImmediateI8 { .. } | ImmediateI16 { .. } | ImmediateI32 { .. } | ImmediateI64 { .. } => 0,
        ImmediateU8 { .. } | ImmediateU16 { .. } | ImmediateU32 { .. } | ImmediateU64 { .. } => 0,
        AbsoluteU32 { .. } | AbsoluteU64 { .. } | Nothing => 0,
        _ => return None,
    })
}

/// Empty unless it is a general register, or a part of one.
fn mask(register: RegSpec) -> u32 {
    match register.class() {
        register_class::Q | register_class::D | register_class::W | register_class::RB => {
            1 << register.num()
        }
        // `ah` is a part of the same register as `al`.
        register_class::B => 1 << (register.num() % 4),
        _ => 0,
    }
}
