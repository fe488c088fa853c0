//! A file's statements, as they are written: the stack and the names are still to be resolved.

use crate::front::wenyan::tree::{Literal, Operator};
use crate::source::Span;

/// A declared type. It is never checked: it only picks the default value.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Type {
    Number,
    Text,
    Bool,
    Array,
    Object,
    Function,
    Any,
}

/// The name of a variable. Where it is not declared, it may be any JavaScript expression.
#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub enum Operand {
    Literal(Literal),
    Name(Name),
    /// 其.
    It,
}

pub enum Selector {
    Index(Operand),
    Length,
    Rest,
}

pub enum Expr {
    Operand(Operand),
    Select(Box<Expr>, Selector),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Not(Operand),
    Concat(Operand, Vec<Operand>),
    Call(Operand, Vec<Operand>),
    /// 以施.
    CallWithTaken(Operand),
}

pub struct Statement {
    pub span: Span,
    pub kind: Kind,
}

pub type Block = Vec<Statement>;

pub enum Kind {
    Declare(Declaration),
    /// Any statement that leaves a value on the stack.
    Push(Expr),
    Name(Vec<Name>),
    Print,
    Discard,
    Take(usize),
    Append(Operand, Vec<Operand>),
    Assign {
        target: Operand,
        index: Option<Operand>,
        value: Expr,
    },
    Delete {
        target: Operand,
        index: Operand,
    },
    If {
        arms: Vec<Arm>,
        otherwise: Block,
    },
    Forever(Block),
    Repeat(Operand, Block),
    Each(Operand, Name, Block),
    Break,
    Continue,
    /// The body of the latest 術 that was declared without a value.
    Function(Vec<(Type, Name)>, Block),
    Return(Option<Operand>),
    /// The fields of the latest 物 that was declared without a value.
    Fields(Vec<(Literal, Operand)>),
    Try {
        body: Block,
        always: Block,
        clauses: Vec<Clause>,
    },
    Throw(Operand, Option<Operand>),
    Import(Import, Vec<Name>),
}

pub struct Declaration {
    pub is_exported: bool,
    pub count: usize,
    pub of: Type,
    pub values: Vec<Operand>,
    pub names: Vec<Name>,
}

pub struct Arm {
    pub span: Span,
    pub test: Expr,
    pub body: Block,
}

pub struct Clause {
    pub span: Span,
    /// The name of the errors that it takes, unless it takes all.
    pub error: Option<Operand>,
    pub binding: Option<Name>,
    pub body: Block,
}

#[derive(Clone)]
pub struct Import {
    /// With `/` for each 中.
    pub path: String,
    pub span: Span,
}
