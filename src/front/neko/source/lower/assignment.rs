//! Assignment.

use super::names::Storage;
use super::{Lowering, Usage};
use crate::front::neko::source::ast::{Binary, Expr, ExprKind};
use crate::ir::Value;
use crate::source::Diagnostic;
use tadka_abi::fields::Key;

/// Something that can be assigned, with its operands evaluated.
#[derive(Clone, Copy)]
enum Lvalue {
    Variable(Storage),
    Field(Value, Key),
    Element { container: Value, index: Value },
}

impl<'tree> Lowering<'_, '_, 'tree> {
    pub(super) fn assign(
        &mut self,
        operator: Binary,
        target: &'tree Expr,
        source: &'tree Expr,
    ) -> Value {
        let Some(lvalue) = self.lvalue(target) else { return self.not_assignable(target) };
        let (stored, result) = match operator {
            Binary::Update(update) | Binary::PostUpdate(update) => {
                let (old, operand) = (self.read(lvalue), self.operand(source));
                let new = self.e.binary(update, old, operand);
                (new, if operator == Binary::Update(update) { new } else { old })
            }
            _ => {
                self.name_function(source, || path(target));
                let value = match lvalue {
                    Lvalue::Variable(_) => self.expression(source, Usage::Kept),
                    _ => self.operand(source),
                };
                (value, value)
            }
        };

        self.at(target.span);
        self.write(lvalue, stored);
        result
    }

    fn lvalue(&mut self, target: &'tree Expr) -> Option<Lvalue> {
        Some(match &target.kind {
            ExprKind::Name(name) => Lvalue::Variable(self.storage(name)),
            ExprKind::This => Lvalue::Variable(Storage::Local(self.e.this)),
            ExprKind::Field(object, name) => Lvalue::Field(self.operand(object), self.key(name)),
            ExprKind::Index(container, index) => {
                let index = self.operand(index);
                Lvalue::Element { container: self.operand(container), index }
            }
            _ => return None,
        })
    }

    fn read(&mut self, lvalue: Lvalue) -> Value {
        match lvalue {
            Lvalue::Variable(storage) => self.load(storage),
            Lvalue::Field(object, key) => self.e.get_field(object, key),
            Lvalue::Element { container, index } => self.e.index(container, index),
        }
    }

    fn write(&mut self, lvalue: Lvalue, value: Value) {
        match lvalue {
            Lvalue::Variable(storage) => self.store(storage, value),
            Lvalue::Field(object, key) => self.e.set_field(object, key, value),
            Lvalue::Element { container, index } => self.e.set_index(container, index, value),
        }
    }

    fn not_assignable(&mut self, target: &Expr) -> Value {
        let note = match target.kind {
            ExprKind::Binary(operator, ..) if operator.assigns() => {
                "Assignment associates to the left: write `a = (b = c)`."
            }
            _ => "Only a variable, `this`, a field or an element can.",
        };
        self.fail(Diagnostic::error(target.span, "this cannot be assigned").note(note))
    }
}

/// What to call a function that is stored in a place.
fn path(target: &Expr) -> String {
    match &target.kind {
        ExprKind::Name(name) => name.clone(),
        ExprKind::Field(object, name)
            if matches!(object.kind, ExprKind::Name(_) | ExprKind::Field(..)) =>
        {
            format!("{}.{}", path(object), name.text)
        }
        ExprKind::Field(_, name) => name.text.clone(),
        ExprKind::Index(container, _) => format!("{}[]", path(container)),
        _ => "function".into(),
    }
}
