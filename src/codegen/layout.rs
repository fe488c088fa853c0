//! Gives an address to everything that code refers to, before any code is generated.

use crate::ir::{Constant, DataId, Datum, FuncId, GlobalId, Id, IdVec, Program};
use std::collections::BTreeMap;
use std::mem::offset_of;
use tadka_abi::cell::{FunctionCell, MIN_CELL_SIZE, PAYLOAD_OFFSET, WORD};
use tadka_abi::image::{Descriptor, IMAGE_ADDRESS};
use tadka_abi::value;
use tadka_abi::vm::{VM_ADDRESS, Vm};

pub struct Layout {
    globals: u64,
    /// The closures of the functions that are used as constants.
    pub closures: BTreeMap<FuncId, u64>,
    pub data: IdVec<DataId, u64>,
    /// Cells for the int constants that are not small.
    pub long_ints: BTreeMap<i64, u64>,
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
            end: IMAGE_ADDRESS + size_of::<Descriptor>() as u64,
        };
        layout.globals = layout.reserve(WORD * program.globals.len());
        for datum in program.data.items() {
            let address = layout.reserve(match datum {
                Datum::Bytes(_, bytes) => PAYLOAD_OFFSET + bytes.len(),
                Datum::Values(_, values) | Datum::Object(_, values) => {
                    PAYLOAD_OFFSET + WORD * values.len()
                }
            });
            layout.data.push(address);
        }
        program
            .constants()
            .chain([Constant::Function(program.main)])
            .for_each(|constant| layout.place(constant));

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
