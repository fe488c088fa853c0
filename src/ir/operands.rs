//! What each operation needs of its operands.

use super::typing;
use super::{
    Function, HIDDEN_PARAMS, IdVec, Inst, Op, Program, Sequence, Terminator, Type, Unary, Value,
};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use tadka_abi::kinds::{self, Kinds};

const BLOBS: Kinds = kinds::OPAQUE.without(kinds::FOREIGN);
const PROTOTYPE: Kinds = kinds::OBJECT.with(kinds::NULL);

impl Sequence {
    pub fn kinds(self) -> Kinds {
        match self {
            Sequence::Values => kinds::ARRAY | kinds::RECORD,
            Sequence::List => kinds::LIST,
            Sequence::Bytes | Sequence::Units => kinds::STRING | BLOBS,
        }
    }
}

impl Op {
    pub fn operand_count(&self, program: &Program) -> RangeInclusive<usize> {
        use Op::*;
        let exact = match self {
            New(_) | NewClosure(_) => return 0..=usize::MAX,
            Call { .. } => return HIDDEN_PARAMS..=usize::MAX,
            Native(native) if native.variadic => return native.arity..=usize::MAX,
            Native(native) => native.arity,
            CallDirect { function, .. } => {
                HIDDEN_PARAMS + program.functions[*function].arity.param_count()
            }
            NewObject { keys, .. } => 1 + keys.len(),
            Math(math) => math.arity(),
            Const(_) | Caught | Speculating | Poll | LoadGlobal(_) => 0,
            Probe(_) | NarrowShape(_) | HasShape(_) | OwnField(_) | Link => 1,
            Copy | Narrow(_) | Bound(_) | Expect(_) | Is(_) | IsClosure(_) | Not | Unary(_)
            | SymbolNumber | Symbol | StoreGlobal(_) | Slot(..) | Length(_) | Pop | GetField(_)
            | Capture(..) => 1,
            Same | Arith(_) | Compare(_) | Int(_) | CompareInts(_) | SetSlot(..) | InBounds
            | Element(_) | Push | SetField(_) | SetPrototype | SetCapture(..) => 2,
            SetElement(_) => 3,
        };
        exact..=exact
    }

    /// The kinds that an operand must be proven to have.
    pub fn operand_kinds(&self, index: usize) -> Kinds {
        match (self, index) {
            (Op::Int(_) | Op::CompareInts(_) | Op::InBounds | Op::Bound(_) | Op::Symbol, _) => {
                kinds::INT
            }
            (Op::Unary(Unary::WrapInt32), _) => kinds::INT,
            (Op::Unary(Unary::ToInt), _) => kinds::FLOAT,
            (Op::Unary(_) | Op::Math(_), _) => kinds::NUMBER,
            (Op::SymbolNumber, _) => kinds::SYMBOL,

            (Op::Slot(kind, _) | Op::SetSlot(kind, _), 0) => kind.only(),
            (Op::Length(of) | Op::Element(of) | Op::SetElement(of), 0) => of.kinds(),
            (Op::Element(_) | Op::SetElement(_), 1) => kinds::INT,
            (Op::SetElement(Sequence::Bytes | Sequence::Units), 2) => kinds::INT,
            (Op::Push | Op::Pop, 0) => kinds::LIST,

            (Op::NewObject { .. }, 0) | (Op::SetPrototype, 1) => PROTOTYPE,
            (Op::SetPrototype | Op::NarrowShape(_) | Op::OwnField(_) | Op::Link, 0) => {
                kinds::OBJECT
            }
            (Op::Capture(..) | Op::SetCapture(..), 0) => kinds::FUNCTION,
            _ => kinds::ANY,
        }
    }
}

/// Narrows each operand that is not evidently of the kinds that its operation needs.
///
/// A front end that writes the operation promises as much. With the promise written down, the
/// verifier can hold passes to it, and a checked executable can test it.
pub(super) fn record_promises(function: &mut Function, mut program: &Program) {
    let mut types = IdVec::filled(Type::ANY, function.value_count);
    for block in function.blocks.items_mut() {
        let mut promises = Promises { types: &mut types, narrowed: FxHashMap::default() };
        for mut inst in std::mem::take(&mut block.insts) {
            for (index, arg) in inst.args.iter_mut().enumerate() {
                promises.require(arg, inst.op.operand_kinds(index), &mut block.insts);
            }
            promises.types[inst.result] =
                typing::result_of(&inst, promises.types, block.frequency, &mut program);
            block.insts.push(inst);
        }

        if let Terminator::Switch(index, _) = &mut block.terminator {
            promises.require(index, kinds::INT, &mut block.insts);
        }
    }
    function.value_count = types.len();
}

/// Those of one block.
struct Promises<'a> {
    types: &'a mut IdVec<Value, Type>,
    narrowed: FxHashMap<(Value, Kinds), Value>,
}

impl Promises<'_> {
    fn require(&mut self, value: &mut Value, kinds: Kinds, insts: &mut Vec<Inst>) {
        let evident = self.types[*value];
        if !evident.is(kinds) {
            *value = *self.narrowed.entry((*value, kinds)).or_insert_with(|| {
                let narrowed = self.types.push(evident.narrowed(kinds));
                insts.push(Inst::new(narrowed, Op::Narrow(kinds), &[*value], None));
                narrowed
            });
        }
    }
}
