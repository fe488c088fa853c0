//! The local time zone, from `TZ` or else the system's setting.
//!
//! An instant is the seconds since 1970 began in UTC. A clock reading is the same count, made from
//! the date and time that a local clock shows.

use super::env;
use crate::sys::{self, Global, global, paths};
use alloc::vec::Vec;
use core::cell::RefCell;
use jiff_core::Timestamp;
use jiff_core::tz::{Abbreviation, posix, tzif};

pub const SECONDS_PER_HOUR: i64 = 60 * 60;
pub const SECONDS_PER_DAY: i64 = 24 * SECONDS_PER_HOUR;

/// When summer time starts and ends, for a `TZ` that names it and does not say.
const DEFAULT_RULE: &[u8] = b",M3.2.0,M11.1.0";
/// How far from a date to look for summer or winter time, in weeks.
const SEASON_SEARCH: i64 = 450;

/// What the clocks are set to for a while.
#[derive(Clone)]
pub struct Period {
    /// Seconds east of Greenwich.
    pub offset: i32,
    pub is_summer: bool,
    pub name: Abbreviation,
}

enum Zone {
    Table(tzif::TimeZone),
    Rule(posix::TimeZone),
}

impl Zone {
    fn named(name: &[u8]) -> Option<Zone> {
        let name = name.strip_prefix(b":").unwrap_or(name);
        let database = env::get(b"TZDIR");
        let folder = if name.starts_with(b"/") {
            b""
        } else {
            database.as_deref().unwrap_or(paths::ZONE_DATABASE)
        };
        let file = sys::read_file(&[folder, b"/", name].concat()).ok();
        let table = file.and_then(|file| tzif::TimeZone::parse(&file).ok());
        let rule = |suffix| posix::TimeZone::parse([name, suffix].concat()).ok().map(Zone::Rule);
        table.map(Zone::Table).or_else(|| rule(b"")).or_else(|| rule(DEFAULT_RULE))
    }

    fn period_at(&self, instant: Timestamp) -> Period {
        let info = match self {
            Zone::Table(table) => table.to_offset_info(instant),
            Zone::Rule(rule) => rule.to_offset_info(instant),
        };
        let (offset, is_summer) = (info.offset().seconds(), info.dst().is_dst());
        Period { offset, is_summer, name: info.into_abbreviation() }
    }
}

/// The zone is UTC if it cannot be read.
pub fn period_at(instant: i64) -> Period {
    static LAST_READ: Global<RefCell<(Vec<u8>, Option<Zone>)>> =
        global!(RefCell::new((Vec::new(), None)));
    let (setting, mut last) = (env::get(b"TZ"), LAST_READ.borrow_mut());
    let name = setting.as_deref().unwrap_or(paths::LOCAL_ZONE);
    if last.0 != name {
        *last = (name.into(), Zone::named(name));
    }
    let nearest = if instant < 0 { Timestamp::MIN } else { Timestamp::MAX };
    match &last.1 {
        Some(zone) => zone.period_at(Timestamp::from_second(instant).unwrap_or(nearest)),
        None => Period { offset: 0, is_summer: false, name: Abbreviation::array("UTC") },
    }
}

/// The seconds that local clocks are ahead of UTC at an instant.
pub fn offset_at(instant: i64) -> i32 {
    period_at(instant).offset
}

/// The instant of a clock reading. Where the clocks change, the earlier setting decides.
pub fn instant_of(reading: i64) -> i64 {
    let [earlier, later] = [-SECONDS_PER_DAY, SECONDS_PER_DAY]
        .map(|distance| reading - i64::from(offset_at(reading + distance)));
    let shows_reading = |instant| instant + i64::from(offset_at(instant)) == reading;
    if shows_reading(earlier) || !shows_reading(later) { earlier } else { later }
}

/// The instant of a reading from a clock that keeps summer time, or does not, whatever the date.
pub fn instant_in_season(reading: i64, is_summer: bool) -> i64 {
    let instant = instant_of(reading);
    let weeks = (0..SEASON_SEARCH).flat_map(|week| [-week, week]);
    let mut periods = weeks.map(|week| period_at(instant + week * 7 * SECONDS_PER_DAY));
    match periods.find(|period| period.is_summer == is_summer) {
        Some(period) => reading - i64::from(period.offset),
        None if is_summer => instant - SECONDS_PER_HOUR,
        None => instant + SECONDS_PER_HOUR,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 01:00 UTC on 28 March and on 31 October 2021.
    const SPRING: i64 = 1_616_893_200;
    const AUTUMN: i64 = 1_635_642_000;

    #[test]
    fn readings_around_a_change_of_the_clocks() {
        env::set(b"TZ", Some(b"CET-1CEST,M3.5.0,M10.5.0/3"));
        assert_eq!([SPRING - 1, SPRING, AUTUMN].map(offset_at), [3600, 7200, 3600]);
        assert_eq!(instant_of(SPRING + 5400), SPRING + 1800, "02:30 is skipped");
        assert_eq!(instant_of(AUTUMN + 5400), AUTUMN - 1800, "02:30 comes twice");
        assert_eq!(instant_in_season(AUTUMN + 5400, false), AUTUMN + 1800);
    }

    #[test]
    fn an_unknown_zone_is_utc() {
        env::set(b"TZ", Some(b"No/Such_Place"));
        assert_eq!((offset_at(i64::MIN), period_at(0).name.as_str()), (0, "UTC"));
    }
}
