//! Applies the lambdas that a line marks with `*`.
//!
//! A lambda's arity decides what the remaining operands mean, so the rest of the line is lowered
//! once for each arity that it may have.

use super::emitter::Emitter;
use super::facts::Group;
use super::helpers::Helper;
use super::operands::Arg;
use crate::front::mlmcr::syntax::{Line, Operand, Sort};
use crate::ir::Control;
use crate::source::Diagnostic;
use tadka_abi::kinds::INT;
use tadka_abi::natives::mlmcr::{self as rt, PROCEDURE, procedure};

/// In how many ways the operands of one line may be grouped.
const MOST_GROUPINGS: usize = 1024;

/// A line whose operands are being gathered.
#[derive(Clone, Default)]
struct Gathered<'a> {
    /// The index of the next operand.
    next: usize,
    /// The line's operands so far, followed by those of each open application.
    values: Vec<Arg<'a>>,
    open: Vec<Application<'a>>,
}

#[derive(Clone, Copy)]
struct Application<'a> {
    lambda: Arg<'a>,
    /// Where its arguments start and end among the values.
    start: usize,
    end: usize,
}

impl<'a> Emitter<'_, 'a> {
    /// Reads an operand with a `*`, which must be a lambda.
    pub fn applied_lambda(&mut self, operand: &'a Operand) -> Arg<'a> {
        let lambda = self.operand(operand);
        let targets = self.targets(lambda.slot());
        let is_lambda = |&id: &usize| self.round.script[id].sort == Sort::Lambda;
        if targets.is_complete && targets.definitions.iter().all(is_lambda) {
            return lambda;
        }

        let value = self.unnoted_value(lambda);
        Arg::Value(self.helper(Helper::Lambda, &[value]), lambda.slot())
    }

    pub fn apply_and_perform(&mut self, line: &'a Line, operands: &[Arg<'a>]) {
        self.gather(line, operands, Gathered::default(), &mut 0);
    }

    fn gather(
        &mut self,
        line: &'a Line,
        operands: &[Arg<'a>],
        mut state: Gathered<'a>,
        groupings: &mut usize,
    ) {
        loop {
            // One result may be the last argument of the application around it.
            while let Some(complete) = state.open.pop_if(|open| open.end == state.values.len()) {
                let args = self.values(&state.values.split_off(complete.start));
                state.values.push(self.call(complete.lambda, &args, false).into());
            }

            let Some(&operand) = operands.get(state.next) else { break };
            state.next += 1;
            if !matches!(line.operands[state.next - 1], Operand::Application(_)) {
                state.values.push(operand);
                continue;
            }

            match self.arities(operand, operands.len() - state.next) {
                (arities, true) if arities.len() == 1 => state.open(operand, arities[0]),
                (arities, _) => {
                    return self.gather_by_arity(line, operands, &state, &arities, groupings);
                }
            }
        }

        match state.open.last() {
            Some(unfinished) => self.refuse_application(unfinished.lambda),
            None => self.perform_line(line, &state.values),
        }
    }

    /// Goes on for each arity of the lambda that has just been passed.
    fn gather_by_arity(
        &mut self,
        line: &'a Line,
        operands: &[Arg<'a>],
        state: &Gathered<'a>,
        arities: &[usize],
        groupings: &mut usize,
    ) {
        *groupings += arities.len();
        if *groupings > MOST_GROUPINGS {
            let error = Diagnostic::error(line.span, "this line applies too many unknown lambdas");
            self.round.error.get_or_insert(error.note("Use CALL for some of them."));
            return;
        }

        let lambda = operands[state.next - 1];
        let value = self.unnoted_value(lambda);
        let value = self.b.assume(value, PROCEDURE);
        let arity = self.b.typed_slot(value, PROCEDURE, procedure::ARITY, INT);

        self.select(arity, arities, |e, arity| match arity {
            Some(arity) => {
                let mut state = state.clone();
                state.open(lambda, arity);
                e.gather(line, operands, state, groupings);
            }
            None => e.refuse_application(lambda),
        });
    }

    /// The arities up to `most` that a lambda may have, and whether it is sure to have one of them.
    fn arities(&mut self, lambda: Arg, most: usize) -> (Vec<usize>, bool) {
        let (targets, script) = (self.targets(lambda.slot()), self.round.script);
        let definitions = targets.definitions.iter().map(|&id| &script[id]);
        let applicable = definitions.filter(|d| d.sort == Sort::Lambda && !d.has_catch_all);
        let mut arities: Vec<_> = applicable.map(|definition| definition.required()).collect();
        if !targets.is_complete {
            arities.extend(self.round.facts.list(Group::EscapedArities));
        }

        arities.retain(|&arity| arity <= most);
        let is_sure = targets.is_complete && arities.len() == targets.definitions.len();
        arities.sort_unstable();
        arities.dedup();
        (arities, is_sure)
    }

    fn refuse_application(&mut self, lambda: Arg) {
        let lambda = self.unnoted_value(lambda);
        self.b.raise(&rt::refuse_application, &[lambda]);
    }
}

impl<'a> Gathered<'a> {
    fn open(&mut self, lambda: Arg<'a>, arity: usize) {
        let start = self.values.len();
        self.open.push(Application { lambda, start, end: start + arity });
    }
}
