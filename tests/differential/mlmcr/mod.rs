//! mlmcr programs, and the model that says what they must print.

mod library;
mod mixed;
mod model;
mod numeric;

use crate::mode::Mode;
use crate::{Family, Language};

pub const LANGUAGE: Language = Language {
    name: "mlmcr",
    extension: "mlmcr",
    families: &[
        Family { name: "mixed", grammar: &[mixed::GRAMMAR], sizes: 1700..3000 },
        Family { name: "numeric", grammar: &[mixed::GRAMMAR, numeric::GRAMMAR], sizes: 1200..2400 },
        Family { name: "library", grammar: &[mixed::GRAMMAR, library::GRAMMAR], sizes: 1700..3000 },
    ],
    modes: &[(Mode::Model(model::interpret), 0, 1)],
};
