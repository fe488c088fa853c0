//! What tadka inherits from make, a shell or `nohup` changes no build, and reaches the program.

use crate::sandbox::{HELLO, Sandbox};
use crate::support::is_installed;

/// Keeps a linker that mistakes a file for a job server from starting a thread for each byte.
const MEMORY_LIMIT: &str = "ulimit -v 4000000";

fn with_std(source: &str) -> Sandbox {
    let std = r#"var std = function(name, arity) $loader.loadprim("std@" + name, arity);"#;
    Sandbox::with("p.neko", format!("{std}\n{source}"))
}

#[test]
fn the_documented_rule_works_under_a_parallel_make() {
    if !is_installed("make") && std::env::var_os("TADKA_REQUIRE_TOOLS").is_none() {
        return eprintln!("skipped: make is not installed");
    }
    let manual = include_str!("../../docs/command-line.md");
    let (rule, _) = manual.split_once("```make\n").unwrap().1.split_once("```").unwrap();
    let sandbox = Sandbox::with("main.neko", HELLO).and("Makefile", rule);

    let script = format!("{MEMORY_LIMIT}; make -s -j2; make -q; ./app");
    assert_eq!(sandbox.shell(&script).output(), "hello\n");
}

#[test]
fn variables_for_make_or_a_linker_change_no_build_and_reach_the_program() {
    let source = r#"$print(std("get_env", 1)($loader.args[0]));"#;
    let sandbox = with_std(source).and("saved/precious", "kept");
    sandbox.tadka("build p.neko -o plain").output();

    for (name, value) in [
        ("MAKEFLAGS", "-j2 --jobserver-auth=3,4"),
        ("MFLAGS", "-j2 --jobserver-fds=3,4"),
        ("CARGO_MAKEFLAGS", "-j --jobserver-auth=3,4"),
        ("WILD_SAVE_DIR", "saved"),
        ("WILD_FILES_PER_GROUP", "many"),
        ("WILD_WRITE_LAYOUT", "1"),
        ("WILD_REFERENCE_LINKER", "false"),
    ] {
        let commands = format!("tadka build p.neko; tadka run p.neko {name}");
        let finished =
            sandbox.shell(&format!("{MEMORY_LIMIT}; export {name}='{value}'; {commands}"));
        assert_eq!((finished.output().as_str(), finished.stderr.as_str()), (value, ""));
        assert!(sandbox.read("p") == sandbox.read("plain"), "{name} changed the executable");
    }
    assert_eq!(sandbox.file_names(), ["p", "p.neko", "plain", "saved"]);
    assert_eq!(sandbox.read("saved/precious"), b"kept");
}

#[test]
fn a_program_that_tadka_runs_has_the_signal_state_of_one_run_directly() {
    let sandbox = with_std(r#"$print(std("file_contents", 1)("/proc/self/status"));"#);
    sandbox.tadka("build p.neko").output();

    let mut states = Vec::new();
    for launcher in [
        "env --default-signal",
        "nohup",
        "env --ignore-signal=PIPE",
        "env --ignore-signal=INT,QUIT,TERM,XFSZ",
        "env --block-signal=USR1,PIPE,TERM",
    ] {
        let state_of = |command| {
            sandbox.shell(&format!("{launcher} {command} | grep -E '^Sig(Blk|Ign|Cgt)'")).output()
        };
        let direct = state_of("./p");
        assert_eq!(state_of("tadka run p.neko"), direct, "under {launcher}");
        states.push(direct);
    }
    assert!(states[1..].iter().all(|state| *state != states[0]), "{states:?}");
}

#[test]
fn under_nohup_a_hang_up_stops_neither_the_program_nor_tadka() {
    let hang_up = r#"std("sys_command", 1)("kill -HUP " + std("sys_get_pid", 0)());"#;
    let sandbox = with_std(&format!("{hang_up}\n{HELLO}"));
    assert_eq!(sandbox.shell("nohup tadka run p.neko").output(), "hello\n");

    // Opening the pipe waits for tadka, which has linked by then, and cannot finish before `cat`.
    let script = "mkfifo pipe; nohup tadka build p.neko -o pipe & exec 3<pipe
        kill -HUP $!; cat <&3 >p; wait $!";
    sandbox.shell(script).output();
    assert!(sandbox.read("p").starts_with(b"\x7fELF"));
}
