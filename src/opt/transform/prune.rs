//! Drops the functions and data that the program cannot reach.
//!
//! Until the last pass, an unused function only loses its body, so that every number stays valid.

use crate::ir::{Constant, Datum, Function, Id, IdVec, Known, Op, Program};
use crate::opt::analysis::reach::{Item, reachable};
use crate::opt::optimiser::Optimiser;

/// Takes the bodies of unused functions away, and leaves every id as it is.
pub fn empty_unused(optimiser: &mut Optimiser) {
    let program = &mut *optimiser.program;
    clear_unread_globals(program);
    let (is_used, _) = reachable(program);
    for id in is_used.ids().filter(|&id| !is_used[id]) {
        let function = &mut program.functions[id];
        *function = Function::new(std::mem::take(&mut function.name), function.arity);
    }
    optimiser.refresh();
}

pub fn run(optimiser: &mut Optimiser) {
    optimiser.each_function(|function, _| function.drop_hints());
    clear_unread_globals(optimiser.program);
    remove_unused(optimiser.program);
    forget_identities(optimiser.program);
    optimiser.refresh();
    optimiser.forget_guesses();
}

/// What a global starts with is of no use once every read of it has become a constant.
fn clear_unread_globals(program: &mut Program) {
    let mut is_read = IdVec::filled(false, program.globals.len());
    for inst in program.functions.items().iter().flat_map(Function::insts) {
        if let Op::LoadGlobal(id) = inst.op {
            is_read[id] = true;
        }
    }

    for id in is_read.ids().filter(|&id| !is_read[id]) {
        let global = &mut program.globals[id];
        if Item::of_constant(global.initial).is_some() {
            (global.initial, global.is_set_before_use) = (Constant::Null, true);
        }
    }
}

/// Renumbers what remains.
fn remove_unused(program: &mut Program) {
    let (used_functions, used_data) = reachable(program);
    let functions = retain(&mut program.functions, &used_functions);
    let data = retain(&mut program.data, &used_data);
    let renumber = |constant: &mut Constant| match constant {
        Constant::Function(id) => *id = functions[*id],
        Constant::Data(id) => *id = data[*id],
        _ => {}
    };

    program.main = functions[program.main];
    program.partials.retain(|(target, ..), _| target.is_none());
    program.partials.values_mut().for_each(|id| *id = functions[*id]);
    program.globals.items_mut().iter_mut().for_each(|global| renumber(&mut global.initial));
    for shape in program.shapes.items_mut() {
        shape.prototype = shape.prototype.filter(|&id| used_data[id]).map(|id| data[id]);
    }
    for datum in program.data.items_mut() {
        if let Datum::Values(_, values) | Datum::Object(_, values) = datum {
            values.iter_mut().for_each(renumber);
        }
    }

    for function in program.functions.items_mut() {
        function.info.iter_mut().for_each(renumber);
        for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
            match &mut inst.op {
                Op::Const(constant) => renumber(constant),
                op => op.function_mut().into_iter().for_each(|id| *id = functions[*id]),
            }
        }
    }
}

/// A type may name a function or a datum that is gone. Code already has the constants that it needs.
fn forget_identities(program: &mut Program) {
    let in_functions = program.functions.items_mut().iter_mut().flat_map(|function| {
        let Function { types, param_types, capture_types, result, .. } = function;
        types.items_mut().iter_mut().chain(param_types).chain(capture_types).chain([result])
    });
    let in_globals = program.globals.items_mut().iter_mut().map(|global| &mut global.proven);
    in_functions.chain(in_globals).for_each(|proven| proven.known = Known::Nothing);
}

/// Gives the new id of each item that is kept.
fn retain<I: Id, T>(items: &mut IdVec<I, T>, keep: &IdVec<I, bool>) -> IdVec<I, I> {
    let old = std::mem::take(items).into_items().into_iter().zip(keep.items());
    old.map(|(item, &keep)| if keep { items.push(item) } else { I::new(0) }).collect()
}
