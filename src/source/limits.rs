//! The bounds that keep any input from exhausting the compiler. `docs/limits.md` lists them.

use super::{Diagnostic, Result, Span};

pub struct Limit {
    pub most: usize,
    /// What has gone wrong past the limit.
    fault: &'static str,
    unit: &'static str,
}

pub const SOURCE_SIZE: Limit =
    Limit { most: 64 << 20, fault: "the program is too large", unit: "bytes of source" };

/// Of brackets, blocks and operators: anything that a front end recurses on.
pub const NESTING: Limit =
    Limit { most: 10_000, fault: "this is nested too deeply", unit: "levels of nesting" };

pub const IMPORT_DEPTH: Limit =
    Limit { most: 200, fault: "imports are nested too deeply", unit: "levels of import" };

pub const MACRO_EXPANSIONS: Limit =
    Limit { most: 1_000_000, fault: "macros keep expanding", unit: "expansions in a file" };

pub const MACRO_GROWTH: Limit =
    Limit { most: 16 << 20, fault: "macros keep expanding", unit: "bytes added to a file" };

/// A pattern of several lines is tried again from some lines before each expansion.
pub const MACRO_REREADING: Limit = Limit {
    most: 64 << 20,
    fault: "macros keep expanding",
    unit: "characters read again in a file",
};

/// The stack that a front end runs on: 50 KB for each level of [`NESTING`].
pub const FRONT_END_STACK: usize = 512 << 20;

impl Limit {
    pub fn check(&self, amount: usize, span: Span) -> Result<()> {
        if amount <= self.most { Ok(()) } else { Err(self.exceeded().or_at(span)) }
    }

    pub fn exceeded(&self) -> Diagnostic {
        Diagnostic::unplaced(self.fault).note(format!("The limit is {} {}.", self.most, self.unit))
    }
}
