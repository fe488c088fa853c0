//! Statements and control flow.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::tree::{Action, Block, Expr, Operator, Prefix, Statement, VariableId};
use crate::ir::{BlockId, IntOp, Op, Position, Value};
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
            Action::Forever(body) => self.repeat_while(body, |_, _| {}),
            Action::Repeat(count, body) => self.repeat(count, body),
            Action::Each(container, item, body) => self.each(container, *item, body),
            Action::Break => self.b.jump(self.innermost_loop().1),
            Action::Continue => self.b.jump(self.innermost_loop().0),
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

    fn innermost_loop(&self) -> (BlockId, BlockId) {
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

    /// A loop whose every turn starts with `begin`, which may leave for the block that it is given.
    fn repeat_while(&mut self, body: &'a [Statement], begin: impl FnOnce(&mut Self, BlockId)) {
        let (head, exit) = (self.b.block(), self.b.block());
        self.b.jump_and_enter(head);
        begin(self, exit);
        self.loops.push((head, exit));
        self.block(body);
        self.loops.pop();
        self.b.jump(head);
        self.b.enter(exit);
    }

    /// Likewise, with a counter from zero. `begin` gets its value and gives its step.
    fn count_while(
        &mut self,
        body: &'a [Statement],
        begin: impl FnOnce(&mut Self, Value, BlockId) -> Value,
    ) {
        let zero = self.b.int(0);
        let counter = self.b.variable_with(zero);
        self.repeat_while(body, |this, exit| {
            let count = this.b.get(counter);
            let step = begin(this, count, exit);
            let next = this.b.int_op(IntOp::Add, count, step);
            this.b.set(counter, next);
        });
    }

    fn repeat(&mut self, limit: &'a Expr, body: &'a [Statement]) {
        self.count_while(body, |this, count, exit| {
            let limit = this.value(limit);
            let goes_on = this.operate(Operator::Less, count, limit);
            this.b.require(goes_on, exit);
            this.b.int(1)
        });
    }

    fn each(&mut self, container: &'a Expr, variable: VariableId, body: &'a [Statement]) {
        let container = self.value(container);
        self.count_while(body, |this, index, exit| {
            let item = this.helper(Helper::ItemAt, &[container, index]);
            this.b.require_kind(item, VALUE, exit);
            this.create(variable, item);
            this.helper(Helper::ItemWidth, &[container, item])
        });
    }

    fn try_statement(
        &mut self,
        body: &'a [Statement],
        error: VariableId,
        handler: &'a [Statement],
    ) {
        let (outer, landing, done) = (self.b.handler(), self.b.block(), self.b.block());
        self.b.set_handler(Some(landing));
        self.block(body);
        self.b.set_handler(outer);
        self.b.jump(done);

        self.b.enter(landing);
        let thrown = self.b.emit(Op::Caught, &[]);
        let caught = self.b.native(&native::caught, &[thrown]);
        self.create(error, caught);
        self.block(handler);
        self.b.jump_and_enter(done);
    }
}
