//! Fuzzes the reader of `--lang ir`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tadka_fuzz::check("ir", input));
