//! Compiles the runtime for each target whose standard library is at hand, for `src/link` to embed.
//!
//! The runtime needs its own profile, flags and target, so a second Cargo builds it, from a small
//! package that is generated here. A target that cannot be built gets an empty archive.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

/// Each architecture, and the oldest processor that its executables run on.
const TARGETS: [(&str, &str); 2] = [("x86_64", "x86-64-v2"), ("aarch64", "generic")];

fn main() {
    let out = path_from("OUT_DIR");
    let runtime = path_from("DEP_TADKA_RUNTIME_FOLDER");
    let abi = path_from("DEP_TADKA_ABI_FOLDER");
    let lock = runtime.ancestors().map(|folder| folder.join("Cargo.lock")).find(|it| it.exists());
    for input in [Path::new("build.rs"), &runtime, &abi].into_iter().chain(lock.as_deref()) {
        println!("cargo::rerun-if-changed={}", input.display());
    }
    watch_installed_targets();

    let package = Package { folder: out.join("runtime"), runtime, abi };
    package.write(lock.as_deref());
    for (arch, cpu) in TARGETS {
        let triple = format!("{arch}-unknown-linux-gnu");
        let archive = match is_wanted(arch).then(|| compiler_for(&triple)).flatten() {
            Some(rustc) => package.build(&rustc, &triple, cpu),
            None => Vec::new(),
        };
        write_if_changed(&out.join(format!("runtime-{arch}.a")), &archive);
    }
}

/// `TADKA_TARGETS` lists the architectures to build, if not all. Clippy needs none.
fn is_wanted(arch: &str) -> bool {
    println!("cargo::rerun-if-env-changed=TADKA_TARGETS");
    let listed = |list: String| list.split(',').any(|name| name.trim() == arch);
    !cfg!(clippy) && env::var("TADKA_TARGETS").ok().is_none_or(listed)
}

/// Cargo's own `rustc`, or else the one that `scripts/add-target` unpacks.
fn compiler_for(triple: &str) -> Option<PathBuf> {
    let cache = env::var_os("XDG_CACHE_HOME").filter(|folder| !folder.is_empty());
    let cache = cache.map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cache")));
    let unpacked = cache.map(|cache| cache.join("tadka/cross/rustc"));
    [path_from("RUSTC")].into_iter().chain(unpacked).find(|rustc| {
        ask(rustc, &["--print", "target-libdir", "--target", triple]).is_some_and(|it| it.is_dir())
    })
}

/// Makes `rustup target add` take effect at the next build.
fn watch_installed_targets() {
    let sysroot = ask(&path_from("RUSTC"), &["--print", "sysroot"]);
    let list = sysroot.map(|sysroot| sysroot.join("lib/rustlib/components"));
    if let Some(list) = list.filter(|list| list.exists()) {
        println!("cargo::rerun-if-changed={}", list.display());
    }
}

fn ask(rustc: &Path, question: &[&str]) -> Option<PathBuf> {
    let output = Command::new(rustc).args(question).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim_end().into())
}

/// A static library that holds the runtime and nothing else.
struct Package {
    folder: PathBuf,
    runtime: PathBuf,
    abi: PathBuf,
}

impl Package {
    /// `lock` pins the versions of the runtime's dependencies.
    fn write(&self, lock: Option<&Path>) {
        let (runtime, abi) = (quoted(&self.runtime), quoted(&self.abi));
        // The patch serves a packaged runtime, which names tadka-abi by its version alone.
        let manifest = format!(
            "[workspace]
[package]
name = 'standalone'
edition = '2024'
[lib]
path = 'lib.rs'
crate-type = ['staticlib']
[dependencies]
tadka-runtime = {{ path = {runtime}, features = ['standalone'] }}
[patch.crates-io]
tadka-abi = {{ path = {abi} }}
[profile.runtime]
inherits = 'release'
panic = 'abort'
debug = false
incremental = false
opt-level = 3
codegen-units = 1
# Fat LTO would pool the constants of every crate, and each executable would carry them all.
lto = 'thin'
# These run once for each pattern or date, so their size matters more than their speed.
[profile.runtime.package]
regex-syntax = {{ opt-level = 'z' }}
jiff-core = {{ opt-level = 'z' }}
"
        );
        fs::create_dir_all(&self.folder).expect("OUT_DIR is writable");
        write_if_changed(&self.folder.join("Cargo.toml"), manifest.as_bytes());
        write_if_changed(&self.folder.join("lib.rs"), b"#![no_std]\nextern crate tadka_runtime;\n");
        if let Some(lock) = lock {
            let pins = fs::read(lock).expect("Cargo.lock is readable");
            write_if_changed(&self.folder.join("Cargo.lock"), &pins);
        }
    }

    fn build(&self, rustc: &Path, triple: &str, cpu: &str) -> Vec<u8> {
        // One folder a target, since the two may be built by different compilers.
        let products = self.folder.join(triple);
        let cargo = |subcommand: &str| {
            let mut command = Command::new(path_from("CARGO"));
            command.args([subcommand, "--target", triple]).current_dir(&self.folder);
            command.env("RUSTC", rustc).env("CARGO_ENCODED_RUSTFLAGS", self.flags(triple, cpu));
            command.env("CARGO_TARGET_DIR", &products).env("CARGO_BUILD_BUILD_DIR", &products);
            command.env_remove("RUSTC_WORKSPACE_WRAPPER").stdout(Stdio::null());
            command
        };
        let fetched = succeeds(cargo("fetch").arg("--offline").stderr(Stdio::null()))
            || succeeds(&mut cargo("fetch"));
        assert!(fetched, "cannot fetch the runtime's dependencies");
        let built = succeeds(cargo("build").args(["--offline", "--profile", "runtime"]));
        assert!(built, "cannot compile the runtime for {triple}");
        fs::read(products.join(triple).join("runtime/libstandalone.a")).expect("Cargo wrote it")
    }

    fn flags(&self, triple: &str, cpu: &str) -> String {
        let mut flags = vec![
            format!("-Ctarget-cpu={cpu}"),
            "-Cforce-frame-pointers=yes".into(),
            "-Crelocation-model=static".into(),
        ];
        if triple.starts_with("aarch64") {
            // Merged statics are kept together, with all the code that any of them points at.
            flags.push("-Cllvm-args=-aarch64-enable-global-merge=false".into());
        }
        // No path of this machine may reach an executable. The last prefix that matches wins.
        let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from);
        let cargo_home = cargo_home.or_else(|| Some(env::home_dir()?.join(".cargo")));
        let own = [(&self.runtime, "runtime"), (&self.abi, "abi"), (&self.folder, "standalone")];
        for (folder, name) in cargo_home.iter().map(|home| (home, "cargo")).chain(own) {
            flags.push(format!("--remap-path-prefix={}={name}", folder.display()));
        }
        flags.join("\x1f")
    }
}

fn path_from(variable: &str) -> PathBuf {
    env::var_os(variable).unwrap_or_else(|| panic!("Cargo sets {variable}")).into()
}

/// As a TOML string.
fn quoted(path: &Path) -> String {
    format!("\"{}\"", path.to_string_lossy().replace('\\', "\\\\").replace('"', "\\\""))
}

fn succeeds(command: &mut Command) -> bool {
    command.status().is_ok_and(|status| status.success())
}

/// Leaves the time of an unchanged file alone, so that what depends on it is not rebuilt.
fn write_if_changed(path: &Path, content: &[u8]) {
    if fs::read(path).ok().as_deref() != Some(content) {
        fs::write(path, content).expect("OUT_DIR is writable");
    }
}
