//! Takes a program through each stage of the compiler, as far as the product that is wanted.

use super::profile::{LEAST_FIT, read_profile, stale_profile};
use super::{Failure, Input, Loaded, signals};
use crate::codegen::{self, Backend};
use crate::ir::text::{self, SourceLines};

use crate::ir::{Function, Program, verify};
use crate::link::{self, Keep, Target};
use crate::opt::{self, Level, Pass, Profiling};
use crate::source::Diagnostic;
use std::mem;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub struct Settings {
    pub target: &'static Target,
    pub cpu: Option<String>,
    pub level: Level,
    /// In place of those of the level.
    pub passes: Option<Vec<&'static Pass>>,
    pub is_checked: bool,
    pub keep: Keep,
    pub generates_profile: bool,
    /// The profile to build from.
    pub profile: Option<PathBuf>,
}

#[derive(Clone, Copy)]
pub enum Product<'a> {
    Ir { function: Option<&'a str>, after: Option<&'static Pass> },
    Clif { function: Option<&'a str> },
    Assembly { function: Option<&'a str> },
    Object,
    Executable,
}

#[derive(Clone, Copy)]
pub enum Stage {
    Reading,
    Optimising,
    Generating { done: usize, total: usize },
    Linking,
}

pub struct Pipeline<'a> {
    pub loaded: Loaded,
    /// The time spent in each step, in the order of their first runs.
    pub timings: Vec<(&'static str, Duration)>,
    settings: &'a Settings,
    progress: &'a (dyn Fn(Stage) + Sync),
    step_started: Instant,
}

impl<'a> Pipeline<'a> {
    pub fn new(settings: &'a Settings, progress: &'a (dyn Fn(Stage) + Sync)) -> Pipeline<'a> {
        let (loaded, timings) = Default::default();
        Pipeline { loaded, timings, settings, progress, step_started: Instant::now() }
    }

    pub fn make(&mut self, input: &Input, product: Product) -> Result<Vec<u8>, Failure> {
        if matches!(product, Product::Executable) {
            require_runtime(self.settings.target)?;
        }
        let mut program = self.read(input)?;
        let backend = self.backend(&program)?;
        let last_pass = if let Product::Ir { after, .. } = product { after } else { None };
        self.optimise(&mut program, last_pass)?;

        // IR is shown even if it is broken, since that is how its fault is found.
        if !matches!(product, Product::Ir { .. }) && !self.verifies_each_step() {
            self.verify("optimising", &program)?;
        }
        let program = &program;
        match product {
            Product::Ir { function, .. } => {
                self.text(program, function, |lines| Ok(text::print(program, function, lines)))
            }
            Product::Clif { function } => {
                self.text(program, function, |lines| backend.clif(program, function, lines))
            }
            Product::Assembly { function } => {
                self.text(program, function, |lines| backend.assembly(program, function, lines))
            }
            Product::Object => self.generate(&backend, program),
            Product::Executable => self.generate(&backend, program).and_then(|it| self.link(it)),
        }
    }

    fn read(&mut self, input: &Input) -> Result<Program, Failure> {
        (self.progress)(Stage::Reading);
        let program;
        (self.loaded, program) = input.read();
        let program = program.ok_or(Failure::Program)?;
        self.finish_step("front end", &program)?;
        Ok(program)
    }

    fn backend(&self, program: &Program) -> Result<Backend, Failure> {
        let Settings { target, cpu, keep, is_checked, .. } = self.settings;
        let options = codegen::Options {
            triple: target.triple(),
            cpu: cpu.clone(),
            debug_info: (*keep == Keep::DebugInfo).then(|| self.source_paths(program)),
            is_checked: *is_checked,
        };
        Backend::new(options).map_err(|message| Failure::CommandLine(Diagnostic::unplaced(message)))
    }

    fn source_paths(&self, program: &Program) -> codegen::SourcePaths {
        let folder = self.loaded.folder.clone();
        if self.loaded.is_ir && !program.files.is_empty() {
            return codegen::SourcePaths {
                files: program.files.items().iter().map(Into::into).collect(),
                folder,
            };
        }

        let files = self.loaded.sources.iter().map(|file| match &file.path {
            Some(path) => path.strip_prefix(&folder).unwrap_or(path).to_owned(),
            None => file.name.clone().into(),
        });
        codegen::SourcePaths { files: files.collect(), folder }
    }

    fn optimise(&mut self, program: &mut Program, last: Option<&Pass>) -> Result<(), Failure> {
        (self.progress)(Stage::Optimising);
        let Settings { is_checked, generates_profile, .. } = *self.settings;
        // Probes must see the code as the source has it, and as the pass that reads them will.
        let level = if generates_profile { Level::Basic } else { self.settings.level };
        let mut passes = match &self.settings.passes {
            Some(chosen) => chosen.clone(),
            None if self.loaded.is_ir && last.is_none() => Vec::new(),
            None => opt::schedule(level, last),
        };
        passes.retain(|pass| !(is_checked && pass.runs_code_early));
        let path = self.settings.profile.as_deref();
        let profile = path.map(read_profile).transpose()?;
        let profiling = match &profile {
            Some(profile) => Profiling::Use(profile),
            None if generates_profile => Profiling::Generate,
            None => Profiling::Off,
        };
        let fit =
            opt::run(program, level, profiling, &passes, |pass, it| self.finish_step(pass, it))?;

        self.loaded.files.extend(path.map(Path::to_owned));
        if let Some((path, fit)) = path.zip(fit).filter(|&(_, fit)| fit < LEAST_FIT) {
            self.loaded.diagnostics.push(stale_profile(path, fit));
        }
        Ok(())
    }

    fn text(
        &mut self,
        program: &Program,
        function: Option<&str>,
        write: impl FnOnce(SourceLines) -> Result<String, String>,
    ) -> Result<Vec<u8>, Failure> {
        function.map_or(Ok(()), |wanted| require_function(program, wanted))?;
        let text =
            write(&|position| (!self.loaded.is_ir).then(|| self.loaded.sources.line(position))?);
        self.record("printing");
        text.map(String::into_bytes).map_err(Failure::Internal)
    }

    fn generate(&mut self, backend: &Backend, program: &Program) -> Result<Vec<u8>, Failure> {
        let progress = |done, total| (self.progress)(Stage::Generating { done, total });
        let object = backend.object(program, &progress);
        self.record("code generation");
        object.map_err(Failure::Internal)
    }

    fn link(&mut self, object: Vec<u8>) -> Result<Vec<u8>, Failure> {
        (self.progress)(Stage::Linking);
        signals::catch();
        let executable = link::executable(object, self.settings.target, self.settings.keep);
        self.record("linking");
        executable.map_err(|error| match error {
            link::Error::Memory(error) => {
                let message = format!("cannot link in memory: {}", error.kind());
                Failure::Environment(Diagnostic::unplaced(message))
            }
            link::Error::Linker(fault) => Failure::Internal(format!("linking failed: {fault}")),
        })
    }

    fn verifies_each_step(&self) -> bool {
        self.settings.is_checked || cfg!(debug_assertions)
    }

    /// Ends a step that made or changed the IR.
    fn finish_step(&mut self, step: &'static str, program: &Program) -> Result<(), Failure> {
        self.record(step);
        if self.verifies_each_step() { self.verify(step, program) } else { Ok(()) }
    }

    fn verify(&mut self, last_step: &str, program: &Program) -> Result<(), Failure> {
        let verdict = verify::program(program);
        self.record("verifying");
        verdict.map_err(|fault| {
            Failure::Internal(format!("invalid IR after {last_step}: {}", fault.describe(program)))
        })
    }

    fn record(&mut self, step: &'static str) {
        let spent = mem::replace(&mut self.step_started, Instant::now()).elapsed();
        match self.timings.iter_mut().find(|(name, _)| *name == step) {
            Some((_, total)) => *total += spent,
            None => self.timings.push((step, spent)),
        }
    }
}

fn require_runtime(target: &Target) -> Result<(), Failure> {
    if target.has_runtime() {
        return Ok(());
    }
    let (arch, triple) = (target.arch, target.triple());
    let error = Diagnostic::unplaced(format!("this build of tadka has no runtime for {arch}"));
    Err(Failure::Environment(error.note(format!(
        "Run `rustup target add {triple}`, or `scripts/add-target {arch}` in tadka's source. \
         Then build tadka again."
    ))))
}

fn require_function(program: &Program, wanted: &str) -> Result<(), Failure> {
    let names = text::function_names(program);
    if names.items().iter().any(|name| text::is_named(name, wanted)) {
        return Ok(());
    }
    let error = Diagnostic::unplaced(format!("there is no function named `{wanted}`"))
        .suggest(wanted, program.functions.items().iter().map(Function::source_name))
        .note("A function that is unused, or inlined into all its callers, is gone. Try `-O0`.");
    Err(Failure::CommandLine(error))
}
