//! A program, and the files beside it that say what it must do.

use crate::support::{Finished, finish};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use tempfile::TempDir;

const EXTENSIONS: [&str; 6] = ["neko", "n", "hx", "sof", "wy", "mlmcr"];

pub struct Case {
    pub name: String,
    pub source: PathBuf,
    /// The folder of the bytecode that Haxe made, which all modes share.
    bytecode: OnceLock<Result<TempDir, String>>,
    /// The default build, which two modes run.
    pub default_build: OnceLock<Result<Build, String>>,
}

/// What the compiler said, and the folder of what it made.
pub struct Build {
    pub compiler: Finished,
    pub products: TempDir,
}

impl Case {
    /// The programs in each language's folder. Folders deeper than that hold modules.
    pub fn all_in(root: &Path) -> Vec<Case> {
        let files = entries(root).into_iter().flat_map(|language| entries(&language));
        let sources = files.filter(|file| EXTENSIONS.iter().any(|it| has_extension(file, it)));
        let case = |source: PathBuf| {
            let name = source.strip_prefix(root.parent().unwrap()).unwrap().with_extension("");
            let (bytecode, default_build) = Default::default();
            Case { name: name.display().to_string(), source, bytecode, default_build }
        };
        sources.map(case).collect()
    }

    pub fn is_written_in(&self, extension: &str) -> bool {
        has_extension(&self.source, extension)
    }

    /// What must be installed to compile the case.
    pub fn tool(&self) -> Option<&'static str> {
        self.is_written_in("hx").then_some("haxe")
    }

    pub fn companion(&self, extension: &str) -> Option<Vec<u8>> {
        fs::read(self.source.with_extension(extension)).ok()
    }

    pub fn lines(&self, extension: &str) -> Vec<String> {
        let text = String::from_utf8(self.companion(extension).unwrap_or_default()).unwrap();
        text.lines().map(str::to_owned).collect()
    }

    /// The file that tadka is given.
    pub fn compiler_input(&self) -> Result<PathBuf, String> {
        if !self.is_written_in("hx") {
            return Ok(self.source.clone());
        }
        let folder = self.bytecode.get_or_init(|| self.run_haxe()).as_ref()?;
        Ok(self.bytecode_in(folder.path()))
    }

    fn bytecode_in(&self, folder: &Path) -> PathBuf {
        folder.join(self.source.file_name().unwrap()).with_extension("n")
    }

    fn run_haxe(&self) -> Result<TempDir, String> {
        let folder = TempDir::new().unwrap();
        let mut haxe = Command::new("haxe");
        haxe.args(["-cp", ".", "-main"]).arg(self.source.file_stem().unwrap());
        haxe.arg("-neko").arg(self.bytecode_in(folder.path())).args(self.lines("hxflags"));
        let made = finish(haxe.current_dir(self.source.parent().unwrap()), b"");
        if made.status.success() { Ok(folder) } else { Err(made.stderr) }
    }

    /// `result` is that of the program, or of the compiler if it failed.
    pub fn judge(&self, result: &Finished) -> Result<(), String> {
        let verdict = self.judge_ending(result).and_then(|()| self.judge_output(result));
        verdict.map_err(|fault| format!("{fault}\n{}", result.stderr))
    }

    pub fn judge_size(&self, executable: &Path) -> Result<(), String> {
        let size = executable.metadata().unwrap().len();
        match self.lines("size").first().map(|line| line.parse().unwrap()) {
            Some(most) if size > most => Err(format!("it has {size} bytes, not {most} or fewer")),
            _ => Ok(()),
        }
    }

    fn judge_ending(&self, result: &Finished) -> Result<(), String> {
        let Finished { status, stderr, .. } = result;
        if stderr.contains("internal fault") || stderr.contains("panicked at") {
            return Err("tadka itself failed".into());
        }
        let chosen = self.lines("exit").first().map_or(0, |line| line.trim().parse().unwrap());
        let wanted = if self.companion("err").is_some() { 1..=125 } else { chosen..=chosen };
        if !status.code().is_some_and(|code| wanted.contains(&code)) {
            return Err(format!("ended with {status}, not with a status in {wanted:?}"));
        }
        let missing = self.lines("err").into_iter().find(|line| !mentions(stderr, line));
        missing.map_or(Ok(()), |line| Err(format!("standard error lacks {line:?}")))
    }

    fn judge_output(&self, result: &Finished) -> Result<(), String> {
        let expected = self.companion("out").unwrap_or_default();
        if expected == result.stdout {
            return Ok(());
        }
        let same = expected.iter().zip(&result.stdout).take_while(|(left, right)| left == right);
        let index = same.filter(|&(&byte, _)| byte == b'\n').count();
        let [wanted, got] = [String::from_utf8_lossy(&expected).into_owned(), result.text()]
            .map(|text| text.split_inclusive('\n').nth(index).unwrap_or("<end>").to_owned());
        Err(format!("line {} of the output is {got:?}, not {wanted:?}", index + 1))
    }
}

/// `a.neko:1` is not a mention of `a.neko:12`.
fn mentions(text: &str, line: &str) -> bool {
    let mut rests = text.match_indices(line).map(|(start, _)| &text[start + line.len()..]);
    rests.any(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|it| it == extension)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
