//! The allocator behind `Vec` and `Box`. It ends the program rather than fail.

use super::gc;
use crate::sys::{self, Global, global, memory};
use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Cell, UnsafeCell};
use core::ptr;
use dlmalloc::Dlmalloc;

/// From this size on a block is a mapping of its own, which grows without being copied.
const OWN_MAPPING: usize = 4 << 20;

/// Counts what is mapped, so that a runaway buffer meets the limit on the heap too.
static MAPPED: Global<Cell<usize>> = global!(Cell::new(0));

/// The first few megabytes are the runtime's own.
fn charged_bytes() -> usize {
    MAPPED.get().saturating_sub(OWN_MAPPING)
}

/// Gives whether the limit allows the change.
fn account(old_size: usize, new_size: usize) -> bool {
    MAPPED.set((MAPPED.get() - old_size).saturating_add(new_size));
    new_size <= old_size || gc::allows(charged_bytes())
}

/// Null if the limit or the system refuses.
fn map(size: usize) -> *mut u8 {
    account(0, size).then(|| memory::map(0, size)).flatten().unwrap_or(0) as *mut u8
}

/// Ends the program in place of giving null. Ending it frees buffers, so this must wait until
/// `Dlmalloc` has returned.
#[inline(always)]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        gc::check_limit(charged_bytes());
        sys::out_of_memory();
    }
    block
}

/// # Safety
/// Nothing may use the memory again.
unsafe fn unmap(start: *mut u8, size: usize) {
    account(size, 0);
    // SAFETY: the caller's promise.
    unsafe { memory::unmap(start as usize, size) }
}

struct Pages;

// SAFETY: the regions are fresh mappings, which are zeroed and overlap nothing. Null is a refusal.
unsafe impl dlmalloc::Allocator for Pages {
    fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
        (map(size), size, 0)
    }

    fn remap(&self, _: *mut u8, _: usize, _: usize, _: bool) -> *mut u8 {
        ptr::null_mut()
    }

    fn free_part(&self, _: *mut u8, _: usize, _: usize) -> bool {
        false
    }

    // Memory that was needed once is likely to be needed again, and would have to be faulted in.
    fn free(&self, _: *mut u8, _: usize) -> bool {
        false
    }

    fn can_release_part(&self, _: u32) -> bool {
        false
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    fn page_size(&self) -> usize {
        memory::MAX_PAGE_SIZE
    }
}

struct Allocator(Global<UnsafeCell<Dlmalloc<Pages>>>);

#[global_allocator]
static ALLOCATOR: Allocator =
    Allocator(global!(UnsafeCell::new(Dlmalloc::new_with_allocator(Pages))));

// SAFETY: a block's size says which of two sound allocators owns it, and neither is re-entered.
// A mapping is aligned to a page, which is more than any type of the runtime asks for.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(match layout.size() {
            size @ OWN_MAPPING.. => map(size),
            // SAFETY: see above.
            size => unsafe { (*self.0.get()).malloc(size, layout.align()) },
        })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe {
            match layout.size() {
                size @ OWN_MAPPING.. => unmap(block, size),
                size => (*self.0.get()).free(block, size, layout.align()),
            }
        }
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        let (size, align) = (layout.size(), layout.align());
        // SAFETY: see above.
        unsafe {
            if size.max(new_size) < OWN_MAPPING {
                return granted((*self.0.get()).realloc(block, size, align, new_size));
            }
            if size.min(new_size) >= OWN_MAPPING {
                let remap = || memory::remap(block as usize, size, new_size);
                let moved = account(size, new_size).then(remap).flatten();
                return granted(moved.unwrap_or(0) as *mut u8);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(new_size, align));
            ptr::copy_nonoverlapping(block, moved, size.min(new_size));
            self.dealloc(block, layout);
            moved
        }
    }
}
