//! Messages for people.

use crate::source::{Diagnostic, Excerpt, Sources, Span};
use codespan_reporting::diagnostic::{self as drawn, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config};
use std::ops::Range;
use std::time::Duration;

pub fn diagnostic(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> Vec<u8> {
    let start =
        if diagnostic.is_error() { drawn::Diagnostic::error } else { drawn::Diagnostic::warning };
    let mut drawing = start().with_message(printable(&diagnostic.message));
    let mut lines = Lines(Vec::new());
    let primary = diagnostic.span.map(|span| (LabelStyle::Primary, span, ""));
    let others = diagnostic.labels.iter().map(|it| (LabelStyle::Secondary, it.span, &*it.message));
    for (style, span, message) in primary.into_iter().chain(others) {
        match lines.add(span, sources) {
            Some((line, marked)) => {
                drawing.labels.push(drawn::Label::new(style, line, marked).with_message(message));
            }
            None => {
                let file = &sources[span.file].shown;
                drawing.notes.push(format!("This is at byte {} of {file}.", span.start));
            }
        }
    }
    drawing.notes.extend(diagnostic.notes.iter().map(|note| printable(note)));

    let mut text = if colour { Buffer::ansi() } else { Buffer::no_color() };
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    term::emit_to_write_style(&mut text, &config, &lines, &drawing).expect("every line is there");
    text.into_inner()
}

/// Messages quote the source, whose control characters must not reach the terminal.
fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && !matches!(it, '\n' | '\t'), "\u{FFFD}")
}

pub fn timings(timings: &[(&str, Duration)]) -> String {
    let total: Duration = timings.iter().map(|(_, spent)| spent).sum();
    let rows = timings.iter().copied().chain([("total", total)]).map(|(step, spent)| {
        let (milliseconds, share) = (spent.as_secs_f64() * 1e3, spent.div_duration_f64(total));
        format!("{step:<18}{milliseconds:>10.1} ms{:>6.0}%\n", share * 100.0)
    });
    rows.collect()
}

/// The lines that one diagnostic shows. To the renderer, each is a file.
struct Lines<'a>(Vec<Line<'a>>);

struct Line<'a> {
    file: &'a str,
    number: u32,
    /// Of the first span on the line.
    column: usize,
    text: String,
}

impl<'a> Lines<'a> {
    /// Gives the index of the span's line, and its range in that line's text.
    fn add(&mut self, span: Span, sources: &'a Sources) -> Option<(usize, Range<usize>)> {
        let source = &sources[span.file];
        let Excerpt { line: number, text, marked } = Excerpt::new(source, span)?;
        let file = source.shown.as_str();
        let same = |line: &Line| (line.file, line.number, &line.text) == (file, number, &text);
        let index = self.0.iter().position(same).unwrap_or_else(|| {
            self.0.push(Line { file, number, column: source.column_at(span.start), text });
            self.0.len() - 1
        });
        Some((index, marked))
    }
}

impl<'a> Files<'a> for Lines<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, line: usize) -> Result<&'a str, Error> {
        Ok(self.0[line].file)
    }

    fn source(&'a self, line: usize) -> Result<&'a str, Error> {
        Ok(&self.0[line].text)
    }

    fn line_index(&self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&self, line: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[line].number as usize)
    }

    fn column_number(&self, line: usize, _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[line].column)
    }

    fn line_range(&self, line: usize, index: usize) -> Result<Range<usize>, Error> {
        match index {
            0 => Ok(0..self.0[line].text.len()),
            given => Err(Error::LineTooLarge { given, max: 0 }),
        }
    }
}
