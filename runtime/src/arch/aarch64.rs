//! The runtime's assembly for aarch64.

use core::arch::asm;

const EXIT_GROUP: usize = 94;

#[cfg(all(feature = "standalone", not(test)))]
#[unsafe(no_mangle)]
#[unsafe(naked)]
unsafe extern "C" fn _start() -> ! {
    core::arch::naked_asm!("mov x29, xzr", "mov x0, sp", "bl {}", sym crate::start::start)
}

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

pub fn exit(status: i32) -> ! {
    // SAFETY: the process ends.
    unsafe { asm!("svc 0", in("x8") EXIT_GROUP, in("x0") status, options(noreturn, nostack)) }
}
