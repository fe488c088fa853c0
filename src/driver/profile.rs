//! Reads the profile that a build is given, and says what is wrong with it.

use super::Failure;
use super::disk::Disk;
use crate::opt::Profile;
use crate::source::{Diagnostic, Severity, Storage};
use std::path::Path;
use tadka_abi::profile::Fault;

/// A profile of which a smaller share fits the program draws a warning.
pub const LEAST_FIT: f64 = 0.5;
/// In bytes: some ten million rows. It keeps an endless file from taking all memory.
const LARGEST: usize = 256 << 20;
const REMEDY: &str =
    "To make a new one, delete it, build with `--profile-generate`, and run the program.";

pub fn read_profile(path: &Path) -> Result<Profile, Failure> {
    let unreadable = |error| Failure::Environment(Diagnostic::io("read", path, &error));
    let file = Disk.read(path, LARGEST).map_err(unreadable)?;
    Profile::read(&file).map_err(|fault| {
        let error = Diagnostic::unplaced(format!("{} {fault}", path.display()));
        Failure::Environment(if fault == Fault::Damaged { error.note(REMEDY) } else { error })
    })
}

pub fn stale_profile(path: &Path, fit: f64) -> Diagnostic {
    let percent = (100.0 * fit) as u32;
    let message = format!("only {percent}% of the profile {} fits this program", path.display());
    Diagnostic { severity: Severity::Warning, ..Diagnostic::unplaced(message).note(REMEDY) }
}
