//! Gives an address to everything that code refers to, before any code is generated.

use crate::ir::{Constant, DataId, Datum, FuncId, GlobalId, Heat, Id, IdVec, Op, Program};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::mem::offset_of;
use std::sync::Arc;
use tadka_abi::cell::{FunctionCell, MIN_CELL_SIZE, PAYLOAD_OFFSET, WORD};
use tadka_abi::fields::{self, Key};
use tadka_abi::image::{Descriptor, IMAGE_ADDRESS, StaticShape};
use tadka_abi::value;
use tadka_abi::vm::{VM_ADDRESS, Vm};

/// Leaves the rest for the shapes that appear as the program runs.
const MAX_STATIC_SHAPES: usize = fields::SHAPE_LIMIT / 2;

pub struct Layout {
    globals: u64,
    /// The closures of the functions that are used as constants.
    pub closures: BTreeMap<FuncId, u64>,
    pub data: IdVec<DataId, u64>,
    /// Cells for the int constants that are not small.
    pub long_ints: BTreeMap<i64, u64>,
    pub shapes: Vec<StaticShape>,
    shape_of: FxHashMap<Arc<[Key]>, u16>,
    columns: FxHashMap<Key, usize>,
    /// The first address past all of the above.
    pub end: u64,
}

impl Layout {
    pub fn new(program: &Program) -> Layout {
        let mut layout = Layout {
            globals: 0,
            closures: BTreeMap::new(),
            data: IdVec::default(),
            long_ints: BTreeMap::new(),
            shapes: Vec::new(),
            shape_of: FxHashMap::default(),
            columns: FxHashMap::default(),
            end: IMAGE_ADDRESS + size_of::<Descriptor>() as u64,
        };
        layout.globals = layout.reserve(WORD * program.globals.len());
        for datum in program.data.items() {
            let address = layout.reserve(match datum {
                Datum::Bytes(_, bytes) => PAYLOAD_OFFSET + bytes.len(),
                Datum::Values(_, values) => PAYLOAD_OFFSET + WORD * values.len(),
            });
            layout.data.push(address);
        }
        program
            .constants()
            .chain([Constant::Function(program.main)])
            .for_each(|constant| layout.place(constant));
        layout.place_fields(program);
        layout
    }

    fn reserve(&mut self, size: usize) -> u64 {
        let address = self.end;
        self.end += size.next_multiple_of(WORD) as u64;
        address
    }

    fn place(&mut self, constant: Constant) {
        match constant {
            Constant::Function(id) if !self.closures.contains_key(&id) => {
                let address = self.reserve(size_of::<FunctionCell>());
                self.closures.insert(id, address);
            }
            Constant::Int(number)
                if value::small_int(number).is_none() && !self.long_ints.contains_key(&number) =>
            {
                let address = self.reserve(MIN_CELL_SIZE);
                self.long_ints.insert(number, address);
            }
            _ => {}
        }
    }

    fn place_fields(&mut self, program: &Program) {
        let mut transitions = FxHashMap::default();
        let mut blocks: Vec<_> =
            program.functions.items().iter().flat_map(|function| function.blocks.items()).collect();
        // Hot code gets first pick.
        blocks.sort_by_key(|block| block.heat);
        for block in blocks {
            for inst in &block.insts {
                match &inst.op {
                    Op::NewObject { keys, .. } => self.place_shape(keys, &mut transitions),
                    Op::GetField(key) | Op::SetField(key) if block.heat <= Heat::Fallback => {
                        let next = self.columns.len();
                        if next < fields::MAX_COLUMNS {
                            self.columns.entry(*key).or_insert(next);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn place_shape(&mut self, keys: &Arc<[Key]>, transitions: &mut FxHashMap<(u16, Key), u16>) {
        if keys.len() > fields::MAX_SLOTS || self.shapes.len() + keys.len() > MAX_STATIC_SHAPES {
            return;
        }
        let shape = keys.iter().fold(fields::EMPTY_SHAPE, |parent, &key| {
            *transitions.entry((parent, key)).or_insert_with(|| {
                self.shapes.push(StaticShape { parent: parent.into(), key });
                fields::FIRST_STATIC_SHAPE + (self.shapes.len() - 1) as u16
            })
        });
        self.shape_of.insert(keys.clone(), shape);
    }

    /// The shape with these keys, unless there were too many to number.
    pub fn shape(&self, keys: &[Key]) -> Option<u16> {
        self.shape_of.get(keys).copied()
    }

    pub fn column(&self, key: Key) -> Option<u64> {
        self.columns
            .get(&key)
            .map(|index| fields::COLUMNS_ADDRESS + (index * fields::COLUMN_STRIDE) as u64)
    }

    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub fn global(&self, id: GlobalId) -> u64 {
        self.globals + (WORD * id.index()) as u64
    }

    /// A constant as a boxed value.
    pub fn bits(&self, constant: Constant) -> u64 {
        match constant {
            Constant::Unset => value::UNSET,
            Constant::Null => value::NULL,
            Constant::Undefined => value::UNDEFINED,
            Constant::Bool(false) => value::FALSE,
            Constant::Bool(true) => value::TRUE,
            Constant::Symbol(number) => value::symbol(number),
            Constant::Int(number) => {
                value::small_int(number).unwrap_or_else(|| self.long_ints[&number])
            }
            Constant::Float(bits) => value::float(f64::from_bits(bits)),
            Constant::EmptyArray => VM_ADDRESS + offset_of!(Vm, empty_array) as u64,
            Constant::Data(id) => self.data[id],
            Constant::Function(id) => self.closures[&id],
        }
    }
}
