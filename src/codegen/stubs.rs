//! The bodies of [`Stub`]s.

use super::emitter::{self, Clif, Emitter, Label, Landing, Target};
use super::environment::Environment;
use super::signature::{WORD, closure_signature, spread_signature};
use super::symbol::{Routine, Stub, Symbol};
use crate::ir::{Arity, FuncId, HIDDEN_PARAMS};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;
use tadka_abi::cell::{self, FunctionCell, MAX_REGISTER_ARITY, VARIADIC_CODE};
use tadka_abi::entry::Entry;
use tadka_abi::vm::{MAX_ROUTINE_PARAMETERS, VM_ADDRESS, Vm};

const RESULT_ADDRESS: u64 = VM_ADDRESS + offset_of!(Vm, result) as u64;

fn argument_address(index: usize) -> u64 {
    assert!(index < MAX_ROUTINE_PARAMETERS);
    VM_ADDRESS + (offset_of!(Vm, arguments) + cell::WORD * index) as u64
}

/// Calls a routine through its [`Stub::Preserving`].
pub fn call_preserving(e: &mut Emitter, routine: Routine, args: &[Value]) -> Value {
    call_through_memory(e, Stub::Preserving(routine), args)
}

pub fn call_through_memory(e: &mut Emitter, stub: Stub, args: &[Value]) -> Value {
    for (index, &arg) in args.iter().enumerate() {
        e.store_at(arg, argument_address(index));
    }
    e.call_for_effect(Symbol::Stub(stub));
    e.load_at(RESULT_ADDRESS)
}

/// In the checked mode, ends the watch on a native that has thrown.
pub fn check_catch(e: &mut Emitter) {
    if e.env.is_checked {
        let has_thrown = e.word(1);
        e.call(entry(Entry::EndNative), &[has_thrown], None);
    }
}

pub fn build(env: &Environment, stub: Stub) -> Clif {
    emitter::build(env, Symbol::Stub(stub), |mut e, params| match stub {
        Stub::Preserving(routine) => {
            let addresses = (0..routine.parameter_count()).map(argument_address);
            let args: Vec<_> = addresses.map(|address| e.load_at(address)).collect();
            let result = e.call(Target::Direct(Symbol::Routine(routine)), &args, None);
            e.store_at(result, RESULT_ADDRESS);
            e.ins().return_(&[]);
        }
        Stub::Catchable(routine) => {
            return_result(&mut e, Target::Direct(Symbol::Routine(routine)), params)
        }
        Stub::FindField => find_field(&mut e),
        Stub::Dispatch(count) => dispatch(&mut e, count, params),
        Stub::Spread(function) => spread(&mut e, function, params),
        Stub::NativeCode(arity) => {
            let args =
                if arity <= MAX_REGISTER_ARITY { spilled(&mut e, params) } else { params.to_vec() };
            return_result(&mut e, entry(Entry::CallNative), &args);
        }
        Stub::Invoke => invoke(&mut e, params),
    })
}

fn entry(entry: Entry) -> Target {
    Target::Direct(Symbol::Routine(Routine::Entry(entry)))
}

fn return_result(e: &mut Emitter, target: Target, args: &[Value]) {
    let result = e.call(target, args, None);
    e.ins().return_(&[result]);
}

/// The same call with its arguments in memory.
pub fn spilled(e: &mut Emitter, args: &[Value]) -> Vec<Value> {
    let (hidden, rest) = args.split_at(HIDDEN_PARAMS);
    [hidden, &e.spill(rest)].concat()
}

pub fn code_of(e: &mut Emitter, closure: Value) -> Value {
    e.load(WORD, closure, offset_of!(FunctionCell, code))
}

fn load_words(e: &mut Emitter, address: Value, count: usize) -> Vec<Value> {
    (0..count).map(|index| e.load(WORD, address, cell::WORD * index)).collect()
}

/// Walks the first few prototypes. The runtime does the rest, and notices a cycle.
fn find_field(e: &mut Emitter) {
    const LEVELS: usize = 4;
    let (mut slow, mut absent, found) = (Label::cold(), Label::new(false), e.join(WORD));
    let [mut holder, column] = [0, 1].map(|index| e.load_at(argument_address(index)));
    let non_cell = e.non_cell_bits(holder);
    e.leave_if(non_cell, &mut slow);

    for _ in 0..LEVELS {
        let (mut hole, mut lacking) = (Label::new(false), Label::new(false));
        let entry = e.column_entry(column, holder);
        let field = e.load_field(holder, entry, &mut lacking);
        e.leave_if_hole(field, &mut hole);
        e.jump(found, &[field]);

        let onward = e.block_of(&mut hole);
        e.enter_label(lacking);
        e.leave_unless(entry, &mut slow);
        e.jump(onward, &[]);
        e.enter(onward);
        holder = e.load_link(holder, &mut absent);
    }
    let slow_block = e.block_of(&mut slow);
    e.jump(slow_block, &[]);

    e.enter_label(absent);
    match e.env.program.absent_field {
        Some(constant) => {
            let bits = e.word(e.env.layout.bits(constant));
            e.jump(found, &[bits]);
        }
        None => e.jump(slow_block, &[]),
    }

    let field = e.enter_join(found);
    e.store_at(field, RESULT_ADDRESS);
    e.ins().return_(&[]);

    e.enter(slow_block);
    e.call_for_effect(Symbol::Stub(Stub::Preserving(Routine::Entry(Entry::GetCached))));
    e.ins().return_(&[]);
}

fn dispatch(e: &mut Emitter, count: usize, params: &[Value]) {
    let (mut other_arity, mut wrong) = (Label::new(false), Label::new(false));
    let callee = params[0];
    let non_cell = e.non_cell_bits(callee);
    e.leave_if(non_cell, &mut wrong);
    let aux = e.aux(callee);
    let fits = e.compare(IntCC::Equal, aux, cell::arity_code(count).into());
    e.leave_unless(fits, &mut other_arity);
    let code = code_of(e, callee);
    let target = e.indirect(code, closure_signature(count));
    e.tail_call(target, params);

    e.enter_label(other_arity);
    let is_variadic = e.compare(IntCC::Equal, aux, VARIADIC_CODE.into());
    e.leave_unless(is_variadic, &mut wrong);
    let (args, code) = (spilled(e, params), code_of(e, callee));
    let target = e.indirect(code, spread_signature());
    return_result(e, target, &args);

    e.enter_label(wrong);
    let args = spilled(e, params);
    return_result(e, entry(Entry::Call), &args);
}

fn spread(e: &mut Emitter, function: FuncId, params: &[Value]) {
    let (hidden, in_memory) = params.split_at(HIDDEN_PARAMS);
    let args = match e.env.program.functions[function].arity {
        Arity::Exactly(count) => load_words(e, in_memory[0], count),
        Arity::Variadic => vec![e.call(entry(Entry::NewArray), in_memory, None)],
    };
    e.tail_call(Target::Direct(Symbol::Function(function)), &[hidden, &args].concat());
}

fn invoke(e: &mut Emitter, params: &[Value]) {
    let (hidden, in_memory) = params.split_at(HIDDEN_PARAMS);
    if e.env.is_checked {
        e.call(entry(Entry::CheckCallback), &[], None);
    }
    let landing = Landing { block: e.new_block(true), outer_frames: 0 };
    let by_arity: Vec<_> = (0..=MAX_REGISTER_ARITY).map(|_| e.next_block()).collect();
    let others = e.next_block();
    let (code, aux) = (code_of(e, params[0]), e.aux(params[0]));
    let arity = e.ins().iadd_imm_s(aux, -i64::from(cell::arity_code(0)));
    e.switch(arity, &by_arity, others);

    let finish = |e: &mut Emitter, signature, args: &[Value]| {
        let target = e.indirect(code, signature);
        let result = e.call(target, args, Some(landing));
        e.ins().return_(&[result]);
    };
    for (arity, block) in by_arity.into_iter().enumerate() {
        e.enter(block);
        let args = load_words(e, in_memory[0], arity);
        finish(e, closure_signature(arity), &[hidden, &args].concat());
    }
    e.enter(others);
    finish(e, spread_signature(), params);

    e.enter(landing.block);
    check_catch(e);
    let thrown = e.word(0);
    e.ins().return_(&[thrown]);
}
