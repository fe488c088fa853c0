//! Sessions in gdb.

use crate::sandbox::Sandbox;
use crate::support::finish;
use crate::{CALL_LINES, built};

fn session(sandbox: &Sandbox, commands: &[&str]) -> String {
    let mut gdb = sandbox.command("gdb");
    gdb.args(["-nx", "-batch", "calls"]).env_remove("DEBUGINFOD_URLS");
    gdb.args(commands.iter().flat_map(|command| ["-ex", command]));
    finish(&mut gdb, b"").output()
}

/// The function and the place of each frame that has both.
fn frames(transcript: &str) -> Vec<(&str, &str)> {
    let lines = transcript.lines().filter(|line| line.starts_with('#'));
    let parts = lines.filter_map(|line| line.split_once(" () at "));
    parts.filter_map(|(start, place)| Some((start.rsplit(' ').next()?, place))).collect()
}

/// The numbers of the lines of source that gdb showed.
fn lines_shown(transcript: &str) -> Vec<u32> {
    transcript.lines().filter_map(|line| line.split_once('\t')?.0.parse().ok()).collect()
}

pub fn breaks_on_a_line_and_shows_the_callers(extension: &str, level: &str) {
    let places = CALL_LINES.map(|line| format!("calls.{extension}:{line}"));
    let sandbox = built(extension, &format!("-g {level}"));
    let transcript = session(&sandbox, &[&format!("break {}", places[0]), "run", "bt"]);
    let (names, found): (Vec<_>, Vec<_>) = frames(&transcript).into_iter().unzip();
    assert!(found.starts_with(&places.each_ref().map(String::as_str)), "{transcript}");
    let expected = if extension == "mlmcr" { ["$1", "$2"] } else { ["inner", "outer"] };
    assert!(names.starts_with(&expected), "{transcript}");
    assert_eq!(lines_shown(&transcript), CALL_LINES[..1], "{transcript}");
}

pub fn steps_into_and_over_calls() {
    let sandbox = built("neko", "-g -O0");
    let lines = |moves: &[&str]| {
        lines_shown(&session(&sandbox, &[&["break calls.neko:11", "run"], moves].concat()))
    };
    assert_eq!(lines(&["step", "step", "finish", "next"]), [11, 6, 2, 7, 12]);
    assert_eq!(lines(&["next", "next"]), [11, 12, 10]);
}

pub fn finds_the_source_of_modules() {
    let sandbox = Sandbox::with("source/calls.neko", "$loader.loadmodule(\"part\", $loader);")
        .and("library/part.neko", "\n$print(\"in the module\");");
    sandbox.tadka("build -g source/calls.neko -I library").output();
    let transcript = session(&sandbox, &["break part.neko:2", "run"]);
    assert!(transcript.contains("2\t$print(\"in the module\");"), "{transcript}");
}
