//! Numbers written out in hanzi.

use super::decimal;
use crate::services::number::Decimal;
use alloc::{string::String, vec::Vec};

const DIGITS: [char; 10] = ['零', '一', '二', '三', '四', '五', '六', '七', '八', '九'];
/// For 10, 100 and 1000.
const SMALL_UNITS: [char; 3] = ['十', '百', '千'];
/// For each power of a myriad.
const LARGE_UNITS: [char; 12] =
    ['萬', '億', '兆', '京', '垓', '秭', '穰', '溝', '澗', '正', '載', '極'];
const FRACTIONS: [char; 12] =
    ['分', '釐', '毫', '絲', '忽', '微', '纖', '沙', '塵', '埃', '渺', '漠'];
const MYRIAD_DIGITS: usize = 4;

pub fn push_number(out: &mut String, number: f64) {
    if number < 0.0 {
        out.push('負');
    }
    if !number.is_finite() {
        return out.push_str(if number.is_nan() { "不可算數" } else { "無限大數" });
    }
    let (whole, fraction) = digits_of(number.abs());
    let has_whole = Writer { out, owes_zero: false }.whole(&whole);
    match fraction.iter().position(|&digit| digit != b'0') {
        Some(first) => {
            out.extend(has_whole.then_some('又'));
            let mut writer = Writer { out, owes_zero: false };
            for (&digit, unit) in fraction.iter().zip(FRACTIONS).skip(first) {
                writer.counted(&[digit], unit);
            }
        }
        None => out.extend((!has_whole).then_some(DIGITS[0])),
    }
}

/// Before the point and after it, rounded to the smallest fraction that has a name.
fn digits_of(size: f64) -> (Vec<u8>, Vec<u8>) {
    let shortest = Decimal::shortest(size);
    let (whole, fraction) = decimal::around_point(shortest.digits(), shortest.exponent);
    if fraction.len() <= FRACTIONS.len() {
        return (whole, fraction);
    }
    let rounded = decimal::fixed(size, FRACTIONS.len());
    let (whole, fraction) = rounded.split_once('.').expect("a fraction has a point");
    (whole.into(), fraction.into())
}

struct Writer<'a> {
    out: &'a mut String,
    /// Zeros have gone by since the last unit. One 零 stands for them if a digit follows.
    owes_zero: bool,
}

/// Each method says whether it wrote anything.
impl Writer<'_> {
    fn whole(&mut self, digits: &[u8]) -> bool {
        let (unit, places) = match digits.len() {
            0 => return false,
            1 => return self.digit(digits[0]),
            length @ ..=MYRIAD_DIGITS => (SMALL_UNITS[length - 2], length - 1),
            length => {
                let myriads = ((length - 1) / MYRIAD_DIGITS).min(LARGE_UNITS.len());
                (LARGE_UNITS[myriads - 1], myriads * MYRIAD_DIGITS)
            }
        };
        let (count, rest) = digits.split_at(digits.len() - places);
        self.counted(count, unit) | self.whole(rest)
    }

    fn counted(&mut self, count: &[u8], unit: char) -> bool {
        let is_written = self.whole(count);
        if is_written {
            self.out.push(unit);
            self.owes_zero = false;
        }
        is_written
    }

    fn digit(&mut self, digit: u8) -> bool {
        let is_zero = digit == b'0';
        if !is_zero {
            self.out.extend(self.owes_zero.then_some(DIGITS[0]));
            self.out.push(DIGITS[usize::from(digit - b'0')]);
        }
        self.owes_zero = is_zero;
        !is_zero
    }
}
