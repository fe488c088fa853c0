//! Registers and stacks on aarch64.

use core::arch::{asm, naked_asm};

#[inline(always)]
pub fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register.
    unsafe { asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags)) };
    pointer
}

#[inline(always)]
pub fn frame_pointer() -> usize {
    let pointer;
    // SAFETY: this only reads a register. Without `nostack`, it stays after the prologue.
    unsafe { asm!("mov {}, x29", out(reg) pointer, options(nomem, preserves_flags)) };
    pointer
}

#[inline(always)]
pub fn prefetch(address: usize) {
    // SAFETY: this is only a hint, whatever the address.
    unsafe {
        asm!("prfm pldl1keep, [{}]", in(reg) address, options(nomem, nostack, preserves_flags))
    };
}

/// The registers in which a caller's values may have outlived its call.
#[inline(always)]
pub fn preserved_registers() -> [usize; 18] {
    let mut saved = [0; 18];
    // SAFETY: this fills the array.
    unsafe {
        asm!(
            "stp x19, x20, [x0]",
            "stp x21, x22, [x0, 16]",
            "stp x23, x24, [x0, 32]",
            "stp x25, x26, [x0, 48]",
            "stp x27, x28, [x0, 64]",
            "stp d8, d9, [x0, 80]",
            "stp d10, d11, [x0, 96]",
            "stp d12, d13, [x0, 112]",
            "stp d14, d15, [x0, 128]",
            in("x0") saved.as_mut_ptr(),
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
            "mov x29, x1",
            "mov sp, x2",
            "br x0",
            in("x0") target, in("x1") frame_pointer, in("x2") stack_pointer,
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
            "mov sp, x1",
            "mov x29, xzr",
            "blr x0",
            in("x0") function, in("x1") top,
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
        "stp x29, x30, [sp, -16]!",
        "stp x19, x20, [sp, -16]!",
        "stp x21, x22, [sp, -16]!",
        "stp x23, x24, [sp, -16]!",
        "stp x25, x26, [sp, -16]!",
        "stp x27, x28, [sp, -16]!",
        "stp d8, d9, [sp, -16]!",
        "stp d10, d11, [sp, -16]!",
        "stp d12, d13, [sp, -16]!",
        "stp d14, d15, [sp, -16]!",
        "mov x2, sp",
        "str x2, [x0]",
        "mov sp, x1",
        "ldp d14, d15, [sp], 16",
        "ldp d12, d13, [sp], 16",
        "ldp d10, d11, [sp], 16",
        "ldp d8, d9, [sp], 16",
        "ldp x27, x28, [sp], 16",
        "ldp x25, x26, [sp], 16",
        "ldp x23, x24, [sp], 16",
        "ldp x21, x22, [sp], 16",
        "ldp x19, x20, [sp], 16",
        "ldp x29, x30, [sp], 16",
        "ret",
    )
}

/// Makes a stack look as if [`switch_stack`] had left it, about to call the function.
///
/// # Safety
/// `top` must be the aligned end of an unused stack.
pub unsafe fn prepare_stack(top: usize, function: extern "C" fn() -> !) -> usize {
    // Twenty registers, of which the last is the return address.
    let mut frame = [0; 20];
    frame[19] = function as usize;
    let start = top - size_of_val(&frame);
    // SAFETY: the caller's promise.
    unsafe { (start as *mut usize).copy_from_nonoverlapping(frame.as_ptr(), frame.len()) };
    start
}

pub(super) const PRESERVED: [usize; 10] = [19, 20, 21, 22, 23, 24, 25, 26, 27, 28];
/// d8 to d15, and a word that keeps the stack aligned.
pub(super) const OTHER_PRESERVED: usize = 9;

/// Runs `D` as if it were the last thing that a function did.
///
/// # Safety
/// Only a function that returns a word may come here, by returning.
#[unsafe(naked)]
pub unsafe extern "C" fn detour<D: super::Detour>() {
    naked_asm!(
        "stp x29, xzr, [sp, -16]!",
        "mov x29, sp",
        "stp x28, x0, [sp, -16]!",
        "stp x26, x27, [sp, -16]!",
        "stp x24, x25, [sp, -16]!",
        "stp x22, x23, [sp, -16]!",
        "stp x20, x21, [sp, -16]!",
        "stp xzr, x19, [sp, -16]!",
        "stp d14, d15, [sp, -16]!",
        "stp d12, d13, [sp, -16]!",
        "stp d10, d11, [sp, -16]!",
        "stp d8, d9, [sp, -16]!",
        "mov x0, sp",
        "bl {}",
        "mov sp, x29",
        "ldp x29, x30, [sp], 16",
        "ret",
        sym D::run,
    )
}
