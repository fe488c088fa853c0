//! Functions, blocks and instructions.

use super::cfg::{Cfg, Incoming};
use super::{BlockId, Constant, FileId, Id, IdVec, Op, SiteId, Type, Value, ssa};
use smallvec::SmallVec;
use std::sync::Arc;
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::Kinds;

/// Every function's first two parameters: its own closure, and a *context* that its caller
/// chooses, such as Neko's `this`.
pub const HIDDEN_PARAMS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arity {
    /// At most [`MAX_ARITY`](tadka_abi::cell::MAX_ARITY).
    Exactly(usize),
    /// The function has one parameter: a new array of all the arguments.
    Variadic,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        self == Arity::Variadic || self == Arity::Exactly(count)
    }

    pub fn param_count(self) -> usize {
        match self {
            Arity::Exactly(count) => count,
            Arity::Variadic => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
}

/// Where an instruction came from.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Site {
    pub position: Position,
    /// The call that was inlined to bring it here.
    pub caller: Option<SiteId>,
    /// The name of the function that it was written in, if it was inlined.
    pub inlined_from: Option<Arc<str>>,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Inst {
    pub result: Value,
    pub op: Op,
    pub args: SmallVec<[Value; 4]>,
    pub site: Option<SiteId>,
}

impl Inst {
    pub fn new(result: Value, op: Op, args: &[Value], site: Option<SiteId>) -> Inst {
        Inst { result, op, args: args.into(), site }
    }
}

/// A way into a block, with a value for each of its parameters.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Edge {
    pub target: BlockId,
    pub args: Vec<Value>,
}

impl From<BlockId> for Edge {
    fn from(target: BlockId) -> Edge {
        Edge { target, args: Vec::new() }
    }
}

/// Where a block goes if anything in it throws.
///
/// The edge leaves from the *start* of the block, so neither its arguments nor the code that it
/// leads to may use the results of the block's instructions. No other kind of edge leads to its
/// target.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Handler {
    pub edge: Edge,
    /// How many inlined calls enclose the function that catches.
    pub outer_frames: u32,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the value is `true`, and the second for any other value.
    Branch(Value, [Edge; 2]),
    /// Takes the edge that an int picks, or the last one if it picks none.
    Switch(Value, Vec<Edge>),
    /// The value is that of the block's last instruction, an [`Op::Int`]. Takes the second edge,
    /// where it is meaningless, if the operation would have gone to a fallback.
    Checked(Value, [Edge; 2]),
    Return(Value),
    Throw {
        value: Value,
        mode: ThrowMode,
        site: Option<SiteId>,
    },
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_ref(edge),
            Terminator::Branch(_, edges) | Terminator::Checked(_, edges) => edges,
            Terminator::Switch(_, edges) => edges,
            _ => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_mut(edge),
            Terminator::Branch(_, edges) | Terminator::Checked(_, edges) => edges,
            Terminator::Switch(_, edges) => edges,
            _ => &mut [],
        }
    }

    pub fn operand(&self) -> Option<Value> {
        use Terminator::*;
        match *self {
            Branch(value, _) | Switch(value, _) | Checked(value, _) => Some(value),
            Return(value) | Throw { value, .. } => Some(value),
            Jump(_) | Unreachable => None,
        }
    }

    pub fn operand_mut(&mut self) -> Option<&mut Value> {
        use Terminator::*;
        match self {
            Branch(value, _) | Switch(value, _) | Checked(value, _) => Some(value),
            Return(value) | Throw { value, .. } => Some(value),
            Jump(_) | Unreachable => None,
        }
    }

    /// The operand, then the arguments of every edge.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let args = self.edges().iter().flat_map(|edge| edge.args.iter().copied());
        self.operand().into_iter().chain(args)
    }

    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        if let Some(operand) = self.operand_mut() {
            *operand = map(*operand);
        }
        for arg in self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args) {
            *arg = map(*arg);
        }
    }
}

/// How often a block is likely to run when its function does, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Frequency {
    Hot,
    /// Runs in place of hot code, after a guard has failed.
    Warm,
    /// Runs at most once in the whole run of the program.
    Once,
    /// Is unlikely to run at all.
    Cold,
}

impl Frequency {
    /// Whether the block is off the path that the function usually takes.
    pub fn is_unusual(self) -> bool {
        matches!(self, Frequency::Warm | Frequency::Cold)
    }

    pub fn may_repeat(self) -> bool {
        matches!(self, Frequency::Hot | Frequency::Warm)
    }
}

/// How much compile time and space a function is worth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Tier {
    /// Calls the runtime for each operation whose operands are not proven.
    Compact,
    /// Has inline fast paths.
    Baseline,
    /// Is also inlined into, speculated on and specialised.
    Optimised,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Block {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    pub handler: Option<Handler>,
    pub frequency: Frequency,
}

impl Block {
    pub fn new(frequency: Frequency, terminator: Terminator) -> Block {
        Block { params: Vec::new(), insts: Vec::new(), terminator, handler: None, frequency }
    }

    /// The terminator's edges, then the handler's.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = &Edge> {
        self.terminator.edges().iter().chain(self.handler.as_ref().map(|handler| &handler.edge))
    }

    pub fn edges_mut(&mut self) -> impl Iterator<Item = &mut Edge> {
        let handler = self.handler.as_mut().map(|handler| &mut handler.edge);
        self.terminator.edges_mut().iter_mut().chain(handler)
    }

    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().copied().chain(self.insts.iter().map(|inst| inst.result))
    }

    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let handler = self.handler.iter().flat_map(|handler| &handler.edge.args);
        let operands = self.insts.iter().flat_map(|inst| &inst.args);
        handler.chain(operands).copied().chain(self.terminator.uses())
    }

    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        let handler = self.handler.iter_mut().flat_map(|handler| &mut handler.edge.args);
        for arg in handler.chain(self.insts.iter_mut().flat_map(|inst| &mut inst.args)) {
            *arg = map(*arg);
        }
        self.terminator.map_uses(map);
    }

    /// Renames definitions as well as uses.
    pub fn map_values(&mut self, map: impl Fn(Value) -> Value) {
        let results = self.insts.iter_mut().map(|inst| &mut inst.result);
        self.params.iter_mut().chain(results).for_each(|value| *value = map(*value));
        self.map_uses(map);
    }

    /// The value and the kinds, if the block ends by testing and branching on them.
    pub fn kind_test(&self) -> Option<(Value, Kinds)> {
        let Terminator::Branch(condition, _) = self.terminator else { return None };
        let test = self.insts.iter().rfind(|inst| inst.result == condition)?;
        let Op::Is(kinds) = test.op else { return None };
        Some((test.args[0], kinds))
    }

    /// Whether the block does nothing but its [`Block::kind_test`].
    pub fn only_tests_kinds(&self) -> bool {
        let is_test = |inst: &Inst| inst.op.is_alias() || matches!(inst.op, Op::Is(_));
        self.insts.iter().all(is_test) && self.kind_test().is_some()
    }

    /// Whether the terminator asks if this instruction failed.
    pub fn checks(&self, inst: &Inst) -> bool {
        matches!(self.terminator, Terminator::Checked(value, _) if value == inst.result)
    }

    /// The last instruction, if it is a tail call that can take the place of this frame.
    pub fn tail_call(&self) -> Option<&Inst> {
        let last = self.insts.last()?;
        let returned = self.terminator == Terminator::Return(last.result);
        (returned && last.op.is_tail_call() && self.handler.is_none()).then_some(last)
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Function {
    /// As the source calls it. Names need not be distinct.
    pub name: String,
    pub arity: Arity,
    /// Goes in the header of each closure, for the language's runtime to read.
    pub tag: u16,
    /// What the runtime's `Function::info` gives for closures of this function.
    pub info: Option<Constant>,
    /// Spells out a primitive of the language, such as indexing. It has no positions of its own
    /// and does not recurse; hot code always inlines it, and other code shares it.
    pub is_helper: bool,
    /// Only direct calls reach it, so it takes and returns values in whatever form suits `types`.
    pub is_specialised: bool,
    pub tier: Tier,
    /// In reverse postorder between passes. No edge leads to [`BlockId::ENTRY`], whose parameters
    /// are the function's.
    pub blocks: IdVec<BlockId, Block>,
    pub sites: IdVec<SiteId, Site>,
    pub value_count: usize,
    /// What is proven about each value. It may stop short, or be empty.
    pub types: IdVec<Value, Type>,
    /// What is proven about the parameters. It may be empty.
    pub param_types: Vec<Type>,
    /// What is proven about the values that its closures hold. It may stop short.
    pub capture_types: Vec<Type>,
    /// What is proven about the result.
    pub result: Type,
}

impl Function {
    /// A function whose body is yet to come.
    pub fn new(name: String, arity: Arity) -> Function {
        let value_count = HIDDEN_PARAMS + arity.param_count();
        let mut entry = Block::new(Frequency::Hot, Terminator::Unreachable);
        entry.params = (0..value_count).map(Value::new).collect();
        Function {
            name,
            arity,
            tag: 0,
            info: None,
            is_helper: false,
            is_specialised: false,
            tier: Tier::Baseline,
            blocks: vec![entry].into(),
            sites: IdVec::default(),
            value_count,
            types: IdVec::default(),
            param_types: Vec::new(),
            capture_types: Vec::new(),
            result: Type::ANY,
        }
    }

    /// The name without the kinds of arguments that a specialised version adds to it.
    pub fn source_name(&self) -> &str {
        self.name
            .rsplit_once('(')
            .filter(|_| self.is_specialised)
            .map_or(&self.name, |(name, _)| name)
    }

    /// The hidden parameters, then the others.
    pub fn params(&self) -> &[Value] {
        &self.blocks[BlockId::ENTRY].params
    }

    pub fn new_value(&mut self) -> Value {
        self.value_count += 1;
        Value::new(self.value_count - 1)
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.types.get(value).copied().unwrap_or(Type::ANY)
    }

    pub fn set_type(&mut self, value: Value, proven: Type) {
        while self.types.len() <= value.index() {
            self.types.push(Type::ANY);
        }
        self.types[value] = proven;
    }

    pub fn edge(&self, incoming: Incoming) -> &Edge {
        self.blocks[incoming.from].edges().nth(incoming.index).expect("the graph is current")
    }

    pub fn has_loop(&self) -> bool {
        self.blocks.iter().any(|(id, block)| block.edges().any(|edge| edge.target <= id))
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.items().iter().flat_map(|block| &block.insts)
    }

    /// The instruction that defines each value; none for a parameter.
    pub fn definitions(&self) -> IdVec<Value, Option<&Inst>> {
        let mut definitions = IdVec::filled(None, self.value_count);
        for inst in self.insts() {
            definitions[inst.result] = Some(inst);
        }
        definitions
    }

    /// For each value, the one that it is a narrowed or hinted form of, or else itself.
    pub fn alias_roots(&self) -> IdVec<Value, Value> {
        let mut roots: IdVec<Value, Value> = (0..self.value_count).map(Value::new).collect();
        for id in Cfg::new(self).order {
            for inst in self.blocks[id].insts.iter().filter(|inst| inst.op.is_alias()) {
                roots[inst.result] = roots[inst.args[0]];
            }
        }
        roots
    }

    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        for block in self.blocks.items_mut() {
            block.map_uses(&mut map);
        }
    }

    /// Takes out each [`Op::Expect`], which hides from passes that two values are one.
    pub fn drop_hints(&mut self) {
        let mut hints = Vec::new();
        for block in self.blocks.items_mut() {
            let dropped = block.insts.extract_if(.., |inst| matches!(inst.op, Op::Expect(_)));
            hints.extend(dropped.map(|inst| (inst.result, inst.args[0])));
        }
        if !hints.is_empty() {
            ssa::replace_values(self, hints);
        }
    }

    /// Adds an instruction to the end of a block.
    pub fn append(
        &mut self,
        block: BlockId,
        op: Op,
        args: &[Value],
        site: Option<SiteId>,
    ) -> Value {
        let result = self.new_value();
        self.blocks[block].insts.push(Inst::new(result, op, args, site));
        result
    }

    /// Moves the instructions from `index` on to a new block, which the old one jumps to.
    pub fn split_block(&mut self, id: BlockId, index: usize) -> BlockId {
        let rest = BlockId::new(self.blocks.len());
        let block = &mut self.blocks[id];
        let tail = Block {
            params: Vec::new(),
            insts: block.insts.split_off(index),
            terminator: std::mem::replace(&mut block.terminator, Terminator::Jump(rest.into())),
            handler: block.handler.clone(),
            frequency: block.frequency,
        };
        self.blocks.push(tail)
    }

    /// Puts a new, empty block on one of a terminator's edges.
    pub fn split_edge(&mut self, from: BlockId, index: usize) -> BlockId {
        let middle = BlockId::new(self.blocks.len());
        let edge = &mut self.blocks[from].terminator.edges_mut()[index];
        let onward = std::mem::replace(edge, middle.into());
        let frequency = self.blocks[from].frequency.max(self.blocks[onward.target].frequency);
        self.blocks.push(Block::new(frequency, Terminator::Jump(onward)))
    }

    /// The site and those of its inlined callers, innermost first.
    pub fn site_chain(&self, site: Option<SiteId>) -> impl Iterator<Item = SiteId> {
        std::iter::successors(site, |&site| self.sites[site].caller)
    }
}
