//! When tadka cannot do its work it says why, and leaves everything as it was.

use crate::sandbox::{HELLO, Sandbox};
use crate::support::{Finished, TADKA, available_targets};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

fn with_earlier_output() -> Sandbox {
    Sandbox::with("hello.neko", HELLO)
        .and("bad.neko", ")")
        .and("folder.neko/file", "")
        .and("notes.txt", "")
        .and("out", "earlier")
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(sandbox.file_names(), ["bad.neko", "folder.neko", "hello.neko", "notes.txt", "out"]);
    assert_eq!(sandbox.read("out"), b"earlier");
    assert_eq!(sandbox.read("hello.neko"), HELLO.as_bytes());
}

#[track_caller]
fn attempt(script: &str) -> Finished {
    let sandbox = with_earlier_output();
    let finished = sandbox.shell(script);
    assert_untouched(&sandbox);
    finished
}

#[test]
fn a_fault_in_the_input_is_status_1() {
    let build = |arguments| attempt(&format!("tadka build -o out {arguments}"));
    build("bad.neko").fails(1, "bad.neko:1:1");
    build("missing.neko").fails(1, "cannot read missing.neko: no such file");
    build("folder.neko").fails(1, "cannot read folder.neko: is a directory");
    build("notes.txt").fails(1, "cannot tell the language of notes.txt");
    build("hello.neko -I missing").fails(1, "cannot search missing");
    build("hello.neko -I notes.txt").fails(1, "cannot search notes.txt");
}

#[test]
fn a_wrong_command_line_is_status_2() {
    let build = |options| attempt(&format!("tadka build hello.neko -o out {options}"));
    build("--target riscv64").fails(2, "aarch64-unknown-linux-gnu");
    build("--target x86_64-pc-windows-msvc").fails(2, "unknown target");
    build("--cpu abacus").fails(2, "abacus");
    build("--lang cobol").fails(2, "neko");
    build("--encoding morse").fails(2, "unknown encoding");
    build("-O7").fails(2, "0, 1, 2");
    build("-g --strip").fails(2, "cannot be used with");
    attempt("tadka").fails(2, "Usage");
}

#[test]
fn an_input_is_never_overwritten() {
    attempt("tadka build hello.neko -o folder.neko/../hello.neko").fails(2, "one of the inputs");
    attempt("tadka build hello.neko -o out --dep-file hello.neko").fails(2, "one of the inputs");
    attempt("tadka build --lang neko - -o hello.neko <hello.neko").fails(2, "one of the inputs");
    let sandbox = Sandbox::with("script", "$loader.loadmodule(\"m\", $loader);").and("m.neko", "");
    sandbox.tadka("build --lang neko script").fails(2, "one of the inputs");
    sandbox.tadka("build --lang neko script -o m.neko").fails(2, "one of the inputs");
}

#[test]
fn an_output_that_cannot_be_written_is_reported() {
    attempt("tadka build hello.neko -o missing/out").fails(1, "cannot write missing/out");
    attempt("tadka build hello.neko -o folder.neko").fails(1, "is a directory");
    attempt("tadka emit ir hello.neko >/dev/full").fails(1, "no space left");
    attempt("ulimit -f 1; tadka emit obj hello.neko -o out")
        .fails(1, "cannot write out: file too large");
    attempt("ulimit -f 2; tadka build hello.neko -o out")
        .fails(1, "cannot link in memory: file too large");
}

#[test]
fn an_interrupt_leaves_nothing_behind() {
    const SIGTERM: i32 = 15;
    let sandbox = with_earlier_output();
    let mut build = sandbox.command(TADKA);
    build.args(["build", "--lang", "neko", "-", "-o", "out"]).stdin(Stdio::piped());
    let mut child = build.spawn().unwrap();
    let mut unfinished_source = child.stdin.take().unwrap();
    // This is more than a pipe holds, so tadka is at work once it has been written.
    unfinished_source.write_all(HELLO.repeat(10_000).as_bytes()).unwrap();
    sandbox.shell(&format!("kill -TERM {}", child.id())).output();
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_untouched(&sandbox);
}

#[test]
fn a_target_builds_or_says_how_to_get_its_runtime() {
    let built = Sandbox::with("hello.neko", HELLO).tadka("build hello.neko --target aarch64");
    if available_targets().iter().any(|triple| triple.starts_with("aarch64")) {
        built.output();
    } else {
        built.fails(1, "scripts/add-target aarch64");
        built.fails(1, "rustup target add aarch64-unknown-linux-gnu");
    }
}
