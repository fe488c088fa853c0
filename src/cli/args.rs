//! The command line's grammar and help.

use crate::driver::{Input, Settings};
use crate::front::{self, LANGUAGES, Language};
use crate::link::{Keep, TARGETS, Target};
use crate::opt::{Level, PASSES, Pass, STEPS};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use encoding_rs::Encoding;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  tadka run hello.neko                       Compile and run
  tadka build hello.neko                     Write the executable ./hello
  tadka build hello.neko --target aarch64    The same, for 64-bit ARM
  tadka check *.wy                           Only look for errors
  tadka emit asm fib.neko --function fib     See what a function became";

const BUILD_EXAMPLES: &str = "Examples:
  tadka build game.n -o bin/game --strip
  tadka build main.neko -I lib --dep-file main.d
  tadka build poem.wy --encoding gbk -g";

const RUN_EXAMPLES: &str = "Examples:
  tadka run sort.neko --reverse words.txt    What follows the file is the program's
  echo '$print(6 * 7)' | tadka run --lang neko -
  #!/usr/bin/env -S tadka run                As the first line of a script";

const EMIT_EXAMPLES: &str = "Examples:
  tadka emit ir fib.neko -O0
  tadka emit asm fib.neko --function fib --target aarch64";

#[derive(Parser)]
#[command(name = "tadka", version, about, after_help = EXAMPLES, args_override_self = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    /// How to write errors and warnings
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    #[arg(help_heading = "Messages")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program to a standalone executable
    #[command(after_help = BUILD_EXAMPLES)]
    Build(Build),
    /// Compile a program and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run(Run),
    /// Report errors and warnings, and write nothing
    Check(Check),
    /// Show a program at one stage of compilation
    #[command(after_help = EMIT_EXAMPLES)]
    Emit(Emit),
    /// List the targets, and whether this build carries the runtime of each
    Targets,
    /// Print a shell's completion script
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
}

#[derive(Args)]
pub struct Build {
    /// The program's main file, or - for standard input
    pub file: PathBuf,
    /// Where to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Also write a make rule that lists every file read
    #[arg(long, value_name = "FILE")]
    pub dep_file: Option<PathBuf>,
    #[command(flatten)]
    pub source: SourceOptions,
    #[command(flatten)]
    pub code: CodeOptions,
}

#[derive(Args)]
pub struct Run {
    /// The program's main file, or - for standard input, then its arguments
    #[arg(value_names = ["FILE", "ARG"], num_args = 1.., required = true, trailing_var_arg = true)]
    #[arg(value_hint = ValueHint::FilePath)]
    pub words: Vec<OsString>,
    #[command(flatten)]
    pub source: SourceOptions,
    #[command(flatten)]
    pub code: CodeOptions,
}

#[derive(Args)]
pub struct Check {
    /// The main file of each program, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub source: SourceOptions,
}

#[derive(Args)]
pub struct Emit {
    pub form: EmittedForm,
    /// Show only this function, and the versions made of it
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Show the IR as this pass leaves it
    #[arg(long, value_name = "PASS", value_parser = pass_names(PASSES.iter()), conflicts_with = "passes")]
    pub after: Option<&'static Pass>,
    #[command(flatten)]
    pub build: Build,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EmittedForm {
    /// tadka's intermediate representation
    Ir,
    /// Cranelift's intermediate representation
    Clif,
    /// Assembly, with the source lines
    Asm,
    /// An ELF object file, without the runtime
    Obj,
}

#[derive(Args)]
#[command(next_help_heading = "Source")]
pub struct SourceOptions {
    /// The language, whatever the file's extension
    #[arg(long, value_name = "NAME", value_parser = language_names(), ignore_case = true)]
    lang: Option<&'static Language>,
    /// Look for modules in this folder too
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// The encoding of files that are not UTF-8, such as gbk, big5 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// In wenyan, print numbers and booleans as digits and English
    #[arg(long)]
    no_output_hanzi: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Code")]
pub struct CodeOptions {
    /// The machine to compile for: x86_64, aarch64 or a full triple [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = target)]
    target: Option<&'static Target>,
    /// Use the instructions of this processor, or of this machine's with `native`
    #[arg(long, value_name = "NAME")]
    cpu: Option<String>,
    /// How hard to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = levels())]
    level: Level,
    /// Add debug information
    #[arg(short = 'g')]
    debug_info: bool,
    /// Leave out the names of functions
    #[arg(long, conflicts_with = "debug_info")]
    strip: bool,
    /// Make an executable that adds what it does to tadka.profile, or to $TADKA_PROFILE
    #[arg(long, conflicts_with = "profile_use")]
    profile_generate: bool,
    /// Optimise for what the runs in this profile did
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    profile_use: Option<PathBuf>,
    /// Say where the compiler's time went
    #[arg(long)]
    pub timings: bool,
    /// Test the compiler's own proofs after each pass, and again as the program runs
    #[arg(long)]
    checked: bool,
    /// Run only these passes of the optimiser, in this order
    #[arg(long, value_name = "PASS,...", value_delimiter = ',', hide_possible_values = true)]
    #[arg(value_parser = pass_names(PASSES.iter().chain(STEPS)))]
    passes: Option<Vec<&'static Pass>>,
}

impl SourceOptions {
    pub fn input<'a>(&'a self, path: &'a Path) -> Input<'a> {
        Input {
            path,
            language: self.lang,
            include_folders: &self.include,
            encoding: self.encoding,
            options: front::Options { no_output_hanzi: self.no_output_hanzi },
        }
    }
}

impl CodeOptions {
    pub fn settings(&self) -> Settings {
        let keep = match (self.debug_info, self.strip) {
            (true, _) => Keep::DebugInfo,
            (_, true) => Keep::Nothing,
            _ => Keep::Symbols,
        };
        let target = self.target.unwrap_or_else(Target::by_default);
        let (cpu, passes) = (self.cpu.clone(), self.passes.clone());
        Settings {
            target,
            cpu,
            level: self.level,
            passes,
            is_checked: self.checked,
            keep,
            generates_profile: self.profile_generate,
            profile: self.profile_use.clone(),
        }
    }
}

fn language_names() -> impl TypedValueParser<Value = &'static Language> {
    let names = LANGUAGES.iter().map(|it| PossibleValue::new(it.name).alias(it.extension));
    PossibleValuesParser::new(names)
        .try_map(|name| Language::named(&name).ok_or("unknown language"))
}

fn pass_names(
    passes: impl Iterator<Item = &'static Pass>,
) -> impl TypedValueParser<Value = &'static Pass> {
    let names =
        passes.map(|it| PossibleValue::new(it.name).aliases(it.former_name).help(it.summary));
    PossibleValuesParser::new(names).try_map(|name| Pass::named(&name).ok_or("unknown pass"))
}

fn levels() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(["0", "1", "2"]).map(|level| match level.as_str() {
        "0" => Level::None,
        "1" => Level::Basic,
        _ => Level::Full,
    })
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("unknown encoding; some are gbk, big5, shift_jis, euc-kr, windows-1252 and utf-16le")
}

fn target(name: &str) -> Result<&'static Target, String> {
    Target::named(name).ok_or_else(|| {
        let triples = TARGETS.each_ref().map(|target| target.triple().to_string());
        format!("unknown target; the targets are {}", triples.join(" and "))
    })
}
