//! The two signals that the runtime handles.

use super::raw;
use core::time::Duration;
use rustix::process::Signal;

const RESTART_SYSTEM_CALLS: usize = 0x1000_0000;
const HAS_RESTORER: usize = 0x0400_0000;
/// `ITIMER_PROF`: it counts processor time, and so never wakes a program that waits.
const PROCESSOR_TIMER: usize = 2;

/// The kernel's `struct sigaction`.
#[repr(C)]
struct Action {
    handler: extern "C" fn(),
    flags: usize,
    restorer: unsafe extern "C" fn() -> !,
    blocked: u64,
}

fn handle(signal: Signal, handler: extern "C" fn()) {
    let flags = RESTART_SYSTEM_CALLS | HAS_RESTORER;
    let action = Action { handler, flags, restorer: raw::return_from_signal, blocked: 0 };
    let arguments = [signal.as_raw() as usize, &raw const action as usize, 0, size_of::<u64>()];
    // SAFETY: the action is valid, and each handler is safe at any instruction.
    unsafe { raw::system_call(raw::SIGACTION, arguments) };
}

/// Makes a write to a closed pipe fail, where it would have ended the process.
pub fn survive_closed_pipes() {
    // Unlike ignoring the signal, a handler is not passed on to other programs.
    extern "C" fn do_nothing() {}
    handle(Signal::PIPE, do_nothing);
}

/// From now on, calls `tick` after each period of processor time.
///
/// # Safety
/// It must be sound to run `tick` between any two instructions of the program.
pub unsafe fn interrupt_every(period: Duration, tick: extern "C" fn()) {
    handle(Signal::PROF, tick);
    let first_and_later = [[period.as_secs(), period.subsec_micros().into()]; 2];
    let arguments = [PROCESSOR_TIMER, &raw const first_and_later as usize, 0, 0];
    // SAFETY: that is the layout of the kernel's `struct itimerval`.
    unsafe { raw::system_call(raw::SETITIMER, arguments) };
}
