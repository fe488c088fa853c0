//! The JavaScript expression that a name may hold.

mod lexer;
mod parser;

pub use lexer::is_identifier;
pub use parser::parse;

use super::tree::{Literal, Operator, Prefix};

pub enum Script {
    Literal(Literal),
    Identifier(String),
    Array(Vec<Script>),
    Member(Box<Script>, String),
    Index(Box<[Script; 2]>),
    Call(Box<Script>, Vec<Script>),
    Arrow(Vec<String>, Box<Script>),
    Prefix(Prefix, Box<Script>),
    Binary(Operator, Box<[Script; 2]>),
    Conditional(Box<[Script; 3]>),
}

/// The message for a construct outside the subset.
fn unsupported(construct: &str) -> String {
    format!("{construct} is not supported in JavaScript inside a name")
}
