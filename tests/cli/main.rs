//! Tests of the `tadka` command, and snapshots of what it prints for each language.

mod commands;
mod executables;
mod failing_well;
mod failures;
mod inspecting;
mod limits;
mod manual;
mod messages;
mod mlmcr;
mod neko;
mod profiles;
mod released;
mod sandbox;
mod saved_files;
mod sof;
#[path = "../support/mod.rs"]
mod support;
mod surroundings;
mod wenyan;
