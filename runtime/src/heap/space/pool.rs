//! The chunks of the heap: where blocks come from, and which addresses are ours.

use super::chunk::{BLOCK_SIZE, Block, CHUNK_SIZE, Chunk, HEADER_SIZE};
use crate::sys::memory;
use alloc::vec::Vec;

/// The cells of the executable lie below this address, and those of the heap above.
pub const HEAP_FLOOR: usize = 1 << 32;
/// Where chunks are asked for, one after the other, so that they come out aligned.
const FIRST_HINT: usize = 1 << 36;
/// Clearing a huge page costs more than a smaller heap would gain.
const HUGE_PAGES_FROM: usize = CHUNK_SIZE;

pub struct Pool {
    /// By address.
    chunks: Vec<&'static Chunk>,
    /// The chunks before this index are full.
    first_with_room: usize,
    mapped: usize,
}

impl Pool {
    pub const fn new() -> Pool {
        Pool { chunks: Vec::new(), first_with_room: 0, mapped: 0 }
    }

    pub fn mapped_bytes(&self) -> usize {
        self.mapped
    }

    /// A block for cells of one size. The lowest comes first, as it is the likeliest to be cached.
    pub fn take(&mut self, cell_size: usize) -> Option<Block> {
        let needed = (HEADER_SIZE + cell_size).next_multiple_of(BLOCK_SIZE);
        let has_room = |chunk: &Chunk| !chunk.is_full() && !chunk.is_oversized();
        let reused = if needed > CHUNK_SIZE {
            let fits = |chunk: &&&Chunk| (needed..2 * needed).contains(&chunk.size());
            self.chunks.iter().filter(fits).find_map(|chunk| chunk.take(cell_size))
        } else {
            let rest = &self.chunks[self.first_with_room..];
            self.first_with_room += rest.iter().take_while(|chunk| !has_room(chunk)).count();
            let rest = self.chunks[self.first_with_room..].iter();
            rest.filter(|chunk| has_room(chunk)).find_map(|chunk| chunk.take(cell_size))
        };
        reused.or_else(|| self.grow(needed)?.take(cell_size))
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Option<&'static Chunk> {
        // Rounding up lets a cell that keeps growing a little reuse the same chunks.
        let step = (needed.next_power_of_two() / 16).max(memory::MAX_PAGE_SIZE);
        let size = needed.next_multiple_of(step).max(CHUNK_SIZE);
        if size > CHUNK_SIZE {
            // Those that a growing list or string has left behind will never fit again.
            self.unmap_unused(|chunk, _| chunk.is_oversized() && chunk.size() < size);
        }
        let end = self.chunks.last().map_or(FIRST_HINT, |last| last.start() + last.size());
        let hint = end.next_multiple_of(CHUNK_SIZE);
        let chunk = Chunk::map(hint, size).or_else(|| {
            self.trim(0);
            Chunk::map(hint, size)
        })?;
        assert!(chunk.start() >= HEAP_FLOOR);
        self.mapped += size;
        if self.mapped > HUGE_PAGES_FROM {
            memory::prefer_huge_pages(chunk.start(), size);
        }
        let index = self.chunks.partition_point(|other| other.start() < chunk.start());
        self.chunks.insert(index, chunk);
        self.first_with_room = self.first_with_room.min(index);
        Some(chunk)
    }

    pub fn release(&mut self, block: Block) {
        block.release();
        self.first_with_room = 0;
    }

    /// Unmaps unused chunks, highest first, while more than so many bytes would stay mapped.
    pub fn trim(&mut self, keep: usize) {
        self.unmap_unused(|chunk, mapped| mapped - chunk.size() >= keep);
    }

    fn unmap_unused(&mut self, is_spare: impl Fn(&Chunk, usize) -> bool) {
        for index in (0..self.chunks.len()).rev() {
            let chunk = self.chunks[index];
            if chunk.is_unused() && is_spare(chunk, self.mapped) {
                self.mapped -= chunk.size();
                // SAFETY: the chunk has no cells, and leaves the list.
                unsafe { self.chunks.remove(index).unmap() };
            }
        }
        self.first_with_room = 0;
    }

    pub fn used_blocks(&self) -> impl Iterator<Item = Block> {
        self.chunks.iter().flat_map(|chunk| chunk.used_blocks())
    }

    /// Shows `visit` each cell that the program may hold and that one of the words points into.
    pub fn find_cells(&self, words: &[usize], mut visit: impl FnMut(usize)) {
        let (Some(first), Some(last)) = (self.chunks.first(), self.chunks.last()) else { return };
        let bounds = first.start()..last.start() + last.size();
        let mut chunk = *first;
        for &word in words.iter().filter(|word| bounds.contains(word)) {
            let holds = |chunk: &Chunk| word.wrapping_sub(chunk.start()) < chunk.size();
            if !holds(chunk) {
                chunk = self.chunks[self.chunks.partition_point(|c| c.start() <= word) - 1];
            }
            if let Some(cell) = holds(chunk).then(|| chunk.find_cell(word)).flatten() {
                visit(cell);
            }
        }
    }
}
