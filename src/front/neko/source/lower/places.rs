//! Assignment.

use super::names::Storage;
use super::{Lowering, Usage};
use crate::front::neko::source::ast::{Binary, Expr, ExprKind};
use crate::ir::Value;
use crate::source::Diagnostic;
use tadka_abi::fields::Key;

/// Something that can be assigned, with its operands evaluated.
#[derive(Clone, Copy)]
enum Place {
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
        let Some(place) = self.place(target) else { return self.not_assignable(target) };
        let (stored, result) = match operator {
            Binary::Update(update) | Binary::PostUpdate(update) => {
                let (old, operand) = (self.read(place), self.operand(source));
                let new = self.e.binary(update, old, operand);
                (new, if operator == Binary::Update(update) { new } else { old })
            }
            _ => {
                self.name_function(source, || path(target));
                let value = match place {
                    Place::Variable(_) => self.expression(source, Usage::Kept),
                    _ => self.operand(source),
                };
                (value, value)
            }
        };
        self.at(target.span);
        self.write(place, stored);
        result
    }

    fn place(&mut self, target: &'tree Expr) -> Option<Place> {
        Some(match &target.kind {
            ExprKind::Name(name) => Place::Variable(self.storage(name)),
            ExprKind::This => Place::Variable(Storage::Local(self.e.this)),
            ExprKind::Field(object, name) => Place::Field(self.operand(object), self.key(name)),
            ExprKind::Index(container, index) => {
                let index = self.operand(index);
                Place::Element { container: self.operand(container), index }
            }
            _ => return None,
        })
    }

    fn read(&mut self, place: Place) -> Value {
        match place {
            Place::Variable(storage) => self.load(storage),
            Place::Field(object, key) => self.e.get_field(object, key),
            Place::Element { container, index } => self.e.index(container, index),
        }
    }

    fn write(&mut self, place: Place, value: Value) {
        match place {
            Place::Variable(storage) => self.store(storage, value),
            Place::Field(object, key) => self.e.set_field(object, key, value),
            Place::Element { container, index } => self.e.set_index(container, index, value),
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
