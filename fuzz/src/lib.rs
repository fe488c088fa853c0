//! `tadka check` in memory: any input must give a diagnostic or sound IR.

#[path = "../../src/front/mod.rs"]
pub mod front;
#[path = "../../src/ir/mod.rs"]
pub mod ir;
#[path = "../../src/opt/mod.rs"]
pub mod opt;
#[path = "../../src/source/mod.rs"]
pub mod source;

use front::{Language, Options};
use ir::Program;
use source::memory::Memory;
use source::{Context, Diagnostic, SearchPath};

/// Inputs up to this size are also optimised. Larger ones would slow the search down.
const MAX_OPTIMISED: usize = 600;

pub fn check(language: &str, input: &[u8]) {
    let language = Language::named(language).expect("the target names a language");
    let name = format!("main.{}", language.extension);
    let files = Memory::new(&[(&name, input)]);
    let mut cx = Context::new(&files, SearchPath::within("/"));
    let main = cx.load(&name, language.form).map_err(|error| cx.report(error));
    let program = main.ok().and_then(|main| language.compile(&mut cx, &main, &Options::default()));

    let diagnostics = cx.take_diagnostics();
    assert_eq!(program.is_none(), diagnostics.iter().any(Diagnostic::is_error));
    for span in diagnostics.iter().filter_map(|diagnostic| diagnostic.span) {
        assert!(span.start <= span.end, "a diagnostic's place is backwards");
        cx.sources.position(span);
    }
    let Some(mut program) = program else { return };
    let verify = |step, program: &Program| ir::verify::program(program).map_err(|fault| (step, fault));
    assert_eq!(verify("the front end", &program), Ok(()));

    // Types that are written by hand may be false in ways that only running the program would show.
    if input.len() <= MAX_OPTIMISED && !language.is_ir() {
        let level = opt::Level::Full;
        assert_eq!(opt::run(&mut program, level, opt::Profiling::Off, &opt::schedule(level, None), verify), Ok(None));
    }
}
