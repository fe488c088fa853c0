//! Runs the wild linker so that no environment variable reaches it.
//!
//! Linking is in process. wild reads make's variables only in `Args::new`, which is avoided. But it
//! reads `WILD_*` wherever it needs them, and a process that may have threads cannot safely drop a
//! variable. So in the rare case that one is set, a copy of this process links without it.

use libwild::Args;
use libwild::args::elf::ElfArgs;
use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::{self, Command};

/// The program name that tells a tadka process to be the linker.
const NAME: &str = "tadka-wild";

/// The files that the arguments name by descriptor must stay open across `exec`.
pub fn run(arguments: &[String]) -> Result<(), String> {
    if own_variables().next().is_some() { run_in_child(arguments) } else { run_here(arguments) }
}

fn own_variables() -> impl Iterator<Item = OsString> {
    let names = env::vars_os().map(|(name, _)| name);
    names.filter(|name| name.as_encoded_bytes().starts_with(b"WILD_"))
}

fn run_here(arguments: &[String]) -> Result<(), String> {
    // `Args::new` would take the descriptors in `MAKEFLAGS` for a job server, whatever they are now.
    let mut parsed = Args::Elf(ElfArgs::default());
    let words = || [NAME].into_iter().chain(arguments.iter().map(String::as_str));
    parsed.parse(words).and_then(|()| libwild::run(parsed)).map_err(|error| error.to_string())
}

fn run_in_child(arguments: &[String]) -> Result<(), String> {
    let mut command = Command::new("/proc/self/exe");
    command.arg0(NAME).args(arguments);
    for name in own_variables() {
        command.env_remove(name);
    }

    let ended = command.output().map_err(|error| error.to_string())?;
    if ended.status.success() {
        return Ok(());
    }
    Err(format!("{} ({})", String::from_utf8_lossy(&ended.stderr).trim_end(), ended.status))
}

// Before `main`, because that may be the `main` of another program, which knows no such child.
ctor::declarative::ctor! {
    #[ctor(unsafe)]
    fn link_if_child() {
        if env::args_os().next().is_some_and(|name| name == NAME) {
            link_and_exit();
        }
    }
}

fn link_and_exit() -> ! {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let outcome = run_here(&arguments).inspect_err(|fault| eprintln!("{fault}"));
    process::exit(outcome.is_err().into())
}
