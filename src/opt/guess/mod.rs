//! Guesses what values are likely to be, by following their flow through the whole program.
//!
//! Nothing here needs to be right. That lets it ignore what would spoil a proof, such as
//! reflection, errors and what the runtime does, and tell cells apart by the line that made them.

mod evaluate;
mod lattice;

pub use evaluate::{ABSENT, Evaluation};
pub use lattice::Guess;

use super::Optimiser;
use super::fixpoint::Table;
use crate::ir::{FuncId, Function, GlobalId, Id, IdVec};
use evaluate::Store;
use lattice::Origin;
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::fields::Key;
use tadka_abi::kinds::Kind;

/// How often the analysis may look at one function, in each of its two phases.
const MAX_VISITS: u8 = 16;

/// A part of a cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Member {
    Field(Key),
    Prototype,
    Element,
    Slot(Kind, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Global(GlobalId),
    Capture(FuncId, u32),
    Param(FuncId, usize),
    Result(FuncId),
    Of(Origin, Member),
    /// Of cells whose origin is not known.
    OfUnknown(Member),
    OfAny(Member),
}

#[derive(Default)]
pub struct Guesses {
    table: Table<Place, Guess, FuncId>,
    /// Functions that went where the analysis could not follow.
    lost: FxHashSet<FuncId>,
    helpers: FxHashMap<FuncId, Function>,
    main: Option<FuncId>,
}

pub fn run(optimiser: &mut Optimiser) {
    let functions = &optimiser.program.functions;
    let helpers = functions
        .iter()
        .filter(|(_, function)| function.is_helper)
        .map(|(id, helper)| (id, helper.clone()))
        .collect();
    let mut guesses = Guesses { main: Some(optimiser.program.main), ..Guesses::default() };
    // Falling back on a field's name early would blur what a little patience tells apart.
    for falls_back in [false, true] {
        let mut visits = IdVec::filled(0, functions.len());
        guesses.table.stale.extend(functions.ids().filter(|&id| !functions[id].is_helper));
        let mut next = optimiser.program.main;
        while let Some(&id) =
            guesses.table.stale.range(next..).next().or(guesses.table.stale.first())
        {
            guesses.table.stale.remove(&id);
            next = FuncId::new(id.index() + 1);
            if visits[id] < MAX_VISITS {
                visits[id] += 1;
                let is_main = id == optimiser.program.main;
                let mut store = Learning { guesses: &mut guesses, reader: id, falls_back };
                evaluate::function(
                    &functions[id],
                    id,
                    is_main,
                    &helpers,
                    &optimiser.facts,
                    &mut store,
                );
            }
        }
    }
    optimiser.guesses = Guesses { helpers, ..guesses };
}

impl super::Context<'_> {
    /// A guess for each value of the function as it is now. After inlining, these are sharper
    /// than those of the callee's own body.
    pub fn guess(&self, function: &Function) -> Evaluation {
        let (is_main, mut store) = (self.guesses.main == Some(self.id), self.guesses);
        evaluate::function(
            function,
            self.id,
            is_main,
            &self.guesses.helpers,
            self.facts,
            &mut store,
        )
    }
}

impl Guesses {
    pub fn is_lost(&self, function: FuncId) -> bool {
        self.lost.contains(&function)
    }

    /// Whether any instruction sets a field of this name.
    pub fn is_ever_set(&self, key: Key) -> bool {
        self.table.peek(&Place::OfAny(Member::Field(key))) != Guess::default()
    }

    /// Gives a function from a new object to how many fields it is likely to have in the end.
    pub fn field_counter(&self) -> impl Fn(Guess) -> usize + Sync + use<> {
        let mut counts: FxHashMap<Origin, usize> = FxHashMap::default();
        for (place, guess) in self.table.iter() {
            if let Place::Of(origin, Member::Field(_)) = place {
                *counts.entry(*origin).or_default() += usize::from(guess != Guess::default());
            }
        }
        move |object| {
            object
                .origins
                .items()
                .iter()
                .filter_map(|origin| counts.get(origin))
                .copied()
                .max()
                .unwrap_or(0)
        }
    }
}

struct Learning<'a> {
    guesses: &'a mut Guesses,
    reader: FuncId,
    falls_back: bool,
}

impl Store for Learning<'_> {
    fn get(&mut self, place: Place) -> Guess {
        self.guesses.table.read(place, self.reader)
    }

    fn add(&mut self, place: Place, guess: Guess) {
        let Guesses { table, lost, .. } = &mut *self.guesses;
        table.update(place, |old| {
            let joined = old.join(guess);
            // Every method's name ends up in a place of this kind, whether or not anything reads it.
            if joined.functions.is_many() && !matches!(place, Place::OfAny(_)) {
                lost.extend(old.callees().chain(guess.callees()));
            }
            joined
        });
    }

    fn lose(&mut self, guess: Guess) {
        self.guesses.lost.extend(guess.callees());
    }

    fn falls_back(&self) -> bool {
        self.falls_back
    }
}

impl Store for &Guesses {
    fn get(&mut self, place: Place) -> Guess {
        self.table.peek(&place)
    }
}
