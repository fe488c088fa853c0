//! Finds the functions and data that the program can reach.

use crate::ir::{Constant, DataId, FuncId, IdVec, Op, Program};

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
        initial.chain(program.runtime_partials().map(Item::Function))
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

pub fn reachable(program: &Program) -> (IdVec<FuncId, bool>, IdVec<DataId, bool>) {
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
