//! Making profiles, and building from them.

use crate::sandbox::{HELLO, Sandbox};
use tadka_abi::profile;

const PROGRAM: &str = include_str!("programs/profiled.neko");
/// Of one run of that program, as stored by the first release that had profiles.
const VERSION_1: &[u8] = include_bytes!("programs/version-1.profile");

fn instrumented(source: &str) -> Sandbox {
    let sandbox = Sandbox::with("main.neko", source);
    sandbox.tadka("build main.neko --profile-generate").output();
    sandbox
}

fn total(file: &[u8]) -> u64 {
    let mut total = 0;
    profile::read(file, |row| total += row.count).unwrap();
    total
}

#[test]
fn runs_in_parallel_add_up() {
    let sandbox = instrumented(PROGRAM);
    sandbox.shell("TADKA_PROFILE=one ./main; for i in $(seq 16); do ./main & done; wait").output();
    assert!(total(&sandbox.read("one")) > 1000);
    assert_eq!(total(&sandbox.read("tadka.profile")), 16 * total(&sandbox.read("one")));
    assert_eq!(sandbox.file_names(), ["main", "main.neko", "one", "tadka.profile"]);
}

#[test]
fn a_run_counts_however_it_ends() {
    for (ending, status) in [
        (r#"$loader.loadprim("std@sys_exit", 1)(3)"#, 3),
        (r#"$throw("no")"#, 1),
        ("f = function() 1 + f(); f()", 1),
        (r#"$loader.loadprim("std@set_cwd", 1)("/"); $throw("no")"#, 1),
    ] {
        let sandbox = instrumented(&format!("{PROGRAM}{ending}"));
        sandbox.shell("./main").fails(status, "");
        assert!(total(&sandbox.read("tadka.profile")) > 1000, "{ending}");
    }
}

#[test]
fn a_run_leaves_another_file_alone() {
    let sandbox = instrumented(PROGRAM).and("tadka.profile", "notes");
    let run = sandbox.shell("./main");
    run.fails(0, "is not a profile");
    assert_eq!(
        (run.text().as_str(), &sandbox.read("tadka.profile")[..]),
        ("999000\n", &b"notes"[..])
    );
}

#[test]
fn a_profile_changes_the_code_but_no_result() {
    let sandbox = instrumented(PROGRAM);
    sandbox.shell("./main").output();
    let guided = sandbox.tadka("emit ir main.neko --profile-use tadka.profile --after profile");
    assert!(guided.output().contains("expect.int"), "{}", guided.text());
    assert_eq!(
        sandbox.tadka("run --profile-use tadka.profile main.neko floats").output(),
        "249750\n"
    );
    sandbox.tadka("emit obj main.neko --profile-use tadka.profile --target aarch64").output();
}

#[test]
fn moved_lines_still_fit_but_another_program_does_not() {
    let sandbox = instrumented(PROGRAM).and("hello.neko", HELLO);
    sandbox.shell("./main").output();
    let sandbox = sandbox.and("main.neko", format!("// Moved.\n\n{PROGRAM}"));
    assert_eq!(sandbox.tadka("build main.neko --profile-use tadka.profile").stderr, "");

    let stale = sandbox.tadka("run --profile-use tadka.profile hello.neko");
    stale.fails(0, "only 0% of the profile tadka.profile fits this program");
    assert_eq!(stale.text(), "hello\n");
}

#[test]
fn a_bad_profile_is_an_error() {
    let with =
        |index: usize, byte: u8| [&VERSION_1[..index], &[byte], &VERSION_1[index + 1..]].concat();
    for (file, message) in [
        (VERSION_1[..VERSION_1.len() - 24].to_vec(), "p is a damaged profile"),
        (with(40, !VERSION_1[40]), "p is a damaged profile"),
        (with(14, 9), "p is a profile of version 9"),
        (PROGRAM.into(), "p is not a profile"),
    ] {
        let sandbox = Sandbox::with("main.neko", PROGRAM).and("p", file);
        sandbox.tadka("build main.neko --profile-use p").fails(1, message);
        assert_eq!(sandbox.file_names(), ["main.neko", "p"]);
    }
}

#[test]
fn version_1_is_read_and_added_to() {
    let sandbox = instrumented(PROGRAM).and("tadka.profile", VERSION_1);
    let guided = sandbox.tadka("run --profile-use tadka.profile main.neko");
    assert_eq!((guided.output().as_str(), guided.stderr.as_str()), ("999000\n", ""));

    sandbox.shell("./main; TADKA_PROFILE=one ./main").output();
    let wanted = total(VERSION_1) + total(&sandbox.read("one"));
    assert_eq!(total(&sandbox.read("tadka.profile")), wanted);
}
