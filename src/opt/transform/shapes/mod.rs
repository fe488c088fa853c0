//! Gives objects fixed shapes, and makes data of those that the top level builds once.
//!
//! An object is laid out with a slot for each field that it is likely to get. A slot that is not set
//! yet is a hole, and a field that has no slot goes elsewhere, so a wrong layout only loses speed.
//! [`statics`] deals with what `main` makes once, and [`instances`] with all else.
//!
//! ```text
//! v2 = new_object {} null            data d0 = object s0 (null, @area)
//! set_field .area v2, @area          global $Circle = d0
//! store_global $Circle v2
//! ...                                ...
//! v3 = new_object {} null            v3 = new_object {} s1 null
//! set_field .radius v3, 1            set_field .radius v3, 1
//! ```

mod instances;
mod statics;

use super::simplify;
use crate::ir::{DataId, FuncId, Id, Op, Program, Room, Shape, ShapeId, Shapes, Value};
use crate::opt::analysis::top_level::TopLevel;
use crate::opt::optimiser::Optimiser;
use rustc_hash::{FxHashMap, FxHashSet};
use statics::Statics;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use tadka_abi::fields::{Key, MAX_FIXED_SHAPES, MAX_SLOTS};

/// A shape whose keys are not in order yet.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Draft {
    /// Each group comes before the next, as the fields of a class come before those of its subclass.
    groups: Vec<BTreeSet<Key>>,
    prototype: Option<DataId>,
}

pub fn run(optimiser: &mut Optimiser) {
    let program = &mut *optimiser.program;
    if !program.has_unordered_fields || !program.shapes.is_empty() {
        return;
    }

    let top = TopLevel::new(program);
    let statics = Statics::choose(program, &top);
    let mut instances = instances::drafts(program, &top, &statics);
    instances.truncate(MAX_FIXED_SHAPES - statics.drafts().count());

    let order = KeyOrder::new(instances.iter().map(|(_, draft)| draft).chain(statics.literals()));
    let drafts = instances.iter().map(|(_, draft)| draft).chain(statics.drafts());
    let shapes: BTreeSet<Shape> = drafts.map(|draft| order.shape(draft)).collect();
    program.shapes = shapes.into_iter().collect();

    let shapes = program.shapes.clone();
    let number = |draft: &Draft| number_of(&shapes, &order.shape(draft));
    fix_allocations(
        program,
        instances.iter().map(|(site, draft)| (*site, number(draft))).collect(),
    );
    statics.install(program, &top, number);

    optimiser.refresh();
    simplify::function(&mut optimiser.program.functions[optimiser.program.main], &optimiser.facts);
}

fn number_of(shapes: &Shapes, shape: &Shape) -> ShapeId {
    ShapeId::new(shapes.items().binary_search(shape).expect("every draft has a shape"))
}

/// Puts first the keys that the most shapes have, so that as many as can start alike.
struct KeyOrder(FxHashMap<Key, usize>);

impl KeyOrder {
    fn new<'a>(drafts: impl Iterator<Item = &'a Draft>) -> KeyOrder {
        let mut counts = FxHashMap::default();
        for draft in drafts.collect::<FxHashSet<_>>() {
            draft.groups.iter().flatten().for_each(|&key| *counts.entry(key).or_default() += 1);
        }
        KeyOrder(counts)
    }

    fn shape(&self, draft: &Draft) -> Shape {
        let (mut keys, mut seen) = (Vec::new(), FxHashSet::default());
        for group in &draft.groups {
            let start = keys.len();
            keys.extend(group.iter().copied().filter(|&key| seen.insert(key)));
            keys[start..].sort_by_key(|key| Reverse(self.0.get(key)));
        }
        keys.truncate(MAX_SLOTS);
        Shape { keys: keys.into(), prototype: draft.prototype }
    }
}

fn fix_allocations(program: &mut Program, shapes: FxHashMap<(FuncId, Value), ShapeId>) {
    for id in program.functions.ids() {
        let blocks = program.functions[id].blocks.items_mut();
        for inst in blocks.iter_mut().flat_map(|block| &mut block.insts) {
            if let Op::NewObject { keys, room } = &mut inst.op
                && let Some(&shape) = shapes.get(&(id, inst.result))
                && keys.iter().all(|key| program.shapes[shape].keys.contains(key))
            {
                *room = Room::Fixed(shape);
            }
        }
    }
}
