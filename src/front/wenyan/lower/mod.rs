//! Writes the IR of a resolved program.

mod builtins;
mod calls;
mod container_helpers;
mod control;
mod expressions;
mod functions;
mod helpers;
mod operators;
mod properties;
mod scalar_helpers;
mod variables;

use super::tree::{Expr, FunctionId, Literal, Tree, VariableId};
use crate::front::options::Options;
use crate::ir::{
    Builder, Constant, Control, FuncId, GlobalId, IntModel, LoopTargets, Program, Range, Value,
};
use helpers::Helper;
use rustc_hash::FxHashMap;
use tadka_abi::fields::Key;
use tadka_abi::natives::{Native, wenyan as native};
use variables::Home;

pub fn lower(tree: &Tree, options: &Options) -> Program {
    let mut program = Program::new("wenyan", IntModel::Doubles);
    program.absent_field = Some(Constant::Undefined);
    program.provide_runtime_partials();

    let mut whole = WholeProgram {
        tree,
        print: if options.no_output_hanzi { &native::print_plain } else { &native::print_hanzi },
        has_sparse_arrays: program.global("has sparse arrays", Constant::Bool(false)),
        program,
        functions: FxHashMap::default(),
        unwritten: Vec::new(),
        helpers: FxHashMap::default(),
        globals: FxHashMap::default(),
        constants: FxHashMap::default(),
        texts: FxHashMap::default(),
        keys: FxHashMap::default(),
    };

    native::FIRST_NAMES.iter().for_each(|name| _ = whole.key(name));
    whole.write_functions();
    whole.program
}

/// What all the functions share. Each thing is made when it is first needed, so what a program
/// does not use of a library leaves no trace.
struct WholeProgram<'a> {
    tree: &'a Tree,
    program: Program,
    print: &'static Native,
    /// Until this is set, every array is as long as its list.
    has_sparse_arrays: GlobalId,
    functions: FxHashMap<FunctionId, FuncId>,
    /// Those that are declared, and have no body yet.
    unwritten: Vec<FunctionId>,
    helpers: FxHashMap<Helper, FuncId>,
    globals: FxHashMap<VariableId, GlobalId>,
    /// The globals that hold one literal or function for good, and so need no storage.
    constants: FxHashMap<VariableId, &'a Expr>,
    texts: FxHashMap<Vec<u16>, Constant>,
    keys: FxHashMap<String, Key>,
}

impl WholeProgram<'_> {
    fn literal(&mut self, literal: &Literal) -> Constant {
        match *literal {
            Literal::Undefined => Constant::Undefined,
            Literal::Null => Constant::Null,
            Literal::Bool(truth) => Constant::Bool(truth),
            Literal::Number(number) => {
                let int = number as i64;
                let is_int =
                    (int as f64).to_bits() == number.to_bits() && Range::SMALL.contains(int);
                if is_int { Constant::Int(int) } else { Constant::float(number) }
            }
            Literal::Text(ref units) => self.units(units),
        }
    }

    fn units(&mut self, units: &[u16]) -> Constant {
        if let [unit] = *units {
            return Constant::Symbol(unit.into());
        }

        let add = || {
            self.program.string(Vec::from_iter(units.iter().flat_map(|unit| unit.to_le_bytes())))
        };
        *self.texts.entry(units.into()).or_insert_with(add)
    }

    fn text(&mut self, text: &str) -> Constant {
        self.literal(&Literal::text(text))
    }

    fn key(&mut self, name: &str) -> Key {
        let next = self.keys.len() as Key;
        *self.keys.entry(name.into()).or_insert_with(|| {
            self.program.names.insert(next, name.into());
            next
        })
    }
}

/// Writes one function, or one helper.
struct Lowering<'a, 'u> {
    whole: &'u mut WholeProgram<'a>,
    b: Builder,
    homes: FxHashMap<VariableId, Home>,
    /// Where 乃止是遍 and 乃止 go in each open loop.
    loops: Vec<LoopTargets>,
}

impl Control for Lowering<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a, 'u> Lowering<'a, 'u> {
    fn new(whole: &'u mut WholeProgram<'a>, id: FuncId) -> Lowering<'a, 'u> {
        let b = Builder::new(&whole.program, id);
        Lowering { whole, b, homes: FxHashMap::default(), loops: Vec::new() }
    }

    fn finish(self) {
        self.b.finish(&mut self.whole.program);
    }

    fn undefined(&mut self) -> Value {
        self.b.constant(Constant::Undefined)
    }

    fn text(&mut self, text: &str) -> Value {
        self.b.constant(self.whole.text(text))
    }
}
