//! Warns of what is certain to fail if it is reached.

use super::library::{Libraries, Library};
use super::modules::Modules;
use super::syntax::{Block, Code, Name, Term, Word};
use crate::source::{Context, Diagnostic, Span};
use std::collections::BTreeSet;

/// Each costs a search through all names.
const MOST_WARNINGS: usize = 50;

pub fn warn(cx: &mut Context, code: &Code, libraries: &Libraries, modules: &Modules) {
    let lint =
        Lint { code, libraries, modules, definable: definable_names(code, libraries, modules) };
    let warnings = written_blocks(code).flat_map(|block| {
        let lint = &lint;
        (0..block.terms.len()).filter_map(|i| lint.check(&block.terms[i..], block.spans[i]))
    });
    warnings.take(MOST_WARNINGS).for_each(|warning| cx.report(warning));
}

fn written_blocks(code: &Code) -> impl Iterator<Item = &Block> {
    code.blocks.items().iter().filter(|block| !block.spans.is_empty())
}

/// The identifier that the terms start with, if it is at once looked up.
fn looked_up(terms: &[Term]) -> Option<Name> {
    use Word::*;
    match *terms {
        [Term::Name(name), Term::Word(Call | DoubleCall | FieldCall | MethodCall | Export), ..] => {
            Some(name)
        }
        _ => None,
    }
}

/// An identifier can reach a `def` only from a place where it is not looked up.
fn definable_names(code: &Code, libraries: &Libraries, modules: &Modules) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    for Block { terms, .. } in written_blocks(code) {
        names.extend((0..terms.len()).filter_map(|index| match terms[index] {
            Term::Name(name) if looked_up(&terms[index..]).is_none() => Some(name),
            _ => None,
        }));
    }

    for (title, library) in Library::ALL {
        let may_be_named = modules.has_computed_name || code.texts.find(title).is_some();
        if library == Library::Preamble || may_be_named {
            names.extend(libraries.definitions(library).keys());
        }
    }

    names.extend(libraries.list_methods.keys());
    names
}

struct Lint<'a> {
    code: &'a Code,
    libraries: &'a Libraries,
    modules: &'a Modules,
    definable: BTreeSet<Name>,
}

impl Lint<'_> {
    fn check(&self, terms: &[Term], span: Span) -> Option<Diagnostic> {
        match *terms {
            [Term::Text(name), Term::Word(Word::Use), ..] => {
                let known = self.modules.imports(span.file).map(|(name, _)| name);
                unknown("module", &self.code.texts[name], known.collect(), span)
            }
            [Term::Text(name), Term::Word(Word::NativeCall), ..] => {
                let known = self.libraries.natives.keys().map(String::as_str);
                unknown("native function", &self.code.texts[name], known.collect(), span)
            }
            _ => {
                let name = looked_up(terms).filter(|name| !self.definable.contains(name))?;
                Some(self.undefined(name, span))
            }
        }
    }

    fn undefined(&self, name: Name, span: Span) -> Diagnostic {
        let names = &self.code.names;
        let warning = Diagnostic::warning(span, format!("nothing defines `{}`", names[name]));
        let defines = |&&(_, library): &&_| self.libraries.definitions(library).contains_key(&name);
        match Library::ALL.iter().find(defines) {
            Some((title, _)) => warning.note(format!("It needs `\"{title}\" use`.")),
            None => warning.suggest(&names[name], self.definable.iter().map(|&name| &names[name])),
        }
    }
}

fn unknown(what: &str, name: &str, known: Vec<&str>, span: Span) -> Option<Diagnostic> {
    (!known.contains(&name)).then(|| {
        Diagnostic::warning(span, format!("there is no {what} `{name}`")).suggest(name, known)
    })
}
