//! wenyan programs.

mod library;
mod mixed;
mod numeric;
pub mod reference;

use crate::mode::Mode;
use crate::{Family, Language};

pub const LANGUAGE: Language = Language {
    name: "wenyan",
    extension: "wy",
    families: &[
        Family { name: "mixed", grammar: &[mixed::GRAMMAR], sizes: 1700..3000 },
        Family { name: "numeric", grammar: &[numeric::GRAMMAR], sizes: 1200..2400 },
        Family {
            name: "library",
            grammar: &[numeric::GRAMMAR, library::GRAMMAR],
            sizes: 1200..2400,
        },
    ],
    modes: &[(Mode::WenyanCore, 0, 1)],
};
