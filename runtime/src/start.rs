//! Takes a process from its first instruction to the program's end.

use crate::image::{descriptor, language};
use crate::stack::Stack;
use crate::{Value, arch, call, catch, gc, os, pages};
use tadka_abi::fields::{COLUMN_STRIDE, COLUMNS_ADDRESS};

/// Under a limit on address space, the stack takes at most one part in so many.
const STACK_SHARE: usize = 4;

/// # Safety
/// The pointer must be the stack pointer that the kernel started the process with.
pub unsafe extern "C" fn start(initial_stack: *const usize) -> ! {
    // SAFETY: the caller's promise.
    unsafe { os::adopt_process(initial_stack) };
    gc::configure(os::size_setting("TADKA_MAX_HEAP"), os::size_setting("TADKA_GC_STRESS"));
    map_columns();
    let size = os::size_setting("TADKA_STACK").unwrap_or_else(|| {
        (descriptor().stack_size as usize).min(os::address_space_limit() / STACK_SHARE)
    });
    let stack = Stack::map(size).unwrap_or_else(|| os::out_of_memory());
    stack.activate();
    // SAFETY: the stack is new, and is never unmapped.
    unsafe { arch::run_on_stack(stack.top, run_program) }
}

fn map_columns() {
    let (address, size) = (COLUMNS_ADDRESS as usize, descriptor().columns as usize * COLUMN_STRIDE);
    if size > 0 && pages::map_sparse(address, size) != Some(address) {
        os::out_of_memory();
    }
}

extern "C" fn run_program() -> ! {
    // SAFETY: the descriptor holds a function here.
    let main = unsafe { Value::from_bits(descriptor().main) };
    match call(main, Value::NULL, &[]) {
        Ok(_) => os::exit(0),
        Err(thrown) => {
            (language().uncaught)(catch(thrown));
            os::exit(os::FAILURE)
        }
    }
}
