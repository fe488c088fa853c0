//! A folder in which a test writes files and runs commands.

use crate::support::{Finished, TADKA, finish};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub const HELLO: &str = "$print(\"hello\\n\");\n";

/// What `tadka emit ir` prints for a program in one file, for a snapshot.
pub fn ir(name: &str, source: &str, options: &str) -> String {
    Sandbox::with(name, source).tadka(&format!("emit ir {name} {options}")).output()
}

/// What `tadka check` says of a program in one file, for a snapshot.
pub fn diagnostics(name: &str, source: impl AsRef<[u8]>) -> String {
    Sandbox::with(name, source).tadka(&format!("check {name}")).stderr
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Sandbox {
        Sandbox(TempDir::new().unwrap()).and(name, content)
    }

    pub fn and(self, name: &str, content: impl AsRef<[u8]>) -> Sandbox {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(&self.0);
        command
    }

    /// The arguments are split at spaces.
    pub fn tadka(&self, arguments: &str) -> Finished {
        finish(self.command(TADKA).args(arguments.split_whitespace()), b"")
    }

    /// Runs a script in which `tadka` is the one under test.
    pub fn shell(&self, script: &str) -> Finished {
        let folder = Path::new(TADKA).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        // A program that spins would otherwise outlive the shell that the test gives up on.
        let script = format!("ulimit -t 120; {script}");
        finish(self.command("sh").args(["-ec", &script]).env("PATH", path), b"")
    }
}

impl Finished {
    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn output(&self) -> String {
        assert!(self.status.success(), "{}\n{}", self.status, self.stderr);
        self.text()
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert_eq!(self.status.code(), Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(message), "{message:?} is not in:\n{}", self.stderr);
    }
}
