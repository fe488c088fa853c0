//! The pieces of a program that become IR functions, and the loop that lowers them until all agree.

use super::facts::{Entry, Facts};
use super::helpers::Helper;
use super::interner::Interner;
use super::library::Libraries;
use super::lower::lower;
use super::modules::Modules;
use super::syntax::{Code, CodeId, Name};
use super::types::{Occurrence, PartialId};
use crate::ir::{
    Arity, Builder, Constant, Datum, FileId, FuncId, GlobalId, IdVec, IntModel, Program, id_types,
};
use crate::source::Sources;
use rustc_hash::FxHashMap;

/// Enough for 200,000 nested calls of a function with many variables.
const STACK_SIZE: u64 = 256 << 20;
/// How deep lowering goes, into blocks and into callees, before it leaves the rest for later.
const MOST_DEPTH: usize = 1000;
/// A unit that keeps going stale waits its turn, so that one lowering covers many changes.
const MOST_EAGER_LOWERINGS: usize = 12;
/// How many copies of a module get globals at fixed places.
const MOST_SINGLE_RUNS: usize = 4;

id_types! {
    UnitId "unit",
    FunctionId "function",
    RunId "run",
}

/// An execution of a module, which has globals of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Run {
    Main,
    Libraries,
    /// By a `use` that happens at most once.
    Single(Occurrence, FileId),
    /// Any number of them. The globals of each are an object, which its functions hold.
    Repeated(FileId),
}

/// What `function` or `constructor` makes of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Function {
    pub body: CodeId,
    /// Nothing if it is computed or large. The arguments then come as one array.
    pub arity: Option<usize>,
    pub is_constructor: bool,
    pub run: RunId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Partial {
    pub function: FunctionId,
    pub stored: usize,
}

/// An operation on a value, for when that can be too many things to spell out at
/// every place.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Routine {
    Call,
    CallMethod,
    Define,
    DefineGlobal,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Task {
    Module(CodeId),
    Function(FunctionId),
    Constructor(FunctionId),
    /// One that is not inlined. It works on its caller's part of the value stack.
    Block(CodeId),
    /// One that is not inlined, but takes so many operands and leaves a fixed number.
    Balanced(CodeId, usize),
    /// Called like a block, and given its operand after the base.
    Routine(Routine),
}

/// Where `def` puts a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Table {
    Globals,
    Registers,
    /// The caller's variables, which it has put in their cells.
    Cells,
    Object,
}

/// The work of one IR function. Its parameters are those that it needs of: the globals of a
/// repeated run, the object that is its table, and then the base of the stack or the arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Unit {
    pub task: Task,
    pub table: Table,
    pub run: RunId,
}

impl Unit {
    pub fn shares_frame(self) -> bool {
        matches!(self.task, Task::Block(_) | Task::Balanced(..) | Task::Routine(_))
    }

    pub fn takes_object(self) -> bool {
        self.table == Table::Object && !matches!(self.task, Task::Constructor(_))
    }
}

/// What an IR global is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Fixture {
    Global(RunId, Entry),
    Cell(Name),
    /// The modules beneath the running one, latest first.
    Callers,
    IsRunning(FileId),
    /// What a balanced block leaves beneath the value that it returns, from the bottom up.
    Left(usize),
}

struct Progress {
    function: FuncId,
    latest: Option<Builder>,
    lowerings: usize,
    is_active: bool,
}

pub struct World<'a> {
    pub sources: &'a Sources,
    pub code: &'a Code,
    pub libraries: &'a Libraries,
    pub modules: &'a Modules,
    pub main: FileId,
    pub program: Program,
    pub facts: Facts,
    pub units: Interner<UnitId, Unit>,
    pub runs: Interner<RunId, Run>,
    pub functions: Interner<FunctionId, Function>,
    pub partials: Interner<PartialId, Partial>,
    /// By the unit, a hash of the way to the token, and how often that was met before.
    pub occurrences: Interner<Occurrence, (UnitId, u64, usize)>,
    /// How many blocks and units are being lowered, one within another.
    pub depth: usize,
    pub data: FxHashMap<Datum, Constant>,
    pub fixtures: FxHashMap<Fixture, GlobalId>,
    pub helpers: FxHashMap<Helper, FuncId>,
    progress: IdVec<UnitId, Progress>,
    single_runs: FxHashMap<FileId, usize>,
}

impl<'a> World<'a> {
    pub fn new(
        sources: &'a Sources,
        code: &'a Code,
        libraries: &'a Libraries,
        modules: &'a Modules,
        main: FileId,
    ) -> World<'a> {
        let program = Program {
            absent_field: Some(Constant::Unset),
            stack_size: STACK_SIZE,
            ..Program::new("sof", IntModel::Wrap64)
        };
        World {
            sources,
            code,
            libraries,
            modules,
            main,
            program,
            facts: Facts::default(),
            units: Interner::default(),
            runs: Interner::default(),
            functions: Interner::default(),
            partials: Interner::default(),
            occurrences: Interner::default(),
            depth: 0,
            data: FxHashMap::default(),
            fixtures: FxHashMap::default(),
            helpers: FxHashMap::default(),
            progress: IdVec::default(),
            single_runs: FxHashMap::default(),
        }
    }

    pub fn compile(mut self) -> Program {
        let task = Task::Module(self.modules.body(self.main));
        let run = self.runs.intern(Run::Main);
        self.unit(Unit { task, table: Table::Globals, run });
        // The newest first, which tends to settle callees before their callers.
        while let Some(unit) = self.facts.stale.pop_last() {
            self.lower(unit);
        }
        for body in self.progress.into_items().into_iter().filter_map(|unit| unit.latest) {
            body.finish(&mut self.program);
        }
        self.program
    }

    pub fn unit(&mut self, unit: Unit) -> UnitId {
        let id = self.units.intern(unit);
        if self.progress.get(id).is_none() {
            let function = match self.progress.is_empty() {
                true => self.program.main,
                false => self.program.declare(self.title(unit), self.arity(unit)),
            };
            self.progress.push(Progress { function, latest: None, lowerings: 0, is_active: false });
            self.facts.stale.insert(id);
        }
        id
    }

    pub fn function_of(&self, unit: UnitId) -> FuncId {
        self.progress[unit].function
    }

    /// Lowers a callee now if it can, so that its caller need not be lowered again for it.
    pub fn settle(&mut self, unit: UnitId) {
        while self.can_go_deeper()
            && !self.progress[unit].is_active
            && self.progress[unit].lowerings < MOST_EAGER_LOWERINGS
            && self.facts.stale.remove(&unit)
        {
            self.lower(unit);
        }
    }

    pub fn can_go_deeper(&self) -> bool {
        self.depth < MOST_DEPTH
    }

    fn lower(&mut self, unit: UnitId) {
        let caller = self.facts.reader.replace(unit);
        self.progress[unit].is_active = true;
        self.depth += 1;
        let body = lower(self, unit);
        self.depth -= 1;
        let progress = &mut self.progress[unit];
        progress.latest = Some(body);
        progress.lowerings += 1;
        progress.is_active = false;
        self.facts.pool_items();
        self.facts.reader = caller;
    }

    /// The run that a `use` starts, given its occurrence if it happens at most once.
    pub fn run_of(&mut self, file: FileId, single: Option<Occurrence>) -> RunId {
        let count = self.single_runs.entry(file).or_default();
        match single.map(|occurrence| Run::Single(occurrence, file)) {
            Some(run) if let Some(id) = self.runs.find(&run) => id,
            Some(run) if *count < MOST_SINGLE_RUNS => {
                *count += 1;
                self.runs.intern(run)
            }
            _ => self.runs.intern(Run::Repeated(file)),
        }
    }

    pub fn is_repeated(&self, run: RunId) -> bool {
        matches!(self.runs[run], Run::Repeated(_))
    }

    pub fn body_of(&self, task: Task) -> Option<CodeId> {
        match task {
            Task::Module(body) | Task::Block(body) | Task::Balanced(body, _) => Some(body),
            Task::Function(id) | Task::Constructor(id) => Some(self.functions[id].body),
            Task::Routine(_) => None,
        }
    }

    fn arity(&self, unit: Unit) -> Arity {
        let own = match unit.task {
            Task::Module(_) => 0,
            Task::Function(id) | Task::Constructor(id) => self.functions[id].arity.unwrap_or(1),
            Task::Block(_) => 1,
            Task::Routine(_) => 2,
            Task::Balanced(_, operands) => operands,
        };
        Arity::Exactly(
            usize::from(self.is_repeated(unit.run)) + usize::from(unit.takes_object()) + own,
        )
    }

    fn title(&self, unit: Unit) -> String {
        let name = self.body_of(unit.task).and_then(|body| self.code.blocks[body].name);
        match (unit.task, name, self.runs[unit.run]) {
            (_, Some(name), _) => self.code.names[name].clone(),
            (Task::Module(_), _, Run::Single(_, file) | Run::Repeated(file)) => {
                self.sources[file].name.clone()
            }
            (Task::Routine(routine), ..) => format!("sof.{routine:?}"),
            (Task::Block(_) | Task::Balanced(..), ..) => "block".into(),
            _ => "function".into(),
        }
    }
}
