//! Versions of functions for the types of their arguments.

use super::prelude::*;

/// The subject passes some values to a function that is too large to inline.
fn passing(arguments: impl FnOnce(&mut Builder, Value) -> Vec<Value>) -> Stages {
    let mut program = program();
    let callee = program.function("callee", 1, |b| {
        (0..200).for_each(|_| b.print(b.param(0)));
        b.operate(IntOp::Add, b.param(0), b.param(0))
    });
    Stages::of(program.with_subject(|b, unknown| {
        let arguments = arguments(b, unknown);
        let results: Vec<_> = arguments.into_iter().map(|it| b.invoke(callee, &[it])).collect();
        b.array(&results)
    }))
}

fn versions(stages: &Stages) -> Vec<&str> {
    let functions = stages.program_after("prune").functions.items().iter();
    functions.filter(|it| it.source_name() == "callee").map(|it| it.name.as_str()).collect()
}

#[test]
fn ints_and_floats_each_get_a_version_that_proves_its_result() {
    let stages = passing(|b, _| vec![b.read_int(), b.native(&natives::read_float, &[])]);
    assert_eq!(versions(&stages), ["callee(int)", "callee(float)"]);
    for (name, result) in [("callee(int)", kinds::INT), ("callee(float)", kinds::FLOAT)] {
        let code = stages.function_after("specialise", name);
        assert!(code.function.is_specialised);
        assert_eq!((code.function.result.kinds, code.kind_tests()), (result, 0));
    }
}

#[test]
fn an_unknown_argument_goes_to_the_general_version() {
    let stages = passing(|b, unknown| vec![b.read_int(), unknown]);
    assert_eq!(versions(&stages), ["callee", "callee(int)"]);
}

#[test]
fn a_function_that_escapes_keeps_the_common_convention() {
    let function = passing(|_, unknown| vec![unknown]).finally().function;
    assert!(!function.is_specialised);
    assert_eq!(function.type_of(function.params()[2]).kinds, kinds::ANY);
}
