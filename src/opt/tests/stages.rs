//! Optimises a program, and answers questions about it as it was after each pass.

use super::language::SUBJECT;
use crate::ir::cfg::{Cfg, Dominators};
use crate::ir::loops::Loops;
use crate::ir::{Block, Constant, Frequency, Function, Op, Program, Terminator, text, verify};
use crate::opt::{self, Level};
use tadka_abi::natives::Native;

pub struct Stages(Vec<(&'static str, Program)>);

impl Stages {
    pub fn of(program: Program) -> Stages {
        Stages::at(Level::Full, program)
    }

    pub fn at(level: Level, mut program: Program) -> Stages {
        let mut stages = Vec::new();
        let mut record = |pass, program: &Program| {
            stages.push((pass, program.clone()));
            verify::program(program).map_err(|fault| (pass, fault))
        };
        assert_eq!(record("the test", &program), Ok(()));
        assert_eq!(
            opt::run(&mut program, level, opt::Profiling::Off, &opt::schedule(level, None), record),
            Ok(None)
        );
        Stages(stages)
    }

    fn place(&self, pass: &str) -> usize {
        self.0.iter().position(|&(name, _)| name == pass).expect("the level runs such a pass")
    }

    pub fn program_after(&self, pass: &str) -> &Program {
        &self.0[self.place(pass)].1
    }

    /// The subject as a pass finds it.
    pub fn before(&self, pass: &str) -> Code {
        Code::new(&self.0[self.place(pass) - 1].1, SUBJECT)
    }

    /// The subject as a pass leaves it.
    pub fn after(&self, pass: &str) -> Code {
        self.function_after(pass, SUBJECT)
    }

    pub fn function_after(&self, pass: &str, name: &str) -> Code {
        Code::new(self.program_after(pass), name)
    }

    /// The subject as the code generator finds it.
    pub fn finally(&self) -> Code {
        self.after("prune")
    }
}

/// A function, or some of its blocks.
pub struct Code {
    pub function: Function,
    /// Each with the number of loops around it.
    blocks: Vec<(Block, u32)>,
}

impl Code {
    fn new(program: &Program, name: &str) -> Code {
        // The harness shows this only if the test fails.
        println!("{}", text::print(program, Some(name), &|_| None));
        let function = program.functions.items().iter().find(|function| function.name == name);
        let function = function.expect("there is such a function").clone();
        let cfg = Cfg::new(&function);
        let loops = Loops::new(&cfg, &Dominators::new(&cfg));
        let blocks = cfg.order.iter().map(|&id| (function.blocks[id].clone(), loops.depth(id)));
        Code { blocks: blocks.collect(), function }
    }

    pub fn hot(mut self) -> Code {
        self.blocks.retain(|(block, _)| block.frequency == Frequency::Hot);
        self
    }

    pub fn in_loops(mut self) -> Code {
        self.blocks.retain(|&(_, depth)| depth > 0);
        self
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().map(|(block, _)| block)
    }

    pub fn ops(&self) -> impl Iterator<Item = &Op> {
        self.blocks().flat_map(|block| &block.insts).map(|inst| &inst.op)
    }

    pub fn count(&self, wanted: impl Fn(&Op) -> bool) -> usize {
        self.ops().filter(|op| wanted(op)).count()
    }

    pub fn count_of(&self, wanted: Op) -> usize {
        self.count(|op| *op == wanted)
    }

    pub fn calls_of(&self, native: &'static Native) -> usize {
        self.count_of(Op::Native(native))
    }

    pub fn direct_calls(&self) -> usize {
        self.count(|op| matches!(op, Op::CallDirect { .. }))
    }

    pub fn indirect_calls(&self) -> usize {
        self.count(|op| matches!(op, Op::Call { .. }))
    }

    /// Those that still take operands of any kind.
    pub fn operators(&self) -> usize {
        self.count(|op| matches!(op, Op::Arith(_) | Op::Compare(_)))
    }

    pub fn kind_tests(&self) -> usize {
        self.count(|op| matches!(op, Op::Is(_)))
    }

    pub fn allocations(&self) -> usize {
        self.count(|op| matches!(op, Op::New(_) | Op::NewObject { .. } | Op::NewClosure(_)))
    }

    pub fn terminators(&self, wanted: impl Fn(&Terminator) -> bool) -> usize {
        self.blocks().filter(|block| wanted(&block.terminator)).count()
    }

    pub fn branches(&self) -> usize {
        self.terminators(|terminator| matches!(terminator, Terminator::Branch(..)))
    }

    /// The constant that every return gives, if there is one.
    pub fn result(&self) -> Option<Constant> {
        let definitions = self.function.definitions();
        let mut results = self.blocks().filter_map(|block| match block.terminator {
            Terminator::Return(value) => Some(definitions[value].map(|inst| &inst.op)),
            _ => None,
        });
        match results.next()?? {
            first @ &Op::Const(constant) if results.all(|op| op == Some(first)) => Some(constant),
            _ => None,
        }
    }
}
