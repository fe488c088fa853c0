//! How each block is compiled, given its function's tier and how often it runs.

use crate::ir::{Block, Frequency, Function, Tier};

/// How much code an operation gets, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Style {
    /// Every usual case is inline, and a slow path disturbs no register.
    Fastest,
    /// Operations on ints are inline. The rest call the runtime, and so does a slow path.
    Fast,
    /// Whatever is not proven is a call of the runtime.
    Small,
}

impl Style {
    pub fn of(function: &Function, block: &Block) -> Style {
        match block.frequency {
            _ if function.tier == Tier::Compact => Style::Small,
            Frequency::Hot if function.tier == Tier::Optimised => Style::Fastest,
            Frequency::Hot | Frequency::Warm => Style::Fast,
            Frequency::Once | Frequency::Cold => Style::Small,
        }
    }
}

/// Whether a block goes after the rest of its function, so that the usual path needs no jumps.
pub fn is_out_of_line(block: &Block) -> bool {
    block.frequency.is_unusual()
}
