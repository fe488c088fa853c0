//! `JSON.parse` and `JSON.stringify`.

mod read;
mod write;

pub use read::parse_json;
pub use write::stringify;
