//! This process: its start, its arguments, its environment and its end.

use crate::sys::{Global, global};
use alloc::{format, vec::Vec};
use core::cell::Cell;
use core::ffi::{CStr, c_char};

pub use super::raw::exit as exit_at_once;

pub const SYSTEM_NAME: &str = "Linux";

type Strings = Global<Cell<&'static [*const c_char]>>;
static ARGUMENTS: Strings = global!(Cell::new(&[]));
static ENVIRONMENT: Strings = global!(Cell::new(&[]));

/// # Safety
/// The pointer must be the stack pointer that the kernel started the process with.
#[cfg(all(feature = "standalone", not(test)))]
pub(super) unsafe extern "C" fn start(initial_stack: *const usize) -> ! {
    unsafe extern "C" {
        safe fn tadka_start() -> !;
    }

    // SAFETY: there lie a count, the arguments, a null, the environment and another null.
    unsafe {
        let arguments = initial_stack.add(1).cast::<*const c_char>();
        let environment = arguments.add(*initial_stack + 1);
        let count = (0..).take_while(|&index| !(*environment.add(index)).is_null()).count();
        ARGUMENTS.set(core::slice::from_raw_parts(arguments, *initial_stack));
        ENVIRONMENT.set(core::slice::from_raw_parts(environment, count));
    }
    tadka_start()
}

fn texts(strings: &Strings) -> impl ExactSizeIterator<Item = &'static [u8]> + use<> {
    // SAFETY: the kernel ends each string with a zero, and nothing changes them.
    strings.get().iter().map(|&text| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// The command line, starting with the program's own name.
pub fn args() -> impl ExactSizeIterator<Item = &'static [u8]> {
    texts(&ARGUMENTS)
}

/// The names and values of the variables that the process started with.
pub fn environment() -> impl Iterator<Item = (&'static [u8], &'static [u8])> {
    texts(&ENVIRONMENT).filter_map(|entry| {
        let equals = entry.iter().position(|&byte| byte == b'=')?;
        Some((&entry[..equals], &entry[equals + 1..]))
    })
}

pub fn id() -> i32 {
    rustix::process::getpid().as_raw_pid()
}

/// A path by which this executable can be opened.
pub fn executable_path() -> Vec<u8> {
    match rustix::fs::readlink(c"/proc/self/exe", Vec::new()) {
        Ok(path) if !path.as_bytes().ends_with(b" (deleted)") => path.into_bytes(),
        Ok(_) => format!("/proc/{}/exe", id()).into(),
        Err(_) => args().next().unwrap_or_default().into(),
    }
}
