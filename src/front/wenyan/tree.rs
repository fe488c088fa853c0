//! A whole program with its stack and its names resolved, in terms that wenyan and JavaScript share.

use super::host::Builtin;
use crate::ir::{IdVec, Position, id_types};

pub struct Tree {
    pub variables: Variables,
    /// The first is the top level, with that of every module.
    pub functions: IdVec<FunctionId, Function>,
}

pub type Variables = IdVec<VariableId, Variable>;

id_types! {
    /// They are numbered in the order that they are made.
    VariableId "variable",
    FunctionId "function",
}

impl FunctionId {
    pub const TOP_LEVEL: FunctionId = FunctionId(0);
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Declared at a module's top level, and undefined until it is assigned.
    Global,
    /// Declared nowhere: reading it before it is assigned throws.
    Undeclared,
    /// Declared in a function, and undefined until it is assigned.
    Local,
    /// Born with its value: a parameter, a loop's item, a caught error or an entry of the stack.
    Bound,
}

pub struct Variable {
    pub name: String,
    pub scope: Scope,
    pub owner: FunctionId,
    /// How many statements assign it.
    pub writes: usize,
    pub is_read: bool,
    /// An inner function uses it.
    pub is_captured: bool,
    /// An inner function assigns it, so that any call may change it.
    pub is_volatile: bool,
    /// It is assigned in a loop, or used earlier in the text than it is assigned.
    pub is_irregular: bool,
    /// It is assigned inside a block that may not run.
    pub is_conditional: bool,
    /// A guess: the function that it holds.
    pub function: Option<FunctionId>,
    /// A guess: it holds strings.
    pub is_text: bool,
}

impl Variable {
    /// Whether it has its last value wherever it is used.
    pub fn is_settled(&self) -> bool {
        match self.scope {
            Scope::Bound => self.writes == 0,
            Scope::Undeclared => false,
            Scope::Global | Scope::Local => {
                self.writes <= 1 && !self.is_volatile && !self.is_irregular
            }
        }
    }
}

#[derive(Default)]
pub struct Function {
    /// For stack traces and profiles.
    pub label: Option<String>,
    /// What it prints as.
    pub name: Option<String>,
    /// Whether it may be made more than once. Each closure is then an object of its own.
    pub is_remade: bool,
    /// Taken one at a time, by currying.
    pub parameters: Vec<VariableId>,
    /// Those after the first of a JavaScript arrow, which only a JavaScript call fills.
    pub extra_parameters: Vec<VariableId>,
    pub locals: Vec<VariableId>,
    /// The variables of outer functions that it uses, or passes on to inner ones.
    pub captures: Vec<VariableId>,
    pub body: Block,
}

impl Function {
    pub fn label(&self) -> &str {
        self.label.as_deref().unwrap_or("anonymous")
    }

    pub fn arity(&self) -> usize {
        self.parameters.len().max(1)
    }
}

pub type Block = Vec<Statement>;

pub struct Statement {
    pub position: Position,
    pub action: Action,
}

pub enum Action {
    /// Gives a [`Scope::Bound`] variable its first value.
    Bind(VariableId, Expr),
    Assign(VariableId, Expr),
    Store(Property, Expr),
    Delete(Property),
    Evaluate(Expr),
    /// The first arm whose test holds, or else the block.
    If(Vec<(Position, Expr, Block)>, Block),
    Forever(Block),
    Repeat(Expr, Block),
    Each(Expr, VariableId, Block),
    Break,
    Continue,
    Return(Expr),
    Try(Block, VariableId, Block),
    /// A name and a message.
    Throw(Expr, Expr),
}

#[derive(Clone)]
pub enum Literal {
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    Text(Vec<u16>),
}

impl Literal {
    pub fn text(text: &str) -> Literal {
        Literal::Text(text.encode_utf16().collect())
    }
}

/// A property of a value.
pub struct Property {
    pub container: Expr,
    pub key: Expr,
    pub first_index: FirstIndex,
}

/// How a key counts: wenyan's 之 takes one from it, and JavaScript's brackets do not.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum FirstIndex {
    Zero,
    One,
}

pub enum Expr {
    Literal(Literal),
    Variable(VariableId),
    Function(FunctionId),
    Array(Vec<Expr>),
    Object(Vec<(Literal, Expr)>),
    Property(Box<Property>),
    Prefix(Prefix, Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// `f(a)(b)`, with at least one argument.
    Apply(Box<Expr>, Vec<Expr>),
    /// `f(a, b)`, with at least two.
    Call(Box<Expr>, Vec<Expr>),
    Builtin(&'static Builtin, Vec<Expr>),
    /// A builtin, given the arguments of the function that this is the whole of.
    Forward(&'static Builtin),
    /// One of the methods of strings, arrays and numbers, unless the receiver is an object.
    Method(&'static Builtin, Box<Expr>, Vec<Expr>),
}

impl Expr {
    pub const UNDEFINED: Expr = Expr::Literal(Literal::Undefined);

    pub fn property(container: Expr, key: Expr, first_index: FirstIndex) -> Expr {
        Expr::Property(Property { container, key, first_index }.into())
    }

    pub fn field(container: Expr, name: &str) -> Expr {
        Expr::property(container, Expr::Literal(Literal::text(name)), FirstIndex::Zero)
    }

    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operator, [left, right].into())
    }

    /// The function that this probably gives.
    pub fn likely_function(&self, variables: &Variables) -> Option<FunctionId> {
        match *self {
            Expr::Function(function) => Some(function),
            Expr::Variable(variable) => variables[variable].function,
            _ => None,
        }
    }

    pub fn is_likely_text(&self, variables: &Variables) -> bool {
        match self {
            Expr::Literal(literal) => matches!(literal, Literal::Text(_)),
            Expr::Variable(variable) => variables[*variable].is_text,
            Expr::Prefix(Prefix::TypeOf, _) => true,
            Expr::Property(property) => {
                property.first_index == FirstIndex::One
                    && property.container.is_likely_text(variables)
            }
            Expr::Binary(Operator::Add, operands) => {
                operands.iter().rev().any(|e| e.is_likely_text(variables))
            }
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Prefix {
    Not,
    Plus,
    Minus,
    Complement,
    TypeOf,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Operator {
    /// `??`.
    Default,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    StrictlyEqual,
    NotStrictlyEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    /// JavaScript's. The higher binds more tightly.
    pub fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Default | Or => 1,
            And => 2,
            BitOr => 3,
            BitXor => 4,
            BitAnd => 5,
            Equal | NotEqual | StrictlyEqual | NotStrictlyEqual => 6,
            Less | LessOrEqual | Greater | GreaterOrEqual => 7,
            ShiftLeft | ShiftRight | ShiftRightUnsigned => 8,
            Add | Subtract => 9,
            Multiply | Divide | Remainder => 10,
            Power => 11,
        }
    }
}
