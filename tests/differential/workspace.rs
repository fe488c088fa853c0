//! A program in a folder of its own, with the products that several modes share.

use crate::Language;
use crate::files;
use crate::support::{Finished, TADKA, finish};
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};
use tempfile::TempDir;

/// So that a miscompiled loop ends: 10 seconds of processor time, and files of 32 MB.
const LIMITED: &str = r#"ulimit -c 0; ulimit -t 10; ulimit -f 65536; exec "$@""#;

pub const BYTECODE: &str = "main.n";
const HAXE_SOURCE: &str = "Main.hx";

/// Fails with what the compiler said.
type Made = Result<(), String>;

pub struct Workspace {
    pub program: String,
    folder: TempDir,
    /// The main file comes first.
    sources: Vec<String>,
    bytecode: OnceLock<Made>,
    default_build: OnceLock<Made>,
}

impl Workspace {
    pub fn new(language: &Language, program: String) -> Workspace {
        let main_name = match language.extension {
            "hx" => HAXE_SOURCE.into(),
            extension => format!("main.{extension}"),
        };
        let (main, modules) = files::split(&program);

        let folder = TempDir::new().unwrap();
        let mut sources = Vec::new();
        for (name, text) in [(main_name.as_str(), main)].into_iter().chain(modules) {
            fs::write(folder.path().join(name), text).unwrap();
            sources.push(name.to_owned());
        }

        let (bytecode, default_build) = Default::default();
        Workspace { program, folder, sources, bytecode, default_build }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Makes [`BYTECODE`] of a Neko or Haxe program.
    pub fn make_bytecode(&self) -> Made {
        let compile = || {
            if self.is_haxe() {
                return succeed(self.command().args(["haxe", "-main", "Main", "-neko", BYTECODE]));
            }
            self.sources.iter().try_for_each(|name| succeed(self.command().args(["nekoc", name])))
        };
        self.bytecode.get_or_init(compile).clone()
    }

    /// Every call must name the same executable.
    pub fn build_default(&self, executable: &str) -> Made {
        self.default_build.get_or_init(|| self.build(executable, &[])).clone()
    }

    pub fn build(&self, executable: &str, options: &[&str]) -> Made {
        if self.is_haxe() {
            return self.build_from_bytecode(executable, options);
        }
        self.compile(&self.sources[0], executable, options)
    }

    pub fn build_from_bytecode(&self, executable: &str, options: &[&str]) -> Made {
        self.make_bytecode()?;
        self.compile(BYTECODE, executable, options)
    }

    /// A command that runs its arguments in the folder.
    pub fn command(&self) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", LIMITED, "sh"]).current_dir(&self.folder);
        command
    }

    fn is_haxe(&self) -> bool {
        self.sources[0] == HAXE_SOURCE
    }

    fn compile(&self, input: &str, executable: &str, options: &[&str]) -> Made {
        let arguments = ["build", input, "-o", executable];
        succeed(self.command().arg(compiler()).args(arguments).args(options))
    }
}

fn compiler() -> OsString {
    env::var_os("TADKA_UNDER_TEST").unwrap_or(TADKA.into())
}

fn succeed(command: &mut Command) -> Made {
    let Finished { status, stderr, .. } = finish(command, b"");
    if status.success() { Ok(()) } else { Err(format!("compiling ended with {status}\n{stderr}")) }
}
