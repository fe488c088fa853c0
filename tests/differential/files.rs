//! Programs of several files, held in one text: a line `=== NAME` starts each further file.

use std::collections::BTreeMap;

/// The text of each file, by its name.
pub type Modules<'a> = BTreeMap<&'a str, &'a str>;

/// Gives the main file, and the others.
pub fn split(program: &str) -> (&str, Modules<'_>) {
    let mut parts = program.split("\n=== ");
    let main = parts.next().unwrap_or_default();
    (main, parts.map(|part| part.split_once('\n').unwrap_or((part, ""))).collect())
}
