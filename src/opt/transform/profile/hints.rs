//! Turns what a site has seen into hints, less what it has seen too seldom to matter.

use super::sites::Site;
use crate::ir::{FuncId, Hint, IdVec, ShapeId, ShapeRange, Shapes};
use crate::opt::analysis::guess::ABSENT;
use rustc_hash::FxHashMap;
use tadka_abi::kinds::{self, Kind, Kinds};
use tadka_abi::profile::Seen;

/// What is seen less often than this is left to the general version.
const RARE: f64 = 0.005;

pub struct Hints {
    shapes: Shapes,
    /// This and the next are by their fingerprints.
    shape_ids: FxHashMap<u32, ShapeId>,
    functions: FxHashMap<u32, FuncId>,
}

impl Hints {
    pub fn new(shapes: &Shapes, sites: &IdVec<FuncId, Vec<Site>>) -> Hints {
        let functions =
            sites.iter().filter_map(|(id, sites)| Some((sites.first()?.key as u32, id)));
        let shape_ids = shapes.fingerprints().iter().map(|(id, &it)| (it, id)).collect();
        Hints { shapes: shapes.clone(), shape_ids, functions: functions.collect() }
    }

    pub fn of(&self, counts: &[(Seen, u64)]) -> Vec<Hint> {
        let total: f64 = counts.iter().map(|&(_, count)| count as f64).sum();
        let is_absent = |seen: Seen| matches!(seen, Seen::Kind(kind) if ABSENT.has(kind));
        let mut usual: Vec<(Seen, u64)> = counts.to_vec();
        usual.retain(|&(seen, count)| count as f64 >= RARE * total || is_absent(seen));
        usual.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let usual: Vec<Seen> = usual.into_iter().map(|(seen, _)| seen).collect();

        let kinds = usual.iter().map(|&seen| kind_of(seen).only()).fold(kinds::NEVER, Kinds::with);
        let hints = [
            (!kinds.is_empty()).then_some(Hint::Kinds(kinds)),
            self.shapes_among(&usual),
            self.closures_among(&usual),
        ];
        hints.into_iter().flatten().collect()
    }

    fn shapes_among(&self, usual: &[Seen]) -> Option<Hint> {
        let objects = usual.iter().filter(|&&seen| kind_of(seen) == Kind::OBJECT);
        let ranges = objects.map(|seen| match seen {
            Seen::Shape(it) if let Some(&id) = self.shape_ids.get(it) => ShapeRange::only(id),
            _ => ShapeRange::ANY,
        });
        let range = ranges.reduce(ShapeRange::join).filter(|_| !self.shapes.is_empty())?;

        // Where several classes have come, another input may well bring their siblings.
        let common = self.shapes.common_keys(range);
        let is_family = range.iter().nth(1).is_some() && !common.is_empty();
        Some(Hint::Shapes(if is_family { self.shapes.starting_with(common) } else { range }))
    }

    /// The commonest comes first.
    fn closures_among(&self, usual: &[Seen]) -> Option<Hint> {
        let closures = usual.iter().filter(|&&seen| kind_of(seen) == Kind::FUNCTION);
        let functions = closures.map(|seen| match seen {
            Seen::Function(it) => self.functions.get(it).copied(),
            _ => None,
        });
        let functions: Vec<FuncId> = functions.collect::<Option<_>>()?;
        (!functions.is_empty()).then(|| Hint::Closure(functions.into()))
    }
}

fn kind_of(seen: Seen) -> Kind {
    match seen {
        Seen::Kind(kind) => kind,
        Seen::Shape(_) => Kind::OBJECT,
        Seen::Function(_) => Kind::FUNCTION,
    }
}
