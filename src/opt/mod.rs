//! The optimiser: passes over the IR that know no language.
//!
//! It works with two kinds of knowledge. [`Type`](crate::ir::Type)s are proven, and may be relied
//! on. [`guess`]es are only likely, so code that uses one tests it first, and carries on in a slower
//! copy of the function if it was wrong.

mod capacity;
mod clean;
mod copy;
mod dead;
mod devirtualise;
mod effects;
mod effort;
mod escape;
mod exits;
mod facts;
mod fixpoint;
mod fold;
mod globals;
mod guess;
mod infer;
mod inline;
mod loads;
mod merge;
mod numbers;
mod peel;
mod prune;
mod refine;
mod select;
mod simplify;
mod specialise;
mod speculate;
mod tail;
#[cfg(test)]
mod tests;
mod thread;
mod transfer;

use crate::ir::{FuncId, Function, Id, IdVec, Program};
use effort::Effort;
use facts::Facts;
use guess::Guesses;
use rayon::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Level {
    /// Every operation is a call of the runtime.
    None,
    /// Proven facts and inline fast paths, but no code is copied.
    Basic,
    Full,
}

pub struct Pass {
    pub name: &'static str,
    pub summary: &'static str,
    /// The lowest level at which it runs.
    level: Level,
    run: fn(&mut Optimiser),
}

const fn pass(
    name: &'static str,
    level: Level,
    run: fn(&mut Optimiser),
    summary: &'static str,
) -> Pass {
    Pass { name, summary, level, run }
}

pub const PASSES: &[Pass] = &[
    pass(
        "lower",
        Level::None,
        |o| prune::empty_unused(o.program),
        "the front end's output, less unused functions",
    ),
    pass(
        "simplify",
        Level::Basic,
        simplify::program,
        "folds constants and tests, and tidies control flow",
    ),
    pass(
        "globals",
        Level::Basic,
        globals::run,
        "finds the globals that are set before use, and keeps those of main in registers",
    ),
    pass(
        "propagate",
        Level::Basic,
        specialise::propagate,
        "proves the types of globals, captures and results, and so resolves calls",
    ),
    pass("guess", Level::Basic, guess::run, "guesses what each value is likely to be"),
    pass(
        "capacity",
        Level::Basic,
        capacity::run,
        "gives new objects room for the fields that they are likely to gain",
    ),
    pass(
        "inline",
        Level::None,
        inline::run,
        "decides which code is worth making fast, and inlines its calls",
    ),
    pass(
        "speculate",
        Level::Full,
        speculate::run,
        "splits hot functions into a guarded fast version and a general one",
    ),
    pass(
        "escape",
        Level::Full,
        escape::run,
        "removes or delays allocations, and forwards stores to loads",
    ),
    pass(
        "specialise",
        Level::Full,
        specialise::run,
        "copies functions by the types of their arguments",
    ),
    pass("hoist", Level::Full, peel::run, "moves loads and checks out of loops"),
    pass("merge", Level::Full, merge::run, "makes one test of two in a row on the same value"),
    pass("select", Level::Full, select::run, "replaces small branches by choices of values"),
    pass(
        "prune",
        Level::None,
        |o| prune::remove_unused(o.program),
        "drops the functions and data that nothing refers to",
    ),
];

pub fn optimise(
    program: &mut Program,
    level: Level,
    after_pass: &mut dyn FnMut(&'static str, &Program),
) {
    let facts = Facts::new(program);
    let mut optimiser =
        Optimiser { program, level, facts, guesses: Guesses::default(), efforts: IdVec::default() };
    for pass in PASSES {
        if level >= pass.level {
            (pass.run)(&mut optimiser);
        }
        after_pass(pass.name, optimiser.program);
    }
}

/// A program, and what the passes so far have learnt about it.
struct Optimiser<'a> {
    program: &'a mut Program,
    level: Level,
    facts: Facts,
    guesses: Guesses,
    efforts: IdVec<FuncId, Effort>,
}

/// What a pass over one function knows of the rest.
struct Context<'a> {
    id: FuncId,
    facts: &'a Facts,
    guesses: &'a Guesses,
}

impl Optimiser<'_> {
    /// Runs a pass on every function, on all cores.
    fn each_function(&mut self, pass: impl Fn(&mut Function, &Context) + Sync) {
        let (facts, guesses) = (&self.facts, &self.guesses);
        let functions =
            self.program.functions.items_mut().par_iter_mut().with_max_len(16).enumerate();
        functions.for_each(|(index, function)| {
            pass(function, &Context { id: FuncId::new(index), facts, guesses })
        });
    }

    /// Runs a pass on the functions that deserve every effort.
    fn each_hot_function(&mut self, pass: impl Fn(&mut Function, &Context) + Sync) {
        let efforts = self.efforts.clone();
        self.each_function(|function, context| {
            if efforts[context.id] == Effort::Full {
                pass(function, context);
            }
        });
    }
}
