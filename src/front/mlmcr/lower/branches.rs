//! The state that each run of a body has: its IF chain and its try mode.

use super::calls::Invocation;
use super::emitter::Emitter;
use super::helpers::Helper;
use super::operands::Arg;
use crate::front::mlmcr::opcodes::Opcode;
use crate::front::mlmcr::syntax::{Line, Sort};
use crate::ir::{Control, Relation, Value, Variable};
use tadka_abi::kinds::BOOL;
use tadka_abi::natives::mlmcr::error;

#[derive(Clone, Copy)]
pub struct Body {
    pub sort: Sort,
    /// Whether a branch of the chain has been taken, or unset if there is no chain. Only a body
    /// with an ELIF or ELSE keeps track.
    chain: Option<Variable>,
    /// Only in a body with a TRY.
    trial: Option<Trial>,
    pub is_trying: bool,
}

#[derive(Clone, Copy)]
struct Trial {
    /// The kind of the error that no WHEN has handled yet, or unset.
    pending: Variable,
    /// Whether no error has come since the last TRY.
    is_clean: Variable,
}

impl Body {
    pub fn new(sort: Sort) -> Body {
        Body { sort, chain: None, trial: None, is_trying: false }
    }
}

impl<'a> Emitter<'_, 'a> {
    pub fn within_body(&mut self, sort: Sort, lines: &[Line], emit: impl FnOnce(&mut Self)) {
        let has = |wanted: Opcode| lines.iter().any(|line| line.opcode.name == wanted.name());
        let mut variable = || {
            let unset = self.unset();
            self.b.variable_with(unset)
        };
        let chain = (has(Opcode::Elif) || has(Opcode::Else)).then(&mut variable);
        let trial = has(Opcode::Try).then(|| Trial { pending: variable(), is_clean: variable() });

        let outer = std::mem::replace(&mut self.body, Body { chain, trial, ..Body::new(sort) });
        emit(self);
        self.body = outer;
    }

    /// Calls if the condition holds, and otherwise stores None. Each way first does `note`.
    fn call_if(&mut self, condition: Value, operands: &[Arg], note: impl Fn(&mut Self, bool)) {
        let call = |e: &mut Self| {
            note(e, true);
            e.call_and_store(operands);
        };
        self.if_else(condition, call, |e| {
            note(e, false);
            let nothing = e.b.null();
            e.store_result(Invocation::of(operands).result, nothing);
        });
    }

    /// IF, and ELIF when its turn has come.
    pub fn branch(&mut self, condition: Arg, operands: &[Arg]) {
        let condition = self.unnoted_value(condition);
        let condition = self.truth(condition);
        self.call_if(condition, operands, |e, is_taken| {
            if let Some(chain) = e.body.chain {
                e.set_to(chain, |e| e.b.bool(is_taken));
            }
        });
    }

    /// ELIF, or without a condition ELSE.
    pub fn continue_chain(&mut self, condition: Option<Arg>, operands: &[Arg]) {
        let chain = self.body.chain.expect("the body has an ELIF or ELSE");
        let is_taken = self.b.get(chain);
        let has_chain = self.b.is(is_taken, BOOL);
        self.ensure(has_chain, |e| e.fail(error::MISMATCH, "ELIF and ELSE need an IF before them"));

        // ELSE ends the chain.
        if condition.is_none() {
            self.set_to(chain, Self::unset);
        }

        let take_turn = |e: &mut Self| match condition {
            Some(condition) => e.branch(condition, operands),
            None => e.call_and_store(operands),
        };
        self.if_else(is_taken, |_| {}, take_turn);
    }

    /// Emits code whose errors are recorded, and go no further.
    pub fn attempt(&mut self, emit: impl FnOnce(&mut Self)) {
        let Trial { pending, is_clean } = self.body.trial.expect("the body has a TRY");
        self.catching(emit, |e, caught| {
            let earlier = e.b.get(pending);
            e.set_to(pending, |e| e.helper(Helper::FirstError, &[caught, earlier]));
            e.set_to(is_clean, |e| e.b.bool(false));
        });
    }

    /// TRY.
    pub fn start_trying(&mut self, operands: &[Arg]) {
        let Trial { is_clean, .. } = self.body.trial.expect("the body has a TRY");
        self.body.is_trying = true;
        self.set_to(is_clean, |e| e.b.bool(true));

        let call = Invocation::of(operands);
        let (args, nothing) = (self.values(call.args), self.b.null());
        let result = self.b.variable_with(nothing);
        self.attempt(|e| e.set_to(result, |e| e.call(call.callee, &args, true)));
        let result = self.b.get(result);
        self.attempt(|e| e.store_result(call.result, result));
    }

    /// WHEN, ACE, THEN and STOP.
    pub fn continue_trying(&mut self, opcode: Opcode, operands: &[Arg<'a>]) {
        let Some(Trial { pending, is_clean }) = self.body.trial.filter(|_| self.body.is_trying)
        else {
            return self.fail(error::MISMATCH, &format!("{} needs a TRY before it", opcode.name()));
        };

        match opcode {
            Opcode::When => {
                let is_handled = self.is_pending(pending, operands[0]);
                self.call_if(is_handled, &operands[1..], |e, is_handled| {
                    if is_handled {
                        e.set_to(pending, Self::unset);
                    }
                });
            }
            Opcode::Ace => {
                let is_clean = self.b.get(is_clean);
                self.call_if(is_clean, operands, |_, _| {});
            }
            Opcode::Then => self.call_and_store(operands),
            _ => {
                self.set_to(pending, Self::unset);
                self.body.is_trying = false;
            }
        }
    }

    fn is_pending(&mut self, pending: Variable, wanted: Arg<'a>) -> Value {
        const ANY_ERROR: &str = "*";
        let kind = self.b.get(pending);
        let has_error = self.is_set(kind);
        if matches!(wanted, Arg::Text(ANY_ERROR)) {
            return has_error;
        }

        let is_wanted = |e: &mut Self| {
            let is_any = e.compare(Relation::Equal, wanted, Arg::Text(ANY_ERROR));
            e.or(is_any, |e| e.compare(Relation::Equal, kind.into(), wanted))
        };
        self.and(has_error, is_wanted)
    }
}
