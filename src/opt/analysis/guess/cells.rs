//! Guesses about what cells hold.

use super::evaluate::{Evaluator, Store};
use super::lattice::{Guess, Origin};
use super::{Holder, Member};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;
use tadka_abi::kinds::{self, Kind};

/// Deeper chains of classes are rare, and the guessed chain may be a cycle.
const MAX_PROTOTYPE_DEPTH: usize = 6;

impl<S: Store> Evaluator<'_, S> {
    pub(super) fn origin(&mut self, kind: Kind) -> Origin {
        let ordinal = self.ordinals.as_mut().filter(|_| kind == Kind::OBJECT).map(|ordinals| {
            let count = ordinals.entry(self.position).or_default();
            *count += 1;
            *count
        });
        FxBuildHasher.hash_one((self.position, kind, ordinal)) as Origin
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
        if cell.is_open
            || cell.origins.is_many()
            || (cell.origins.items().is_empty() && self.store.falls_back())
        {
            self.store.add(Holder::OfUnknown(member), stored);
        }
        cell.origins
            .items()
            .iter()
            .for_each(|&origin| self.store.add(Holder::Of(origin, member), stored));
    }

    pub(super) fn load(&mut self, cell: Guess, member: Member) -> Guess {
        if !cell.is_open && !cell.origins.is_many() {
            let found = self.look_up(cell, member, MAX_PROTOTYPE_DEPTH);
            let found = if cell.origins.items().is_empty() {
                found
            } else {
                found.join(self.store.get(Holder::OfUnknown(member)))
            };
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
        for &origin in cell.origins.items() {
            let mut found = self.store.get(Holder::Of(origin, member));
            if found == Guess::default() && depth > 0 && matches!(member, Member::Field(_)) {
                let prototype = self.store.get(Holder::Of(origin, Member::Prototype));
                found = self.look_up(prototype, member, depth - 1);
            }
            all = all.join(found);
        }
        all
    }
}

pub(super) fn slot(kind: Kind, index: u32) -> Member {
    if kind == Kind::ARRAY || kind == Kind::LIST {
        Member::Element
    } else {
        Member::Slot(kind, index)
    }
}
