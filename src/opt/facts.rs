//! What is certain about the whole program, in a form that passes over one function can share.

use crate::ir::{
    Arity, Constant, DataId, Datum, FuncId, Function, GlobalId, HIDDEN_PARAMS, IdVec, IntModel, Op,
    Program, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};
use tadka_abi::kinds::Kind;

pub struct Facts {
    pub ints: IntModel,
    pub absent_field: Option<Constant>,
    pub has_threads: bool,
    pub functions: IdVec<FuncId, FunctionFacts>,
    pub globals: IdVec<GlobalId, GlobalFacts>,
    /// Those that are missing may be anything.
    pub captures: FxHashMap<(FuncId, u32), Type>,
    assigned_captures: FxHashSet<(FuncId, u32)>,
    /// The kind and the length of each datum.
    data: IdVec<DataId, (Kind, usize)>,
}

#[derive(Clone)]
pub struct FunctionFacts {
    pub arity: Arity,
    pub result: Type,
    /// Whether it looks at its closure, and at its context.
    pub uses_hidden: [bool; HIDDEN_PARAMS],
    /// Whether closures of it are made as the program runs.
    pub is_allocated: bool,
}

#[derive(Clone)]
pub struct GlobalFacts {
    pub proven: Type,
    pub is_read: bool,
    /// No read can see its initial value.
    pub is_set_before_use: bool,
}

impl Facts {
    pub fn new(program: &Program) -> Facts {
        let unknown = GlobalFacts { proven: Type::ANY, is_read: true, is_set_before_use: false };
        let data = program.data.items().iter().map(|datum| match datum {
            Datum::Bytes(kind, bytes) => (*kind, bytes.len()),
            Datum::Values(kind, values) => (*kind, values.len()),
        });
        let mut facts = Facts {
            ints: program.ints,
            absent_field: program.absent_field,
            has_threads: false,
            functions: IdVec::default(),
            globals: IdVec::filled(unknown, program.globals.len()),
            captures: FxHashMap::default(),
            assigned_captures: FxHashSet::default(),
            data: data.collect(),
        };
        facts.refresh(program);
        facts
    }

    /// Looks again at what the code mentions. What is proven about types stays true.
    pub fn refresh(&mut self, program: &Program) {
        let summary = |function: &Function| FunctionFacts {
            arity: function.arity,
            result: function.result,
            uses_hidden: [false; HIDDEN_PARAMS],
            is_allocated: false,
        };
        self.functions = program.functions.items().iter().map(summary).collect();
        self.globals.items_mut().iter_mut().for_each(|global| global.is_read = false);
        for inst in program.functions.items().iter().flat_map(Function::insts) {
            match inst.op {
                Op::Poll => self.has_threads = true,
                Op::LoadGlobal(global) => self.globals[global].is_read = true,
                Op::NewClosure(function) => self.functions[function].is_allocated = true,
                Op::SetCapture(function, index) => {
                    _ = self.assigned_captures.insert((function, index))
                }
                _ => {}
            }
        }
        (0..HIDDEN_PARAMS).for_each(|index| self.find_users_of_hidden(program, index));
    }

    /// Passing a hidden parameter on in its own place uses it only if the callee does.
    fn find_users_of_hidden(&mut self, program: &Program, index: usize) {
        let mut passers = IdVec::filled(Vec::new(), program.functions.len());
        let mut users = Vec::new();
        for (id, function) in program.functions.iter() {
            let param = function.params()[index];
            let mut uses = function
                .blocks
                .items()
                .iter()
                .flat_map(|block| block.uses())
                .filter(|&value| value == param)
                .count();
            for inst in function.insts() {
                if let Op::CallDirect { function: callee, .. } = inst.op
                    && inst.args[index] == param
                {
                    passers[callee].push(id);
                    uses -= 1;
                }
            }
            users.extend((uses > 0).then_some(id));
        }
        while let Some(id) = users.pop() {
            self.functions[id].uses_hidden[index] = true;
            users.append(&mut passers[id]);
        }
    }

    pub fn is_capture_constant(&self, function: FuncId, index: u32) -> bool {
        !self.assigned_captures.contains(&(function, index))
    }

    pub fn type_of(&self, constant: Constant) -> Type {
        Type::of_constant(constant, |id| self.data[id].0)
    }

    /// How many bytes or values a constant holds.
    pub fn length_of(&self, constant: Constant) -> Option<usize> {
        match constant {
            Constant::EmptyArray => Some(0),
            Constant::Data(id) => Some(self.data[id].1),
            _ => None,
        }
    }
}
