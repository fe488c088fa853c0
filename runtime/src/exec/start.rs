//! Takes a process from its first instruction to the program's end.

use super::language::language;
use super::stack::Stack;
use super::{call, catch, settings, threads};
use crate::heap::image::descriptor;
use crate::heap::{Heap, Value, gc};
use crate::sys::{self, arch, memory};
use tadka_abi::fields::{COLUMN_STRIDE, COLUMNS_ADDRESS};

/// Under a limit on address space, the stack takes at most one part in so many.
const STACK_SHARE: usize = 4;

/// Where [`sys`] goes once it has the arguments and the environment.
#[unsafe(no_mangle)]
extern "C" fn tadka_start() -> ! {
    gc::set_stack_scanner(threads::scan_stacks);
    gc::configure(settings::size("TADKA_MAX_HEAP"), settings::size("TADKA_GC_STRESS"));
    map_columns();

    let size = settings::size("TADKA_STACK").unwrap_or_else(|| {
        (descriptor().stack_size as usize).min(memory::address_space_limit() / STACK_SHARE)
    });
    let stack = Stack::map(size).unwrap_or_else(|| sys::out_of_memory());
    stack.activate();
    // SAFETY: the stack is new, and is never unmapped.
    unsafe { arch::run_on_stack(stack.top, run_program) }
}

fn map_columns() {
    let (address, size) =
        (COLUMNS_ADDRESS as usize, descriptor().columns.count as usize * COLUMN_STRIDE);
    if size > 0 && memory::map_sparse(address, size) != Some(address) {
        sys::out_of_memory();
    }
}

extern "C" fn run_program() -> ! {
    // SAFETY: the descriptor holds a function here.
    let main = unsafe { Value::from_bits(descriptor().main) };
    // SAFETY: no code of any language has run yet.
    let heap = &mut unsafe { Heap::assume() };

    match call(heap, main, Value::NULL, &[]) {
        Ok(_) => sys::exit(0),
        Err(thrown) => {
            (language().uncaught)(heap, catch(thrown));
            sys::exit(sys::FAILURE)
        }
    }
}
