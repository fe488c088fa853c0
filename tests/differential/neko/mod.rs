//! Neko programs.

mod classes;
mod library;
mod mixed;
mod numeric;
mod objects;
mod threads;

use crate::mode::Mode;
use crate::{Family, Language};

pub const LANGUAGE: Language = Language {
    name: "neko",
    extension: "neko",
    families: &[
        Family { name: "mixed", grammar: &[mixed::GRAMMAR], sizes: 1700..3000 },
        Family { name: "numeric", grammar: &[numeric::GRAMMAR], sizes: 900..2000 },
        Family { name: "objects", grammar: &[objects::GRAMMAR], sizes: 1700..3000 },
        Family {
            name: "classes",
            grammar: &[objects::GRAMMAR, classes::GRAMMAR],
            sizes: 1900..3200,
        },
        Family {
            name: "library",
            grammar: &[numeric::GRAMMAR, library::GRAMMAR],
            sizes: 1100..2400,
        },
        Family {
            name: "threads",
            grammar: &[numeric::GRAMMAR, threads::GRAMMAR],
            sizes: 1000..2400,
        },
    ],
    modes: &[(Mode::NekoVm, 0, 1), (Mode::Bytecode, 3, 4)],
};
