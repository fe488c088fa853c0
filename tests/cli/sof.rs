//! What tadka says about SOF programs, and what it makes of them.

use crate::sandbox::{Sandbox, diagnostics, ir};
use insta::assert_snapshot;

const FACTORIAL: &str = "{
    n def
    { 1 return } n . 2 < if
    n . n . 1 - factorial : * return
} 1 function factorial def
input convert:int : factorial : writeln
";

const COUNTING: &str = "input convert:int : limit def
0 total def 1 i def
{ total i . + i 1 + } { i . limit . <= } while
total . writeln
";

/// The value stack is the only record that these programs could touch.
#[track_caller]
fn assert_in_registers(ir: &str) {
    for fallback in ["slot", "sof.Push", "sof.Pop", "cell.", "get_field"] {
        assert!(!ir.contains(fallback), "{fallback:?} is in:\n{ir}");
    }
}

#[test]
fn a_recursive_factorial_stays_in_registers() {
    assert_in_registers(&ir("a.sof", FACTORIAL, ""));
    assert_snapshot!(ir("a.sof", FACTORIAL, "--after simplify --function factorial"));
}

#[test]
fn a_counting_loop_stays_in_registers() {
    assert_in_registers(&ir("a.sof", COUNTING, "-O0"));
    assert_snapshot!(ir("a.sof", COUNTING, "--function main"));
}

#[test]
fn a_recursive_block_stays_in_registers() {
    let source = "{ dup 1 > { dup 1 - product : * } swap if } product def 9 product : writeln";
    assert_in_registers(&ir("a.sof", source, "-O0"));
}

#[test]
fn an_unknown_callee_slows_only_its_caller() {
    let source = format!("{FACTORIAL} {{ 1 2 }} input \"\" = name ifelse . writeln 5 name def");
    assert!(ir("a.sof", &source, "-O0 --function main").contains("sof.Push"));
    assert_in_registers(&ir("a.sof", &source, "-O0 --function factorial"));
}

#[test]
fn several_errors_are_reported_at_once() {
    let source = r#"3 4+ writeln
9223372036854775808 "a\q" "\ud800" "a"b
}
{ 1. { 2 }
"open
"#;
    assert_snapshot!(diagnostics("a.sof", source));
}

#[test]
fn what_is_certain_to_fail_is_a_warning() {
    let source = r#"1 total def totl . writeln
{ 2 sqrt : } unused def
"mth" use
1 "klfr.sof.lib.Builtins#abs(Stackabel)" nativecall
"#;
    assert_snapshot!(diagnostics("a.sof", source));
}

#[test]
fn errors_give_their_kind_operands_and_place() {
    let sources = [
        "\"four\" 1 +",
        "1.5 0 /",
        "{ \"x\"\nconvert:int : } 0 function\n.",
        "5 [ 1 2 ] idx ;",
        "1 2 def",
        "{ } -1 function",
        "1 2 <\n1 2 > assert",
        "1 ]",
        "\".a\" use",
    ];
    let run = |source| Sandbox::with("a.sof", source).tadka("run a.sof").stderr;
    assert_snapshot!(sources.map(run).concat());
}

#[test]
fn libraries_are_sought_in_the_included_folders() {
    let sandbox = Sandbox::with("a.sof", "\"text.greeting\" use hello . writeln")
        .and("lib/text/greeting.sof", "\"hi\" hello dexport");
    assert_eq!(sandbox.tadka("run -I lib a.sof").output(), "hi\n");
    sandbox.tadka("run a.sof").fails(1, "ModuleError");
}

#[test]
fn carriage_returns_do_not_leak_into_input() {
    let sandbox = Sandbox::with("a.sof", "[ input inputln inputln input inputln ] writeln");
    let finished = sandbox.shell(r"printf 'a b\r\nc\r\nd\r\n' | tadka run a.sof");
    assert_eq!(finished.output(), "[ a  b c d  ]\n");
}

#[test]
fn data_that_is_too_deep_is_an_error() {
    let nest = "{ [ ] { x def [ x . ] } 200000 . } nest def \"before\" writeln";
    let ring = "{ } 0 constructor Node def
        { Node : a def Node : b def a . { b . next def } , pop b . { a . next def } , } ring def";
    for last in ["nest : writeln", "nest : nest : =", "ring : ring : ="] {
        let sandbox = Sandbox::with("a.sof", format!("{nest} {ring} {last}"));
        let finished = sandbox.shell("tadka build a.sof; TADKA_STACK=1M ./a");
        finished.fails(1, "StackSizeError");
        assert_eq!(finished.text(), "before\n");
    }
}
