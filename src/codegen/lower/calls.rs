//! Calls of functions and of the runtime, and the stack check that makes them safe.

use super::Lowering;
use super::operand::Operand;
use crate::codegen::emitter::{Label, Target};
use crate::codegen::policy::Style;
use crate::codegen::signature::{Repr, WORD, closure_signature};
use crate::codegen::stubs::{call_preserving, code_of, spilled};
use crate::codegen::symbol::{Routine, Stub, Symbol};
use crate::ir::{Callee, Constant, FuncId, HIDDEN_PARAMS, Inst, Op, Value};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use std::mem::offset_of;
use tadka_abi::cell::{self, MAX_REGISTER_ARITY};
use tadka_abi::entry::Entry;
use tadka_abi::natives::Native;
use tadka_abi::vm::{VM_ADDRESS, Vm};

impl Lowering<'_> {
    /// A function that calls no compiled code cannot run the stack out: the runtime keeps a margin.
    pub(super) fn check_stack_on_entry(&mut self) {
        let calls = |inst: &Inst| match inst.op {
            Op::Call { .. } | Op::CallDirect { .. } => true,
            Op::Arith(arith) => matches!(arith.fallback, Callee::Function(_)),
            Op::Compare(compare) => matches!(compare.fallback, Callee::Function(_)),
            _ => false,
        };
        // A helper does not recurse, unless code of the program has been inlined into it.
        let may_recurse = !self.function.is_helper || !self.function.sites.is_empty();
        if may_recurse && self.function.insts().any(calls) {
            self.check_stack();
        }
    }

    pub(super) fn check_stack(&mut self) {
        let (mut exhausted, done) = (Label::cold(), self.e.next_block());
        let pointer = self.e.ins().get_stack_pointer(WORD);
        let limit = self.e.load_at(VM_ADDRESS + offset_of!(Vm, stack_limit) as u64);
        let is_below = self.e.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        let exhausted_block = self.e.block_of(&mut exhausted);
        self.e.branch(is_below, exhausted_block, done);
        self.e.enter_label(exhausted);
        self.call_entry_aside(Entry::StackLimit, &[]);
        self.e.jump(done, &[]);
        self.e.enter(done);
    }

    pub(super) fn call_entry(&mut self, entry: Entry, args: &[clif::Value]) -> clif::Value {
        self.call_routine(Routine::Entry(entry), args, false)
    }

    /// Calls the runtime from the slow path of an operation.
    pub(super) fn call_entry_aside(&mut self, entry: Entry, args: &[clif::Value]) -> clif::Value {
        self.call_routine(Routine::Entry(entry), args, true)
    }

    fn call_routine(
        &mut self,
        routine: Routine,
        args: &[clif::Value],
        is_aside: bool,
    ) -> clif::Value {
        if self.is_protected && routine.can_throw() {
            return self.e.call(
                Target::Direct(Symbol::Stub(Stub::Catchable(routine))),
                args,
                self.landing,
            );
        }
        if !is_aside || self.style != Style::Fastest {
            return self.e.call(Target::Direct(Symbol::Routine(routine)), args, None);
        }
        call_preserving(&mut self.e, routine, args)
    }

    pub(super) fn native(&mut self, native: &'static Native, args: &[Value]) -> Operand {
        self.call_native(native, args, false)
    }

    fn call_native(&mut self, native: &'static Native, args: &[Value], is_aside: bool) -> Operand {
        let mut args = self.all_boxed(args);
        self.check_before_native(native, &args);
        if native.variadic {
            let rest = args.split_off(native.arity);
            args.extend(self.e.spill(&rest));
        }

        let result = Operand::boxed(self.call_routine(Routine::Native(native), &args, is_aside));
        self.check_after_native(native, result);
        result
    }

    /// Calls an operator's fallback; `is_aside` if a fast path came first.
    pub(super) fn call_fallback(
        &mut self,
        fallback: Callee,
        args: [Value; 2],
        is_aside: bool,
    ) -> Operand {
        match fallback {
            Callee::Native(native) => self.call_native(native, &args, is_aside),
            Callee::Function(function) => {
                let null =
                    self.convert(Operand::Constant(Constant::Null), self.ints.range(), Repr::Boxed);
                let args = [vec![null; HIDDEN_PARAMS], self.all_boxed(&args)].concat();
                Operand::boxed(self.e.call(
                    Target::Direct(Symbol::Function(function)),
                    &args,
                    self.landing,
                ))
            }
        }
    }

    pub(super) fn can_replace_frame(&self, call: &Inst) -> bool {
        let fits_registers = call.args.len() <= HIDDEN_PARAMS + MAX_REGISTER_ARITY;
        let is_compiled = fits_registers || matches!(call.op, Op::CallDirect { .. });
        is_compiled && self.result_repr(call) == self.e.env.conventions[self.id].result
    }

    fn result_repr(&self, call: &Inst) -> Repr {
        match call.op {
            Op::CallDirect { function, .. } => self.e.env.conventions[function].result,
            _ => Repr::Boxed,
        }
    }

    pub(super) fn call(&mut self, call: &Inst) -> Operand {
        if matches!(call.op, Op::Call { .. })
            && call.args.len() > HIDDEN_PARAMS + MAX_REGISTER_ARITY
        {
            let args = self.all_boxed(&call.args);
            let args = spilled(&mut self.e, &args);
            return Operand::boxed(self.call_entry(Entry::Call, &args));
        }
        let (target, args) = self.prepare(call);
        Operand::Register(self.e.call(target, &args, self.landing), self.result_repr(call))
    }

    pub(super) fn tail_call(&mut self, call: &Inst) {
        let (target, args) = self.prepare(call);
        self.e.tail_call(target, &args);
    }

    fn prepare(&mut self, call: &Inst) -> (Target, Vec<clif::Value>) {
        if let Op::CallDirect { function, .. } = call.op {
            return (
                Target::Direct(Symbol::Function(function)),
                self.direct_args(function, &call.args),
            );
        }
        let args = self.all_boxed(&call.args);
        (self.dynamic_target(call.args[0], args[0], args.len() - HIDDEN_PARAMS), args)
    }

    fn direct_args(&mut self, function: FuncId, args: &[Value]) -> Vec<clif::Value> {
        let params = &self.e.env.conventions[function].params;
        args.iter()
            .zip(params)
            .filter_map(|(&arg, repr)| Some(self.value_as(arg, (*repr)?)))
            .collect()
    }

    /// The callee's own code if its arity is right, and otherwise the stub that sorts out the rest.
    fn dynamic_target(&mut self, callee: Value, boxed: clif::Value, count: usize) -> Target {
        let dispatch = Symbol::Stub(Stub::Dispatch(count));
        // A debugger would step over the stub, and so over the callee.
        if self.style != Style::Fastest && self.e.env.debug_info.is_none() {
            return Target::Direct(dispatch);
        }
        let (mut other, chosen) = (Label::cold(), self.e.join(WORD));
        self.require_cell(callee, boxed, &mut other);
        let aux = self.e.aux(boxed);
        let fits = self.e.compare(IntCC::Equal, aux, cell::arity_code(count).into());
        self.e.leave_unless(fits, &mut other);
        let code = code_of(&mut self.e, boxed);
        self.e.jump(chosen, &[code]);
        self.e.enter_label(other);
        let stub = self.e.address_of(dispatch);
        self.e.jump(chosen, &[stub]);
        let code = self.e.enter_join(chosen);
        self.e.indirect(code, closure_signature(count))
    }
}
