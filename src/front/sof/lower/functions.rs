//! Making functions, currying them, and passing their arguments in registers.

use super::flow::Test;
use super::operand::{Location, Operand};
use super::scope::Scope;
use super::{Flow, Lowering};
use crate::front::sof::facts::Holder;
use crate::front::sof::types::{Atom, BLOCKS, Family, MARKERS, PartialId, Type};
use crate::front::sof::world::{Function, FunctionId, Partial, Table, Task, Variant};
use crate::ir::{Constant, Op, Relation, Value};
use tadka_abi::kinds;
use tadka_abi::natives::sof::{
    self, CALLEE, CURRY_MARKER, INTERNAL, LIST_MARKER, PROCEDURE, procedure, signature,
};

/// A function of more arguments takes them as an array.
const MOST_ARGUMENTS: usize = 32;

/// A function that is about to be called.
#[derive(Clone, Copy)]
struct Callee<'o> {
    operand: &'o Operand,
    partial: Partial,
    /// Whether an object lies beneath the arguments, to be its table.
    is_method: bool,
}

impl Lowering<'_, '_> {
    pub(super) fn make_function(&mut self, is_constructor: bool) -> Flow {
        let [body, count] = self.pop_array()?;
        let count = self.expect(count, kinds::INT, "an Integer")?;
        let body = self.expect(body, BLOCKS, "a Codeblock")?;

        let arity = match count.location {
            Location::Constant(Constant::Int(count)) => usize::try_from(count).ok(),
            _ => None,
        };
        let arity = arity.filter(|&count| count <= MOST_ARGUMENTS);
        if arity.is_none() {
            self.check_argument_count(&count)?;
        }

        self.for_each_atom(body, Family::Block, &|this, atom, _| {
            let Atom::Block(body) = atom else { unreachable!("the atom is of its family") };
            let function = Function { body, arity, is_constructor, run: this.variant.run };
            let function = this.w.functions.intern(function);
            this.push_function(function, &count)
        })
    }

    fn check_argument_count(&mut self, count: &Operand) -> Flow {
        let number = self.value(count);
        let is_natural = self.b.compare_int(number, Relation::GreaterOrEqual, 0);
        self.require(Test::Computed(is_natural), |this| {
            this.reject("TypeError: expected a number of arguments, but found", count.clone())
        })
    }

    fn push_function(&mut self, function: FunctionId, count: &Operand) -> Flow {
        let atom = self.w.function_atom(function, None);
        if self.w.is_constant(atom) {
            return self.push(atom.into());
        }

        let known = self.w.signature(function).into_iter();
        let mut slots: Vec<Value> = known.map(|constant| self.b.constant(constant)).collect();
        slots[signature::ARITY as usize] = self.value(count);
        if let Some(globals) = self.globals {
            slots[signature::GLOBALS as usize] = globals;
        }

        let signature = self.b.emit(Op::New(INTERNAL), &slots);
        self.push_procedure(atom, signature, &[])
    }

    fn push_procedure(&mut self, atom: Atom, signature: Value, stored: &[Value]) -> Flow {
        let header = [self.b.int(atom.number() as i64), signature];
        let procedure = self.b.emit(Op::New(PROCEDURE), &[&header, stored].concat());
        self.push_loaded(procedure, atom.into())
    }

    pub(super) fn call_function(&mut self, partial: PartialId, operand: &Operand) -> Flow {
        self.apply(Callee { operand, partial: self.w.partials[partial], is_method: false })
    }

    pub(super) fn call_method(&mut self, method: Operand) -> Flow {
        let method = self.expect(method, CALLEE, "a Function")?;
        self.for_each_atom(method, Family::Function, &|this, atom, operand| {
            let Atom::Function(id) = atom else { unreachable!("the atom is of its family") };
            this.apply(Callee { operand: &operand, partial: this.w.partials[id], is_method: true })
        })
    }

    fn apply(&mut self, callee: Callee) -> Flow {
        let Partial { function, stored } = callee.partial;
        match self.w.functions[function].arity {
            Some(arity) => self.gather(callee, arity - stored.unwrap_or(0), Vec::new()),
            None => self.gather_at_run_time(callee),
        }
    }

    /// Pops arguments until none is missing, or `|` cuts them short.
    fn gather(&mut self, callee: Callee, missing: usize, mut taken: Vec<Operand>) -> Flow {
        if taken.len() == missing {
            let mut args = self.arguments(callee, &taken);
            args.reverse();
            return self.invoke(callee, &args);
        }

        let (next, so_far) = (self.pop_skipping(LIST_MARKER)?, taken.clone());
        let go_on = |this: &mut Self, argument| {
            taken.push(argument);
            this.gather(callee, missing, taken)
        };
        self.split(next, CURRY_MARKER, |this, _| this.curry(callee, &so_far), go_on)
    }

    /// The stored arguments and then the new ones, which is from the top of the stack down.
    fn arguments(&mut self, callee: Callee, taken: &[Operand]) -> Vec<Value> {
        let Partial { function, stored } = callee.partial;
        let mut args = Vec::new();
        for index in 0..stored.unwrap_or(0) as u32 {
            let procedure = self.value(callee.operand);
            args.push(self.b.slot(procedure, PROCEDURE, procedure::STORED + index));
        }
        for argument in taken {
            self.w.facts.flow(&argument.ty, Holder::Argument(function, args.len()));
            args.push(self.value(argument));
        }
        args
    }

    fn curry(&mut self, callee: Callee, taken: &[Operand]) -> Flow {
        let (mut stored, signature) = (self.arguments(callee, taken), self.signature_of(callee));
        let atom = self.w.function_atom(callee.partial.function, Some(stored.len()));
        if stored.is_empty() {
            stored.push(self.b.null());
        }
        self.push_procedure(atom, signature, &stored)
    }

    fn signature_of(&mut self, callee: Callee) -> Value {
        if self.w.has_constant_signature(callee.partial.function) {
            return self.b.constant(self.w.constant_signature(callee.partial.function));
        }
        let procedure = self.value(callee.operand);
        self.b.typed_slot(procedure, PROCEDURE, procedure::SIGNATURE, INTERNAL.only())
    }

    fn gather_at_run_time(&mut self, callee: Callee) -> Flow {
        let stack = self.spill_all();
        self.w.facts.flow(&stack.narrowed(!MARKERS), Holder::Argument(callee.partial.function, 0));
        let procedure = self.value(callee.operand);
        let gathered = self.stack_native(&sof::collect_arguments, &[procedure]);

        let is_curried = match stack.may_be(CURRY_MARKER) {
            true => Test::Computed(self.b.is(gathered, CALLEE)),
            false => Test::Known(false),
        };
        self.fork(
            is_curried,
            |this| this.push_loaded(gathered, callee.operand.ty.clone()),
            |this| this.invoke(callee, &[gathered]),
        )
    }

    fn invoke(&mut self, callee: Callee, args: &[Value]) -> Flow {
        let id = callee.partial.function;
        let Function { is_constructor, run, .. } = self.w.functions[id];
        let (task, table, object) = match (callee.is_method, is_constructor) {
            (true, _) => (Task::Function(id), Table::Object, Some(self.receiver()?)),
            (false, true) => (Task::Constructor(id), Table::Object, None),
            (false, false) => (Task::Function(id), Table::Registers, None),
        };
        let globals = self.w.is_repeated(run).then(|| {
            let signature = self.signature_of(callee);
            self.b.typed_slot(signature, INTERNAL, signature::GLOBALS, kinds::OBJECT)
        });

        let variant = self.w.variant(Variant { task, table, run });
        let result = self.call_variant(variant, globals, &[object.as_slice(), args].concat())?;
        self.split(result, kinds::UNSET, |_, _| Ok(()), Self::push)
    }

    pub(super) fn receive_arguments(&mut self, function: FunctionId, params: &[Value]) -> Flow {
        if let (Task::Constructor(_), Scope::Object(object)) = (self.variant.task, self.scopes[0]) {
            self.push_loaded(object, Type::of(kinds::OBJECT))?;
        }

        if self.w.functions[function].arity.is_some() {
            return params.iter().rev().enumerate().rev().try_for_each(|(depth, &param)| {
                let ty = self.w.facts.type_in(Holder::Argument(function, depth));
                self.push_loaded(param, ty)
            });
        }

        // The arguments come as one array, of a length that only the running program knows.
        self.spill_all();
        let ty = self.w.facts.type_in(Holder::Argument(function, 0));
        self.use_value_stack(&ty);
        let value_stack = self.value_stack();
        self.b.native(&sof::push_all, &[value_stack, params[0]]);
        Ok(())
    }
}
