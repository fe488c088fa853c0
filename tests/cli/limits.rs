//! Past each of the compiler's limits, the refusal names it and needs little memory or time.

use crate::sandbox::Sandbox;

const FAR: usize = 1_000_000;
const NESTING: &str = "The limit is 10000 levels of nesting.";

/// A refusal that took quadratic time would reach the shell's cap on processor time.
#[track_caller]
fn refuses(sandbox: &Sandbox, arguments: &str, limit: &str) {
    let script = format!("ulimit -v 2000000; tadka check {arguments}");
    sandbox.shell(&script).fails(1, limit);
}

#[track_caller]
fn refuses_source(name: &str, source: String, limit: &str) {
    refuses(&Sandbox::with(name, source), name, limit);
}

#[test]
fn source_size() {
    for language in ["neko", "neko-bytecode", "sof", "wenyan", "mlmcr"] {
        let arguments = format!("--lang {language} /dev/zero");
        refuses(&Sandbox::with("unused", ""), &arguments, "The limit is 67108864 bytes of source.");
    }
}

#[test]
fn nesting_in_neko() {
    for piece in ["(", "{", "f(", "1+", "if (a) 1 else ", "function() ", "a.b().", "a = "] {
        refuses_source("a.neko", piece.repeat(FAR / 10) + "a", NESTING);
    }
}

#[test]
fn nesting_in_sof() {
    refuses_source("a.sof", "{ ".repeat(FAR) + &"} ".repeat(FAR), NESTING);
}

#[test]
fn nesting_in_wenyan() {
    for piece in ["恆為是。", "若陽者。", "姑妄行此。"] {
        refuses_source("a.wy", piece.repeat(FAR / 10), NESTING);
    }
    refuses_source("a.wy", format!("若陽{}者。也。", "中有陽乎陽".repeat(FAR / 10)), NESTING);
    refuses_source("a.wy", format!("夫「{}1」。", "!".repeat(FAR / 10)), NESTING);
}

#[test]
fn nesting_in_mlmcr() {
    refuses_source("a.mlmcr", "do ->$0, :".repeat(FAR / 10) + "pass", NESTING);
}

/// A main file and 300 modules, of which each but the last imports the next.
fn chain(main: &str, extension: &str, import: fn(usize) -> String) -> Sandbox {
    const LAST: usize = 300;
    let ends = Sandbox::with(main, import(0)).and(&format!("m{LAST}.{extension}"), "");
    (0..LAST).fold(ends, |it, index| it.and(&format!("m{index}.{extension}"), import(index + 1)))
}

#[test]
fn import_depth() {
    const LIMIT: &str = "The limit is 200 levels of import.";
    refuses(&chain("a.wy", "wy", |next| format!("吾嘗觀「「m{next}」」之書。")), "a.wy", LIMIT);
    refuses(&chain("a.mlmcr", "mlmch", |next| format!("use &m{next}")), "a.mlmcr", LIMIT);
}

#[test]
fn neko_and_sof_have_no_limit_on_import_depth() {
    let neko = chain("a.neko", "neko", |next| format!("$loader.loadmodule(\"m{next}\", $loader)"));
    assert_eq!(neko.tadka("run a.neko").output(), "");
    let sof = chain("a.sof", "sof", |next| format!("\".m{next}\" use"));
    assert_eq!(sof.tadka("run a.sof").output(), "");
}

#[test]
fn macros() {
    let endless = |to| format!("或云「「始「甲」終」」。蓋謂「「始{to}終」」。\n始一終");
    refuses_source("a.wy", endless("「甲」"), "The limit is 1000000 expansions in a file.");
    refuses_source("a.wy", endless("「甲」「甲」"), "The limit is 16777216 bytes added to a file.");
    let lengthening = "或云「「哈\\n」」。蓋謂「「噫。哈\n」」。\n哈\n".into();
    refuses_source("a.wy", lengthening, "The limit is 67108864 characters read again in a file.");
}

/// Quadratic time would reach the shell's cap on processor time.
#[test]
fn many_variables_may_live_through_many_blocks() {
    const COUNT: i32 = 5000;
    let declare = |i| format!("var v{i} = if (a > {i}) a else {i};\n");
    let change = |i| format!("try {{ v{i} += 1; $throw(v{i}) }} catch e sum += e + v{i};\n");
    let body: String = (0..COUNT).map(declare).chain((0..COUNT).map(change)).collect();
    let source = format!("f = function(a) {{ var sum = 0;\n{body} sum }}\n$print(f($int(\"7\")))");
    let sum: i32 = (0..COUNT).map(|i| 2 * (i.max(7) + 1)).sum();
    let script = "ulimit -v 2000000; tadka run a.neko";
    assert_eq!(Sandbox::with("a.neko", source).shell(script).output(), sum.to_string());
}
