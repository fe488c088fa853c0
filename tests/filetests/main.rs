//! Runs one pass, the verifier or the code generator on each file of IR, and compares what it prints.
//!
//! A file starts with `; tadka ARGUMENTS`. Its expected output follows the line [`DIVIDER`].
//! `TADKA_UPDATE_FILETESTS=1` rewrites that instead.

#[path = "../support/mod.rs"]
#[allow(dead_code, reason = "other tests use the rest")]
mod support;

use libtest_mimic::{Arguments, Failed, Trial};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};
use support::{TADKA, finish};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/filetests");
const DIVIDER: &str = "\n; ---- gives ----\n";

fn main() -> ExitCode {
    let folders = ["passes", "codegen", "refused"].map(|name| Path::new(ROOT).join(name));
    let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
    files.sort();

    let trial = |file: PathBuf| {
        let name = file.strip_prefix(ROOT).unwrap().with_extension("").display().to_string();
        Trial::test(name, move || test(&file))
    };
    let mut trials: Vec<Trial> = files.into_iter().map(trial).collect();
    trials.push(Trial::test("every_pass_has_a_file", every_pass_has_a_file));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn test(file: &Path) -> Result<(), Failed> {
    let text = fs::read_to_string(file)?;
    let (input, expected) = text.split_once(DIVIDER).unwrap_or((&text, ""));
    let arguments = input.lines().next().and_then(|line| line.strip_prefix("; tadka "));
    let arguments = arguments.ok_or("the first line is not `; tadka ARGUMENTS`")?.split(' ');

    let mut command = Command::new(TADKA);
    let result = finish(command.args(arguments).args(["--lang", "ir", "-"]), input.as_bytes());
    let wanted_status = i32::from(file.starts_with(Path::new(ROOT).join("refused")));
    if result.status.code() != Some(wanted_status) {
        return Err(format!("ended with {}:\n{}", result.status, result.stderr).into());
    }

    let output = format!("{}\n", (result.text() + &result.stderr).trim_end());
    if env::var_os("TADKA_UPDATE_FILETESTS").is_some() {
        return Ok(fs::write(file, [input, DIVIDER, &output].concat())?);
    }
    if output == expected { Ok(()) } else { Err(format!("it gives instead:\n{output}").into()) }
}

fn every_pass_has_a_file() -> Result<(), Failed> {
    let refusal = finish(Command::new(TADKA).args(["emit", "ir", "-", "--passes", "?"]), b"");
    let list =
        refusal.stderr.split_once("possible values: ").and_then(|(_, it)| it.split_once(']'));
    let passes = list.ok_or("a wrong pass does not list the right ones")?.0.split(", ");

    let missing: Vec<&str> =
        passes.filter(|it| !Path::new(&format!("{ROOT}/passes/{it}.ir")).exists()).collect();
    if missing.is_empty() { Ok(()) } else { Err(format!("there is none for {missing:?}").into()) }
}
