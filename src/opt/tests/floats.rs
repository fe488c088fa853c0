//! Variables that become floats, in a language of doubles.

use super::prelude::*;

/// Whether a value that is an int or a float, as the input says, still needs a box.
fn is_mixed(ints: IntModel) -> bool {
    let program = Program { ints, ..program() }.with_subject(|b, _| {
        let condition = b.read_bool();
        let either =
            b.choose(condition, Builder::read_int, |b| b.native(&natives::read_float, &[]));
        b.array(&[either])
    });
    let code = Stages::of(program).after("escape").hot();
    let mut params = code.blocks().flat_map(|block| &block.params);
    params.any(|&param| code.function.type_of(param).kinds == kinds::NUMBER)
}

#[test]
fn an_int_that_meets_a_float_becomes_one() {
    assert!(!is_mixed(IntModel::Doubles));
}

#[test]
fn it_stays_an_int_where_the_program_could_tell() {
    assert!(is_mixed(IntModel::Wrap32));
}
