//! Source files as people save them.

use crate::sandbox::{HELLO, Sandbox};

/// A main file and the module that it imports, each as a name and a text.
///
/// Each text opens with a comment and has a gap where a tab may stand. The module prints `é書`,
/// from a literal that spans lines where the language has those, and fails on a known line.
type Program = [(&'static str, &'static str); 2];

const NEKO: Program = [
    ("main.neko", "// main\n  $loader.loadmodule(\"part\", $loader);\n"),
    ("part.neko", "// part\n  $print(\"é書\n\");\n$throw(\"on line 4\");\n"),
];
const SOF: Program = [
    ("main.sof", "# main\n  \".part\" use\n"),
    ("part.sof", "# part\n  \"é書\n\" write\nfalse assert\n"),
];
const WENYAN: Program = [
    ("main.wy", "注曰「「main」」\n  吾嘗觀「「part」」之書。\n"),
    ("part.wy", "注曰「「part」」\n  夫「「é書\n」」。書之。\n嗚呼「「四」」之禍。\n"),
];
const MLMCR: Program =
    [("main.mlmcr", ";; main\n  use &part\n"), ("part.mlmch", ";; part\n  push &é書\n\npush $0\n")];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
}

type Save = fn(&str) -> Vec<u8>;

const WAYS: [Save; 9] = [
    |text| format!("\u{FEFF}{text}").into(),
    |text| text.replace('\n', "\r\n").into(),
    |text| text.replace('\n', "\r").into(),
    |text| text.trim_end().into(),
    |text| format!("{text}\n \t\n\n").into(),
    |text| text.replace("  ", "\t").into(),
    |text| format!("#!/usr/bin/env -S tadka run\n{}", text.split_once('\n').unwrap().1).into(),
    |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
];

fn every_way_of_saving_gives_the_same_executable([(main, text), (module, part)]: Program) {
    let built = |save: Save| {
        let sandbox = Sandbox::with(main, save(text)).and(module, save(part));
        sandbox.tadka(&format!("build {main}")).output();
        sandbox
    };
    let clean = built(|text| text.into());
    let finished = clean.shell("./main");
    assert!(finished.text().starts_with("é書\n"), "{}", finished.stderr);
    finished.fails(1, module);
    for (index, save) in WAYS.into_iter().enumerate() {
        assert!(built(save).read("main") == clean.read("main"), "way {index}");
    }

    let odd = format!("мой код/你 好.{}", main.split_once('.').unwrap().1.to_uppercase());
    let sandbox = Sandbox::with(&odd, text).and(&format!("мой код/{module}"), part);
    assert_eq!(sandbox.shell(&format!("tadka build '{odd}'; './你 好'")).stdout, finished.stdout);
}

#[test]
fn neko_may_be_saved_in_any_way() {
    every_way_of_saving_gives_the_same_executable(NEKO);
}

#[test]
fn sof_may_be_saved_in_any_way() {
    every_way_of_saving_gives_the_same_executable(SOF);
}

#[test]
fn wenyan_may_be_saved_in_any_way() {
    every_way_of_saving_gives_the_same_executable(WENYAN);
}

#[test]
fn mlmcr_may_be_saved_in_any_way() {
    every_way_of_saving_gives_the_same_executable(MLMCR);
}

#[test]
fn a_legacy_encoding_is_refused_until_it_is_named_and_then_serves_modules_too() {
    for encoding in [encoding_rs::GBK, encoding_rs::BIG5, encoding_rs::SHIFT_JIS] {
        for [(main, text), (module, part)] in [SOF, WENYAN, MLMCR] {
            let save = |text: &str| encoding.encode(&text.replace('é', "")).0.into_owned();
            let sandbox = Sandbox::with(main, save(text)).and(module, save(part));
            sandbox.tadka(&format!("check {main}")).fails(1, "--encoding");
            let finished = sandbox.tadka(&format!("run --encoding {} {main}", encoding.name()));
            assert!(finished.text().starts_with("書\n"), "{main}: {}", finished.stderr);
        }
    }
}

#[test]
fn line_ends_of_standard_input_do_not_reach_the_program() {
    let programs = [
        ("echo.sof", "inputln \"|\" cat writeln inputln \"|\" cat writeln"),
        ("echo.mlmcr", "pull ->$0\npush $0, &|\npull ->$0\npush $0, &|"),
    ];
    for (name, source) in programs {
        let script = format!("printf 'a b\\r\\nc\\r\\n' | tadka run {name}");
        assert_eq!(Sandbox::with(name, source).shell(&script).output(), "a b|\nc|\n");
    }
}

#[test]
fn a_path_need_not_be_unicode() {
    let sandbox = Sandbox::with("hello.neko", HELLO);
    let not_unicode = "name=$(printf 'caf\\351.neko'); cp hello.neko $name; tadka run $name";
    assert_eq!(sandbox.shell(not_unicode).output(), "hello\n");
}

#[test]
fn neko_strings_keep_their_bytes_unless_an_encoding_is_named() {
    let sandbox = Sandbox::with("latin.neko", b"$print(\"caf\xE9\");");
    assert_eq!(sandbox.tadka("run latin.neko").stdout, b"caf\xE9");
    assert_eq!(sandbox.tadka("run --encoding latin1 latin.neko").output(), "café");
}

#[test]
fn a_wrong_encoding_is_named_as_the_cause() {
    let wide = Sandbox::with("wide.neko", &utf16(HELLO, u16::to_le_bytes)[2..]);
    wide.tadka("check wide.neko").fails(1, "--encoding utf-16le");
    assert_eq!(wide.tadka("run --encoding utf-16le wide.neko").output(), "hello\n");
    let refused = Sandbox::with("a.neko", b"\n// \xFF\xFF").tadka("check a.neko --encoding big5");
    refused.fails(1, "this file's encoding is not Big5");
    refused.fails(1, "a.neko:2:4");
}
