//! Puts guards into the fast version, and changes its instructions to rely on them.

use super::guard::{Guard, Rewrite, Speculation, Test};
use crate::ir::{
    Block, BlockId, Constant, DataId, Edge, Frequency, Function, Inst, Op, SiteId, Terminator,
    Unary, Value,
};
use crate::opt::analysis::facts::Facts;
use crate::opt::transform::devirtualise;
use tadka_abi::kinds;

/// A way to `passed` if every guard holds, and otherwise to `failed`.
pub fn test_all(function: &mut Function, guards: &[Guard], passed: Edge, failed: BlockId) -> Edge {
    let first = function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable));
    let mut writer = Writer { function, current: first, exit: failed, site: None };
    guards.iter().for_each(|&guard| writer.require(guard));
    writer.function.blocks[writer.current].terminator = Terminator::Jump(passed);
    first.into()
}

/// Guards and rewrites the first instruction of a block.
pub fn first_inst(
    function: &mut Function,
    id: BlockId,
    speculation: Speculation,
    exit: BlockId,
    facts: &Facts,
) {
    let site = function.blocks[id].insts.first().and_then(|inst| inst.site);
    let mut writer = Writer { function, current: id, exit, site };
    let body = writer.function.split_block(id, 0);
    speculation.guards.iter().for_each(|&guard| writer.require(guard));

    match speculation.rewrite {
        Rewrite::None => {}
        Rewrite::Checked(op) => {
            let rest = writer.function.split_block(body, 1);
            let block = &mut writer.function.blocks[body];
            block.insts[0].op = Op::Int(op);
            block.terminator =
                Terminator::Checked(block.insts[0].result, [rest.into(), exit.into()]);
        }
        Rewrite::AsFloats => {
            let operands = writer.first(body).args.clone();
            let floats =
                operands.iter().map(|&it| writer.emit(Op::Unary(Unary::ToFloat), &[it])).collect();
            writer.first(body).args = floats;
        }
        Rewrite::Fallback(callee) => devirtualise::call_fallback(writer.function, body, 0, callee),
        Rewrite::Inherited(prototypes) => {
            let object = writer.first(body).args[0];
            writer.first(body).args[0] = writer.require_prototypes(object, &prototypes);
        }
        Rewrite::Absent(prototypes) => {
            let object = writer.first(body).args[0];
            let last = writer.require_prototypes(object, &prototypes);
            let end = writer.emit(Op::Link, &[last]);
            writer.require(Guard { value: end, test: Test::Kinds(kinds::NULL) });

            let absent = facts.absent_field.expect("only then is a field known to be absent");
            let read = writer.first(body);
            *read = Inst::new(read.result, Op::Const(absent), &[], None);
        }
    }

    if let Some(test) = speculation.result {
        writer.read_slot(body, test);
    }
    writer.function.blocks[writer.current].terminator = Terminator::Jump(body.into());
}

/// Writes the code that goes before an instruction.
struct Writer<'a> {
    function: &'a mut Function,
    current: BlockId,
    exit: BlockId,
    site: Option<SiteId>,
}

impl Writer<'_> {
    fn first(&mut self, id: BlockId) -> &mut Inst {
        &mut self.function.blocks[id].insts[0]
    }

    fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        self.function.append(self.current, op, args, self.site)
    }

    fn require(&mut self, Guard { value, test }: Guard) {
        let next = self.new_block();
        let holds = match test {
            Test::Kinds(kinds) => self.emit(Op::Is(kinds), &[value]),
            Test::Shapes(shapes) => self.emit(Op::HasShape(shapes), &[value]),
            Test::Same(constant) => {
                let constant = self.emit(Op::Const(constant), &[]);
                self.emit(Op::Same, &[value, constant])
            }
            Test::FloatOr(other) => {
                let (is_int, second) = (self.emit(Op::Is(kinds::INT), &[value]), self.new_block());
                self.branch(is_int, [second, next], second);
                self.emit(Op::Is(kinds::FLOAT), &[other])
            }
        };
        self.branch(holds, [next, self.exit], next);
    }

    fn new_block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable))
    }

    fn branch(&mut self, condition: Value, targets: [BlockId; 2], then_write: BlockId) {
        self.function.blocks[self.current].terminator =
            Terminator::Branch(condition, targets.map(Edge::from));
        self.current = then_write;
    }

    /// Gives the last of them.
    fn require_prototypes(&mut self, mut object: Value, prototypes: &[DataId]) -> Value {
        for prototype in prototypes.iter().map(|&id| Constant::Data(id)) {
            let link = self.emit(Op::Link, &[object]);
            self.require(Guard { value: link, test: Test::Same(prototype) });
            object = self.emit(Op::Const(prototype), &[]);
        }
        object
    }

    /// Takes the field that a block starts by reading straight from its slot.
    fn read_slot(&mut self, body: BlockId, test: Test) {
        let mut read = self.function.blocks[body].insts.remove(0);
        if let Op::GetField(key) = read.op {
            read.op = Op::OwnField(key);
        }
        let value = read.result;
        self.function.blocks[self.current].insts.push(read);
        self.require(Guard { value, test });
    }
}
