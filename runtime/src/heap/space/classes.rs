//! Size classes: hands out the runs of free cells between the marked ones, and sweeps blocks.

use super::chunk::{BLOCK_SIZE, Block};
use super::pool::Pool;
use crate::heap::vm;
use alloc::vec::Vec;
use core::cell::Cell;
use tadka_abi::cell::WORD;
use tadka_abi::vm::{MAX_INLINE_ALLOCATION, Run};

/// The classes above those of compiled code, by how many of their cells fill a block.
const CELLS_PER_BLOCK: [usize; 23] =
    [112, 96, 80, 64, 56, 48, 40, 31, 27, 23, 19, 15, 13, 11, 9, 8, 7, 6, 5, 4, 3, 2, 1];
const SMALL_CLASSES: usize = MAX_INLINE_ALLOCATION / WORD + 1;
const CLASSES: usize = SMALL_CLASSES + CELLS_PER_BLOCK.len();

const CELL_SIZES: [usize; CLASSES] = {
    let mut sizes = [0; CLASSES];
    let mut class = 0;
    while class < CLASSES {
        let words = match class.checked_sub(SMALL_CLASSES) {
            None => class,
            Some(medium) => BLOCK_SIZE / WORD / CELLS_PER_BLOCK[medium],
        };
        sizes[class] = words * WORD;
        class += 1;
    }
    sizes
};

fn class_of(size: usize) -> usize {
    CELL_SIZES.partition_point(|&cell_size| cell_size < size)
}

/// A block is allocated from again once one of its cells in so many is free.
const REUSE_FRACTION: usize = 4;
/// Fills dead cells under stress. It is a pointer to nowhere, and a header of no kind.
const POISON: u64 = 0x0000_DEAD_DEAD_DEE0;
const NO_RUN: Run = Run { cursor: 0, limit: 0 };

struct Class {
    /// Used by the classes that compiled code does not allocate from.
    own_run: Cell<Run>,
    /// The block that the run lies in.
    current: Option<Block>,
    /// Blocks with both survivors and room.
    reusable: Vec<Block>,
}

pub struct Space {
    pub pool: Pool,
    classes: [Class; CLASSES],
    /// The blocks allocated from since the last collection.
    young: Vec<Block>,
    /// The size of all marked cells.
    pub marked_bytes: usize,
    /// Hand out one cell at a time, and poison the dead.
    pub stressed: bool,
}

/// A new cell, and how many bytes were set aside to get it.
pub struct Grant {
    pub address: usize,
    pub bytes: usize,
}

impl Space {
    pub const fn new() -> Space {
        let classes =
            [const { Class { own_run: Cell::new(NO_RUN), current: None, reusable: Vec::new() } };
                CLASSES];
        Space { pool: Pool::new(), classes, young: Vec::new(), marked_bytes: 0, stressed: false }
    }

    #[inline(always)]
    fn run(&self, class: usize) -> &Cell<Run> {
        if class < SMALL_CLASSES { vm::run(class) } else { &self.classes[class].own_run }
    }

    /// Fails only when the system has no memory to give.
    #[inline]
    pub fn allocate(&mut self, size: usize) -> Option<Grant> {
        let class = match size {
            ..=MAX_INLINE_ALLOCATION => size / WORD,
            _ if size <= BLOCK_SIZE => class_of(size),
            _ => return self.allocate_large(size),
        };
        let (mut run, mut bytes) = (self.run(class).get(), 0);
        if run.cursor + CELL_SIZES[class] > run.limit {
            run = self.next_run(class)?;
            bytes = run.limit - run.cursor;
        }
        self.run(class).set(Run { cursor: run.cursor + CELL_SIZES[class], ..run });
        Some(Grant { address: run.cursor, bytes })
    }

    fn allocate_large(&mut self, size: usize) -> Option<Grant> {
        let bytes = size.next_multiple_of(BLOCK_SIZE);
        let block = self.pool.take(bytes)?;
        block.state().used_end.set(BLOCK_SIZE as u32);
        self.young.push(block);
        Some(Grant { address: block.start(), bytes })
    }

    #[inline]
    fn next_run(&mut self, class: usize) -> Option<Run> {
        let mut from = self.run(class).get().limit;
        loop {
            if let Some(block) = self.classes[class].current
                && let Some(run) = self.free_run(block, from - block.start())
            {
                return Some(run);
            }
            let reusable = self.classes[class].reusable.pop();
            let block = reusable.or_else(|| self.pool.take(CELL_SIZES[class]))?;
            // By the time another block follows, every free cell will have been handed out.
            block.state().used_end.set((block.capacity() * block.cell_size()) as u32);
            self.young.push(block);
            self.classes[class].current = Some(block);
            from = block.start();
            self.run(class).set(Run { cursor: from, limit: from });
        }
    }

    /// The first unmarked cells at or after an offset.
    #[inline]
    fn free_run(&self, block: Block, mut offset: usize) -> Option<Run> {
        let (size, end) = (block.cell_size(), block.state().used_end.get() as usize);
        let has_marks = block.state().survivors.get() > 0;
        while has_marks && offset < end && block.is_marked(offset) {
            offset += size;
        }
        if offset >= end {
            return None;
        }
        let limit = match (self.stressed, has_marks) {
            (true, _) => offset + size,
            (false, true) => block.next_marked(offset).unwrap_or(end),
            (false, false) => end,
        };
        Some(Run { cursor: block.start() + offset, limit: block.start() + limit })
    }

    /// Takes back what is left of every run, so that it does not pass for cells.
    pub fn close_runs(&mut self) {
        for class in 0..CLASSES {
            if let Some(block) = self.classes[class].current.take() {
                let cursor = self.run(class).replace(NO_RUN).cursor;
                block.state().used_end.set((cursor - block.start()) as u32);
            }
        }
    }

    /// Makes every cell young again, for a full collection.
    pub fn forget_marks(&mut self) {
        self.classes.iter_mut().for_each(|class| class.reusable.clear());
        self.young.clear();
        self.young.extend(self.pool.used_blocks());
        self.marked_bytes = 0;
        for block in &self.young {
            if block.state().survivors.take() > 0 {
                block.clear_marks();
            }
            block.state().used_end.set(BLOCK_SIZE as u32);
        }
    }

    /// Sorts the young blocks by how full the marks say they are. No cell is touched.
    pub fn sweep(&mut self) {
        while let Some(block) = self.young.pop() {
            if self.stressed {
                poison(block);
            }
            let (size, survivors) = (block.cell_size(), block.count_marks());
            let earlier = usize::from(block.state().survivors.replace(survivors as u16));
            self.marked_bytes += (survivors - earlier) * size;
            block.state().used_end.set(0);
            if survivors == 0 {
                self.pool.release(block);
            } else if (block.capacity() - survivors) * REUSE_FRACTION >= block.capacity() {
                self.classes[class_of(size)].reusable.push(block);
            }
        }
    }
}

fn poison(block: Block) {
    let size = block.cell_size();
    let end = (block.state().used_end.get() as usize).min(block.capacity() * size);
    for offset in (0..end).step_by(size).filter(|&offset| !block.is_marked(offset)) {
        let cell = (block.start() + offset) as *mut u64;
        // SAFETY: the cell is dead, and lies in the heap.
        unsafe { core::slice::from_raw_parts_mut(cell, size / WORD) }.fill(POISON);
    }
}
