//! The pieces of a program that become IR functions, and the state that they are lowered in.

use super::facts::{Entry, Facts};
use super::helpers::Helper;
use super::interner::Interner;
use super::library::Libraries;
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
/// How many copies of a module get globals at fixed places.
const MOST_SINGLE_RUNS: usize = 4;

id_types! {
    VariantId "variant",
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
    /// How many arguments it holds. Nothing until it is curried, which it can be with none.
    pub stored: Option<usize>,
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

/// A task, specialised for one kind of table and one run: the work of one IR function.
///
/// Its parameters are those that it needs of: the globals of a repeated run, the object that is its
/// table, and then the base of the stack or the arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Variant {
    pub task: Task,
    pub table: Table,
    pub run: RunId,
}

impl Variant {
    pub fn shares_frame(self) -> bool {
        matches!(self.task, Task::Block(_) | Task::Balanced(..) | Task::Routine(_))
    }

    pub fn takes_object(self) -> bool {
        self.table == Table::Object && !matches!(self.task, Task::Constructor(_))
    }
}

/// What an IR global is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum GlobalKey {
    Entry(RunId, Entry),
    Cell(Name),
    /// The modules beneath the running one, latest first.
    Callers,
    IsRunning(FileId),
    /// What a balanced block leaves beneath the value that it returns, from the bottom up.
    Left(usize),
}

/// How far the lowering of a variant has come.
pub struct Progress {
    function: FuncId,
    pub latest: Option<Builder>,
    pub lowerings: usize,
    pub is_active: bool,
}

pub struct World<'a> {
    pub sources: &'a Sources,
    pub code: &'a Code,
    pub libraries: &'a Libraries,
    pub modules: &'a Modules,
    pub main: FileId,
    pub program: Program,
    pub facts: Facts,
    pub variants: Interner<VariantId, Variant>,
    pub runs: Interner<RunId, Run>,
    pub functions: Interner<FunctionId, Function>,
    pub partials: Interner<PartialId, Partial>,
    /// By the variant, a hash of the way to the token, and how often that was met before.
    pub occurrences: Interner<Occurrence, (VariantId, u64, usize)>,
    /// How many blocks and variants are being lowered, one within another.
    pub depth: usize,
    pub data: FxHashMap<Datum, Constant>,
    pub globals: FxHashMap<GlobalKey, GlobalId>,
    pub helpers: FxHashMap<Helper, FuncId>,
    pub progress: IdVec<VariantId, Progress>,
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
            variants: Interner::default(),
            runs: Interner::default(),
            functions: Interner::default(),
            partials: Interner::default(),
            occurrences: Interner::default(),
            depth: 0,
            data: FxHashMap::default(),
            globals: FxHashMap::default(),
            helpers: FxHashMap::default(),
            progress: IdVec::default(),
            single_runs: FxHashMap::default(),
        }
    }

    pub fn variant(&mut self, variant: Variant) -> VariantId {
        let id = self.variants.intern(variant);
        if self.progress.get(id).is_none() {
            let function = match self.progress.is_empty() {
                true => self.program.main,
                false => self.program.declare(self.title(variant), self.arity(variant)),
            };
            self.progress.push(Progress { function, latest: None, lowerings: 0, is_active: false });
            self.facts.stale.insert(id);
        }
        id
    }

    pub fn function_of(&self, variant: VariantId) -> FuncId {
        self.progress[variant].function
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

    fn arity(&self, variant: Variant) -> Arity {
        let own = match variant.task {
            Task::Module(_) => 0,
            Task::Function(id) | Task::Constructor(id) => self.functions[id].arity.unwrap_or(1),
            Task::Block(_) => 1,
            Task::Routine(_) => 2,
            Task::Balanced(_, operands) => operands,
        };
        Arity::Exactly(
            usize::from(self.is_repeated(variant.run)) + usize::from(variant.takes_object()) + own,
        )
    }

    fn title(&self, variant: Variant) -> String {
        let name = self.body_of(variant.task).and_then(|body| self.code.blocks[body].name);
        match (variant.task, name, self.runs[variant.run]) {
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
