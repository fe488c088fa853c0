//! Frame maps, which say what is dead in a function's frame at each of its calls.
//!
//! The collector takes any word on a stack for a pointer. One stale word can thus keep all that was
//! ever put in a queue, so it first clears the words that compiled code will never read again.
//! Whatever a map leaves out counts as live.
//!
//! A map is a row of numbers, each in LEB128:
//!
//! ```text
//! the frame's size in words, up to the frame pointer
//! how many registers the function saves; for each, its number, and how many words below the frame pointer
//! for each call, by ascending offset:
//!     how far it returns past the call before, or past the function's start
//!     how many locations differ from that call's; then each of those
//! 0
//! ```

/// Locations below this are the processor's general registers, by their numbers in machine code.
/// The rest are the words of the frame, from its bottom.
pub const REGISTERS: usize = 32;
pub const LOCATIONS: usize = 256;

/// Where a function's map starts in [`Descriptor::frame_maps`](crate::image::Descriptor).
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Index {
    pub code_offset: u32,
    pub start: u32,
}

/// A set of locations.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Locations([u64; LOCATIONS / 64]);

impl Locations {
    pub fn of_registers(mask: u32) -> Locations {
        let mut set = Locations::default();
        set.0[0] = mask.into();
        set
    }

    /// Of these words of the frame, those that have a location.
    pub fn of_words(words: core::ops::Range<usize>) -> Locations {
        let mut set = Locations::default();
        (words.start + REGISTERS..(words.end + REGISTERS).min(LOCATIONS))
            .for_each(|it| set.toggle(it));
        set
    }

    pub fn toggle(&mut self, location: usize) {
        self.0[location / 64] ^= 1 << (location % 64);
    }

    pub fn with(self, other: Locations) -> Locations {
        Locations(core::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    pub fn without(self, other: Locations) -> Locations {
        Locations(core::array::from_fn(|index| self.0[index] & !other.0[index]))
    }

    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        core::iter::from_fn(move || {
            let index = self.0.iter().position(|&bits| bits != 0)?;
            let location = 64 * index + self.0[index].trailing_zeros() as usize;
            self.toggle(location);
            Some(location)
        })
    }
}

pub fn write_number(mut number: usize, mut write: impl FnMut(u8)) {
    while number >= 0x80 {
        write(number as u8 | 0x80);
        number >>= 7;
    }
    write(number as u8);
}

/// Takes a number from the start of a map.
pub fn read_number(bytes: &mut &[u8]) -> usize {
    let length = bytes.iter().position(|&byte| byte < 0x80).map_or(0, |last| last + 1);
    let digits;
    (digits, *bytes) = bytes.split_at(length);
    digits.iter().rfold(0, |number, &digit| number << 7 | usize::from(digit & 0x7F))
}
