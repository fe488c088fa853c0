//! Rewrites a function by what inference proved: constants, certain branches, known callees.
//!
//! ```text
//! v3: int = length.values v2     v3: int = length.values v2
//! v4 = is.int v3                 v5: int = int.and v3, 1
//! branch v4, b1, b2
//! b1: v5 = and[neko_and] v3, 1
//! ```

use crate::ir::typing::{both, is_open};
use crate::ir::{
    Arity, Block, BlockId, Compare, Constant, Frequency, Function, HIDDEN_PARAMS, Inst, IntOp, Op,
    Relation, Terminator, Type, Unary, Value, ssa,
};
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxHashMap;
use tadka_abi::kinds::{self, Kind};

/// `function.types` must be fresh. Gives whether control flow or a call changed.
pub fn run(function: &mut Function, facts: &Facts) -> bool {
    let mut folder = Folder {
        function,
        facts,
        constants: Constants::default(),
        aliases: Vec::new(),
        changed: false,
    };
    for id in folder.function.blocks.ids() {
        let placeholder = Block::new(Frequency::Cold, Terminator::Unreachable);
        let mut block = std::mem::replace(&mut folder.function.blocks[id], placeholder);
        folder.block(&mut block);
        folder.function.blocks[id] = block;
    }

    let Folder { constants, aliases, changed, .. } = folder;
    constants.install(function);
    ssa::replace_values(function, aliases);
    changed
}

/// Constants that go at the start of a function, where everything can see them. They cost
/// nothing there, since the code generator makes a constant at each use.
#[derive(Default)]
pub struct Constants {
    values: FxHashMap<Constant, Value>,
    insts: Vec<Inst>,
}

impl Constants {
    pub fn get(&mut self, constant: Constant, function: &mut Function) -> Value {
        *self.values.entry(constant).or_insert_with(|| {
            let value = function.new_value();
            self.insts.push(Inst::new(value, Op::Const(constant), &[], None));
            value
        })
    }

    pub fn holds(&self, value: Value) -> bool {
        self.insts.binary_search_by_key(&value, |inst| inst.result).is_ok()
    }

    pub fn install(self, function: &mut Function) {
        function.blocks[BlockId::ENTRY].insts.splice(0..0, self.insts);
    }
}

struct Folder<'a> {
    function: &'a mut Function,
    facts: &'a Facts,
    constants: Constants,
    aliases: Vec<(Value, Value)>,
    changed: bool,
}

impl Folder<'_> {
    fn constant(&mut self, constant: Constant) -> Value {
        let value = self.constants.get(constant, self.function);
        self.function.set_type(value, self.facts.type_of(constant));
        value
    }

    fn block(&mut self, block: &mut Block) {
        let never_ends =
            |inst: &Inst| self.function.type_of(inst.result).is_never() && !block.checks(inst);
        match block.insts.iter().position(never_ends) {
            Some(last)
                if block.tail_call().is_none_or(|call| call.result != block.insts[last].result) =>
            {
                self.changed |= block.terminator != Terminator::Unreachable;
                block.insts.truncate(last + 1);
                block.terminator = Terminator::Unreachable;
            }
            _ => self.terminator(block),
        }

        // These results are tied to the terminator.
        let pinned = block
            .insts
            .last()
            .filter(|&last| block.checks(last) || block.tail_call().is_some())
            .map(|last| last.result);
        for value in block.definitions().filter(|&value| Some(value) != pinned) {
            if let Some(constant) = self.function.type_of(value).constant() {
                let constant = self.constant(constant);
                self.aliases.push((value, constant));
            }
        }

        for inst in std::mem::take(&mut block.insts) {
            self.inst(inst, &mut block.insts);
        }
    }

    fn terminator(&mut self, block: &mut Block) {
        let edges = block.terminator.edges();
        let open: Vec<usize> = (0..edges.len())
            .filter(|&index| is_open(block, index, &self.function.types, self.facts.ints))
            .collect();
        if open.len() == edges.len() {
            return;
        }
        let Some(&first) = open.first() else {
            block.terminator = Terminator::Unreachable;
            return;
        };

        let taken = edges[first].clone();
        if let Terminator::Switch(_, edges) = &mut block.terminator
            && open.len() > 1
        {
            let closed = edges
                .iter_mut()
                .enumerate()
                .filter(|(index, _)| open.binary_search(index).is_err());
            return closed.for_each(|(_, edge)| *edge = taken.clone());
        }

        if matches!(block.terminator, Terminator::Checked(..)) && first == 1 {
            block.insts.pop();
        }
        block.terminator = Terminator::Jump(taken);
        self.changed = true;
    }

    fn inst(&mut self, mut inst: Inst, out: &mut Vec<Inst>) {
        let operand = |index: usize| self.function.type_of(inst.args[index]);
        let is_constant = self.function.type_of(inst.result).constant().is_some();
        match inst.op {
            _ if !is_constant && gives_first_operand(&inst.op, operand) => {
                return self.aliases.push((inst.result, inst.args[0]));
            }
            Op::StoreGlobal(global) if !self.facts.globals[global].is_read => return,
            Op::Arith(arith) if both(operand(0), operand(1), kinds::INT) => {
                let cannot_fail = |op: &IntOp| {
                    !op.outcome(operand(0).range, operand(1).range, self.facts.ints).can_fail()
                };
                inst.op = arith.ints.filter(cannot_fail).map_or(inst.op.clone(), Op::Int);
            }
            Op::Compare(compare) if both(operand(0), operand(1), kinds::INT) => {
                inst.op = Op::CompareInts(compare.relation)
            }
            Op::Compare(compare) if is_by_identity(compare, operand(0), operand(1)) => {
                self.changed = true;
                inst.op = Op::Same;
                if compare.relation == Relation::NotEqual {
                    let same = self.function.new_value();
                    out.push(Inst { result: same, ..inst.clone() });
                    inst = Inst::new(inst.result, Op::Not, &[same], inst.site);
                }
            }
            Op::Same => {
                let lone_kinds = [kinds::NULL, kinds::UNDEFINED, kinds::UNSET];
                if let Some(side) = (0..2).find(|&side| lone_kinds.contains(&operand(side).kinds)) {
                    inst = Inst::new(
                        inst.result,
                        Op::Is(operand(side).kinds),
                        &[inst.args[1 - side]],
                        inst.site,
                    );
                }
            }
            Op::Call { tail } => self.call(&mut inst, tail, out),
            _ => {}
        }

        if let Op::CallDirect { function, .. } = inst.op {
            // Whatever the callee ignores need not be kept alive for it.
            for index in (0..HIDDEN_PARAMS)
                .filter(|&index| !self.facts.functions[function].uses_hidden[index])
            {
                inst.args[index] = self.constant(Constant::Null);
            }
        }
        out.push(inst);
    }

    fn call(&mut self, call: &mut Inst, tail: bool, out: &mut Vec<Inst>) {
        let Some(function) = self.function.type_of(call.args[0]).function() else { return };
        let arity = self.facts.functions[function].arity;
        if !arity.accepts(call.args.len() - HIDDEN_PARAMS) {
            return;
        }

        if arity == Arity::Variadic {
            let items: Vec<Value> = call.args.drain(HIDDEN_PARAMS..).collect();
            let op = if items.is_empty() {
                Op::Const(Constant::EmptyArray)
            } else {
                Op::New(Kind::ARRAY)
            };
            let array = self.function.new_value();
            out.push(Inst::new(array, op, &items, call.site));
            call.args.push(array);
        }
        call.op = Op::CallDirect { function, tail };
        self.changed = true;
    }
}

fn gives_first_operand(op: &Op, operand: impl Fn(usize) -> Type) -> bool {
    match *op {
        Op::Narrow(kinds) => operand(0).is(kinds),
        Op::Bound(range) => operand(0).range.within(range),
        Op::NarrowShape(shapes) => operand(0).has_shape(shapes),
        Op::Unary(Unary::ToFloat) => operand(0).is(kinds::FLOAT),
        Op::Same => {
            operand(0).is(kinds::BOOL) && operand(1).constant() == Some(Constant::Bool(true))
        }
        _ => false,
    }
}

fn is_by_identity(compare: Compare, left: Type, right: Type) -> bool {
    let is_identity = left.is(compare.by_identity) || right.is(compare.by_identity);
    compare.relation.is_equality()
        && (is_identity || both(left, right, kinds::BOOL) || both(left, right, kinds::SYMBOL))
}
