//! Fuzzes the reader of `--lang neko-bytecode`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tadka_fuzz::check("neko-bytecode", input));
