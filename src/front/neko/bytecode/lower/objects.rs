//! Making objects in their final shape, where the instructions show what that is.

use super::{Lowering, Step};
use crate::front::neko::bytecode::instruction::Instruction::*;
use crate::front::neko::common::{Builtin, Fact};
use crate::ir::Value;
use tadka_abi::fields::{Key, MAX_SLOTS};
use tadka_abi::natives::neko::field_id;

const SET_PROTOTYPE: Key = field_id(b"objsetproto");
/// The most instructions from a `New` to the `$objsetproto` of its result that are looked at.
const LONGEST_INSTANTIATION: usize = 16;
/// A longer field of a literal is stored into an object that exists already.
const LONGEST_FIELD: usize = 200;

impl Lowering<'_, '_> {
    pub(super) fn new_object(&mut self, model: Value) -> Value {
        match self.instance_size().filter(|_| self.e.fact(model) == Some(Fact::Null)) {
            Some(size) => self.e.object_with_room(size.min(MAX_SLOTS) as u16),
            None => self.e.call_builtin(Builtin::known("new"), &[model]),
        }
    }

    /// How many fields a new object will get, if it is at once given a prototype that says so.
    fn instance_size(&self) -> Option<usize> {
        let upcoming = self.upcoming(LONGEST_INSTANTIATION);
        let [Push, AccStack(0), Push, AccGlobal(global), rest @ ..] = upcoming else { return None };
        let (paths, mut rest) = (&self.linkage.paths, rest);
        let mut prototype = paths.of_global(*global)?;
        while let [AccField(key), after @ ..] = rest {
            (prototype, rest) = (paths.of_field(prototype, *key)?, after);
        }

        rest.starts_with(&[Push, AccBuiltin(SET_PROTOTYPE)])
            .then(|| paths.declared_fields(prototype))?
    }

    /// Follows `AccGlobal` of a template. A literal goes on `New, Push`, then for each field
    /// `Push, ..., SetField, AccStack(0)`.
    pub(super) fn object_literal(&mut self, template: usize) -> Step<Value> {
        let keys = self.linkage.survey.templates[&template].clone();
        self.next += 1;
        let Some(ends) = self.straight_fields(&keys) else {
            let null = self.e.null();
            return Ok(self.e.object(&keys.iter().map(|&key| (key, null)).collect::<Vec<_>>()));
        };

        // Nothing looks at the two copies of the object on the stack until it is complete.
        let (stand_in, mut fields) = (self.e.null(), Vec::new());
        self.next += 1;
        self.machine.push(stand_in)?;
        self.machine.push(stand_in)?;

        for (key, end) in ends {
            self.next += 1;
            self.machine.set_accumulator(stand_in);
            while self.next < end {
                self.e.b.at(self.linkage.module.position(self.next));
                self.step()?;
            }

            let value = self.accumulator();
            self.name_function(value, None, key);
            fields.push((key, value));
            self.next += 2;
        }

        let object = self.e.object(&fields);
        self.machine.discard(2)?;
        self.machine.push(object)?;
        Ok(object)
    }

    /// The key and the index of each `SetField` of a literal, if they run in one straight line.
    fn straight_fields(&self, keys: &[Key]) -> Option<Vec<(Key, usize)>> {
        let (mut start, mut ends) = (self.next + 1, Vec::new());
        (self.upcoming(1) == [Push]).then_some(())?;
        for _ in keys {
            let (key, end) = self.field_end(start)?;
            ends.push((key, end));
            start = end + 2;
        }

        // They may come in any order, but must be just the template's.
        let (mut wanted, mut set): (Vec<_>, Vec<_>) =
            (keys.into(), ends.iter().map(|end| end.0).collect());
        wanted.sort_unstable();
        set.sort_unstable();
        (wanted == set).then_some(ends)
    }

    fn field_end(&self, start: usize) -> Option<(Key, usize)> {
        let (module, survey) = (self.linkage.module, &self.linkage.survey);
        let line = (start..module.code.len())
            .take(LONGEST_FIELD)
            .take_while(|&index| !survey.is_join[index]);

        // How many values lie above the two copies of the object.
        let mut above: usize = 0;
        for index in line {
            match module.code[index..] {
                [
                    Push,
                    AccNull | AccBool(_) | AccThis | AccInt(_) | AccStack(_) | AccGlobal(_)
                    | AccEnv(_) | AccBuiltin(_),
                    ..,
                ] if index == start => {}
                _ if index == start => return None,
                [SetField(key), AccStack(0), ..] if above == 0 => {
                    return (!survey.is_join[index + 1]).then_some((key, index));
                }
                [AccStack(from_top) | SetStack(from_top), ..]
                    if (above..above + 2).contains(&from_top) =>
                {
                    return None;
                }
                [Push, ..] => above += 1,
                _ => above = above.checked_sub(module.code[index].pops()?)?,
            }
        }
        None
    }
}
