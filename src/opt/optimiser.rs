//! The state that passes share, and how they run on all cores.

use super::analysis::facts::Facts;
use super::analysis::guess::{Evaluation, Guesses};
use super::profile::Profiling;
use crate::ir::{FuncId, Function, Id, IdVec, Program, Tier};
use rayon::prelude::*;
use std::sync::OnceLock;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Level {
    /// Every operation is a call of the runtime.
    None,
    /// Proven facts and inline fast paths, but no code is copied.
    Basic,
    Full,
}

/// A program, and its analyses. All that is proven is in the program itself, so that any pass can
/// start from its text.
pub struct Optimiser<'a> {
    pub program: &'a mut Program,
    pub level: Level,
    pub facts: Facts,
    pub profiling: Profiling<'a>,
    pub measured: Option<Measured>,
    guesses: OnceLock<Guesses>,
}

/// What a profile says of the program, once it has been matched to it.
pub struct Measured {
    /// How many of its own instructions each function ran, if it did run.
    pub work: IdVec<FuncId, Option<f64>>,
    /// The share of the profile's counts that are for code which the program has.
    pub fit: f64,
}

/// What a pass over one function knows of the rest.
pub struct Context<'a> {
    pub id: FuncId,
    pub facts: &'a Facts,
    guesses: Option<&'a Guesses>,
}

impl<'a> Optimiser<'a> {
    pub fn new(program: &'a mut Program, level: Level, profiling: Profiling<'a>) -> Optimiser<'a> {
        let (facts, guesses) = (Facts::new(program), OnceLock::new());
        Optimiser { program, level, facts, profiling, measured: None, guesses }
    }

    /// Whether a profile has seen the function run.
    pub fn is_measured(&self, id: FuncId) -> bool {
        self.measured.as_ref().is_some_and(|it| it.work.get(id).is_some_and(Option::is_some))
    }

    /// Brings the facts up to date, after a pass has changed what functions mention or prove.
    pub fn refresh(&mut self) {
        self.facts = Facts::new(self.program);
    }

    /// They are made once, at first need, and only grow less apt as the program changes.
    pub fn guesses(&self) -> &Guesses {
        self.guesses.get_or_init(|| Guesses::new(self.program, &self.facts))
    }

    /// For when functions get new numbers.
    pub fn forget_guesses(&mut self) {
        self.guesses.take();
    }

    pub fn each_function(&mut self, pass: impl Fn(&mut Function, &Context) + Sync) {
        // Functions differ greatly in size, so only small batches share the work evenly.
        const BATCH: usize = 16;

        let (facts, guesses) = (&self.facts, self.guesses.get());
        let functions = self.program.functions.items_mut().par_iter_mut().with_max_len(BATCH);
        functions.enumerate().for_each(|(index, function)| {
            pass(function, &Context { id: FuncId::new(index), facts, guesses })
        });
    }

    pub fn each_optimised_function(&mut self, pass: impl Fn(&mut Function, &Context) + Sync) {
        self.each_function(|function, context| {
            if function.tier == Tier::Optimised {
                pass(function, context);
            }
        });
    }
}

impl Context<'_> {
    pub fn guesses(&self) -> &Guesses {
        self.guesses.expect("a pass that needs guesses asks the optimiser for them first")
    }

    /// A guess for each value of the function as it is now. After inlining, these are sharper
    /// than those of the callee's own body.
    pub fn guess(&self, function: &Function) -> Evaluation {
        self.guesses().evaluate(function, self.id, self.facts)
    }
}
