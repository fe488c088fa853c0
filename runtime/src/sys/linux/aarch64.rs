//! The entry point on aarch64, and the system calls that rustix does not offer.

use core::arch::{asm, naked_asm};

// The numbers of system calls.
pub const SIGACTION: usize = 134;
const SIGRETURN: usize = 139;
pub const SETITIMER: usize = 103;
const CLONE: usize = 220;
pub const EXECVE: usize = 221;
const EXIT_GROUP: usize = 94;

/// # Safety
/// Only the kernel may come here, to start the process.
#[cfg(all(feature = "standalone", not(test)))]
#[unsafe(no_mangle)]
#[unsafe(naked)]
unsafe extern "C" fn _start() -> ! {
    naked_asm!("mov x29, xzr", "mov x0, sp", "bl {}", sym super::process::start)
}

pub fn exit(status: i32) -> ! {
    // SAFETY: the process ends.
    unsafe { asm!("svc 0", in("x8") EXIT_GROUP, in("x0") status, options(noreturn, nostack)) }
}

/// # Safety
/// The call must be one that leaves the runtime sound.
pub unsafe fn system_call(number: usize, [first, second, third, fourth]: [usize; 4]) -> isize {
    let result;
    // SAFETY: the caller's promise.
    unsafe {
        asm!(
            "svc 0",
            in("x8") number,
            inout("x0") first => result, in("x1") second, in("x2") third, in("x3") fourth,
            options(nostack),
        );
    }
    result
}

/// # Safety
/// Only a signal handler may come here, by returning.
#[unsafe(naked)]
pub unsafe extern "C" fn return_from_signal() -> ! {
    naked_asm!("mov x8, {}", "svc 0", const SIGRETURN)
}

/// Starts a process that runs `child` on this stack. Returns its id, or a negated error.
///
/// # Safety
/// The flags must stop the caller for as long as the child shares its memory.
#[unsafe(naked)]
pub unsafe extern "C" fn clone<T>(
    flags: usize,
    child: extern "C" fn(&T) -> !,
    argument: &T,
) -> isize {
    naked_asm!(
        "mov x9, x1",
        "mov x1, xzr",
        "mov x8, {}",
        "svc 0",
        "cbz x0, 2f",
        "ret",
        "2:",
        "mov x0, x2",
        "br x9",
        const CLONE,
    )
}
