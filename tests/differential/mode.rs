//! The ways in which a program is run, each of which must agree with `-O0`.

use crate::Language;
use crate::support::{Finished, TADKA, finish, is_installed};
use crate::tools::{FOREIGN, can_run_foreign};
use std::ffi::OsString;
use std::process::Command;
use std::{env, fs};
use tempfile::TempDir;

/// So that a miscompiled loop ends: 10 seconds of processor time, and files of 32 MB.
const LIMITED: &str = r#"ulimit -c 0; ulimit -t 10; ulimit -f 65536; exec "$@""#;

#[derive(Clone, Copy)]
pub enum Mode {
    Level(&'static str),
    /// Collects garbage at every allocation.
    Stress,
    /// Under qemu-user.
    Foreign,
    /// From what `nekoc` makes of the program.
    Bytecode,
    NekoVm,
    /// With the `@wenyan/core` package, on Node.
    WenyanCore,
    /// By an interpreter in these tests, for a language that has no reference to install.
    #[allow(dead_code, reason = "no language has a model yet")]
    Model(fn(&str) -> Outcome),
}

/// What a run showed.
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Mode {
    pub const BASELINE: Mode = Mode::Level("O0");

    pub fn name(self) -> &'static str {
        match self {
            Mode::Level(level) => level,
            Mode::Stress => "stress",
            Mode::Foreign => FOREIGN,
            Mode::Bytecode => "bytecode",
            Mode::NekoVm | Mode::WenyanCore => "reference",
            Mode::Model(_) => "model",
        }
    }

    /// Whether this machine has what the mode needs.
    pub fn is_possible(self) -> bool {
        match self {
            Mode::Level(_) | Mode::Stress | Mode::Model(_) => true,
            Mode::Foreign => can_run_foreign(),
            Mode::Bytecode | Mode::NekoVm => is_installed("neko") && is_installed("nekoc"),
            Mode::WenyanCore => {
                let mut probe = Command::new("node");
                probe.args(["-e", "require.resolve('@wenyan/core')"]);
                is_installed("node") && finish(&mut probe, b"").status.success()
            }
        }
    }

    /// Other programs word their errors differently.
    pub fn has_our_messages(self) -> bool {
        matches!(self, Mode::Level(_) | Mode::Stress | Mode::Foreign)
    }

    /// Fails if the program does not compile.
    pub fn run(self, language: &Language, program: &str) -> Result<Outcome, String> {
        let folder = TempDir::new().unwrap();
        let source = format!("main.{}", language.extension);
        fs::write(folder.path().join(&source), program).unwrap();
        let build = |options: &[&str], input| {
            succeed(limited(&folder).arg(compiler()).args(["build", input]).args(options))
        };
        let nekoc = || succeed(limited(&folder).args(["nekoc", &source]));
        let qemu = format!("qemu-{}", self.name());
        let runner: &[&str] = match self {
            Mode::Level(level) => build(&[&format!("-{level}")], &source).map(|()| &["./main"])?,
            Mode::Stress => {
                build(&[], &source).map(|()| &["env", "TADKA_GC_STRESS=1", "./main"])?
            }
            Mode::Foreign => {
                &build(&["--target", self.name()], &source).map(|()| [&qemu, "main"])?
            }
            Mode::Bytecode => nekoc().and_then(|()| build(&[], "main.n")).map(|()| &["./main"])?,
            Mode::NekoVm => nekoc().map(|()| &["neko", "main.n"])?,
            Mode::WenyanCore => &["node", "-e", WENYAN_CORE],
            Mode::Model(interpret) => return Ok(interpret(program)),
        };
        Ok(Outcome::of(finish(limited(&folder).args(runner), b"")))
    }
}

const WENYAN_CORE: &str = "require('@wenyan/core')
    .execute(require('fs').readFileSync('main.wy', 'utf8'), { logCallback() {} })";

fn compiler() -> OsString {
    env::var_os("TADKA_UNDER_TEST").unwrap_or(TADKA.into())
}

/// A command that runs its arguments.
fn limited(folder: &TempDir) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", LIMITED, "sh"]).current_dir(folder);
    command
}

fn succeed(command: &mut Command) -> Result<(), String> {
    let Finished { status, stderr, .. } = finish(command, b"");
    if status.success() { Ok(()) } else { Err(format!("compiling ended with {status}\n{stderr}")) }
}

impl Outcome {
    fn of(finished: Finished) -> Outcome {
        // The sign of a NaN is unspecified.
        let stdout = finished.text().replace("-nan", "nan");
        Outcome { status: finished.status.code(), stdout, stderr: finished.stderr }
    }
}
