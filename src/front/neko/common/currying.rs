//! `$apply`, `$closure` and `$varargs`: functions made from functions.
//!
//! Where the target can be guessed, the result is a closure of a small compiled function, which
//! the optimiser can see through. The runtime makes the rest.

use super::{Emitter, Fact, LinkedProgram};
use crate::ir::{Arity, BlockId, Control, FuncId, IntOp, Op, Relation, Value};
use tadka_abi::kinds::FUNCTION;
use tadka_abi::natives::neko::{self, BOUND_TAG, VARIADIC};

/// `$closure` of an unknown function has a compiled result if fewer arguments than this remain.
const COMPILED_ARITIES: usize = 4;

impl Emitter<'_> {
    /// `$apply(function, argument...)`.
    pub(super) fn apply(&mut self, operands: &[Value]) -> Value {
        let general = |e: &mut Self| {
            let this = e.this();
            e.b.native(&neko::apply, &[&[this], operands].concat())
        };
        let Some((target, remaining)) = self.guess(operands, 1) else {
            return self.apply_any(operands, general);
        };

        let (function, held) = (operands[0], &operands[1..]);
        let known = |e: &mut Self| match (held.len(), remaining) {
            (_, 0) => e.call(function, held),
            (0, _) => function,
            (count, _) => {
                let partial = e.linked.program.partial_of(target, count);
                e.closure(partial, operands)
            }
        };
        self.if_closure_of(target, function, known, general)
    }

    /// Most applications have all their arguments, and are then plain calls.
    fn apply_any(&mut self, operands: &[Value], general: impl FnOnce(&mut Self) -> Value) -> Value {
        let Some((&function, args)) = operands.split_first() else { return general(self) };
        let is_function = self.b.is(function, FUNCTION);
        let is_complete = self.and(is_function, |e| {
            let arity = e.b.native(&neko::arity, &[function]);
            e.b.compare_int(arity, Relation::Equal, args.len() as i64)
        });
        self.choose(is_complete, |e| e.call(function, args), general)
    }

    /// `$closure(function, this, argument...)`.
    pub(super) fn bind(&mut self, operands: &[Value]) -> Value {
        let general = |e: &mut Self| e.b.native(&neko::closure, operands);
        let Some(held) = operands.len().checked_sub(2) else { return general(self) };
        let Some((target, remaining)) = self.guess(operands, 2) else {
            let body = |e: &mut Emitter| e.backed_by(&neko::closure, bind_any);
            return self.call_helper(&format!("closure{held}"), operands, body);
        };

        let bound = self.linked.bound(Some(target), held, remaining);
        self.if_closure_of(target, operands[0], |e| e.closure(bound, operands), general)
    }

    /// The likely function of the first operand, and how many more arguments it needs than those
    /// from `first_argument` on.
    fn guess(&self, operands: &[Value], first_argument: usize) -> Option<(FuncId, usize)> {
        let Fact::Function(target) = self.fact(*operands.first()?)? else { return None };
        let function = &self.linked.program.functions[target];
        let Arity::Exactly(arity) = function.arity else { return None };
        let remaining = arity.checked_sub(operands.len() - first_argument)?;
        (function.tag != BOUND_TAG).then_some((target, remaining))
    }

    fn if_closure_of(
        &mut self,
        target: FuncId,
        function: Value,
        known: impl FnOnce(&mut Self) -> Value,
        general: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let mut guess = None;
        let known = |e: &mut Self| {
            let value = known(e);
            guess = e.fact(value).filter(|fact| matches!(fact, Fact::Function(_)));
            value
        };

        let is_target = self.b.emit(Op::IsClosure(target), &[function]);
        let value = self.usually(is_target, known, general);
        self.noting(value, guess)
    }
}

fn bind_any(e: &mut Emitter, operands: &[Value], unusual: BlockId) -> Value {
    let held = operands.len() - 2;
    e.b.require_kind(operands[0], FUNCTION, unusual);
    let (arity, count) = (e.b.native(&neko::arity, &operands[..1]), e.b.int(held as i64));
    let remaining = e.b.int_op(IntOp::Sub, arity, count);

    let blocks = [(); COMPILED_ARITIES].map(|()| e.b.block());
    e.b.switch(remaining, &blocks, unusual);

    for (remaining, block) in blocks.into_iter().enumerate() {
        e.b.enter(block);
        let bound = e.linked.bound(None, held, remaining);
        let closure = e.closure(bound, operands);
        e.b.ret(closure);
    }
    e.b.null()
}

pub(super) fn varargs(e: &mut Emitter, args: &[Value], refused: BlockId) -> Value {
    e.b.require_kind(args[0], FUNCTION, refused);

    // The arities that fit, 1 and variadic, are the two whose square is 1.
    const _: () = assert!(VARIADIC == -1);
    let arity = e.b.native(&neko::arity, args);
    let square = e.b.int_op(IntOp::Mul, arity, arity);
    let fits = e.b.compare_int(square, Relation::Equal, 1);
    e.b.require(fits, refused);

    let gathering = e.linked.generate("varargs", Arity::Variadic, |e| {
        let (target, arguments) = (e.b.capture(0), e.b.params());
        e.tail_call(target, &arguments);
    });
    e.closure(gathering, args)
}

impl LinkedProgram {
    /// The function for closures that capture a target, its `this` and its first arguments.
    fn bound(&mut self, target: Option<FuncId>, held: usize, remaining: usize) -> FuncId {
        let name = match target {
            Some(id) => format!("{}.{id:?}.bound{held}", self.program.functions[id].name),
            None => format!("any{}.bound{held}", held + remaining),
        };

        let id = self.generate(&name, Arity::Exactly(remaining), |e| {
            let mut args: Vec<Value> = (0..2 + held).map(|index| e.b.capture(index)).collect();
            args.extend(e.b.params());
            e.b.forward(target, &args);
        });
        self.program.functions[id].tag = BOUND_TAG;
        id
    }
}
