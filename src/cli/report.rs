//! Everything that tadka says on standard error, and the status that it ends with.

use super::args::MessageFormat;
use super::{human, json};
use crate::driver::{Failure, Loaded};
use crate::source::{Diagnostic, Sources};
use std::backtrace::{Backtrace, BacktraceStatus};
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;
use std::{env, panic, process};

const INPUT_FAULT: u8 = 1;
const WRONG_COMMAND_LINE: u8 = 2;
const INTERNAL_FAULT: u8 = 101;

/// Of errors, and of warnings, for one program.
const MOST_SHOWN: usize = 50;

#[derive(Clone, Copy)]
pub struct Reporter {
    format: MessageFormat,
    on_terminal: bool,
    colour: bool,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Reporter {
        Reporter::suited_to(format, io::stderr().is_terminal(), |name| env::var_os(name))
    }

    fn suited_to(
        format: MessageFormat,
        is_terminal: bool,
        variable: impl Fn(&str) -> Option<OsString>,
    ) -> Reporter {
        let on_terminal = is_terminal && variable("TERM").is_none_or(|name| name != "dumb");
        let colour = on_terminal && variable("NO_COLOR").is_none_or(|value| value.is_empty());
        Reporter { format, on_terminal, colour }
    }

    pub fn shows_progress(self) -> bool {
        self.on_terminal && self.format == MessageFormat::Human
    }

    /// Warnings come first, so that errors are what stays on the screen.
    pub fn diagnostics(self, loaded: &Loaded) {
        let (errors, warnings): (Vec<_>, Vec<_>) =
            loaded.diagnostics.iter().partition(|diagnostic| diagnostic.is_error());
        for group in [warnings, errors] {
            for diagnostic in group.iter().take(MOST_SHOWN) {
                self.show(diagnostic, &loaded.sources);
            }
            if let Some(next) = group.get(MOST_SHOWN) {
                let rest = Diagnostic::unplaced(format!("and {} more", group.len() - MOST_SHOWN));
                self.show(&Diagnostic { severity: next.severity, ..rest }, &loaded.sources);
            }
        }
    }

    /// Gives the status to end with.
    pub fn failure(self, failure: Failure) -> u8 {
        let (diagnostic, status) = match failure {
            Failure::Program => return INPUT_FAULT,
            Failure::Environment(diagnostic) => (diagnostic, INPUT_FAULT),
            Failure::CommandLine(diagnostic) => (diagnostic, WRONG_COMMAND_LINE),
            Failure::Internal(fault) => (internal_fault(&fault), INTERNAL_FAULT),
        };
        self.show(&diagnostic, &Sources::default());
        status
    }

    /// Makes a panic on any thread end the process as an internal fault.
    pub fn catch_panics(self) {
        panic::set_hook(Box::new(move |fault| {
            let mut diagnostic = internal_fault(&fault.to_string().replacen('\n', " ", 1));
            let trace = Backtrace::capture();
            if trace.status() == BacktraceStatus::Captured {
                diagnostic = diagnostic.note(trace.to_string());
            }
            self.show(&diagnostic, &Sources::default());
            process::exit(INTERNAL_FAULT.into());
        }));
    }

    pub fn timings(self, timings: &[(&str, Duration)]) {
        let text = match self.format {
            MessageFormat::Human => human::timings(timings),
            MessageFormat::Json => json::timings(timings),
        };
        say(text.as_bytes());
    }

    fn show(self, diagnostic: &Diagnostic, sources: &Sources) {
        say(&match self.format {
            MessageFormat::Human => human::diagnostic(diagnostic, sources, self.colour),
            MessageFormat::Json => json::diagnostic(diagnostic, sources).into_bytes(),
        });
    }
}

fn internal_fault(fault: &str) -> Diagnostic {
    Diagnostic::unplaced(format!("internal fault: {fault}")).note(concat!(
        "This is a bug in tadka ",
        env!("CARGO_PKG_VERSION"),
        ", not in your program. Please report it, with the program. `-O0` may avoid it."
    ))
}

/// If standard error cannot be written, there is nowhere to say so.
fn say(bytes: &[u8]) {
    _ = io::stderr().write_all(bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colour_needs_a_terminal_and_no_objection() {
        let is_coloured = |is_terminal, (name, value): (&str, &str)| {
            let variable = |wanted: &str| (wanted == name).then(|| value.into());
            let colour = Reporter::suited_to(MessageFormat::Human, is_terminal, variable).colour;
            human::diagnostic(&internal_fault(""), &Sources::default(), colour)
                .starts_with(b"\x1b[")
        };
        assert!(is_coloured(true, ("TERM", "xterm")) && is_coloured(true, ("NO_COLOR", "")));
        assert!(!is_coloured(false, ("TERM", "xterm")));
        assert!(!is_coloured(true, ("TERM", "dumb")) && !is_coloured(true, ("NO_COLOR", "1")));
    }

    /// The hook ends the process, so the test runs itself again to panic.
    #[test]
    fn a_panic_says_that_it_is_an_internal_fault() {
        const IS_CHILD: &str = "TADKA_TEST_PANICS";
        if env::var_os(IS_CHILD).is_some() {
            Reporter::new(MessageFormat::Human).catch_panics();
            panic!("on purpose");
        }
        let mut again = process::Command::new(env::current_exe().unwrap());
        let ended = again.arg("a_panic_says_that").env(IS_CHILD, "").output().unwrap();
        let message = String::from_utf8(ended.stderr).unwrap();
        assert!(message.starts_with("error: internal fault: ") && message.contains("on purpose"));
        assert_eq!(ended.status.code(), Some(INTERNAL_FAULT.into()));
    }
}
