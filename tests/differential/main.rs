//! Generates programs, and checks that every way of compiling and running one agrees with `-O0`.
//!
//! A test is named `LANGUAGE/FAMILY/SEED::MODE`. `docs/testing.md` tells how to run more of them.

mod digits;
mod files;
mod grammar;
mod haxe;
mod mlmcr;
mod mode;
mod neko;
mod profile;
mod reduce;
mod sof;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/tools.rs"]
mod tools;
mod tree;
mod wenyan;
mod workspace;

use grammar::Grammar;
use libtest_mimic::{Arguments, Trial};
use mode::{Mode, Outcome};
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::{env, fs};
use tree::Tree;
use workspace::Workspace;

/// Each language, with the number of seeds that it runs unless told otherwise.
const LANGUAGES: [(&Language, u64); 5] = [
    (&neko::LANGUAGE, 48),
    (&haxe::LANGUAGE, 4),
    (&sof::LANGUAGE, 32),
    (&wenyan::LANGUAGE, 40),
    (&mlmcr::LANGUAGE, 32),
];

/// Each mode, with its share of a family's turns: those that leave this remainder, by this divisor.
const COMMON_MODES: [(Mode, u64, u64); 6] = [
    (Mode::Default, 0, 1),
    (Mode::Level("O1"), 1, 4),
    (Mode::Checked, 0, 2),
    (Mode::Stress, 1, 2),
    (Mode::Foreign, 2, 4),
    (Mode::Misled, 3, 4),
];

struct Language {
    name: &'static str,
    extension: &'static str,
    /// The seeds take these in turn.
    families: &'static [Family],
    /// Besides the common ones.
    modes: &'static [(Mode, u64, u64)],
}

/// Programs of one style.
struct Family {
    name: &'static str,
    /// In parts, which families may share. A rule replaces an earlier one of its name.
    grammar: &'static [&'static str],
    /// In characters. Large enough for features to meet, and small enough to compile quickly.
    sizes: Range<usize>,
}

/// The program of one seed. Its modes share it, and the last of them removes its files.
struct Sample {
    language: &'static Language,
    family: &'static Family,
    grammar: Arc<Grammar>,
    seed: u64,
    subject: OnceLock<Subject>,
}

/// A program, and what it does at `-O0`.
struct Subject {
    workspace: Workspace,
    baseline: OnceLock<Result<Outcome, String>>,
}

fn main() -> ExitCode {
    let trials = LANGUAGES
        .into_iter()
        .flat_map(|(language, count)| trials(language, chosen_seeds().unwrap_or(0..count)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn chosen_seeds() -> Option<Range<u64>> {
    let range = env::var("TADKA_SEEDS").ok()?;
    let bounds = range.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    Some(bounds.expect("TADKA_SEEDS is a range, such as 0..2000"))
}

fn trials(language: &'static Language, seeds: Range<u64>) -> Vec<Trial> {
    let grammars: Vec<_> =
        language.families.iter().map(|family| Arc::new(Grammar::parse(family.grammar))).collect();

    let has_compiler = language.extension != "hx" || support::is_installed("haxe");
    let is_skipped = |mode: Mode| !(tools::are_required() || has_compiler && mode.is_possible());
    let modes = COMMON_MODES.iter().chain(language.modes);
    let modes: Vec<_> = modes.map(|share| (share, is_skipped(share.0))).collect();
    let wants_all_modes = tools::wants_all_modes();

    let mut trials = Vec::new();
    for seed in seeds {
        let (turn, index) = (seed / grammars.len() as u64, seed as usize % grammars.len());
        let family = &language.families[index];
        let (grammar, subject) = (grammars[index].clone(), OnceLock::new());
        let sample = Arc::new(Sample { language, family, grammar, seed, subject });

        for &(&(mode, remainder, divisor), is_skipped) in &modes {
            if wants_all_modes || turn % divisor == remainder {
                let name = format!("{}/{}/{seed}::{}", language.name, family.name, mode.name());
                let sample = sample.clone();
                let trial = Trial::test(name, move || Ok(sample.test(mode)?));
                trials.push(trial.with_ignored_flag(is_skipped));
            }
        }
    }
    trials
}

impl Sample {
    fn tree(&self) -> Tree<'_> {
        Tree::random(&self.grammar, &self.family.sizes, self.seed)
    }

    fn test(&self, mode: Mode) -> Result<(), String> {
        let subject = self.subject.get_or_init(|| Subject::new(self.language, self.tree().text()));
        let Err(mut fault) = subject.compare(mode) else { return Ok(()) };

        let mut program = subject.workspace.program.clone();
        if env::var_os("TADKA_REDUCE").is_some() {
            let judge = |text: &str| Subject::new(self.language, text.into()).compare(mode);
            let fails_alike = |text: &str| judge(text).is_err_and(|it| it.kind == fault.kind);
            program = reduce::reduce(&self.grammar, self.tree(), fails_alike);
            fault = judge(&program).err().unwrap_or(fault);
        }

        let name = format!("{}-{}.{}", self.seed, mode.name(), self.language.extension);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::write(&path, program).unwrap();
        Err(format!("{}: {}\n{}", path.display(), fault.kind, fault.details))
    }
}

impl Subject {
    fn new(language: &Language, program: String) -> Subject {
        Subject { workspace: Workspace::new(language, program), baseline: OnceLock::new() }
    }

    fn compare(&self, mode: Mode) -> Result<(), Fault> {
        // The mode goes first, so that other threads have work while one makes the baseline.
        let got = mode.run(&self.workspace);
        let wanted = self.baseline.get_or_init(|| Mode::BASELINE.run(&self.workspace));

        let fault = |kind, details: &str| Fault { kind, details: details.into() };
        let wanted = wanted.as_ref().map_err(|error| fault("-O0 does not compile it", error))?;
        if wanted.status.is_none() {
            return Err(fault("a signal ends it at -O0", &wanted.stderr));
        }
        let got = got.map_err(|error| fault("it does not compile", &error))?;
        if got.status.is_none() {
            return Err(fault("a signal ends it", &got.stderr));
        }

        same_text("its output differs", &wanted.stdout, &got.stdout)
            .map_err(|it| Fault { details: format!("{}\n{}", it.details, got.stderr), ..it })?;
        if mode.has_our_messages() {
            same_text("its error differs", &wanted.stderr, &got.stderr)?;
        }
        if matches!(mode, Mode::Model(_)) && !wanted.stderr.contains(&got.stderr) {
            let details = format!("the model has {}, and -O0 {}", got.stderr, wanted.stderr);
            return Err(fault("its kind of error differs", &details));
        }
        if got.status != wanted.status {
            return Err(fault("its status differs", &format!("{:?}\n{}", got.status, got.stderr)));
        }
        Ok(())
    }
}

struct Fault {
    kind: &'static str,
    details: String,
}

fn same_text(kind: &'static str, wanted: &str, got: &str) -> Result<(), Fault> {
    if wanted == got {
        return Ok(());
    }
    let index = wanted.lines().zip(got.lines()).take_while(|(left, right)| left == right).count();
    let [wanted, got] = [wanted, got].map(|text| text.lines().nth(index).unwrap_or("<end>"));
    Err(Fault {
        kind,
        details: format!("line {} is {got:.200}\nand at -O0 {wanted:.200}", index + 1),
    })
}
