//! Takes a program through each stage of the compiler, as far as the product that is wanted.

use super::{Failure, Input, Loaded, signals};
use crate::codegen::{self, Backend};
use crate::ir::print::{self, SourceLines};
use crate::ir::{Function, Program, verify};
use crate::link::{self, Keep, Target};
use crate::opt::{self, Level};
use crate::source::Diagnostic;
use std::mem;
use std::time::{Duration, Instant};

pub struct Settings {
    pub target: &'static Target,
    pub cpu: Option<String>,
    pub level: Level,
    pub keep: Keep,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product<'a> {
    Ir { function: Option<&'a str>, after: Option<&'a str> },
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
        if product == Product::Executable {
            require_runtime(self.settings.target)?;
        }
        let mut program = self.read(input)?;
        let backend = self.backend()?;
        if let Product::Ir { function, after: Some(pass) } = product {
            let program = self.optimise(&mut program, Some(pass))?.ok_or_else(|| not_run(pass))?;
            return self
                .text(&program, function, |lines| Ok(print::program(&program, function, lines)));
        }
        self.optimise(&mut program, None)?;
        let program = &program;
        match product {
            Product::Ir { function, .. } => {
                self.text(program, function, |lines| Ok(print::program(program, function, lines)))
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

    fn backend(&self) -> Result<Backend, Failure> {
        let Settings { target, cpu, keep, .. } = self.settings;
        let options = codegen::Options {
            triple: target.triple(),
            cpu: cpu.clone(),
            debug_info: (*keep == Keep::DebugInfo).then(|| self.source_paths()),
        };
        Backend::new(&options)
            .map_err(|message| Failure::CommandLine(Diagnostic::unplaced(message)))
    }

    fn source_paths(&self) -> codegen::SourcePaths {
        let folder = self.loaded.folder.clone();
        let files = self.loaded.sources.iter().map(|file| match &file.path {
            Some(path) => path.strip_prefix(&folder).unwrap_or(path).to_owned(),
            None => file.name.clone().into(),
        });
        codegen::SourcePaths { files: files.collect(), folder }
    }

    /// Gives a copy of the program as it was after the last run of the pass `watched`.
    fn optimise(
        &mut self,
        program: &mut Program,
        watched: Option<&str>,
    ) -> Result<Option<Program>, Failure> {
        (self.progress)(Stage::Optimising);
        let (mut copy, mut soundness) = (None, Ok(()));
        opt::optimise(program, self.settings.level, &mut |pass, program| {
            if soundness.is_ok() {
                soundness = self.finish_step(pass, program);
            }
            if watched == Some(pass) {
                copy = Some(program.clone());
            }
        });
        soundness.map(|()| copy)
    }

    fn text(
        &mut self,
        program: &Program,
        function: Option<&str>,
        write: impl FnOnce(SourceLines) -> Result<String, String>,
    ) -> Result<Vec<u8>, Failure> {
        function.map_or(Ok(()), |wanted| require_function(program, wanted))?;
        let text = write(&|position| self.loaded.sources.line(position));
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

    /// Ends a step that made or changed the IR, which debug builds of tadka then verify.
    fn finish_step(&mut self, step: &'static str, program: &Program) -> Result<(), Failure> {
        self.record(step);
        if cfg!(debug_assertions) {
            let invalid = |fault| Failure::Internal(format!("invalid IR after {step}: {fault}"));
            verify::program(program).map_err(invalid)?;
            self.record("verifying");
        }
        Ok(())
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
    let names = print::function_names(program);
    if names.items().iter().any(|name| print::is_named(name, wanted)) {
        return Ok(());
    }
    let error = Diagnostic::unplaced(format!("there is no function named `{wanted}`"))
        .suggest(wanted, program.functions.items().iter().map(Function::source_name))
        .note("A function that is unused, or inlined into all its callers, is gone. Try `-O0`.");
    Err(Failure::CommandLine(error))
}

fn not_run(pass: &str) -> Failure {
    let message = format!("the pass `{pass}` does not run at this level of optimisation");
    Failure::CommandLine(Diagnostic::unplaced(message))
}
