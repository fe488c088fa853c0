//! A whole program: its functions, globals and data, and the few rules that its language sets.

use super::{
    Arity, Constant, DataId, FileId, FuncId, Function, GlobalId, Id, IdVec, IntModel, Op, ShapeId,
    ShapeRange, Shapes, Type,
};
use std::collections::BTreeMap;
use tadka_abi::fields::Key;
use tadka_abi::kinds::Kind;

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub initial: Constant,
    /// Covers whatever a read can see.
    pub proven: Type,
    /// Whether it is proven that no read can see the initial value.
    pub is_set_before_use: bool,
}

/// A cell that exists from the start. The program may change its content.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Datum {
    /// A string or a blob.
    Bytes(Kind, Vec<u8>),
    /// An array or a record.
    Values(Kind, Vec<Constant>),
    /// The prototype, then a value for each key of the shape. A hole is unset.
    Object(ShapeId, Vec<Constant>),
}

impl Datum {
    pub fn kind(&self) -> Kind {
        match *self {
            Datum::Bytes(kind, _) | Datum::Values(kind, _) => kind,
            Datum::Object(..) => Kind::OBJECT,
        }
    }

    pub fn proven(&self) -> Type {
        match *self {
            Datum::Object(shape, _) => Type::of(self.kind().only()).shaped(ShapeRange::only(shape)),
            _ => Type::of(self.kind().only()),
        }
    }

    /// How many bytes or values it holds.
    pub fn length(&self) -> usize {
        match self {
            Datum::Bytes(_, bytes) => bytes.len(),
            _ => self.values().len(),
        }
    }

    pub fn values(&self) -> &[Constant] {
        match self {
            Datum::Bytes(..) => &[],
            Datum::Values(_, values) | Datum::Object(_, values) => values,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    /// Picks the runtime's hooks: what a wrong call does, how an uncaught error is reported.
    pub language: &'static str,
    pub ints: IntModel,
    /// What reading a field that is not there gives. The language's hook must agree. Without
    /// it, the hook may do anything.
    pub absent_field: Option<Constant>,
    /// Whether nothing can see the order in which fields were added, so that shapes can be fixed.
    pub has_unordered_fields: bool,
    /// Whether the runtime may [stamp](tadka_abi::cell::STAMPED) strings, so that writes must undo that.
    pub stamps_strings: bool,
    /// The default size of the stack, in bytes.
    pub stack_size: u64,
    /// Whether threads may start, so that every loop needs an [`Op::Poll`].
    pub has_threads: bool,
    /// Takes no arguments and runs once; nothing else refers to it.
    pub main: FuncId,
    pub functions: IdVec<FuncId, Function>,
    /// Only instructions read and write these. What the runtime must see belongs in a [`Datum`].
    pub globals: IdVec<GlobalId, Global>,
    pub data: IdVec<DataId, Datum>,
    pub shapes: Shapes,
    /// The text of each key, for the runtime and for people.
    pub names: BTreeMap<Key, Vec<u8>>,
    /// Source files, named as stack traces show them.
    pub files: IdVec<FileId, String>,
    /// The functions for partial applications of a target, or of any function, by the arguments
    /// held and the arguments to come. The runtime uses those that are for any function.
    pub partials: BTreeMap<(Option<FuncId>, usize, usize), FuncId>,
}

impl Program {
    pub const DEFAULT_STACK_SIZE: u64 = 64 << 20;

    /// A program whose `main` is declared, but not yet defined.
    pub fn new(language: &'static str, ints: IntModel) -> Program {
        Program {
            language,
            ints,
            absent_field: None,
            has_unordered_fields: false,
            stamps_strings: false,
            stack_size: Program::DEFAULT_STACK_SIZE,
            has_threads: false,
            main: FuncId::new(0),
            functions: vec![Function::new("main".into(), Arity::Exactly(0))].into(),
            globals: IdVec::default(),
            data: IdVec::default(),
            shapes: Shapes::default(),
            names: BTreeMap::new(),
            files: IdVec::default(),
            partials: BTreeMap::new(),
        }
    }

    /// Adds a function, for a [`Builder`](super::Builder) to give a body.
    pub fn declare(&mut self, name: impl Into<String>, arity: Arity) -> FuncId {
        self.functions.push(Function::new(name.into(), arity))
    }

    /// Adds a function that spells out a primitive: see [`Function::is_helper`].
    pub fn declare_helper(&mut self, name: impl Into<String>, arity: usize) -> FuncId {
        let id = self.declare(name, Arity::Exactly(arity));
        self.functions[id].is_helper = true;
        id
    }

    pub fn global(&mut self, name: impl Into<String>, initial: Constant) -> GlobalId {
        let name = name.into();
        self.globals.push(Global { name, initial, proven: Type::ANY, is_set_before_use: false })
    }

    /// Adds a cell, distinct from every other.
    pub fn datum(&mut self, datum: Datum) -> Constant {
        Constant::Data(self.data.push(datum))
    }

    pub fn string(&mut self, bytes: impl Into<Vec<u8>>) -> Constant {
        self.datum(Datum::Bytes(Kind::STRING, bytes.into()))
    }

    /// Every constant that code or data mentions, some more than once.
    pub fn constants(&self) -> impl Iterator<Item = Constant> {
        let functions = self.functions.items();
        let in_code = functions.iter().flat_map(Function::insts).filter_map(|inst| match inst.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        });
        in_code
            .chain(functions.iter().filter_map(|function| function.info))
            .chain(self.absent_field)
            .chain(self.globals.items().iter().map(|global| global.initial))
            .chain(self.data.items().iter().flat_map(Datum::values).copied())
    }

    /// The functions that the runtime makes partial applications of by itself.
    pub fn runtime_partials(&self) -> impl Iterator<Item = FuncId> {
        self.partials.iter().filter(|((target, ..), _)| target.is_none()).map(|(_, &id)| id)
    }

    pub fn type_of(&self, constant: Constant) -> Type {
        Type::of_constant(constant, |id| self.data[id].proven())
    }
}
