//! The arrays and objects that a walk over a value is inside of, by which it notices a cycle.

use crate::{Result, Value, check_stack};
use hashbrown::HashMap;

/// So many levels are searched one by one, and need no allocation.
const SHALLOW: usize = 16;

pub struct Ancestors {
    depth: usize,
    shallow: [Value; SHALLOW],
    /// The others, with their depths.
    deep: HashMap<Value, usize>,
}

impl Ancestors {
    pub fn new() -> Ancestors {
        Ancestors { depth: 0, shallow: [Value::NULL; SHALLOW], deep: HashMap::new() }
    }

    /// How many ancestors lie inside a value, if it is one of them.
    pub fn levels_out(&self, value: Value) -> Option<usize> {
        let shallow = self.shallow.iter().take(self.depth).position(|&ancestor| ancestor == value);
        shallow.or_else(|| self.deep.get(&value).copied()).map(|depth| self.depth - 1 - depth)
    }

    /// Walks the content of a value.
    pub fn inside(
        &mut self,
        value: Value,
        walk: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        check_stack()?;
        match self.shallow.get_mut(self.depth) {
            Some(place) => *place = value,
            None => _ = self.deep.insert(value, self.depth),
        }
        self.depth += 1;
        walk(self)?;
        self.depth -= 1;
        if self.depth >= SHALLOW {
            self.deep.remove(&value);
        }
        Ok(())
    }
}
