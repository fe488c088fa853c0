//! Source files as people save them.

use crate::sandbox::{HELLO, Sandbox};

const MAIN: &str = "// the main file\n$loader.loadmodule(\"part\", $loader);\n";
const PART: &str = "// a module\n$print(\"é\n書\");\n$throw(\"on line 4\");\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(order).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_executable() {
    let executable = |save: fn(&str) -> Vec<u8>| {
        let sandbox = Sandbox::with("main.neko", save(MAIN)).and("part.neko", save(PART));
        sandbox.tadka("build main.neko").output();
        sandbox.read("main")
    };
    let ways: [fn(&str) -> Vec<u8>; 8] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.trim_end().into(),
        |text| text.replace(", ", ",\t").into(),
        |text| text.replacen("//", "#!", 1).into(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    let clean = executable(|text| text.into());
    for (index, save) in ways.into_iter().enumerate() {
        assert!(executable(save) == clean, "way {index}");
    }
}

#[test]
fn paths_may_hold_anything_and_extensions_be_in_any_case() {
    let sandbox = Sandbox::with("мой код/你 好.NEKO", HELLO);
    assert_eq!(sandbox.shell("tadka build 'мой код/你 好.NEKO'; './你 好'").output(), "hello\n");
    let not_unicode = "name=$(printf 'caf\\351.neko'); cp */*.NEKO $name; tadka run $name";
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
