//! What runs of a program have counted, and what a build does about profiles.

use rustc_hash::FxHashMap;
use tadka_abi::profile::{self, Fault, Seen};

#[derive(Clone, Copy)]
pub enum Profiling<'a> {
    Off,
    /// The executable is to make a profile.
    Generate,
    Use(&'a Profile),
}

pub struct Profile(FxHashMap<u64, Vec<(Seen, u64)>>);

impl Profile {
    pub fn read(file: &[u8]) -> Result<Profile, Fault> {
        let mut sites: FxHashMap<u64, Vec<_>> = FxHashMap::default();
        profile::read(file, |row| sites.entry(row.site).or_default().push((row.seen, row.count)))?;
        Ok(Profile(sites))
    }

    /// What was seen at a site, and how often.
    pub(super) fn at(&self, site: u64) -> &[(Seen, u64)] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }

    pub(super) fn count(&self, site: u64) -> f64 {
        self.at(site).iter().map(|&(_, count)| count as f64).sum()
    }

    pub(super) fn total(&self) -> f64 {
        self.0.values().flatten().map(|&(_, count)| count as f64).sum()
    }
}
