//! Reads the tables that the compiler put in the executable.

use tadka_abi::image::*;

#[cfg(all(feature = "standalone", not(test)))]
#[inline(always)]
pub fn descriptor() -> &'static Descriptor {
    const _: () = assert!(matches!(IMAGE_SYMBOL.as_bytes(), b"tadka_image"));
    unsafe extern "C" {
        safe static tadka_image: Descriptor;
    }
    &tadka_image
}

/// Without a program, every table is empty.
#[cfg(not(all(feature = "standalone", not(test))))]
pub fn descriptor() -> &'static Descriptor {
    // SAFETY: a descriptor is nothing but integers.
    static EMPTY: Descriptor = unsafe { core::mem::zeroed() };
    &EMPTY
}

macro_rules! tables {
    ($($name:ident: $entry:ty,)*) => {$(
        #[inline]
        pub fn $name() -> &'static [$entry] {
            let Table { address, count } = descriptor().$name;
            if count == 0 {
                return &[];
            }
            // SAFETY: the descriptor documents what each table holds.
            unsafe { core::slice::from_raw_parts(address as *const $entry, count as usize) }
        }
    )*};
}

tables! {
    globals: core::cell::Cell<u64>,
    call_sites: CallSite,
    handlers: Handler,
    frame_map_index: tadka_abi::frame_map::Index,
    frame_maps: u8,
    positions: Position,
    files: super::Str,
    functions: FunctionInfo,
    fixed_shapes: Table,
    shapes: StaticShape,
    columns: super::Key,
    names: Name,
    probes: u64,
    shape_fingerprints: u32,
    function_fingerprints: FunctionInfo,
}

/// The keys of a fixed shape, in the order of its slots.
pub fn fixed_keys(index: usize) -> &'static [super::Key] {
    let Table { address, count } = fixed_shapes()[index];
    // SAFETY: the descriptor documents what the table holds.
    unsafe { core::slice::from_raw_parts(address as *const super::Key, count as usize) }
}

/// Where an address lies in the compiled code, if it does.
#[inline(always)]
pub fn code_offset(address: usize) -> Option<u32> {
    let offset = (address as u64).wrapping_sub(descriptor().code_start);
    (offset <= descriptor().code_size).then_some(offset as u32)
}
