//! Where each variable lives.

use super::Lowering;
use crate::front::wenyan::tree::{Expr, Scope, Variable, VariableId};
use crate::ir::{self, Constant, Control, GlobalId, Op, Value};
use tadka_abi::kinds::VALUE;
use tadka_abi::natives::wenyan::{self as native, SHARED};

/// Of a variable that is not global.
#[derive(Clone, Copy)]
pub enum Home {
    /// It does not change.
    Value(Value),
    Register(ir::Variable),
    /// A record, because it changes after a closure has captured it.
    Shared(Value),
}

impl<'a> Lowering<'a, '_> {
    pub fn variable(&self, id: VariableId) -> &'a Variable {
        &self.whole.tree.variables[id]
    }

    /// Gives a variable of this function its home and its first value.
    pub fn create(&mut self, id: VariableId, value: Value) {
        let variable = self.variable(id);
        let home = if variable.is_captured && !variable.is_settled() {
            Home::Shared(self.b.emit(Op::New(SHARED), &[value]))
        } else if variable.writes == 0 {
            Home::Value(value)
        } else {
            Home::Register(self.b.variable_with(value))
        };
        self.homes.insert(id, home);
    }

    /// What a closure keeps of a variable.
    pub fn captured(&mut self, id: VariableId) -> Value {
        match self.homes[&id] {
            Home::Value(value) | Home::Shared(value) => value,
            Home::Register(register) => self.b.get(register),
        }
    }

    pub fn adopt(&mut self, id: VariableId, captured: Value) {
        let home = if self.variable(id).is_settled() { Home::Value } else { Home::Shared };
        self.homes.insert(id, home(captured));
    }

    fn global(&mut self, id: VariableId) -> GlobalId {
        let variable = self.variable(id);
        let initial =
            if variable.scope == Scope::Global { Constant::Undefined } else { Constant::Unset };
        let add = || self.whole.program.global(&variable.name, initial);
        *self.whole.globals.entry(id).or_insert_with(add)
    }

    /// The literal or the constant function that an expression always gives.
    pub fn constant_of(&self, expr: &'a Expr) -> Option<&'a Expr> {
        match *expr {
            Expr::Literal(_) => Some(expr),
            Expr::Function(function) => self.whole.is_constant(function).then_some(expr),
            Expr::Variable(variable) => self.whole.constants.get(&variable).copied(),
            _ => None,
        }
    }

    /// A variable's value, which is unset if it is undeclared and has never been assigned.
    pub fn peek(&mut self, id: VariableId) -> Value {
        match (self.homes.get(&id), self.whole.constants.get(&id)) {
            (Some(&Home::Value(value)), _) => value,
            (Some(&Home::Register(register)), _) => self.b.get(register),
            (Some(&Home::Shared(record)), _) => self.b.slot(record, SHARED, 0),
            (None, Some(&constant)) => self.value(constant),
            (None, None) => {
                let global = self.global(id);
                self.b.load_global(global)
            }
        }
    }

    pub fn read(&mut self, id: VariableId) -> Value {
        let (variable, value) = (self.variable(id), self.peek(id));
        if variable.scope != Scope::Undeclared {
            return value;
        }

        let is_defined = self.b.is(value, VALUE);
        let throw = |this: &mut Self| {
            let name = this.text(&variable.name);
            this.b.native(&native::not_defined, &[name])
        };
        self.usually(is_defined, |_| value, throw)
    }

    pub fn assign(&mut self, id: VariableId, expr: &'a Expr) {
        let variable = self.variable(id);
        let is_constant =
            variable.scope == Scope::Global && variable.is_settled() && !variable.is_conditional;
        if let Some(constant) = self.constant_of(expr).filter(|_| is_constant) {
            self.whole.constants.insert(id, constant);
            return;
        }

        let value = self.value(expr);
        match self.homes.get(&id) {
            Some(&Home::Register(register)) => self.b.set(register, value),
            Some(&Home::Shared(record)) => {
                _ = self.b.emit(Op::SetSlot(SHARED, 0), &[record, value])
            }
            Some(Home::Value(_)) => unreachable!("a variable that is assigned has a place"),
            None => {
                let global = self.global(id);
                self.b.store_global(global, value);
            }
        }
    }

    /// Whether an expression gives the same before a call as after it, and does nothing else.
    pub fn is_stable(&self, expr: &Expr) -> bool {
        let Expr::Variable(id) = *expr else {
            return matches!(expr, Expr::Literal(_) | Expr::Function(_));
        };

        let variable = self.variable(id);
        let is_shared = matches!(self.homes.get(&id), Some(Home::Shared(_)));
        let may_be_state = is_shared && variable.scope == Scope::Bound;
        !(variable.is_volatile || variable.scope == Scope::Undeclared || may_be_state)
    }
}
