//! Resolves conditions, loops and 姑妄行此.

use super::Resolver;
use crate::front::wenyan::syntax::ast::{self, Arm, Clause, Name, Operand};
use crate::front::wenyan::tree::{Action, Block, Expr, Literal, Operator, VariableId};

impl Resolver<'_, '_> {
    /// What `write` emits, as a block that may not run. Its names and its stack entries end with it.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let (mark, first) = (self.scopes.mark(), self.scopes.next_variable());
        self.scopes.frame().blocks += 1;
        let block = self.gather(write);
        self.scopes.frame().blocks -= 1;
        self.scopes.forget(mark);
        self.module.stack.end_block(first, &self.scopes.tree);
        block
    }

    fn block(&mut self, block: &[ast::Statement]) -> Block {
        self.nested(|this| this.statements(block))
    }

    fn loop_body(&mut self, body: &[ast::Statement]) -> Block {
        self.scopes.frame().loops += 1;
        let body = self.block(body);
        self.scopes.frame().loops -= 1;
        body
    }

    pub(super) fn conditional(&mut self, arms: &[Arm], otherwise: &[ast::Statement]) {
        let arms = arms.iter().map(|arm| {
            self.span = arm.span;
            (self.position(), self.expr(&arm.test), self.block(&arm.body))
        });
        let action = Action::If(arms.collect(), self.block(otherwise));
        self.emit(action);
    }

    pub(super) fn forever(&mut self, body: &[ast::Statement]) {
        let body = self.loop_body(body);
        self.emit(Action::Forever(body));
    }

    pub(super) fn repeat(&mut self, count: &Operand, body: &[ast::Statement]) {
        let action = Action::Repeat(self.operand(count), self.loop_body(body));
        self.emit(action);
    }

    pub(super) fn each(&mut self, container: &Operand, item: &Name, body: &[ast::Statement]) {
        let (container, mark) = (self.operand(container), self.scopes.mark());
        let item = self.bind(item);
        self.scopes.variable(item).is_text = container.is_likely_text(&self.scopes.tree.variables);
        let body = self.loop_body(body);
        self.scopes.forget(mark);
        self.emit(Action::Each(container, item, body));
    }

    pub(super) fn leave_turn(&mut self, action: Action) {
        if self.scopes.frame().loops == 0 {
            self.error("there is no loop for this to stop");
        }
        self.emit(action);
    }

    pub(super) fn try_statement(
        &mut self,
        body: &[ast::Statement],
        always: &[ast::Statement],
        clauses: &[Clause],
    ) {
        let (body, error) = (self.block(body), self.bound(""));
        self.module.stack.take_all();

        let handler = self.nested(|this| {
            this.statements(always);
            let arms = clauses.iter().map(|clause| {
                this.span = clause.span;
                (this.position(), this.clause_test(clause, error), this.clause_body(clause, error))
            });
            let action = Action::If(arms.collect(), Block::new());
            this.emit(action);
        });

        self.module.stack.take_all();
        self.emit(Action::Try(body, error, handler));
    }

    fn clause_test(&mut self, clause: &Clause, error: VariableId) -> Expr {
        let Some(wanted) = &clause.error else { return Expr::Literal(Literal::Bool(true)) };
        let top = matches!(wanted, Operand::It).then(|| self.module.stack.it()).flatten();
        let [english, chinese] = ["name", "名"].map(|field| {
            let wanted = top.map_or_else(|| self.operand(wanted), Expr::Variable);
            Expr::binary(Operator::StrictlyEqual, Expr::field(Expr::Variable(error), field), wanted)
        });
        Expr::binary(Operator::Or, english, chinese)
    }

    fn clause_body(&mut self, clause: &Clause, error: VariableId) -> Block {
        self.nested(|this| {
            if let Some(name) = &clause.binding {
                let binding = this.bind(name);
                this.emit(Action::Bind(binding, Expr::Variable(error)));
            }
            this.statements(&clause.body);
        })
    }
}
