//! A summary of the whole program, for passes that rewrite many functions at once.

use crate::ir::typing::World;
use crate::ir::{
    Arity, Block, Constant, DataId, FuncId, Function, GlobalId, HIDDEN_PARAMS, IdVec, IntModel, Op,
    Program, Shapes, Type,
};
use rustc_hash::FxHashSet;

pub struct Facts {
    pub ints: IntModel,
    pub absent_field: Option<Constant>,
    pub has_threads: bool,
    pub shapes: Shapes,
    pub functions: IdVec<FuncId, FunctionFacts>,
    pub globals: IdVec<GlobalId, GlobalFacts>,
    assigned_captures: FxHashSet<(FuncId, u32)>,
    /// The type and the length of each datum.
    data: IdVec<DataId, (Type, usize)>,
}

pub struct FunctionFacts {
    pub arity: Arity,
    result: Type,
    captures: Vec<Type>,
    /// Whether it looks at its closure, and at its context.
    pub uses_hidden: [bool; HIDDEN_PARAMS],
    /// Whether closures of it are made as the program runs.
    pub is_allocated: bool,
}

pub struct GlobalFacts {
    proven: Type,
    pub is_read: bool,
}

impl Facts {
    pub fn new(program: &Program) -> Facts {
        let functions = program.functions.items().iter().map(|function| FunctionFacts {
            arity: function.arity,
            result: function.result,
            captures: function.capture_types.clone(),
            uses_hidden: [false; HIDDEN_PARAMS],
            is_allocated: false,
        });
        let globals = program.globals.items().iter();
        let mut facts = Facts {
            ints: program.ints,
            absent_field: program.absent_field,
            has_threads: program.has_threads,
            shapes: program.shapes.clone(),
            functions: functions.collect(),
            globals: globals
                .map(|global| GlobalFacts { proven: global.proven, is_read: false })
                .collect(),
            assigned_captures: FxHashSet::default(),
            data: program
                .data
                .items()
                .iter()
                .map(|datum| (datum.proven(), datum.length()))
                .collect(),
        };

        for inst in program.functions.items().iter().flat_map(Function::insts) {
            match inst.op {
                Op::LoadGlobal(global) => facts.globals[global].is_read = true,
                Op::NewClosure(function) => facts.functions[function].is_allocated = true,
                Op::SetCapture(function, index) => {
                    _ = facts.assigned_captures.insert((function, index))
                }
                _ => {}
            }
        }
        (0..HIDDEN_PARAMS).for_each(|index| facts.find_users_of_hidden(program, index));
        facts
    }

    /// Passing a hidden parameter on in its own place uses it only if the callee does.
    fn find_users_of_hidden(&mut self, program: &Program, index: usize) {
        let mut passers = IdVec::filled(Vec::new(), program.functions.len());
        let mut users = Vec::new();
        for (id, function) in program.functions.iter() {
            let param = function.params()[index];
            let all_uses = function.blocks.items().iter().flat_map(Block::uses);
            let mut uses = all_uses.filter(|&value| value == param).count();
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
}

impl World for &Facts {
    fn ints(&self) -> IntModel {
        self.ints
    }

    fn datum(&self, id: DataId) -> (Type, usize) {
        self.data[id]
    }

    fn arity(&self, function: FuncId) -> Arity {
        self.functions[function].arity
    }

    fn global(&mut self, global: GlobalId) -> Type {
        self.globals[global].proven
    }

    fn capture(&mut self, function: FuncId, index: u32) -> Type {
        self.functions[function].captures.get(index as usize).copied().unwrap_or(Type::ANY)
    }

    fn result(&mut self, function: FuncId) -> Type {
        self.functions[function].result
    }
}
