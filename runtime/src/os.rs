//! The process: its arguments, its environment, its clocks and its end.

use crate::{Global, arch, io};
use alloc::vec::Vec;
use core::ffi::{CStr, c_char};
use core::{cell::Cell, fmt, time::Duration};
use rustix::fd::AsFd;
use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, retry_on_intr};
use rustix::process::{Resource, getrlimit};
use rustix::rand::{GetRandomFlags, getrandom};
use rustix::time::{ClockId, clock_gettime};

/// The status of a program that failed.
pub const FAILURE: i32 = 1;

type Strings = Global<Cell<&'static [*const c_char]>>;
static ARGUMENTS: Strings = Global::new(Cell::new(&[]));
static ENVIRONMENT: Strings = Global::new(Cell::new(&[]));

/// Says whether it succeeded.
type Action = fn() -> bool;
static LAST_ACTION: Global<Cell<Option<Action>>> = Global::new(Cell::new(None));

/// # Safety
/// The pointer must be the stack pointer that the kernel started the process with.
pub(crate) unsafe fn adopt_process(initial_stack: *const usize) {
    // SAFETY: there lie a count, the arguments, a null, the environment and another null.
    unsafe {
        let arguments = initial_stack.add(1).cast::<*const c_char>();
        let environment = arguments.add(*initial_stack + 1);
        let count = (0..).take_while(|&index| !(*environment.add(index)).is_null()).count();
        ARGUMENTS.set(core::slice::from_raw_parts(arguments, *initial_stack));
        ENVIRONMENT.set(core::slice::from_raw_parts(environment, count));
    }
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

pub fn env(name: impl AsRef<[u8]>) -> Option<&'static [u8]> {
    environment().find(|(candidate, _)| *candidate == name.as_ref()).map(|(_, value)| value)
}

/// A number such as `512M` from the environment. Ends the program if it is malformed.
pub(crate) fn size_setting(name: &str) -> Option<usize> {
    let text = env(name).filter(|text| !text.is_empty())?;
    parse_size(text).or_else(|| fail(format_args!("{name} must be a number such as 1000 or 512M")))
}

fn parse_size(text: &[u8]) -> Option<usize> {
    let (digits, unit) = text.split_at(text.iter().take_while(|b| b.is_ascii_digit()).count());
    let scale: usize = match unit {
        [] => 1,
        [b'K' | b'k'] => 1 << 10,
        [b'M' | b'm'] => 1 << 20,
        [b'G' | b'g'] => 1 << 30,
        _ => return None,
    };
    str::from_utf8(digits).ok()?.parse::<usize>().ok()?.checked_mul(scale)
}

pub(crate) fn address_space_limit() -> usize {
    getrlimit(Resource::As).current.map_or(usize::MAX, |limit| limit as usize)
}

/// Gives [`exit`] a last thing to do.
pub(crate) fn at_exit(action: Action) {
    LAST_ACTION.set(Some(action));
}

/// Flushes what was written and ends the process.
pub fn exit(status: i32) -> ! {
    let succeeded = LAST_ACTION.take().is_none_or(|action| action());
    io::flush();
    arch::exit(if succeeded || status != 0 { status } else { FAILURE })
}

/// Ends the program with a message that it cannot catch.
#[cold]
pub fn fail(message: fmt::Arguments) -> ! {
    io::eprint(format_args!("error: {message}\n"));
    exit(FAILURE)
}

#[cold]
pub fn out_of_memory() -> ! {
    fail(format_args!("out of memory: the system refused to give more"))
}

fn read_clock(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}

/// The time since 1970 began.
pub fn wall_time() -> Duration {
    read_clock(ClockId::Realtime)
}

pub fn monotonic_time() -> Duration {
    read_clock(ClockId::Monotonic)
}

pub fn cpu_time() -> Duration {
    read_clock(ClockId::ProcessCPUTime)
}

/// Different bits on each call.
pub fn random_seed() -> u64 {
    // Where the kernel has no randomness to give, the time stays.
    let mut seed = (wall_time().as_nanos() as u64).to_ne_bytes();
    let _ = getrandom(&mut seed, GetRandomFlags::NONBLOCK);
    u64::from_ne_bytes(seed)
}

pub fn read_file(path: &[u8]) -> Result<Vec<u8>, Errno> {
    let flags = OFlags::RDONLY | OFlags::CLOEXEC;
    let file = retry_on_intr(|| rustix::fs::open(path, flags, Mode::empty()))?;
    let mut content = Vec::new();
    while io::read_more(file.as_fd(), &mut content)? > 0 {}
    Ok(content)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit() {
        assert_eq!(parse_size(b"12"), Some(12));
        assert_eq!(parse_size(b"512M"), Some(512 << 20));
        for bad in ["M", "1.5G", "-1", "2X", "99999999999999999G"] {
            assert_eq!(parse_size(bad.as_bytes()), None, "{bad}");
        }
    }
}
