//! A program's dependencies, as rules for make and ninja.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Every input but the first also gets an empty rule, so that deleting a module is no error.
pub fn dependency_rules(output: &Path, inputs: &[PathBuf]) -> Vec<u8> {
    let mut rules = escaped(output);
    rules.push(b':');
    for input in inputs {
        rules.push(b' ');
        rules.extend(escaped(input));
    }
    rules.push(b'\n');
    for module in inputs.iter().skip(1) {
        rules.extend(escaped(module));
        rules.extend(b":\n");
    }
    rules
}

fn escaped(path: &Path) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in path.as_os_str().as_bytes() {
        match byte {
            b' ' | b'\t' | b'#' | b':' => escaped.extend([b'\\', byte]),
            b'$' => escaped.extend(b"$$"),
            _ => escaped.push(byte),
        }
    }
    escaped
}
