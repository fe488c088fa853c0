//! Making objects in their final shape, where the instructions show what that is.

use super::{Lowering, Step};
use crate::front::neko::bytecode::instruction::Instruction::*;

use crate::ir::Value;
use tadka_abi::fields::Key;

/// A longer field of a literal is stored into an object that exists already.
const LONGEST_FIELD: usize = 200;

impl Lowering<'_, '_> {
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
