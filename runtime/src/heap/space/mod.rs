//! The memory that cells lie in, and their marks. It knows a cell's size and nothing more.

mod chunk;
mod classes;
mod pool;

pub use chunk::Mark;
#[cfg(test)]
pub use chunk::{BLOCK_SIZE, CHUNK_SIZE};
pub use classes::Space;
pub use pool::HEAP_FLOOR;
