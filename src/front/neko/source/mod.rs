//! Neko source: text to a tree, and the tree to IR.

mod ast;
mod lexer;
mod lower;
mod parser;
mod survey;

use super::common::{Emitter, Environment, Format, Mentions, Module};
use crate::source::{Context, Form, Result};

pub const FORMAT: Format = Format {
    extension: "neko",
    form: Form::EightBit,
    read: |cx, file| Ok(Box::new(parser::parse(cx, file)?)),
};

impl Module for ast::Expr {
    fn mention(&self, mentions: &mut Mentions) {
        survey::mention(self, mentions);
    }

    fn lower(&self, cx: &mut Context, top: Emitter, environment: Environment) -> Result<()> {
        lower::module(self, cx, top, environment);
        Ok(())
    }
}
