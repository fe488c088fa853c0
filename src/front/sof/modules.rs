//! Finds and parses every file that a `use` can reach.

use super::library::Library;
use super::parser::parse;
use super::syntax::{Code, CodeId, Term, Word};
use crate::ir::{FileId, Id};
use crate::source::{Context, Form, Result, SourceFile};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Import {
    Library(Library),
    File(FileId),
}

struct Module {
    body: CodeId,
    /// What a `use` in this file can name, besides the built-in libraries.
    files: BTreeMap<String, FileId>,
}

pub struct Modules {
    by_file: BTreeMap<FileId, Module>,
    /// Whether some `use` does not directly follow a string.
    pub has_computed_name: bool,
}

impl Modules {
    pub fn body(&self, file: FileId) -> CodeId {
        self.by_file[&file].body
    }

    /// What a `use` in a file can name.
    pub fn imports(&self, file: FileId) -> impl Iterator<Item = (&str, Import)> {
        let libraries = Library::ALL.map(|(name, library)| (name, Import::Library(library)));
        let files = self.by_file[&file].files.iter();
        libraries.into_iter().chain(files.map(|(name, &file)| (name.as_str(), Import::File(file))))
    }
}

pub fn load(cx: &mut Context, code: &mut Code, main: &Arc<SourceFile>) -> Result<Modules> {
    let mut loader =
        Loader { cx, code, modules: BTreeMap::new(), wanted: Vec::new(), guessers: Vec::new() };
    loader.add(main)?;
    while let Some((importer, name)) = loader.next_wanted() {
        loader.import(&importer, name)?;
    }
    loader.cx.stop_on_errors()?;
    Ok(Modules { by_file: loader.modules, has_computed_name: !loader.guessers.is_empty() })
}

struct Loader<'a, 'c> {
    cx: &'a mut Context<'c>,
    code: &'a mut Code,
    modules: BTreeMap<FileId, Module>,
    wanted: Vec<(Arc<SourceFile>, String)>,
    /// The files that compute a module's name, so that any string of the program may be it, and
    /// how many strings have been tried for each.
    guessers: Vec<(Arc<SourceFile>, usize)>,
}

impl Loader<'_, '_> {
    fn add(&mut self, file: &Arc<SourceFile>) -> Result<()> {
        let first_block = self.code.blocks.len();
        let body = parse(self.cx, self.code, file)?;
        self.modules.insert(file.id, Module { body, files: BTreeMap::new() });

        let mut computes_a_name = false;
        for block in &self.code.blocks.items()[first_block..=body.index()] {
            let uses = (0..block.terms.len()).filter(|&i| block.terms[i] == Term::Word(Word::Use));
            for index in uses {
                match block.terms[..index] {
                    [.., Term::Text(name)] => {
                        self.wanted.push((file.clone(), self.code.texts[name].clone()));
                    }
                    _ => computes_a_name = true,
                }
            }
        }

        self.guessers.extend(computes_a_name.then(|| (file.clone(), 0)));
        Ok(())
    }

    fn next_wanted(&mut self) -> Option<(Arc<SourceFile>, String)> {
        self.wanted.pop().or_else(|| {
            let texts = self.code.texts.items();
            let (file, tried) = self.guessers.iter_mut().find(|(_, tried)| *tried < texts.len())?;
            *tried += 1;
            Some((file.clone(), texts[*tried - 1].clone()))
        })
    }

    fn import(&mut self, importer: &SourceFile, name: String) -> Result<()> {
        let Some(path) = self.locate(importer, &name) else { return Ok(()) };
        let file = self.cx.load(path, Form::Text)?;
        if let Some(module) = self.modules.get_mut(&importer.id) {
            module.files.insert(name, file.id);
        }
        if self.modules.contains_key(&file.id) { Ok(()) } else { self.add(&file) }
    }

    fn locate(&self, importer: &SourceFile, name: &str) -> Option<PathBuf> {
        let unprefixed = name.trim_start_matches('.');
        let is_built_in = Library::ALL.iter().any(|&(library, _)| library == name);
        if is_built_in || unprefixed.split('.').any(str::is_empty) {
            return None;
        }

        // Each leading dot after the first goes up one folder.
        let relative = format!("{}.sof", unprefixed.replace('.', "/"));
        let folders = match name.len() - unprefixed.len() {
            0 => self.cx.search.include_folders.clone(),
            dots => {
                let own = importer.folder().unwrap_or(&self.cx.search.main_folder);
                vec![own.join("../".repeat(dots - 1))]
            }
        };
        folders.iter().map(|folder| folder.join(&relative)).find(|path| self.cx.is_file(path))
    }
}
