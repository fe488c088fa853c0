//! Machine representations of values, and the signatures made of them.

use super::symbol::{Stub, Symbol};
use crate::ir::{
    Arity, Block, FuncId, Function, HIDDEN_PARAMS, IdVec, IntModel, Op, Program, Type,
};
use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashSet;
use tadka_abi::cell::{self, MAX_REGISTER_ARITY};
use tadka_abi::kinds;

pub const WORD: clif::Type = types::I64;

/// How a value is held in a register.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Repr {
    Boxed,
    Int,
    Float,
    Bool,
}

impl Repr {
    pub fn of(proven: Type) -> Repr {
        match proven.kinds {
            kinds::INT => Repr::Int,
            kinds::FLOAT => Repr::Float,
            kinds::BOOL => Repr::Bool,
            _ => Repr::Boxed,
        }
    }

    pub fn machine_type(self, ints: IntModel) -> clif::Type {
        match self {
            Repr::Int if ints == IntModel::Wrap32 => types::I32,
            Repr::Boxed | Repr::Int => WORD,
            Repr::Float => types::F64,
            Repr::Bool => types::I8,
        }
    }
}

/// How a function of the program takes its arguments and gives its result.
pub struct Convention {
    /// None for a parameter that is not passed, since nothing uses it.
    pub params: Vec<Option<Repr>>,
    pub result: Repr,
}

impl Convention {
    pub fn for_all(program: &Program) -> IdVec<FuncId, Convention> {
        let mut conventions: IdVec<FuncId, _> =
            program.functions.items().iter().map(Convention::of).collect();
        // A tail call passes its result on as it is, so a boxed one makes its caller's boxed too.
        let mut tail_callers = IdVec::filled(Vec::new(), program.functions.len());
        for (id, function) in program.functions.iter() {
            for call in function.blocks.items().iter().filter_map(Block::tail_call) {
                if let Op::CallDirect { function: callee, .. } = call.op {
                    tail_callers[callee].push(id);
                }
            }
        }
        let returns_boxed = |&id: &FuncId| {
            conventions[id].result == Repr::Boxed && !program.functions[id].result.is_never()
        };
        let mut boxed: Vec<FuncId> = conventions.ids().filter(returns_boxed).collect();
        while let Some(id) = boxed.pop() {
            conventions[id].result = Repr::Boxed;
            boxed.append(&mut tail_callers[id]);
        }
        conventions
    }

    fn of(function: &Function) -> Convention {
        if !function.is_specialised {
            return Convention {
                params: vec![Some(Repr::Boxed); function.params().len()],
                result: Repr::Boxed,
            };
        }
        let used: FxHashSet<_> =
            function.blocks.items().iter().flat_map(|block| block.uses()).collect();
        let passed = |param| used.contains(param).then(|| Repr::of(function.type_of(*param)));
        Convention {
            params: function.params().iter().map(passed).collect(),
            result: Repr::of(function.result),
        }
    }

    pub fn signature(&self, ints: IntModel) -> Signature {
        let param = |repr: &Repr| AbiParam::new(repr.machine_type(ints));
        Signature {
            params: self.params.iter().flatten().map(param).collect(),
            returns: vec![param(&self.result)],
            call_conv: CallConv::Tail,
        }
    }
}

fn words(call_conv: CallConv, params: usize, returns: usize) -> Signature {
    let word = AbiParam::new(WORD);
    Signature { params: vec![word; params], returns: vec![word; returns], call_conv }
}

/// The signature of a closure's code, when its arguments arrive in registers.
pub fn closure_signature(arity: usize) -> Signature {
    words(CallConv::Tail, HIDDEN_PARAMS + arity, 1)
}

/// The signature of a closure's code, when it gets the address and the count of its arguments.
pub fn spread_signature() -> Signature {
    closure_signature(2)
}

/// The signature of anything but a function of the program.
pub fn fixed_signature(symbol: Symbol) -> Signature {
    match symbol {
        Symbol::Function(_) => unreachable!("a function's signature comes from its convention"),
        Symbol::Routine(routine) => words(CallConv::SystemV, routine.parameter_count(), 1),
        Symbol::Math(math) => {
            let double = AbiParam::new(types::F64);
            Signature {
                params: vec![double; math.arity()],
                returns: vec![double],
                call_conv: CallConv::SystemV,
            }
        }
        Symbol::Stub(Stub::Preserving(_) | Stub::FindField) => words(CallConv::PreserveAll, 0, 0),
        Symbol::Stub(Stub::Catchable(routine)) => {
            words(CallConv::Tail, routine.parameter_count(), 1)
        }
        Symbol::Stub(Stub::Dispatch(count) | Stub::NativeCode(count))
            if count <= MAX_REGISTER_ARITY =>
        {
            closure_signature(count)
        }
        Symbol::Stub(Stub::Dispatch(_) | Stub::NativeCode(_) | Stub::Spread(_)) => {
            spread_signature()
        }
        Symbol::Stub(Stub::Invoke) => {
            Signature { call_conv: CallConv::SystemV, ..spread_signature() }
        }
    }
}

/// What the closures of a function point at.
pub fn closure_code(program: &Program, id: FuncId) -> Symbol {
    match program.functions[id].arity {
        Arity::Exactly(arity) if arity <= MAX_REGISTER_ARITY => Symbol::Function(id),
        _ => Symbol::Stub(Stub::Spread(id)),
    }
}

pub fn closure_header(function: &Function, captures: usize) -> cell::Header {
    let aux = match function.arity {
        Arity::Exactly(arity) => cell::arity_code(arity),
        Arity::Variadic => cell::VARIADIC_CODE,
    };
    cell::Header::new(
        kinds::Kind::FUNCTION,
        aux,
        cell::Header::split_length(captures as u16, function.tag),
    )
}
