//! The ways in which a program is run, each of which must agree with `-O0`.

use crate::support::{Finished, finish, is_installed};
use crate::tools::{FOREIGN, can_run_foreign};
use crate::workspace::{BYTECODE, Workspace};
use crate::{profile, wenyan};

#[derive(Clone, Copy)]
pub enum Mode {
    Default,
    Level(&'static str),
    /// With the IR verified after every pass, and asserted as it runs.
    Checked,
    /// The default build, collecting garbage at every allocation.
    Stress,
    /// Under qemu-user.
    Foreign,
    /// From a profile of its own run that has been made partly wrong.
    Misled,
    /// From what `nekoc` makes of the program.
    Bytecode,
    NekoVm,
    /// With the `@wenyan/core` package, on Node.
    WenyanCore,
    /// By an interpreter in these tests, for a language that has no reference to install.
    /// Its standard error is just the kind of the error.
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
            Mode::Default => "O2",
            Mode::Level(level) => level,
            Mode::Checked => "checked",
            Mode::Stress => "stress",
            Mode::Foreign => FOREIGN,
            Mode::Misled => "misled",
            Mode::Bytecode => "bytecode",
            Mode::NekoVm | Mode::WenyanCore => "reference",
            Mode::Model(_) => "model",
        }
    }

    /// Whether this machine has what the mode needs.
    pub fn is_possible(self) -> bool {
        match self {
            Mode::Default | Mode::Level(_) | Mode::Checked | Mode::Stress | Mode::Model(_) => true,
            Mode::Misled => true,
            Mode::Foreign => can_run_foreign(),
            Mode::Bytecode | Mode::NekoVm => is_installed("neko") && is_installed("nekoc"),
            Mode::WenyanCore => wenyan::reference::is_possible(),
        }
    }

    /// Other programs word their errors differently.
    pub fn has_our_messages(self) -> bool {
        !matches!(self, Mode::Bytecode | Mode::NekoVm | Mode::WenyanCore | Mode::Model(_))
    }

    /// Fails if the program does not compile.
    pub fn run(self, workspace: &Workspace) -> Result<Outcome, String> {
        let name = if let Mode::Stress = self { Mode::Default.name() } else { self.name() };
        let executable = format!("./{name}");
        let mut command = workspace.command();

        match self {
            Mode::Default => workspace.build_default(name)?,
            Mode::Level(level) => workspace.build(name, &[&format!("-{level}")])?,
            Mode::Checked => workspace.build(name, &["--checked"])?,
            Mode::Stress => {
                workspace.build_default(name)?;
                command.env("TADKA_GC_STRESS", "1");
            }
            Mode::Foreign => {
                workspace.build(name, &["--target", FOREIGN])?;
                command.arg(format!("qemu-{FOREIGN}"));
            }
            Mode::Misled => {
                workspace.build(name, &["--profile-generate"])?;
                finish(workspace.command().arg(&executable), b"");
                profile::falsify(&workspace.path().join(profile::DEFAULT_PATH))?;
                workspace.build(name, &["--checked", "--profile-use", profile::DEFAULT_PATH])?;
            }
            Mode::Bytecode => workspace.build_from_bytecode(name, &[])?,
            Mode::NekoVm => {
                workspace.make_bytecode()?;
                return Ok(Outcome::of(finish(command.args(["neko", BYTECODE]), b"")));
            }
            Mode::WenyanCore => return wenyan::reference::run(workspace.path()),
            Mode::Model(interpret) => return Ok(interpret(&workspace.program)),
        }
        Ok(Outcome::of(finish(command.arg(executable), b"")))
    }
}

impl Outcome {
    fn of(finished: Finished) -> Outcome {
        // The sign of a NaN is unspecified.
        let stdout = finished.text().replace("-nan", "nan");
        let (status, mut stderr) = (finished.status.code(), finished.stderr);
        if status.is_none() {
            stderr += &finished.status.to_string();
        }
        Outcome { status, stdout, stderr }
    }
}
