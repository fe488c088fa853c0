//! Branches and loops, and how the stack is carried through them.

use super::operand::{Operand, Place};
use super::stack::Stack;
use super::{Dead, Flow, Lowering};
use crate::front::sof::syntax::Name;
use crate::front::sof::types::{Occurrence, Shape};
use crate::ir::{BlockId, Value, Variable};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub enum Test {
    Known(bool),
    Computed(Value),
}

/// A point where ways meet. Nothing is written for any of them until all are known.
pub struct Join {
    /// How many names were certain to be defined where the ways parted.
    certain_before: usize,
    arrivals: Vec<Arrival>,
}

struct Arrival {
    block: BlockId,
    stack: Stack,
    defined: Vec<Name>,
}

/// Where the stack is as control enters a block by any way.
struct Meeting {
    block: BlockId,
    shape: Shape,
    carriers: Vec<Carrier>,
}

#[derive(Clone, Copy)]
enum Carrier {
    /// The same on every way.
    Fixed(Place),
    Variable(Variable),
}

pub struct Loop {
    occurrence: Occurrence,
    head: Meeting,
}

impl Lowering<'_, '_> {
    pub(super) fn choose(
        &mut self,
        test: Test,
        yes: impl FnOnce(&mut Self) -> Flow,
        no: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        match test {
            Test::Known(true) => yes(self),
            Test::Known(false) => no(self),
            Test::Computed(_) => {
                self.joining(|this, join| this.arm(join, test, yes).and_then(|()| no(this)))
            }
        }
    }

    /// Carries on if a test holds. The other way must not reach its end.
    pub(super) fn ensure(&mut self, test: Test, otherwise: impl FnOnce(&mut Self) -> Flow) -> Flow {
        match test {
            Test::Known(true) => Ok(()),
            Test::Known(false) => otherwise(self),
            Test::Computed(condition) => {
                let (next, failed) = (self.b.block(), self.b.cold_block());
                self.b.branch(condition, next, failed);
                self.b.enter(failed);
                let _: Flow = otherwise(self);
                self.b.enter(next);
                Ok(())
            }
        }
    }

    /// Lowers code that [arms](Self::arm) branch off from, and carries on where they all meet.
    pub(super) fn joining(&mut self, trunk: impl FnOnce(&mut Self, &mut Join) -> Flow) -> Flow {
        let mut join = Join { certain_before: self.certain.count(), arrivals: Vec::new() };
        if trunk(self, &mut join).is_ok() {
            self.arrive(&mut join);
        }
        self.certain.keep(join.certain_before);
        self.meet(join.arrivals)
    }

    /// Branches off to lower something and go to the join, if a test holds.
    pub(super) fn arm(
        &mut self,
        join: &mut Join,
        test: Test,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let condition = match test {
            Test::Known(false) => return Ok(()),
            Test::Known(true) => return body(self).map(|()| self.arrive(join)).and(Err(Dead)),
            Test::Computed(condition) => condition,
        };
        self.spill_excess();
        let (stack, certain) = (self.stack.clone(), self.certain.count());
        let (then, otherwise) = (self.b.block(), self.b.block());
        self.b.branch(condition, then, otherwise);
        self.b.enter(then);
        if body(self).is_ok() {
            self.arrive(join);
        }
        self.stack = stack;
        self.certain.keep(certain);
        self.b.enter(otherwise);
        Ok(())
    }

    fn arrive(&mut self, join: &mut Join) {
        let (block, defined) = (self.b.block(), self.certain.since(join.certain_before).to_vec());
        self.b.jump(block);
        join.arrivals.push(Arrival { block, stack: self.stack.clone(), defined });
    }

    fn meet(&mut self, arrivals: Vec<Arrival>) -> Flow {
        let (first, others) = arrivals.split_first().ok_or(Dead)?;
        let (mut shape, mut defined) = (first.stack.shape(), first.defined.clone());
        for other in others {
            shape = self.w.facts.merge(&shape, &other.stack.shape());
            let also: FxHashSet<_> = other.defined.iter().collect();
            defined.retain(|name| also.contains(name));
        }
        let meeting = self.meeting(shape, |index| {
            let place = first.stack.held[index].place;
            others.iter().all(|other| other.stack.held[index].place == place).then_some(place)
        });
        for arrival in arrivals {
            self.b.enter(arrival.block);
            self.stack = arrival.stack;
            self.go_to(&meeting);
        }
        defined.into_iter().for_each(|name| self.certain.add(name));
        self.enter(&meeting)
    }

    fn meeting(&mut self, shape: Shape, fixed: impl Fn(usize) -> Option<Place>) -> Meeting {
        let carriers = shape.held.iter().enumerate().map(|(index, ty)| {
            let place = fixed(index).or_else(|| self.implied_place(ty));
            place.map_or_else(|| Carrier::Variable(self.b.variable()), Carrier::Fixed)
        });
        Meeting { carriers: carriers.collect(), block: self.b.block(), shape }
    }

    fn go_to(&mut self, meeting: &Meeting) {
        if meeting.carriers.len() < self.stack.held.len() {
            self.spill_all();
        }
        if let Some(spilled) = &meeting.shape.spilled {
            self.use_value_stack(spilled);
        }
        for (operand, carrier) in std::mem::take(&mut self.stack.held).iter().zip(&meeting.carriers)
        {
            if let Carrier::Variable(variable) = *carrier {
                let value = self.value(operand);
                self.b.set(variable, value);
            }
        }
        self.b.jump(meeting.block);
    }

    fn enter(&mut self, meeting: &Meeting) -> Flow {
        self.b.enter(meeting.block);
        self.stack.spilled = meeting.shape.spilled.clone();
        meeting.shape.held.iter().zip(&meeting.carriers).try_for_each(|(ty, carrier)| {
            let place = match *carrier {
                Carrier::Fixed(place) => place,
                Carrier::Variable(variable) => Place::Register(self.b.get(variable)),
            };
            self.push(Operand { ty: ty.clone(), place })
        })
    }

    /// Lowers a loop, which ends where `pass` does unless that [goes round](Self::go_round).
    pub(super) fn looping(&mut self, pass: impl FnOnce(&mut Self, &Loop) -> Flow) -> Flow {
        self.spill_excess();
        let occurrence = self.occurrence();
        let shape = self.w.facts.loop_shape(occurrence, self.stack.shape());
        let head = self.meeting(shape, |_| None);
        self.go_to(&head);
        self.enter(&head)?;
        self.open_loops += 1;
        let flow = pass(self, &Loop { occurrence, head });
        self.open_loops -= 1;
        flow
    }

    pub(super) fn go_round(&mut self, to: &Loop) -> Flow {
        // If the head must change, the unit will be lowered again.
        if self.w.facts.loop_shape(to.occurrence, self.stack.shape()) == to.head.shape {
            self.go_to(&to.head);
        }
        self.dead()
    }
}
