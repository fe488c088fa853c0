//! How front ends write functions: with mutable variables, which become SSA values at the end.

use super::{
    Arith, Block, BlockId, Compare, Constant, Edge, FuncId, Function, GlobalId, HIDDEN_PARAMS,
    Handler, Heat, Inst, IntOp, Op, Position, Program, Relation, Sequence, Site, SiteId,
    Terminator, Value, spill, ssa,
};
use rustc_hash::FxHashMap;
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::{Kind, Kinds};
use tadka_abi::natives::Native;

/// Holds a value across blocks. It is unset until it is first set.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Variable(Value);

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
        self.function.blocks.push(Block::new(Heat::Hot, Terminator::Unreachable))
    }

    /// A block that is unlikely to run. The optimiser bets that it does not, so that what it does
    /// spoils no type in the code after it. Blocks that only cold ones reach are cold too.
    pub fn cold_block(&mut self) -> BlockId {
        self.function.blocks.push(Block::new(Heat::Cold, Terminator::Unreachable))
    }

    /// Makes an empty block the one that instructions go to, under the present handler.
    pub fn enter(&mut self, block: BlockId) {
        self.current = block;
        self.function.blocks[block].handler =
            self.handler.map(|target| Handler { edge: target.into(), outer_frames: 0 });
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
        let length = self.emit(Op::Length(of), &[cell]);
        let inside = self.emit(Op::InBounds, &[index, length]);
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

    pub fn throw(&mut self, value: Value, mode: ThrowMode) {
        self.terminate(Terminator::Throw { value, mode, site: self.site });
    }

    /// Ends a block whose end cannot be reached, as after a runtime function that always throws.
    pub fn unreachable(&mut self) {
        self.terminate(Terminator::Unreachable);
    }
}

/// Shorthands for common operations. [`Op`] says what each needs.
impl Builder {
    pub fn constant(&mut self, constant: Constant) -> Value {
        self.emit(Op::Const(constant), &[])
    }

    pub fn null(&mut self) -> Value {
        self.constant(Constant::Null)
    }

    pub fn bool(&mut self, truth: bool) -> Value {
        self.constant(Constant::Bool(truth))
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.constant(Constant::Int(number))
    }

    pub fn float(&mut self, number: f64) -> Value {
        self.constant(Constant::float(number))
    }

    pub fn is(&mut self, value: Value, kinds: impl Into<Kinds>) -> Value {
        self.emit(Op::Is(kinds.into()), &[value])
    }

    /// Promises that a value is of one of these kinds.
    pub fn assume(&mut self, value: Value, kinds: impl Into<Kinds>) -> Value {
        self.emit(Op::Narrow(kinds.into()), &[value])
    }

    /// Whether a value is a constant that is not a number.
    pub fn is_constant(&mut self, value: Value, constant: Constant) -> Value {
        let constant = self.constant(constant);
        self.emit(Op::Same, &[value, constant])
    }

    pub fn not(&mut self, truth: Value) -> Value {
        self.emit(Op::Not, &[truth])
    }

    pub fn arith(&mut self, operator: Arith, left: Value, right: Value) -> Value {
        self.emit(Op::Arith(operator), &[left, right])
    }

    pub fn compare(&mut self, comparison: Compare, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(comparison), &[left, right])
    }

    /// Nothing checks the result. Unless the program's ints wrap, the caller must know that it is
    /// within their range: the optimiser takes one that is not as proof that the code never runs.
    pub fn int_op(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        self.emit(Op::Int(op), &[left, right])
    }

    pub fn compare_ints(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        self.emit(Op::CompareInts(relation), &[left, right])
    }

    pub fn load_global(&mut self, global: GlobalId) -> Value {
        self.emit(Op::LoadGlobal(global), &[])
    }

    pub fn store_global(&mut self, global: GlobalId, value: Value) {
        self.emit(Op::StoreGlobal(global), &[value]);
    }

    pub fn array(&mut self, items: &[Value]) -> Value {
        match items {
            [] => self.constant(Constant::EmptyArray),
            _ => self.emit(Op::New(Kind::ARRAY), items),
        }
    }

    /// One of the values that the running closure captured.
    pub fn capture(&mut self, index: usize) -> Value {
        self.emit(Op::Capture(self.id, index as u32), &[self.closure()])
    }

    pub fn native(&mut self, native: &'static Native, args: &[Value]) -> Value {
        self.emit(Op::Native(native), args)
    }

    pub fn call(&mut self, callee: Value, context: Value, args: &[Value]) -> Value {
        self.emit(Op::Call { tail: false }, &[&[callee, context], args].concat())
    }

    /// Calls, and returns the result without keeping this frame.
    pub fn tail_call(&mut self, callee: Value, context: Value, args: &[Value]) {
        let result = self.emit(Op::Call { tail: true }, &[&[callee, context], args].concat());
        self.ret(result);
    }

    pub fn call_direct(
        &mut self,
        function: FuncId,
        closure: Value,
        context: Value,
        args: &[Value],
    ) -> Value {
        self.emit(Op::CallDirect { function, tail: false }, &[&[closure, context], args].concat())
    }

    /// Calls a function that looks at neither its closure nor its context.
    pub fn call_helper(&mut self, function: FuncId, args: &[Value]) -> Value {
        let null = self.null();
        self.call_direct(function, null, null, args)
    }
}
