//! Decodes machine code into text.

use super::target::Arch;
use std::fmt::Display;
use std::ops::Range;
use yaxpeax_arch::{Decoder, LengthedInstruction, U8Reader};
use yaxpeax_arm::armv8::a64;
use yaxpeax_x86::amd64;

/// Each instruction's bytes and text. Constants and jump tables among the code are shown as data
/// where they are no instruction.
pub fn instructions(arch: Arch, bytes: &[u8]) -> Vec<(Range<usize>, String)> {
    let mut listing = Vec::new();
    let mut start = 0;
    while start < bytes.len() {
        let mut reader = U8Reader::new(&bytes[start..]);
        let (length, text) = match arch {
            Arch::X86_64 => match amd64::InstDecoder::default().decode(&mut reader) {
                Ok(inst) => {
                    let length = inst.len().to_const() as usize;
                    (length, with_absolute_target(inst, start + length))
                }
                Err(_) => (1, data(&bytes[start..], 1)),
            },
            Arch::Aarch64 => match a64::InstDecoder::default().decode(&mut reader) {
                Ok(inst) => (4, with_absolute_target(inst, start)),
                Err(_) => (4, data(&bytes[start..], 4)),
            },
        };
        listing.push((start..start + length, text));
        start += length;
    }
    listing
}

fn data(bytes: &[u8], count: usize) -> String {
    let bytes: Vec<String> = bytes.iter().take(count).map(|byte| format!("{byte:#04x}")).collect();
    format!(".byte {}", bytes.join(", "))
}

/// Rewrites a branch's `$+distance` as the offset that the listing shows.
fn with_absolute_target(inst: impl Display, origin: usize) -> String {
    let text = inst.to_string();
    let rewritten = text.rsplit_once('$').and_then(|(before, distance)| {
        let distance = i64::from_str_radix(&distance.replacen("0x", "", 1), 16).ok()?;
        Some(format!("{before}{:x}", origin as i64 + distance))
    });
    rewritten.unwrap_or(text)
}
