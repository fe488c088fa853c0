//! The ways in which a case is compiled and run.

use crate::case::{Build, Case};
use crate::support::{Finished, TADKA, finish, is_installed};
use crate::tools::{FOREIGN, can_run_foreign};
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

const PROGRAM: &str = "program";
const PROFILE: &str = "profile";

#[derive(Clone, Copy)]
pub struct Mode {
    pub name: &'static str,
    /// Whether this machine has what the mode needs.
    pub is_possible: bool,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Default,
    /// At the level that is the mode's name.
    Level,
    /// With the IR verified after every pass, and asserted as it runs.
    Checked,
    /// From the text of the optimised IR.
    Text,
    /// Collects garbage at every allocation, or as often as the case's `.stress` file says.
    Stress,
    /// For the architecture that is the mode's name, under qemu-user.
    Foreign,
    /// From the profile of a first run, which must be right too.
    Profile,
    /// From what `nekoc` makes of a Neko case.
    Bytecode,
    /// On the Neko VM, which shows that an example's expected output is right.
    Reference,
}

impl Mode {
    pub fn all() -> Vec<Mode> {
        let mode = |name, kind, is_possible| Mode { name, kind, is_possible };
        vec![
            mode("default", Kind::Default, true),
            mode("O0", Kind::Level, true),
            mode("O1", Kind::Level, true),
            mode("checked", Kind::Checked, true),
            mode("text", Kind::Text, true),
            mode("profile", Kind::Profile, true),
            mode("stress", Kind::Stress, true),
            mode(FOREIGN, Kind::Foreign, can_run_foreign()),
            mode("bytecode", Kind::Bytecode, is_installed("nekoc")),
            mode("reference", Kind::Reference, is_installed("neko") && is_installed("nekoc")),
        ]
    }

    pub fn applies_to(self, case: &Case) -> bool {
        let suits_nekoc = case.is_written_in("neko") && !case.name.ends_with("_ruled");
        match self.kind {
            Kind::Bytecode => suits_nekoc && case.companion("err").is_none(),
            Kind::Reference => suits_nekoc && case.name.starts_with("examples"),
            _ => true,
        }
    }

    /// Unless all modes are asked for, seven of them share the cases.
    pub fn takes_turn(self, turn: usize) -> bool {
        let sharing = ["O0", "O1", "checked", "text", "profile", "stress", FOREIGN];
        !sharing.contains(&self.name) || sharing[turn % sharing.len()] == self.name
    }

    pub fn test(self, case: &Case) -> Result<(), String> {
        let build = || {
            let products = TempDir::new().unwrap();
            Ok(Build { compiler: self.build(case, &products.path().join(PROGRAM))?, products })
        };
        match self.kind {
            Kind::Default | Kind::Stress => {
                self.run(case, case.default_build.get_or_init(build).as_ref()?)
            }
            Kind::Profile => {
                let trained = build()?;
                self.run(case, &trained)?;
                if !trained.compiler.status.success() {
                    return Ok(());
                }
                let compiler = self.build(case, &trained.products.path().join(PROGRAM))?;
                self.run(case, &Build { compiler, ..trained })
            }
            _ => self.run(case, &build()?),
        }
    }

    fn run(self, case: &Case, build: &Build) -> Result<(), String> {
        if !build.compiler.status.success() {
            return case.judge(&build.compiler);
        }
        let program = build.products.path().join(PROGRAM);
        if !matches!(self.kind, Kind::Reference | Kind::Checked | Kind::Profile) {
            case.judge_size(&program)?;
        }

        let empty = TempDir::new().unwrap();
        let mut command = self.runner(case, &program);
        command.args(case.lines("args")).current_dir(&empty);
        case.judge(&finish(&mut command, &case.companion("in").unwrap_or_default()))
    }

    fn build(self, case: &Case, program: &Path) -> Result<Finished, String> {
        let mut input = case.compiler_input()?;
        if matches!(self.kind, Kind::Bytecode | Kind::Reference) {
            let copy = program.with_file_name(case.source.file_name().unwrap());
            std::fs::copy(&case.source, &copy).unwrap();
            let compiled = finish(Command::new("nekoc").arg(&copy), b"");
            if !compiled.status.success() {
                return Err(compiled.stderr);
            }
            input = program.with_extension("n");
            std::fs::rename(copy.with_extension("n"), &input).unwrap();
            if self.kind == Kind::Reference {
                return Ok(compiled);
            }
        }
        if self.kind == Kind::Text {
            let emitted = emit_ir(&input, &case.lines("flags"));
            if !emitted.status.success() {
                return Ok(emitted);
            }
            input = program.with_extension("ir");
            std::fs::write(&input, &emitted.stdout).unwrap();
            reads_back(&input, &emitted.text())?;
        }

        let profile = program.with_file_name(PROFILE);
        let mut tadka = Command::new(TADKA);
        tadka.arg("build").arg(input).arg("-o").arg(program);
        tadka.args(case.lines("flags"));
        match self.kind {
            Kind::Level => tadka.arg(format!("-{}", self.name)),
            Kind::Checked => tadka.arg("--checked"),
            Kind::Profile if profile.exists() => tadka.arg("--profile-use").arg(profile),
            Kind::Profile => tadka.arg("--profile-generate"),
            Kind::Bytecode => tadka.arg("-I").arg(case.source.parent().unwrap()),
            Kind::Foreign => tadka.args(["--target", self.name]),
            _ => &mut tadka,
        };
        Ok(finish(&mut tadka, b""))
    }

    fn runner(self, case: &Case, program: &Path) -> Command {
        let machine = match self.kind {
            Kind::Foreign => Some(format!("qemu-{}", self.name)),
            Kind::Reference => Some("neko".into()),
            _ => None,
        };
        let mut command = Command::new(machine.as_ref().map_or(program, Path::new));
        command
            .args(machine.map(|_| program))
            .env("TADKA_PROFILE", program.with_file_name(PROFILE));
        if self.kind == Kind::Stress {
            command
                .env("TADKA_GC_STRESS", case.lines("stress").first().map_or("1", |it| it.trim()));
        }
        command
    }
}

fn emit_ir(input: &Path, flags: &[String]) -> Finished {
    finish(Command::new(TADKA).args(["emit", "ir"]).arg(input).args(flags), b"")
}

/// The text must print as it was, less the source that its line markers quote.
fn reads_back(file: &Path, text: &str) -> Result<(), String> {
    fn unquoted(line: &str) -> &str {
        let marker = line.strip_prefix("    ; ");
        marker.map_or(line, |marker| marker.split_once("  ").map_or(marker, |(place, _)| place))
    }

    let again = emit_ir(file, &[]);
    let reprinted = again.text();
    let mut pairs = text.lines().zip(reprinted.lines().chain(["<end>"]));
    match pairs.find(|(before, after)| unquoted(before) != unquoted(after)) {
        Some((before, after)) => {
            Err(format!("{before:?} reads back as {after:?}\n{}", again.stderr))
        }
        None => Ok(()),
    }
}
