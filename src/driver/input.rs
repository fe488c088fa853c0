//! Finds a program's main file and language, and runs the front end on it.

use super::disk::{Disk, read_at_most};
use crate::front::{self, LANGUAGES, Language};
use crate::ir::Program;
use crate::source::limits::SOURCE_SIZE;
use crate::source::{Context, Diagnostic, Result, SearchPath, SourceFile, Sources, Storage};
use encoding_rs::Encoding;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A program, and how to read it.
pub struct Input<'a> {
    /// `-` is standard input.
    pub path: &'a Path,
    pub language: Option<&'static Language>,
    pub include_folders: &'a [PathBuf],
    pub encoding: Option<&'static Encoding>,
    pub options: front::Options,
}

/// All that reading a program leaves besides its IR.
#[derive(Default)]
pub struct Loaded {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// The main file's, absolute.
    pub folder: PathBuf,
    /// Every file read, the main one first, as paths from the working folder.
    pub files: Vec<PathBuf>,
    /// Whether the input was IR already. Its positions then lie in files that were not read.
    pub is_ir: bool,
}

impl Input<'_> {
    pub fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }

    /// Gives the program too, unless it has errors.
    pub fn read(&self) -> (Loaded, Option<Program>) {
        let (language, search) = match self.locate() {
            Ok(found) => found,
            Err(error) => return (Loaded { diagnostics: vec![error], ..Loaded::default() }, None),
        };
        let mut cx = Context::new(&Disk, search);
        cx.encoding = self.encoding;
        let main = self.load_main(&mut cx, language).map_err(|error| cx.report(error));
        let program = main.ok().and_then(|main| language.compile(&mut cx, &main, &self.options));

        let paths = cx.sources.iter().filter_map(|file| file.path.as_deref());
        let files = paths.map(|path| cx.search.shown(path)).collect();
        let diagnostics = cx.take_diagnostics();
        let (sources, folder) = (cx.sources, cx.search.main_folder);
        (Loaded { sources, diagnostics, folder, files, is_ir: language.is_ir() }, program)
    }

    fn locate(&self) -> Result<(&'static Language, SearchPath)> {
        let unreadable = |error| Diagnostic::io("read", self.path, &error);
        if !self.is_standard_input() && self.path.metadata().map_err(unreadable)?.is_dir() {
            return Err(unreadable(io::ErrorKind::IsADirectory.into()));
        }
        let language = self.language.or_else(|| Language::of_file(self.path));
        let language = language.or_else(|| self.language_of_content());
        let language = language.ok_or_else(|| self.unknown_language())?;

        let given = self.path.parent().unwrap_or(Path::new(""));
        let included = self.include_folders.iter().map(|folder| absolute_folder(folder));
        let search = SearchPath {
            main_folder: absolute_folder(given)?,
            main_folder_as_given: given.to_owned(),
            include_folders: included.collect::<Result<_>>()?,
        };
        Ok((language, search))
    }

    /// A pipe is left alone, as it can be read only once.
    fn language_of_content(&self) -> Option<&'static Language> {
        let is_file = !self.is_standard_input() && self.path.is_file();
        Language::of_content(&is_file.then(|| Disk.read(self.path, SOURCE_SIZE.most))?.ok()?)
    }

    fn unknown_language(&self) -> Diagnostic {
        let known = LANGUAGES.iter().map(|language| format!(".{}", language.extension));
        let known = known.collect::<Vec<_>>().join(", ");
        Diagnostic::unplaced(format!("cannot tell the language of {}", self.path.display()))
            .note(format!("The known extensions are {known}. For any other, use `--lang NAME`."))
    }

    fn load_main(&self, cx: &mut Context, language: &Language) -> Result<Arc<SourceFile>> {
        if !self.is_standard_input() {
            return cx.load(self.path.file_name().unwrap_or_default(), language.form);
        }
        let bytes = read_at_most(io::stdin(), SOURCE_SIZE.most + 1);
        let bytes = bytes.map_err(|error| Diagnostic::io("read", "standard input", &error))?;
        cx.load_bytes("<stdin>", bytes, language.form)
    }
}

fn absolute_folder(folder: &Path) -> Result<PathBuf> {
    // The last dot makes anything but a folder an error, and an empty path the working folder.
    folder.join(".").canonicalize().map_err(|error| Diagnostic::io("search", folder, &error))
}
