//! The passes, in the order in which they run.

use super::optimiser::{Level, Optimiser};
use super::profile::Profiling;
use super::transform::*;
use crate::ir::Program;

pub struct Pass {
    pub name: &'static str,
    /// A name from an earlier release, which the command line still takes.
    pub former_name: Option<&'static str>,
    pub summary: &'static str,
    /// The lowest level at which it runs.
    level: Level,
    /// Whether it makes code run where its types need not hold, which the checked mode would report.
    pub runs_code_early: bool,
    run: fn(&mut Optimiser),
}

#[rustfmt::skip]
pub const PASSES: &[Pass] = &[
    pass("lower", Level::None, prune::empty_unused,
        "the front end's output, less unused functions"),
    pass("simplify", Level::Basic, simplify::run,
        "folds constants and tests, and tidies control flow"),
    pass("shapes", Level::Basic, shapes::run,
        "lays objects out for life, and makes data of those that the top level builds"),
    pass("globals", Level::Basic, globals::run,
        "finds the globals that are set before use, and keeps those of main in registers"),
    pass("propagate", Level::Basic, specialise::propagate,
        "proves the types of globals, captures and results, and so resolves calls"),
    pass("profile", Level::Basic, profile::run,
        "adds the probes that make a profile, or the hints that one gives"),
    pass("receivers", Level::Full, receivers::run,
        "says which shapes an object probably has, by the fields that it is asked for"),
    pass("guess", Level::Basic, |optimiser| _ = optimiser.guesses(),
        "guesses what each value is likely to be"),
    pass("capacity", Level::Basic, capacity::run,
        "gives new objects room for the fields that they are likely to gain"),
    pass("tail-calls", Level::Basic, tail_calls::run,
        "turns a function's tail calls of itself into a loop"),
    pass("tiers", Level::None, tiers::run,
        "decides how much compile time and space each function is worth"),
    pass("devirtualise", Level::Full, devirtualise::run,
        "tests for the likely targets of calls, and calls them directly"),
    pass("inline", Level::Full, inline::run,
        "replaces calls in hot code by the bodies of their callees"),
    pass("promote", Level::Full, promote::run,
        "keeps in registers the globals that only main still uses"),
    pass("speculate", Level::Full, speculate::run,
        "splits hot functions into a guarded fast version and a general one"),
    pass("escape", Level::Full, memory::run,
        "removes or delays allocations, and forwards stores to loads"),
    pass("specialise", Level::Full, specialise::run,
        "copies functions by the types of their arguments"),
    pass("peel", Level::Full, peel::run,
        "moves loads and checks out of loops").formerly("hoist"),
    pass("merge-guards", Level::Full, merge_guards::run,
        "makes one test of two in a row on the same value").formerly("merge"),
    pass("select", Level::Full, select::run,
        "replaces small branches by choices of values").running_code_early(),
    pass("prune", Level::None, prune::run,
        "drops the functions and data that nothing refers to"),
];

/// Makes a pass of a step that works on one function.
macro_rules! step {
    ($name:literal, $step:expr, $summary:literal) => {
        pass(
            $name,
            Level::None,
            |optimiser| simplify::run_step(optimiser, |function, facts| _ = $step(function, facts)),
            $summary,
        )
    };
}

/// The parts of larger passes. They run alone only when asked for by name.
#[rustfmt::skip]
pub const STEPS: &[Pass] = &[
    step!("exits", |function, _| simplify::exits::run(function),
        "turns a non-local exit into a jump, where its handler is at hand"),
    step!("negations", |function, _| simplify::negations::run(function),
        "branches on a condition rather than on its opposite"),
    step!("clean", simplify::clean::run,
        "removes needless handlers, blocks, parameters and jumps"),
    step!("refine", simplify::refine::run,
        "uses what dominating code has computed or tested"),
    step!("infer", |_, _| (),
        "records the types that can be proven within each function"),
    step!("fold", simplify::fold::run,
        "rewrites operations and branches by their types"),
    step!("dead", simplify::dead::run,
        "removes values that nothing needs"),
    step!("jump-threading", simplify::jump_threading::run,
        "gives an edge its own copy of a test that it decides"),
    step!("scalar-replacement", memory::escape::run,
        "keeps a cell's content in variables until it escapes"),
    step!("loads", memory::loads::run,
        "replaces a load by the value last seen in its place"),
    step!("floats", memory::floats::run,
        "makes a float of what is sometimes an int, in a language of doubles"),
    pass("overwritten", Level::None, globals::drop_overwritten_stores,
        "drops the stores of main to a global that it soon overwrites"),
];

const fn pass(
    name: &'static str,
    level: Level,
    run: fn(&mut Optimiser),
    summary: &'static str,
) -> Pass {
    Pass { name, former_name: None, summary, level, runs_code_early: false, run }
}

impl Pass {
    const fn formerly(self, name: &'static str) -> Pass {
        Pass { former_name: Some(name), ..self }
    }

    const fn running_code_early(self) -> Pass {
        Pass { runs_code_early: true, ..self }
    }

    pub fn named(name: &str) -> Option<&'static Pass> {
        PASSES.iter().chain(STEPS).find(|pass| pass.name == name || pass.former_name == Some(name))
    }
}

/// The passes of a level, up to and including `last` or its place.
pub fn schedule(level: Level, last: Option<&Pass>) -> Vec<&'static Pass> {
    let place = last.and_then(|last| PASSES.iter().position(|pass| pass.name == last.name));
    let passes = &PASSES[..place.map_or(PASSES.len(), |place| place + 1)];
    passes.iter().filter(|pass| pass.level <= level).collect()
}

/// Runs passes until `after_each` objects to what one leaves. Gives the share of a profile that fitted.
pub fn run<Objection>(
    program: &mut Program,
    level: Level,
    profiling: Profiling,
    passes: &[&Pass],
    mut after_each: impl FnMut(&'static str, &Program) -> Result<(), Objection>,
) -> Result<Option<f64>, Objection> {
    let mut optimiser = Optimiser::new(program, level, profiling);
    passes.iter().try_for_each(|pass| {
        (pass.run)(&mut optimiser);
        after_each(pass.name, optimiser.program)
    })?;
    Ok(optimiser.measured.map(|it| it.fit))
}
