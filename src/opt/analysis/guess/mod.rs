//! Guesses what values are likely to be, by following their flow through the whole program.
//!
//! It is a flow analysis in the manner of 0-CFA (Shivers, 1991): each global, capture, parameter,
//! result and member of a cell has one [`Guess`], which grows until nothing changes. Only functions
//! that are seen to be called are looked at.
//!
//! Nothing here needs to be right. That lets it ignore what would spoil a proof, such as
//! reflection, errors and what the runtime does, and tell cells apart by the line that made them.

mod calls;
mod cells;
mod evaluate;
mod lattice;

pub use evaluate::Evaluation;
pub use lattice::{ABSENT, Guess, Origin};

use super::facts::Facts;
use super::size;
use super::worklist::Worklist;
use crate::ir::{FuncId, Function, GlobalId, HIDDEN_PARAMS, IdVec, Program};
use evaluate::Store;

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use tadka_abi::fields::Key;
use tadka_abi::kinds::Kind;

/// How often each phase may look at one function. Later visits add little, and cost much.
const MAX_VISITS: u8 = 24;
/// In instructions. Even the smallest program that carries a library is larger.
const SMALL_PROGRAM: usize = 1200;

/// A part of a cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Member {
    Field(Key),
    Prototype,
    Element,
    Slot(Kind, u32),
}

/// What the analysis keeps one guess for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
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
    table: Worklist<Holder, Guess, FuncId>,
    /// Functions that went where the analysis could not follow.
    escaped: FxHashSet<FuncId>,
    helpers: FxHashMap<FuncId, Function>,
    main: Option<FuncId>,
}

impl Guesses {
    pub fn new(program: &Program, facts: &Facts) -> Guesses {
        let functions = &program.functions;
        let helpers = functions.iter().filter(|(_, function)| function.is_helper);
        let helpers = helpers.map(|(id, helper)| (id, helper.clone())).collect();
        let mut learning = Learning {
            guesses: Guesses { main: Some(program.main), ..Guesses::default() },
            facts,
            reached: BTreeSet::from([program.main]),
            stored_functions: FxHashMap::default(),
            reader: program.main,
            falls_back: false,
        };
        evaluate::initial_values(program, facts, &mut learning);
        learning.solve(program, &helpers);

        // Falling back on a field's name early would blur what a little patience tells apart.
        learning.falls_back = true;
        learning.solve(program, &helpers);

        // Unused library code would blur the guesses of a large program. A small one has none.
        if functions.items().iter().map(size::of).sum::<usize>() <= SMALL_PROGRAM {
            let is_missed =
                |id: &FuncId| !learning.reached.contains(id) && !functions[*id].is_helper;
            let missed: Vec<FuncId> = functions.ids().filter(is_missed).collect();
            missed.into_iter().for_each(|id| learning.escape_function(id));
            learning.solve(program, &helpers);
        }
        Guesses { helpers, ..learning.guesses }
    }

    /// A guess for each value of a function as it is now.
    pub fn evaluate(
        mut self: &Guesses,
        function: &Function,
        id: FuncId,
        facts: &Facts,
    ) -> Evaluation {
        evaluate::function(function, id, self.main == Some(id), &self.helpers, facts, &mut self)
    }

    pub fn has_escaped(&self, function: FuncId) -> bool {
        self.escaped.contains(&function)
    }

    /// Whether any instruction sets a field of this name.
    pub fn is_ever_set(&self, key: Key) -> bool {
        self.table.peek(&Holder::OfAny(Member::Field(key))) != Guess::default()
    }

    /// Gives a function from a new object to how many fields it is likely to have in the end.
    pub fn field_counter(&self) -> impl Fn(Guess) -> usize + Sync + use<> {
        let mut counts: FxHashMap<Origin, usize> = FxHashMap::default();
        for (holder, guess) in self.table.iter() {
            if let Holder::Of(origin, Member::Field(_)) = holder {
                *counts.entry(*origin).or_default() += usize::from(guess != Guess::default());
            }
        }
        move |object| {
            object.origins().filter_map(|origin| counts.get(&origin)).copied().max().unwrap_or(0)
        }
    }
}

struct Learning<'a> {
    guesses: Guesses,
    facts: &'a Facts,
    /// The functions that are likely to be called. Only they are looked at.
    reached: BTreeSet<FuncId>,
    /// Every function that is stored in such a member, however many.
    stored_functions: FxHashMap<Member, BTreeSet<FuncId>>,
    reader: FuncId,
    falls_back: bool,
}

impl Learning<'_> {
    fn solve(&mut self, program: &Program, helpers: &FxHashMap<FuncId, Function>) {
        let mut visits = IdVec::filled(0, program.functions.len());
        self.guesses.table.stale.extend(&self.reached);
        while let Some(id) = self.guesses.table.take_stale_after(self.reader) {
            self.reader = id;
            if visits[id] < MAX_VISITS {
                visits[id] += 1;
                evaluate::function(
                    &program.functions[id],
                    id,
                    id == program.main,
                    helpers,
                    self.facts,
                    self,
                );
            }
        }
    }

    fn escape_function(&mut self, id: FuncId) {
        if self.guesses.escaped.insert(id) {
            self.reach(id);
            let count = HIDDEN_PARAMS + self.facts.functions[id].arity.param_count();
            (0..count).for_each(|index| self.add(Holder::Param(id, index), Guess::open()));
        }
    }
}

impl Store for Learning<'_> {
    fn get(&mut self, holder: Holder) -> Guess {
        let guess = self.guesses.table.read(holder, self.reader);
        if let Holder::OfAny(member) = holder
            && guess.functions.is_many()
        {
            let stored = self.stored_functions.remove(&member).unwrap_or_default();
            stored.into_iter().for_each(|id| self.escape_function(id));
        }
        guess
    }

    fn add(&mut self, holder: Holder, guess: Guess) {
        let old = self.guesses.table.peek(&holder);
        let joined = old.join(guess);
        if let Holder::OfAny(member) = holder {
            // Every method ends up in such a holder, and escapes only if something reads it.
            guess
                .callees()
                .for_each(|id| _ = self.stored_functions.entry(member).or_default().insert(id));
        } else if joined.functions.is_many() {
            self.escape(old);
            self.escape(guess);
        }
        self.guesses.table.update(holder, |now| now.join(joined));
    }

    fn reach(&mut self, function: FuncId) {
        if self.reached.insert(function) {
            self.guesses.table.stale.insert(function);
        }
    }

    fn escape(&mut self, guess: Guess) {
        guess.callees().for_each(|id| self.escape_function(id));
    }

    fn falls_back(&self) -> bool {
        self.falls_back
    }
}

impl Store for &Guesses {
    fn get(&mut self, holder: Holder) -> Guess {
        self.table.peek(&holder)
    }
}
