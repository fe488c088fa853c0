//! Tests of the IR's analyses and tools.

mod dominators;
mod graph;
mod loops;
mod ranges;
mod ssa;
mod verify;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// Checks a property on so many cases, which are the same at every run.
fn seeded<S: Strategy>(cases: u32, inputs: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config { cases, rng_seed, failure_persistence: None, ..Config::default() };
    TestRunner::new(config).run(&inputs, property).unwrap_or_else(|error| panic!("{error}"));
}
