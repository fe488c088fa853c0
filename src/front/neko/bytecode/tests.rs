//! Damaged modules: each is an error or a well-formed program, and never a panic.

use super::{FORMAT, holds_module};
use crate::front::neko::common::link;
use crate::ir::verify;
use crate::source::memory::Memory;
use crate::source::{Context, Form, SearchPath};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

const SAMPLE: &[u8] = include_bytes!("../../../../tests/cases/neko/modules/compiled.n");

const ACC_NULL: u8 = 0;
const ACC_STACK_0: u8 = 58 << 2;
const PUSH: u8 = 19 << 2;
const END_TRAP: u8 = 27 << 2;
/// These are followed by a byte.
const ACC_GLOBAL: u8 = 6 << 2 | 2;
const POP: u8 = 20 << 2 | 2;
const JUMP: u8 = 23 << 2 | 2;
const JUMP_IF: u8 = 24 << 2 | 2;
const MAKE_ENV: u8 = 29 << 2 | 2;
const JUMP_TABLE: u8 = 56 << 2 | 2;

/// The notes of the first error, unless the module compiles.
fn fault(bytes: &[u8]) -> Option<String> {
    let files = Memory::new(&[("a.n", bytes)]);
    let mut cx = Context::new(&files, SearchPath::within("/"));
    let main = cx.load("a.n", Form::Binary).unwrap();
    match link(&mut cx, &main, &FORMAT, &[&FORMAT]) {
        Ok(program) => verify::program(&program).unwrap(),
        Err(error) => return Some(error.notes.concat()),
    }
    None
}

/// A module with no globals or fields, whose code takes a slot for each byte.
fn module(code: &[u8]) -> Vec<u8> {
    [b"NEKO", &[0; 8][..], &(code.len() as u32).to_le_bytes(), code].concat()
}

#[test]
fn every_truncation_is_an_error() {
    assert_eq!(fault(SAMPLE), None);
    for length in 0..SAMPLE.len() {
        assert!(fault(&SAMPLE[..length]).is_some(), "{length} bytes");
    }
}

#[test]
fn what_follows_a_module_is_ignored() {
    assert_eq!(fault(&[SAMPLE, b"anything"].concat()), None);
}

#[test]
fn a_module_is_found_at_the_end_of_an_executable() {
    let stub = b"\x7FELF and so on";
    let booted = [stub, SAMPLE, b"NEKO", &(stub.len() as u32).to_le_bytes()].concat();
    assert!(holds_module(SAMPLE) && holds_module(&booted));
    assert!(!holds_module(stub) && !holds_module(b"NEKO = 1;"));
    assert_eq!(fault(&booted), None);
    assert!(fault(stub).unwrap().contains("nekotools boot"));
}

#[test]
fn each_fault_is_named_with_its_slot() {
    for (code, expected) in [
        (&[ACC_NULL, 63 << 2][..], "slot 1 is not a valid one"),
        (&[ACC_GLOBAL, 0], "slot 0 names a global that does not exist"),
        (&[JUMP, 1], "slot 0 jumps to no instruction"),
        (&[JUMP_TABLE, 1, ACC_NULL], "slot 0 is not followed by its table"),
        (&[ACC_STACK_0], "slot 0 takes more from the stack"),
        (&[PUSH, POP, 2], "slot 1 takes more from the stack"),
        (&[PUSH], "slot 1 leaves its function with the stack out of balance"),
        (&[JUMP_IF, 3, PUSH], "slot 2 leads to code that expects another depth"),
        (&[END_TRAP], "slot 0 ends a trap"),
        (&[MAKE_ENV, 0], "slot 0 does not follow the function"),
        (&[PUSH; 300], "makes the stack too deep"),
    ] {
        let fault = fault(&module(code)).unwrap_or_default();
        assert!(fault.contains(expected), "{fault:?} lacks {expected:?}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn changed_bytes_never_give_malformed_ir(changes in any::<[(Index, u8); 2]>()) {
        let mut bytes = SAMPLE.to_vec();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        fault(&bytes);
    }
}
