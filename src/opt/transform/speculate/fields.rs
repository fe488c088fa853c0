//! Chooses the shapes that each access of a field should rely on.

use super::guard::{Guard, Rewrite, Speculation, Test};
use crate::ir::{Constant, DataId, Inst, Op, ShapeId, ShapeRange, Type};
use crate::opt::analysis::facts::Facts;
use crate::opt::analysis::guess::{Guess, Origin};
use tadka_abi::fields::Key;
use tadka_abi::kinds;

/// Each prototype on the way to a field takes a guard. Past this many, a lookup is as quick.
const MAX_PROTOTYPES: usize = 5;

/// How to find a field without a lookup, given what is proven and what is likely about its object.
pub fn speculate(inst: &Inst, proven: Type, guess: Guess, facts: &Facts) -> Option<Speculation> {
    let (Op::GetField(key) | Op::SetField(key)) = inst.op else { return None };
    let (test, shapes) = likely_object(key, proven, guess, facts)?;
    let rewrite = match facts.shapes.slot(shapes, key) {
        Some(_) => Rewrite::None,
        None if inst.op == Op::GetField(key) => inherited(shapes, key, facts)?,
        None => return None,
    };

    let guard = Some(Guard { value: inst.args[0], test }).filter(|_| !test.holds_for(proven));
    Some(Speculation::new(guard.into_iter().collect(), rewrite))
}

/// A test for the object, and the shapes that it has if it passes.
fn likely_object(
    key: Key,
    proven: Type,
    guess: Guess,
    facts: &Facts,
) -> Option<(Test, ShapeRange)> {
    if proven.is(kinds::OBJECT) && proven.shapes != ShapeRange::ANY {
        return Some((Test::Shapes(proven.shapes), proven.shapes));
    }
    if guess.is_open {
        return None;
    }

    let shapes_of = |origin| match origin {
        Origin::Shape(shape) => ShapeRange::only(shape),
        Origin::Datum(id) => facts.type_of(Constant::Data(id)).shapes,
        Origin::Place(_) => guess.shapes,
    };
    // An object that lacks the field is more likely to be a blur in the guess than to come here.
    let has_key = |&origin: &Origin| {
        let shapes = shapes_of(origin);
        shapes == ShapeRange::ANY || shapes.iter().any(|shape| responds_to(shape, key, facts))
    };
    let origins: Vec<Origin> = guess.origins().filter(has_key).collect();

    let shapes = origins.iter().map(|&it| shapes_of(it)).reduce(ShapeRange::join);
    let shapes = shapes.unwrap_or(guess.shapes);
    shapes.ends()?;
    match origins[..] {
        [Origin::Datum(id)] => Some((Test::Same(Constant::Data(id)), shapes)),
        _ => Some((Test::Shapes(shapes), shapes)),
    }
}

/// Each likely prototype with its shape, nearest first.
fn prototypes(shape: ShapeId, facts: &Facts) -> impl Iterator<Item = (DataId, ShapeId)> {
    let above = |shape: ShapeId| {
        let prototype = facts.shapes[shape].prototype?;
        Some((prototype, facts.type_of(Constant::Data(prototype)).shapes.ends()?[0]))
    };
    std::iter::successors(above(shape), move |&(_, shape)| above(shape)).take(MAX_PROTOTYPES + 1)
}

fn responds_to(shape: ShapeId, key: Key, facts: &Facts) -> bool {
    let mut holders = [shape].into_iter().chain(prototypes(shape, facts).map(|(_, shape)| shape));
    holders.any(|holder| facts.shapes[holder].keys.contains(&key))
}

/// None unless all the shapes lack the key, and agree on their prototype.
fn inherited(shapes: ShapeRange, key: Key, facts: &Facts) -> Option<Rewrite> {
    let [first, _] = shapes.ends()?;
    let lacks_key = |shape: ShapeId| !facts.shapes[shape].keys.contains(&key);
    let agrees = |shape: ShapeId| facts.shapes[shape].prototype == facts.shapes[first].prototype;
    shapes.iter().all(|shape| lacks_key(shape) && agrees(shape)).then_some(())?;

    let mut chain = Vec::new();
    for (prototype, shape) in prototypes(first, facts) {
        chain.push(prototype);
        if !lacks_key(shape) {
            return Some(Rewrite::Inherited(chain));
        }
    }
    // With no prototype in sight, the field is more likely to be one that the object gains.
    let is_absent = facts.absent_field.is_some() && (1..=MAX_PROTOTYPES).contains(&chain.len());
    is_absent.then_some(Rewrite::Absent(chain))
}
