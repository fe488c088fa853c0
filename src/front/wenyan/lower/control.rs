//! Statements and control flow.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::tree::{Action, Block, Expr, Operator, Prefix, Statement, VariableId};
use crate::ir::{BlockId, Control, LoopTargets, Position};
use tadka_abi::entry::ThrowMode;
use tadka_abi::kinds::VALUE;
use tadka_abi::natives::wenyan as native;

impl<'a> Lowering<'a, '_> {
    pub fn block(&mut self, block: &'a [Statement]) {
        for statement in block {
            self.b.at(statement.position);
            self.action(&statement.action);
        }
    }

    fn action(&mut self, action: &'a Action) {
        match action {
            Action::Bind(variable, value) => {
                let value = self.value(value);
                self.create(*variable, value);
            }
            Action::Assign(variable, value) => self.assign(*variable, value),
            Action::Store(property, value) => self.store(property, value),
            Action::Delete(property) => self.delete(property),
            Action::Evaluate(value) => _ = self.value(value),
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::Forever(body) => self.in_loop(|this, targets| this.loop_body(body, targets)),
            Action::Repeat(count, body) => self.repeat(count, body),
            Action::Each(container, item, body) => self.each(container, *item, body),
            Action::Break => self.b.jump(self.innermost_loop().exit),
            Action::Continue => self.b.jump(self.innermost_loop().next_round),
            Action::Return(value) => {
                let value = self.value(value);
                self.b.ret(value);
            }
            Action::Try(body, error, handler) => self.try_statement(body, *error, handler),
            Action::Throw(name, message) => {
                let parts = [self.value(name), self.value(message)];
                let error = self.b.native(&native::new_error, &parts);
                self.b.throw(error, ThrowMode::Fresh);
            }
        }
    }

    fn innermost_loop(&self) -> LoopTargets {
        *self.loops.last().expect("the resolver found a loop")
    }

    /// Goes to one block if an expression is truthy, and to the other if not.
    fn branch(&mut self, test: &'a Expr, yes: BlockId, no: BlockId) {
        match test {
            Expr::Prefix(Prefix::Not, operand) => self.branch(operand, no, yes),
            Expr::Binary(operator @ (Operator::And | Operator::Or), operands) => {
                let second = self.b.block();
                let (if_true, if_false) =
                    if *operator == Operator::And { (second, no) } else { (yes, second) };
                self.branch(&operands[0], if_true, if_false);
                self.b.enter(second);
                self.branch(&operands[1], yes, no);
            }
            _ => {
                let truth = self.truth(test);
                self.b.branch(truth, yes, no);
            }
        }
    }

    fn conditional(&mut self, arms: &'a [(Position, Expr, Block)], otherwise: &'a [Statement]) {
        let done = self.b.block();
        for (position, test, body) in arms {
            let (yes, no) = (self.b.block(), self.b.block());
            self.b.at(*position);
            self.branch(test, yes, no);

            self.b.enter(yes);
            self.block(body);
            self.b.jump(done);
            self.b.enter(no);
        }

        self.block(otherwise);
        self.b.jump_and_enter(done);
    }

    fn loop_body(&mut self, body: &'a [Statement], targets: LoopTargets) {
        self.loops.push(targets);
        self.block(body);
        self.loops.pop();
    }

    /// The limit is read anew for each round.
    fn repeat(&mut self, limit: &'a Expr, body: &'a [Statement]) {
        let advance = |this: &mut Self, count, exit| {
            let limit = this.value(limit);
            let goes_on = this.operate(Operator::Less, count, limit);
            this.b.require(goes_on, exit);
            this.b.int(1)
        };
        self.in_counted_loop(advance, |this, _, targets| this.loop_body(body, targets));
    }

    fn each(&mut self, container: &'a Expr, variable: VariableId, body: &'a [Statement]) {
        let container = self.value(container);
        let advance = |this: &mut Self, index, exit| {
            let item = this.helper(Helper::ItemAt, &[container, index]);
            this.b.require_kind(item, VALUE, exit);
            this.create(variable, item);
            this.helper(Helper::ItemWidth, &[container, item])
        };
        self.in_counted_loop(advance, |this, _, targets| this.loop_body(body, targets));
    }

    fn try_statement(
        &mut self,
        body: &'a [Statement],
        error: VariableId,
        handler: &'a [Statement],
    ) {
        let recover = |this: &mut Self, thrown| {
            let caught = this.b.native(&native::caught, &[thrown]);
            this.create(error, caught);
            this.block(handler);
        };
        self.catching(|this| this.block(body), recover);
    }
}
