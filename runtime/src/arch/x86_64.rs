//! The runtime's assembly for x86-64.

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
    naked_asm!("xor ebp, ebp", "mov rdi, rsp", "call {}", sym crate::start::start)
}

#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register.
    unsafe { asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags)) };
    pointer
}

#[inline(always)]
pub fn frame_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register. Without `nostack`, it stays after the prologue.
    unsafe { asm!("mov {}, rbp", out(reg) pointer, options(nomem, preserves_flags)) };
    pointer
}

#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: this is only a hint, whatever the address.
    unsafe { asm!("prefetcht0 [{}]", in(reg) address, options(nomem, nostack, preserves_flags)) };
}

/// The registers in which a caller's values may have outlived its call.
#[inline(always)]
pub fn preserved_registers() -> [usize; 5] {
    let mut saved = [0; 5];
    // SAFETY: this fills the array.
    unsafe {
        asm!(
            "mov [rax], rbx",
            "mov [rax + 8], r12",
            "mov [rax + 16], r13",
            "mov [rax + 24], r14",
            "mov [rax + 32], r15",
            in("rax") saved.as_mut_ptr(),
            options(nostack, preserves_flags),
        );
    }
    saved
}

/// # Safety
/// The code at the target must expect these pointers, and the frames below them are abandoned.
#[inline(always)]
pub unsafe fn resume(target: usize, frame_pointer: usize, stack_pointer: usize) -> ! {
    // SAFETY: the caller's promise.
    unsafe {
        asm!(
            "mov rbp, rcx",
            "mov rsp, rdx",
            "jmp rax",
            in("rax") target, in("rcx") frame_pointer, in("rdx") stack_pointer,
            options(noreturn),
        )
    }
}

/// # Safety
/// `top` must be the aligned end of an unused stack.
pub unsafe fn run_on_stack(top: usize, function: extern "C" fn() -> !) -> ! {
    // SAFETY: the caller's promise.
    unsafe {
        asm!(
            "mov rsp, rcx",
            "xor ebp, ebp",
            "call rax",
            in("rax") function, in("rcx") top,
            options(noreturn),
        )
    }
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

/// Leaves the preserved registers on this stack, saves its pointer, and returns on another.
///
/// # Safety
/// The target must be a pointer that this function saved, or that [`prepare_stack`] gave.
#[unsafe(naked)]
pub unsafe extern "C" fn switch_stack(saved: *mut usize, target: usize) {
    naked_asm!(
        "push rbp",
        "push rbx",
        "push r12",
        "push r13",
        "push r14",
        "push r15",
        "mov [rdi], rsp",
        "mov rsp, rsi",
        "pop r15",
        "pop r14",
        "pop r13",
        "pop r12",
        "pop rbx",
        "pop rbp",
        "ret",
    )
}

/// Makes a stack look as if [`switch_stack`] had left it, about to call the function.
///
/// # Safety
/// `top` must be the aligned end of an unused stack.
pub unsafe fn prepare_stack(top: usize, function: extern "C" fn() -> !) -> usize {
    // Six registers, where to go on, and the return address that a function expects.
    let frame = [0, 0, 0, 0, 0, 0, function as usize, 0];
    let start = top - size_of_val(&frame);
    // SAFETY: the caller's promise.
    unsafe { (start as *mut usize).copy_from_nonoverlapping(frame.as_ptr(), frame.len()) };
    start
}
