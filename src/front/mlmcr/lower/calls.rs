//! Finds the procedures that a call can reach, and expands or calls each.

use super::emitter::Emitter;
use super::facts::{Fact, Fit, Group, Need, Slot};
use super::operands::Arg;
use super::routines::{Routine, Setting};
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{Control, Value};
use tadka_abi::kinds::INT;
use tadka_abi::natives::mlmcr::{self as rt, PROCEDURE, procedure};

/// A call tests for at most so many procedures by itself.
const MOST_TARGETS: usize = 4;
const MOST_NESTED_EXPANSIONS: usize = 32;
/// A longer body is expanded only once.
const MOST_REPEATED_LINES: usize = 48;

/// The procedures that a value may be.
#[derive(Default)]
pub struct Targets {
    pub definitions: Vec<DefinitionId>,
    /// Whether it is sure to be one of them. If not, it may also be any that has escaped, or no
    /// procedure at all.
    pub is_complete: bool,
}

impl Emitter<'_, '_> {
    pub fn targets(&mut self, slot: Option<Slot>) -> Targets {
        let Some(slot) = slot else { return Targets::default() };
        if self.round.facts.list(Group::Definitions(slot)).len() > MOST_TARGETS {
            self.note_copied(slot);
            return Targets::default();
        }

        let by_name = Fact::AssignedByName(slot.owner, self.round.keys.class(slot.key));
        let facts = &mut self.round.facts;
        let is_complete = !facts.holds(Fact::Assigned(slot)) && !facts.holds(by_name);
        Targets { definitions: facts.list(Group::Definitions(slot)).to_vec(), is_complete }
    }

    fn fits(&self, id: DefinitionId, count: usize, takes_subroutines: bool) -> bool {
        let definition = &self.round.script[id];
        definition.accepts(count) && (takes_subroutines || definition.sort != Sort::Subroutine)
    }

    /// The escaped procedures that can take a call, unless there may be more than `most`.
    fn escaped(
        &mut self,
        count: usize,
        takes_subroutines: bool,
        most: usize,
    ) -> Option<Vec<DefinitionId>> {
        let subroutines = takes_subroutines.then_some(Fit::Subroutine);
        let mut escaped = Vec::new();
        for fit in [Fit::Exactly(count), Fit::CatchAll].into_iter().chain(subroutines) {
            let members = self.round.facts.list(Group::Escaped(fit));
            if escaped.len() + members.len() > most {
                return None;
            }
            escaped.extend(members);
        }

        escaped.retain(|&id| self.fits(id, count, takes_subroutines));
        Some(escaped)
    }

    pub fn call(&mut self, callee: Arg, args: &[Value], takes_subroutines: bool) -> Value {
        let Targets { mut definitions, is_complete } = self.targets(callee.slot());
        let callee = self.unnoted_value(callee);

        let is_sure = is_complete && definitions.len() == 1;
        definitions.retain(|&id| self.fits(id, args.len(), takes_subroutines));
        if let (true, &[only]) = (is_sure, definitions.as_slice()) {
            return self.invoke(only, callee, args);
        }

        let others = match is_complete {
            true => Some(Vec::new()),
            false => self.escaped(args.len(), takes_subroutines, MOST_TARGETS),
        };
        definitions.extend(others.iter().flatten());
        definitions.sort_unstable();
        definitions.dedup();
        self.call_one_of(&definitions, callee, args, takes_subroutines, others.is_none())
    }

    /// The body of a [`Routine::Dispatch`].
    pub fn dispatch(&mut self, callee: Value, args: &[Value], takes_subroutines: bool) -> Value {
        let escaped = self.escaped(args.len(), takes_subroutines, usize::MAX).unwrap_or_default();
        self.call_one_of(&escaped, callee, args, takes_subroutines, false)
    }

    fn call_one_of(
        &mut self,
        definitions: &[DefinitionId],
        callee: Value,
        args: &[Value],
        takes_subroutines: bool,
        may_be_another: bool,
    ) -> Value {
        let (count, result) = (args.len(), self.b.variable());
        let refuse = |e: &mut Self| {
            let details = [callee, e.b.int(count as i64), e.b.bool(takes_subroutines)];
            e.b.raise(&rt::refuse_call, &details);
        };

        let is_procedure = self.b.is(callee, PROCEDURE);
        self.ensure(is_procedure, refuse);

        let definition = self.b.typed_slot(callee, PROCEDURE, procedure::DEFINITION, INT);
        self.select(definition, definitions, |e, id| match id {
            Some(id) => e.set_to(result, |e| e.invoke(id, callee, args)),
            None if may_be_another => e.set_to(result, |e| {
                let dispatch = Routine::Dispatch { count, takes_subroutines, setting: e.setting() };
                e.call_routine(dispatch, None, &[&[callee], args].concat())
            }),
            None => refuse(e),
        });
        self.b.get(result)
    }

    /// Runs a procedure that accepts the arguments.
    fn invoke(&mut self, id: DefinitionId, callee: Value, args: &[Value]) -> Value {
        let definition = &self.round.script[id];
        let mut params = args[..definition.required()].to_vec();
        if definition.has_catch_all {
            params.push(self.b.array(&args[definition.required()..]));
        }

        if self.should_expand(id) {
            return self.expand(id, callee, &params);
        }

        let (setting, closure) = match definition.sort {
            Sort::Subroutine => (self.setting(), None),
            _ => (Setting::Procedure, self.may_gain_lines(id).then_some(callee)),
        };
        self.call_routine(Routine::Body(id, setting), closure, &params)
    }

    fn should_expand(&mut self, id: DefinitionId) -> bool {
        let definition = &self.round.script[id];
        let routine = Routine::Body(id, Setting::Procedure);
        let reaches_caller = [Need::Levels(1), Need::Loop, Need::Table];
        let is_wanted = definition.sort != Sort::Function
            || reaches_caller.into_iter().any(|need| self.round.needs(routine, need));
        let is_possible = self.expanding.len() < MOST_NESTED_EXPANSIONS
            && !self.expanding.contains(&id)
            && !matches!(self.routine, Routine::Dispatch { .. });
        if !is_wanted || !is_possible {
            return false;
        }

        // Only a second copy of a body costs anything.
        let cost = if self.round.is_lowered[id] { definition.lines.len() } else { 0 };
        let is_affordable = cost <= MOST_REPEATED_LINES.min(self.round.fuel);
        if is_affordable {
            self.round.fuel -= cost;
        }
        is_affordable
    }

    /// Runs `callee, [argument..., result]`, as the opcodes of control flow end.
    pub fn call_and_store(&mut self, operands: &[Arg]) {
        let call = Invocation::of(operands);
        let args = self.values(call.args);
        let result = self.call(call.callee, &args, true);
        self.store_result(call.result, result);
    }

    pub fn store_result(&mut self, target: Option<Arg>, result: Value) {
        if let Some(target) = target {
            self.put(target, result);
        }
    }
}

/// The operands `callee, [argument..., result]`.
#[derive(Clone, Copy)]
pub struct Invocation<'o, 'a> {
    pub callee: Arg<'a>,
    pub args: &'o [Arg<'a>],
    pub result: Option<Arg<'a>>,
}

impl<'o, 'a> Invocation<'o, 'a> {
    pub fn of(operands: &'o [Arg<'a>]) -> Self {
        match *operands {
            [callee, ref args @ .., result] => Invocation { callee, args, result: Some(result) },
            _ => Invocation { callee: operands[0], args: &[], result: None },
        }
    }
}
