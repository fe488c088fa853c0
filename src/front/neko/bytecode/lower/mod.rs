//! Turns instructions into IR by running them on values that stand for the real ones.
//!
//! The depth of the stack is the same on every path to an instruction, so each place on it is a
//! variable. The same walk finds the code that breaks that rule, or any other about the stack.

mod flow;
mod machine;
mod objects;
mod paths;
mod step;

use super::reader::{Bytecode, Global};
use super::survey::Survey;
use crate::front::neko::common::{Emitter, Environment, LinkedProgram};
use crate::ir::{Arity, Constant, FuncId, GlobalId};
use crate::source::Result;
use flow::Flow;
use machine::Machine;
use paths::Paths;

/// Code is lowered once for each set of traps that it can run under, which is nearly always one.
const STEPS_PER_INSTRUCTION: usize = 8;

/// What is wrong with an instruction, as the end of a sentence about it.
type Step<T = ()> = std::result::Result<T, &'static str>;

/// What a global of the module has become.
#[derive(Clone, Copy)]
struct Slot {
    initial: Constant,
    /// Unless it is never written.
    variable: Option<GlobalId>,
}

/// What the functions of a module have in common.
struct Linkage<'m> {
    module: &'m Bytecode,
    survey: Survey,
    slots: Vec<Slot>,
    environment: Environment,
    paths: Paths,
    steps_left: usize,
}

/// The state of one function.
struct Lowering<'a, 'm> {
    e: Emitter<'a>,
    linkage: Linkage<'m>,
    machine: Machine,
    flow: Flow,
    captures: usize,
    /// The index of the next instruction.
    next: usize,
}

pub fn module(module: &Bytecode, top: Emitter, environment: Environment) -> Result<()> {
    for name in &module.fields {
        top.linked.key(name)?;
    }

    let survey = Survey::new(module);
    let slot = |index| slot(top.linked, module, &survey, index);
    let slots = (0..module.globals.len()).map(slot).collect();
    let steps_left = STEPS_PER_INSTRUCTION * (module.code.len() + 1);
    let start = survey.start;
    let linkage =
        Linkage { module, survey, slots, environment, paths: Paths::default(), steps_left };

    // The top level goes first, as it shows what the functions and the objects are called.
    let (mut linked, mut linkage) = Lowering::new(top, linkage, 0, 0).run(start)?;
    linkage.paths.leave_top_level();

    for (index, global) in module.globals.iter().enumerate().rev() {
        if let (&Global::Function { entry, arity }, Some(function)) =
            (global, linkage.function(index))
        {
            let captures = linkage.survey.globals[index].captures.unwrap_or(0);
            (linked, linkage) =
                Lowering::new(Emitter::new(linked, function), linkage, arity, captures)
                    .run(entry)?;
        }
    }
    Ok(())
}

fn slot(linked: &mut LinkedProgram, module: &Bytecode, survey: &Survey, index: usize) -> Slot {
    let program = &mut linked.program;
    let (name, initial) = match module.globals[index] {
        Global::Variable(ref name) => (name.as_str(), Constant::Null),
        Global::String(ref text) => ("string", program.string(text.clone())),
        Global::Float(number) => ("float", Constant::float(number)),
        Global::Function { entry, arity } => {
            let name = match module.position(entry).line {
                0 => format!("function{index}"),
                line => format!("line{line}"),
            };
            ("function", Constant::Function(program.declare(name, Arity::Exactly(arity))))
        }
    };

    let is_variable = survey.globals[index].writes > 0 && !survey.templates.contains_key(&index);
    Slot { initial, variable: is_variable.then(|| program.global(name, initial)) }
}

impl Linkage<'_> {
    /// The function that a global starts out with.
    fn function(&self, global: usize) -> Option<FuncId> {
        match self.slots[global].initial {
            Constant::Function(function) => Some(function),
            _ => None,
        }
    }
}

impl<'a, 'm> Lowering<'a, 'm> {
    fn new(mut e: Emitter<'a>, linkage: Linkage<'m>, arity: usize, captures: usize) -> Self {
        let arguments = &e.b.params()[..arity];
        let machine = Machine::new(&mut e, arguments);
        Lowering { e, linkage, machine, flow: Flow::default(), captures, next: 0 }
    }

    /// Lowers the function, and hands on what the next one needs.
    fn run(mut self, entry: usize) -> Result<(&'a mut LinkedProgram, Linkage<'m>)> {
        let module = self.linkage.module;
        self.go_to(entry).map_err(|fault| module.invalid_at(entry, fault))?;

        while self.resume() {
            loop {
                let index = self.next;
                self.e.b.at(module.position(index));
                if !self.step().map_err(|fault| module.invalid_at(index, fault))? {
                    break;
                }
            }
        }
        Ok((self.e.finish(), self.linkage))
    }
}
