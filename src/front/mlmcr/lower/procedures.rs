//! Makes procedures, and runs their bodies in scopes of their own.

use super::emitter::{Emitter, Home, Scope};
use super::facts::{Fact, Group};
use super::operands::Arg;
use super::routines::Routine;
use super::variables::{Holder, Origin};
use crate::front::mlmcr::opcodes::Opcode;
use crate::front::mlmcr::syntax::{DefinitionId, Sort};
use crate::ir::{Constant, Control, Datum, Op, Sequence, Value};
use tadka_abi::kinds::{INT, LIST};
use tadka_abi::natives::mlmcr::{self as rt, PROCEDURE, procedure};

impl Emitter<'_, '_> {
    /// FUNC, SUBR and DO.
    pub fn define(&mut self, id: DefinitionId, target: Arg) {
        let definition = &self.round.script[id];
        let required = definition.required() as i64;

        let mut slots = [Constant::Null; procedure::ADDED as usize + 1];
        slots[procedure::DEFINITION as usize] = Constant::Int(id as i64);
        slots[procedure::ARITY as usize] =
            Constant::Int(if definition.has_catch_all { !required } else { required });
        slots[procedure::TYPE as usize] = self.round.text(match definition.sort {
            Sort::Function => "FUNC",
            Sort::Lambda => "PROC",
            _ => "SUBR",
        });

        // A definition that runs at most once needs no allocation.
        let value = if self.routine == Routine::Main && self.loops.is_empty() {
            let only_one = self.round.program.datum(Datum::Values(PROCEDURE, slots.into()));
            self.b.constant(only_one)
        } else {
            let slots = slots.map(|slot| self.b.constant(slot));
            self.b.emit(Op::New(PROCEDURE), &slots)
        };

        let name = self.target(target);
        self.store(Holder::Scope, name, value, Origin::Definition(id));
    }

    /// SNAG and COOK.
    pub fn add_line(&mut self, addition: usize, lambda: Arg) {
        let name = self.source(lambda);
        let lambda = self.read(Holder::Scope, name);
        if lambda.slot().is_none() {
            self.note_copied_by_name();
        }

        let targets = self.targets(lambda.slot());
        let escaped = (!targets.is_complete).then_some(None);
        for target in targets.definitions.into_iter().map(Some).chain(escaped) {
            self.round.facts.add(Group::Additions(target), addition);
        }

        let args = [self.unnoted_value(lambda), self.b.int(addition as i64)];
        self.b.native(&rt::add_line, &args);
    }

    /// The lines that SNAG and COOK may add to a lambda, and that could then run.
    fn additions(&mut self, id: DefinitionId) -> Vec<usize> {
        let definition = &self.round.script[id];
        let has = |opcode| definition.lines.iter().any(|line| line.built_in() == Some(opcode));
        if definition.sort != Sort::Lambda || (has(Opcode::Give) && !has(Opcode::Try)) {
            return Vec::new();
        }

        let facts = &mut self.round.facts;
        let mut additions = facts.list(Group::Additions(Some(id))).to_vec();
        if facts.holds(Fact::Escapes(id)) {
            additions.extend(facts.list(Group::Additions(None)));
        }
        additions.sort_unstable();
        additions.dedup();
        additions
    }

    pub fn may_gain_lines(&mut self, id: DefinitionId) -> bool {
        !self.additions(id).is_empty()
    }

    /// Lowers a body in place, and gives its result.
    pub fn expand(&mut self, id: DefinitionId, callee: Value, params: &[Value]) -> Value {
        let (definition, position) = (&self.round.script[id], self.position);
        self.round.is_lowered[id] = true;

        self.expanding.push(id);
        let result = match definition.sort {
            Sort::File | Sort::Subroutine => {
                self.run(definition.sort, &definition.lines);
                self.b.null()
            }
            Sort::Function | Sort::Lambda => self.conditionally(|e| e.activate(id, callee, params)),
        };

        self.expanding.pop();
        self.at(position);
        result
    }

    fn activate(&mut self, id: DefinitionId, callee: Value, params: &[Value]) -> Value {
        let (prologue, start, exit) = (self.b.block(), self.b.block(), self.b.continuation());
        self.b.jump(prologue);

        self.b.enter(start);
        let (object, table) = (self.new_variables(id), self.new_table(id));
        self.scopes.push(Scope {
            object,
            table,
            exit: Some(exit),
            ..Scope::new(Home::Activation(id))
        });
        self.run_activation(id, callee, params);
        let nothing = self.b.null();
        self.b.jump_with(exit, nothing);

        // Only now are the locals known, and in a loop they still hold the last round's values.
        let scope = self.scopes.pop().expect("it was pushed above");
        self.b.enter(prologue);
        if !self.loops.is_empty() {
            scope.locals.into_values().for_each(|local| self.set_to(local, Self::unset));
        }
        self.b.jump(start);

        self.b.resume(exit)
    }

    fn run_activation(&mut self, id: DefinitionId, callee: Value, params: &[Value]) {
        let definition = &self.round.script[id];
        for (name, &value) in definition.params.iter().zip(params) {
            self.put(Arg::Text(name), value);
        }

        let additions = self.additions(id);
        self.within_body(definition.sort, &definition.lines, |e| {
            e.run_lines(&definition.lines);
            if !additions.is_empty() {
                let lambda = e.b.assume(callee, PROCEDURE);
                let added = e.b.slot(lambda, PROCEDURE, procedure::ADDED);
                let has_any = e.b.is(added, LIST);
                e.if_then(has_any, |e| e.run_added_lines(added, &additions));
            }
        });
    }

    fn run_added_lines(&mut self, added: Value, additions: &[usize]) {
        self.for_each_index(Sequence::List, added, 1, |e, index| {
            let addition = e.b.element(Sequence::List, added, index);
            let addition = e.b.assume(addition, INT);
            e.select(addition, additions, |e, addition| match addition {
                Some(addition) => e.run_lines(&e.round.script.additions[addition..=addition]),
                None => e.b.unreachable(),
            });
        });
    }
}
