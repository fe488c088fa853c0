//! Makes a true profile into one that the program will contradict.

use std::fs;
use std::path::Path;
pub use tadka_abi::profile::DEFAULT_PATH;
use tadka_abi::profile::{self, Row};

/// Drops some rows, so that code which runs seems cold, and moves what others saw to the wrong site.
pub fn falsify(path: &Path) -> Result<(), String> {
    let file = fs::read(path).map_err(|error| format!("there is no profile: {error}"))?;
    let mut rows = Vec::new();
    profile::read(&file, |row| rows.push(row)).map_err(|fault| format!("the file {fault}"))?;

    let falsified = rows.iter().enumerate().filter_map(|(index, &row)| match index % 11 {
        0 => None,
        5 => Some(Row { seen: rows[index / 2].seen, ..row }),
        _ => Some(row),
    });
    let mut file = Vec::new();
    profile::write(falsified, |part| file.extend_from_slice(part));
    fs::write(path, file).map_err(|error| error.to_string())
}
