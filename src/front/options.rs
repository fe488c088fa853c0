//! What the command line can change about a language.

#[derive(Clone, Default, Debug)]
pub struct Options {
    /// Makes wenyan print numbers and booleans as digits and English.
    pub no_output_hanzi: bool,
}
