//! The call operator, on a value of any type.

use super::operand::Operand;
use super::{Flow, Lowering};
use crate::front::sof::facts::Holder;
use crate::front::sof::types::{Atom, BLOCKS, Family, Type};
use crate::front::sof::world::{Routine, Task, VariantId};
use crate::ir::Value;
use tadka_abi::kinds::{self, Kinds};
use tadka_abi::natives::sof::CALLEE;

/// The families whose values a call tells apart.
const CALLED: [Family; 3] = [Family::Name, Family::Block, Family::Function];
/// The kinds that do more than push themselves back when they are called.
const ACTIVE: [Kinds; 6] = [CALLEE, BLOCKS, kinds::SYMBOL, kinds::INT, kinds::BOOL, kinds::OBJECT];
/// A value of more active kinds than this is as good as unknown, so most cases would never run.
const MOST_KINDS: usize = 3;
/// In inlined terms.
const COST_OF_A_CASE: usize = 4;

impl Lowering<'_, '_> {
    pub(super) fn perform_on_top(&mut self, routine: Routine) -> Flow {
        self.pop().and_then(|operand| self.perform(routine, operand))
    }

    pub(super) fn perform(&mut self, routine: Routine, operand: Operand) -> Flow {
        match self.afford_dispatch(&operand.ty) {
            true => self.perform_here(routine, operand),
            false => self.delegate(routine, operand),
        }
    }

    /// Whether to spell out a case for each thing that a value may be.
    fn afford_dispatch(&mut self, ty: &Type) -> bool {
        let kinds = ACTIVE.into_iter().filter(|&kind| ty.may_be(kind)).count();
        let atoms = ty.atoms.iter().filter(|atom| CALLED.contains(&atom.family())).count();
        let is_pooled = CALLED.into_iter().any(|family| ty.is_pooled(family));
        let further_cases = kinds.saturating_sub(1) + atoms.saturating_sub(1);
        !is_pooled && kinds <= MOST_KINDS && self.afford(further_cases * COST_OF_A_CASE)
    }

    /// Leaves an operation to the code that all such places share.
    pub(super) fn delegate(&mut self, routine: Routine, operand: Operand) -> Flow {
        self.call_in_frame(Task::Routine(routine), Some(operand))
    }

    pub(super) fn perform_here(&mut self, routine: Routine, operand: Operand) -> Flow {
        match routine {
            Routine::Call => self.call_by_kind(operand),
            Routine::CallMethod => self.call_method(operand),
            Routine::Define | Routine::DefineGlobal => {
                let value = self.pop()?;
                self.for_each_name(operand, &|this, name| {
                    match routine {
                        Routine::Define => this.define(name, &value),
                        _ => this.define_global(name, &value),
                    }
                    Ok(())
                })
            }
        }
    }

    pub(super) fn call(&mut self, callee: Operand) -> Flow {
        self.perform(Routine::Call, callee)
    }

    fn call_by_kind(&mut self, callee: Operand) -> Flow {
        let Some(kind) = ACTIVE.into_iter().find(|&kind| callee.ty.may_be(kind)) else {
            return self.push(callee);
        };

        let call = |this: &mut Self, callee: Operand| match kind {
            CALLEE => this.for_each_atom(callee, Family::Function, &Self::call_atom),
            BLOCKS => this.for_each_atom(callee, Family::Block, &Self::call_atom),
            kinds::SYMBOL => this.for_each_atom(callee, Family::Name, &Self::call_atom),
            kinds::INT => this.call_integer(callee),
            kinds::BOOL => this.call_boolean(&callee),
            _ => this.call_namespace(callee),
        };
        self.split(callee, kind, call, Self::call_by_kind)
    }

    fn call_atom(&mut self, atom: Atom, callee: Operand) -> Flow {
        match atom {
            Atom::Name(name) => self.look_up(name).and_then(|value| self.push(value)),
            Atom::Block(block) => self.call_block(block),
            Atom::Function(partial) => self.call_function(partial, &callee),
            Atom::List(_) => self.push(callee),
        }
    }

    fn call_integer(&mut self, count: Operand) -> Flow {
        self.take_top(
            BLOCKS | CALLEE,
            |this, body| this.repeat(body, &count),
            |this| this.push(count.clone()),
        )
    }

    fn call_boolean(&mut self, choice: &Operand) -> Flow {
        let [lower, upper] = self.pop_array()?;
        // There may be no end to the Booleans that call Booleans.
        let call = |this: &mut Self, chosen: Operand| match chosen.ty.may_be(kinds::BOOL) {
            true => this.delegate(Routine::Call, chosen),
            false => this.call(chosen),
        };
        let test = self.truth(choice);
        self.fork(test, |this| call(this, upper), |this| call(this, lower))
    }

    /// Calls a variant with all that it may look up in its place, and gives its result.
    pub(super) fn call_variant(
        &mut self,
        callee: VariantId,
        globals: Option<Value>,
        args: &[Value],
    ) -> Flow<Operand> {
        let changes_module = self.note_caller(callee);
        self.w.settle(callee);

        let callers = self.expose_globals(callee, changes_module);
        let exposed = self.expose_frames(callee);
        let args = [globals.as_slice(), args].concat();
        let result = self.b.call_helper(self.w.function_of(callee), &args);

        self.adopt_definitions(callee);
        for (global, earlier) in exposed.into_iter().chain(callers) {
            self.b.store_global(global, earlier);
        }

        let ty = self.w.facts.type_in(Holder::Result(callee));
        self.loaded(result, ty)
    }
}
