//! Joins a program's object code to the embedded runtime, in memory.

mod symbols;
mod target;
mod unwind_tables;
mod wild;

pub use target::{TARGETS, Target};

use rustix::fs::{MemfdFlags, memfd_create};
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use tadka_abi::vm::{VM_ADDRESS, VM_SECTION};

/// What an executable keeps for debuggers and profilers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Keep {
    Nothing,
    Symbols,
    DebugInfo,
}

pub enum Error {
    /// The system refused the files in memory, as under `ulimit -f`.
    Memory(io::Error),
    /// A fault in tadka.
    Linker(String),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Memory(error)
    }
}

/// Gives a static executable.
pub fn executable(object: Vec<u8>, target: &Target, keep: Keep) -> Result<Vec<u8>, Error> {
    let (runtime, program, output) =
        (in_memory(target.runtime)?, in_memory(&object)?, in_memory(&[])?);
    if keep != Keep::DebugInfo {
        unwind_tables::exclude(target.runtime, &runtime)?;
    }
    let mut arguments = arguments(target, keep);
    // Sections keep the order of their inputs, which puts the image right after the VM's state.
    arguments.extend([path_of(&runtime), path_of(&program), "-o".into(), path_of(&output)]);
    wild::run(&arguments).map_err(Error::Linker)?;
    let linked = fs::read(path_of(&output))?;
    match keep {
        Keep::Symbols => symbols::shorten(&linked).map_err(|it| Error::Linker(it.to_string())),
        Keep::Nothing | Keep::DebugInfo => Ok(linked),
    }
}

/// The linker also takes a file system of our own, but compiling it for one takes minutes.
fn in_memory(content: &[u8]) -> io::Result<File> {
    let mut file = File::from(memfd_create("tadka", MemfdFlags::empty())?);
    file.write_all(content)?;
    Ok(file)
}

fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

fn arguments(target: &Target, keep: Keep) -> Vec<String> {
    let mut arguments = vec![
        format!("-m{}", target.emulation),
        "-static".into(),
        "--gc-sections".into(),
        // Merged strings are all kept, even those that only discarded code names.
        "--no-string-merge".into(),
        "-znoexecstack".into(),
        "--entry=_start".into(),
        format!("--section-start={VM_SECTION}={VM_ADDRESS:#x}"),
        "--update-in-place".into(),
    ];
    arguments.extend(match keep {
        Keep::Nothing => Some("--strip-all".into()),
        Keep::Symbols => Some("--strip-debug".into()),
        Keep::DebugInfo => None,
    });
    arguments
}
