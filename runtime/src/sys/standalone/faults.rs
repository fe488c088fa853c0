//! The panic handler, and the symbols that the precompiled standard library expects.

use crate::sys::system::process::exit_at_once;
use crate::sys::{Global, eprint, global};
use core::{cell::Cell, panic::PanicInfo};

/// `EX_SOFTWARE` of sysexits.h.
const INTERNAL_FAULT: i32 = 70;

#[panic_handler]
fn report_fault(fault: &PanicInfo) -> ! {
    static REPORTING: Global<Cell<bool>> = global!(Cell::new(false));
    if !REPORTING.replace(true) {
        eprint(format_args!("error: internal fault in tadka's runtime: {fault}\n"));
    }
    exit_at_once(INTERNAL_FAULT)
}

/// Defines functions that the precompiled `core` and `alloc` name but never reach.
macro_rules! never_called {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name() -> ! {
            unreachable!(stringify!($name))
        }
    )*};
}

never_called!(rust_eh_personality _Unwind_Resume);

/// Debian builds its standard library with a stack protector, and with atomics that ask the C
/// library about the processor.
#[cfg(target_arch = "aarch64")]
mod debian {
    never_called!(__stack_chk_fail);

    #[unsafe(export_name = "__stack_chk_guard")]
    static CANARY: usize = 0xFF0A_0D00;

    #[unsafe(no_mangle)]
    extern "C" fn getauxval(_kind: usize) -> usize {
        0
    }
}
