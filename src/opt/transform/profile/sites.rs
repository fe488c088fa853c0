//! Names the places that a profile has counts for.
//!
//! A function's fingerprint is made of its name and its operations, but no line, address or number
//! of the compiler's. So a profile goes on fitting every function that an edit leaves alone.

use crate::ir::{BlockId, Frequency, FuncId, Function, IdVec, Op, Program, Type, Value};
use rustc_hash::FxHashMap;
use tadka_abi::kinds;
use tadka_abi::profile::Fingerprint;

pub struct Site {
    pub key: u64,
    /// A probe goes before the instruction at this index of the block.
    pub block: BlockId,
    pub index: usize,
    /// None where the runs of the block are counted.
    pub value: Option<Value>,
}

/// In the order of the code, so each function's first site counts its calls. A helper has none.
pub fn of_program(program: &Program) -> IdVec<FuncId, Vec<Site>> {
    let mut twins: FxHashMap<u64, u64> = FxHashMap::default();
    let sites = program.functions.items().iter().map(|function| {
        let mut own = fingerprint(function);
        let ordinal = twins.entry(own.finish()).and_modify(|count| *count += 1).or_default();
        if function.is_helper {
            Vec::new()
        } else {
            of_function(function, *own.add_number(*ordinal))
        }
    });
    sites.collect()
}

fn fingerprint(function: &Function) -> Fingerprint {
    let mut fingerprint = Fingerprint::default();
    // A function without a name is called after its line.
    fingerprint.add(function.name.replace(|letter: char| letter.is_ascii_digit(), "").as_bytes());

    for block in function.blocks.items() {
        fingerprint.add_number(block.params.len() as u64).add_number(block.edges().count() as u64);
        for inst in block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))) {
            match inst.op {
                Op::GetField(key) | Op::SetField(key) => fingerprint.add(&key.to_le_bytes()),
                Op::Native(native) => fingerprint.add(native.name.as_bytes()),
                _ => fingerprint.add_number(inst.args.len() as u64),
            };
        }
    }
    fingerprint
}

fn of_function(function: &Function, fingerprint: Fingerprint) -> Vec<Site> {
    let mut sites = Vec::new();
    let mut add = |block, index, value| {
        let key = { fingerprint }.add_number(sites.len() as u64).finish();
        sites.push(Site { key, block, index, value });
    };

    for (id, block) in function.blocks.iter() {
        if block.frequency == Frequency::Cold && id != BlockId::ENTRY {
            continue;
        }
        let start = usize::from(block.insts.first().is_some_and(|inst| inst.op == Op::Caught));
        add(id, start, None);
        if id == BlockId::ENTRY {
            block.params[1..].iter().for_each(|&param| add(id, start, Some(param)));
        }

        // Nothing may come between these and the terminator.
        let pinned =
            block.insts.last().filter(|&last| block.tail_call().is_some() || block.checks(last));
        for (index, inst) in
            block.insts[..block.insts.len() - usize::from(pinned.is_some())].iter().enumerate()
        {
            if !inst.op.is_alias() && is_worth_watching(function.type_of(inst.result)) {
                add(id, index + 1, Some(inst.result));
            }
        }
    }
    sites
}

fn is_worth_watching(proven: Type) -> bool {
    let is_settled = match proven.kinds {
        kinds::OBJECT => proven.shapes.ends().is_some(),
        kinds::FUNCTION => proven.function().is_some(),
        kinds => kinds.is_empty() || kinds.single().is_some(),
    };
    !is_settled
}
