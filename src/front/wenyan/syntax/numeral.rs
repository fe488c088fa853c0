//! Reads a number that is written in hanzi.
//!
//! It goes from the last character to the first, since a unit scales what comes before it. The
//! digits are gathered exactly, and rounded once at the end.

use Sign::*;

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Digit(u8),
    /// 零: a digit, or the mark of places left out.
    Zero,
    /// 十, 百, 萬 and so on, by their power of ten.
    Unit(i64),
    /// 分, 釐 and so on, likewise.
    Fraction(i64),
    Point,
    /// 又, between a whole number and what is added to it.
    And,
}

const MINUS: char = '負';

fn sign(c: char) -> Option<Sign> {
    const MYRIAD_DIGITS: i64 = 4;
    let rank = |among: &str| among.chars().position(|other| other == c).map(|index| index as i64);
    match c {
        '零' => Some(Zero),
        '·' => Some(Point),
        '又' => Some(And),
        _ => (rank("〇一二三四五六七八九").map(|digit| Digit(digit as u8)))
            .or_else(|| rank("十百千").map(|rank| Unit(rank + 1)))
            .or_else(|| {
                rank("萬億兆京垓秭穰溝澗正載極").map(|rank| Unit((rank + 1) * MYRIAD_DIGITS))
            })
            .or_else(|| rank("分釐毫絲忽微纖沙塵埃渺漠").map(|rank| Fraction(-rank - 1))),
    }
}

pub fn is_numeral(c: char) -> bool {
    !c.is_ascii() && (c == MINUS || sign(c).is_some())
}

/// The nearest double, unless the numeral is malformed.
pub fn value(numeral: &str) -> Option<f64> {
    let unsigned = numeral.trim_start_matches(MINUS);
    let signs: Vec<Sign> = unsigned.chars().map(sign).collect::<Option<_>>()?;

    let mut reader = Reader::default();
    for (index, &sign) in signs.iter().enumerate().rev() {
        let before = index.checked_sub(1).map(|index| signs[index]);
        reader.read(before, sign, signs.get(index + 1).copied())?;
    }

    let digits: String = reader.digits.iter().rev().map(|digit| char::from(b'0' + digit)).collect();
    let size: f64 = format!("{digits}e{}", reader.place - digits.len() as i64).parse().ok()?;
    let is_negative = numeral.matches(MINUS).count() % 2 == 1;
    Some(if is_negative { -size } else { size })
}

#[derive(Default)]
struct Reader {
    /// Lowest first.
    digits: Vec<u8>,
    /// The power of ten of the next digit.
    place: i64,
    /// The units that scale the next digit, outermost first, and their sum.
    units: Vec<i64>,
    scale: i64,
}

impl Reader {
    fn read(&mut self, before: Option<Sign>, sign: Sign, after: Option<Sign>) -> Option<()> {
        match (sign, after) {
            (And, Some(And)) | (Point | Fraction(_), Some(Fraction(_))) => return None,
            (Fraction(_), _) if before.is_none() => return None,
            (And, _) => {}
            (Point, _) => self.restart_at(0)?,
            (Fraction(power), _) => self.restart_at(power)?,
            (Unit(power), _) => self.unit(before, power, after == Some(And))?,
            (Zero, Some(Unit(power))) => self.zero_before_unit(before, power)?,
            (Zero | Digit(_), _) => {
                if after == Some(And) {
                    (self.units, self.scale) = (vec![0], 0);
                    self.pad()?;
                }
                self.push(if let Digit(digit) = sign { digit } else { 0 });
            }
        }
        Some(())
    }

    fn push(&mut self, digit: u8) {
        self.digits.push(digit);
        self.place += 1;
    }

    /// Fills the places below the present scale with zeros, unless digits have gone past it.
    fn pad(&mut self) -> Option<()> {
        (self.place <= self.scale).then(|| (self.place..self.scale).for_each(|_| self.push(0)))
    }

    fn restart_at(&mut self, power: i64) -> Option<()> {
        if self.units.is_empty() {
            // Plain digits after the last unit turn out to lie below it.
            self.place = power;
        }
        (self.units, self.scale) = (vec![power], power);
        self.pad()
    }

    fn unit(&mut self, before: Option<Sign>, power: i64, ends_whole_part: bool) -> Option<()> {
        let is_fraction = self.units.first().is_some_and(|&outermost| outermost < 0);
        if ends_whole_part && is_fraction {
            (self.units, self.scale) = (Vec::new(), 0);
        }

        // This unit ends the reach of the smaller ones after it.
        while let Some(smaller) = self.units.pop_if(|inner| (0..power).contains(inner)) {
            self.scale -= smaller;
        }
        self.units.push(power);
        self.scale += power;
        self.pad()?;

        // 十 alone is 一十.
        let has_count = match before {
            Some(Digit(_) | Zero) => true,
            Some(Unit(other)) => other <= power,
            _ => false,
        };
        if !has_count {
            self.push(1);
        }
        Some(())
    }

    /// In 千零十 the 零 marks a gap before 一十; in 百零十 there is no gap, so it counts the tens.
    fn zero_before_unit(&mut self, before: Option<Sign>, power: i64) -> Option<()> {
        let gap = match before {
            Some(Unit(other)) => (other - power - 1).max(0),
            Some(Fraction(other)) => other - self.scale - 1,
            Some(Point) => -self.scale - 1,
            _ => 0,
        };

        if gap > 0 {
            self.push(1);
        }
        (gap >= 0).then(|| self.push(0))
    }
}

#[cfg(test)]
mod tests {
    use super::value;

    #[test]
    fn units_may_stack_and_go_without_a_count() {
        let numerals = ["千零十", "一百五", "一二萬三四五六", "二極極", "三十三釐", "負一萬又二釐"];
        assert_eq!(numerals.map(value), [1010.0, 105.0, 123456.0, 2e96, 0.33, -10000.02].map(Some));
    }

    #[test]
    fn places_may_not_overlap() {
        for numeral in ["一又二", "一十二三", "分", "負", "一分釐", "一負二", "一又又五分", "·"]
        {
            assert_eq!(value(numeral), None, "{numeral}");
        }
    }
}
