//! Infers types across functions: those of globals, captures, parameters and results.
//!
//! Each function is inferred under what is known so far, and again whenever something that it read
//! has grown. A call may ask for its own *version* of the callee, by the kinds of its arguments, as
//! in the Cartesian product algorithm (Agesen, 1995).

use super::infer::{self, Inferred, widen};
use super::worklist::Worklist;
use crate::ir::typing::World;
use crate::ir::{
    Arity, DataId, Frequency, FuncId, GlobalId, HIDDEN_PARAMS, IdVec, IntModel, Program, Type,
    Value,
};
use rustc_hash::FxHashMap;
use tadka_abi::image::PARTIAL_TAG;
use tadka_abi::kinds::{self, Kinds};

/// Besides the general version. Ints, floats and a mixture of them cover most numeric functions.
const MAX_VERSIONS: usize = 3;
/// Bounds the compiler's own recursion.
const MAX_NESTING: usize = 100;

pub struct Solution {
    pub versions: IdVec<FuncId, Version>,
    pub proven: Worklist<Holder, Type, FuncId>,
}

/// A function *is open* if it may have callers that are not seen, and so takes anything.
pub fn solve(
    program: &Program,
    is_open: &IdVec<FuncId, bool>,
    may_copy: &dyn Fn(FuncId) -> bool,
) -> Solution {
    let mut solver = Solver::new(program, is_open, may_copy);
    let mut next = solver.table.stale.take(&program.main);
    while let Some(id) = next {
        solver.analyse(id);
        next = solver.table.take_stale_after(id);
    }
    Solution { versions: solver.versions, proven: solver.table }
}

/// What carries values from one function to another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Global(GlobalId),
    Capture(FuncId, u32),
    Result(FuncId),
}

/// A function's general version has the function's own id; the others get new ones.
pub struct Version {
    pub original: FuncId,
    /// The kind of each argument, or any.
    pub key: Vec<Kinds>,
    pub params: Vec<Type>,
    pub inferred: Option<Inferred>,
    /// The version that each direct call goes to.
    pub callees: FxHashMap<Value, FuncId>,
}

struct Solver<'a> {
    program: &'a Program,

    is_open: &'a IdVec<FuncId, bool>,
    may_copy: &'a dyn Fn(FuncId) -> bool,
    versions: IdVec<FuncId, Version>,
    copies: IdVec<FuncId, Vec<FuncId>>,
    table: Worklist<Holder, Type, FuncId>,
    /// The versions being analysed, innermost last.
    active: Vec<FuncId>,
}

impl Version {
    fn new(original: FuncId, key: Vec<Kinds>, params: Vec<Type>) -> Version {
        Version { original, key, params, inferred: None, callees: FxHashMap::default() }
    }
}

impl<'a> Solver<'a> {
    fn new(
        program: &'a Program,

        is_open: &'a IdVec<FuncId, bool>,
        may_copy: &'a dyn Fn(FuncId) -> bool,
    ) -> Self {
        let general = program.functions.iter().map(|(id, function)| {
            let param = if is_open[id] { Type::ANY } else { Type::NEVER };
            Version::new(id, Vec::new(), vec![param; function.params().len()])
        });

        let mut table = Worklist::default();
        for (id, global) in program.globals.iter().filter(|(_, global)| !global.is_set_before_use) {
            table.update(Holder::Global(id), |_| program.type_of(global.initial));
        }
        table.stale.extend(is_open.ids().filter(|&id| is_open[id]));
        let copies = IdVec::filled(Vec::new(), program.functions.len());
        Solver {
            program,
            is_open,
            may_copy,
            versions: general.collect(),
            copies,
            table,
            active: Vec::new(),
        }
    }

    fn analyse(&mut self, id: FuncId) {
        self.table.stale.remove(&id);
        self.active.push(id);
        let (function, params) =
            (&self.program.functions[self.versions[id].original], self.versions[id].params.clone());
        let inferred = infer::infer(function, &params, self);
        self.active.pop();
        self.grow(Holder::Result(id), inferred.result);
        self.versions[id].inferred = Some(inferred);
    }

    fn grow(&mut self, holder: Holder, more: Type) {
        self.table.update(holder, |old| widen(old, more, self.program.ints));
    }

    fn current(&self) -> FuncId {
        *self.active.last().expect("a function is being analysed")
    }

    fn version_for(&mut self, function: FuncId, args: &[Type], frequency: Frequency) -> FuncId {
        let class = |arg: &Type| {
            if arg.is(kinds::NULL | kinds::UNDEFINED | kinds::UNSET) || arg.kinds.single().is_none()
            {
                kinds::ANY
            } else {
                arg.kinds
            }
        };
        let key: Vec<Kinds> = args[HIDDEN_PARAMS..].iter().map(class).collect();
        if let Some(&copy) =
            self.copies[function].iter().find(|&&copy| self.versions[copy].key == key)
        {
            return copy;
        }

        let gains = key.iter().any(|&class| class.within(kinds::NUMBER));
        let has_room = (self.may_copy)(function) && self.copies[function].len() < MAX_VERSIONS;
        if !gains || !has_room || frequency.is_unusual() {
            return function;
        }

        let copy = self.versions.push(Version::new(function, key, vec![Type::NEVER; args.len()]));
        self.copies[function].push(copy);
        copy
    }
}

impl World for Solver<'_> {
    fn ints(&self) -> IntModel {
        self.program.ints
    }

    fn datum(&self, id: DataId) -> (Type, usize) {
        (self.program.data[id].proven(), self.program.data[id].length())
    }

    fn arity(&self, function: FuncId) -> Arity {
        self.program.functions[function].arity
    }

    fn global(&mut self, global: GlobalId) -> Type {
        self.table.read(Holder::Global(global), self.current())
    }

    fn capture(&mut self, function: FuncId, index: u32) -> Type {
        // The runtime makes these closures too.
        if self.program.functions[function].tag == PARTIAL_TAG
            && self.program.runtime_partials().any(|id| id == function)
        {
            self.grow(Holder::Capture(function, index), Type::ANY);
        }
        self.table.read(Holder::Capture(function, index), self.current())
    }

    /// Analyses the callee first, so that its caller need not start again for each call it makes.
    fn result(&mut self, id: FuncId) -> Type {
        if self.table.stale.contains(&id)
            && !self.active.contains(&id)
            && self.active.len() < MAX_NESTING
        {
            self.analyse(id);
        }
        self.table.read(Holder::Result(id), self.current())
    }

    fn direct_call(
        &mut self,
        call: Value,
        function: FuncId,
        args: &[Type],
        frequency: Frequency,
    ) -> Type {
        let (caller, id) = (self.current(), self.version_for(function, args, frequency));
        self.versions[caller].callees.insert(call, id);
        if id != function || !self.is_open[function] {
            for (param, &arg) in self.versions[id].params.iter_mut().zip(args) {
                let widened = widen(*param, arg, self.program.ints);
                if std::mem::replace(param, widened) != widened {
                    self.table.stale.insert(id);
                }
            }
        }
        self.result(id)
    }

    fn store_global(&mut self, global: GlobalId, stored: Type) {
        self.grow(Holder::Global(global), stored);
    }

    fn store_capture(&mut self, function: FuncId, index: u32, stored: Type) {
        self.grow(Holder::Capture(function, index), stored);
    }
}
