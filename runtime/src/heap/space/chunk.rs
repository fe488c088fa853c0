//! The heap's geometry: aligned chunks, cut into blocks, with their mark bits on the side.

use crate::sys::memory;
use core::cell::Cell;
use tadka_abi::cell::WORD;

pub const BLOCK_SIZE: usize = 32 << 10;
pub const CHUNK_SIZE: usize = BLOCK_SIZE * BLOCKS;
const BLOCKS: usize = u128::BITS as usize;
const HEADER_BLOCKS: usize = size_of::<Chunk>().div_ceil(BLOCK_SIZE);
pub const HEADER_SIZE: usize = HEADER_BLOCKS * BLOCK_SIZE;
const ALL_FREE: u128 = u128::MAX << HEADER_BLOCKS;

/// How many bytes one `u64` of marks covers.
const MARK_SPAN: usize = WORD * u64::BITS as usize;

/// The header of a chunk. Zeroed memory is a valid one.
///
/// A cell too large for a chunk gets a longer one to itself, and counts as its first block.
#[repr(C)]
pub struct Chunk {
    size: Cell<usize>,
    /// A bit for each block that is free.
    free: Cell<u128>,
    blocks: [BlockState; BLOCKS],
    /// A bit for each word, set at the start of each cell that has survived a collection.
    marks: [Cell<u64>; CHUNK_SIZE / MARK_SPAN],
}

pub struct BlockState {
    /// Zero unless cells start in the block. A large cell runs on into the blocks after it.
    pub cell_size: Cell<usize>,
    /// Up to this offset, each cell is marked or was handed out since the last collection.
    pub used_end: Cell<u32>,
    /// How many cells were marked after the last collection.
    pub survivors: Cell<u16>,
    /// How many blocks back the cells of this one start.
    continues: Cell<u8>,
}

/// # Safety
/// The address must lie in the first [`CHUNK_SIZE`] bytes of a chunk.
#[inline(always)]
unsafe fn chunk_of(address: usize) -> &'static Chunk {
    // SAFETY: chunks are aligned to their size.
    unsafe { &*((address & !(CHUNK_SIZE - 1)) as *const Chunk) }
}

/// The mark of a cell.
pub struct Mark(&'static Cell<u64>, u64);

impl Mark {
    /// # Safety
    /// The address must be that of a cell in the heap, live or not.
    #[inline(always)]
    pub unsafe fn of(cell: usize) -> Mark {
        // SAFETY: every cell starts within the reach of its chunk's marks.
        let word = &unsafe { chunk_of(cell) }.marks[cell % CHUNK_SIZE / MARK_SPAN];
        Mark(word, 1 << (cell % MARK_SPAN / WORD))
    }

    #[inline(always)]
    pub fn is_set(&self) -> bool {
        self.0.get() & self.1 != 0
    }

    #[inline(always)]
    pub fn set(&self) {
        self.0.set(self.0.get() | self.1);
    }
}

impl Chunk {
    pub fn map(hint: usize, size: usize) -> Option<&'static Chunk> {
        // SAFETY: the mapping is aligned and zeroed.
        let chunk = unsafe { chunk_of(memory::map_aligned(hint, size, CHUNK_SIZE)?) };
        chunk.size.set(size);
        chunk.free.set(ALL_FREE);
        Some(chunk)
    }

    /// # Safety
    /// Nothing may use the chunk again.
    pub unsafe fn unmap(&self) {
        // SAFETY: the caller's promise.
        unsafe { memory::unmap(self.start(), self.size()) }
    }

    pub fn start(&self) -> usize {
        core::ptr::from_ref(self) as usize
    }

    pub fn size(&self) -> usize {
        self.size.get()
    }

    pub fn is_oversized(&self) -> bool {
        self.size() > CHUNK_SIZE
    }

    pub fn is_unused(&self) -> bool {
        self.free.get() == ALL_FREE
    }

    pub fn is_full(&self) -> bool {
        self.free.get() == 0
    }

    fn block(&self, index: usize) -> Block {
        Block(self.start() + index * BLOCK_SIZE)
    }

    /// The blocks in which cells start.
    pub fn used_blocks(&self) -> impl Iterator<Item = Block> {
        let blocks = (HEADER_BLOCKS..BLOCKS).map(|index| self.block(index));
        blocks.filter(|block| block.cell_size() != 0)
    }

    /// Takes the first free blocks that together hold a cell of this size.
    pub fn take(&self, cell_size: usize) -> Option<Block> {
        let count = self.span(cell_size);
        let free = self.free.get();
        let starts = (1..count).fold(free, |starts, shift| starts & free >> shift);
        let first = (starts != 0).then(|| starts.trailing_zeros() as usize)?;
        self.free.set(free & !span_bits(first, count));
        for distance in 1..count {
            self.blocks[first + distance].continues.set(distance as u8);
        }
        self.blocks[first].cell_size.set(cell_size);
        Some(self.block(first))
    }

    fn span(&self, cell_size: usize) -> usize {
        if self.is_oversized() { BLOCKS - HEADER_BLOCKS } else { cell_size.div_ceil(BLOCK_SIZE) }
    }

    /// The cell that an address in the chunk points into, if it is one that the program may hold.
    #[inline]
    pub fn find_cell(&self, address: usize) -> Option<usize> {
        let index = ((address - self.start()) / BLOCK_SIZE).min(BLOCKS - 1);
        let block = self.block(index - usize::from(self.blocks[index].continues.get()));
        let (offset, cell_size) = (address - block.start(), block.cell_size());
        let start = offset - offset.checked_rem(cell_size)?;
        let is_new = start < block.state().used_end.get() as usize;
        (is_new || start < BLOCK_SIZE && block.is_marked(start)).then_some(block.start() + start)
    }
}

fn span_bits(first: usize, count: usize) -> u128 {
    ((1 << count) - 1) << first
}

/// The address of a block in a mapped chunk.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Block(usize);

impl Block {
    #[inline(always)]
    pub fn start(self) -> usize {
        self.0
    }

    #[inline(always)]
    pub fn chunk(self) -> &'static Chunk {
        // SAFETY: a block lies in a chunk.
        unsafe { chunk_of(self.0) }
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0 % CHUNK_SIZE / BLOCK_SIZE
    }

    #[inline(always)]
    pub fn state(self) -> &'static BlockState {
        &self.chunk().blocks[self.index()]
    }

    #[inline(always)]
    pub fn cell_size(self) -> usize {
        self.state().cell_size.get()
    }

    /// How many cells start in the block.
    pub fn capacity(self) -> usize {
        (BLOCK_SIZE / self.cell_size()).max(1)
    }

    #[inline(always)]
    fn marks(self) -> &'static [Cell<u64>] {
        const WORDS: usize = BLOCK_SIZE / MARK_SPAN;
        &self.chunk().marks[self.index() * WORDS..][..WORDS]
    }

    #[inline(always)]
    pub fn is_marked(self, offset: usize) -> bool {
        self.marks()[offset / MARK_SPAN].get() >> (offset % MARK_SPAN / WORD) & 1 != 0
    }

    /// The offset of the first marked cell at or after an offset.
    #[inline]
    pub fn next_marked(self, offset: usize) -> Option<usize> {
        let mut index = offset / MARK_SPAN;
        let mut bits = self.marks()[index].get() & u64::MAX << (offset % MARK_SPAN / WORD);
        while bits == 0 {
            index += 1;
            bits = self.marks().get(index)?.get();
        }
        Some(index * MARK_SPAN + bits.trailing_zeros() as usize * WORD)
    }

    pub fn count_marks(self) -> usize {
        self.marks().iter().map(|word| word.get().count_ones() as usize).sum()
    }

    pub fn clear_marks(self) {
        self.marks().iter().for_each(|word| word.set(0));
    }

    /// Gives the block, and any that its cell runs on into, back to the chunk.
    pub fn release(self) {
        let chunk = self.chunk();
        let count = chunk.span(self.state().cell_size.take());
        chunk.blocks[self.index()..][..count].iter().for_each(|state| state.continues.set(0));
        chunk.free.set(chunk.free.get() | span_bits(self.index(), count));
    }
}
