//! Symbols and DWARF as binutils reads them, which it can for any target.

use crate::sandbox::Sandbox;
use crate::{CALL_LINES, built};
use std::ops::Range;

fn code_of(sandbox: &Sandbox, function: &str) -> Range<u64> {
    let symbols = sandbox.shell("nm --print-size calls").output();
    let line = symbols.lines().find(|line| line.ends_with(&format!(" t {function}")));
    let mut numbers = line.unwrap().split(' ').map(|field| u64::from_str_radix(field, 16));
    let [start, size] = [(); 2].map(|()| numbers.next().unwrap().unwrap());
    start..start + size
}

pub fn symbols_have_the_names_of_the_source() {
    let sandbox = built("neko", "-O1");
    for function in ["main", "inner", "outer"] {
        assert!(!code_of(&sandbox, function).is_empty());
    }
}

pub fn a_stripped_executable_runs() {
    for options in ["", "-g"] {
        assert_eq!(built("neko", options).shell("strip calls; ./calls").output(), "0\n1\n2\n");
    }
}

pub fn cover_the_code(target: &str) {
    let sandbox = built("neko", &format!("-g --target {target}"));
    let Range { start, end } = code_of(&sandbox, "main");
    let frames = sandbox.shell("readelf --debug-dump=frames calls").output();
    assert!(frames.contains(&format!("pc={start:016x}..{end:016x}")), "{frames}");

    let addresses: String = (start..end).map(|address| format!("{address:x} ")).collect();
    let places = sandbox.shell(&format!("addr2line -fips -e calls {addresses}")).output();
    assert!(!places.contains('?'), "{places}");
    let [print, call, top] = CALL_LINES;
    let inlined = format!(
        "inner at calls.neko:{print}\n (inlined by) outer at calls.neko:{call}\n \
         (inlined by) main at calls.neko:{top}\n"
    );
    assert!(places.contains(&inlined), "{places}");
}
