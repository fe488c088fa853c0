//! What can be done about globals, given that `main` runs once.
//!
//! A global that is set before any read need not count its initial value among its kinds, so that
//! `f = function...; f()` is later proven to be a direct call.

mod overwritten;

pub use overwritten::drop_overwritten_stores;

use super::promote;
use crate::opt::analysis::set_before_use;
use crate::opt::optimiser::Optimiser;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.refresh();
    drop_overwritten_stores(optimiser);

    for (id, &is_set) in set_before_use::globals(optimiser.program, &optimiser.facts).iter() {
        optimiser.program.globals[id].is_set_before_use |= is_set;
    }
    promote::run(optimiser);
}
