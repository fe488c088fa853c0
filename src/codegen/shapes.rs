//! Numbers the shapes that the code makes, and gives hot keys their columns.

use super::policy::Style;
use crate::ir::{Function, Op, Program};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tadka_abi::fields::{self, Key};
use tadka_abi::image::StaticShape;

/// Leaves the rest for the shapes that appear as the program runs.
const MAX_STATIC_SHAPES: usize = fields::SHAPE_LIMIT / 2;

/// Where a field is, if all the objects that hot code makes with it agree.
#[derive(Clone, Copy, PartialEq)]
pub struct LikelySlot {
    /// Which word of the cell.
    pub word: u16,
    /// The shape, if they agree on that too.
    pub shape: Option<u16>,
}

#[derive(Default)]
pub struct Shapes {
    pub table: Vec<StaticShape>,
    numbers: FxHashMap<Arc<[Key]>, u16>,
    transitions: FxHashMap<(u16, Key), u16>,
    columns: FxHashMap<Key, usize>,
    /// With the style of the code that makes those objects.
    likely: FxHashMap<Key, (Style, Option<LikelySlot>)>,
}

impl Shapes {
    pub fn new<'a>(program: &'a Program) -> Shapes {
        let mut shapes = Shapes::default();
        let styled = |function: &'a Function| {
            function.blocks.items().iter().map(|block| (Style::of(function, block), block))
        };
        let mut blocks: Vec<_> = program.functions.items().iter().flat_map(styled).collect();

        // Hot code gets first pick.
        blocks.sort_by_key(|&(style, _)| style);
        for (style, block) in blocks {
            for inst in &block.insts {
                match &inst.op {
                    Op::NewObject { keys, spare } => shapes.add(keys, *spare > 0, style),
                    Op::GetField(key) | Op::SetField(key) if style <= Style::Fast => {
                        let next = shapes.columns.len();
                        if next < fields::MAX_COLUMNS {
                            shapes.columns.entry(*key).or_insert(next);
                        }
                    }
                    _ => {}
                }
            }
        }
        shapes
    }

    fn add(&mut self, keys: &Arc<[Key]>, may_grow: bool, style: Style) {
        if keys.len() > fields::MAX_SLOTS || self.table.len() + keys.len() > MAX_STATIC_SHAPES {
            return;
        }
        let shape = keys.iter().fold(fields::EMPTY_SHAPE, |parent, &key| {
            *self.transitions.entry((parent, key)).or_insert_with(|| {
                self.table.push(StaticShape { parent: parent.into(), key });
                fields::FIRST_STATIC_SHAPE + (self.table.len() - 1) as u16
            })
        });
        self.numbers.insert(keys.clone(), shape);
        for (word, &key) in (fields::FIRST_SLOT_WORD..).zip(keys.iter()) {
            let slot = LikelySlot { word, shape: (!may_grow).then_some(shape) };
            let (first_style, likely) = self.likely.entry(key).or_insert((style, Some(slot)));
            if *first_style == style && *likely != Some(slot) {
                *likely = likely
                    .filter(|likely| likely.word == word)
                    .map(|_| LikelySlot { word, shape: None });
            }
        }
    }

    /// The shape with these keys, unless there were too many to number.
    pub fn number(&self, keys: &[Key]) -> Option<u16> {
        self.numbers.get(keys).copied()
    }

    pub fn likely_slot(&self, key: Key) -> Option<LikelySlot> {
        self.likely.get(&key)?.1
    }

    pub fn column(&self, key: Key) -> Option<u64> {
        self.columns
            .get(&key)
            .map(|index| fields::COLUMNS_ADDRESS + (index * fields::COLUMN_STRIDE) as u64)
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }
}
