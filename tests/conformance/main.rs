//! Compiles and runs every program of `tests/cases` and `examples`, in every mode.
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
use std::iter;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use support::is_installed;

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let cases = ["tests/cases", "examples"].into_iter().flat_map(|it| Case::all_in(&root.join(it)));
    let cases = cases.map(Arc::new);
    let modes = Mode::all();

    let pairs = cases.flat_map(|case| iter::repeat(case).zip(modes.clone()));
    let trials = pairs.filter(|(case, mode)| mode.applies_to(case)).map(|(case, mode)| {
        let can_run = mode.is_possible && case.tool().is_none_or(is_installed);
        let name = format!("{}::{}", case.name, mode.name);
        let trial = Trial::test(name, move || Ok(mode.test(&case)?));
        trial.with_ignored_flag(!can_run && !tools::are_required())
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
