//! Reads a crate's modules, and follows each path in them to the file that defines what it names.
//!
//! Code under `#[cfg(test)]` is left out. A method call has no path, and so is not seen.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

const DEFINING_KEYWORDS: [&str; 7] = ["fn", "struct", "enum", "trait", "type", "const", "static"];
const ROOT: ModuleId = 0;
/// A longer chain of imports is taken to be two globs that import each other.
const MAX_IMPORTS: usize = 8;

type ModuleId = usize;
type ItemPath = Vec<String>;

#[derive(Default)]
struct Module {
    /// From the crate's source folder.
    file: PathBuf,
    parent: ModuleId,
    children: BTreeMap<String, ModuleId>,
    definitions: BTreeSet<String>,
    imports: BTreeMap<String, ItemPath>,
    globs: Vec<ItemPath>,
    /// Every path that it spells, those of its imports too.
    paths: Vec<ItemPath>,
    words: BTreeSet<String>,
}

enum Target {
    Module(ModuleId),
    ItemIn(ModuleId),
}

pub struct Crate {
    folder: PathBuf,
    modules: Vec<Module>,
}

impl Crate {
    pub fn read(folder: &Path) -> Crate {
        let mut source = Crate { folder: folder.to_owned(), modules: Vec::new() };
        source.add_file(ROOT, "lib.rs".into());
        source
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.modules.iter().map(|module| &*module.file)
    }

    pub fn files_naming(&self, word: &str) -> impl Iterator<Item = &Path> {
        self.modules.iter().filter(move |module| module.words.contains(word)).map(|it| &*it.file)
    }

    /// Pairs of a file and a file that it uses.
    pub fn uses(&self) -> impl Iterator<Item = (&Path, &Path)> {
        self.modules.iter().enumerate().flat_map(move |(id, module)| {
            let items =
                module.paths.iter().filter_map(move |path| match self.resolve(id, path, 0)? {
                    Target::ItemIn(owner) => Some(owner),
                    Target::Module(_) => None,
                });
            let used = items.chain(self.globbed(id, 0));
            used.map(|owner| (&*module.file, &*self.modules[owner].file))
        })
    }

    /// Nothing for a path that leaves the crate.
    fn resolve(&self, mut id: ModuleId, path: &[String], depth: usize) -> Option<Target> {
        for (index, name) in path.iter().enumerate() {
            let is_last = index + 1 == path.len();
            let target = match name.as_str() {
                "crate" => Target::Module(ROOT),
                "self" => Target::Module(id),
                "super" => Target::Module(self.modules[id].parent),
                _ => match self.look_up(id, name, is_last, depth) {
                    Some(target) => target,
                    None if index == 0
                        || id == ROOT
                        || self.modules[id].imports.contains_key(name) =>
                    {
                        return None;
                    }
                    // A macro defined it.
                    None => Target::ItemIn(id),
                },
            };
            let Target::Module(next) = target else { return Some(target) };
            id = next;
        }
        Some(Target::Module(id))
    }

    /// A module and a function may share a name. Only the last of a path can be the function.
    fn look_up(&self, id: ModuleId, name: &str, is_last: bool, depth: usize) -> Option<Target> {
        if depth == MAX_IMPORTS {
            return None;
        }
        let module = &self.modules[id];
        match (module.children.get(name), module.imports.get(name)) {
            (Some(&child), import) if !is_last || import.is_none() => Some(Target::Module(child)),
            (_, Some(path)) if path != &[name] => self.resolve(id, path, depth + 1),
            (_, Some(_)) => Some(Target::ItemIn(id)),
            _ if is_last && module.definitions.contains(name) => Some(Target::ItemIn(id)),
            _ if module.definitions.contains(name) && name.starts_with(char::is_uppercase) => {
                Some(Target::ItemIn(id))
            }
            _ => self
                .globbed(id, depth + 1)
                .find_map(|it| self.look_up(it, name, is_last, depth + 1)),
        }
    }

    /// The modules whose items a module imports with `*`.
    fn globbed(&self, id: ModuleId, depth: usize) -> impl Iterator<Item = ModuleId> {
        let own = self.modules[id].globs.iter().filter(move |path| self.starts_inside(id, path));
        own.filter_map(move |path| match self.resolve(id, path, depth)? {
            Target::Module(module) | Target::ItemIn(module) => Some(module),
        })
    }

    /// Whether a path starts with something that needs no glob to be found.
    fn starts_inside(&self, id: ModuleId, path: &[String]) -> bool {
        let (module, first) = (&self.modules[id], path[0].as_str());
        matches!(first, "crate" | "self" | "super")
            || module.children.contains_key(first)
            || module.imports.contains_key(first)
    }

    fn add_file(&mut self, parent: ModuleId, file: PathBuf) -> ModuleId {
        let text = fs::read_to_string(self.folder.join(&file)).expect("a module has its file");
        self.add_module(parent, file, text.parse().expect("the file is Rust"))
    }

    fn add_module(&mut self, parent: ModuleId, file: PathBuf, body: TokenStream) -> ModuleId {
        let id = self.modules.len();
        self.modules.push(Module { file, parent, ..Module::default() });
        self.scan(id, body);
        id
    }

    fn scan(&mut self, id: ModuleId, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        // The files that `#[path]` attributes have named for the next module.
        let mut named_files = Vec::new();

        while let Some(token) = rest.split_off_first() {
            match token {
                TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]" => {
                    skip_item(&mut rest)
                }
                TokenTree::Group(group) => {
                    if group.delimiter() == Delimiter::Bracket {
                        named_files.extend(file_named_by(&group.to_string()));
                    }
                    self.scan(id, group.stream());
                }
                TokenTree::Ident(word) if word == "mod" => {
                    self.scan_child(id, &mut rest, std::mem::take(&mut named_files));
                }
                TokenTree::Ident(word) if word == "use" => {
                    self.modules[id].import(&mut rest, Vec::new())
                }
                TokenTree::Ident(word) => self.modules[id].mention(word.to_string(), &mut rest),
                _ => {}
            }
        }
    }

    fn scan_child(&mut self, id: ModuleId, rest: &mut &[TokenTree], mut files: Vec<String>) {
        let Some(name) = take_word(rest) else { return };
        let file = self.modules[id].file.clone();
        if let [TokenTree::Group(body), after @ ..] = *rest {
            let child = self.add_module(id, file, body.stream());
            self.modules[id].children.insert(name, child);
            *rest = after;
            return;
        }

        let owns_folder = file.ends_with("mod.rs") || file.ends_with("lib.rs") || !files.is_empty();
        let folder = if owns_folder { file.with_file_name("") } else { file.with_extension("") };
        if files.is_empty() {
            let is_one_file = self.folder.join(&folder).join(format!("{name}.rs")).exists();
            files.push(if is_one_file { format!("{name}.rs") } else { format!("{name}/mod.rs") });
        }
        for file in files {
            let child = self.add_file(id, folder.join(file));
            self.modules[id].children.insert(name.clone(), child);
        }
    }
}

impl Module {
    /// Notes a word, and the path or the definition that it starts.
    fn mention(&mut self, word: String, rest: &mut &[TokenTree]) {
        if let (true, [TokenTree::Ident(name), ..]) = (DEFINING_KEYWORDS.contains(&&*word), *rest) {
            self.definitions.insert(name.to_string());
        }

        let mut path = vec![word];
        while take_colons(rest) {
            path.extend(take_word(rest));
        }
        self.words.extend(path.clone());
        if path.len() > 1 {
            self.paths.push(path);
        }
    }

    /// Reads one tree of a `use`, which continues `path`.
    fn import(&mut self, rest: &mut &[TokenTree], mut path: ItemPath) {
        while let Some(word) = take_word(rest) {
            self.words.insert(word.clone());
            if word != "self" || path.is_empty() {
                path.push(word);
            }
            if !take_colons(rest) {
                let alias = take_word(rest).and_then(|_as| take_word(rest));
                self.imports
                    .insert(alias.unwrap_or_else(|| path[path.len() - 1].clone()), path.clone());
                return self.paths.push(path);
            }
        }

        match rest.split_off_first() {
            Some(TokenTree::Group(group)) => {
                let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
                for mut branch in tokens.split(|token| is_sign(token, ',')) {
                    self.import(&mut branch, path.clone());
                }
            }
            Some(token) if is_sign(token, '*') => self.globs.push(path),
            Some(token) if is_sign(token, '$') => self.import(rest, path),
            _ => {}
        }
    }
}

/// The file of `[path = "x.rs"]`, which may lie inside a `cfg_attr`.
fn file_named_by(attribute: &str) -> Option<String> {
    let attribute = attribute.replace(' ', "");
    let (_, value) = attribute.split_once("path=\"")?;
    Some(value.split_once('"')?.0.to_owned()).filter(|file| file.ends_with(".rs"))
}

fn skip_item(rest: &mut &[TokenTree]) {
    while let Some(token) = rest.split_off_first() {
        let is_body = matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
        if is_body || is_sign(token, ';') {
            return;
        }
    }
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(it) if it.as_char() == sign)
}

fn take_word(rest: &mut &[TokenTree]) -> Option<String> {
    let [TokenTree::Ident(word), after @ ..] = *rest else { return None };
    *rest = after;
    Some(word.to_string())
}

fn take_colons(rest: &mut &[TokenTree]) -> bool {
    let found = matches!(*rest, [first, second, ..] if is_sign(first, ':') && is_sign(second, ':'));
    if found {
        *rest = &rest[2..];
    }
    found
}
