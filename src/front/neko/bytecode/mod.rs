//! Neko bytecode, as `nekoc` and Haxe write it: bytes to instructions, and those to IR.

mod cursor;
mod instruction;
mod lines;
mod lower;
mod reader;
mod survey;
#[cfg(test)]
mod tests;

use super::common::{Emitter, Environment, Format, Mentions, Module};
use crate::source::{Context, Form, Result};

pub use reader::holds_module;

pub const FORMAT: Format = Format {
    extension: "n",
    form: Form::Binary,
    read: |cx, file| Ok(Box::new(reader::read(cx, file)?)),
};

impl Module for reader::Bytecode {
    fn mention(&self, mentions: &mut Mentions) {
        survey::mention(self, mentions);
    }

    fn lower(&self, _: &mut Context, top: Emitter, environment: Environment) -> Result<()> {
        lower::module(self, top, environment)
    }
}
