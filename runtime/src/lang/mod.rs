//! What each language adds to the core. The linker keeps only what a program reaches.

#[macro_use]
mod orderings;

mod mlmcr;
mod neko;
mod sof;
mod sorting;
mod wenyan;
