//! Runs the top level of a program in the abstract, to see what objects it makes and what goes in them.
//!
//! A class-based language on a prototype-based one builds its packages, classes and prototypes in
//! straight-line code. That starts with a *prelude*: the stretch of `main` before any code can run
//! that might see a global or one of those objects. Calls do not end it, as long as all that they
//! are given is *harmless*, such as a string or a function that mentions no global. Within the
//! prelude the analysis is exact. After it, what it says is only likely.

use super::reach::Item;
use crate::ir::{
    Arith, Block, BlockId, Callee, Compare, Constant, Function, GlobalId, IdVec, Inst, Op, Program,
    Terminator, Value, id_types,
};
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::fields::Key;

id_types! {
    /// An object that `main` makes at most once.
    Singleton "o",
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Content {
    Constant(Constant),
    Object(Singleton),
    /// It leads to no singleton, and to no code that could find one.
    Harmless,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Variable {
    Global(GlobalId),
    Field(Singleton, Key),
    Prototype(Singleton),
}

pub struct Store {
    /// By its result. An allocation stores the first values of its object.
    pub inst: Value,
    pub variable: Variable,
    pub value: Value,
    pub content: Content,
    /// Whether nothing can tell if it is made before the program starts, given the same of the
    /// stores to this variable before it.
    pub is_unobserved: bool,
}

#[derive(Default)]
pub struct TopLevel {
    /// The result of each one's allocation.
    pub objects: IdVec<Singleton, Value>,
    /// In the order in which they run.
    pub stores: Vec<Store>,
    /// Each load in the prelude, with the value that it reads.
    pub forwarded: Vec<(Value, Value)>,
    contents: FxHashMap<Value, Content>,
    /// As an index of `stores`.
    latest: FxHashMap<Variable, usize>,
}

/// A guessed chain of prototypes may be a cycle.
const LONGEST_CHAIN: usize = 64;

impl TopLevel {
    pub fn new(program: &Program) -> TopLevel {
        let main = &program.functions[program.main];
        let mut walk = Walk {
            program,
            main,
            top: TopLevel::default(),
            is_in_prelude: true,
            is_certain: true,
            read_early: FxHashSet::default(),
        };
        // The runtime passes `main` nothing that is the program's.
        walk.top.contents.extend(main.params()[1..].iter().map(|&it| (it, Content::Harmless)));
        walk.run();
        walk.top
    }

    /// What a variable holds in the end.
    pub fn held_by(&self, variable: Variable) -> Option<Content> {
        self.latest.get(&variable).map(|&index| self.stores[index].content)
    }

    /// Of a value of `main`.
    pub fn content(&self, value: Value) -> Content {
        self.contents.get(&value).copied().unwrap_or(Content::Unknown)
    }

    pub fn prototype(&self, object: Singleton) -> Option<Singleton> {
        match self.held_by(Variable::Prototype(object))? {
            Content::Object(prototype) => Some(prototype),
            _ => None,
        }
    }

    /// An object, and then its prototypes.
    pub fn chain(&self, object: Singleton) -> impl Iterator<Item = Singleton> {
        std::iter::successors(Some(object), |&it| self.prototype(it)).take(LONGEST_CHAIN)
    }

    pub fn field(&self, object: Content, key: Key) -> Option<Content> {
        let Content::Object(object) = object else { return None };
        self.chain(object).find_map(|holder| self.held_by(Variable::Field(holder, key)))
    }
}

struct Walk<'a> {
    program: &'a Program,
    main: &'a Function,
    top: TopLevel,
    is_in_prelude: bool,
    /// Whether the present block runs to its end, unless the program ends.
    is_certain: bool,
    /// The globals that the prelude read before it set them.
    read_early: FxHashSet<GlobalId>,
}

impl Walk<'_> {
    fn run(&mut self) {
        let blocks = &self.main.blocks;
        // For a loop's header, the last block that leads back to it.
        let mut loop_ends = IdVec::filled(None, blocks.len());
        for (id, block) in blocks.iter() {
            block
                .edges()
                .filter(|edge| edge.target <= id)
                .for_each(|edge| loop_ends[edge.target] = Some(id));
        }

        let (mut looping_until, mut furthest_target) = (None, BlockId::ENTRY);
        for (id, block) in blocks.iter() {
            looping_until = looping_until.max(loop_ends[id]);
            if looping_until >= Some(id) {
                self.is_in_prelude = false;
            } else if !self.is_dead_end(block) {
                self.is_certain = furthest_target <= id && block.handler.is_none();
                self.block(block);
            }
            let targets = block.edges().map(|edge| edge.target);
            furthest_target = targets
                .filter(|&it| !self.is_dead_end(&blocks[it]))
                .fold(furthest_target, Ord::max);
        }
    }

    /// Whether a block only ends the program, with an error that is made of constants.
    fn is_dead_end(&self, block: &Block) -> bool {
        let is_blind = |inst: &Inst| match inst.op {
            Op::Native(_) => inst.args.iter().all(|&arg| self.is_harmless(self.top.content(arg))),
            ref op => op.is_alias(),
        };
        block.terminator == Terminator::Unreachable
            && block.handler.is_none()
            && block.insts.iter().all(is_blind)
    }

    fn block(&mut self, block: &Block) {
        for inst in &block.insts {
            let content = self.inst(inst);
            self.top.contents.insert(inst.result, content);
        }

        if let Terminator::Throw { value, .. } = block.terminator {
            self.is_in_prelude &= self.is_harmless(self.top.content(value));
        }
        for edge in block.edges() {
            for (&param, &arg) in self.main.blocks[edge.target].params.iter().zip(&edge.args) {
                let arriving = self.top.content(arg);
                let joined = match self.top.contents.get(&param) {
                    None => arriving,
                    Some(&other) if other == arriving => arriving,
                    Some(&other) => self.made_of(&[other, arriving]),
                };
                self.top.contents.insert(param, joined);
            }
        }
    }

    fn inst(&mut self, inst: &Inst) -> Content {
        let args: Vec<Content> = inst.args.iter().map(|&arg| self.top.content(arg)).collect();
        match (&inst.op, args.first()) {
            (&Op::Const(constant), _) => return Content::Constant(constant),
            (op, Some(&operand)) if op.is_alias() => return operand,
            (Op::Is(_) | Op::Same | Op::Not, _) => return Content::Harmless,
            (Op::New(_), _) => return self.made_of(&args),
            (Op::NewClosure(_), _) => return self.made_of(&[args, code_run_by(&inst.op)].concat()),
            (Op::NewObject { keys, .. }, _) => return self.allocate(inst, keys),

            (&Op::LoadGlobal(global), _) => return self.load_global(inst, global),
            (&Op::GetField(key), Some(&object @ Content::Object(own))) => {
                self.is_in_prelude &= self.forward(inst, Variable::Field(own, key));
                return self.top.field(object, key).unwrap_or(Content::Unknown);
            }

            (&Op::StoreGlobal(global), _) => self.store(inst, Variable::Global(global), 0),
            (&Op::SetField(key), Some(&Content::Object(object))) => {
                self.store(inst, Variable::Field(object, key), 1)
            }
            (Op::SetPrototype, Some(&Content::Object(object))) => {
                self.store(inst, Variable::Prototype(object), 1)
            }

            _ => {
                let result = self.made_of(&[args, code_run_by(&inst.op)].concat());
                self.is_in_prelude &= result == Content::Harmless;
                return result;
            }
        }
        Content::Constant(Constant::Null)
    }

    fn allocate(&mut self, inst: &Inst, keys: &[Key]) -> Content {
        let object = self.top.objects.push(inst.result);
        let fields = keys.iter().map(|&key| Variable::Field(object, key));
        for (index, variable) in [Variable::Prototype(object)].into_iter().chain(fields).enumerate()
        {
            self.record(inst, variable, index, true);
        }
        Content::Object(object)
    }

    fn load_global(&mut self, inst: &Inst, global: GlobalId) -> Content {
        if !self.forward(inst, Variable::Global(global)) {
            self.read_early.insert(global);
        }
        let initial = Content::Constant(self.program.globals[global].initial);
        self.top.held_by(Variable::Global(global)).unwrap_or(initial)
    }

    /// Gives whether the variable has been set.
    fn forward(&mut self, load: &Inst, variable: Variable) -> bool {
        let Some(&index) = self.top.latest.get(&variable) else { return false };
        if self.is_in_prelude {
            self.top.forwarded.push((load.result, self.top.stores[index].value));
        }
        true
    }

    fn store(&mut self, inst: &Inst, variable: Variable, operand: usize) {
        self.is_in_prelude &= self.is_certain;
        let was_read = matches!(variable, Variable::Global(it) if self.read_early.contains(&it));
        self.record(inst, variable, operand, self.is_in_prelude && !was_read);
    }

    fn record(&mut self, inst: &Inst, variable: Variable, operand: usize, is_unobserved: bool) {
        let (value, top) = (inst.args[operand], &mut self.top);
        top.latest.insert(variable, top.stores.len());
        let content = top.content(value);
        top.stores.push(Store { inst: inst.result, variable, value, content, is_unobserved });
    }

    fn made_of(&self, parts: &[Content]) -> Content {
        let is_harmless = self.is_in_prelude && parts.iter().all(|&part| self.is_harmless(part));
        if is_harmless { Content::Harmless } else { Content::Unknown }
    }

    fn is_harmless(&self, content: Content) -> bool {
        match content {
            Content::Constant(constant) => {
                Item::of_constant(constant).is_none_or(|it| self.is_blind(it))
            }
            Content::Harmless => true,
            Content::Object(_) | Content::Unknown => false,
        }
    }

    /// Whether no code that an item leads to mentions a global.
    fn is_blind(&self, item: Item) -> bool {
        let uses_global = |inst: &Inst| matches!(inst.op, Op::LoadGlobal(_) | Op::StoreGlobal(_));
        let (mut seen, mut pending) = (FxHashSet::default(), vec![item]);
        while let Some(item) = pending.pop() {
            if matches!(item, Item::Function(id) if self.program.functions[id].insts().any(uses_global))
            {
                return false;
            }
            pending.extend(item.mentions(self.program).into_iter().filter(|&it| seen.insert(it)));
        }
        true
    }
}

/// The function that an operation names, as one more operand.
fn code_run_by(op: &Op) -> Vec<Content> {
    match *op {
        Op::NewClosure(id)
        | Op::CallDirect { function: id, .. }
        | Op::Arith(Arith { fallback: Callee::Function(id), .. })
        | Op::Compare(Compare { fallback: Callee::Function(id), .. }) => {
            vec![Content::Constant(Constant::Function(id))]
        }
        _ => Vec::new(),
    }
}
