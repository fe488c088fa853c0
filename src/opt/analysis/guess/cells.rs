//! Guesses about what cells hold.

use super::evaluate::{Evaluator, Store};
use super::lattice::{ABSENT, Few, Guess, Origin};
use super::{Holder, Member};
use crate::ir::{Constant, Hint, ShapeRange};
use crate::opt::analysis::facts::Facts;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use tadka_abi::kinds::{self, Kind};

/// Deeper chains of classes are rare, and the guessed chain may be a cycle.
const MAX_PROTOTYPE_DEPTH: usize = 6;

/// A wider range of shapes than this says no more than a field's name does.
const WIDEST_RANGE: usize = 24;

impl<S: Store> Evaluator<'_, S> {
    pub(super) fn origin(&mut self, kind: Kind) -> Origin {
        let ordinal = self.ordinals.as_mut().filter(|_| kind == Kind::OBJECT).map(|ordinals| {
            let count = ordinals.entry(self.position).or_default();
            *count += 1;
            *count
        });
        Origin::Place(FxBuildHasher.hash_one((self.position, kind, ordinal)) as u32 >> 2)
    }

    pub(super) fn make(
        &mut self,
        kind: Kind,
        members: impl Iterator<Item = (Member, Guess)>,
    ) -> Guess {
        let cell = Guess::cell(kind.only(), self.origin(kind));
        members.for_each(|(member, guess)| self.assign(cell, member, guess));
        cell
    }

    pub(super) fn assign(&mut self, cell: Guess, member: Member, mut stored: Guess) {
        // The holder must show that it is set, even if nothing is known of the value.
        stored.is_open |= stored == Guess::default() && self.store.falls_back();
        self.store.add(Holder::OfAny(member), stored);
        let origins = origins_of(cell);
        let is_lost = origins.is_empty() && (cell.origins.is_many() || self.store.falls_back());
        if cell.is_open || is_lost {
            self.store.add(Holder::OfUnknown(member), stored);
        }
        origins.into_iter().for_each(|origin| self.store.add(Holder::Of(origin, member), stored));
    }

    pub(super) fn load(&mut self, cell: Guess, member: Member) -> Guess {
        let has_origins = !origins_of(cell).is_empty();
        if !cell.is_open && (has_origins || !cell.origins.is_many()) {
            let mut found = self.look_up(cell, member, MAX_PROTOTYPE_DEPTH);
            if has_origins {
                found = found.join(self.store.get(Holder::OfUnknown(member)));
            }

            // A cell of another kind does not come here at all.
            let holds_members = cell.kinds.meets(kinds::HOLDER);
            if found != Guess::default()
                || !self.store.falls_back()
                || !(holds_members || cell.kinds.is_empty())
            {
                return found;
            }
        }
        self.store.get(Holder::OfAny(member))
    }

    fn look_up(&mut self, cell: Guess, member: Member, depth: usize) -> Guess {
        let mut all = Guess::default();
        for origin in origins_of(cell) {
            let mut found = self.store.get(Holder::Of(origin, member));
            if found == Guess::default() && depth > 0 && matches!(member, Member::Field(_)) {
                let prototype = self.store.get(Holder::Of(origin, Member::Prototype));
                found = self.look_up(prototype, member, depth - 1);
            }
            all = all.join(found);
        }
        all
    }

    pub(super) fn hinted(&mut self, guess: Guess, hint: &Hint) -> Guess {
        match *hint {
            Hint::Closure(ref functions) => {
                let others = Guess { is_open: false, ..guess.narrowed(!kinds::FUNCTION) };
                let others = if guess.is_filtered { others } else { Guess::default() };
                functions.iter().map(|&id| Guess::closure(id)).fold(others, Guess::join)
            }
            // What was really seen outranks what flow says, except that it cannot tell data apart.
            Hint::Kinds(kinds) => {
                let flow = guess.narrowed(kinds);
                let is_data =
                    !guess.is_open && flow.origins().all(|it| matches!(it, Origin::Datum(_)));
                let origins =
                    if is_data || !kinds.meets(kinds::OBJECT) { flow.origins } else { Few::MANY };
                Guess { origins, is_filtered: true, ..Guess::of(kinds) }
            }
            Hint::Shapes(ShapeRange::ANY) => {
                Guess { shapes: ShapeRange::ANY, origins: Few::MANY, ..guess }
            }
            Hint::Shapes(shapes) => {
                let others =
                    guess.narrowed(if guess.is_filtered { !kinds::OBJECT } else { ABSENT });
                let others = Guess { is_open: false, is_filtered: guess.is_filtered, ..others };
                self.objects_among(guess, shapes).join(others)
            }
        }
    }

    /// Where flow has told which objects arrive, the hint only picks among them.
    fn objects_among(&self, guess: Guess, shapes: ShapeRange) -> Guess {
        let has_arrived = guess.origins().next().is_some();
        if guess.is_open || guess.origins.is_many() || (!has_arrived && self.store.falls_back()) {
            return shapes.iter().map(Guess::instance).fold(Guess::default(), Guess::join);
        }
        let each = guess.origins().map(|origin| of_origin(origin, self.facts));
        let fitting = each.filter(|it| !it.shapes.is_empty() && it.shapes.within(shapes));
        fitting.reduce(Guess::join).unwrap_or(guess)
    }
}

/// The origins to look at. They may be too many to list, and yet lie in a small range of shapes.
fn origins_of(cell: Guess) -> SmallVec<[Origin; 8]> {
    if cell.origins.is_many() && cell.shapes.iter().nth(WIDEST_RANGE).is_none() {
        return cell.shapes.iter().map(Origin::Shape).collect();
    }
    cell.origins().collect()
}

pub(super) fn of_origin(origin: Origin, facts: &Facts) -> Guess {
    match origin {
        Origin::Shape(shape) => Guess::instance(shape),
        Origin::Datum(id) => {
            let proven = facts.type_of(Constant::Data(id));
            Guess {
                shapes: proven.shapes,
                ..Guess::cell(proven.kinds, origin).narrowed(proven.kinds)
            }
        }
        Origin::Place(_) => Guess::cell(kinds::OBJECT, origin),
    }
}

pub(super) fn slot(kind: Kind, index: u32) -> Member {
    if kind == Kind::ARRAY || kind == Kind::LIST {
        Member::Element
    } else {
        Member::Slot(kind, index)
    }
}
