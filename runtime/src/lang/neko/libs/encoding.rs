//! The encodings of characters. As in the reference, UTF-8 is read by its leading bytes alone.

use alloc::vec::Vec;

const LAST_CHARACTER: u32 = 0x10_FFFF;
/// The first character that UTF-16 writes as two surrogates, which hold ten bits each.
const FIRST_PAIR: u32 = 0x1_0000;
const HIGH_SURROGATE: u32 = 0xD800;
const LOW_SURROGATE: u32 = 0xDC00;
const SURROGATE_BITS: u32 = 10;
const SURROGATE_MASK: u32 = (1 << SURROGATE_BITS) - 1;
const CONTINUATION: u8 = 0x80;
const CONTINUATION_BITS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Big,
    Little,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    Latin1,
    Utf8,
    Ucs2(Order),
    Utf16(Order),
    Utf32(Order),
}

impl Encoding {
    /// The size and the order of the numbers that the text is made of.
    fn unit(self) -> (usize, Order) {
        match self {
            Self::Ascii | Self::Latin1 | Self::Utf8 => (1, Order::Big),
            Self::Ucs2(order) | Self::Utf16(order) => (2, order),
            Self::Utf32(order) => (4, order),
        }
    }

    fn take_unit(self, rest: &mut &[u8]) -> Option<u32> {
        let (size, order) = self.unit();
        let (bytes, join) =
            (rest.split_off(..size)?.iter(), |unit, &byte| unit << 8 | u32::from(byte));
        Some(if order == Order::Big { bytes.fold(0, join) } else { bytes.rfold(0, join) })
    }

    fn push_unit(self, text: &mut Vec<u8>, unit: u32) {
        match self.unit() {
            (size, Order::Big) => text.extend_from_slice(&unit.to_be_bytes()[4 - size..]),
            (size, Order::Little) => text.extend_from_slice(&unit.to_le_bytes()[..size]),
        }
    }

    /// Takes the next character, unless it is malformed or missing.
    #[inline]
    pub fn take(self, rest: &mut &[u8]) -> Option<u32> {
        if self == Self::Utf8 {
            return take_utf8(rest);
        }
        match (self, self.take_unit(rest)?) {
            (Self::Utf16(_), high @ HIGH_SURROGATE..LOW_SURROGATE) => {
                let low =
                    self.take_unit(rest).filter(|low| low & !SURROGATE_MASK == LOW_SURROGATE)?;
                Some(
                    FIRST_PAIR + ((high & SURROGATE_MASK) << SURROGATE_BITS | low & SURROGATE_MASK),
                )
            }
            (_, unit) => Some(unit),
        }
    }

    /// Each character, or `None` for a malformed one.
    pub fn characters(self, mut text: &[u8]) -> impl Iterator<Item = Option<u32>> {
        core::iter::from_fn(move || (!text.is_empty()).then(|| self.take(&mut text)))
    }

    /// What follows so many characters, which is nothing if there are fewer.
    #[inline]
    pub fn skip(self, mut text: &[u8], count: usize) -> Option<&[u8]> {
        // Nothing in these can be malformed, apart from a last unit that is cut short.
        if let Self::Ascii | Self::Latin1 | Self::Ucs2(_) | Self::Utf32(_) = self {
            let size = self.unit().0;
            return text
                .get(count.saturating_mul(size)..)
                .or(text.len().is_multiple_of(size).then_some(&[]));
        }
        for _ in 0..count {
            if text.is_empty() {
                break;
            }
            self.take(&mut text)?;
        }
        Some(text)
    }

    pub fn can_hold(self, character: u32) -> bool {
        match self {
            Self::Ascii => character < CONTINUATION.into(),
            Self::Latin1 => character <= u8::MAX.into(),
            Self::Ucs2(_) => character < FIRST_PAIR,
            Self::Utf8 | Self::Utf16(_) => character <= LAST_CHARACTER,
            Self::Utf32(_) => true,
        }
    }

    /// Appends a character that the encoding can hold.
    pub fn push(self, text: &mut Vec<u8>, character: u32) {
        match (self, character.checked_sub(FIRST_PAIR)) {
            (Self::Utf8, _) => push_utf8(text, character),
            (Self::Utf16(_), Some(bits)) => {
                self.push_unit(text, HIGH_SURROGATE | bits >> SURROGATE_BITS);
                self.push_unit(text, LOW_SURROGATE | bits & SURROGATE_MASK);
            }
            _ => self.push_unit(text, character),
        }
    }
}

/// How many bytes follow a leading byte of UTF-8.
#[inline]
pub fn continuation_count(lead: u8) -> Option<usize> {
    match lead.leading_ones() {
        0 => Some(0),
        1 => None,
        ones => Some(ones.min(4) as usize - 1),
    }
}

#[inline]
fn take_utf8(rest: &mut &[u8]) -> Option<u32> {
    let lead = *rest.split_off_first()?;
    if lead.is_ascii() {
        return Some(lead.into());
    }
    let following = rest.split_off(..continuation_count(lead)?)?;
    let join = |bits, byte: &u8| bits << CONTINUATION_BITS | u32::from(byte & !CONTINUATION);
    Some(following.iter().fold(u32::from(lead & !CONTINUATION >> following.len()), join))
}

/// Unlike a `char`, the character may be a surrogate.
fn push_utf8(text: &mut Vec<u8>, character: u32) {
    let following = match character {
        ..0x80 => return text.push(character as u8),
        0x80..0x800 => 1,
        0x800..FIRST_PAIR => 2,
        _ => 3,
    };
    let bits = |index| (character >> (index * CONTINUATION_BITS)) as u8 % (1 << CONTINUATION_BITS);
    text.push(!(!CONTINUATION >> following) | bits(following));
    text.extend((0..following).rev().map(|index| CONTINUATION | bits(index)));
}
