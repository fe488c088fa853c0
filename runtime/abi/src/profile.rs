//! The profile file, which executables add to and the compiler reads.
//!
//! All numbers are little-endian:
//!
//! ```text
//! "tadka profile\n"
//! the version, in 2 bytes
//! for each row: its site, what was seen there and how often, in 8 bytes each
//! a fingerprint of all the above, in 8 bytes
//! ```
//!
//! A *site* is a fingerprint of a function's code and of a place in it, so that an edit elsewhere
//! leaves it alone. A row that fits no site means nothing, and does no harm.

use crate::kinds::Kind;
use core::fmt;

pub const DEFAULT_PATH: &str = "tadka.profile";
pub const PATH_VARIABLE: &str = "TADKA_PROFILE";

const MAGIC: &[u8] = b"tadka profile\n";
const VERSION: u16 = 1;
const ROW_SIZE: usize = 3 * size_of::<u64>();

/// What a value was.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Seen {
    /// Anything but the two below. A site that only counts sees null.
    Kind(Kind),
    /// An object of a fixed shape, by a fingerprint of that.
    Shape(u32),
    /// A closure of a compiled function, by the low half of its first site.
    Function(u32),
}

impl Seen {
    fn to_bits(self) -> u64 {
        let (tag, number) = match self {
            Seen::Kind(kind) => (0, kind.0.into()),
            Seen::Shape(fingerprint) => (1, fingerprint),
            Seen::Function(fingerprint) => (2, fingerprint),
        };
        tag << u32::BITS | u64::from(number)
    }

    fn from_bits(bits: u64) -> Option<Seen> {
        match (bits >> u32::BITS, bits as u32) {
            (0, number) if number < Kind::COUNT.into() => Some(Seen::Kind(Kind(number as u8))),
            (1, fingerprint) => Some(Seen::Shape(fingerprint)),
            (2, fingerprint) => Some(Seen::Function(fingerprint)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Row {
    pub site: u64,
    pub seen: Seen,
    pub count: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fault {
    NoProfile,
    Version(u16),
    Damaged,
}

/// As the end of a sentence about the file.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::NoProfile => f.write_str("is not a profile"),
            Fault::Version(found) => {
                write!(f, "is a profile of version {found}, which is newer than this tadka")
            }
            Fault::Damaged => f.write_str("is a damaged profile"),
        }
    }
}

pub fn write(rows: impl Iterator<Item = Row>, mut out: impl FnMut(&[u8])) {
    let mut whole = Fingerprint::default();
    let mut put = |bytes: &[u8]| {
        whole.add(bytes);
        out(bytes);
    };

    put(MAGIC);
    put(&VERSION.to_le_bytes());
    for Row { site, seen, count } in rows {
        put([site, seen.to_bits(), count].map(u64::to_le_bytes).as_flattened());
    }
    out(&whole.finish().to_le_bytes());
}

pub fn read(file: &[u8], mut out: impl FnMut(Row)) -> Result<(), Fault> {
    let rest = file.strip_prefix(MAGIC).ok_or(Fault::NoProfile)?;
    let (&version, rest) = rest.split_first_chunk().ok_or(Fault::Damaged)?;
    if u16::from_le_bytes(version) > VERSION {
        return Err(Fault::Version(u16::from_le_bytes(version)));
    }

    let (rows, &recorded) = rest.split_last_chunk().ok_or(Fault::Damaged)?;
    let whole = Fingerprint::of(&file[..file.len() - recorded.len()]);
    if whole != u64::from_le_bytes(recorded) || !rows.len().is_multiple_of(ROW_SIZE) {
        return Err(Fault::Damaged);
    }

    for &words in rows.as_chunks().0.as_chunks().0 {
        let [site, seen, count] = words.map(u64::from_le_bytes);
        out(Row { site, seen: Seen::from_bits(seen).ok_or(Fault::Damaged)?, count });
    }
    Ok(())
}

/// FNV-1a, which is the same on every machine and in every release.
#[derive(Clone, Copy)]
pub struct Fingerprint(u64);

impl Default for Fingerprint {
    fn default() -> Fingerprint {
        Fingerprint(0xCBF2_9CE4_8422_2325)
    }
}

impl Fingerprint {
    const PRIME: u64 = 0x100_0000_01B3;

    pub fn of(bytes: &[u8]) -> u64 {
        Fingerprint::default().add(bytes).finish()
    }

    pub fn add(&mut self, bytes: &[u8]) -> &mut Fingerprint {
        self.0 = bytes
            .iter()
            .fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(Self::PRIME));
        self
    }

    pub fn add_number(&mut self, number: u64) -> &mut Fingerprint {
        self.add(&number.to_le_bytes())
    }

    pub fn finish(&self) -> u64 {
        self.0
    }
}
