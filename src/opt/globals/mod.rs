//! What can be done about globals, given that `main` runs once.

mod overwritten;
mod promote;
mod timeline;

pub use promote::promote;

use super::Optimiser;

pub fn run(optimiser: &mut Optimiser) {
    optimiser.facts.refresh(optimiser.program);
    overwritten::run(optimiser.program, &optimiser.facts);
    for (id, &is_set) in timeline::set_before_use(optimiser.program, &optimiser.facts).iter() {
        optimiser.facts.globals[id].is_set_before_use = is_set;
    }
    promote(optimiser.program, &optimiser.facts);
}
