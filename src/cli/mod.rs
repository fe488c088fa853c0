//! The command line: the only code that talks to the terminal.

mod args;
mod commands;
mod human;
mod json;
mod manual;
mod progress;
mod report;

use args::{Command, CommandLine};
use clap::Parser;
use report::Reporter;
use std::process::ExitCode;

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let CommandLine { command, message_format } = CommandLine::parse();
    let reporter = Reporter::new(message_format);
    reporter.catch_panics();
    let outcome = match &command {
        Command::Build(build) => commands::build(build, reporter),
        Command::Run(run) => commands::run(run, reporter),
        Command::Check(check) => commands::check(check, reporter),
        Command::Emit(emit) => commands::emit(emit, reporter),
        Command::Targets => commands::targets(),
        Command::Completions { shell } => commands::print(&manual::completions(*shell)),
        Command::Man { folder } => manual::write_pages(folder),
    };
    outcome.map_or_else(|failure| reporter.failure(failure).into(), |()| ExitCode::SUCCESS)
}
