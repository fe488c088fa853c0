//! A program and its headers as lists of lines.

use super::opcodes::Opcode;
use crate::ir::Position;
use crate::source::Span;
use std::ops::Index;
use tadka_abi::natives::mlmcr::{is_variable_name, key};

pub const DEFAULT: &str = key::NAMES[key::DEFAULT as usize];
pub const THIS: &str = key::NAMES[key::THIS as usize];
pub const GLOBAL_PREFIX: &str = "$";
pub const LOCAL_PREFIX: &str = "@";

#[derive(Default)]
pub struct Script {
    pub definitions: Vec<Definition>,
    /// The lines that SNAG and COOK add to lambdas while the program runs.
    pub additions: Vec<Line>,
    pub main: Vec<Line>,
}

impl Script {
    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        let defined = self.definitions.iter().flat_map(|definition| &definition.lines);
        self.main.iter().chain(defined).chain(&self.additions)
    }
}

/// An index of [`Script::definitions`].
pub type DefinitionId = usize;

impl Index<DefinitionId> for Script {
    type Output = Definition;

    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id]
    }
}

/// What kind of body a list of lines is.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sort {
    File,
    Function,
    Lambda,
    Subroutine,
}

pub struct Definition {
    pub sort: Sort,
    /// The variable that it is stored in, or a header's namespace.
    pub name: String,
    /// The catch-all, if there is one, comes last.
    pub params: Vec<String>,
    pub has_catch_all: bool,
    pub lines: Vec<Line>,
}

impl Definition {
    /// How many parameters there are besides a catch-all.
    pub fn required(&self) -> usize {
        self.params.len() - usize::from(self.has_catch_all)
    }

    pub fn accepts(&self, count: usize) -> bool {
        self.sort == Sort::Subroutine
            || count == self.required()
            || (self.has_catch_all && count > self.required())
    }
}

pub struct Line {
    pub span: Span,
    pub position: Position,
    pub opcode: Reference,
    pub operands: Vec<Operand>,
    pub link: Link,
}

impl Line {
    /// The opcode that the line has unless BIND or WRAP replaces it.
    pub fn built_in(&self) -> Option<Opcode> {
        let is_here = [DEFAULT, THIS].contains(&self.opcode.namespace.as_str());
        Opcode::in_core(&self.opcode.name).filter(|_| is_here)
    }

    pub fn has_application(&self) -> bool {
        self.operands.iter().any(|operand| matches!(operand, Operand::Application(_)))
    }
}

/// What the parser has made of a line that holds or names code.
pub enum Link {
    None,
    /// For FUNC, SUBR, DO and USE.
    Definition(DefinitionId),
    /// For SNAG and COOK: an index of [`Script::additions`].
    Addition(usize),
    SliceLibrary,
    /// The line raises an error of this kind once its operands are read.
    Fault(&'static str, String),
}

/// A name in a namespace.
#[derive(PartialEq, Debug)]
pub struct Reference {
    pub namespace: String,
    pub name: String,
}

impl Reference {
    pub fn new(text: &str, default_namespace: &str) -> Reference {
        let (namespace, name) = text.split_once('.').unwrap_or((default_namespace, text));
        Reference { namespace: namespace.to_uppercase(), name: name.to_uppercase() }
    }

    /// Whether it is sure not to exist, since neither a scope nor `_DEFAULT` allows such a name.
    pub fn is_impossible(&self) -> bool {
        let allows = |prefix: &str| is_variable_name(self.name.as_bytes(), prefix.as_bytes());
        self.namespace == DEFAULT && !allows(GLOBAL_PREFIX) && !allows(LOCAL_PREFIX)
    }
}

#[derive(PartialEq, Debug)]
pub enum Operand {
    Int(i64),
    Float(f64),
    /// The digits of an INT beyond 64 bits.
    Big(String),
    /// What follows `#` or `##`, and is no number.
    Malformed(String),
    Bool(bool),
    Text(String),
    CatchAll(String),
    Lookback(String),
    Variable(Reference),
    Register(String),
    Application(Reference),
}

impl Operand {
    pub fn text(&self) -> Option<&str> {
        if let Operand::Text(text) = self { Some(text) } else { None }
    }

    /// Whether only the running program knows its value.
    pub fn is_computed(&self) -> bool {
        matches!(self, Operand::Variable(_) | Operand::Register(_) | Operand::Application(_))
    }
}
