//! Runs an executable that exists only in memory.

use crate::link::Target;
use crate::source::Diagnostic;
use rustix::fs::{MemfdFlags, memfd_create};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::Command;

/// Becomes the program, which so has this process's streams, signals and status, and leaves no
/// file behind however it ends. Returns only if it cannot start.
pub fn execute(executable: &[u8], target: &Target, name: &OsStr, args: &[OsString]) -> Diagnostic {
    // An emulator opens the file after it has started, so the descriptor must survive for it.
    let flags = if target.is_host() { MemfdFlags::CLOEXEC } else { MemfdFlags::empty() };
    let file = match in_memory(executable, flags) {
        Ok(file) => file,
        Err(error) => return Diagnostic::io("run", name, &error),
    };
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    if target.is_host() {
        return Diagnostic::io("run", name, &Command::new(path).arg0(name).args(args).exec());
    }
    let emulator = format!("qemu-{}", target.arch);
    let error = Command::new(&emulator).arg(path).args(args).exec();
    Diagnostic::io("run", emulator, &error)
        .note(format!("On this machine, programs for {} need qemu-user.", target.arch))
}

fn in_memory(bytes: &[u8], flags: MemfdFlags) -> io::Result<File> {
    let mut file = File::from(memfd_create("tadka", flags)?);
    file.write_all(bytes)?;
    Ok(file)
}
