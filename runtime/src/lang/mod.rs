//! What each language adds to the core. The linker keeps only what a program reaches.

mod mlmcr;
mod neko;
mod sof;
mod wenyan;
