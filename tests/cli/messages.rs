//! How diagnostics are shown.

use crate::sandbox::{Sandbox, diagnostics};
use serde_json::{Value, json};

const BAD: &str = "$print(1);\n$print(\"書\"); )\n";

#[test]
fn an_error_shows_its_place_its_line_and_a_caret() {
    let message = diagnostics("bad.neko", BAD);
    let drawing = "  --> bad.neko:2:14\n  |\n2 | $print(\"書\"); )\n  |               ^\n";
    assert!(message.starts_with("error: ") && message.contains(drawing), "{message}");
}

#[test]
fn a_long_line_is_cut_and_control_characters_are_not_printed() {
    let padding = "x".repeat(100_000);
    let message = diagnostics("bad.neko", format!("/* {padding}\x1b[2J*/ ) // {padding}"));
    assert!(message.contains("bad.neko:1:100011") && message.contains("*/ ) // x"), "{message}");
    assert!(message.len() < 1000 && !message.contains('\x1b'), "{message}");
}

#[test]
fn json_is_one_object_a_line() {
    let checked =
        Sandbox::with("bad.neko", BAD).tadka("check bad.neko no.neko --message-format json");
    let parse = |line| serde_json::from_str(line).unwrap();
    let objects: Vec<Value> = checked.stderr.lines().map(parse).collect();
    let span =
        json!({"file": "bad.neko", "line": 2, "column": 14, "end_line": 2, "end_column": 15});
    assert_eq!((&objects[0]["kind"], &objects[0]["span"]), (&json!("error"), &span));
    // Editors rely on these names.
    for field in ["kind", "message", "span", "labels", "notes"] {
        assert!(objects[0].get(field).is_some(), "{field} is not in {}", objects[0]);
    }
    assert_eq!(objects[1]["message"], "cannot read no.neko: no such file or directory");
    assert_eq!((objects.len(), &objects[1]["span"]), (2, &Value::Null));
}
