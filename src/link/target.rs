//! The machines that tadka compiles for, and their runtimes.

use target_lexicon::Triple;

pub struct Target {
    /// The first part of the triple.
    pub arch: &'static str,
    /// Another name for `arch`.
    alias: &'static str,
    /// The linker's name for the target.
    pub(super) emulation: &'static str,
    /// A static library, or nothing if this build of tadka lacks it.
    pub(super) runtime: &'static [u8],
}

pub static TARGETS: [Target; 2] = [
    Target {
        arch: "x86_64",
        alias: "amd64",
        emulation: "elf_x86_64",
        runtime: include_bytes!(concat!(env!("OUT_DIR"), "/runtime-x86_64.a")),
    },
    Target {
        arch: "aarch64",
        alias: "arm64",
        emulation: "aarch64linux",
        runtime: include_bytes!(concat!(env!("OUT_DIR"), "/runtime-aarch64.a")),
    },
];

/// What may follow the architecture. Executables use no C library, so all mean the same.
const SYSTEMS: [&str; 7] =
    ["", "musl", "linux", "linux-gnu", "linux-musl", "unknown-linux-gnu", "unknown-linux-musl"];

impl Target {
    pub fn named(name: &str) -> Option<&'static Target> {
        let (arch, system) = name.split_once('-').unwrap_or((name, ""));
        let target = TARGETS.iter().find(|target| [target.arch, target.alias].contains(&arch));
        target.filter(|_| SYSTEMS.contains(&system))
    }

    /// This machine, or else the first target.
    pub fn by_default() -> &'static Target {
        TARGETS.iter().find(|target| target.is_host()).unwrap_or(&TARGETS[0])
    }

    pub fn is_host(&self) -> bool {
        self.arch == std::env::consts::ARCH
    }

    pub fn has_runtime(&self) -> bool {
        !self.runtime.is_empty()
    }

    pub fn triple(&self) -> Triple {
        format!("{}-unknown-linux-gnu", self.arch).parse().expect("every target has a triple")
    }
}
