//! Finds and parses the files of a program. Each is parsed once, however often it is imported.

use super::library;
use super::syntax::ast::{Import, Statement};
use super::syntax::{Macro, Scanned};
use crate::ir::FileId;
use crate::source::limits::{IMPORT_DEPTH, SOURCE_SIZE};
use crate::source::{Context, Diagnostic, Form, Result, SourceFile};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// The folder that packages are installed in.
const PACKAGES: &str = "藏書樓";
/// The file that a folder's name stands for.
const INDEX: &str = "序.wy";

pub struct Module {
    pub file: Arc<SourceFile>,
    pub is_built_in: bool,
    pub body: Vec<Statement>,
    /// Each module that it imports, in the order of first mention.
    pub imports: Vec<(Import, Rc<Module>)>,
    /// Its own, then those of its imports.
    macros: Vec<Rc<Macro>>,
    /// Its bytes and those of its imports, each of which is compiled anew for it.
    size: usize,
}

pub fn load(cx: &mut Context, main: &Arc<SourceFile>) -> Result<Rc<Module>> {
    let mut packages = cx.search.main_folder.ancestors().map(|folder| folder.join(PACKAGES));
    let packages = packages.find(|folder| cx.is_folder(folder));
    let (parsed, built_in) = Default::default();
    Loader { cx, packages, parsed, built_in, open: Vec::new() }.parse(main, false)
}

struct Loader<'a, 'b> {
    cx: &'a mut Context<'b>,
    packages: Option<PathBuf>,
    parsed: FxHashMap<FileId, Rc<Module>>,
    built_in: FxHashMap<String, Arc<SourceFile>>,
    /// The chain of imports that led here.
    open: Vec<FileId>,
}

impl Loader<'_, '_> {
    fn parse(&mut self, file: &Arc<SourceFile>, is_built_in: bool) -> Result<Rc<Module>> {
        self.open.push(file.id);

        // Imported macros apply to this file, and expanding macros may make further imports.
        let scanned = Scanned::new(file)?;
        let (mut macros, imports) = scanned.macros_and_imports()?;
        let mut seen = FxHashSet::default();
        for (_, module) in self.import_all(file, imports)? {
            macros.extend(module.macros.iter().filter(|m| seen.insert(Rc::as_ptr(m))).cloned());
        }
        let (body, imports) = scanned.parse(self.cx, &macros)?;
        let imports = self.import_all(file, imports)?;

        let mut size = file.bytes().len();
        for (import, module) in &imports {
            size += module.size;
            let note = "A module is compiled once for each file that imports it.";
            SOURCE_SIZE.check(size, import.span).map_err(|error| error.note(note))?;
        }

        self.open.pop();
        let module =
            Rc::new(Module { file: file.clone(), is_built_in, body, imports, macros, size });
        self.parsed.insert(file.id, module.clone());
        Ok(module)
    }

    fn import_all(
        &mut self,
        importer: &SourceFile,
        mut imports: Vec<Import>,
    ) -> Result<Vec<(Import, Rc<Module>)>> {
        let mut seen = FxHashSet::default();
        imports.retain(|import| seen.insert(import.path.clone()));
        let load = |import| self.import(importer, &import).map(|module| (import, module));
        imports.into_iter().map(load).collect()
    }

    fn import(&mut self, importer: &SourceFile, import: &Import) -> Result<Rc<Module>> {
        let built_in = self.built_in(import)?;
        let is_built_in = built_in.is_some();
        let file = built_in.map_or_else(|| self.find(importer, import), Ok)?;

        if self.open.contains(&file.id) {
            let chain = self.open.iter().skip_while(|&&open| open != file.id).chain([&file.id]);
            let names: Vec<_> = chain.map(|&id| &self.cx.sources[id].name[..]).collect();
            let error = Diagnostic::error(import.span, format!("`{}` imports itself", import.path));
            return Err(error.note(format!("The cycle is {}.", names.join(" → "))));
        }

        IMPORT_DEPTH.check(self.open.len(), import.span)?;
        self.parsed.get(&file.id).cloned().map_or_else(|| self.parse(&file, is_built_in), Ok)
    }

    fn built_in(&mut self, import: &Import) -> Result<Option<Arc<SourceFile>>> {
        if import.path == library::CANVAS {
            let message =
                format!("`{}` draws in a browser, which tadka does not support", import.path);
            return Err(Diagnostic::error(import.span, message));
        }
        Ok(library::source(&import.path).map(|text| {
            let add = || self.cx.sources.add_built_in(&format!("{}.wy", import.path), text);
            self.built_in.entry(import.path.clone()).or_insert_with(add).clone()
        }))
    }

    fn find(&mut self, importer: &SourceFile, import: &Import) -> Result<Arc<SourceFile>> {
        let search = &self.cx.search;
        let nearby = [self.packages.as_deref(), Some(&search.main_folder), importer.folder()];
        let folders =
            nearby.into_iter().flatten().chain(search.include_folders.iter().map(Path::new));
        let names = [format!("{}.wy", import.path), format!("{}/{INDEX}", import.path)];
        let paths =
            Vec::from_iter(folders.flat_map(|folder| names.iter().map(|name| folder.join(name))));

        let Some(path) = paths.into_iter().find(|path| self.cx.is_file(path)) else {
            let [file, index] = names;
            let message = format!("cannot find the module `{}`", import.path);
            let note = format!(
                "Neither {file} nor {index} is in {PACKAGES}, beside this file or the main one, \
                 or in a folder named by -I."
            );
            let error = Diagnostic::error(import.span, message).note(note);
            return Err(error.suggest(&import.path, library::names()));
        };
        self.cx.load(path, Form::Text).map_err(|error| error.or_at(import.span))
    }
}
