//! What holds of every executable that tadka writes, for each target whose runtime it carries.

use crate::sandbox::{HELLO, Sandbox};
use crate::support::available_targets;

const LOAD: u64 = 1;
const DYNAMIC: u64 = 2;
const INTERPRETER: u64 = 3;
const STACK: u64 = 0x6474_E551;
const EXECUTABLE: u64 = 1;
const WRITABLE: u64 = 2;

const RECURSIVE: &str = "count_down = function(n) if (n == 0) 0 else 1 + count_down(n - 1);
    $print(count_down($asize($loader.args) + 100));";

/// The type and the flags of each segment of a 64-bit little-endian ELF file.
fn segments(elf: &[u8]) -> Vec<(u64, u64)> {
    let number = |offset: u64, size: usize| {
        elf[offset as usize..][..size].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let (table, entry_size, count) = (number(0x20, 8), number(0x36, 2), number(0x38, 2));
    let entries = (0..count).map(|index| table + index * entry_size);
    entries.map(|entry| (number(entry, 4), number(entry + 4, 4))).collect()
}

fn built(source: &str, options: &str) -> Vec<u8> {
    let sandbox = Sandbox::with("main.neko", source);
    sandbox.tadka(&format!("build main.neko {options}")).output();
    sandbox.read("main")
}

fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn they_are_static_and_their_stacks_and_data_are_not_executable() {
    for target in available_targets() {
        let segments = segments(&built(HELLO, &format!("--target {target}")));
        assert!(segments.iter().any(|&(kind, flags)| kind == LOAD && flags & EXECUTABLE != 0));
        assert!(segments.iter().any(|&(kind, flags)| kind == STACK && flags & EXECUTABLE == 0));
        for (kind, flags) in segments {
            assert!(kind != DYNAMIC && kind != INTERPRETER, "{target}");
            assert!(flags & EXECUTABLE == 0 || flags & WRITABLE == 0, "{target}");
        }
    }
}

#[test]
fn hello_world_is_small() {
    for target in available_targets() {
        let size = built(HELLO, &format!("--target {target}")).len();
        assert!(size < 200_000, "{size} bytes for {target}");
    }
}

#[test]
fn the_bytes_depend_on_no_folder_tool_or_number_of_threads() {
    let sandbox = Sandbox::with("src/main.neko", RECURSIVE);
    sandbox.shell("cp \"$(command -v tadka)\" alone").output();
    for target in available_targets() {
        let build = format!("./alone build src/main.neko --target {target}");
        sandbox.shell(&format!("env -i PATH= RAYON_NUM_THREADS=5 {build}")).output();
        assert!(
            sandbox.read("main") == built(RECURSIVE, &format!("--target {target}")),
            "{target}"
        );
    }
}

#[test]
fn they_name_no_folder_of_the_machine_that_built_tadka() {
    for target in available_targets() {
        let executable = built(HELLO, &format!("--target {target}"));
        assert!(!contains(&executable, concat!(env!("CARGO_MANIFEST_DIR"), "/")), "{target}");
    }
}

#[test]
fn symbols_are_kept_unless_stripped_and_debug_information_only_if_asked_for() {
    let has = |options| {
        let executable = built(RECURSIVE, options);
        [".symtab", ".debug_frame"].map(|section| contains(&executable, section))
    };
    assert_eq!(has("--strip"), [false, false]);
    assert_eq!(has(""), [true, false]);
    assert_eq!(has("-g"), [true, true]);
    for options in ["--strip", "-g", "--cpu native"] {
        let sandbox = Sandbox::with("main.neko", RECURSIVE);
        assert_eq!(sandbox.tadka(&format!("run {options} main.neko")).output(), "100");
    }
}
