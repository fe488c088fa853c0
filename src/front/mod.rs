//! The front ends, each of which turns the source of one language into IR.

mod mlmcr;
mod neko;
mod options;
mod sof;
mod wenyan;

pub use options::Options;

use crate::ir::{Program, text};
use crate::source::{Context, Diagnostic, Form, Result, SourceFile, limits};
use std::path::Path;
use std::sync::Arc;
use std::{panic, thread};

pub const LANGUAGES: &[Language] = &[
    Language {
        name: "neko",
        extension: neko::SOURCE.extension,
        form: neko::SOURCE.form,
        compile: neko::compile_source,
    },
    NEKO_BYTECODE,
    Language { name: "sof", extension: "sof", form: Form::Text, compile: sof::compile },
    Language { name: "mlmcr", extension: "mlmcr", form: Form::Text, compile: mlmcr::compile },
    Language { name: "wenyan", extension: "wy", form: Form::Text, compile: wenyan::compile },
    IR,
];

const IR: Language = Language { name: "ir", extension: "ir", form: Form::Text, compile: read_ir };

const NEKO_BYTECODE: Language = Language {
    name: "neko-bytecode",
    extension: neko::BYTECODE.extension,
    form: neko::BYTECODE.form,
    compile: neko::compile_bytecode,
};

type FrontEnd = fn(&mut Context, &Arc<SourceFile>, &Options) -> Result<Program>;

#[derive(Debug)]
pub struct Language {
    /// For `--lang`, which also takes the extension.
    pub name: &'static str,
    pub extension: &'static str,
    pub form: Form,
    compile: FrontEnd,
}

impl Language {
    pub fn named(name: &str) -> Option<&'static Language> {
        let is_it = |spelling: &str| spelling.eq_ignore_ascii_case(name);
        LANGUAGES.iter().find(|language| is_it(language.name) || is_it(language.extension))
    }

    pub fn of_file(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?;
        LANGUAGES.iter().find(|language| extension.eq_ignore_ascii_case(language.extension))
    }

    /// Only bytecode, alone or at the end of an executable, shows what it is.
    pub fn of_content(bytes: &[u8]) -> Option<&'static Language> {
        neko::holds_module(bytes).then_some(&NEKO_BYTECODE)
    }

    pub fn is_ir(&self) -> bool {
        self.name == IR.name
    }

    /// Gives the program unless there are errors. Those and any warnings are left in `cx`.
    pub fn compile(
        &self,
        cx: &mut Context,
        main: &Arc<SourceFile>,
        options: &Options,
    ) -> Option<Program> {
        let compiled = on_big_stack(|| (self.compile)(cx, main, options));
        match compiled.and_then(|program| cx.stop_on_errors().map(|()| program)) {
            Ok(mut program) => {
                // The text of IR names the files that it was made from.
                if !self.is_ir() {
                    program.files = cx.sources.iter().map(|file| file.name.clone()).collect();
                }
                Some(program)
            }
            Err(error) => {
                cx.report(error);
                None
            }
        }
    }
}

fn read_ir(_: &mut Context, main: &Arc<SourceFile>, _: &Options) -> Result<Program> {
    text::parse(main.text())
        .map_err(|error| Diagnostic::error(main.span(error.range), error.message))
}

/// Front ends recurse on the nesting of their input.
fn on_big_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(limits::FRONT_END_STACK);
        match builder.spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|fault| panic::resume_unwind(fault)),
            Err(error) => Err(Diagnostic::io("reserve", "a stack", &error)),
        }
    })
}
