//! What each language adds to the core. The linker keeps only what a program reaches.

mod neko;
mod sof;
