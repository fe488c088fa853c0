//! List literals and list methods.

use super::operand::{Location, Operand};
use super::{Flow, Lowering};
use crate::front::sof::facts::{Facts, Holder};
use crate::front::sof::helpers::Helper;
use crate::front::sof::library::ListMethod;
use crate::front::sof::types::{Atom, MARKERS, Type};
use crate::ir::{Constant, Value};
use tadka_abi::kinds::{self, Kind};
use tadka_abi::natives::Native;
use tadka_abi::natives::sof::{self, LIST_MARKER, SLICED};

impl Lowering<'_, '_> {
    pub(super) fn close_list(&mut self) -> Flow {
        let held = &mut self.stack.held;
        let list = match held.iter().rposition(|operand| operand.ty.is(LIST_MARKER)) {
            Some(marker) => {
                let mut items = held.split_off(marker);
                items.retain(|item| !item.ty.is(MARKERS));
                self.new_list(&items)
            }
            None => {
                let items = self.spill_all().narrowed(!MARKERS);
                let list = self.stack_native(&sof::collect_list, &[]);
                Operand { ty: self.list_type([&items]), location: Location::Register(list) }
            }
        };
        self.push(list)
    }

    fn list_type<'t>(&mut self, items: impl IntoIterator<Item = &'t Type>) -> Type {
        let occurrence = self.occurrence();
        items.into_iter().for_each(|item| self.w.facts.flow(item, Holder::Items(occurrence)));
        Type::from(Atom::List(occurrence)).reshaped(kinds::ARRAY)
    }

    fn new_list(&mut self, items: &[Operand]) -> Operand {
        let constants: Option<Vec<_>> =
            items.iter().map(|item| self.known_constant(item)).collect();
        let location = match constants {
            Some(_) if items.is_empty() => Location::Constant(Constant::EmptyArray),
            Some(constants) => Location::Constant(self.w.record(Kind::ARRAY, constants)),
            None => {
                let values = self.values(items);
                Location::Register(self.b.array(&values))
            }
        };
        Operand { ty: self.list_type(items.iter().map(|item| &item.ty)), location }
    }

    /// Pops the method's argument if it has one, and pushes the list and the result.
    pub(super) fn list_method(&mut self, method: ListMethod, list: Operand) -> Flow {
        let result = match method {
            ListMethod::Length => {
                let value = self.value(&list);
                Operand::of(self.helper(Helper::Length, &[value]), kinds::INT)
            }
            ListMethod::Item(index) => self.item(self.literal(Constant::Int(index)), &list)?,
            ListMethod::Index => self.pop_integer().and_then(|index| self.item(index, &list))?,
            ListMethod::Tail => self.part(&sof::after, &self.literal(Constant::Int(1)), &list),
            ListMethod::Take => {
                self.pop_integer().map(|count| self.part(&sof::take, &count, &list))?
            }
            ListMethod::After => {
                self.pop_integer().map(|count| self.part(&sof::after, &count, &list))?
            }
            ListMethod::Split => {
                let count = self.pop_integer()?;
                let parts =
                    [&sof::take, &sof::after].map(|native| self.part(native, &count, &list));
                self.new_list(&parts)
            }
            ListMethod::Reverse => {
                let reversed = self.native(&sof::reverse, std::slice::from_ref(&list));
                derived(&list, reversed, kinds::ARRAY)
            }
            ListMethod::Push => self.pop().map(|item| self.append(item, &list))?,
        };
        self.push(list).and(self.push(result))
    }

    fn pop_integer(&mut self) -> Flow<Operand> {
        self.pop().and_then(|operand| self.expect(operand, kinds::INT, "an Integer"))
    }

    fn item(&mut self, index: Operand, list: &Operand) -> Flow<Operand> {
        let args = self.values(&[index, list.clone()]);
        let item = self.helper(Helper::Item, &args);
        let ty = self.w.facts.type_in_any(Facts::item_holders(&list.ty));
        self.loaded(item, ty)
    }

    fn part(&mut self, native: &'static Native, count: &Operand, list: &Operand) -> Operand {
        derived(list, self.native(native, &[count.clone(), list.clone()]), native.result)
    }

    fn append(&mut self, item: Operand, list: &Operand) -> Operand {
        for holder in Facts::item_holders(&list.ty) {
            self.w.facts.flow(&item.ty, holder);
        }
        let args = self.values(&[item, list.clone()]);
        derived(list, self.helper(Helper::Append, &args), SLICED)
    }
}

/// A list whose items are recorded with those of another.
fn derived(source: &Operand, value: Value, form: kinds::Kinds) -> Operand {
    Operand { ty: source.ty.reshaped(form), location: Location::Register(value) }
}
