//! The Chinese calendar from 1920 to 2120.
//!
//! Months and leap months come at nearly even steps, so each is stored as a *figure*: how far it
//! lies from an even step. The figures are those of the table 曆表 of wenyan 0.4.0, which were
//! computed from the times of new moons and solar terms.

use crate::lang::wenyan::convert::number;
use crate::lang::wenyan::error::raise;
use crate::services::zone;
use crate::{List, Result, Value};

/// Events that come nearly every `span / count` units.
struct Series {
    span: i64,
    count: i64,
    /// How much earlier than an even step they are reckoned from.
    lead: i64,
    first: i64,
    length: usize,
    figure: fn(usize) -> i64,
}

/// The first day of each month.
const MONTHS: Series =
    Series { span: 25101, count: 850, lead: 1, first: 57105, length: 2486, figure: month_figure };
/// The number of each leap month among all months.
const LEAPS: Series = Series {
    span: 3157,
    count: 94,
    lead: 27,
    first: 1701,
    length: LEAP_FIGURES.len(),
    figure: |index| LEAP_FIGURES[index].into(),
};
const MONTHS_PER_YEAR: i64 = 12;

impl Series {
    fn at(&self, number: i64) -> Option<i64> {
        let index = usize::try_from(number - self.first).ok().filter(|&i| i < self.length)?;
        let even_step = (number * self.span + self.count - 1) / self.count;
        Some(even_step - self.lead + (self.figure)(index))
    }

    /// The number of the event whose even step is nearest.
    fn nearest(&self, time: i64) -> i64 {
        (2 * (time + self.lead) * self.count + self.span) / (2 * self.span)
    }

    fn figures(&self) -> List {
        (0..self.length).map(self.figure).map(Value::int).collect()
    }
}

fn month_figure(index: usize) -> i64 {
    const BITS: usize = 2;
    const PER_WORD: usize = u64::BITS as usize / BITS;
    ((MONTH_FIGURES[index / PER_WORD] >> (index % PER_WORD * BITS)) % (1 << BITS)) as i64 - 1
}

pub fn month_figures() -> List {
    MONTHS.figures()
}

pub fn leap_figures() -> List {
    LEAPS.figures()
}

pub fn lunar_date(day: Value) -> Result<List> {
    date_of(i64::from(number(day)? as i32)).ok_or_else(|| raise("越界", ""))
}

fn date_of(day: i64) -> Option<List> {
    let nearest = MONTHS.nearest(day);
    let month = nearest - i64::from(day < MONTHS.at(nearest)?);
    let nearest = LEAPS.nearest(month);
    let is_ahead = LEAPS.at(nearest).map_or(nearest >= LEAPS.first, |leap| month < leap);
    let leaps = nearest - i64::from(is_ahead);
    let (year, in_year) =
        ((month - leaps) / MONTHS_PER_YEAR, (month - leaps) % MONTHS_PER_YEAR + 1);
    let is_leap = LEAPS.at(leaps) == Some(month);
    let in_year = if is_leap { Value::float(in_year as f64 + 0.5) } else { in_year.into() };
    Some(List::new(&[year.into(), in_year, (day - MONTHS.at(month)? + 1).into(), month.into()]))
}

/// Whole minutes, in seconds, as JavaScript reckons it.
pub fn zone_offset(time: Value) -> Result {
    const LAST_DATE: f64 = 8.64e12;
    const MINUTE: i32 = 60;
    let time = Some(libm::floor(number(time)?)).filter(|time| time.abs() <= LAST_DATE);
    let offset = time.map(|time| zone::offset_at(time as i64) / MINUTE * MINUTE);
    Ok(offset.map_or(Value::float(f64::NAN), Value::int32))
}

/// Two bits a month, from the low end of each word: its figure plus one.
#[rustfmt::skip]
const MONTH_FIGURES: [u64; 78] = [
    0x9A9A5566AA5159AA, 0x559AA655566A9955, 0x5566AA65556AA995, 0xA9A5566AA5159AA9,
    0x55AAA55566A99559, 0x566AA66555AAA995, 0x9A5566AA5559AA99, 0x5AAA55566E99559A,
    0x6666665559AA9955, 0xA5566A6559999995, 0xAAA55566E99559A9, 0x666A65559AA99555,
    0x6566665599999996, 0xAA55566A9955999A, 0x66AA5559AAA9555A, 0x6666665999999966,
    0xA55566A9955999A6, 0x6AA5519AAA9555AA, 0x6666659999A99656, 0x55566A9955999A66,
    0xAA5519AA99555AAA, 0x5666A9559AA96566, 0x5566AA995599AA65, 0xA5519AA99556AAA6,
    0x66AA9559AA95566A, 0x556AA995559AA655, 0x5559AA995566AA65, 0x6AA9559AA95566AA,
    0x55AAA95559AA6556, 0x5599A9995666A665, 0xAA9559A996566AA6, 0x5AAA95559AA65566,
    0x59999995666AA655, 0xA9559A9966666665, 0xAAA95559BA65566A, 0x9999995666AA6555,
    0x9559999666666655, 0xAA95559AA655666A, 0x99AA95566AAA555A, 0x959999A666666659,
    0xA95559AA655666A9, 0x9AA95566AA6515AA, 0x95999A6656666595, 0x95559AA655666A99,
    0xAA95566AA6555AAA, 0x5599AA5566AA5559, 0x9555AA665566AA99, 0xA95566AA6555AAA9,
    0x599AA5566AA9559A, 0x5566AA65556AA995, 0x95566AA65559AA99, 0x9AAA5566AA9559AA,
    0x566AAA5556AA9955, 0x56666A655599A999, 0xAAA5566A69559AA9, 0x66AAA5556AA99559,
    0x66666665599AA995, 0xAA55666699599999, 0x6AAA5556AA995599, 0x6666665599AA9956,
    0xA556666999999996, 0xAAA5556AA995599A, 0x5666A5559AA99466, 0x656666A9999999A6,
    0xAA5556AA995599AA, 0x66AA5555AA99466A, 0x65666A9955999A65, 0xA5556AA995559AA6,
    0x6AA5559AA99466AA, 0x5566AA9559A9A555, 0x5555AA999555AAA6, 0xAA5559AA99566AAA,
    0x566AA9559AAA5566, 0x5559AA99555AAA65, 0xA5959AA995666A66, 0x66AA9559A9A5566A,
    0x559AA99556AAA655, 0x0000099956666666,
];

#[rustfmt::skip]
const LEAP_FIGURES: [i8; 75] = [
    -3, -1, 1, 2, -2, 0, 2, -3, 0, 1, 2, -1, 0, 2, -2, -1, 1, 3, -1, 0, 3, -2, -1, 1, -2,
    -2, 0, 1, -2, -2, 1, 2, -1, 0, 2, -1, -1, 1, 2, -3, 0, 1, 1, -1, 1, 2, -2, 0, 1, -2,
    -1, 0, 3, -2, 0, 2, -3, -1, 0, 3, -2, 0, 2, -3, -1, 0, 2, -2, -1, 2, -2, -1, 0, 3, -2,
];
