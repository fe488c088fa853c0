//! Memory from the operating system.

use core::ffi::c_void;
use rustix::mm::{self, Advice, MapFlags, MprotectFlags, MremapFlags, ProtFlags};
use rustix::process::{Resource, getrlimit};

/// A multiple of the page size on every supported system.
pub const MAX_PAGE_SIZE: usize = 64 << 10;

pub fn address_space_limit() -> usize {
    getrlimit(Resource::As).current.map_or(usize::MAX, |limit| limit as usize)
}

fn map_with(hint: usize, size: usize, flags: MapFlags) -> Option<usize> {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    // SAFETY: a mapping that is not fixed replaces nothing.
    let start = unsafe { mm::mmap_anonymous(hint as _, size, access, MapFlags::PRIVATE | flags) };
    start.ok().map(|start| start as usize)
}

/// Zeroed memory, at the hint if that is free.
pub fn map(hint: usize, size: usize) -> Option<usize> {
    map_with(hint, size, MapFlags::empty())
}

/// Zeroed memory of which little will be touched.
pub fn map_sparse(hint: usize, size: usize) -> Option<usize> {
    let start = map_with(hint, size, MapFlags::NORESERVE)?;
    advise(start, size, Advice::LinuxNoHugepage);
    Some(start)
}

pub fn map_aligned(hint: usize, size: usize, alignment: usize) -> Option<usize> {
    let start = map(hint, size)?;
    if start.is_multiple_of(alignment) {
        return Some(start);
    }
    // SAFETY: only parts of the two mappings made here are unmapped.
    unsafe {
        unmap(start, size);
        let start = map(0, size + alignment)?;
        let aligned = start.next_multiple_of(alignment);
        unmap(start, aligned - start);
        unmap(aligned + size, start + alignment - aligned);
        Some(aligned)
    }
}

/// Memory whose first `guard` bytes fault.
pub fn map_stack(size: usize, guard: usize) -> Option<usize> {
    let start = map_with(0, size, MapFlags::NORESERVE | MapFlags::STACK)?;
    // SAFETY: the mapping is new.
    unsafe { mm::mprotect(start as _, guard, MprotectFlags::empty()) }.ok()?;
    Some(start)
}

/// # Safety
/// Nothing may use the memory again.
pub unsafe fn unmap(start: usize, size: usize) {
    // SAFETY: the caller's promise. A failure only leaves the memory mapped.
    let _ = unsafe { mm::munmap(start as *mut c_void, size) };
}

/// Resizes what [`map`] gave, and returns where it now starts.
///
/// # Safety
/// After success, nothing may use the old addresses again.
pub unsafe fn remap(start: usize, size: usize, new_size: usize) -> Option<usize> {
    // SAFETY: the caller's promise.
    let moved = unsafe { mm::mremap(start as *mut c_void, size, new_size, MremapFlags::MAYMOVE) };
    moved.ok().map(|start| start as usize)
}

pub fn prefer_huge_pages(start: usize, size: usize) {
    advise(start, size, Advice::LinuxHugepage);
}

fn advise(start: usize, size: usize, page_size: Advice) {
    // SAFETY: advice on the size of pages changes no content, and the kernel is free to refuse it.
    let _ = unsafe { mm::madvise(start as *mut c_void, size, page_size) };
}
