//! Registers and stacks on x86-64.

use core::arch::{asm, naked_asm};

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

/// The numbers of rbx, and of r12 to r15.
pub(super) const PRESERVED: [usize; 5] = [3, 12, 13, 14, 15];
pub(super) const OTHER_PRESERVED: usize = 0;

/// Runs `D` as if it were the last thing that a function did.
///
/// # Safety
/// Only a function that returns a word may come here, by returning.
#[unsafe(naked)]
pub unsafe extern "C" fn detour<D: super::Detour>() {
    naked_asm!(
        "push 0",
        "push rbp",
        "mov rbp, rsp",
        "push rax",
        "push r15",
        "push r14",
        "push r13",
        "push r12",
        "push rbx",
        "mov rdi, rsp",
        "call {}",
        "leave",
        "ret",
        sym D::run,
    )
}
