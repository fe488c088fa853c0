//! Removal of the functions and data that nothing refers to.

use super::prelude::*;
use crate::ir::Datum;

fn names(program: &Program) -> Vec<&str> {
    program.functions.items().iter().map(|function| function.name.as_str()).collect()
}

#[test]
fn what_only_unused_code_refers_to_goes() {
    let mut program = program();
    let text = program.string("unused");
    let inner = program.function("inner", 0, |b| b.constant(text));
    program.function("outer", 0, |b| b.invoke(inner, &[]));
    let stages = Stages::at(Level::None, program.with_subject(|_, unknown| unknown));
    let pruned = stages.program_after("prune");
    assert_eq!((names(pruned), pruned.data.len()), (vec!["main", SUBJECT], 0));
}

#[test]
fn what_data_refers_to_stays_and_is_renumbered() {
    let mut program = program();
    program.string("unused");
    program.declare("unused", Arity::Exactly(0));
    let held = program.function("held", 0, Builder::null);
    let table = program.datum(Datum::Values(Kind::ARRAY, vec![Constant::Function(held)]));
    let stages = Stages::of(program.with_subject(|b, _| b.constant(table)));

    let pruned = stages.program_after("prune");
    let Some(Constant::Data(table)) = stages.finally().result() else { panic!("no table") };
    let &[Constant::Function(held)] = pruned.data[table].values() else { panic!("no function") };
    assert_eq!((pruned.functions[held].name.as_str(), pruned.data.len()), ("held", 1));
}

#[test]
fn the_partial_applications_that_the_runtime_makes_stay() {
    let mut program = program().with_main(|_| ());
    program.provide_runtime_partials();
    let stages = Stages::of(program.clone());
    assert_eq!(names(stages.program_after("prune")), names(&program));
}
