//! A picture of the running calls that is cheap to take again and again.
//!
//! Some programs take one for every throw. Between two throws only the innermost few frames have
//! changed, so the picture keeps the rest, and only checks that they still stand.

use super::stack::{self, Caller, Stack};
use crate::heap::image;
use crate::sys::arch;
use alloc::vec::Vec;

/// One frame's link to its caller.
struct Link {
    address: usize,
    caller: Caller,
    /// How many items there are for this frame and those outside it.
    end: usize,
}

/// Holds some items for each call from compiled code, outermost first.
pub struct CallStack<T> {
    links: Vec<Link>,
    items: Vec<T>,
}

impl<T> CallStack<T> {
    #[allow(clippy::new_without_default, reason = "it is for statics")]
    pub const fn new() -> Self {
        CallStack { links: Vec::new(), items: Vec::new() }
    }

    /// `describe` adds the items of a call that is new, given the offset that it returns to.
    #[inline(never)]
    pub fn update(&mut self, mut describe: impl FnMut(u32, &mut Vec<T>)) -> &[T] {
        let (innermost, top) = (arch::frame_pointer(), Stack::active().top);
        let is_intact = |link: &&Link| {
            // SAFETY: the address was a frame's, and lies in the part of the stack that is in use.
            (innermost..top).contains(&link.address)
                && unsafe { *(link.address as *const Caller) } == link.caller
        };
        let (known, mut kept) = (self.links.len(), self.links.iter().take_while(is_intact).count());

        // Dead frames may lie intact among live ones. A link counts once the chain has come to it.
        let (mut address, mut has_joined) = (innermost, false);
        for caller in stack::callers() {
            while kept > 0 && self.links[kept - 1].address < address {
                kept -= 1;
            }
            has_joined = kept > 0 && self.links[kept - 1].address == address;
            if has_joined {
                break;
            }
            self.links.push(Link { address, caller, end: 0 });
            address = caller.frame_pointer;
        }

        let kept = if has_joined { kept } else { 0 };
        self.links.drain(kept..known);
        self.links[kept..].reverse();
        self.items.truncate(self.links[..kept].last().map_or(0, |link| link.end));
        for link in &mut self.links[kept..] {
            if let Some(offset) = image::code_offset(link.caller.return_address) {
                describe(offset, &mut self.items);
            }
            link.end = self.items.len();
        }
        &self.items
    }
}
