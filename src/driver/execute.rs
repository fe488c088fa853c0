//! Runs an executable that exists only in memory.

use super::signals;
use crate::link::Target;
use crate::source::Diagnostic;
use rustix::fs::{MemfdFlags, memfd_create};
use std::convert::Infallible;
use std::ffi::{CString, OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;

/// Becomes the program, which so has this process's streams, signals and status, and leaves no
/// file behind however it ends. Returns only if it cannot start.
pub fn execute(executable: &[u8], target: &Target, name: &OsStr, args: &[OsString]) -> Diagnostic {
    // An emulator opens the file after it has started, so the descriptor must survive for it.
    let flags = if target.is_host() { MemfdFlags::CLOEXEC } else { MemfdFlags::empty() };
    let file = match in_memory(executable, flags) {
        Ok(file) => file,
        Err(error) => return Diagnostic::io("run", name, &error),
    };
    let path = OsString::from(format!("/proc/self/fd/{}", file.as_raw_fd()));

    if target.is_host() {
        let Err(error) = replace_process(&path, &[name], args);
        return Diagnostic::io("run", name, &error);
    }
    let emulator = OsString::from(format!("qemu-{}", target.arch));
    let Err(error) = replace_process(&emulator, &[&emulator, &path], args);
    Diagnostic::io("run", emulator, &error)
        .note(format!("On this machine, programs for {} need qemu-user.", target.arch))
}

/// The standard library's `exec` would reset SIGPIPE even if tadka's parent ignored it.
fn replace_process(file: &OsStr, first: &[&OsStr], rest: &[OsString]) -> io::Result<Infallible> {
    let to_c = |word: &OsStr| CString::new(word.as_bytes());
    let words = first.iter().copied().chain(rest.iter().map(OsString::as_os_str));
    let words = words.map(to_c).collect::<Result<Vec<_>, _>>()?;

    signals::catch();
    Ok(nix::unistd::execvp(&to_c(file)?, &words)?)
}

fn in_memory(bytes: &[u8], flags: MemfdFlags) -> io::Result<File> {
    let mut file = File::from(memfd_create("tadka", flags)?);
    file.write_all(bytes)?;
    Ok(file)
}
