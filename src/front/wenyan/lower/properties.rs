//! Objects, and reading and writing the properties of any value.

use super::Lowering;
use super::helpers::Helper;
use crate::front::wenyan::tree::{Expr, FirstIndex, Literal, Operator, Property};
use crate::ir::{Op, Room, Value};
use rustc_hash::FxHashSet;
use tadka_abi::fields::Key;
use tadka_abi::natives::wenyan as native;

impl<'a> Lowering<'a, '_> {
    /// The field that a literal names. One that may spell a number is left to the runtime.
    fn key_of(&mut self, literal: &Literal) -> Option<Key> {
        let Literal::Text(units) = literal else { return None };
        let name = String::from_utf16(units).ok()?;
        (!name.starts_with(|c: char| c == '-' || c.is_ascii_digit())).then(|| self.whole.key(&name))
    }

    fn field_at(&mut self, property: &Property) -> Option<Key> {
        match (&property.key, property.first_index) {
            (Expr::Literal(literal), FirstIndex::Zero) => self.key_of(literal),
            _ => None,
        }
    }

    pub fn object(&mut self, fields: &'a [(Literal, Expr)]) -> Value {
        let values: Vec<Value> = fields.iter().map(|(_, value)| self.value(value)).collect();

        // The object is made with the fields up to the first whose key repeats or may be a number.
        let mut seen = FxHashSet::default();
        let distinct = |(name, _): &(Literal, _)| self.key_of(name).filter(|&key| seen.insert(key));
        let keys: Vec<Key> = fields.iter().map_while(distinct).collect();
        let (count, prototype) = (keys.len(), self.b.null());
        let new = Op::NewObject { keys: keys.into(), room: Room::Spare(0) };
        let object = self.b.emit(new, &[&[prototype], &values[..count]].concat());

        for ((name, _), &value) in fields.iter().zip(&values).skip(count) {
            let name = self.b.constant(self.whole.literal(name));
            self.b.native(&native::set, &[object, name, value]);
        }
        object
    }

    pub fn load(&mut self, property: &'a Property) -> Value {
        let container = self.value(&property.container);
        match self.field_at(property) {
            Some(key) if self.whole.keys.get("length") == Some(&key) => {
                self.helper(Helper::Length, &[container])
            }
            Some(key) => self.helper(Helper::GetField(key), &[container]),
            None => {
                let key = self.value(&property.key);
                self.helper(Helper::Get(property.first_index), &[container, key])
            }
        }
    }

    pub fn store(&mut self, property: &'a Property, value: &'a Expr) {
        let container = self.value(&property.container);
        let (helper, mut operands) = match self.field_at(property) {
            Some(key) => (Helper::SetField(key), vec![container]),
            None => (Helper::Set(property.first_index), vec![container, self.value(&property.key)]),
        };
        operands.push(self.value(value));
        self.helper(helper, &operands);
    }

    pub fn delete(&mut self, property: &'a Property) {
        let (container, key) = (self.value(&property.container), self.value(&property.key));
        let key = self.raw_key(key, property.first_index);
        self.b.native(&native::delete, &[container, key]);
    }

    /// A key as JavaScript's brackets would have it.
    pub fn raw_key(&mut self, key: Value, first_index: FirstIndex) -> Value {
        if first_index == FirstIndex::Zero {
            return key;
        }
        let one = self.b.int(1);
        self.operate(Operator::Subtract, key, one)
    }
}
