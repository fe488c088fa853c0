//! A date taken apart, and laid out as by GNU's `strftime` in the C locale.

use crate::services::number::IntText;
use crate::services::zone::{self, Period};
use alloc::vec::Vec;
use core::iter::repeat_n;
use jiff_core::Timestamp;
use jiff_core::civil::{Date, Time};
use jiff_core::tz::{Abbreviation, Offset};

/// The longest text that the reference has room for.
const MAX_LENGTH: usize = 126;
const SHORT_NAME: usize = 3;
const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];

pub struct Moment {
    pub date: Date,
    pub time: Time,
    instant: i32,
    period: Period,
}

/// What a conversion stands for.
enum Field<'a> {
    /// A number, its usual width, and what fills that.
    Number(i64, usize, u8),
    Word(&'a str),
    Layout(&'static str),
}

impl Moment {
    pub fn local(instant: i32) -> Moment {
        Moment::new(instant, zone::period_at(instant.into()))
    }

    pub fn universal(instant: i32) -> Moment {
        Moment::new(
            instant,
            Period { offset: 0, is_summer: false, name: Abbreviation::array("GMT") },
        )
    }

    fn new(instant: i32, period: Period) -> Moment {
        let reading = Timestamp::from_second(i64::from(instant) + i64::from(period.offset));
        let parts = reading.expect("32 bits of seconds are in range").to_datetime(Offset::UTC);
        Moment { date: parts.date(), time: parts.time(), instant, period }
    }

    /// `None` if the text is too long.
    pub fn format(&self, mut layout: &[u8]) -> Option<Vec<u8>> {
        let mut text = Vec::new();
        while let Some((&byte, mut rest)) = layout.split_first() {
            match (byte == b'%').then(|| self.convert(&mut rest)).flatten() {
                Some(field) => text.extend(field),
                // What is not a conversion stays as it is.
                None => text.extend_from_slice(&layout[..layout.len() - rest.len()]),
            }
            layout = rest;
        }
        (text.len() <= MAX_LENGTH).then_some(text)
    }

    /// Takes what follows a `%`: flags, a width, a modifier and a letter.
    fn convert(&self, rest: &mut &[u8]) -> Option<Vec<u8>> {
        let mut take = |set: &[u8]| {
            rest.split_off(..rest.iter().take_while(|byte| set.contains(byte)).count())
        };
        let (flags, digits, _) = (take(b"_-0^#")?, take(b"0123456789")?, take(b"EO"));
        let widen =
            |width: usize, digit: &u8| (width * 10 + usize::from(digit - b'0')).min(MAX_LENGTH + 1);
        let (width, letter) = (digits.iter().fold(0, widen), *rest.split_off_first()?);
        let (mut body, usual_width, usual_filler) = match self.field(letter)? {
            Field::Number(number, width, filler) => {
                (IntText::new().format(number).into(), width, filler)
            }
            Field::Word(word) => (Vec::from(word), 0, b' '),
            Field::Layout(layout) => (self.format(layout.as_bytes())?, 0, b' '),
        };
        match letter {
            b'p' | b'Z' if flags.contains(&b'#') => body.make_ascii_lowercase(),
            b'a' | b'A' | b'b' | b'B' | b'h' if flags.contains(&b'#') => {
                body.make_ascii_uppercase()
            }
            _ if letter != b'P' && flags.contains(&b'^') => body.make_ascii_uppercase(),
            _ => {}
        }
        let (filler, width) = match flags.iter().rfind(|flag| b"_-0".contains(flag)) {
            Some(b'-') => (b' ', width),
            Some(b'_') => (b' ', width.max(usual_width)),
            Some(_) => (b'0', width.max(usual_width)),
            None => (usual_filler, width.max(usual_width)),
        };
        let sign = (letter == b'z').then_some(if self.period.offset < 0 { b'-' } else { b'+' });
        Some(
            sign.into_iter()
                .chain(repeat_n(filler, width.saturating_sub(body.len())))
                .chain(body)
                .collect(),
        )
    }

    fn field(&self, letter: u8) -> Option<Field<'_>> {
        use Field::{Layout, Number, Word};
        let (date, time, week) = (self.date, self.time, self.date.to_iso_week_date());
        let [year, week_year, day_of_year] =
            [date.year(), week.year(), date.day_of_year()].map(i64::from);
        let [month, day, hour] = [date.month(), date.day(), time.hour()].map(i64::from);
        let weekday = i64::from(date.weekday().to_sunday_zero_offset());
        let (weekday_name, month_name) = (WEEKDAYS[weekday as usize], MONTHS[month as usize - 1]);
        let (hour_of_twelve, since_monday) = ((hour + 11) % 12 + 1, (weekday + 6) % 7);
        let offset_minutes = i64::from(self.period.offset.abs() / 60);
        let two_digits = |number| Number(number, 2, b'0');
        Some(match letter {
            b'a' => Word(&weekday_name[..SHORT_NAME]),
            b'A' => Word(weekday_name),
            b'b' | b'h' => Word(&month_name[..SHORT_NAME]),
            b'B' => Word(month_name),
            b'c' => Layout("%a %b %e %H:%M:%S %Y"),
            b'C' => two_digits(year / 100),
            b'd' => two_digits(day),
            b'D' | b'x' => Layout("%m/%d/%y"),
            b'e' => Number(day, 2, b' '),
            b'F' => Layout("%Y-%m-%d"),
            b'g' => two_digits(week_year % 100),
            b'G' => Number(week_year, 1, b'0'),
            b'H' => two_digits(hour),
            b'I' => two_digits(hour_of_twelve),
            b'j' => Number(day_of_year, 3, b'0'),
            b'k' => Number(hour, 2, b' '),
            b'l' => Number(hour_of_twelve, 2, b' '),
            b'm' => two_digits(month),
            b'M' => two_digits(time.minute().into()),
            b'n' => Word("\n"),
            b'p' => Word(if hour < 12 { "AM" } else { "PM" }),
            b'P' => Word(if hour < 12 { "am" } else { "pm" }),
            b'r' => Layout("%I:%M:%S %p"),
            b'R' => Layout("%H:%M"),
            b's' => Number(self.instant.into(), 1, b' '),
            b'S' => two_digits(time.second().into()),
            b't' => Word("\t"),
            b'T' | b'X' => Layout("%H:%M:%S"),
            b'u' => Number(since_monday + 1, 1, b'0'),
            b'U' => two_digits((day_of_year + 6 - weekday) / 7),
            b'V' => two_digits(week.week().into()),
            b'w' => Number(weekday, 1, b'0'),
            b'W' => two_digits((day_of_year + 6 - since_monday) / 7),
            b'y' => two_digits(year % 100),
            b'Y' => Number(year, 1, b'0'),
            b'z' => Number(offset_minutes / 60 * 100 + offset_minutes % 60, 4, b'0'),
            b'Z' => Word(self.period.name.as_str()),
            b'%' => Word("%"),
            _ => return None,
        })
    }
}
