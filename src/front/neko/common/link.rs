//! Finds the modules that a program can load, and joins them into one program.

use super::{Emitter, LinkedProgram, Mentions};
use crate::ir::{Arity, Constant, Datum, GlobalId, Program, Value};
use crate::source::{Context, Diagnostic, Form, Result, SourceFile};
use std::collections::BTreeSet;
use std::path::PathBuf;
use tadka_abi::kinds::Kind;
use tadka_abi::natives::neko;

/// A file that has been read and found well formed.
pub trait Module {
    fn mention(&self, mentions: &mut Mentions);

    /// Writes the module's top level as the rest of the function that `top` has begun.
    fn lower(&self, cx: &mut Context, top: Emitter, environment: Environment) -> Result<()>;
}

/// A kind of file that holds a module.
pub struct Format {
    pub extension: &'static str,
    pub form: Form,
    pub read: Reader,
}

type Reader = fn(&mut Context, &SourceFile) -> Result<Box<dyn Module>>;

/// Where a module keeps its `$loader` and its `$exports`.
#[derive(Clone, Copy)]
pub struct Environment {
    pub loader: GlobalId,
    pub exports: GlobalId,
}

/// A name that `loadmodule` will know, with its module unless that is the main one.
type Loadable = (Vec<u8>, Option<Box<dyn Module>>);

/// Compiles a module and those that it can load, which are sought in each of `formats` in turn.
pub fn link(
    cx: &mut Context,
    file: &SourceFile,
    format: &Format,
    formats: &[&Format],
) -> Result<Program> {
    let main = (format.read)(cx, file)?;
    let mut mentions = Mentions::default();
    main.mention(&mut mentions);
    let loadable = find_modules(cx, file, formats, &mut mentions)?;

    let mut linked = LinkedProgram::new(mentions);
    let has_loader = linked.mentions.has_builtin("loader");
    let primitives = if has_loader { linked.compile_primitives() } else { Vec::new() };
    if linked.mentions.has_builtin("apply") {
        linked.program.provide_runtime_partials();
    }

    let mut modules = Vec::new();
    for (name, module) in loadable {
        let function = match module {
            Some(module) => lower_loadable(cx, &mut linked, &name, &*module)?,
            None => Constant::Null,
        };
        modules.extend([linked.program.string(name), function]);
    }

    let entry = linked.program.main;
    let mut top = Emitter::new(&mut linked, entry);
    let loader = if has_loader { new_loader(&mut top, [modules, primitives]) } else { top.null() };
    let needs_exports = has_loader || top.linked.mentions.has_builtin("exports");
    let exports = if needs_exports { top.b.native(&neko::main_exports, &[loader]) } else { loader };
    let environment = start_module(&mut top, loader, exports);
    main.lower(cx, top, environment)?;
    Ok(linked.program)
}

fn find_modules(
    cx: &mut Context,
    main: &SourceFile,
    formats: &[&Format],
    mentions: &mut Mentions,
) -> Result<Vec<Loadable>> {
    let (mut found, mut tried) = (Vec::new(), BTreeSet::new());

    // Each module that is found may mention more names.
    loop {
        let guesses = mentions.strings.iter().filter(|_| mentions.computes_module_names);
        let names = mentions.modules.keys().chain(guesses);
        let names: Vec<_> = names.filter(|&name| tried.insert(name.clone())).cloned().collect();
        if names.is_empty() {
            return Ok(found);
        }

        for name in names {
            let Some((path, format)) = find_file(cx, &name, formats) else { continue };
            let main_stem = main.path.as_ref().map(|main| main.with_extension(""));
            if Some(path.with_extension("")) == main_stem {
                found.push((name, None));
                continue;
            }

            let read = cx.load(path, format.form).and_then(|file| (format.read)(cx, &file));
            let module = read.map_err(|error| match mentions.modules.get(&name) {
                Some(&span) => error.or_at(span),
                None => explain_guess(error, &name),
            })?;
            module.mention(mentions);
            found.push((name, Some(module)));
        }
    }
}

fn find_file<'a>(
    cx: &Context,
    name: &[u8],
    formats: &[&'a Format],
) -> Option<(PathBuf, &'a Format)> {
    let name = str::from_utf8(name).ok().filter(|name| !name.is_empty())?;
    let stem = name.strip_suffix(".n").unwrap_or(name);
    let names: Vec<_> =
        formats.iter().map(|format| format!("{stem}.{}", format.extension)).collect();

    let path = cx.find(&names)?;
    let format =
        formats.iter().find(|format| path.extension().is_some_and(|it| it == format.extension))?;
    Some((path, format))
}

fn explain_guess(error: Diagnostic, name: &[u8]) -> Diagnostic {
    let name = String::from_utf8_lossy(name);
    error.note(format!(
        "The program computes the name of a module and holds the string \"{name}\", \
         so this file is compiled into it."
    ))
}

/// A module other than the main one is a function of its loader and its exports.
fn lower_loadable(
    cx: &mut Context,
    linked: &mut LinkedProgram,
    name: &[u8],
    module: &dyn Module,
) -> Result<Constant> {
    let function = linked.program.declare(String::from_utf8_lossy(name), Arity::Exactly(2));
    let mut top = Emitter::new(linked, function);
    let (loader, exports) = (top.b.param(0), top.b.param(1));
    let environment = start_module(&mut top, loader, exports);
    module.lower(cx, top, environment)?;
    Ok(Constant::Function(function))
}

fn new_loader(top: &mut Emitter, tables: [Vec<Constant>; 2]) -> Value {
    for part in neko::LIBRARY_PARTS {
        let mentions = &top.linked.mentions;
        let has_library = part.library == "std" || mentions.has_library(part.library);
        let has_part =
            part.words.is_empty() || part.words.iter().any(|word| mentions.has_word(word));
        if has_library && has_part {
            top.b.native(part.install, &[]);
            top.linked.program.stamps_strings |= *part.install == neko::install_unicode;
        }
    }

    let tables = tables.map(|items| {
        let table = match items.is_empty() {
            true => Constant::EmptyArray,
            false => top.linked.program.datum(Datum::Values(Kind::ARRAY, items)),
        };
        top.b.constant(table)
    });
    top.b.native(&neko::new_loader, &tables)
}

fn start_module(top: &mut Emitter, loader: Value, exports: Value) -> Environment {
    let null = top.null();
    top.b.set(top.this, null);

    let [loader, exports] = [("$loader", loader), ("$exports", exports)].map(|(name, value)| {
        let global = top.linked.program.global(name, Constant::Null);
        top.b.store_global(global, value);
        global
    });
    Environment { loader, exports }
}
