//! What each command does.

use super::args::{Build, Check, CodeOptions, Emit, EmittedForm, Run};
use super::progress::Progress;
use super::report::Reporter;
use crate::driver::{self, Failure, Input, Loaded, Pipeline, Product};
use crate::link::TARGETS;
use crate::source::Diagnostic;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

type Outcome<T = ()> = Result<T, Failure>;

const STANDARD_OUTPUT: &str = "-";
const EXECUTABLE_MODE: u32 = 0o777;
const DATA_MODE: u32 = 0o666;

pub fn build(build: &Build, reporter: Reporter) -> Outcome {
    produce(build, Product::Executable, reporter)
}

pub fn emit(emit: &Emit, reporter: Reporter) -> Outcome {
    let (function, after) = (emit.function.as_deref(), emit.after);
    let product = match emit.form {
        EmittedForm::Ir => Product::Ir { function, after },
        _ if after.is_some() => return Err(misuse("`--after` applies only to `emit ir`")),
        EmittedForm::Clif => Product::Clif { function },
        EmittedForm::Asm => Product::Assembly { function },
        _ if function.is_some() => return Err(misuse("`--function` does not apply to `emit obj`")),
        EmittedForm::Obj => Product::Object,
    };
    produce(&emit.build, product, reporter)
}

pub fn run(run: &Run, reporter: Reporter) -> Outcome {
    let (file, arguments) = run.words.split_first().expect("the file is required");
    let input = run.source.input(Path::new(file));
    let (_, executable) = compile(&input, &run.code, Product::Executable, reporter)?;
    let target = run.code.settings().target;
    Err(Failure::Environment(driver::execute(&executable, target, file, arguments)))
}

pub fn check(check: &Check, reporter: Reporter) -> Outcome {
    let mut outcome = Ok(());
    for file in &check.files {
        let input = check.source.input(file);
        require_language(&input)?;
        let (loaded, program) = input.read();
        reporter.diagnostics(&loaded);
        if program.is_none() {
            outcome = Err(Failure::Program);
        }
    }
    outcome
}

pub fn targets() -> Outcome {
    let lines = TARGETS.iter().map(|target| {
        let state = match target.has_runtime() {
            true => "available".to_owned(),
            false => format!("no runtime (see `scripts/add-target {}`)", target.arch),
        };
        let host = if target.is_host() { ", host" } else { "" };
        format!("{:<27}{state}{host}\n", target.triple().to_string())
    });
    print(lines.collect::<String>().as_bytes())
}

/// Writes to standard output. A reader that has stopped reading is no error.
pub fn print(bytes: &[u8]) -> Outcome {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Environment(Diagnostic::io("write", "standard output", &error)))
        }
        _ => Ok(()),
    }
}

fn produce(build: &Build, product: Product, reporter: Reporter) -> Outcome {
    let input = build.source.input(&build.file);
    let (loaded, bytes) = compile(&input, &build.code, product, reporter)?;
    let output = build.output.clone().map_or_else(|| default_output(&input, product), Ok)?;
    let redirected = input.is_standard_input().then(|| PathBuf::from("/dev/stdin"));
    for path in [&output].into_iter().chain(&build.dep_file) {
        if loaded.files.iter().chain(&redirected).any(|input| driver::is_same_file(input, path)) {
            return Err(misuse(format!("the output {} is one of the inputs", path.display())));
        }
    }
    if let Some(path) = &build.dep_file {
        if driver::is_same_file(path, &output) {
            return Err(misuse("the output and the dependency file are the same"));
        }
        write(path, &driver::dependency_rules(&output, &loaded.files), DATA_MODE)?;
    }
    let mode = if matches!(product, Product::Executable) { EXECUTABLE_MODE } else { DATA_MODE };
    write(&output, &bytes, mode)
}

fn compile(
    input: &Input,
    code: &CodeOptions,
    product: Product,
    reporter: Reporter,
) -> Outcome<(Loaded, Vec<u8>)> {
    require_language(input)?;
    let settings = code.settings();
    let terminal = reporter.shows_progress().then(io::stderr);
    let (made, loaded, timings) = Progress::shown_during(terminal, |progress| {
        let show = |stage| progress.set(stage);
        let mut pipeline = Pipeline::new(&settings, &show);
        (pipeline.make(input, product), pipeline.loaded, pipeline.timings)
    });
    reporter.diagnostics(&loaded);
    let bytes = made?;
    if code.timings {
        reporter.timings(&timings);
    }
    Ok((loaded, bytes))
}

fn default_output(input: &Input, product: Product) -> Outcome<PathBuf> {
    let extension = match product {
        Product::Executable => "",
        Product::Object => ".o",
        _ => return Ok(STANDARD_OUTPUT.into()),
    };
    if input.is_standard_input() {
        return Err(misuse("a program from standard input needs `-o OUT`"));
    }
    let mut name = input.path.file_stem().unwrap_or_default().to_owned();
    name.push(extension);
    Ok(name.into())
}

fn write(path: &Path, bytes: &[u8], mode: u32) -> Outcome {
    if path == Path::new(STANDARD_OUTPUT) {
        return print(bytes);
    }
    let written = driver::write_whole(path, bytes, mode);
    written.map_err(|error| Failure::Environment(Diagnostic::io("write", path, &error)))
}

fn require_language(input: &Input) -> Outcome {
    if input.is_standard_input() && input.language.is_none() {
        return Err(misuse("a program from standard input needs `--lang NAME`"));
    }
    Ok(())
}

fn misuse(message: impl Into<String>) -> Failure {
    Failure::CommandLine(Diagnostic::unplaced(message))
}
