//! Records the types that can be proven across functions, and copies a function for each
//! combination of kinds that hot code calls it with. Its ints and floats then travel unboxed.
//!
//! ```text
//! function double(v2) {                    function double(int)(v2: int) specialised -> int {
//!     v3 = add[neko_add] v2, v2                v3: int = int.add v2, v2
//! ...                                      ...
//! v5 = call_direct @double null, null, 21  v5: int = call_direct @double(int) null, null, 21
//! ```

use super::prune;
use super::simplify::{self, clean, fold};
use crate::ir::{
    Arith, Callee, Compare, Constant, FuncId, Function, IdVec, Op, Program, Tier, Type,
};
use crate::opt::analysis::size;
use crate::opt::analysis::whole_program::{self, Holder, Solution, Version};
use crate::opt::optimiser::{Context, Optimiser};
use tadka_abi::kinds::Kinds;

/// A larger function does so much that testing its arguments hardly counts.
const MAX_COPIED: usize = 400;

/// Proves what can be without copying, and without tying any function to its present callers.
pub fn propagate(optimiser: &mut Optimiser) {
    let functions = optimiser.program.functions.items();
    let is_open = functions.iter().map(|function| !function.is_specialised).collect();
    prove(optimiser, &is_open, &|_| false);

    // Resolved calls leave globals unread, and so functions unused.
    optimiser.each_function(|function, context| simplify::function(function, context.facts));
    prune::empty_unused(optimiser);
}

pub fn run(optimiser: &mut Optimiser) {
    prune::empty_unused(optimiser);

    let is_worth_copying =
        |function: &Function| function.tier == Tier::Optimised && size::of(function) <= MAX_COPIED;
    let may_copy: IdVec<FuncId, bool> =
        optimiser.program.functions.items().iter().map(is_worth_copying).collect();
    prove(optimiser, &escaping(optimiser.program), &|id| may_copy[id]);
}

/// The functions that may be called by other means than a direct call.
fn escaping(program: &Program) -> IdVec<FuncId, bool> {
    let as_constants = program.constants().filter_map(|constant| match constant {
        Constant::Function(id) => Some(id),
        _ => None,
    });
    let insts = program.functions.items().iter().flat_map(Function::insts);
    let in_code = insts.filter_map(|inst| match inst.op {
        Op::NewClosure(id) | Op::IsClosure(id) => Some(id),
        Op::Arith(Arith { fallback: Callee::Function(id), .. }) => Some(id),
        Op::Compare(Compare { fallback: Callee::Function(id), .. }) => Some(id),
        _ => None,
    });

    let mut escapes = IdVec::filled(false, program.functions.len());
    for id in as_constants.chain(in_code).chain(program.runtime_partials()).chain([program.main]) {
        escapes[id] = true;
    }
    escapes
}

fn prove(
    optimiser: &mut Optimiser,
    is_open: &IdVec<FuncId, bool>,
    may_copy: &dyn Fn(FuncId) -> bool,
) {
    let solution = whole_program::solve(optimiser.program, is_open, may_copy);
    record(optimiser.program, solution, is_open);
    optimiser.refresh();
    optimiser.each_function(use_types);
    optimiser.refresh();
}

fn record(
    program: &mut Program,
    Solution { versions, proven }: Solution,
    is_open: &IdVec<FuncId, bool>,
) {
    for version in &versions.items()[program.functions.len()..] {
        let original = &program.functions[version.original];
        let kinds: Vec<String> = version.key.iter().map(Kinds::to_string).collect();
        let name = format!("{}({})", original.name, kinds.join(","));
        program.functions.push(Function {
            name,
            info: None,
            capture_types: Vec::new(),
            ..original.clone()
        });
    }

    for (&holder, proven) in proven.iter() {
        match holder {
            Holder::Global(global) => program.globals[global].proven = proven,
            Holder::Capture(function, index) => {
                let (types, index) =
                    (&mut program.functions[function].capture_types, index as usize);
                types.resize(types.len().max(index + 1), Type::ANY);
                types[index] = proven;
            }
            Holder::Result(_) => {}
        }
    }

    for (id, version) in versions.ids().zip(versions.into_items()) {
        let function = &mut program.functions[id];
        function.result = proven.peek(&Holder::Result(id));
        function.is_specialised = is_open.get(id) != Some(&true);
        adopt(function, version);
    }
}

fn adopt(function: &mut Function, version: Version) {
    function.param_types = version.params;
    function.types = match version.inferred {
        Some(inferred) => inferred.types,
        None => IdVec::filled(Type::NEVER, function.value_count),
    };

    for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
        if let Op::CallDirect { function, .. } = &mut inst.op {
            *function = version.callees.get(&inst.result).copied().unwrap_or(*function);
        }
    }
}

fn use_types(function: &mut Function, context: &Context) {
    let is_never_called = function.type_of(function.params()[0]).is_never();
    if is_never_called {
        let empty = Function::new(std::mem::take(&mut function.name), function.arity);
        let capture_types = std::mem::take(&mut function.capture_types);
        *function = Function { tag: function.tag, capture_types, ..empty };
        return;
    }

    // Inference within the function may find less, so these types are used before it replaces them.
    fold::run(function, context.facts);
    clean::run(function, context.facts);
    simplify::function(function, context.facts);
}
