//! The state of one IR function while it is written, and the shorthands that all opcodes use.

use super::branches::Body;
use super::round::Round;
use super::routines::Routine;
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{Builder, Continuation, Control, LoopTargets, Position, Value, Variable};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use tadka_abi::fields::Key;
use tadka_abi::kinds::UNSET;
use tadka_abi::natives::mlmcr as rt;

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
    /// The end of an activation, which is brought its result.
    pub exit: Option<Continuation>,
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
    pub loops: Vec<LoopTargets>,
    /// The definitions whose lines are being lowered, outermost first.
    pub expanding: Vec<DefinitionId>,
    pub body: Body,
    pub position: Option<Position>,
    pub assigned: Assigned,
    /// The parameters for [`Need::Levels`](super::facts::Need) and [`Need::Loop`](super::facts::Need).
    pub callers_depth: Option<Value>,
    pub callers_loop: Option<Value>,
}

impl Control for Emitter<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }

    /// What such code assigns is not sure to be assigned after it.
    fn conditionally<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.assigned.order.len();
        let result = write(self);
        for variable in self.assigned.order.drain(known..) {
            self.assigned.set.remove(&variable);
        }
        result
    }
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
        self.b.unset()
    }

    pub fn is_set(&mut self, value: Value) -> Value {
        self.b.is(value, !UNSET)
    }

    /// The value if it is set, and otherwise another.
    pub fn or_else(&mut self, value: Value, otherwise: impl FnOnce(&mut Self) -> Value) -> Value {
        self.of_kind_or(value, !UNSET, otherwise)
    }

    pub fn fail(&mut self, kind: &str, message: &str) {
        let args = [self.text(kind), self.text(message)];
        self.b.raise(&rt::fail, &args);
    }
}
