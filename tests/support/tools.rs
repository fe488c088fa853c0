//! What this machine has for the tests that need more than tadka.

use crate::support::{available_targets, is_installed};
use std::env::{self, consts::ARCH};

/// The architecture that is not this machine's.
pub const FOREIGN: &str = if matches!(ARCH.as_bytes(), b"aarch64") { "x86_64" } else { "aarch64" };

pub fn can_run_foreign() -> bool {
    let has_runtime = available_targets().iter().any(|triple| triple.starts_with(FOREIGN));
    has_runtime && is_installed(&format!("qemu-{FOREIGN}"))
}

/// Whether a test that lacks its tool fails, instead of being ignored.
pub fn are_required() -> bool {
    env::var_os("TADKA_REQUIRE_TOOLS").is_some()
}

/// Whether every program runs in every mode. If not, the dearer modes each take a share.
#[allow(dead_code, reason = "only the harnesses that have modes ask")]
pub fn wants_all_modes() -> bool {
    env::var_os("TADKA_ALL_MODES").is_some()
}
