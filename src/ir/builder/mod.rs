//! How front ends write functions: with mutable variables, which become SSA values at the end.
//!
//! This file has variables, blocks and jumps. [`operations`] adds a shorthand for each common
//! instruction, and [`Control`] builds conditionals and loops out of closures.

mod control;
mod operations;

pub use control::{Control, LoopTargets};

use crate::ir::{
    Block, BlockId, Constant, Edge, Frequency, FuncId, Function, HIDDEN_PARAMS, Handler, Inst, Op,
    Position, Program, Sequence, Site, SiteId, Terminator, Value, operands, spill, ssa,
};
use rustc_hash::FxHashMap;
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::Kinds;
use tadka_abi::natives::Native;

/// Holds a value across blocks. It is unset until it is first set.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Variable(Value);

/// A block that every way into it brings a value to.
#[derive(Clone, Copy)]
pub struct Continuation {
    pub block: BlockId,
    pub value: Variable,
}

/// Writes the body of one function. It borrows nothing, so several can be open at once.
///
/// After a jump, return or throw, instructions go to a block that nothing reaches, and are dropped.
pub struct Builder {
    id: FuncId,
    function: Function,
    current: BlockId,
    handler: Option<BlockId>,
    site: Option<SiteId>,
    sites: FxHashMap<Position, SiteId>,
    variables: Vec<Value>,
}

impl Builder {
    pub fn new(program: &Program, id: FuncId) -> Builder {
        let declared = &program.functions[id];
        Builder {
            id,
            function: Function::new(declared.name.clone(), declared.arity),
            current: BlockId::ENTRY,
            handler: None,
            site: None,
            sites: FxHashMap::default(),
            variables: Vec::new(),
        }
    }

    /// Gives the declared function this body.
    pub fn finish(mut self, program: &mut Program) {
        self.variables.extend(spill::run(&mut self.function));
        ssa::construct(&mut self.function, &self.variables);
        operands::record_promises(&mut self.function, program);

        let declared = &mut program.functions[self.id];
        declared.blocks = self.function.blocks;
        declared.sites = self.function.sites;
        declared.value_count = self.function.value_count;
    }

    pub fn id(&self) -> FuncId {
        self.id
    }

    pub fn closure(&self) -> Value {
        self.function.params()[0]
    }

    pub fn context(&self) -> Value {
        self.function.params()[1]
    }

    pub fn params(&self) -> Vec<Value> {
        self.function.params()[HIDDEN_PARAMS..].to_vec()
    }

    pub fn param(&self, index: usize) -> Value {
        self.function.params()[HIDDEN_PARAMS + index]
    }

    /// Sets the position of the instructions that follow.
    pub fn at(&mut self, position: Position) {
        let new_site =
            || self.function.sites.push(Site { position, caller: None, inlined_from: None });
        self.site = Some(*self.sites.entry(position).or_insert_with(new_site));
    }

    pub fn emit(&mut self, op: Op, args: &[Value]) -> Value {
        self.function.append(self.current, op, args, self.site)
    }

    pub fn variable(&mut self) -> Variable {
        let value = self.function.new_value();
        self.variables.push(value);
        Variable(value)
    }

    pub fn variable_with(&mut self, value: Value) -> Variable {
        let variable = self.variable();
        self.set(variable, value);
        variable
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.emit(Op::Copy, &[variable.0])
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        let assignment = Inst::new(variable.0, Op::Copy, &[value], self.site);
        self.function.blocks[self.current].insts.push(assignment);
        if self.handler.is_some() {
            // A handler sees variables as they were at the start of the block that threw.
            self.continue_in_new_block();
        }
    }
}

/// Control flow.
impl Builder {
    pub fn block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(Frequency::Hot, Terminator::Unreachable))
    }

    /// A block that is unlikely to run. The optimiser speculates that it does not, so what it does
    /// spoils no type in the code after it. Blocks that only cold ones reach are cold too.
    pub fn cold_block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(Frequency::Cold, Terminator::Unreachable))
    }

    /// Makes an empty block the one that instructions go to, under the present handler.
    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
        self.function.blocks[block].handler =
            self.handler.map(|target| Handler { edge: target.into(), outer_frames: 0 });
    }

    /// Marks the code that follows as unlikely to run.
    pub fn continue_cold(&mut self) {
        let cold = self.cold_block();
        self.jump_and_enter(cold);
    }

    pub fn continuation(&mut self) -> Continuation {
        Continuation { block: self.block(), value: self.variable() }
    }

    /// Enters a continuation, and gives the value that was brought to it.
    pub fn resume(&mut self, continuation: Continuation) -> Value {
        self.enter(continuation.block);
        self.get(continuation.value)
    }

    pub fn handler(&self) -> Option<BlockId> {
        self.handler
    }

    /// Sends whatever is thrown from here on to a block that starts with [`Op::Caught`], and that
    /// nothing jumps to.
    pub fn set_handler(&mut self, handler: Option<BlockId>) {
        if self.handler != handler {
            self.handler = handler;
            self.continue_in_new_block();
        }
    }

    fn continue_in_new_block(&mut self) {
        let next = self.block();
        self.jump_and_enter(next);
    }

    fn terminate(&mut self, terminator: Terminator) {
        self.function.blocks[self.current].terminator = terminator;
        self.current = self.block();
    }

    pub fn jump(&mut self, target: BlockId) {
        self.terminate(Terminator::Jump(target.into()));
    }

    pub fn jump_and_enter(&mut self, target: BlockId) {
        self.function.blocks[self.current].terminator = Terminator::Jump(target.into());
        self.enter(target);
    }

    pub fn jump_with(&mut self, target: Continuation, value: Value) {
        self.set(target.value, value);
        self.jump(target.block);
    }

    /// Leaves for a block if the condition is `true`, and otherwise carries on.
    pub fn jump_if(&mut self, condition: Value, target: BlockId) {
        let next = self.block();
        self.branch(condition, target, next);
        self.enter(next);
    }

    /// Goes to `then` if the condition is `true`, and to `otherwise` for any other value.
    pub fn branch(&mut self, condition: Value, then: BlockId, otherwise: BlockId) {
        self.terminate(Terminator::Branch(condition, [then.into(), otherwise.into()]));
    }

    /// Carries on if the condition is `true`, and otherwise leaves for a block.
    pub fn require(&mut self, condition: Value, otherwise: BlockId) {
        let next = self.block();
        self.branch(condition, next, otherwise);
        self.enter(next);
    }

    /// Carries on if the value is of one of these kinds, and otherwise leaves for a block.
    pub fn require_kind(&mut self, value: Value, kinds: impl Into<Kinds>, otherwise: BlockId) {
        let is = self.is(value, kinds);
        self.require(is, otherwise);
    }

    /// Carries on if an int is an index of a sequence, and otherwise leaves for a block.
    pub fn require_index(&mut self, of: Sequence, cell: Value, index: Value, otherwise: BlockId) {
        let length = self.length(of, cell);
        self.require_in_bounds(index, length, otherwise);
    }

    /// Carries on if an int is at least 0 and less than a length, and otherwise leaves for a block.
    pub fn require_in_bounds(&mut self, index: Value, length: Value, otherwise: BlockId) {
        let inside = self.in_bounds(index, length);
        self.require(inside, otherwise);
    }

    /// Goes to the target that an int picks.
    pub fn switch(&mut self, index: Value, targets: &[BlockId], otherwise: BlockId) {
        let edges = targets.iter().copied().chain([otherwise]).map(Edge::from).collect();
        self.terminate(Terminator::Switch(index, edges));
    }

    pub fn ret(&mut self, value: Value) {
        self.terminate(Terminator::Return(value));
    }

    pub fn return_constant(&mut self, constant: Constant) {
        let constant = self.constant(constant);
        self.ret(constant);
    }

    pub fn return_native(&mut self, native: &'static Native, args: &[Value]) {
        let result = self.native(native, args);
        self.ret(result);
    }

    /// Calls a runtime function that always throws or exits, which makes this a cold path.
    pub fn raise(&mut self, native: &'static Native, args: &[Value]) {
        self.continue_cold();
        self.native(native, args);
        self.unreachable();
    }

    pub fn throw(&mut self, value: Value, mode: ThrowMode) {
        self.terminate(Terminator::Throw { value, mode, site: self.site });
    }

    /// Ends a block whose end cannot be reached, as after a runtime function that always throws.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }
}
