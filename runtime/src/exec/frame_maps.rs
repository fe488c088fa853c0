//! Clears the words on a stack that compiled code will never read again.

use super::stack::Caller;
use crate::heap::image;
use tadka_abi::cell::WORD;
use tadka_abi::frame_map::{Locations, REGISTERS, read_number};

/// For each register, the address where its content is being kept, or zero if that is not known.
pub type RegisterAddresses = [usize; REGISTERS];

/// A recursion passes the same few calls again and again, and a map is read from its start.
const CACHED_CALLS: usize = 32;

/// # Safety
/// The callers must be waiting for their calls to return, innermost first, and the addresses be
/// those of the first one's registers.
pub unsafe fn clear_dead(callers: impl Iterator<Item = Caller>, mut registers: RegisterAddresses) {
    let mut cache: [Option<Call>; CACHED_CALLS] = [None; CACHED_CALLS];
    for Caller { frame_pointer, return_address } in callers {
        let Some(offset) = image::code_offset(return_address) else {
            // Where a function of Rust's keeps its caller's registers is not known.
            registers = Default::default();
            continue;
        };
        let cached = &mut cache[offset as usize % CACHED_CALLS];
        let call = *cached.insert(
            cached.filter(|call| call.offset == offset).unwrap_or_else(|| Call::at(offset)),
        );

        let bottom = frame_pointer - WORD * call.frame_words;
        for location in call.dead.iter() {
            let address = match location.checked_sub(REGISTERS) {
                Some(word) => bottom + WORD * word,
                None => registers[location],
            };
            if address != 0 {
                // SAFETY: the word is on the stack, and the map says that nothing will read it.
                unsafe { (address as *mut usize).write_volatile(0) };
            }
        }

        let mut saves = call.saves;
        for _ in 0..read_number(&mut saves) {
            let register = read_number(&mut saves);
            registers[register] = frame_pointer - WORD * read_number(&mut saves);
        }
    }
}

/// What a function's map says of one of its calls.
#[derive(Clone, Copy)]
struct Call {
    /// That it returns to.
    offset: u32,
    frame_words: usize,
    /// The map, from its count of saved registers.
    saves: &'static [u8],
    dead: Locations,
}

impl Call {
    fn at(offset: u32) -> Call {
        let index = image::frame_map_index();
        let function = index[index.partition_point(|function| function.code_offset < offset) - 1];
        let mut map = &image::frame_maps()[function.start as usize..];

        let (frame_words, saves) = (read_number(&mut map), map);
        for _ in 0..2 * read_number(&mut map) {
            read_number(&mut map);
        }
        let dead = dead_after((offset - function.code_offset) as usize, map).unwrap_or_default();
        Call { offset, frame_words, saves, dead }
    }
}

/// None if the map leaves the call out.
fn dead_after(return_offset: usize, mut calls: &[u8]) -> Option<Locations> {
    let (mut offset, mut dead) = (0, Locations::default());
    while offset < return_offset {
        offset += Some(read_number(&mut calls)).filter(|&distance| distance > 0)?;
        for _ in 0..read_number(&mut calls) {
            dead.toggle(read_number(&mut calls));
        }
    }
    (offset == return_offset).then_some(dead)
}
