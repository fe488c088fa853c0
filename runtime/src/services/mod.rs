//! What several languages use, or could: streams, files, processes, sockets, time and numbers.

pub mod env;
pub mod file;
pub mod io;
pub mod math;
pub mod net;
pub mod number;
pub mod process;
pub mod zone;
