//! Writes one IR function: its state, and the shapes of control flow that all opcodes use.

use super::branches::Body;
use super::exits::{Exit, LoopExits};
use super::round::Round;
use super::routines::Routine;
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{BlockId, Builder, Constant, Op, Position, Relation, Value, Variable};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use tadka_abi::fields::Key;
use tadka_abi::kinds::{INT, Kind, UNSET};
use tadka_abi::natives::Native;
use tadka_abi::natives::mlmcr as rt;

/// With more cases than this, a jump table beats testing each.
const MOST_TESTS: usize = 8;

/// Where a scope keeps its variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// In globals.
    Top,
    /// In the namespace that a header is running in.
    Header,
    /// It is the scope of some caller, which passes them in an object if they are needed.
    Caller,
    /// In IR variables, or in an object of its own.
    Activation(DefinitionId),
}

pub struct Scope {
    pub home: Home,
    pub locals: BTreeMap<Key, Variable>,
    pub object: Option<Value>,
    pub table: Option<Value>,
    pub exit: Option<Exit>,
}

impl Scope {
    pub fn new(home: Home) -> Scope {
        Scope { home, locals: BTreeMap::new(), object: None, table: None, exit: None }
    }
}

/// The variables that are sure to have a value here, by the index of their scope.
#[derive(Default)]
pub struct Assigned {
    set: FxHashSet<(usize, Key)>,
    order: Vec<(usize, Key)>,
}

impl Assigned {
    pub fn insert(&mut self, scope: usize, key: Key) {
        if self.set.insert((scope, key)) {
            self.order.push((scope, key));
        }
    }

    pub fn contains(&self, scope: usize, key: Key) -> bool {
        self.set.contains(&(scope, key))
    }
}

pub struct Emitter<'u, 'a> {
    pub round: &'u mut Round<'a>,
    pub b: Builder,
    pub routine: Routine,
    /// The scope that the routine is called in, then each activation that is expanded here.
    pub scopes: Vec<Scope>,
    pub loops: Vec<LoopExits>,
    /// The definitions whose lines are being lowered, outermost first.
    pub expanding: Vec<DefinitionId>,
    pub body: Body,
    pub position: Option<Position>,
    pub assigned: Assigned,
    /// The parameters for [`Need::Levels`](super::facts::Need) and [`Need::Loop`](super::facts::Need).
    pub callers_depth: Option<Value>,
    pub callers_loop: Option<Value>,
}

impl<'u, 'a> Emitter<'u, 'a> {
    pub fn new(round: &'u mut Round<'a>, b: Builder, routine: Routine, home: Home) -> Self {
        Emitter {
            round,
            b,
            routine,
            scopes: vec![Scope::new(home)],
            loops: Vec::new(),
            expanding: Vec::new(),
            body: Body::new(Sort::File),
            position: None,
            assigned: Assigned::default(),
            callers_depth: None,
            callers_loop: None,
        }
    }

    /// The index of the current scope, which is also the number of activations in sight.
    pub fn here(&self) -> usize {
        self.scopes.len() - 1
    }

    pub fn home(&self) -> Home {
        self.scopes[self.here()].home
    }

    pub fn at(&mut self, position: Option<Position>) {
        self.position = position;
        if let Some(position) = position {
            self.b.at(position);
        }
    }

    pub fn text(&mut self, text: &str) -> Value {
        let constant = self.round.text(text);
        self.b.constant(constant)
    }

    pub fn unset(&mut self) -> Value {
        self.b.constant(Constant::Unset)
    }

    pub fn is_set(&mut self, value: Value) -> Value {
        self.b.is(value, !UNSET)
    }

    pub fn is_int(&mut self, value: Value, number: i64) -> Value {
        let number = self.b.int(number);
        self.b.compare_ints(Relation::Equal, value, number)
    }

    pub fn int_slot(&mut self, kind: Kind, index: u32, record: Value) -> Value {
        let value = self.b.emit(Op::Slot(kind, index), &[record]);
        self.b.assume(value, INT)
    }

    /// Calls a native that does not return.
    pub fn raise(&mut self, native: &'static Native, args: &[Value]) {
        let cold = self.b.cold_block();
        self.b.jump_and_enter(cold);
        self.b.native(native, args);
        self.b.unreachable();
    }

    pub fn fail(&mut self, kind: &str, message: &str) {
        let args = [self.text(kind), self.text(message)];
        self.raise(&rt::fail, &args);
    }

    /// Goes on if the condition holds. What `otherwise` emits must not come to an end.
    pub fn ensure(&mut self, condition: Value, otherwise: impl FnOnce(&mut Self)) {
        let (next, cold) = (self.b.block(), self.b.cold_block());
        self.b.branch(condition, next, cold);
        self.b.enter(cold);
        otherwise(self);
        self.b.enter(next);
    }

    /// Emits code that may not run to its end, and forgets what it assigns.
    pub fn perhaps<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.assigned.order.len();
        let result = emit(self);
        for variable in self.assigned.order.drain(known..) {
            self.assigned.set.remove(&variable);
        }
        result
    }

    /// Emits one of several alternatives that all go on at `join`.
    pub fn arm(&mut self, block: BlockId, join: BlockId, emit: impl FnOnce(&mut Self)) {
        self.b.enter(block);
        self.perhaps(emit);
        self.b.jump(join);
    }

    pub fn either(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let [yes, no, join] = [(); 3].map(|()| self.b.block());
        self.b.branch(condition, yes, no);
        self.arm(yes, join, then);
        self.arm(no, join, otherwise);
        self.b.enter(join);
    }

    pub fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        self.either(condition, then, |_| {});
    }

    pub fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let result = self.b.variable();
        self.either(condition, |e| e.assign(result, then), |e| e.assign(result, otherwise));
        self.b.get(result)
    }

    pub fn assign(&mut self, variable: Variable, emit: impl FnOnce(&mut Self) -> Value) {
        let value = emit(self);
        self.b.set(variable, value);
    }

    /// The value if it is set, and otherwise another.
    pub fn or_else(&mut self, value: Value, otherwise: impl FnOnce(&mut Self) -> Value) -> Value {
        let is_set = self.is_set(value);
        self.choose(is_set, |_| value, otherwise)
    }

    /// Emits an alternative for each of the distinct cases that an int may be, and one for none.
    pub fn select(
        &mut self,
        int: Value,
        cases: &[usize],
        mut emit: impl FnMut(&mut Self, Option<usize>),
    ) {
        let (otherwise, join) = (self.b.block(), self.b.block());
        let arms: Vec<_> = cases.iter().map(|&case| (case, self.b.block())).collect();
        self.switch(int, &arms, otherwise);
        for (case, block) in arms {
            self.arm(block, join, |e| emit(e, Some(case)));
        }
        self.arm(otherwise, join, |e| emit(e, None));
        self.b.enter(join);
    }

    fn switch(&mut self, int: Value, arms: &[(usize, BlockId)], otherwise: BlockId) {
        if arms.len() > MOST_TESTS {
            let mut targets = vec![otherwise; arms.iter().fold(0, |end, arm| end.max(arm.0 + 1))];
            arms.iter().for_each(|&(case, block)| targets[case] = block);
            return self.b.switch(int, &targets, otherwise);
        }
        for &(case, block) in arms {
            let (is_it, next) = (self.is_int(int, case as i64), self.b.block());
            self.b.branch(is_it, block, next);
            self.b.enter(next);
        }
        self.b.jump(otherwise);
    }

    /// Emits `attempt` under a handler. What `recover` makes of an exception rejoins it.
    pub fn catching(
        &mut self,
        attempt: impl FnOnce(&mut Self),
        recover: impl FnOnce(&mut Self, Value),
    ) {
        let (outer, handler, join) = (self.b.handler(), self.b.block(), self.b.block());
        self.b.set_handler(Some(handler));
        self.perhaps(attempt);
        self.b.jump(join);
        self.b.set_handler(outer);
        self.arm(handler, join, |e| {
            let caught = e.b.emit(Op::Caught, &[]);
            recover(e, caught);
        });
        self.b.enter(join);
    }
}
