//! What tadka says about Neko programs.

use crate::sandbox::{Sandbox, diagnostics};
use insta::assert_snapshot;

const BYTECODE: &[u8] = include_bytes!("../cases/neko/modules/compiled.n");

#[test]
fn several_errors_are_reported_at_once() {
    let source = r#"$prnt("a\q");
var x = 2*-1;
x = y = 3;
if (x) var z = 1;
break;
$goto(ends);
end:
f({ inside: 1 }); $goto(inside);
return x;
"#;
    assert_snapshot!(diagnostics("a.neko", source));
}

#[test]
fn syntax_errors() {
    let sources = [
        "f(1, 2;",
        "if (!x) y;",
        "function f() {}",
        "x = \"open;",
        "/* open",
        "x = #;",
        "{ return }",
    ];
    assert_snapshot!(sources.map(|source| diagnostics("a.neko", source)).concat());
}

#[test]
fn a_wrong_count_for_a_known_function_is_a_warning() {
    let source = "area = function(w, h) w * h;
var twice = function(x) 2 * x, changing = twice;
changing = area;
$print(area(1), twice(1, 2), changing(1, 2), $asize());
";
    assert_snapshot!(diagnostics("a.neko", source));
}

#[test]
fn two_fields_cannot_have_one_id() {
    assert_snapshot!(diagnostics("a.neko", "$print({ qwzuguw => 1 }.bqdvyyi);"));
}

#[test]
fn a_damaged_module_is_named() {
    let source = r#"$loader.loadmodule("part", $loader);"#;
    let sandbox = Sandbox::with("a.neko", source).and("part.n", &BYTECODE[..100]);
    assert_snapshot!(sandbox.tadka("check a.neko").stderr);
}

#[test]
fn an_uncaught_exception_shows_its_trace() {
    let source = "var first = function(list) list.head;\nvar show = function(list) $print(first(list));\nshow(null);";
    assert_snapshot!(Sandbox::with("a.neko", source).tadka("run a.neko").stderr);
}

#[test]
fn bytecode_is_known_by_its_content_and_names_its_functions() {
    let ir = Sandbox::with("tool", BYTECODE).tadka("emit ir tool -O0").output();
    assert!(ir.contains("describe"), "{ir}");
}

#[test]
fn nesting_is_limited() {
    for source in
        ["(".repeat(20_000), "1+".repeat(20_000) + "1", "-".to_owned() + &" -".repeat(20_000)]
    {
        Sandbox::with("a.neko", source).tadka("check a.neko").fails(1, "nested too deeply");
    }
}

#[test]
fn open_files_are_flushed_however_the_program_ends() {
    let start = r#"var std = function(name, arity) $loader.loadprim("std@" + name, arity);
var write = function(name) std("file_write", 4)(std("file_open", 2)(name, "w"), "kept", 0, 4);
write("log");
"#;
    for (ending, status) in [
        ("", "0"),
        (r#"std("run_gc", 1)(true);"#, "0"),
        (r#"std("sys_exit", 1)(3);"#, "3"),
        ("$throw(1);", "1"),
        (r#"write("/dev/full");"#, "1"),
    ] {
        let sandbox = Sandbox::with("a.neko", format!("{start}{ending}"));
        sandbox.tadka("build a.neko").output();
        let output = sandbox
            .shell("status=0; ./a 2>/dev/null || status=$?; echo $status $(cat log)")
            .output();
        assert_eq!(output, format!("{status} kept\n"), "{ending}");
    }
}

#[test]
fn printed_text_comes_before_a_childs() {
    let source =
        r#"$print("a "); $loader.loadprim("std@sys_command", 1)("printf b"); $print(" c");"#;
    assert_eq!(Sandbox::with("a.neko", source).tadka("run a.neko").output(), "a b c");
}
