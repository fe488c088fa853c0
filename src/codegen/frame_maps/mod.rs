//! Makes each function's [frame map](tadka_abi::frame_map), from its machine code.

mod aarch64;
mod liveness;
mod step;
mod x86_64;

use super::code::Code;
use super::environment::Environment;
use super::symbol::{Routine, Stub, Symbol};
use crate::ir::Tier;
use cranelift_codegen::ir::{self as clif, AbiParam, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::isa::unwind::UnwindInst;
use cranelift_codegen::{CompiledCode, RegClass};
use liveness::{Subject, Transfer};
use std::ops::Range;
use step::Processor;
use tadka_abi::cell::WORD;
use tadka_abi::entry::Entry;
use tadka_abi::frame_map::{Locations, write_number};
use tadka_abi::natives::Effect;
use target_lexicon::Architecture;

pub fn encode(
    env: &Environment,
    function: &clif::Function,
    compiled: &CompiledCode,
    code: &Code,
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut write = |number: usize| write_number(number, |byte| bytes.push(byte));

    let saves = Saves::of(compiled);
    write(code.frame_size as usize / WORD);
    write(saves.registers.len());
    saves.registers.iter().flatten().for_each(|&number| write(number));

    let spill_slots =
        Locations::of_words(spill_slots(function, compiled, code.frame_size as usize - saves.size));
    let (mut last_offset, mut last_dead) = (0, Locations::default());
    for (offset, dead) in dead_after_calls(env, function, compiled, code, spill_slots) {
        let changes = dead.without(last_dead).with(last_dead.without(dead));
        write(offset - last_offset);
        write(changes.iter().count());
        changes.iter().for_each(&mut write);
        (last_offset, last_dead) = (offset, dead);
    }
    write(0);
    bytes
}

/// The area at the top of a frame where a function keeps its caller's registers.
#[derive(Default)]
struct Saves {
    size: usize,
    /// Each general register's number, and how many words it lies below the frame pointer.
    registers: Vec<[usize; 2]>,
}

impl Saves {
    fn of(compiled: &CompiledCode) -> Saves {
        let mut saves = Saves::default();
        for (_, inst) in &compiled.buffer.unwind_info {
            match *inst {
                UnwindInst::DefineNewFrame { offset_downward_to_clobbers, .. } => {
                    saves.size = offset_downward_to_clobbers as usize;
                }
                UnwindInst::SaveReg { clobber_offset, reg } if reg.class() == RegClass::Int => {
                    saves
                        .registers
                        .push([reg.hw_enc().into(), (saves.size - clobber_offset as usize) / WORD]);
                }
                _ => {}
            }
        }
        saves
    }
}

/// The words that only the register allocator uses. Below them lie those that callees read: the
/// arguments that registers had no room for, and Cranelift's explicit slots.
fn spill_slots(function: &clif::Function, compiled: &CompiledCode, end: usize) -> Range<usize> {
    // Every convention passes at least this many, and keeps the stack aligned to two words.
    const REGISTER_ARGUMENTS: usize = 6;

    let most_params = function.dfg.signatures.values().map(|it| it.params.len()).max().unwrap_or(0);
    let arguments = most_params.saturating_sub(REGISTER_ARGUMENTS).next_multiple_of(2);
    let explicit = function.sized_stack_slots.iter().filter_map(|(slot, data)| {
        let offset = compiled.buffer.frame_layout()?.stackslots[slot].offset;
        Some(((offset + data.size) as usize).div_ceil(WORD))
    });
    explicit.fold(arguments, usize::max)..end / WORD
}

fn dead_after_calls(
    env: &Environment,
    function: &clif::Function,
    compiled: &CompiledCode,
    code: &Code,
    spill_slots: Locations,
) -> Vec<(usize, Locations)> {
    let processor = match env.isa.triple().architecture {
        Architecture::X86_64 => &x86_64::PROCESSOR,
        _ => &aarch64::PROCESSOR,
    };
    // On both processors, a call's reference to its callee is its last four bytes.
    let callee = |end: usize| {
        let found =
            code.references.binary_search_by_key(&end, |it| it.offset as usize + size_of::<u32>());
        found.ok().map(|index| code.references[index].symbol)
    };
    let is_wanted = |end: usize| is_worth_a_map(env, code.symbol, callee(end));
    if !code.calls.iter().any(|&(end, _)| is_wanted(end as usize)) {
        return Vec::new();
    }

    let handler = |end: usize| {
        let found = code.handlers.binary_search_by_key(&end, |it| it.return_offset as usize);
        found.ok().map(|index| code.handlers[index].target_offset as usize)
    };
    let compiled_callees =
        function.dfg.signatures.values().filter(|it| it.call_conv == CallConv::Tail);
    let passed = compiled_callees.fold(0, |passed, it| passed | call(processor, it).passed);
    let subject = Subject {
        processor,
        bytes: &code.bytes,
        block_starts: &compiled.bb_starts,
        handler: &handler,
        direct_call: &|end| Some(call(processor, &env.signature(callee(end)?))),
        indirect_call: Transfer { passed, preserved: processor.callee_saved },
        own_return: own_return(processor, &function.signature),
    };

    let calls = liveness::after_calls(&subject).unwrap_or_default().into_iter();
    let dead = calls.filter(|&(end, _)| is_wanted(end)).map(|(end, live)| {
        let preserved = (subject.direct_call)(end).unwrap_or(subject.indirect_call).preserved;
        (end, spill_slots.with(Locations::of_registers(preserved)).without(live))
    });
    dead.collect()
}

/// Whether many collections may come while a call is under way. What is stale for one does no harm.
fn is_worth_a_map(env: &Environment, caller: Symbol, callee: Option<Symbol>) -> bool {
    let routine = match callee {
        Some(
            Symbol::Routine(routine)
            | Symbol::Stub(Stub::Preserving(routine) | Stub::Catchable(routine)),
        ) => routine,
        Some(Symbol::Math(_) | Symbol::Stub(Stub::FindField)) => return false,
        _ => return true,
    };
    let may_repeat = || match caller {
        Symbol::Function(id) => env.program.functions[id].tier > Tier::Compact || env.has_loop[id],
        _ => true,
    };
    match routine {
        Routine::Native(native) => native.effect == Effect::Calls || may_repeat(),
        Routine::Entry(Entry::Call | Entry::CallNative | Entry::StackLimit) => true,
        Routine::Entry(Entry::Allocate | Entry::BoxInt | Entry::NewArray | Entry::ListPush) => {
            may_repeat()
        }
        Routine::Entry(_) => false,
    }
}

fn call(processor: &Processor, signature: &Signature) -> Transfer {
    let is_tail = signature.call_conv == CallConv::Tail;
    let registers = if is_tail { processor.tail_arguments } else { processor.system_arguments };
    Transfer {
        passed: taken_by(&signature.params, registers),
        preserved: preserved(processor, signature),
    }
}

fn own_return(processor: &Processor, signature: &Signature) -> Transfer {
    let is_tail = signature.call_conv == CallConv::Tail;
    let register = if is_tail { processor.tail_result } else { processor.system_result };
    Transfer {
        passed: taken_by(&signature.returns, &[register]),
        preserved: preserved(processor, signature),
    }
}

fn taken_by(values: &[AbiParam], registers: &[u8]) -> u32 {
    let ints = values.iter().filter(|value| value.value_type.is_int());
    registers.iter().zip(ints).fold(0, |mask, (register, _)| mask | 1 << register)
}

fn preserved(processor: &Processor, signature: &Signature) -> u32 {
    if signature.call_conv == CallConv::PreserveAll {
        processor.allocatable
    } else {
        processor.callee_saved
    }
}
