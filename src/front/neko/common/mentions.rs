//! The names and strings in a program, which decide what it must carry.

use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Mentions {
    pub strings: BTreeSet<Vec<u8>>,
    pub fields: BTreeSet<Vec<u8>>,
    /// Without their `$`.
    pub builtins: BTreeSet<String>,
    /// The literal names given to `loadmodule`.
    pub modules: BTreeMap<Vec<u8>, Span>,
    /// Whether `loadmodule` is used in any other way.
    pub computes_module_names: bool,
}

impl Mentions {
    pub const LOAD_MODULE: &str = "loadmodule";

    pub fn has_builtin(&self, name: &str) -> bool {
        self.builtins.contains(name)
    }

    pub fn has_string(&self, text: &str) -> bool {
        self.strings.contains(text.as_bytes())
    }

    /// Whether the name is there as a field, or as a string that `$hash` could be given.
    pub fn has_name(&self, name: &str) -> bool {
        self.fields.contains(name.as_bytes()) || self.has_string(name)
    }

    /// Whether any string contains this text.
    pub fn has_word(&self, word: &str) -> bool {
        self.strings.iter().any(|text| text.windows(word.len()).any(|part| part == word.as_bytes()))
    }

    /// Whether a string is the name of a library, or starts with it as a primitive's name does.
    pub fn has_library(&self, name: &str) -> bool {
        let library =
            |text: &Vec<u8>| text.split(|&byte| byte == b'@').next() == Some(name.as_bytes());
        self.strings.iter().any(library)
    }

    /// Whether the strings hold a primitive's name, whole or cut after the name of its family.
    pub fn can_start_threads(&self) -> bool {
        let endings: [&[u8]; 3] = [b"thread_create", b"thread_", b"thread"];
        self.strings.iter().any(|text| endings.iter().any(|ending| text.ends_with(ending)))
    }
}
