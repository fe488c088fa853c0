//! Debuggers and binutils on tadka's executables. A test is ignored where its tool is missing.

#[path = "../cli/sandbox.rs"]
#[allow(dead_code, reason = "the tests of the command line use the rest")]
mod sandbox;
#[path = "../support/mod.rs"]
mod support;

mod gdb;
mod tables;

use libtest_mimic::{Arguments, Trial};
use sandbox::Sandbox;
use std::process::ExitCode;
use std::{env, fs};
use support::{available_targets, is_installed};

/// In each program the top level calls `outer`, which calls `inner`, which prints.
const LANGUAGES: [&str; 4] = ["neko", "sof", "wy", "mlmcr"];
/// The lines of that print and of those calls, innermost first.
const CALL_LINES: [u32; 3] = [2, 6, 11];

/// A folder with the executable `calls`.
fn built(extension: &str, options: &str) -> Sandbox {
    let name = format!("calls.{extension}");
    let source = format!("{}/tests/debugging/programs/{name}", env!("CARGO_MANIFEST_DIR"));
    let sandbox = Sandbox::with(&format!("source/{name}"), fs::read(source).unwrap());
    sandbox.tadka(&format!("build source/{name} {options}")).output();
    sandbox
}

fn trial(name: String, tool: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    let is_required = env::var_os("TADKA_REQUIRE_TOOLS").is_some();
    let trial = Trial::test(name, || {
        test();
        Ok(())
    });
    trial.with_ignored_flag(!is_installed(tool) && !is_required)
}

fn main() -> ExitCode {
    let mut trials = vec![
        trial("gdb::stepping".into(), "gdb", gdb::steps_into_and_over_calls),
        trial("gdb::modules".into(), "gdb", gdb::finds_the_source_of_modules),
        trial("tables::symbols".into(), "nm", tables::symbols_have_the_names_of_the_source),
        trial("tables::strip".into(), "strip", tables::a_stripped_executable_runs),
    ];
    for (extension, level) in LANGUAGES.into_iter().flat_map(|it| [(it, "-O0"), (it, "-O2")]) {
        let test = move || gdb::breaks_on_a_line_and_shows_the_callers(extension, level);
        trials.push(trial(format!("gdb::backtrace::{extension}{level}"), "gdb", test));
    }
    for target in available_targets() {
        let name = format!("tables::{target}");
        trials.push(trial(name, "readelf", move || tables::cover_the_code(&target)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
