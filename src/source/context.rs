//! All that a front end has of the world: files to load, and a place to report.

use super::decode::{Undecodable, decode};
use super::file::Content;
use super::limits::SOURCE_SIZE;
use super::{Diagnostic, Form, Result, SearchPath, SourceFile, Sources, Storage};
use encoding_rs::Encoding;
use rustc_hash::FxHashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A relative path given to any method starts from the main file's folder.
pub struct Context<'a> {
    pub sources: Sources,
    pub search: SearchPath,
    /// Of files that neither mark their encoding nor are UTF-8.
    pub encoding: Option<&'static Encoding>,
    storage: &'a dyn Storage,
    loaded: FxHashMap<PathBuf, Result<Arc<SourceFile>>>,
    bytes_loaded: usize,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Context<'a> {
    pub fn new(storage: &'a dyn Storage, search: SearchPath) -> Context<'a> {
        Context {
            sources: Sources::default(),
            search,
            encoding: None,
            storage,
            loaded: FxHashMap::default(),
            bytes_loaded: 0,
            diagnostics: Vec::new(),
        }
    }

    pub fn is_file(&self, path: impl AsRef<Path>) -> bool {
        self.storage.is_file(&self.search.resolve(path.as_ref()))
    }

    pub fn is_folder(&self, path: impl AsRef<Path>) -> bool {
        self.storage.is_folder(&self.search.resolve(path.as_ref()))
    }

    /// The first of `names` that is a file, in the first folder of the search path that has one.
    pub fn find(&self, names: &[impl AsRef<Path>]) -> Option<PathBuf> {
        let within = |folder| names.iter().map(move |name| Path::join(folder, name));
        self.search.folders().flat_map(within).find(|path| self.is_file(path))
    }

    /// Reads and decodes a file, once however often it is asked for.
    ///
    /// If the file cannot be read the error has no place: see [`Diagnostic::or_at`].
    pub fn load(&mut self, path: impl AsRef<Path>, form: Form) -> Result<Arc<SourceFile>> {
        let path = self.search.resolve(path.as_ref());
        if let Some(known) = self.loaded.get(&path) {
            return known.clone();
        }
        let (name, shown) = (self.search.name(&path), self.search.shown(&path));
        let shown = shown.to_string_lossy().into_owned();
        let read = self.storage.read(&path, SOURCE_SIZE.most + 1);
        let bytes = read.map_err(|error| Diagnostic::io("read", &shown, &error))?;
        let file = self.admit(name, shown, Some(path.clone()), bytes, form);
        self.loaded.insert(path, file.clone());
        file
    }

    /// Decodes source that comes from no file.
    pub fn load_bytes(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        form: Form,
    ) -> Result<Arc<SourceFile>> {
        self.admit(name.into(), name.into(), None, bytes, form)
    }

    fn admit(
        &mut self,
        name: String,
        shown: String,
        path: Option<PathBuf>,
        bytes: Vec<u8>,
        form: Form,
    ) -> Result<Arc<SourceFile>> {
        self.bytes_loaded += bytes.len();
        if self.bytes_loaded > SOURCE_SIZE.most {
            return Err(SOURCE_SIZE.exceeded().note(format!("It was passed in reading {shown}.")));
        }
        match decode(bytes, form, self.encoding) {
            Ok(content) => Ok(self.sources.add(name, shown, path, content)),
            Err(Undecodable { excerpt, message, advice }) => {
                let fault = excerpt.len() - char::REPLACEMENT_CHARACTER.len_utf8()..excerpt.len();
                let file = self.sources.add(name, shown, path, Content::Text(excerpt));
                Err(Diagnostic::error(file.span(fault), message).note(advice))
            }
        }
    }

    /// Records a warning, or an error after which the front end can go on.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Fails if any error has been reported, so that `?` can end a stage.
    pub fn stop_on_errors(&self) -> Result<()> {
        self.diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error())
            .cloned()
            .map_or(Ok(()), Err)
    }

    /// What has been reported, each thing once, in the order of the source.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.retain(|diagnostic| seen.insert(diagnostic.clone()));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        diagnostics
    }
}

impl Diagnostic {
    /// "cannot VERB PATH: REASON".
    pub fn io(verb: &str, path: impl AsRef<Path>, error: &io::Error) -> Diagnostic {
        let text = error.to_string();
        let reason = text.split(" (os error").next().unwrap_or_default().to_lowercase();
        Diagnostic::unplaced(format!("cannot {verb} {}: {reason}", path.as_ref().display()))
    }
}
