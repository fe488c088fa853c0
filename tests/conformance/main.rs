//! Compiles and runs every program of `tests/cases` and `examples`, in several modes.
//!
//! A test is named `FOLDER/LANGUAGE/CASE::MODE`. `tests/cases/README.md` gives the format.

mod case;
mod mode;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/tools.rs"]
mod tools;

use case::Case;
use libtest_mimic::{Arguments, Trial};
use mode::Mode;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use support::is_installed;

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let cases = ["tests/cases", "examples"].into_iter().flat_map(|it| Case::all_in(&root.join(it)));
    let modes = Mode::all();
    let wants_all_modes = tools::wants_all_modes();

    let mut trials = Vec::new();
    for (turn, case) in cases.map(Arc::new).enumerate() {
        let is_chosen = |mode: &&Mode| wants_all_modes || mode.takes_turn(turn);
        for &mode in modes.iter().filter(is_chosen).filter(|mode| mode.applies_to(&case)) {
            let can_run = mode.is_possible && case.tool().is_none_or(is_installed);
            let name = format!("{}::{}", case.name, mode.name);
            let case = case.clone();
            let trial = Trial::test(name, move || Ok(mode.test(&case)?));
            trials.push(trial.with_ignored_flag(!can_run && !tools::are_required()));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
