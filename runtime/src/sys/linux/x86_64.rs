//! The entry point on x86-64, and the system calls that rustix does not offer.

use core::arch::{asm, naked_asm};

// The numbers of system calls.
pub const SIGACTION: usize = 13;
const SIGRETURN: usize = 15;
pub const SETITIMER: usize = 38;
const CLONE: usize = 56;
pub const EXECVE: usize = 59;
const EXIT_GROUP: usize = 231;

/// # Safety
/// Only the kernel may come here, to start the process.
#[cfg(all(feature = "standalone", not(test)))]
#[unsafe(no_mangle)]
#[unsafe(naked)]
unsafe extern "C" fn _start() -> ! {
    naked_asm!("xor ebp, ebp", "mov rdi, rsp", "call {}", sym super::process::start)
}

pub fn exit(status: i32) -> ! {
    // SAFETY: the process ends.
    unsafe { asm!("syscall", in("rax") EXIT_GROUP, in("edi") status, options(noreturn, nostack)) }
}

/// # Safety
/// The call must be one that leaves the runtime sound.
pub unsafe fn system_call(number: usize, [first, second, third, fourth]: [usize; 4]) -> isize {
    let result;
    // SAFETY: the caller's promise.
    unsafe {
        asm!(
            "syscall",
            inout("rax") number => result,
            in("rdi") first, in("rsi") second, in("rdx") third, in("r10") fourth,
            out("rcx") _, out("r11") _,
            options(nostack),
        );
    }
    result
}

/// # Safety
/// Only a signal handler may come here, by returning.
#[unsafe(naked)]
pub unsafe extern "C" fn return_from_signal() -> ! {
    naked_asm!("mov eax, {}", "syscall", const SIGRETURN)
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
        "mov r9, rsi",
        "xor esi, esi",
        "mov eax, {}",
        "syscall",
        "test rax, rax",
        "jz 2f",
        "ret",
        "2:",
        "mov rdi, rdx",
        "push rax",
        "call r9",
        const CLONE,
    )
}
