//! Runs programs with `@wenyan/core`. One Node process serves all, since starting it costs more
//! than running a program.

use crate::mode::Outcome;
use crate::support::{finish, is_installed};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Mutex;

/// It ends with this process, which closes its input.
static NODE: Mutex<Option<Child>> = Mutex::new(None);

pub fn is_possible() -> bool {
    let mut probe = Command::new("node");
    probe.args(["-e", "require.resolve('@wenyan/core')"]);
    is_installed("node") && finish(&mut probe, b"").status.success()
}

/// Runs the `main.wy` of a folder.
pub fn run(folder: &Path) -> Result<Outcome, String> {
    let mut running = NODE.lock().unwrap();
    let mut node = running.take().map_or_else(start, Ok)?;
    let Some(status) = ask(&mut node, folder) else {
        return Err(format!("Node ended with {}", node.wait().unwrap()));
    };
    *running = Some(node);

    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    Ok(Outcome { status: Some(status), stdout: read("stdout"), stderr: read("stderr") })
}

fn start() -> Result<Child, String> {
    let mut node = Command::new("node");
    node.args(["-e", include_str!("reference.js")]).stdin(Stdio::piped()).stdout(Stdio::piped());
    node.spawn().map_err(|error| format!("cannot run Node: {error}"))
}

fn ask(node: &mut Child, folder: &Path) -> Option<i32> {
    writeln!(node.stdin.as_mut()?, "{}", folder.display()).ok()?;
    let mut answer = String::new();
    BufReader::new(node.stdout.as_mut()?).read_line(&mut answer).ok()?;
    answer.trim().parse().ok()
}
