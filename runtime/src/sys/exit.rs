//! Standard error and the end of the process, which every layer needs.
//!
//! Both must wait for buffers that lie in a higher layer, so that layer leaves hooks here.

use super::system::{files, process};
use super::{Global, global, write_all};
use core::cell::Cell;
use core::fmt::{self, Write};

/// The status of a program that failed.
pub const FAILURE: i32 = 1;

/// Says whether it succeeded.
type Action = fn() -> bool;

/// What may have to be done as the process ends, in order.
#[derive(Clone, Copy)]
pub enum Duty {
    FlushFiles,
    SaveProfile,
}

type Flusher = fn();

/// By their duties.
static LAST_ACTIONS: Global<[Cell<Option<Action>>; 2]> = global!([const { Cell::new(None) }; 2]);
static OUTPUT_FLUSHER: Global<Cell<Option<Flusher>>> = global!(Cell::new(None));

/// Tells [`exit`] how to do a duty.
pub fn at_exit(duty: Duty, action: Action) {
    LAST_ACTIONS[duty as usize].set(Some(action));
}

/// Tells [`flush_output`] what to do.
pub fn set_output_flusher(flusher: fn()) {
    OUTPUT_FLUSHER.set(Some(flusher));
}

/// Sends on what is buffered for standard output.
pub fn flush_output() {
    if let Some(flusher) = OUTPUT_FLUSHER.get() {
        flusher();
    }
}

/// Writes to standard error, after flushing standard output.
pub fn write_error(bytes: &[u8]) {
    flush_output();
    // There is nowhere left to report a failure.
    let _ = write_all(files::stderr(), bytes);
}

/// Formats to standard error, without allocating.
pub fn eprint(text: fmt::Arguments) {
    struct Sink;

    impl Write for Sink {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            write_error(text.as_bytes());
            Ok(())
        }
    }

    let _ = Sink.write_fmt(text);
}

/// Flushes what was written and ends the process.
pub fn exit(status: i32) -> ! {
    let actions = LAST_ACTIONS.iter().filter_map(Cell::take);
    let succeeded = actions.fold(true, |all, action| all & action());
    flush_output();
    process::exit_at_once(if succeeded || status != 0 { status } else { FAILURE })
}

/// Ends the program with a message that it cannot catch.
#[cold]
pub fn fail(message: fmt::Arguments) -> ! {
    eprint(format_args!("error: {message}\n"));
    exit(FAILURE)
}

#[cold]
pub fn out_of_memory() -> ! {
    fail(format_args!("out of memory: the system refused to give more"))
}
