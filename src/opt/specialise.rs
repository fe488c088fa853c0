//! Infers types over the whole program, with a version of a function for each kind of call.

use super::effort::{self, Effort};
use super::facts::Facts;
use super::fixpoint::Table;
use super::infer::{self, Inferred, widen};
use super::transfer::World;
use super::{Optimiser, clean, fold, prune, simplify};
use crate::ir::{
    Arith, Callee, Compare, Constant, FuncId, Function, GlobalId, HIDDEN_PARAMS, Heat, IdVec, Op,
    Program, Type, Value,
};
use rustc_hash::FxHashMap;
use tadka_abi::image::PARTIAL_TAG;
use tadka_abi::kinds::{self, Kinds};

/// Besides the general version.
const MAX_VERSIONS: usize = 3;
/// A larger function does so much that testing its arguments hardly counts.
const MAX_COPIED: usize = 400;
/// Bounds the compiler's own recursion.
const MAX_NESTING: usize = 100;

/// Proves what can be without copying, and without tying any function to its present callers.
pub fn propagate(optimiser: &mut Optimiser) {
    let is_open = IdVec::filled(true, optimiser.program.functions.len());
    solve(optimiser, is_open, &|_| false);
    // Resolved calls leave globals unread, and so functions unused.
    optimiser.each_function(|function, context| simplify::run(function, context.facts));
    prune::empty_unused(optimiser.program);
    optimiser.facts.refresh(optimiser.program);
}

pub fn run(optimiser: &mut Optimiser) {
    prune::empty_unused(optimiser.program);
    optimiser.facts.refresh(optimiser.program);
    let is_worth_copying = |(id, function): (FuncId, &Function)| {
        optimiser.efforts[id] == Effort::Full && effort::size(function.blocks.items()) <= MAX_COPIED
    };
    let may_copy: IdVec<FuncId, bool> =
        optimiser.program.functions.iter().map(is_worth_copying).collect();
    solve(optimiser, escaping(optimiser.program), &|id| may_copy[id]);
}

/// The functions that may be called by other means than a direct call.
fn escaping(program: &Program) -> IdVec<FuncId, bool> {
    let as_constants = program.constants().filter_map(|constant| match constant {
        Constant::Function(id) => Some(id),
        _ => None,
    });
    let in_code =
        program.functions.items().iter().flat_map(|function| function.insts()).filter_map(|inst| {
            match inst.op {
                Op::NewClosure(id) | Op::IsClosure(id) => Some(id),
                Op::Arith(Arith { fallback: Callee::Function(id), .. }) => Some(id),
                Op::Compare(Compare { fallback: Callee::Function(id), .. }) => Some(id),
                _ => None,
            }
        });
    let for_runtime =
        program.partials.iter().filter(|((target, ..), _)| target.is_none()).map(|(_, &id)| id);
    let mut escapes = IdVec::filled(false, program.functions.len());
    as_constants
        .chain(in_code)
        .chain(for_runtime)
        .chain([program.main])
        .for_each(|id| escapes[id] = true);
    escapes
}

fn solve(
    optimiser: &mut Optimiser,
    is_open: IdVec<FuncId, bool>,
    may_copy: &dyn Fn(FuncId) -> bool,
) {
    let mut solver = Solver::new(optimiser.program, &optimiser.facts, &is_open, may_copy);
    solver.solve();
    let Solver { versions, table, .. } = solver;

    for (&place, proven) in table.iter() {
        match place {
            Place::Global(global) => optimiser.facts.globals[global].proven = proven,
            Place::Capture(function, index) => {
                _ = optimiser.facts.captures.insert((function, index), proven)
            }
            Place::Result(_) => {}
        }
    }
    let program = &mut *optimiser.program;
    for (_, version) in versions.iter().skip(program.functions.len()) {
        let mut copy = program.functions[version.original].clone();
        let kinds: Vec<String> = version.key.iter().map(Kinds::to_string).collect();
        copy.name = format!("{}({})", copy.name, kinds.join(","));
        copy.info = None;
        program.functions.push(copy);
        optimiser.efforts.push(Effort::Full);
    }
    for (id, version) in versions.ids().zip(versions.into_items()) {
        let function = &mut program.functions[id];
        function.result = table.peek(&Place::Result(id));
        function.is_specialised = !is_open.get(id).is_some_and(|&is_open| is_open);
        function.param_types = version.params;
        function.types = version.inferred.map_or_else(
            || IdVec::filled(Type::NEVER, function.value_count),
            |inferred| inferred.types,
        );
        for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::CallDirect { function, .. } = &mut inst.op {
                *function = version.callees.get(&inst.result).copied().unwrap_or(*function);
            }
        }
    }
    optimiser.facts.refresh(program);
    optimiser.each_function(|function, context| {
        if function.type_of(function.params()[0]).is_never() {
            *function = Function {
                tag: function.tag,
                ..Function::new(std::mem::take(&mut function.name), function.arity)
            };
            return;
        }
        fold::run(function, context.facts);
        clean::run(function, context.facts);
        simplify::run(function, context.facts);
    });
    optimiser.facts.refresh(optimiser.program);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Global(GlobalId),
    Capture(FuncId, u32),
    Result(FuncId),
}

/// A function's general version has the function's own id; the others get new ones.
struct Version {
    original: FuncId,
    /// The kind of each argument, or any.
    key: Vec<Kinds>,
    params: Vec<Type>,
    inferred: Option<Inferred>,
    /// The version that each direct call goes to.
    callees: FxHashMap<Value, FuncId>,
}

struct Solver<'a> {
    program: &'a Program,
    facts: &'a Facts,
    is_open: &'a IdVec<FuncId, bool>,
    may_copy: &'a dyn Fn(FuncId) -> bool,
    versions: IdVec<FuncId, Version>,
    copies: IdVec<FuncId, Vec<FuncId>>,
    table: Table<Place, Type, FuncId>,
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
        facts: &'a Facts,
        is_open: &'a IdVec<FuncId, bool>,
        may_copy: &'a dyn Fn(FuncId) -> bool,
    ) -> Self {
        let general = program.functions.iter().map(|(id, function)| {
            let param = if is_open[id] { Type::ANY } else { Type::NEVER };
            Version::new(id, Vec::new(), vec![param; function.params().len()])
        });
        let mut table = Table::default();
        for (id, global) in
            program.globals.iter().filter(|&(id, _)| !facts.globals[id].is_set_before_use)
        {
            table.update(Place::Global(id), |_| facts.type_of(global.initial));
        }
        table.stale.extend(is_open.ids().filter(|&id| is_open[id]));
        let copies = IdVec::filled(Vec::new(), program.functions.len());
        Solver {
            program,
            facts,
            is_open,
            may_copy,
            versions: general.collect(),
            copies,
            table,
            active: Vec::new(),
        }
    }

    fn solve(&mut self) {
        let mut next = self.table.stale.take(&self.program.main);
        while let Some(id) = next {
            self.analyse(id);
            next = self.table.take_stale_after(id);
        }
    }

    fn analyse(&mut self, id: FuncId) {
        self.table.stale.remove(&id);
        self.active.push(id);
        let (function, params) =
            (&self.program.functions[self.versions[id].original], self.versions[id].params.clone());
        let inferred = infer::infer(function, &params, self);
        self.active.pop();
        self.grow(Place::Result(id), inferred.result);
        self.versions[id].inferred = Some(inferred);
    }

    fn grow(&mut self, place: Place, more: Type) {
        self.table.update(place, |old| widen(old, more, self.facts.ints));
    }

    fn current(&self) -> FuncId {
        *self.active.last().expect("a function is being analysed")
    }

    fn version_for(&mut self, function: FuncId, args: &[Type], heat: Heat) -> FuncId {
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
        if !gains || !has_room || matches!(heat, Heat::Fallback | Heat::Cold) {
            return function;
        }
        let copy = self.versions.push(Version::new(function, key, vec![Type::NEVER; args.len()]));
        self.copies[function].push(copy);
        copy
    }
}

impl World for Solver<'_> {
    fn facts(&self) -> &Facts {
        self.facts
    }

    fn global(&mut self, global: GlobalId) -> Type {
        self.table.read(Place::Global(global), self.current())
    }

    fn capture(&mut self, function: FuncId, index: u32) -> Type {
        // The runtime makes these closures too.
        if self.program.functions[function].tag == PARTIAL_TAG
            && self
                .program
                .partials
                .iter()
                .any(|((target, ..), &id)| target.is_none() && id == function)
        {
            self.grow(Place::Capture(function, index), Type::ANY);
        }
        self.table.read(Place::Capture(function, index), self.current())
    }

    /// Analyses the callee first, so that its caller need not start again for each call it makes.
    fn result(&mut self, id: FuncId) -> Type {
        if self.table.stale.contains(&id)
            && !self.active.contains(&id)
            && self.active.len() < MAX_NESTING
        {
            self.analyse(id);
        }
        self.table.read(Place::Result(id), self.current())
    }

    fn direct_call(&mut self, call: Value, function: FuncId, args: &[Type], heat: Heat) -> Type {
        let (caller, id) = (self.current(), self.version_for(function, args, heat));
        self.versions[caller].callees.insert(call, id);
        if id != function || !self.is_open[function] {
            for (param, &arg) in self.versions[id].params.iter_mut().zip(args) {
                let widened = widen(*param, arg, self.facts.ints);
                if std::mem::replace(param, widened) != widened {
                    self.table.stale.insert(id);
                }
            }
        }
        self.result(id)
    }

    fn store_global(&mut self, global: GlobalId, stored: Type) {
        self.grow(Place::Global(global), stored);
    }

    fn store_capture(&mut self, function: FuncId, index: u32, stored: Type) {
        self.grow(Place::Capture(function, index), stored);
    }
}
