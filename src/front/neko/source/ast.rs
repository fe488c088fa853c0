//! The syntax tree. Everything in Neko is an expression.

use crate::front::neko::common::Operator;
use crate::source::Span;

pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The number of levels in this tree.
    pub height: usize,
}

pub enum ExprKind {
    Null,
    This,
    Bool(bool),
    Int(i32),
    Float(f64),
    String(Vec<u8>),
    /// Without its `$`.
    Builtin(String),
    Name(String),
    Block(Vec<Expr>),
    /// Kept, since `(o.f)()` is not a method call.
    Parenthesised(Box<Expr>),
    Object(Vec<(Name, Expr)>),
    Function(Vec<Name>, Box<Expr>),
    Field(Box<Expr>, Name),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Var(Vec<(Name, Option<Expr>)>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
        tests_first: bool,
    },
    Switch {
        subject: Box<Expr>,
        cases: Vec<(Expr, Expr)>,
        default: Option<Box<Expr>>,
    },
    Try {
        body: Box<Expr>,
        exception: Name,
        handler: Box<Expr>,
    },
    Return(Option<Box<Expr>>),
    Break(Option<Box<Expr>>),
    Continue,
    Label(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Plain(Operator),
    And,
    Or,
    Assign,
    /// Such as `+=`.
    Update(Operator),
    /// `++=` and `--=`, which yield the old value.
    PostUpdate(Operator),
}

impl Binary {
    pub fn assigns(self) -> bool {
        matches!(self, Binary::Assign | Binary::Update(_) | Binary::PostUpdate(_))
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        let mut expr = Expr { kind, span, height: 0 };
        expr.height = 1 + expr.children().iter().map(|child| child.height).max().unwrap_or(0);
        expr
    }

    pub fn children(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Null | This | Bool(_) | Int(_) | Float(_) | String(_) | Builtin(_) | Name(_)
            | Continue | Label(_) => vec![],
            Block(items) => items.iter().collect(),
            Parenthesised(inner) | Function(_, inner) | Field(inner, _) => vec![inner],
            Object(fields) => fields.iter().map(|(_, value)| value).collect(),
            Index(first, second)
            | Binary(_, first, second)
            | While { condition: first, body: second, .. }
            | Try { body: first, handler: second, .. } => vec![first, second],
            Call(callee, args) => [&**callee].into_iter().chain(args).collect(),
            Var(variables) => variables.iter().flat_map(|(_, value)| value).collect(),
            If { condition, then, otherwise } => {
                [&**condition, then].into_iter().chain(otherwise.as_deref()).collect()
            }
            Switch { subject, cases, default } => {
                let cases = cases.iter().flat_map(|(label, body)| [label, body]);
                [&**subject].into_iter().chain(cases).chain(default.as_deref()).collect()
            }
            Return(value) | Break(value) => value.as_deref().into_iter().collect(),
        }
    }

    /// The arguments, if this is a call of a builtin.
    pub fn arguments_to(&self, builtin: &str) -> Option<&[Expr]> {
        let ExprKind::Call(callee, args) = &self.kind else { return None };
        matches!(&callee.kind, ExprKind::Builtin(name) if name == builtin).then_some(args)
    }
}
