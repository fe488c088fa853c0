//! Fuzzes the reader of `--lang sof`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tadka_fuzz::check("sof", input));
