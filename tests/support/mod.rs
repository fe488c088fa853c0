//! Runs processes for the tests.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

pub const TADKA: &str = env!("CARGO_BIN_EXE_tadka");

/// Only so that a program that hangs fails its own test instead of stopping the rest.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Finished {
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Finished {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }
}

pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let child = command.spawn().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let status = wait(child);
    let stderr = String::from_utf8_lossy(&content(stderr)).into_owned();
    Finished { status, stdout: content(stdout), stderr }
}

fn wait(mut child: Child) -> ExitStatus {
    let started = Instant::now();
    while started.elapsed() < PATIENCE {
        match child.try_wait().unwrap() {
            Some(status) => return status,
            None => std::thread::sleep(Duration::from_millis(1) + started.elapsed() / 50),
        }
    }
    child.kill().and_then(|()| child.wait()).unwrap()
}

fn content(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}

#[allow(dead_code, reason = "only the harnesses that can ignore a test ask")]
pub fn is_installed(tool: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(tool).is_file())
}

/// The triples whose runtimes this build of tadka carries.
pub fn available_targets() -> Vec<String> {
    let listing = finish(Command::new(TADKA).arg("targets"), b"").text();
    let available = listing.lines().filter(|line| line.contains("available"));
    available.filter_map(|line| Some(line.split_once(' ')?.0.to_owned())).collect()
}
