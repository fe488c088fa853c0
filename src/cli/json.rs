//! Messages for editors: one JSON object a line. `docs/command-line.md` describes them.

use crate::source::{Diagnostic, Sources, Span};
use serde_json::{Value, json};
use std::time::Duration;

pub fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let labels = diagnostic
        .labels
        .iter()
        .map(|label| json!({ "message": label.message, "span": span(label.span, sources) }));
    let object = json!({
        "kind": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.message,
        "span": diagnostic.span.map(|it| span(it, sources)),
        "labels": labels.collect::<Value>(),
        "notes": diagnostic.notes,
    });
    format!("{object}\n")
}

pub fn timings(timings: &[(&str, Duration)]) -> String {
    let steps =
        timings.iter().map(|(step, it)| json!({ "step": step, "seconds": it.as_secs_f64() }));
    format!("{}\n", json!({ "kind": "timings", "steps": steps.collect::<Value>() }))
}

fn span(span: Span, sources: &Sources) -> Value {
    let file = &sources[span.file];
    json!({
        "file": file.shown,
        "line": file.line_at(span.start),
        "column": file.column_at(span.start),
        "end_line": file.line_at(span.end),
        "end_column": file.column_at(span.end),
    })
}
