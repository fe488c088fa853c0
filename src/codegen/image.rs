//! Writes the executable's data: the descriptor, globals, literals and tables.

use super::environment::{Environment, probes};
use super::shapes::fixed_header;
use super::signature::{closure_code, closure_header};
use super::symbol::{Stub, Symbol};
use super::tables::UnwindTables;
use crate::ir::{Constant, Datum, GlobalId, Id};
use std::collections::BTreeMap;
use std::mem::offset_of;
use tadka_abi::cell::{FunctionCell, Header, MAX_REGISTER_ARITY, PAYLOAD_OFFSET, WORD};
use tadka_abi::frame_map;
use tadka_abi::image::{self, Descriptor, IMAGE_ADDRESS, MAX_PARTIAL_ARITY, Table};
use tadka_abi::kinds::Kind;

/// Offsets count from the start of the image.
pub struct Image {
    pub bytes: Vec<u8>,
    /// Where the linker must put the address of some code.
    pub code_addresses: Vec<(usize, Symbol)>,
}

/// Where the code lies.
#[derive(Default)]
pub struct Text {
    pub offsets: BTreeMap<Symbol, u32>,
    pub size: u32,
    pub largest_frame: u32,
    pub tables: UnwindTables,
}

/// The bytes of a `repr(C)` struct without padding, made from its fields.
macro_rules! record {
    ($type:ty, $value:expr, $($field:ident),+) => {{
        let (mut bytes, value) = ([0; size_of::<$type>()], $value);
        $(
            let field = value.$field.to_le_bytes();
            bytes[offset_of!($type, $field)..][..field.len()].copy_from_slice(&field);
        )+
        bytes
    }};
}

impl Image {
    pub const LANGUAGE_OFFSET: usize = offset_of!(Descriptor, language);

    pub fn new(env: &Environment, text: &Text) -> Image {
        let mut image =
            Image { bytes: vec![0; offset_of_address(env.layout.end)], code_addresses: Vec::new() };
        image.write_cells(env);
        image.write_entry_points(env, text);
        image.write_unwind_tables(env, &text.tables);
        image.write_field_tables(env);
        if !env.probes.is_empty() {
            image.write_profile_tables(env, text);
        }
        image
    }

    fn put(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    fn put_word(&mut self, offset: usize, word: u64) {
        self.put(offset, &word.to_le_bytes());
    }

    fn put_cell(&mut self, address: u64, header: Header, payload: &[u8]) {
        self.put_word(offset_of_address(address), header.made_static().to_bits());
        self.put(offset_of_address(address) + PAYLOAD_OFFSET, payload);
    }

    fn append(&mut self, bytes: &[u8]) -> u64 {
        let address = IMAGE_ADDRESS + self.bytes.len() as u64;
        self.bytes.extend(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(WORD), 0);
        address
    }

    fn append_string(&mut self, text: &[u8]) -> u64 {
        let header = Header::new(Kind::STRING, 0, text.len() as u32).made_static();
        self.append(&[&header.to_bits().to_le_bytes(), text].concat())
    }

    fn append_table<const SIZE: usize>(
        &mut self,
        field: usize,
        rows: impl IntoIterator<Item = [u8; SIZE]>,
    ) {
        let rows: Vec<_> = rows.into_iter().collect();
        let table = Table { address: self.append(rows.as_flattened()), count: rows.len() as u64 };
        self.put(field, &record!(Table, table, address, count));
    }

    fn write_cells(&mut self, Environment { program, layout, .. }: &Environment) {
        let globals =
            Table { address: layout.global(GlobalId::new(0)), count: program.globals.len() as u64 };
        self.put(offset_of!(Descriptor, globals), &record!(Table, globals, address, count));
        for (id, global) in program.globals.iter() {
            self.put_word(offset_of_address(layout.global(id)), layout.bits(global.initial));
        }
        for (id, datum) in program.data.iter() {
            let words =
                || datum.values().iter().flat_map(|&it| layout.bits(it).to_le_bytes()).collect();
            let (header, payload) = match *datum {
                Datum::Bytes(kind, ref bytes) => {
                    (Header::new(kind, 0, bytes.len() as u32), bytes.clone())
                }
                Datum::Values(kind, ref values) => {
                    (Header::new(kind, 0, values.len() as u32), words())
                }
                Datum::Object(shape, _) => (fixed_header(program, shape), words()),
            };
            self.put_cell(layout.data[id], header, &payload);
        }
        for (number, &address) in &layout.long_ints {
            self.put_cell(address, Header::new(Kind::INT, 0, 0), &number.to_le_bytes());
        }
        for (&id, &address) in &layout.closures {
            self.put_cell(address, closure_header(&program.functions[id], 0), &[]);
            let code = offset_of_address(address) + offset_of!(FunctionCell, code);
            self.code_addresses.push((code, closure_code(program, id)));
        }
    }

    fn write_entry_points(
        &mut self,
        Environment { program, layout, .. }: &Environment,
        text: &Text,
    ) {
        self.put_word(offset_of!(Descriptor, main), layout.bits(Constant::Function(program.main)));
        self.put_word(offset_of!(Descriptor, stack_size), program.stack_size);
        self.put_word(offset_of!(Descriptor, largest_frame), text.largest_frame.into());
        self.put_word(offset_of!(Descriptor, code_size), text.size.into());
        let first = text.offsets.iter().find(|&(_, &offset)| offset == 0);
        self.code_addresses
            .extend(first.map(|(&symbol, _)| (offset_of!(Descriptor, code_start), symbol)));
        self.code_addresses.push((offset_of!(Descriptor, invoke), Symbol::Stub(Stub::Invoke)));
        for index in 0..=MAX_REGISTER_ARITY + 1 {
            let offset = offset_of!(Descriptor, native_code) + WORD * index;
            self.code_addresses.push((offset, Symbol::Stub(Stub::NativeCode(index))));
        }
        for (&(_, held, remaining), &id) in
            program.partials.iter().filter(|((target, ..), _)| target.is_none())
        {
            let offset = offset_of!(Descriptor, partial_code)
                + WORD * (held * MAX_PARTIAL_ARITY + remaining);
            self.code_addresses.push((offset, Symbol::Function(id)));
        }

        let infos = program.functions.iter().filter_map(|(id, function)| {
            let info = layout.bits(function.info?);
            Some((text.offsets[&closure_code(program, id)], info))
        });
        self.append_function_table(offset_of!(Descriptor, functions), infos.collect());
    }

    fn write_profile_tables(
        &mut self,
        Environment { program, probes: sites, .. }: &Environment,
        text: &Text,
    ) {
        self.append_table(offset_of!(Descriptor, probes), sites.iter().map(|it| it.to_le_bytes()));
        let shapes = program.shapes.fingerprints().into_items().into_iter().map(u32::to_le_bytes);
        self.append_table(offset_of!(Descriptor, shape_fingerprints), shapes);

        let functions = program.functions.iter().filter_map(|(id, function)| {
            Some((*text.offsets.get(&closure_code(program, id))?, probes(function).next()?))
        });
        self.append_function_table(
            offset_of!(Descriptor, function_fingerprints),
            functions.collect(),
        );
    }

    /// Takes a word for each offset of code.
    fn append_function_table(&mut self, field: usize, words: BTreeMap<u32, u64>) {
        let rows = words
            .into_iter()
            .map(|(offset, info)| image::FunctionInfo { code_offset: offset.into(), info });
        self.append_table(
            field,
            rows.map(|row| record!(image::FunctionInfo, row, code_offset, info)),
        );
    }

    fn write_unwind_tables(&mut self, env: &Environment, tables: &UnwindTables) {
        let rows = tables
            .call_sites
            .iter()
            .map(|row| record!(image::CallSite, row, return_offset, position));
        self.append_table(offset_of!(Descriptor, call_sites), rows);
        let handler = |row| {
            record!(
                image::Handler,
                row as &image::Handler,
                return_offset,
                target_offset,
                frame_size,
                outer_frames
            )
        };
        self.append_table(offset_of!(Descriptor, handlers), tables.handlers.iter().map(handler));
        let rows = tables
            .frame_map_index
            .iter()
            .map(|row| record!(frame_map::Index, row, code_offset, start));
        self.append_table(offset_of!(Descriptor, frame_map_index), rows);
        self.append_table(
            offset_of!(Descriptor, frame_maps),
            tables.frame_maps.iter().map(|&byte| [byte]),
        );

        let rows =
            tables.positions.iter().map(|row| record!(image::Position, row, file, line, caller));
        self.append_table(offset_of!(Descriptor, positions), rows);
        let files = env
            .program
            .files
            .items()
            .iter()
            .map(|name| self.append_string(name.as_bytes()).to_le_bytes());
        let files: Vec<_> = files.collect();
        self.append_table(offset_of!(Descriptor, files), files);
    }

    fn write_field_tables(&mut self, Environment { program, shapes, layout, .. }: &Environment) {
        let absent = program.absent_field.map_or(0, |constant| layout.bits(constant));
        self.put_word(offset_of!(Descriptor, absent_field), absent);
        let keys = shapes.column_keys.iter().map(|key| key.to_le_bytes());
        self.append_table(offset_of!(Descriptor, columns), keys);

        let fixed = program.shapes.items().iter().map(|shape| {
            let keys: Vec<u8> = shape.keys.iter().flat_map(|key| key.to_le_bytes()).collect();
            let table = Table { address: self.append(&keys), count: shape.keys.len() as u64 };
            record!(Table, table, address, count)
        });
        let fixed: Vec<_> = fixed.collect();
        self.append_table(offset_of!(Descriptor, fixed_shapes), fixed);
        let rows = shapes.table.iter().map(|row| record!(image::StaticShape, row, parent, key));
        self.append_table(offset_of!(Descriptor, shapes), rows);
        let names = program.names.iter().map(|(&key, text)| {
            record!(
                image::Name,
                image::Name { key, text: self.append_string(text) as u32 },
                key,
                text
            )
        });
        let names: Vec<_> = names.collect();
        self.append_table(offset_of!(Descriptor, names), names);
    }
}

fn offset_of_address(address: u64) -> usize {
    (address - IMAGE_ADDRESS) as usize
}
