//! What the fast version tests, and how an instruction changes there.

use crate::ir::{Callee, Constant, DataId, IntOp, ShapeRange, Type, Value};
use tadka_abi::kinds::{self, Kinds};

#[derive(Clone, Copy, PartialEq)]
pub struct Guard {
    pub value: Value,
    pub test: Test,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Test {
    Kinds(Kinds),
    Shapes(ShapeRange),
    /// For a constant that is a cell or null.
    Same(Constant),
    /// That a number is a float, or else that this other one is.
    FloatOr(Value),
}

impl Test {
    pub fn holds_for(self, proven: Type) -> bool {
        match self {
            Test::Kinds(kinds) => proven.is(kinds),
            Test::Shapes(shapes) => proven.has_shape(shapes),
            Test::FloatOr(_) => proven.is(kinds::FLOAT),
            Test::Same(constant) => proven.constant() == Some(constant),
        }
    }

    /// Whether it needs nothing but the value, and fails for a hole.
    pub fn suits_slot(self) -> bool {
        match self {
            Test::Kinds(kinds) => !kinds.meets(kinds::UNSET),
            Test::Shapes(_) | Test::Same(_) => true,
            Test::FloatOr(_) => false,
        }
    }
}

#[derive(Clone, PartialEq, Default)]
pub enum Rewrite {
    #[default]
    None,
    /// An operator's int path alone, with overflow as a failed guard.
    Checked(IntOp),
    /// Its float path alone.
    AsFloats,
    /// Its fallback alone.
    Fallback(Callee),
    /// A field is read from the last of these prototypes, each of which is tested for in turn.
    Inherited(Vec<DataId>),
    /// A field is absent, since the object has just these prototypes.
    Absent(Vec<DataId>),
}

#[derive(Default)]
pub struct Speculation {
    /// Tested before the instruction.
    pub guards: Vec<Guard>,
    pub rewrite: Rewrite,
    /// For a field that is read from a known slot, a test of what it holds. A hole fails it too, so
    /// the read need not look for one.
    pub result: Option<Test>,
}

impl Speculation {
    pub fn new(guards: Vec<Guard>, rewrite: Rewrite) -> Speculation {
        Speculation { guards, rewrite, result: None }
    }

    pub fn can_fail(&self) -> bool {
        let is_tested = matches!(
            self.rewrite,
            Rewrite::Checked(_) | Rewrite::Inherited(_) | Rewrite::Absent(_)
        );
        is_tested || !self.guards.is_empty() || self.result.is_some()
    }
}
