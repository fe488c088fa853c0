//! Declarations, and the bodies and fields that follow them.

use super::{Resolver, hoist};
use crate::front::wenyan::script::is_identifier;
use crate::front::wenyan::syntax::ast::{self, Declaration, Kind, Name, Operand, Type};
use crate::front::wenyan::tree::{Action, Expr, Function, FunctionId, Literal, VariableId};
use crate::source::Diagnostic;

/// A 術 or 物 that was declared without a value.
#[derive(Clone, Copy)]
pub struct Pending {
    variable: VariableId,
    is_exported: bool,
}

impl Resolver<'_, '_> {
    /// Declares the names in a body. Variables from `first` on are already its own.
    pub(super) fn hoist(&mut self, body: &[ast::Statement], first: VariableId) {
        for name in hoist::declared_names(body) {
            self.check_declarable(name);
            self.declare_once(&name.text, first);
        }
    }

    pub(super) fn declare_once(&mut self, name: &str, first: VariableId) -> VariableId {
        self.scopes.find(name).filter(|&variable| variable >= first).unwrap_or_else(|| {
            let variable = self.scopes.add_hoisted(name);
            self.scopes.reveal(variable);
            variable
        })
    }

    fn check_declarable(&mut self, name: &Name) {
        if !is_identifier(&name.text) {
            let error =
                Diagnostic::error(name.span, format!("`{}` cannot name a variable", name.text));
            self.cx.report(
                error.note("A name has no spaces or ASCII punctuation, and no digit first."),
            );
        }
    }

    /// A new variable that is born with its value, and that its name means from here on.
    pub(super) fn bind(&mut self, name: &Name) -> VariableId {
        self.check_declarable(name);
        let variable = self.bound(&name.text);
        self.scopes.reveal(variable);
        variable
    }

    pub(super) fn assign(&mut self, variable: VariableId, value: Expr) {
        self.scopes.write(variable, &value);
        self.emit(Action::Assign(variable, value));
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration, next: Option<&Kind>) {
        let Declaration { is_exported, count, of, ref values, ref names } = *declaration;
        let mut values = self.operands(values).into_iter();
        for index in 0..count {
            let variable = match names.get(index) {
                Some(name) => self.scopes.find_or_undeclared(&name.text),
                None => self.unnamed(),
            };
            let value = values.next();

            let pending = Pending { variable, is_exported: is_exported && index < names.len() };
            match (of, &value) {
                (Type::Function, None) => self.module.pending_function = Some(pending),
                (Type::Object, None) => self.module.pending_object = Some(pending),
                _ => {}
            }

            if value.is_none() && index + 1 == count && is_replaced(of, names.get(index), next) {
                continue;
            }

            let value = value.unwrap_or_else(|| self.default_value(of));
            if let Expr::Function(function) = value {
                self.name_function(function, pending);
            }
            self.assign(variable, value);
            self.export_if_due(pending);
        }
    }

    fn unnamed(&mut self) -> VariableId {
        let variable = self.scopes.add_hoisted("");
        self.module.stack.push(variable);
        variable
    }

    fn export_if_due(&mut self, pending: Pending) {
        if pending.is_exported {
            self.export(pending.variable);
        }
    }

    fn default_value(&mut self, of: Type) -> Expr {
        match of {
            Type::Number => Expr::Literal(Literal::Number(0.0)),
            Type::Text => Expr::Literal(Literal::text("")),
            Type::Bool => Expr::Literal(Literal::Bool(false)),
            Type::Array => Expr::Array(Vec::new()),
            Type::Object => Expr::Object(Vec::new()),
            Type::Function => Expr::Function(self.scopes.add_function(Function::default())),
            Type::Any => Expr::UNDEFINED,
        }
    }

    /// A function that has no name yet takes that of its variable, though an export does not show it.
    fn name_function(&mut self, function: FunctionId, declared: Pending) {
        let name = self.scopes.variable(declared.variable).name.clone();
        let function = self.scopes.function(function);
        if function.label.is_none() && !name.is_empty() {
            function.name = (!declared.is_exported).then(|| name.clone());
            function.label = Some(name);
        }
    }

    /// What a pending declaration's name means here.
    fn target(&mut self, pending: Option<Pending>, fault: &str) -> Pending {
        let Some(pending) = pending else {
            self.error(fault);
            return Pending { variable: self.scopes.add_hoisted(""), is_exported: false };
        };

        let name = self.scopes.variable(pending.variable).name.clone();
        let is_same = name.is_empty() && self.scopes.is_reachable(pending.variable);
        let variable =
            if is_same { pending.variable } else { self.scopes.find_or_undeclared(&name) };
        Pending { variable, ..pending }
    }

    pub(super) fn function(&mut self, parameters: &[(Type, Name)], body: &[ast::Statement]) {
        let fault = "no 術 has been declared for this body to belong to";
        let target = self.target(self.module.pending_function, fault);
        let function = self.scopes.add_function(Function::default());
        self.name_function(function, target);

        // The body cannot run before the assignment, so its uses of the name come after it.
        self.scopes.write(target.variable, &Expr::Function(function));
        self.scopes.variable(target.variable).function = Some(function);

        self.inside(function, |this| {
            let mut own = this.scopes.next_variable();
            for (declared, name) in parameters {
                let parameter = this.bind(name);
                this.scopes.variable(parameter).is_text = *declared == Type::Text;
                this.scopes.function(function).parameters.push(parameter);
                // Only the last parameter is in the same scope as the body's declarations.
                own = parameter;
            }
            this.hoist(body, own);
            this.statements(body);
        });

        self.emit(Action::Assign(target.variable, Expr::Function(function)));
        self.export_if_due(target);
    }

    /// Makes what `write` emits the body of a function.
    pub(super) fn inside(&mut self, function: FunctionId, write: impl FnOnce(&mut Self)) {
        let (mark, first) = (self.scopes.mark(), self.scopes.next_variable());
        self.scopes.enter_function(function);
        self.scopes.function(function).body = self.gather(write);
        self.scopes.leave_function();
        self.scopes.forget(mark);
        self.module.stack.end_function(first);
    }

    pub(super) fn fields(&mut self, fields: &[(Literal, Operand)]) {
        let fault = "no 物 has been declared for these fields to belong to";
        let target = self.target(self.module.pending_object, fault);
        let fields = fields.iter().map(|(key, value)| (key.clone(), self.operand(value))).collect();
        self.assign(target.variable, Expr::Object(fields));
        self.export_if_due(target);
    }
}

/// Whether the next statement replaces a default value before anything can see it.
fn is_replaced(of: Type, name: Option<&Name>, next: Option<&Kind>) -> bool {
    let may_see = |value: &Operand| match (value, name) {
        (Operand::Name(other), Some(name)) => other.text.contains(&name.text),
        (Operand::It, None) => true,
        _ => false,
    };
    match (of, next) {
        (Type::Function, Some(Kind::Function(..))) => true,
        (Type::Object, Some(Kind::Fields(fields))) => !fields.iter().any(|field| may_see(&field.1)),
        _ => false,
    }
}
