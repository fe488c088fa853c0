//! Says which shapes an object probably has, going by the fields that the code asks it for.
//!
//! Few classes have both a `velocity` and an `applyForce`. That holds even where the flow of values
//! tells nothing, as for whatever comes out of a container that the whole program shares. A method's
//! context is also taken to inherit the method.
//!
//! ```text
//! v3 = get_field .x v2           v5 = expect s4 v2
//! v4 = get_field .z v2           v3 = get_field .x v5
//!                                v4 = get_field .z v5
//! ```

use crate::ir::cfg::{Cfg, Dominators, Point};
use crate::ir::{
    BlockId, Constant, DataId, Datum, FuncId, Function, Hint, IdVec, Inst, Op, Program, Room,
    ShapeId, ShapeRange, Shapes, Value,
};
use crate::opt::optimiser::Optimiser;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use tadka_abi::fields::Key;

/// The guessed chain of prototypes may be a cycle.
const LONGEST_CHAIN: usize = 32;

/// In ascending order.
type Candidates = Vec<ShapeId>;

pub fn run(optimiser: &mut Optimiser) {
    if !optimiser.program.shapes.is_empty() {
        let index = Index::new(optimiser.program);
        let is_measured: IdVec<FuncId, bool> =
            optimiser.program.functions.ids().map(|id| optimiser.is_measured(id)).collect();
        optimiser.each_function(|function, context| {
            if !function.is_helper && !is_measured[context.id] {
                index.annotate(function, context.id, &context.facts.shapes);
            }
        });
    }
}

/// The shapes of instances, by what they have or inherit.
#[derive(Default)]
struct Index {
    by_key: FxHashMap<Key, Candidates>,
    by_method: FxHashMap<FuncId, Candidates>,
}

impl Index {
    fn new(program: &Program) -> Index {
        let mut index = Index::default();
        for id in instance_shapes(program) {
            let mut keys: FxHashSet<Key> = program.shapes[id].keys.iter().copied().collect();
            let mut methods = FxHashSet::default();
            for (shape, values) in prototypes(program, id) {
                keys.extend(program.shapes[shape].keys.iter());
                methods.extend(values.iter().filter_map(|&value| match value {
                    Constant::Function(method) => Some(method),
                    _ => None,
                }));
            }
            keys.into_iter().for_each(|key| index.by_key.entry(key).or_default().push(id));
            methods.into_iter().for_each(|it| index.by_method.entry(it).or_default().push(id));
        }
        index
    }

    /// Those of the known shapes, or of all, that have each key. None if that leaves none.
    fn having(&self, known: Option<&Candidates>, keys: &BTreeSet<Key>) -> Option<Candidates> {
        let lists = keys.iter().map(|key| self.by_key.get(key));
        let lists: Vec<&Candidates> =
            known.into_iter().map(Some).chain(lists).collect::<Option<_>>()?;
        let shortest = lists.iter().min_by_key(|list| list.len())?;
        let is_in_all = |id: &&ShapeId| lists.iter().all(|list| list.binary_search(id).is_ok());
        Some(shortest.iter().filter(is_in_all).copied().collect())
            .filter(|it: &Vec<_>| !it.is_empty())
    }

    fn annotate(&self, function: &mut Function, id: FuncId, shapes: &Shapes) {
        let (cfg, roots) = (Cfg::new(function), function.alias_roots());
        let dominators = Dominators::new(&cfg);
        // What is known of each value, with the block that showed it. Inner blocks come last.
        let mut known: FxHashMap<Value, Vec<(BlockId, Candidates)>> = FxHashMap::default();
        if let Some(heirs) = self.by_method.get(&id) {
            known.insert(function.params()[1], vec![(BlockId::ENTRY, heirs.clone())]);
        }

        for block in dominators.preorder(&cfg) {
            let mut asked: BTreeMap<Value, BTreeSet<Key>> = BTreeMap::new();
            for (object, key) in function.blocks[block].insts.iter().filter_map(access) {
                if function.type_of(object).shapes == ShapeRange::ANY {
                    asked.entry(roots[object]).or_default().insert(key);
                }
            }

            let mut hints = FxHashMap::default();
            for (object, keys) in asked {
                let earlier = known.entry(object).or_default();
                let applies = |from| dominators.dominates(Point::start(from), Point::start(block));
                while earlier.pop_if(|(from, _)| !applies(*from)).is_some() {}

                let narrowed = earlier.last().and_then(|(_, it)| self.having(Some(it), &keys));
                let Some(candidates) = narrowed.or_else(|| self.having(None, &keys)) else {
                    continue;
                };
                let range: ShapeRange = candidates.iter().copied().collect();
                if candidates.len() == 1 || !shapes.common_keys(range).is_empty() {
                    hints.insert(object, range);
                }
                earlier.push((block, candidates));
            }
            insert_hints(function, block, |value| hints.get(&roots[value]).copied());
        }
    }
}

fn access(inst: &Inst) -> Option<(Value, Key)> {
    match inst.op {
        Op::GetField(key) | Op::SetField(key) => Some((inst.args[0], key)),
        _ => None,
    }
}

/// From its first access on, the block uses a hinted form of each object that `hint_for` knows.
fn insert_hints(
    function: &mut Function,
    id: BlockId,
    hint_for: impl Fn(Value) -> Option<ShapeRange>,
) {
    let mut hinted: FxHashMap<Value, Value> = FxHashMap::default();
    for mut inst in std::mem::take(&mut function.blocks[id].insts) {
        if let Some((object, _)) = access(&inst).filter(|(it, _)| !hinted.contains_key(it))
            && let Some(shapes) = hint_for(object)
        {
            let alias = function.append(id, Op::Expect(Hint::Shapes(shapes)), &[object], None);
            function.set_type(alias, function.type_of(object));
            hinted.insert(object, alias);
        }
        inst.args.iter_mut().for_each(|arg| *arg = hinted.get(arg).copied().unwrap_or(*arg));
        function.blocks[id].insts.push(inst);
    }
}

/// The shapes that code allocates, and those of the data that inherit but are not inherited from.
fn instance_shapes(program: &Program) -> BTreeSet<ShapeId> {
    let insts = program.functions.items().iter().flat_map(Function::insts);
    let allocated = insts.filter_map(|inst| match inst.op {
        Op::NewObject { room: Room::Fixed(shape), .. } => Some(shape),
        _ => None,
    });

    let prototypes: FxHashSet<DataId> =
        program.shapes.items().iter().filter_map(|it| it.prototype).collect();
    let heirs = program.data.iter().filter_map(|(id, datum)| match *datum {
        Datum::Object(shape, _) if !prototypes.contains(&id) => {
            program.shapes[shape].prototype.map(|_| shape)
        }
        _ => None,
    });
    allocated.chain(heirs).collect()
}

/// The shape and the first values of each likely prototype, nearest first.
fn prototypes(program: &Program, id: ShapeId) -> impl Iterator<Item = (ShapeId, &[Constant])> {
    let above = |shape: ShapeId| match &program.data[program.shapes[shape].prototype?] {
        Datum::Object(shape, values) => Some((*shape, values.as_slice())),
        _ => None,
    };
    std::iter::successors(above(id), move |&(shape, _)| above(shape)).take(LONGEST_CHAIN)
}
