//! Fuzzes the reader of `--lang wenyan`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tadka_fuzz::check("wenyan", input));
