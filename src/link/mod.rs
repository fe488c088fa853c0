//! Joins a program's object code to the embedded runtime, in this process and in memory.

mod memory;
mod target;

pub use target::{TARGETS, Target};

use libwild::{Args, Linker};
use memory::MemoryFiles;
use tadka_abi::vm::{VM_ADDRESS, VM_SECTION};

/// What an executable keeps for debuggers and profilers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Keep {
    Nothing,
    Symbols,
    DebugInfo,
}

/// Gives a static executable. An error is a fault in tadka.
pub fn executable(object: Vec<u8>, target: &Target, keep: Keep) -> Result<Vec<u8>, String> {
    let files = MemoryFiles::new(object, target.runtime);
    run_linker(&arguments(target, keep), files.clone()).map_err(|error| error.to_string())?;
    Ok(files.take_output())
}

fn arguments(target: &Target, keep: Keep) -> Vec<String> {
    let mut arguments = vec![
        "wild".into(),
        format!("-m{}", target.emulation),
        "-static".into(),
        "--gc-sections".into(),
        "-znoexecstack".into(),
        "--entry=_start".into(),
        format!("--section-start={VM_SECTION}={VM_ADDRESS:#x}"),
        // Sections keep the order of their inputs, which puts the image right after that one.
        memory::RUNTIME.into(),
        memory::PROGRAM.into(),
    ];
    arguments.extend(match keep {
        Keep::Nothing => Some("--strip-all".into()),
        Keep::Symbols => Some("--strip-debug".into()),
        Keep::DebugInfo => None,
    });
    arguments
}

fn run_linker(arguments: &[String], files: MemoryFiles) -> libwild::error::Result {
    let mut parsed = Args::new(|| arguments.iter())?;
    parsed.parse(|| arguments.iter())?;
    Linker::with_file_system(files).run(&parsed).map(drop)
}
