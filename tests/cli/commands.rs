//! The commands and their options, used rightly.

use crate::sandbox::{HELLO, Sandbox};

const LOADS_GREETING: &str = "$loader.loadmodule(\"greeting\", $loader);";

#[test]
fn build_names_the_executable_after_the_file() {
    let sandbox = Sandbox::with("src/hello.neko", HELLO);
    let built = sandbox.shell("tadka build src/hello.neko; ./hello");
    assert_eq!((built.output().as_str(), built.stderr.as_str()), ("hello\n", ""));
    assert_eq!(sandbox.file_names(), ["hello", "src"]);
}

#[test]
fn run_passes_on_all_that_follows_the_file() {
    let sandbox = Sandbox::with("echo.neko", "$print($loader.args);");
    assert_eq!(sandbox.tadka("run -O0 echo.neko --help -O1 -- x").output(), "[--help,-O1,--,x]");
    assert_eq!(sandbox.tadka("run echo.neko -- x").output(), "[--,x]");
}

#[test]
fn run_passes_on_input_and_status_and_leaves_no_file() {
    let source = "var prim = function(name, count) $loader.loadprim(\"std@\" + name, count);
        prim(\"sys_exit\", 1)(prim(\"file_read_char\", 1)(prim(\"file_stdin\", 0)()));";
    let sandbox = Sandbox::with("exit.neko", source);
    let ran = sandbox.shell("echo A | TMPDIR=. tadka run exit.neko");
    assert_eq!(ran.status.code(), Some(b'A'.into()), "{}", ran.stderr);
    assert_eq!(sandbox.file_names(), ["exit.neko"]);
}

#[test]
fn check_goes_on_after_a_bad_file_and_writes_nothing() {
    let sandbox = Sandbox::with("a.neko", "(").and("b.neko", HELLO).and("c.neko", ")");
    assert_eq!(sandbox.tadka("check b.neko").output(), "");
    let checked = sandbox.tadka("check a.neko c.neko b.neko");
    checked.fails(1, "a.neko:1:");
    checked.fails(1, "c.neko:1:1");
    assert_eq!(sandbox.file_names(), ["a.neko", "b.neko", "c.neko"]);
}

#[test]
fn targets_lists_both() {
    let listing = Sandbox::with("empty", "").tadka("targets").output();
    let triples: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(triples, ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"]);
    assert!(listing.contains("available, host"));
}

#[test]
fn a_target_has_several_spellings() {
    let sandbox = Sandbox::with("hello.neko", HELLO);
    let object =
        |name| sandbox.tadka(&format!("emit obj hello.neko -o - --target {name}")).output();
    for name in ["arm64", "aarch64-unknown-linux-gnu", "aarch64-unknown-linux-musl"] {
        assert!(object(name) == object("aarch64"), "{name}");
    }
    assert!(object("x86_64") != object("aarch64"));
}

#[test]
fn source_can_come_from_standard_input() {
    let sandbox = Sandbox::with("greeting.neko", HELLO).and("main", LOADS_GREETING);
    assert_eq!(sandbox.shell("tadka run --lang neko - <main").output(), "hello\n");
    sandbox.shell("echo ')' | tadka check --lang neko -").fails(1, "<stdin>:1:1");
    sandbox.shell("tadka run - <main").fails(2, "--lang");
    sandbox.shell("tadka build --lang neko - <main").fails(2, "-o OUT");
}

#[test]
fn a_script_runs_itself() {
    let sandbox = Sandbox::with("text", format!("#!/usr/bin/env -S tadka run\n{HELLO}"));
    assert_eq!(sandbox.shell("install text hello.neko; ./hello.neko").output(), "hello\n");
}

#[test]
fn modules_are_sought_beside_the_main_file_then_in_included_folders() {
    let sandbox = Sandbox::with("app/main.neko", LOADS_GREETING)
        .and("greeting.neko", "$print(\"working folder\");")
        .and("lib/greeting.neko", "$print(\"included\");");
    assert_eq!(sandbox.tadka("run -I lib app/main.neko").output(), "included");
    let sandbox = sandbox.and("app/greeting.neko", "$print(\"beside\");");
    assert_eq!(sandbox.tadka("run -I lib app/main.neko").output(), "beside");
}

#[test]
fn the_dependency_file_lists_every_file_read() {
    let sandbox =
        Sandbox::with("my app/main.neko", LOADS_GREETING).and("my app/greeting.neko", HELLO);
    let rules = sandbox.shell("tadka build 'my app/main.neko' --dep-file main.d; cat main.d");
    let expected = "main: my\\ app/main.neko my\\ app/greeting.neko\nmy\\ app/greeting.neko:\n";
    assert_eq!(rules.output(), expected);
}

#[test]
fn output_goes_through_links_and_into_pipes() {
    let sandbox = Sandbox::with("hello.neko", HELLO).and("real", "old");
    let script = "ln -s real link; tadka build hello.neko -o link; test -L link; ./real
        mkfifo pipe; tadka build hello.neko -o pipe & cmp pipe real; test -p pipe";
    assert_eq!(sandbox.shell(script).output(), "hello\n");
}

#[test]
fn help_completions_and_manual_describe_the_options() {
    let sandbox = Sandbox::with("empty", "");
    for command in ["--help", "build --help", "run --help", "emit --help"] {
        assert!(sandbox.tadka(command).output().contains("Examples:\n  tadka "), "{command}");
    }
    for shell in ["bash", "zsh", "fish"] {
        assert!(sandbox.tadka(&format!("completions {shell}")).output().contains("dep-file"));
    }
    assert!(
        sandbox.shell("tadka man .; cat tadka.1 tadka-build.1").output().contains("dep\\-file")
    );
}
