//! `file_`: open files. A failure throws an array of the primitive's name and the file's.

use super::support::{Open, Text, new_string};
use crate::lang::neko::arguments::{Checked, Int31, part, within};
use crate::services::file::{BUFFER_SIZE, File};
use crate::services::io;
use crate::sys::files::RawTerminal;
use crate::sys::{self, OpenMode, SeekFrom};
use crate::{Array, Global, Heap, Result, Str, Thrown, Trace, Tracer, Value, global, throw};
use alloc::rc::Rc;
use core::cell::LazyCell;

const END_OF_FILE: i32 = -1;

static STANDARD: Global<LazyCell<[Rc<File>; 3]>> = global!(LazyCell::new(File::standard));

impl Trace for File {
    fn trace(&self, _: &mut Tracer) {}

    /// The buffer counts from the start, so that files which are never closed are collected.
    fn external_bytes(&self) -> usize {
        BUFFER_SIZE
    }
}

#[cold]
fn file_error(primitive: &str, name: &[u8]) -> Thrown {
    throw(Array::new(&[primitive.into(), name.into()]))
}

/// What a mode of `fopen` means.
fn parse_mode(letters: &[u8]) -> Option<OpenMode> {
    let (&first, options) = letters.split_first().filter(|(first, _)| b"rwa".contains(first))?;
    let is_update = options.contains(&b'+');
    Some(OpenMode {
        read: first == b'r' || is_update,
        write: first != b'r' || is_update,
        append: first == b'a',
        create: first != b'r',
        truncate: first == b'w',
        exclusive: options.contains(&b'x'),
    })
}

fn file_open(Text(name): Text, Text(mode): Text) -> Result {
    let file = parse_mode(&mode).and_then(|mode| File::open(&name, mode).ok());
    file.map(Open::<File>::wrap).ok_or_else(|| file_error("file_open", &name))
}

macro_rules! standard_streams {
    ($($name:ident = $number:literal,)*) => {$(
        fn $name() -> Value {
            Open::<File>::wrap(STANDARD[$number].clone())
        }
    )*};
}

standard_streams!(file_stdin = 0, file_stdout = 1, file_stderr = 2,);

/// Unlike the reference, this throws if the last of the data cannot be written.
fn file_close(heap: &mut Heap, file: Open<File>) -> Result<()> {
    file.close();
    file.finish(heap).map_err(|_| file_error("file_close", file.name()))
}

fn file_name(file: Open<File>) -> Value {
    file.name().into()
}

fn file_write(
    heap: &mut Heap,
    file: Open<File>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    let bytes = part(string.bytes(), start, length)?;
    file.write(heap, bytes).map_err(|_| file_error("file_write", file.name()))?;
    Ok(length)
}

fn file_write_char(heap: &mut Heap, file: Open<File>, byte: u8) -> Result<()> {
    file.write(heap, &[byte]).map_err(|_| file_error("file_write_char", file.name()))
}

fn file_read(
    heap: &mut Heap,
    file: Open<File>,
    string: Str,
    start: usize,
    length: usize,
) -> Checked<usize> {
    let range = within(string.len(), start, length)?;
    match file.read(heap, string, range) {
        0 if length > 0 => Err(file_error("file_read", file.name()).into()),
        count => Ok(count),
    }
}

fn file_read_char(heap: &mut Heap, file: Open<File>) -> Result<i32> {
    file.read_byte(heap).map(i32::from).ok_or_else(|| file_error("file_read_char", file.name()))
}

fn file_seek(
    heap: &mut Heap,
    file: Open<File>,
    Int31(distance): Int31,
    Int31(origin): Int31,
) -> Result<()> {
    let place = match origin {
        0 => distance.try_into().ok().map(SeekFrom::Start),
        1 => Some(SeekFrom::Current(distance.into())),
        2 => Some(SeekFrom::End(distance.into())),
        _ => None,
    };
    place
        .and_then(|place| file.seek(heap, place).ok())
        .ok_or_else(|| file_error("file_seek", file.name()))
}

fn file_tell(heap: &mut Heap, file: Open<File>) -> Result<i32> {
    let position = file.position(heap).ok().and_then(|position| position.try_into().ok());
    position.ok_or_else(|| file_error("file_tell", file.name()))
}

fn file_eof(file: Open<File>) -> bool {
    file.met_end()
}

fn file_flush(heap: &mut Heap, file: Open<File>) -> Result<bool> {
    file.flush(heap).map(|()| true).map_err(|_| file_error("file_flush", file.name()))
}

fn file_contents(Text(name): Text) -> Result<Str> {
    new_string(&sys::read_file(&name).map_err(|_| file_error("file_contents", &name))?)
}

/// Reads a key without waiting for the end of its line.
fn sys_getch(heap: &mut Heap, echo: bool) -> i32 {
    let [input, ..] = &**STANDARD;
    io::flush();
    let terminal = RawTerminal::enter();
    let key = input.read_byte(heap).map_or(END_OF_FILE, i32::from);
    drop(terminal);

    if echo {
        io::write(&[key as u8]);
    }
    key
}

primitives!("std":
    file_stdin(), file_stdout(), file_stderr(), file_open(name, mode), file_close(file),
    file_name(file), file_write(file, string, start, length), file_write_char(file, byte),
    file_read(file, string, start, length), file_read_char(file), file_seek(file, distance, origin),
    file_tell(file), file_eof(file), file_flush(file), file_contents(name), sys_getch(echo),
);
