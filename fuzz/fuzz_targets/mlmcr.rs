//! Fuzzes the reader of `--lang mlmcr`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tadka_fuzz::check("mlmcr", input));
