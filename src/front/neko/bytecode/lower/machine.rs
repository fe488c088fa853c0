//! The accumulator and the stack, as IR values.
//!
//! A value reaches its place's variable only when paths are about to meet, so most never do.

use super::Step;
use crate::front::neko::common::Emitter;
use crate::ir::{Value, Variable};

/// Twice what the Neko VM allows a function, which leaves room for any arity.
const MAX_DEPTH: usize = 256;
const ACCUMULATOR: usize = 0;
const UNDERFLOW: &str = "takes more from the stack than is there";

/// What one place holds.
#[derive(Clone, Copy)]
enum Content {
    /// Only its variable has it.
    Stored,
    /// Its variable does not have it yet.
    Fresh(Value),
    Both(Value),
}

/// The places at one point in the code: the accumulator, then the stack from its bottom.
#[derive(Clone)]
pub struct State(Vec<Content>);

impl State {
    /// After paths have met.
    pub fn stored(depth: usize) -> State {
        State(vec![Content::Stored; 1 + depth])
    }
}

pub struct Machine {
    pub state: State,
    /// The depth below which nothing can be popped: that of the arguments, or of a trap.
    pub floor: usize,
    pub arity: usize,
    variables: Vec<Variable>,
}

impl Machine {
    pub fn new(e: &mut Emitter, arguments: &[Value]) -> Machine {
        let places = [e.null()].into_iter().chain(arguments.iter().copied());
        let (state, arity) = (State(places.map(Content::Fresh).collect()), arguments.len());
        Machine { state, floor: arity, arity, variables: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.state.0.len() - 1
    }

    fn variable(&mut self, e: &mut Emitter, place: usize) -> Variable {
        self.variables.resize_with(self.variables.len().max(place + 1), || e.b.variable());
        self.variables[place]
    }

    fn read(&mut self, e: &mut Emitter, place: usize) -> Value {
        if let Content::Fresh(value) | Content::Both(value) = self.state.0[place] {
            return value;
        }
        let variable = self.variable(e, place);
        let value = e.b.get(variable);
        self.state.0[place] = Content::Both(value);
        value
    }

    fn store(&mut self, e: &mut Emitter, place: usize) {
        if let Content::Fresh(value) = self.state.0[place] {
            let variable = self.variable(e, place);
            e.b.set(variable, value);
            self.state.0[place] = Content::Both(value);
        }
    }

    /// Puts every value in its variable.
    pub fn store_all(&mut self, e: &mut Emitter) {
        (0..=self.depth()).for_each(|place| self.store(e, place));
    }

    pub fn accumulator(&mut self, e: &mut Emitter) -> Value {
        self.read(e, ACCUMULATOR)
    }

    pub fn set_accumulator(&mut self, value: Value) {
        self.state.0[ACCUMULATOR] = Content::Fresh(value);
    }

    fn place(&self, from_top: usize) -> Step<usize> {
        if from_top < self.depth() { Ok(self.depth() - from_top) } else { Err(UNDERFLOW) }
    }

    pub fn get(&mut self, e: &mut Emitter, from_top: usize) -> Step<Value> {
        Ok(self.read(e, self.place(from_top)?))
    }

    /// What lies under a trap is stored at once, for its handler to see.
    pub fn set(&mut self, e: &mut Emitter, from_top: usize, value: Value) -> Step {
        let place = self.place(from_top)?;
        self.state.0[place] = Content::Fresh(value);
        if place <= self.floor && e.b.handler().is_some() {
            self.store(e, place);
        }
        Ok(())
    }

    pub fn push(&mut self, value: Value) -> Step {
        self.state.0.push(Content::Fresh(value));
        if self.depth() <= MAX_DEPTH { Ok(()) } else { Err("makes the stack too deep") }
    }

    pub fn discard(&mut self, count: usize) -> Step {
        let depth = self.depth().checked_sub(count).filter(|&depth| depth >= self.floor);
        self.state.0.truncate(1 + depth.ok_or(UNDERFLOW)?);
        Ok(())
    }

    /// Gives the values in the order they were pushed.
    pub fn pop_many(&mut self, e: &mut Emitter, count: usize) -> Step<Vec<Value>> {
        let values = (0..count).rev().map(|from_top| self.get(e, from_top)).collect::<Step<_>>()?;
        self.discard(count)?;
        Ok(values)
    }

    pub fn pop(&mut self, e: &mut Emitter) -> Step<Value> {
        let value = self.get(e, 0)?;
        self.discard(1)?;
        Ok(value)
    }
}
