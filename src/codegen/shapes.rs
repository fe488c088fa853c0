//! Numbers the shapes that the code makes, and gives keys their columns.

use super::policy::Style;
use crate::ir::{Frequency, Function, Id, Op, Program, Room, ShapeId};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use tadka_abi::cell::Header;
use tadka_abi::fields::{self, Key};
use tadka_abi::image::StaticShape;
use tadka_abi::kinds::Kind;

/// With the fixed ones. Leaves the rest for the shapes that appear as the program runs.
const MAX_STATIC_SHAPES: usize = fields::SHAPE_LIMIT / 2;

pub fn number_of_fixed(shape: ShapeId) -> u16 {
    fields::FIRST_FIXED_SHAPE + shape.index() as u16
}

pub fn fixed_header(program: &Program, shape: ShapeId) -> Header {
    let slots = program.shapes[shape].keys.len() as u16;
    Header::new(Kind::OBJECT, number_of_fixed(shape), Header::split_length(slots, slots))
}

#[derive(Default)]
pub struct Shapes {
    /// Those that are not fixed.
    pub table: Vec<StaticShape>,
    /// The key of each column.
    pub column_keys: Vec<Key>,
    fixed_count: usize,
    numbers: FxHashMap<Arc<[Key]>, u16>,
    transitions: FxHashMap<(u16, Key), u16>,
    columns: FxHashMap<Key, usize>,
}

impl Shapes {
    pub fn new<'a>(program: &'a Program) -> Shapes {
        let mut shapes = Shapes { fixed_count: program.shapes.len(), ..Shapes::default() };
        let styled = |function: &'a Function| {
            function.blocks.items().iter().map(|block| (Style::of(function, block), block))
        };
        let mut blocks: Vec<_> = program.functions.items().iter().flat_map(styled).collect();
        // Hot code gets first pick.
        blocks.sort_by_key(|&(style, _)| style);

        for (_, block) in blocks {
            for inst in &block.insts {
                match &inst.op {
                    Op::NewObject { keys, room: Room::Spare(_) } => shapes.add(keys),
                    // A column takes a page of memory, which one access would not repay.
                    Op::GetField(key) | Op::SetField(key) if block.frequency != Frequency::Once => {
                        shapes.add_column(*key)
                    }
                    _ => {}
                }
            }
        }
        shapes
    }

    fn add_column(&mut self, key: Key) {
        if self.column_keys.len() < fields::MAX_COLUMNS && !self.columns.contains_key(&key) {
            self.columns.insert(key, self.column_keys.len());
            self.column_keys.push(key);
        }
    }

    fn add(&mut self, keys: &Arc<[Key]>) {
        if keys.len() > fields::MAX_SLOTS
            || self.fixed_count + self.table.len() + keys.len() > MAX_STATIC_SHAPES
        {
            return;
        }
        let shape = keys.iter().fold(fields::EMPTY_SHAPE, |parent, &key| {
            *self.transitions.entry((parent, key)).or_insert_with(|| {
                self.table.push(StaticShape { parent: parent.into(), key });
                fields::FIRST_FIXED_SHAPE + (self.fixed_count + self.table.len() - 1) as u16
            })
        });
        self.numbers.insert(keys.clone(), shape);
    }

    /// The growing shape with these keys, unless there were too many to number.
    pub fn number(&self, keys: &[Key]) -> Option<u16> {
        self.numbers.get(keys).copied()
    }

    pub fn column(&self, key: Key) -> Option<u64> {
        self.columns
            .get(&key)
            .map(|index| fields::COLUMNS_ADDRESS + (index * fields::COLUMN_STRIDE) as u64)
    }
}
