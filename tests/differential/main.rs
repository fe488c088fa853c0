//! Generates programs, and checks that every way of compiling and running one agrees with `-O0`.
//!
//! A test is named `LANGUAGE/FAMILY/SEED::MODE`. `docs/testing.md` tells how to run more of them.

mod grammar;
mod mlmcr;
mod mode;
mod neko;
mod reduce;
mod sof;
#[path = "../support/mod.rs"]
mod support;
#[path = "../support/tools.rs"]
mod tools;
mod tree;
mod wenyan;

use grammar::Grammar;
use libtest_mimic::{Arguments, Trial};
use mode::{Mode, Outcome};
use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, OnceLock};
use std::{env, fs};
use tree::Tree;

const LANGUAGES: [&Language; 4] =
    [&neko::LANGUAGE, &sof::LANGUAGE, &wenyan::LANGUAGE, &mlmcr::LANGUAGE];
const QUICK_SEEDS: Range<u64> = 0..32;

/// Each mode, with its share of a family's turns: those that leave this remainder, by this divisor.
const COMMON_MODES: [(Mode, u64, u64); 4] = [
    (Mode::Level("O2"), 0, 1),
    (Mode::Level("O1"), 1, 4),
    (Mode::Stress, 2, 8),
    (Mode::Foreign, 6, 8),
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

struct Sample {
    language: &'static Language,
    family: &'static Family,
    grammar: Arc<Grammar>,
    seed: u64,
    baseline: OnceLock<Result<Outcome, String>>,
}

fn main() -> ExitCode {
    let trials = LANGUAGES.into_iter().flat_map(trials).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn seeds() -> Range<u64> {
    let Ok(range) = env::var("TADKA_SEEDS") else { return QUICK_SEEDS };
    let bounds = range.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    bounds.expect("TADKA_SEEDS is a range, such as 0..2000")
}

fn trials(language: &'static Language) -> Vec<Trial> {
    let grammars: Vec<_> =
        language.families.iter().map(|family| Arc::new(Grammar::parse(family.grammar))).collect();
    let modes = COMMON_MODES.iter().chain(language.modes);
    let modes: Vec<_> =
        modes.map(|share| (share, !tools::are_required() && !share.0.is_possible())).collect();
    let mut trials = Vec::new();
    for seed in seeds() {
        let (turn, index) = (seed / grammars.len() as u64, seed as usize % grammars.len());
        let family = &language.families[index];
        let (grammar, baseline) = (grammars[index].clone(), OnceLock::new());
        let sample = Arc::new(Sample { language, family, grammar, seed, baseline });
        for &(&(mode, remainder, divisor), is_skipped) in &modes {
            if turn % divisor == remainder {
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
    fn test(&self, mode: Mode) -> Result<(), String> {
        let tree = Tree::random(&self.grammar, &self.family.sizes, self.seed);
        let mut program = tree.text();
        let baseline = self.baseline.get_or_init(|| Mode::BASELINE.run(self.language, &program));
        let Err(mut fault) = self.compare(&program, baseline, mode) else { return Ok(()) };
        if env::var_os("TADKA_REDUCE").is_some() {
            let judge =
                |text: &str| self.compare(text, &Mode::BASELINE.run(self.language, text), mode);
            let fails_alike = |text: &str| judge(text).is_err_and(|it| it.kind == fault.kind);
            program = reduce::reduce(&self.grammar, tree, fails_alike);
            fault = judge(&program).err().unwrap_or(fault);
        }
        let name = format!("{}-{}.{}", self.seed, mode.name(), self.language.extension);
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::write(&path, program).unwrap();
        Err(format!("{}: {}\n{}", path.display(), fault.kind, fault.details))
    }

    fn compare(
        &self,
        program: &str,
        baseline: &Result<Outcome, String>,
        mode: Mode,
    ) -> Result<(), Fault> {
        let fault = |kind, details: &str| Fault { kind, details: details.into() };
        let wanted = baseline.as_ref().map_err(|error| fault("-O0 does not compile it", error))?;
        if wanted.status.is_none() {
            return Err(fault("a signal ends it at -O0", &wanted.stderr));
        }
        let got = mode
            .run(self.language, program)
            .map_err(|error| fault("it does not compile", &error))?;
        same_text("its output differs", &wanted.stdout, &got.stdout)?;
        if mode.has_our_messages() {
            same_text("its error differs", &wanted.stderr, &got.stderr)?;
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
