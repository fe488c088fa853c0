//! Drops the functions and data that the program cannot reach.

use crate::ir::{Constant, DataId, Datum, FuncId, Function, Id, IdVec, Known, Op, Program, Type};

/// Something that code can refer to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FuncId),
    Datum(DataId),
}

impl Item {
    pub fn of_constant(constant: Constant) -> Option<Item> {
        match constant {
            Constant::Function(id) => Some(Item::Function(id)),
            Constant::Data(id) => Some(Item::Datum(id)),
            _ => None,
        }
    }

    pub fn of_op(op: &Op) -> Option<Item> {
        match op {
            &Op::Const(constant) => Item::of_constant(constant),
            _ => op.clone().function_mut().map(|id| Item::Function(*id)),
        }
    }

    /// What the program can reach without running any code, `main` aside.
    pub fn roots(program: &Program) -> impl Iterator<Item = Item> {
        let initial =
            program.globals.items().iter().filter_map(|global| Item::of_constant(global.initial));
        let for_runtime = program.partials.iter().filter(|((target, ..), _)| target.is_none());
        initial.chain(for_runtime.map(|(_, &id)| Item::Function(id)))
    }

    pub fn mentions(self, program: &Program) -> Vec<Item> {
        match self {
            Item::Function(id) => {
                let function = &program.functions[id];
                let in_code = function.insts().filter_map(|inst| Item::of_op(&inst.op));
                in_code.chain(function.info.and_then(Item::of_constant)).collect()
            }
            Item::Datum(id) => {
                program.data[id].values().iter().copied().filter_map(Item::of_constant).collect()
            }
        }
    }
}

fn reachable(program: &Program) -> (IdVec<FuncId, bool>, IdVec<DataId, bool>) {
    let mut functions = IdVec::filled(false, program.functions.len());
    let mut data = IdVec::filled(false, program.data.len());
    let mut pending: Vec<Item> =
        Item::roots(program).chain([Item::Function(program.main)]).collect();
    while let Some(item) = pending.pop() {
        let seen = match item {
            Item::Function(id) => &mut functions[id],
            Item::Datum(id) => &mut data[id],
        };
        if !std::mem::replace(seen, true) {
            pending.extend(item.mentions(program));
        }
    }
    (functions, data)
}

/// Takes the bodies of unused functions away, and leaves every id as it is.
pub fn empty_unused(program: &mut Program) {
    let (is_used, _) = reachable(program);
    for id in is_used.ids().filter(|&id| !is_used[id]) {
        let function = &mut program.functions[id];
        *function = Function::new(std::mem::take(&mut function.name), function.arity);
    }
}

/// Renumbers what remains, so it must come last.
pub fn remove_unused(program: &mut Program) {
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
    for datum in program.data.items_mut() {
        if let Datum::Values(_, values) = datum {
            values.iter_mut().for_each(renumber);
        }
    }
    for function in program.functions.items_mut() {
        function.info.iter_mut().for_each(renumber);
        let types = function.types.items_mut().iter_mut().chain([&mut function.result]);
        types.for_each(|proven| *proven = Type { known: Known::Nothing, ..*proven });
        for inst in function.blocks.items_mut().iter_mut().flat_map(|block| &mut block.insts) {
            match &mut inst.op {
                Op::Const(constant) => renumber(constant),
                op => op.function_mut().into_iter().for_each(|id| *id = functions[*id]),
            }
        }
    }
}

/// Gives the new id of each item that is kept.
fn retain<I: Id, T>(items: &mut IdVec<I, T>, keep: &IdVec<I, bool>) -> IdVec<I, I> {
    let old = std::mem::take(items).into_items().into_iter().zip(keep.items());
    old.map(|(item, &keep)| if keep { items.push(item) } else { I::new(0) }).collect()
}
