//! Resolves the statements that have no block, and the expressions in them.

use super::Resolver;
use crate::front::wenyan::host;
use crate::front::wenyan::syntax::ast::{self, Kind, Name, Operand, Selector};
use crate::front::wenyan::tree::{
    Action, Expr, FirstIndex, FunctionId, Literal, Prefix, Property, Scope, Statement, VariableId,
};

/// The most items that are folded into the making of a new array.
const MAX_INITIAL_ITEMS: usize = 64;

impl Resolver<'_, '_> {
    pub(super) fn statements(&mut self, block: &[ast::Statement]) {
        for (index, statement) in block.iter().enumerate() {
            self.span = statement.span;
            self.statement(&statement.kind, block.get(index + 1).map(|next| &next.kind));
        }
    }

    fn statement(&mut self, kind: &Kind, next: Option<&Kind>) {
        match kind {
            Kind::Declare(declaration) => self.declaration(declaration, next),
            Kind::Function(parameters, body) => self.function(parameters, body),
            Kind::Fields(fields) => self.fields(fields),
            Kind::Import(import, names) => self.learn(import, names),
            Kind::Push(value) => self.push(value),
            Kind::Name(names) => self.name_entries(names),
            Kind::Print => self.print(),
            Kind::Discard => _ = self.module.stack.take_all(),
            Kind::Take(count) => self.module.stack.taken = *count,
            Kind::Append(array, items) => self.append(array, items),
            Kind::Assign { target, index, value } => self.assignment(target, index.as_ref(), value),
            Kind::Delete { target, index } => {
                let property = self.property(index, |this| this.operand(target));
                self.emit(Action::Delete(property));
            }
            Kind::If { arms, otherwise } => self.conditional(arms, otherwise),
            Kind::Forever(body) => self.forever(body),
            Kind::Repeat(count, body) => self.repeat(count, body),
            Kind::Each(container, item, body) => self.each(container, item, body),
            Kind::Break => self.leave_turn(Action::Break),
            Kind::Continue => self.leave_turn(Action::Continue),
            Kind::Return(value) => self.return_statement(value.as_ref()),
            Kind::Try { body, always, clauses } => self.try_statement(body, always, clauses),
            Kind::Throw(name, message) => {
                let name = self.operand(name);
                let message =
                    message.as_ref().map_or(Expr::Literal(Literal::text("")), |m| self.operand(m));
                self.emit(Action::Throw(name, message));
            }
        }
    }

    fn push(&mut self, value: &ast::Expr) {
        let (value, entry) = (self.expr(value), self.bound(""));
        self.scopes.guess(entry, &value);
        self.module.stack.push(entry);
        self.emit(Action::Bind(entry, value));
    }

    fn entry(&mut self, entry: Option<VariableId>) -> Expr {
        entry.map_or(Expr::UNDEFINED, |entry| self.scopes.read(entry))
    }

    fn name_entries(&mut self, names: &[Name]) {
        for (name, entry) in names.iter().zip(self.module.stack.take(names.len())) {
            let (variable, value) = (self.scopes.find_or_undeclared(&name.text), self.entry(entry));
            self.assign(variable, value);
        }
    }

    fn print(&mut self) {
        let values =
            self.module.stack.take_all().into_iter().map(|entry| self.scopes.read(entry)).collect();
        self.emit(Action::Evaluate(Expr::Builtin(&host::PRINT, values)));
    }

    fn return_statement(&mut self, value: Option<&Operand>) {
        if self.scopes.frame().function == FunctionId::TOP_LEVEL {
            self.error("there is no function for this to return from");
        }
        let value = value.map_or(Expr::UNDEFINED, |value| self.operand(value));
        self.emit(Action::Return(value));
    }

    /// An array that is filled as soon as it is declared is made whole, in one step.
    fn append(&mut self, array: &Operand, items: &[Operand]) {
        let (array, items) = (self.operand(array), self.operands(items));
        let is_inert = |item: &Expr, array| match *item {
            Expr::Variable(other) => {
                other != array && self.scopes.tree.variables[other].scope != Scope::Undeclared
            }
            _ => matches!(item, Expr::Literal(_)),
        };
        if let Some(Statement { action: Action::Assign(new, Expr::Array(initial)), .. }) =
            self.out.last_mut()
            && matches!(array, Expr::Variable(variable) if variable == *new)
            && initial.len() + items.len() <= MAX_INITIAL_ITEMS
            && items.iter().all(|item| is_inert(item, *new))
        {
            return initial.extend(items);
        }
        self.emit(Action::Evaluate(Expr::Builtin(
            &host::PUSH,
            std::iter::once(array).chain(items).collect(),
        )));
    }

    fn assignment(&mut self, target: &Operand, index: Option<&Operand>, value: &ast::Expr) {
        let value = self.expr(value);
        if let Some(index) = index {
            let property = self.property(index, |this| this.operand(target));
            return self.emit(Action::Store(property, value));
        }
        match target {
            Operand::Name(name) => self.assign_to_name(name, value),
            Operand::Literal(_) => self.error("a literal cannot be assigned to"),
            Operand::It => match self.module.stack.it() {
                Some(entry) => self.assign(entry, value),
                None => self.emit(Action::Evaluate(value)),
            },
        }
    }

    /// The index gets 其 before the container does. Only a string literal is a key as it stands.
    fn property(&mut self, index: &Operand, container: impl FnOnce(&mut Self) -> Expr) -> Property {
        let is_key = matches!(index, Operand::Literal(Literal::Text(_)));
        let first_index = if is_key { FirstIndex::Zero } else { FirstIndex::One };
        let key = self.operand(index);
        Property { container: container(self), key, first_index }
    }

    pub(super) fn operand(&mut self, operand: &Operand) -> Expr {
        match operand {
            Operand::Literal(literal) => Expr::Literal(literal.clone()),
            Operand::Name(name) => self.name(name),
            Operand::It => {
                let top = self.module.stack.it();
                self.entry(top)
            }
        }
    }

    pub(super) fn operands(&mut self, operands: &[Operand]) -> Vec<Expr> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr) -> Expr {
        match expr {
            ast::Expr::Operand(operand) => self.operand(operand),
            ast::Expr::Select(container, Selector::Index(index)) => {
                Expr::Property(self.property(index, |this| this.expr(container)).into())
            }
            ast::Expr::Select(container, Selector::Length) => {
                Expr::field(self.expr(container), "length")
            }
            ast::Expr::Select(container, Selector::Rest) => Expr::Builtin(
                &host::SLICE,
                vec![self.expr(container), Expr::Literal(Literal::Number(1.0))],
            ),
            ast::Expr::Binary(operator, left, right) => {
                Expr::binary(*operator, self.expr(left), self.expr(right))
            }
            ast::Expr::Not(operand) => Expr::Prefix(Prefix::Not, self.operand(operand).into()),
            ast::Expr::Concat(first, others) => {
                let operands =
                    std::iter::once(first).chain(others).map(|operand| self.operand(operand));
                Expr::Builtin(&host::CONCAT, operands.collect())
            }
            ast::Expr::Call(function, arguments) => {
                let callee = self.callee(function);
                callee.apply(self.operands(arguments))
            }
            ast::Expr::CallWithTaken(function) => {
                let count = std::mem::take(&mut self.module.stack.taken);
                let arguments =
                    self.module.stack.take(count).into_iter().map(|e| self.entry(e)).collect();
                self.callee(function).apply(arguments)
            }
        }
    }
}
