//! Manual pages and shell completions, made from the command line's grammar.

use super::args::CommandLine;
use crate::driver::Failure;
use crate::source::Diagnostic;
use clap::CommandFactory;
use clap_complete::Shell;
use std::path::Path;

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "tadka", &mut script);
    script
}

/// One page for tadka, and one for each command.
pub fn write_pages(folder: &Path) -> Result<(), Failure> {
    clap_mangen::generate_to(CommandLine::command(), folder)
        .map_err(|error| Failure::Environment(Diagnostic::io("write into", folder, &error)))
}
