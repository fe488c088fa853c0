//! The library `zlib`: streams that compress and decompress, and checksums.

use super::support::{Open, OrRefuse, Text};
use crate::lang::neko::arguments::{Checked, Fault, Int31, convert, within};
use crate::lang::neko::objects::object_of;
use crate::{Heap, Object, Str, Trace, Tracer, Value, throw};
use alloc::{format, vec, vec::Vec};
use core::cell::{Cell, RefCell};
use zlib_rs::{Deflate, DeflateFlush, Inflate, InflateError, InflateFlush, ReturnCode, Status};
use zlib_rs::{adler32::adler32, crc32::crc32};

const MAX_WINDOW_BITS: u8 = 15;
/// Roughly what zlib allocates for a stream.
const STREAM_BYTES: usize = 256 << 10;

type Flush = (DeflateFlush, InflateFlush);

const FLUSHES: [(&[u8], Flush); 5] = [
    (b"NO", (DeflateFlush::NoFlush, InflateFlush::NoFlush)),
    (b"SYNC", (DeflateFlush::SyncFlush, InflateFlush::SyncFlush)),
    (b"FULL", (DeflateFlush::FullFlush, InflateFlush::SyncFlush)),
    (b"FINISH", (DeflateFlush::Finish, InflateFlush::Finish)),
    (b"BLOCK", (DeflateFlush::Block, InflateFlush::Block)),
];

trait Codec: 'static {
    const READS_PLAIN: bool;

    /// The bytes read and written so far.
    fn totals(&self) -> [u64; 2];

    fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Checked<Status>;
}

impl Codec for Deflate {
    const READS_PLAIN: bool = true;

    fn totals(&self) -> [u64; 2] {
        [self.total_in(), self.total_out()]
    }

    fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Checked<Status> {
        match self.compress(input, output, flush.0) {
            Ok(Status::BufError) => Err(zlib_error(ReturnCode::BufError, self.error_message())),
            outcome => outcome.map_err(|error| zlib_error(error.into(), self.error_message())),
        }
    }
}

impl Codec for Inflate {
    const READS_PLAIN: bool = false;

    fn totals(&self) -> [u64; 2] {
        [self.total_in(), self.total_out()]
    }

    fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Checked<Status> {
        match self.decompress(input, output, flush.1) {
            Ok(Status::BufError) => Err(zlib_error(ReturnCode::BufError, None)),
            Err(InflateError::NeedDict { .. }) => Ok(Status::Ok),
            outcome => outcome.map_err(|error| zlib_error(error.into(), self.error_message())),
        }
    }
}

struct Stream<C> {
    codec: RefCell<C>,
    /// The codec writes here, since it needs a mutable slice and no string lends one.
    output: RefCell<Vec<u8>>,
    settings: Settings,
}

struct Settings {
    flush: Cell<Flush>,
    /// Of the plain bytes so far.
    adler: Cell<u32>,
}

impl<C> Trace for Stream<C> {
    fn trace(&self, _: &mut Tracer) {}

    fn external_bytes(&self) -> usize {
        STREAM_BYTES
    }
}

fn new_stream<C: 'static>(codec: C) -> Value {
    let settings = Settings { flush: FLUSHES[0].1.into(), adler: 1.into() };
    Open::<Stream<C>>::wrap(Stream { codec: codec.into(), output: RefCell::default(), settings })
}

fn with_settings<T>(stream: Value, action: impl Fn(&Settings) -> T) -> Checked<T> {
    let deflating = convert::<Open<Stream<Deflate>>>(stream).map(|stream| action(&stream.settings));
    deflating.or_else(|_| {
        convert::<Open<Stream<Inflate>>>(stream).map(|stream| action(&stream.settings))
    })
}

fn zlib_error(code: ReturnCode, message: Option<&str>) -> Fault {
    let code = code as i32;
    Fault::from(throw(match message {
        Some(message) => format!("ZLib Error : {message} ({code})"),
        None => format!("ZLib Error : {code}"),
    }))
}

/// Converts the rest of the source into the rest of the target, as far as both go.
fn transfer<C: Codec>(
    heap: &mut Heap,
    stream: Open<Stream<C>>,
    source: Str,
    start: usize,
    target: Str,
    target_start: usize,
) -> Checked<Object> {
    let input = heap[source].get(start..).or_refuse()?;
    let room = target.len().checked_sub(target_start).or_refuse()?;
    let (mut codec, mut output) = (stream.codec.borrow_mut(), stream.output.borrow_mut());
    if output.len() < room {
        *output = vec![0; room];
    }

    let (before, Settings { flush, adler }) = (codec.totals(), &stream.settings);
    let outcome = codec.step(input, &mut output[..room], flush.get());
    let [read, written] = [0, 1].map(|side| (codec.totals()[side] - before[side]) as usize);
    let plain = if C::READS_PLAIN { &input[..read] } else { &output[..written] };
    adler.set(adler32(adler.get(), plain));
    target.write(heap, target_start, &output[..written]);

    let is_done = outcome? == Status::StreamEnd;
    Ok(object_of(&[("done", is_done.into()), ("read", read.into()), ("write", written.into())]))
}

fn deflate_init(Int31(level): Int31) -> Checked {
    match level {
        -1..=9 => Ok(new_stream(Deflate::new(level, true, MAX_WINDOW_BITS))),
        _ => Err(zlib_error(ReturnCode::StreamError, None)),
    }
}

fn deflate_buffer(
    heap: &mut Heap,
    stream: Value,
    source: Str,
    from: usize,
    target: Str,
    to: usize,
) -> Checked<Object> {
    transfer::<Deflate>(heap, convert(stream)?, source, from, target, to)
}

fn deflate_bound(_: Open<Stream<Deflate>>, size: usize) -> usize {
    zlib_rs::compress_bound(size)
}

fn deflate_end(stream: Open<Stream<Deflate>>) {
    stream.close();
}

/// Negative bits mean no header. 16 more mean that of gzip, and 32 more mean either header.
fn inflate_init(window_bits: Option<Int31>) -> Checked {
    match window_bits.map_or(MAX_WINDOW_BITS.into(), |bits| bits.0) {
        bits @ (-15..=-8 | 0 | 8..=16 | 24..=32 | 40..=47) => {
            Ok(new_stream(Inflate::new(bits >= 0, bits.unsigned_abs() as u8)))
        }
        _ => Err(zlib_error(ReturnCode::StreamError, None)),
    }
}

fn inflate_buffer(
    heap: &mut Heap,
    stream: Value,
    source: Str,
    from: usize,
    target: Str,
    to: usize,
) -> Checked<Object> {
    transfer::<Inflate>(heap, convert(stream)?, source, from, target, to)
}

fn inflate_end(stream: Open<Stream<Inflate>>) {
    stream.close();
}

fn set_flush_mode(stream: Value, Text(name): Text) -> Checked<()> {
    let (_, flush) = FLUSHES.into_iter().find(|mode| mode.0 == name).or_refuse()?;
    with_settings(stream, |settings| settings.flush.set(flush))
}

fn get_adler32(stream: Value) -> Checked<i32> {
    with_settings(stream, |settings| settings.adler.get() as i32)
}

fn update_adler32(heap: &Heap, sum: i32, string: Str, start: usize, length: usize) -> Checked<i32> {
    Ok(adler32(sum as u32, &heap[string][within(string.len(), start, length)?]) as i32)
}

fn update_crc32(heap: &Heap, sum: i32, string: Str, start: usize, length: usize) -> Checked<i32> {
    Ok(crc32(sum as u32, &heap[string][within(string.len(), start, length)?]) as i32)
}

primitives!("zlib":
    deflate_init(level), deflate_buffer(stream, source, start, target, target_start),
    deflate_bound(stream, size), deflate_end(stream),
    inflate_init(window_bits), inflate_buffer(stream, source, start, target, target_start),
    inflate_end(stream), set_flush_mode(stream, name), get_adler32(stream),
    update_adler32(sum, string, start, length), update_crc32(sum, string, start, length),
);
