//! The digits of numbers, for each language to lay out in its own way.

use alloc::vec::Vec;

/// Room for an integer in decimal: `IntText::new().format(number)` gives a `&str`.
pub use itoa::Buffer as IntText;

/// Appends an integer in decimal.
#[inline]
pub fn push_int(text: &mut Vec<u8>, number: i64) {
    text.extend_from_slice(IntText::new().format(number).as_bytes());
}

/// The most significant digits that a double can need.
const MAX_DIGITS: usize = 17;

/// The fewest digits that read back as a given double.
#[derive(Clone, Copy)]
pub struct Decimal {
    digits: [u8; MAX_DIGITS],
    length: usize,
    /// The power of ten of the first digit: 2 for 123.0, and 0 for zero.
    pub exponent: i32,
}

impl Decimal {
    /// The digits of a finite number. Its sign is ignored.
    pub fn shortest(number: f64) -> Decimal {
        assert!(number.is_finite());
        let mut decimal = Decimal { digits: [b'0'; MAX_DIGITS], length: 1, exponent: 0 };
        if number == 0.0 {
            return decimal;
        }
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format_finite(number.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let whole_digits = mantissa.bytes().take_while(|&byte| byte != b'.').count();
        let digits = || mantissa.bytes().filter(|&byte| byte != b'.');
        let leading_zeros = digits().take_while(|&digit| digit == b'0').count();
        for (index, digit) in digits().skip(leading_zeros).enumerate().filter(|d| d.1 != b'0') {
            decimal.digits[index] = digit;
            decimal.length = index + 1;
        }
        let scale: i32 = exponent.parse().expect("an exponent is an integer");
        decimal.exponent = scale + whole_digits as i32 - leading_zeros as i32 - 1;
        decimal
    }

    /// ASCII digits with no zero at either end, or just `0`.
    pub fn digits(&self) -> &[u8] {
        &self.digits[..self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortest_digits_have_no_padding() {
        for (number, digits, exponent) in [
            (0.0, "0", 0),
            (-1200.0, "12", 3),
            (0.00105, "105", -3),
            (0.1 + 0.2, "30000000000000004", -1),
            (1e21, "1", 21),
            (5e-324, "5", -324),
            (f64::MAX, "17976931348623157", 308),
        ] {
            let decimal = Decimal::shortest(number);
            assert_eq!((decimal.digits(), decimal.exponent), (digits.as_bytes(), exponent));
        }
    }
}
