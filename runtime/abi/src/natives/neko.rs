//! The runtime functions of Neko.

use crate::kinds::*;

#[macro_export]
macro_rules! neko_natives {
    ($consumer:path) => {
        $consumer! { neko:
            calls fn add(left, right) -> VALUE;
            calls fn print(; values) -> VALUE;
        }
    };
}

neko_natives!(crate::declare_natives);
