//! Branches and loops, and how the stack is carried through them.

use super::assigned::{Changes, Mark};
use super::operand::{Location, Operand};
use super::stack::Stack;
use super::{Dead, Flow, Lowering};
use crate::front::sof::facts::{Names, Point};
use crate::front::sof::types::{Occurrence, Shape};
use crate::ir::{BlockId, Control, Value, Variable};

#[derive(Clone, Copy)]
pub enum Test {
    Known(bool),
    Computed(Value),
}

/// A point where ways meet. Nothing is written for any of them until all are known.
pub struct Join {
    /// Where the ways parted.
    start: Mark,
    arrivals: Vec<Arrival>,
    /// What each arrival has defined.
    changes: Vec<Changes>,
}

struct Arrival {
    block: BlockId,
    stack: Stack,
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
    Fixed(Location),
    Variable(Variable),
}

pub struct Loop {
    occurrence: Occurrence,
    start: Mark,
    head: Meeting,
}

impl Lowering<'_, '_> {
    pub(super) fn fork(
        &mut self,
        test: Test,
        yes: impl FnOnce(&mut Self) -> Flow,
        no: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        match test {
            Test::Known(true) => yes(self),
            Test::Known(false) => no(self),
            Test::Computed(_) => {
                self.joining(|this, join| this.case(join, test, yes).and_then(|()| no(this)))
            }
        }
    }

    /// Carries on if a test holds. The other way must not reach its end.
    pub(super) fn require(
        &mut self,
        test: Test,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        match test {
            Test::Known(true) => Ok(()),
            Test::Known(false) => otherwise(self),
            Test::Computed(condition) => {
                self.ensure(condition, |this| _ = otherwise(this));
                Ok(())
            }
        }
    }

    /// Lowers code that [cases](Self::case) branch off from, and carries on where they all meet.
    pub(super) fn joining(&mut self, trunk: impl FnOnce(&mut Self, &mut Join) -> Flow) -> Flow {
        let mut join =
            Join { start: self.assigned.mark(), arrivals: Vec::new(), changes: Vec::new() };
        if trunk(self, &mut join).is_ok() {
            self.arrive(&mut join);
        }

        self.assigned.go_back(join.start);
        self.assigned.meet(&join.changes, &mut self.w.facts);
        self.meet(join.arrivals)
    }

    /// Branches off to lower something and go to the join, if a test holds.
    pub(super) fn case(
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
        let (stack, start) = (self.stack.clone(), self.assigned.mark());

        let otherwise = self.b.block();
        self.b.require(condition, otherwise);
        if body(self).is_ok() {
            self.arrive(join);
        }

        self.stack = stack;
        self.assigned.go_back(start);
        self.b.enter(otherwise);
        Ok(())
    }

    fn arrive(&mut self, join: &mut Join) {
        let block = self.b.block();
        self.b.jump(block);
        join.arrivals.push(Arrival { block, stack: self.stack.clone() });
        join.changes.push(self.assigned.since(join.start));
    }

    fn meet(&mut self, arrivals: Vec<Arrival>) -> Flow {
        let (first, others) = arrivals.split_first().ok_or(Dead)?;
        let merge = |shape, other: &Arrival| self.w.facts.merge(&shape, &other.stack.shape());
        let shape = others.iter().fold(first.stack.shape(), merge);

        let meeting = self.meeting(shape, |index| {
            let location = first.stack.held[index].location;
            others
                .iter()
                .all(|other| other.stack.held[index].location == location)
                .then_some(location)
        });

        for arrival in arrivals {
            self.b.enter(arrival.block);
            self.stack = arrival.stack;
            self.go_to(&meeting);
        }
        self.enter(&meeting)
    }

    fn meeting(&mut self, shape: Shape, fixed: impl Fn(usize) -> Option<Location>) -> Meeting {
        let carriers = shape.held.iter().enumerate().map(|(index, ty)| {
            let location = fixed(index).or_else(|| self.implied_location(ty));
            location.map_or_else(|| Carrier::Variable(self.b.variable()), Carrier::Fixed)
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
            let location = match *carrier {
                Carrier::Fixed(location) => location,
                Carrier::Variable(variable) => Location::Register(self.b.get(variable)),
            };
            self.push(Operand { ty: ty.clone(), location })
        })
    }

    /// Lowers a loop, which ends where `pass` does unless that [goes round](Self::go_round).
    pub(super) fn looping(&mut self, pass: impl FnOnce(&mut Self, &Loop) -> Flow) -> Flow {
        self.spill_excess();
        let occurrence = self.occurrence();
        for name in self.w.facts.names(Names::Carried(occurrence)) {
            self.assigned.forget_type(name);
        }

        let shape = self.w.facts.widen(Point::LoopHead(occurrence), self.stack.shape());
        let head = self.meeting(shape, |_| None);
        self.go_to(&head);
        self.enter(&head)?;

        self.open_loops += 1;
        let start = self.assigned.mark();
        let flow = pass(self, &Loop { occurrence, start, head });
        self.open_loops -= 1;
        flow
    }

    pub(super) fn go_round(&mut self, to: &Loop) -> Flow {
        // If anything at the head must change, the variant will be lowered again.
        for name in self.assigned.since(to.start).into_keys() {
            self.w.facts.add_name(name, Names::Carried(to.occurrence));
        }
        if self.w.facts.widen(Point::LoopHead(to.occurrence), self.stack.shape()) == to.head.shape {
            self.go_to(&to.head);
        }
        self.dead()
    }
}
