//! The IR functions that run the program's bodies, and how they are called.
//!
//! The context is the caller's table of namespaces. The closure is the lambda itself, or else the
//! caller's variables. After the arguments come the depth, and whether a loop is running. Each
//! of these is passed only to a routine that has the [`Need`].

use super::emitter::{Emitter, Home};
use super::facts::{Fact, Need};
use super::round::Round;
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{Arity, Builder, FuncId, Op, Value};
use tadka_abi::kinds::Kind;

/// More arguments than this travel in an array.
const MOST_ARGUMENTS: usize = 32;
/// A routine is lowered as soon as it is called, so that its needs are known, up to this depth.
const MOST_NESTED_ROUTINES: usize = 2000;

/// The kind of scope that a routine is called in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Setting {
    Top,
    Header,
    Procedure,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Routine {
    Main,
    /// Only subroutines have a routine for more than one setting.
    Body(DefinitionId, Setting),
    /// Takes any value and so many arguments, and passes them to the procedure that it is.
    Dispatch {
        count: usize,
        takes_subroutines: bool,
        setting: Setting,
    },
    /// Takes the key of any built-in opcode and so many operands, and performs it.
    Perform {
        count: usize,
        setting: Setting,
    },
}

impl Routine {
    fn home(self) -> Home {
        match self {
            Routine::Main => Home::Top,
            Routine::Body(_, setting)
            | Routine::Dispatch { setting, .. }
            | Routine::Perform { setting, .. } => match setting {
                Setting::Top => Home::Top,
                Setting::Header => Home::Header,
                Setting::Procedure => Home::Caller,
            },
        }
    }
}

impl Round<'_> {
    pub fn needs(&mut self, routine: Routine, need: Need) -> bool {
        self.facts.holds(Fact::Needs(routine, need))
    }

    fn argument_count(&self, routine: Routine) -> usize {
        match routine {
            Routine::Main => 0,
            Routine::Body(id, _) => self.script[id].params.len(),
            Routine::Dispatch { count, .. } | Routine::Perform { count, .. } => count + 1,
        }
    }

    pub fn function(&mut self, routine: Routine) -> FuncId {
        if let Some(&id) = self.routines.get(&routine) {
            return id;
        }

        let name = match routine {
            Routine::Body(id, _) => self.script[id].name.clone(),
            Routine::Perform { .. } => "perform".to_owned(),
            _ => "dispatch".to_owned(),
        };
        let count = Some(self.argument_count(routine)).filter(|&count| count <= MOST_ARGUMENTS);
        let extras =
            [Need::Levels(1), Need::Loop].map(|need| usize::from(self.needs(routine, need)));
        let arity = count.unwrap_or(1) + extras.iter().sum::<usize>();
        let id = self.program.declare(name, Arity::Exactly(arity));
        self.routines.insert(routine, id);

        if self.depth < MOST_NESTED_ROUTINES {
            self.lower_routine(routine);
        } else {
            self.postponed.push(routine);
        }
        id
    }

    pub fn lower_routine(&mut self, routine: Routine) {
        self.depth += 1;

        let b = Builder::new(&self.program, self.routines[&routine]);
        let mut emitter = Emitter::new(self, b, routine, routine.home());
        let result = emitter.routine_body();
        emitter.b.ret(result);

        let Emitter { b, .. } = emitter;
        self.bodies.push(b);
        self.depth -= 1;
    }
}

impl Emitter<'_, '_> {
    fn routine_body(&mut self) -> Value {
        let args = self.receive_arguments();
        match self.routine {
            Routine::Main => {
                self.start_top_level();
                self.run(Sort::File, &self.round.script.main);
                self.b.null()
            }
            Routine::Body(id, _) => self.expand(id, self.b.closure(), &args),
            Routine::Perform { .. } => {
                self.perform_any(args[0], &args[1..]);
                self.b.null()
            }
            Routine::Dispatch { takes_subroutines, .. } => {
                self.dispatch(args[0], &args[1..], takes_subroutines)
            }
        }
    }

    fn receive_arguments(&mut self) -> Vec<Value> {
        let (mut params, count) = (self.b.params(), self.round.argument_count(self.routine));
        let mut extras =
            params.split_off(if count > MOST_ARGUMENTS { 1 } else { count }).into_iter();
        if self.round.needs(self.routine, Need::Levels(1)) {
            self.callers_depth = extras.next();
        }
        self.callers_loop = extras.next();

        if count <= MOST_ARGUMENTS {
            return params;
        }
        (0..count as u32).map(|index| self.b.emit(Op::Slot(Kind::ARRAY, index), &params)).collect()
    }

    pub fn need(&mut self, need: Need) {
        self.round.facts.note(Fact::Needs(self.routine, need));
    }

    pub fn setting(&self) -> Setting {
        match self.home() {
            Home::Top => Setting::Top,
            Home::Header => Setting::Header,
            Home::Caller | Home::Activation(_) => Setting::Procedure,
        }
    }

    /// Without a closure, the routine gets the variables of the current scope if it needs them.
    pub fn call_routine(
        &mut self,
        routine: Routine,
        closure: Option<Value>,
        args: &[Value],
    ) -> Value {
        let function = self.round.function(routine);
        let closure = match closure {
            Some(closure) => closure,
            None if self.round.needs(routine, Need::Variables) => self.lend_variables(),
            None => self.b.null(),
        };
        let context = if self.round.needs(routine, Need::OwnTable) {
            self.own_table(self.here())
        } else if self.round.needs(routine, Need::Table) {
            self.table(self.here())
        } else {
            self.b.null()
        };

        let args =
            if args.len() > MOST_ARGUMENTS { vec![self.b.array(args)] } else { args.to_vec() };
        self.with_exits_of(routine, |e, extras| {
            e.b.call_direct(function, closure, context, &[&args, extras].concat())
        })
    }
}
