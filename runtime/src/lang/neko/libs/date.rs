//! `date_`: a date is an int, the seconds since 1970 began.

use super::calendar::Moment;
use super::support::{OrRefuse, Text};
use crate::lang::neko::arguments::{Checked, Int31, require};
use crate::lang::neko::errors::failure;
use crate::lang::neko::objects::object_of;
use crate::services::zone::{self, SECONDS_PER_DAY, SECONDS_PER_HOUR};
use crate::sys::clock;
use crate::{Heap, Object, Str};
use jiff_core::civil::Date;

const DEFAULT_FORMAT: &[u8] = b"%Y-%m-%d %H:%M:%S";

fn date_now() -> i32 {
    clock::wall_time().as_secs() as i32
}

fn date_new(heap: &Heap, text: Option<Str>) -> Checked<i32> {
    const DAY_AND_TIME: usize = "YYYY-MM-DD hh:mm:ss".len();
    const DAY: usize = "YYYY-MM-DD".len();
    const TIME: usize = "hh:mm:ss".len();
    let Some(text) = text.map(|text| &heap[text]) else { return Ok(date_now()) };
    let instant = match text.len() {
        DAY => {
            let [year, month, day] = scan(text, [4, 2, 2], b"--");
            zone::instant_of(midnight(year, month, day)?)
        }
        DAY_AND_TIME => {
            let [year, month, day, hour, minute, second] = scan(text, [4, 2, 2, 2, 2, 2], b"-- ::");
            zone::instant_of(midnight(year, month, day)? + seconds(hour, minute, second))
        }
        TIME => {
            let [hour, minute, second] = scan(text, [2; 3], b"::");
            seconds(hour, minute, second)
        }
        _ => return Err(failure(&[b"Invalid date format : ", text]).into()),
    };
    Ok(instant as i32)
}

/// Reads numbers as `sscanf` does: from the first that does not fit, they are zero.
fn scan<const COUNT: usize>(
    mut text: &[u8],
    widths: [usize; COUNT],
    separators: &[u8],
) -> [i32; COUNT] {
    let mut numbers = [0; COUNT];
    for (index, width) in widths.into_iter().enumerate() {
        text = text.trim_ascii_start();
        let parse = |length| {
            Some((str::from_utf8(text.get(..length)?).ok()?.parse().ok()?, &text[length..]))
        };
        let Some((number, rest)) = (1..=width).rev().find_map(parse) else { break };
        numbers[index] = number;
        text = match (separators.get(index), rest) {
            (Some(b' '), _) => rest,
            (Some(separator), [first, after @ ..]) if first == separator => after,
            _ => break,
        };
    }
    numbers
}

/// The clock reading at which a day starts. Months and days may be out of their ranges.
fn midnight(year: i32, month: i32, day: i32) -> Checked<i64> {
    let year = i16::try_from(year + (month - 1).div_euclid(12)).ok().or_refuse()?;
    let first = Date::new(year, (month - 1).rem_euclid(12) as i8 + 1, 1).ok().or_refuse()?;
    Ok(i64::from(first.to_unix_epoch_day().day() + day - 1) * SECONDS_PER_DAY)
}

fn seconds(hour: i32, minute: i32, second: i32) -> i64 {
    i64::from(hour) * SECONDS_PER_HOUR + i64::from(minute) * 60 + i64::from(second)
}

/// Changes the local clock reading of a date. The clock stays in summer time, or out of it.
fn reset(date: i32, change: impl FnOnce(i64) -> i64) -> Checked<i32> {
    let period = zone::period_at(date.into());
    let reading = change(i64::from(date) + i64::from(period.offset));
    let instant = zone::instant_in_season(reading, period.is_summer);
    require(instant != -1).map(|()| instant as i32)
}

fn date_set_hour(date: i32, hour: Int31, minute: Int31, second: Int31) -> Checked<i32> {
    let time = seconds(hour.0, minute.0, second.0);
    reset(date, |reading| reading - reading.rem_euclid(SECONDS_PER_DAY) + time)
}

fn date_set_day(date: i32, year: Int31, month: Int31, day: Int31) -> Checked<i32> {
    let start = midnight(year.0, month.0, day.0)?;
    reset(date, |reading| start + reading.rem_euclid(SECONDS_PER_DAY))
}

fn format(moment: Moment, format: Option<Text>) -> Checked<Str> {
    let text = moment.format(format.as_ref().map_or(DEFAULT_FORMAT, |format| &format.0));
    text.filter(|text| !text.is_empty()).map(Str::new).or_refuse()
}

fn date_format(date: i32, layout: Option<Text>) -> Checked<Str> {
    format(Moment::local(date), layout)
}

fn date_utc_format(date: i32, layout: Option<Text>) -> Checked<Str> {
    format(Moment::universal(date), layout)
}

fn day_of(Moment { date, .. }: Moment) -> Object {
    let [year, month, day] = [date.year(), date.month().into(), date.day().into()].map(i32::from);
    object_of(&[("y", year.into()), ("m", month.into()), ("d", day.into())])
}

fn hour_of(Moment { time, .. }: Moment) -> Object {
    let [hour, minute, second] = [time.hour(), time.minute(), time.second()].map(i32::from);
    object_of(&[("h", hour.into()), ("m", minute.into()), ("s", second.into())])
}

fn date_get_day(date: i32) -> Object {
    day_of(Moment::local(date))
}

fn date_get_utc_day(date: i32) -> Object {
    day_of(Moment::universal(date))
}

fn date_get_hour(date: i32) -> Object {
    hour_of(Moment::local(date))
}

fn date_get_utc_hour(date: i32) -> Object {
    hour_of(Moment::universal(date))
}

fn date_get_tz(date: i32) -> i32 {
    zone::offset_at(date.into()) / 60
}

/// Dates are always in the C locale.
fn set_time_locale(Text(name): Text) -> bool {
    matches!(&name[..], b"" | b"C" | b"POSIX" | b"C.UTF-8" | b"C.utf8")
}

primitives!("std":
    date_now(), date_new(text), date_format(date, layout), date_utc_format(date, layout),
    date_set_hour(date, hour, minute, second), date_set_day(date, year, month, day),
    date_get_day(date), date_get_utc_day(date), date_get_hour(date), date_get_utc_hour(date),
    date_get_tz(date), set_time_locale(name),
);
