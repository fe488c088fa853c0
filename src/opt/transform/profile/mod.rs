//! Adds the probes that make a profile, or puts what a profile has seen into the code.
//!
//! Both happen at the same point of the pipeline, so they agree on the [`sites`]. A profile gives
//! only hints and frequencies, which no pass relies on without a test: it cannot change a result.
//!
//! ```text
//! v3 = get_field .x v2       v3 = get_field .x v2       v3 = get_field .x v2
//!                            probe #71 v3               v4 = expect.float v3
//! ```

mod hints;
mod sites;

use super::simplify::{self, clean};
use crate::ir::{BlockId, Constant, Frequency, Function, Inst, Op, ssa};
use crate::opt::analysis::facts::Facts;
use crate::opt::analysis::size;
use crate::opt::optimiser::{Measured, Optimiser};
use crate::opt::profile::{Profile, Profiling};
use hints::Hints;
use sites::Site;

pub fn run(optimiser: &mut Optimiser) {
    match optimiser.profiling {
        Profiling::Off => {}
        Profiling::Generate => {
            let sites = sites::of_program(optimiser.program);
            optimiser.each_function(|function, context| add_probes(function, &sites[context.id]));
        }
        Profiling::Use(profile) => apply(optimiser, profile),
    }
}

fn add_probes(function: &mut Function, sites: &[Site]) {
    for site in sites.iter().rev() {
        let [null, result] = [(); 2].map(|()| function.new_value());
        let constant = Inst::new(null, Op::Const(Constant::Null), &[], None);
        let probe = Inst::new(result, Op::Probe(site.key), &[site.value.unwrap_or(null)], None);
        function.blocks[site.block].insts.splice(site.index..site.index, [constant, probe]);
    }
}

fn apply(optimiser: &mut Optimiser, profile: &Profile) {
    let sites = sites::of_program(optimiser.program);
    let functions = optimiser.program.functions.iter();
    let work = functions.map(|(id, function)| work_done(function, &sites[id], profile)).collect();
    let fitting: f64 = sites.items().iter().flatten().map(|site| profile.count(site.key)).sum();
    optimiser.measured = Some(Measured { work, fit: fitting / profile.total().max(1.0) });

    let hints = Hints::new(&optimiser.program.shapes, &sites);
    optimiser.each_function(|function, context| {
        let sites = &sites[context.id];
        if sites.first().is_some_and(|entry| profile.count(entry.key) > 0.0) {
            annotate(function, sites, profile, &hints, context.facts);
        }
    });
}

/// How many of its own instructions a function ran. None if it did not run.
fn work_done(function: &Function, sites: &[Site], profile: &Profile) -> Option<f64> {
    let counters = sites.iter().filter(|site| site.value.is_none());
    let size_of = |id: BlockId| 1 + size::of_blocks([&function.blocks[id]]);
    let work: f64 = counters.map(|site| profile.count(site.key) * size_of(site.block) as f64).sum();
    (work > 0.0).then_some(work)
}

fn annotate(
    function: &mut Function,
    sites: &[Site],
    profile: &Profile,
    hints: &Hints,
    facts: &Facts,
) {
    for site in sites.iter().rev() {
        let Some(value) = site.value else {
            if profile.count(site.key) == 0.0 {
                function.blocks[site.block].frequency = Frequency::Cold;
            }
            continue;
        };

        // The hints define the value again, and SSA form then gives later uses the last of them.
        let expect = |hint| Inst::new(value, Op::Expect(hint), &[value], None);
        let insts = hints.of(profile.at(site.key)).into_iter().map(expect);
        function.blocks[site.block].insts.splice(site.index..site.index, insts);
    }
    ssa::repair(function);
    clean::spread_cold(function);
    simplify::function(function, facts);
}
